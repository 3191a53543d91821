"""Work that spans formats or standards."""
