"""Reading a shapefile or a MapInfo table, whichever of its files is named."""

from __future__ import annotations

from pathlib import Path

from lbkconv.errors import LbkconvError
from lbkconv.formats.gis import mapinfo, shapefile
from lbkconv.formats.gis.fields import GisLayer, damaged
from lbkconv.formats.gis.parts import FORMAT_OF, PARTS, parts_beside
from lbkconv.interlis.dataset.geometry import Kind
from lbkconv.text import Text


def read_layer(path: Path, *, kind: Kind | None = None, geometry: bool = True) -> GisLayer:
    """Read a table, named by any of its files. Cells come as stored, less their padding: `20240131`, `T`, `65,3`.

    `GisLayer.values` gives them in INTERLIS spelling. The geometry column is of the given `kind`, else of the most
    frequent one; what does not fit is in `GisLayer.rejected`. With `geometry=False`, GDAL is not even loaded.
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
        from lbkconv.formats.gis.spatial import add_geometry

        add_geometry(layer, main, parts.values(), format, kind)
    return layer
