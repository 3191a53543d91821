"""What QGIS reads beside the data."""
