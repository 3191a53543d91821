"""The layers of any GeoPackage as text tables."""

from __future__ import annotations

import sqlite3
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from lbkconv.errors import LbkconvError
from lbkconv.files import decode
from lbkconv.formats import file_kinds
from lbkconv.formats.gpkg import container, wkb
from lbkconv.formats.tabular.text_table import Features, Number, StoredTable, TextTable, key, typed_table
from lbkconv.interlis.dataset.geometry import GeometryColumn, Kind
from lbkconv.text import Text, quote

_CURVED_KINDS: tuple[Kind, ...] = ("line", "surface")


class _GeometryEntry(NamedTuple):
    """What a GeoPackage says about the geometry of a layer."""

    column: str
    type_name: str
    crs: str | None


def gpkg_tables(path: Path, keys: set[str]) -> list[StoredTable]:
    """Return the layers. Views and rasters are listed without columns, so that they are named as not read."""
    start = file_kinds.first_bytes(path)
    if start and not start.startswith(file_kinds.SQLITE):
        kind = file_kinds.describe(start) or Text("plain text, perhaps CSV")
        text = Text(
            "{path} is named as a GeoPackage, but is {kind}: give it the extension of its format.", path=path, kind=kind
        )
        raise LbkconvError(text)
    tables = []
    with container.reading(path) as connection:
        stored = container.table_names(connection)
        for (name,) in connection.execute("SELECT CAST(table_name AS TEXT) FROM gpkg_contents").fetchall():
            if name != "layer_styles":
                header = _header(connection, name, keys) if name.lower() in stored else []
                tables.append(StoredTable("gpkg", name, header, partial(_read, path, name, header)))
    return tables


def _header(connection: sqlite3.Connection, name: str, keys: set[str]) -> list[str]:
    """Return a layer's titles without its geometry, and without the feature number unless that name is expected."""
    spatial = _geometry_entry(connection, name)
    header = []
    for title, is_key in connection.execute("SELECT name, pk FROM pragma_table_info(?)", (name,)):
        is_geometry = spatial is not None and title.lower() == spatial.column.lower()
        if not is_geometry and (not is_key or key(title) in keys):
            header.append(title)
    return header


def _geometry_entry(connection: sqlite3.Connection, name: str) -> _GeometryEntry | None:
    if "gpkg_geometry_columns" not in container.table_names(connection):
        return None
    row = connection.execute(
        "SELECT column_name, geometry_type_name, organization, organization_coordsys_id, definition "
        "FROM gpkg_geometry_columns LEFT JOIN gpkg_spatial_ref_sys USING (srs_id) WHERE table_name = ? COLLATE NOCASE",
        (name,),
    ).fetchone()
    if row is None:
        return None
    column, declared, organization, code, definition = row
    crs = f"EPSG:{code}" if str(organization).upper() == "EPSG" else str(definition or "undefined")
    is_undefined = crs.lower().startswith(("undefined", "local_cs", "engcrs"))
    return _GeometryEntry(str(column), str(declared), None if is_undefined else crs)


def _read(path: Path, name: str, header: list[str], geometry: bool, kind: Kind | None) -> Features:
    with container.reading(path) as connection:
        if name.lower() not in container.table_names(connection):
            raise LbkconvError(Text("{name} in {path} is a view: save it as a layer.", name=quote(name), path=path))
        # SQLite stores what it is given, so a text may be in any encoding.
        connection.text_factory = decode
        spatial = _geometry_entry(connection, name) if geometry else None
        wanted = [*header, spatial.column] if spatial else header
        # A layer without any column still has rows to count.
        selected = ", ".join(map(container.identifier, wanted)) or "NULL"
        rows = connection.execute(f"SELECT {selected} FROM {container.identifier(name)}").fetchall()
    cells = {}
    for at, title in enumerate(header):
        cells[title] = [_text(row[at]) for row in rows]
    text_table = typed_table(str(path), cells, len(rows))
    if spatial is None:
        return Features(text_table)
    blobs = [row[-1] for row in rows]
    return _with_geometry(text_table, blobs, kind, spatial)


def _text(cell: object) -> str:
    if isinstance(cell, float):
        return Number(f"{cell:.15g}")
    if isinstance(cell, int):
        return Number(cell)
    return cell.hex() if isinstance(cell, bytes) else str(cell or "").strip()


def _with_geometry(
    text_table: TextTable, blobs: Sequence[object], kind: Kind | None, entry: _GeometryEntry
) -> Features:
    from lbkconv.formats.gis.shape_kinds import parsed_wkb, sorted_shapes
    from lbkconv.geo.spellings import identify
    from lbkconv.interlis.dataset.shapes import to_shapely

    bodies = [None if blob is None else wkb.body_of(blob) for blob in blobs]
    # GEOS builds no curves. They are sorted as short straights, and put back afterwards.
    curved_rows = {row for row, body in enumerate(bodies) if body and wkb.may_have_arcs(body)}
    geometries, broken = parsed_wkb([b"" if row in curved_rows else body for row, body in enumerate(bodies)])
    curves = {}
    for row in sorted(curved_rows):
        curve = _curve(blobs[row])
        stroked = None if curve is None else to_shapely(curve)[0]
        if curve is not None and stroked is not None:
            curves[row] = curve
            geometries[row] = stroked
            del broken[row]

    column, rejected = sorted_shapes(geometries, broken, kind, entry.type_name)
    accepted_curves = {row: curve for row, curve in curves.items() if row not in rejected}
    if column is not None and accepted_curves:
        column = _with_rows_replaced(column, accepted_curves)
    crs = identify(entry.crs) if entry.crs else None
    return Features(text_table, column, crs, rejected)


def _with_rows_replaced(column: GeometryColumn, replacements: dict[int, GeometryColumn]) -> GeometryColumn:
    """Return the column with these rows replaced, each by a column of one row."""
    extended = GeometryColumn.concat([column, *replacements.values()])
    rows = np.arange(len(column))
    rows[list(replacements)] = np.arange(len(column), len(extended))
    return extended.take(rows)


def _curve(blob: object) -> GeometryColumn | None:
    """Return a blob with arcs as a column of one row; None if it is neither a line nor a surface."""
    for kind in _CURVED_KINDS:
        try:
            return GeometryColumn.of(kind, [wkb.decode(blob, kind)])
        except ValueError:
            continue
    return None
