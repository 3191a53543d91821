"""Mends shapefiles and MapInfo tables in their own bytes, so that all other cells and geometries stay as they are."""
