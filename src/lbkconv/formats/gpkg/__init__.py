"""GeoPackages that can be edited in a GIS and read back without loss."""
