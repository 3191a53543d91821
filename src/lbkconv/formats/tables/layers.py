"""Shapefiles and MapInfo tables as plain columns, without any model.

To write what may not fit, pass each column through `stored_as` and the geometry through `stored_geometry` first, and
tell the user or keep elsewhere what they changed. `write_layer` changes nothing by itself.
"""

from __future__ import annotations

from pathlib import Path

from lbkconv.errors import LbkconvError
from lbkconv.formats.tables import mapinfo, shapefile
from lbkconv.formats.tables.fields import DamagedTable, Field, Layer, damaged, spell
from lbkconv.formats.tables.parts import FORMAT_OF, PARTS, TableFormat, parts_beside
from lbkconv.formats.tables.storage import same_value, stored_as, stored_geometry, stored_name
from lbkconv.graph.geometry import Kind
from lbkconv.text import Text

__all__ = [
    "DamagedTable",
    "Field",
    "Layer",
    "TableFormat",
    "read_layer",
    "same_value",
    "spell",
    "stored_as",
    "stored_geometry",
    "stored_name",
    "write_layer",
]


def read_layer(path: Path, *, kind: Kind | None = None, geometry: bool = True) -> Layer:
    """Read a table, named by any of its files. Cells come as stored, less their padding: `20240131`, `T`, `65,3`.

    `Layer.values` gives them in INTERLIS spelling. The geometry column is of the given `kind`, else of the most
    frequent one; what does not fit is in `Layer.rejected`. With `geometry=False`, GDAL is not even loaded.
    Raises DamagedTable, a LbkconvError, for missing parts and cut files.
    """
    format = FORMAT_OF.get(path.suffix.lower())
    if format is None:
        raise LbkconvError(Text("{path} is no shapefile or MapInfo table: name a .shp, .dbf, .tab or .mif.", path=path))
    parts = parts_beside(path)
    main = parts.get(PARTS[format][0])
    if format == "shp":
        layer, spatial = shapefile.read_cells(main or path, parts), main is not None
    elif main is None:
        raise damaged(path, Text("its {part} file is missing", part=PARTS[format][0]))
    elif format == "tab":
        layer, spatial = mapinfo.read_tab_cells(main, parts), ".map" in parts
    else:
        layer, spatial = mapinfo.read_mif_cells(main, parts)
    if geometry and spatial and main:
        from lbkconv.formats.tables.spatial import add_geometry

        add_geometry(layer, main, parts.values(), format, kind)
    return layer


def write_layer(layer: Layer, folder: Path, format: TableFormat) -> None:
    """Write `layer.name` into an existing folder: a shapefile in UTF-8, or MapInfo in Latin-1.

    Cells may be in INTERLIS spelling or as `read_layer` gives them. A layer without geometry gives a lone .dbf.
    Raises LbkconvError for any value, name or geometry that the format would change.
    """
    from lbkconv.formats.tables.output import write

    write(layer, folder, format)
