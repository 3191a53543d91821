"""The layers of any GeoPackage as text tables."""

from __future__ import annotations

import sqlite3
from collections.abc import Sequence
from functools import partial
from pathlib import Path

import numpy as np

from lbkconv.errors import LbkconvError
from lbkconv.files import decode
from lbkconv.formats import file_kinds
from lbkconv.formats.gpkg import container, wkb
from lbkconv.formats.tabular.text_table import Features, Number, StoredTable, TextTable, key, typed_table
from lbkconv.interlis.dataset.geometry import GeometryColumn, Kind
from lbkconv.text import Text, quote

# The bytes of a blob's envelope, by the three bits of its header that tell.
_ENVELOPE_BYTES = (0, 32, 48, 48, 64, 0, 0, 0)
_CURVED_KINDS: tuple[Kind, ...] = ("line", "surface")


def gpkg_tables(path: Path, keys: set[str]) -> list[StoredTable]:
    """Views and rasters are listed without columns, so that they are named as not read."""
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
    """Without the geometry, and without the feature number unless a column of that name is expected."""
    spatial = _geometry_column(connection, name)
    header = []
    for title, is_key in connection.execute("SELECT name, pk FROM pragma_table_info(?)", (name,)):
        is_geometry = spatial is not None and title.lower() == spatial[0].lower()
        if not is_geometry and (not is_key or key(title) in keys):
            header.append(title)
    return header


def _geometry_column(connection: sqlite3.Connection, name: str) -> tuple[str, str, str | None] | None:
    """Its name, its declared type and its reference system."""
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
    return str(column), str(declared), None if is_undefined else crs


def _read(path: Path, name: str, header: list[str], geometry: bool, kind: Kind | None) -> Features:
    with container.reading(path) as connection:
        if name.lower() not in container.table_names(connection):
            raise LbkconvError(Text("{name} in {path} is a view: save it as a layer.", name=quote(name), path=path))
        # SQLite stores what it is given, so a text may be in any encoding.
        connection.text_factory = decode
        spatial = _geometry_column(connection, name) if geometry else None
        selected = ", ".join(map(container.identifier, header + ([spatial[0]] if spatial else []))) or "NULL"
        rows = connection.execute(f"SELECT {selected} FROM {container.identifier(name)}").fetchall()
    text_table = typed_table(
        str(path), {title: [_text(row[at]) for row in rows] for at, title in enumerate(header)}, len(rows)
    )
    if spatial is None:
        return Features(text_table)
    return _with_geometry(text_table, [row[-1] for row in rows], kind, spatial[1], spatial[2])


def _text(cell: object) -> str:
    if isinstance(cell, float):
        return Number(f"{cell:.15g}")
    if isinstance(cell, int):
        return Number(cell)
    return cell.hex() if isinstance(cell, bytes) else str(cell or "").strip()


def _with_geometry(
    text_table: TextTable, blobs: Sequence[object], kind: Kind | None, declared: str, crs: str | None
) -> Features:
    from lbkconv.formats.gis.shape_kinds import parsed_wkb, sorted_shapes
    from lbkconv.geo.spellings import identify
    from lbkconv.interlis.dataset.shapes import to_shapely

    bodies = list(map(_body, blobs))
    # GEOS builds no curves. They are sorted as short straights, and put back afterwards.
    curves = {row: _curve(blobs[row]) for row, body in enumerate(bodies) if body and _may_be_curved(body)}
    geometries, broken = parsed_wkb([b"" if row in curves else body for row, body in enumerate(bodies)])
    for row, curve in curves.items():
        if curve is not None and (stroked := to_shapely(curve)[0]) is not None:
            geometries[row] = stroked
            del broken[row]
    column, rejected = sorted_shapes(geometries, broken, kind, declared)
    exact = {row: curve for row, curve in curves.items() if curve is not None and row not in rejected}
    if column is not None and exact:
        order = np.arange(len(column))
        order[list(exact)] = len(column) + np.arange(len(exact))
        column = GeometryColumn.concat([column, *exact.values()]).take(order)
    return Features(text_table, column, identify(crs) if crs else None, rejected)


def _body(blob: object) -> bytes | None:
    """The WKB behind a blob's header; no bytes for a value that is no geometry."""
    if blob is None:
        return None
    if not isinstance(blob, bytes) or len(blob) < 8 or blob[:2] != b"GP":
        return b""
    return blob[8 + _ENVELOPE_BYTES[blob[3] >> 1 & 7] :]


def _may_be_curved(body: bytes) -> bool:
    code = int.from_bytes(body[1:5], "little" if body[0] else "big")
    return wkb.CIRCULARSTRING <= code % 1000 <= wkb.MULTISURFACE


def _curve(blob: object) -> GeometryColumn | None:
    for kind in _CURVED_KINDS:
        try:
            return GeometryColumn.of(kind, [wkb.decode(blob, kind)])
        except ValueError:
            continue
    return None
