"""Shapefiles and MapInfo tables as plain columns, without any model.

To write what may not fit, pass each column through `stored_as` and the geometry through `stored_geometry` first, and
tell the user or keep elsewhere what they changed. `write_layer` changes nothing by itself.
"""

from __future__ import annotations

from pathlib import Path

from lbkconv.formats.gis.fields import DamagedTable, GisField, GisLayer, spell
from lbkconv.formats.gis.layer_reading import read_layer
from lbkconv.formats.gis.parts import TableFormat
from lbkconv.formats.gis.storage import encoding_for, same_value, stored_as, stored_geometry, stored_name

__all__ = [
    "DamagedTable",
    "GisField",
    "GisLayer",
    "TableFormat",
    "encoding_for",
    "read_layer",
    "same_value",
    "spell",
    "stored_as",
    "stored_geometry",
    "stored_name",
    "write_layer",
]


def write_layer(layer: GisLayer, folder: Path, format: TableFormat) -> None:
    """Write `layer.name` into an existing folder, in the encoding that `encoding_for` gives.

    Cells may be in INTERLIS spelling or as `read_layer` gives them. A layer without geometry gives a lone .dbf.
    A shapefile's column is made as much wider as the bytes of its accents need.
    Raises LbkconvError for any value, name or geometry that the format would change.
    """
    from lbkconv.formats.gis.output import write

    write(layer, folder, format)
