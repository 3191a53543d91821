"""Geometry that is written into a cell: WKT, with or without PostGIS's SRID, hexadecimal WKB, or GeoJSON."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from lbkconv import files
from lbkconv.errors import LbkconvError
from lbkconv.formats.gis.fields import Rejected
from lbkconv.formats.gis.parts import parts_beside
from lbkconv.formats.gis.shape_kinds import Position, sorted_shapes
from lbkconv.formats.tabular.text_table import Features, TextTable
from lbkconv.geo.spellings import identify
from lbkconv.interlis.dataset.geometry import Kind
from lbkconv.interlis.dataset.shapes import Geometries
from lbkconv.text import Text, listing

_SRID = re.compile(r"SRID=([0-9]{1,9});", re.IGNORECASE)
# What is spelled as a geometry, whether or not its points make one.
_GEOMETRY = re.compile(r"(?:SRID=[0-9]+;)?[a-z ]+\([-+0-9e.,()\s]+\)|\{.*\}|0[0-9a-f]+", re.IGNORECASE | re.DOTALL)
_PRJ_BYTES = 1 << 20


def with_written_geometry(text_table: TextTable, at: int, kind: Kind | None) -> Features:
    """Return the table with this column as its geometry, unless no cell is a geometry and none is expected."""
    geometries, broken = parsed_texts(text_table.columns[at].to_list())
    if kind is None and shapely.is_missing(geometries).all():
        return Features(text_table)
    column, rejected = sorted_shapes(geometries, broken, kind)
    for row in broken:
        if not _GEOMETRY.fullmatch(text_table.columns[at][row] or ""):
            rejected[row] = Rejected("text", None)
    crs = _system(Path(text_table.path), geometries)
    return Features(_without_column(text_table, at), column, crs, rejected)


def _without_column(text_table: TextTable, at: int) -> TextTable:
    kept = [other for other in range(len(text_table.header)) if other != at]
    return replace(
        text_table,
        header=[text_table.header[other] for other in kept],
        columns=[text_table.columns[other] for other in kept],
        numbers={new: text_table.numbers[old] for new, old in enumerate(kept) if old in text_table.numbers},
    )


def parsed_texts(cells: Sequence[str | None]) -> tuple[Geometries, dict[int, Position]]:
    """Return the geometries, and the rows whose text is none."""
    geometries = np.full(len(cells), None, object)
    broken: dict[int, Position] = {}
    with np.errstate(invalid="ignore", over="ignore"):
        for row, cell in enumerate(cells):
            if cell:
                geometries[row] = _parsed(cell)
                if geometries[row] is None:
                    broken[row] = None
    return geometries, broken


def _parsed(cell: str) -> Any:
    try:
        if cell.startswith("{"):
            return shapely.from_geojson(cell)
        # WKB begins with its byte order, 00 or 01.
        if cell.startswith("0"):
            return shapely.from_wkb(cell)
        prefix = _SRID.match(cell)
        if prefix:
            geometry = shapely.from_wkt(cell[prefix.end() :])
            return shapely.set_srid(geometry, int(prefix[1]))
        return shapely.from_wkt(cell)
    except (shapely.errors.ShapelyError, NotImplementedError, ValueError):
        return None


def _system(path: Path, geometries: Geometries) -> str | None:
    """Return the system of the SRID in the cells, or else that of a .prj file of the same name, as GDAL writes it."""
    codes = [f"EPSG:{code}" for code in np.unique(shapely.get_srid(geometries)).tolist() if code > 0]
    if len(codes) > 1:
        raise LbkconvError(Text("{path} mixes reference systems ({names}): use one.", path=path, names=listing(codes)))
    if codes:
        return identify(codes[0])
    prj = parts_beside(path).get(".prj")
    stated = files.decode(files.read_bytes(prj, _PRJ_BYTES)).strip() if prj else ""
    return identify(stated) if stated else None
