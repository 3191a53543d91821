"""GIS files as grids with their geometry, and computed columns back to GIS files."""

from __future__ import annotations

import re
import sqlite3
import struct
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from lbkconv.errors import LbkconvError
from lbkconv.formats.gpkg import container, wkb
from lbkconv.formats.grid import LAYERS, Grid, key, read_grid
from lbkconv.formats.tables.layers import Field, Layer, read_layer, write_layer
from lbkconv.graph.arrays import Floats
from lbkconv.graph.geometry import GeometryColumn, Shape
from lbkconv.graph.text_column import TextColumn
from lbkconv.text import Text, listing, quote

Columns = Mapping[str, TextColumn | Floats]
"""Numbers that are not finite are written as empty cells."""
_DECIMALS = 2


@dataclass(frozen=True, eq=False)
class Features:
    grid: Grid
    geometry: GeometryColumn | None = None
    crs: str | None = None


def read_features(path: Path, known: Collection[str], *, geometry: bool = False) -> Features:
    """Any table, with its lines if they are asked for and it has some."""
    if path.suffix.lower() not in LAYERS:
        return Features(read_grid(path, known))
    if path.suffix.lower() == ".gpkg":
        with container.reading(path) as connection:
            return _from_gpkg(connection, path, {key(name) for name in known}, geometry)
    layer = read_layer(path, geometry=geometry)
    header = [field.name for field in layer.fields]
    records = np.arange(1, len(layer) + 1) if layer.records is None else layer.records
    columns = [layer.values(f.name).rewrite(_shortest if f.type == "decimal" else str.strip) for f in layer.fields]
    return Features(Grid(str(path), header, columns, records, typed=True), layer.geometry, layer.crs)


def _shortest(number: str) -> str:
    """An identifier is the same whether its column has decimals or not."""
    return re.sub(r"\.0*$", "", number.strip())


def _from_gpkg(connection: sqlite3.Connection, path: Path, keys: set[str], geometry: bool) -> Features:
    name = _likeliest_layer(connection, path, keys)
    cursor = connection.execute(f"SELECT * FROM {container.identifier(name)}")
    rows = cursor.fetchall()
    cells = {column[0]: [row[at] for row in rows] for at, column in enumerate(cursor.description)}
    spatial = None
    if "gpkg_geometry_columns" in container.table_names(connection):
        spatial = connection.execute(
            "SELECT column_name, organization, organization_coordsys_id, definition FROM gpkg_geometry_columns "
            "JOIN gpkg_spatial_ref_sys USING (srs_id) WHERE table_name = ?",
            (name,),
        ).fetchone()
    blobs = cells.pop(spatial[0], None) if spatial else None
    columns = [TextColumn.of([_text(cell) for cell in column]) for column in cells.values()]
    grid = Grid(str(path), list(cells), columns, np.arange(1, len(rows) + 1), typed=True)
    if not geometry or not spatial or blobs is None:
        return Features(grid)
    crs = f"EPSG:{spatial[2]}" if str(spatial[1]).upper() == "EPSG" else str(spatial[3])
    shapes = [_line(blob, path, row) for row, blob in enumerate(blobs, 1)]
    return Features(grid, GeometryColumn.of("line", shapes), None if crs.lower() == "undefined" else crs)


def _likeliest_layer(connection: sqlite3.Connection, path: Path, keys: set[str]) -> str:
    tables = container.table_names(connection)
    scores = {
        name: sum(
            key(column) in keys for (column,) in connection.execute("SELECT name FROM pragma_table_info(?)", (name,))
        )
        for (name,) in connection.execute("SELECT table_name FROM gpkg_contents").fetchall()
        if str(name).lower() in tables
    }
    best = [name for name, score in scores.items() if score == max(scores.values())]
    if len(best) != 1:
        names = listing(map(quote, best))
        raise LbkconvError(Text("{path} has no single layer that fits ({names}): export one.", path=path, names=names))
    return str(best[0])


def _text(cell: object) -> str:
    return "" if cell is None else f"{cell:.15g}" if isinstance(cell, float) else str(cell).strip()


def _line(blob: object, path: Path, row: int) -> Shape | None:
    try:
        return None if blob is None else wkb.decode(blob, "line")
    except ValueError:
        raise LbkconvError(
            Text("{path}, row {row}: the geometry is no line, or has M values; export it as lines.", path=path, row=row)
        ) from None


def spelled(column: TextColumn | Floats) -> TextColumn:
    if isinstance(column, TextColumn):
        return column
    values, codes = np.unique(np.where(np.isfinite(column), column.round(_DECIMALS) + 0.0, np.inf), return_inverse=True)
    return TextColumn.of([f"{v:.{_DECIMALS}f}" if v < np.inf else None for v in values.tolist()]).take(codes)


def write_shapefile(columns: Columns, like: Features, folder: Path, name: str) -> None:
    from lbkconv.formats.tables.layers import stored_geometry

    fields = [
        Field(title, "text", max((len(value.encode()) for value in column.values), default=1))
        if isinstance(column, TextColumn)
        else Field(title, "decimal", 12, _DECIMALS)
        for title, column in columns.items()
    ]
    geometry = None if like.geometry is None else stored_geometry(like.geometry, "shp")
    write_layer(Layer(name, fields, {t: spelled(c) for t, c in columns.items()}, geometry, like.crs), folder, "shp")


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

    from lbkconv.graph.shapes import to_shapely

    several = bool((geometry.parts > 1).any())
    head = b"GP\0\x01" + struct.pack("<i", srs_id)
    bodies = shapely.to_wkb(to_shapely(geometry, multi=several), flavor="iso").tolist()
    kind = {"point": "POINT", "line": "LINESTRING", "surface": "POLYGON"}[geometry.kind]
    return "MULTI" * several + kind, [body and head + body for body in bodies]
