"""Between version 0.3 of the standard and the layout in which maps are really published."""
