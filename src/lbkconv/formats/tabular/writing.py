"""Computed columns as GIS files, with the geometry of the table that they were computed from."""

from __future__ import annotations

import struct
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from lbkconv.formats.gis.layers import GisField, GisLayer, stored_geometry, write_layer
from lbkconv.formats.gpkg import container
from lbkconv.formats.tabular.text_table import Features
from lbkconv.interlis.dataset.arrays import Floats
from lbkconv.interlis.dataset.geometry import GeometryColumn
from lbkconv.interlis.dataset.text_column import TextColumn

Columns = Mapping[str, TextColumn | Floats]
"""Numbers that are not finite are written as empty cells."""
_DECIMALS = 2


def spelled(column: TextColumn | Floats) -> TextColumn:
    if isinstance(column, TextColumn):
        return column
    values, codes = np.unique(np.where(np.isfinite(column), column.round(_DECIMALS) + 0.0, np.inf), return_inverse=True)
    return TextColumn.of([f"{v:.{_DECIMALS}f}" if v < np.inf else None for v in values.tolist()]).take(codes)


def write_shapefile(columns: Columns, like: Features, folder: Path, name: str) -> None:
    fields = [
        GisField(title, "text", max(map(len, column.values), default=1))
        if isinstance(column, TextColumn)
        else GisField(title, "decimal", 12, _DECIMALS)
        for title, column in columns.items()
    ]
    geometry = None if like.geometry is None else stored_geometry(like.geometry, "shp")
    write_layer(GisLayer(name, fields, {t: spelled(c) for t, c in columns.items()}, geometry, like.crs), folder, "shp")


def write_geopackage(columns: Columns, like: Features, path: Path, name: str, description: str) -> None:
    types = {title: "TEXT" if isinstance(column, TextColumn) else "REAL" for title, column in columns.items()}
    cells: dict[str, list[object]] = {
        title: [*column.to_list()]
        if isinstance(column, TextColumn)
        else np.where(np.isfinite(column), column.round(_DECIMALS), np.nan).tolist()  # SQLite stores NaN as NULL
        for title, column in columns.items()
    }
    with container.creating(path) as package:
        contents: dict[str, object] = {"data_type": "attributes"}
        if like.geometry is not None:
            srs_id = package.srs_id(like.crs)
            types["geom"], cells["geom"] = _blobs(like.geometry, srs_id)
            heights = 0 if np.isnan(like.geometry.xyz[:, 2]).all() else 2
            row = {"column_name": "geom", "geometry_type_name": types["geom"], "srs_id": srs_id, "z": heights, "m": 0}
            package.add("gpkg_geometry_columns", table_name=name, **row)
            contents = {"data_type": "features", "srs_id": srs_id}
        package.add("gpkg_contents", table_name=name, identifier=name, description=description, **contents)
        definitions = "".join(f", {container.identifier(title)} {kind}" for title, kind in types.items())
        package.connection.execute(f"CREATE TABLE {container.identifier(name)} (fid INTEGER PRIMARY KEY{definitions})")
        package.insert(name, list(cells), zip(*cells.values(), strict=True))
        # This is no delivery that `lbkconv.read` could restore.
        package.connection.executescript(
            "DROP TABLE lbkconv_info; DROP TABLE lbkconv_originals; DROP TABLE layer_styles;"
            "DELETE FROM gpkg_contents WHERE table_name = 'layer_styles';"
        )


def _blobs(geometry: GeometryColumn, srs_id: int) -> tuple[str, list[object]]:
    import shapely

    from lbkconv.interlis.dataset.shapes import to_shapely

    several = bool((geometry.parts > 1).any())
    head = b"GP\0\x01" + struct.pack("<i", srs_id)
    bodies = shapely.to_wkb(to_shapely(geometry, multi=several), flavor="iso").tolist()
    kind = {"point": "POINT", "line": "LINESTRING", "surface": "POLYGON"}[geometry.kind]
    return "MULTI" * several + kind, [body and head + body for body in bodies]
