"""A table of any format as text cells, with its geometry and reference system."""
