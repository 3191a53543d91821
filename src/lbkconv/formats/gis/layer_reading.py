"""Reading a shapefile or a MapInfo table, whichever of its files is named."""

from __future__ import annotations

from pathlib import Path

from lbkconv.errors import LbkconvError
from lbkconv.formats.gis import mapinfo, shapefile
from lbkconv.formats.gis.fields import GisLayer, missing_part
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
    main_suffix = PARTS[format][0]
    main = parts.get(main_suffix)
    if format == "shp":
        # A lone .dbf is a table without geometry.
        layer = shapefile.read_cells(main or path, parts)
        has_geometry = main is not None
    elif main is None:
        raise missing_part(path, main_suffix)
    elif format == "tab":
        layer = mapinfo.read_tab_cells(main, parts)
        has_geometry = ".map" in parts
    else:
        layer, has_geometry = mapinfo.read_mif_cells(main, parts)
    if geometry and has_geometry and main:
        from lbkconv.formats.gis.spatial import add_geometry

        add_geometry(layer, main, parts.values(), format, kind)
    return layer
