"""Any Dataset as one JSON document, without loss."""

FORMAT = "lbkconv-dataset"
FORMAT_VERSION = 1
CLASS = "@class"
GEOJSON_TYPES = {"point": "Point", "line": "LineString", "surface": "Polygon"}
