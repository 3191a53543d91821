"""Shapefiles and MapInfo tables, without any model."""
