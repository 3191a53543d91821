"""Reference systems, the two Swiss frames, and the grid between them."""
