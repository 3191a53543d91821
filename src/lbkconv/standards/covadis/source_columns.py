"""The extra columns in which tables of version 0.3 keep what the published layout says of a map's source."""

PUBLISHED_ID = "ID_PUBLIE"
"""The extra column in which a map of version 0.3 keeps its published identifier."""
INFRASTRUCTURE = ("UUEID", "CODINFRA")
"""The published columns that tell the roads or lines of one map apart."""
EXTRA_OF_MAPS = ("TYPESOURCE", "TYPETERR", "PRODUCTEUR")
"""The published columns that a map of version 0.3 keeps under their own names."""
BY_ROLE = {"maps": (PUBLISHED_ID, *EXTRA_OF_MAPS), "zones": INFRASTRUCTURE}
