"""Surfaces on their way into a GIS format: regrouped where that makes them valid, and reported where it does not.

INTERLIS lets a ring consist of several lines in any order, and touch itself. A GIS does not. Such a surface is put
together anew from the same segments. GEOS judges the result as the format will hold it: stroked, and perhaps rounded.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lbkconv.findings import WARNING, Finding, Place, Rule, by_object
from lbkconv.formats.flat.layers import FlatLayer
from lbkconv.interlis.dataset.arcs import stroked
from lbkconv.interlis.dataset.arrays import Ints, owners
from lbkconv.interlis.dataset.dataset import Dataset
from lbkconv.interlis.dataset.geometry import GeometryColumn, round_coordinates
from lbkconv.interlis.dataset.rings import regrouped
from lbkconv.interlis.dataset.scope import Scope
from lbkconv.interlis.dataset.validity import UNBUILDABLE, Flaw, flaw_of
from lbkconv.text import printable

INVALID_SURFACE = Rule(
    "convert.invalid-surface",
    WARNING,
    title="A GIS will call a surface invalid",
    message="A GIS will call {name} of {object} invalid near ({position}): {cause}. It was written as it is.",
    explanation="A GIS wants closed rings that neither cross nor touch themselves, around one connected area. It may "
    "compute wrong areas and overlays for other surfaces. INTERLIS is more lenient: it lets arcs overlap a little, "
    "for one. Rounding to the millimetres of a TAB file can also make rings meet.",
    fix="Validate the input. If it is valid, move the vertices near that position apart, or repair the surface in "
    "the GIS.",
    identity=by_object("cause", "name", "object", "position"),
)
_BATCH = 2000


class PreparedGeometry(NamedTuple):
    """A layer's geometry as it is to be written, and a finding for each surface that stays invalid."""

    column: GeometryColumn
    findings: list[Finding]


def for_gis(dataset: Dataset, layer: FlatLayer, format: str) -> PreparedGeometry:
    """Return the geometry of a layer for this format. Only rings are regrouped: no segment is added or lost."""
    assert layer.geometry is not None
    column = layer.geometry.column
    if column.kind != "surface":
        return PreparedGeometry(column, [])
    decimals = _stored_decimals(format, layer.geometry.crs)
    flaws = _flaws(column, decimals)
    doubtful_rows = np.union1d(np.array(list(flaws), np.int64), _rows_with_gaps(column))
    if not len(doubtful_rows):
        return PreparedGeometry(column, [])

    shapes = column.take(doubtful_rows).to_list()
    candidates = GeometryColumn.of("surface", [regrouped(shape) if shape else None for shape in shapes])
    remaining = _flaws(candidates, decimals)
    # The candidates are put after the column, and each row chooses between its own shape and its candidate.
    chosen = np.arange(len(column))
    unmended = {}
    for number, row in enumerate(doubtful_rows.tolist()):
        if not candidates.parts[number]:
            unmended[row] = Flaw(UNBUILDABLE, None)
        elif number in remaining:
            unmended[row] = flaws.get(row, remaining[number])
        else:
            chosen[row] = len(column) + number

    root, object_rows = layer.objects(np.array(list(unmended), np.int64))
    objects = Scope(dataset, dataset.tables[root.cls.qualified_name])
    places = objects.places(object_rows, layer.geometry_attribute())
    findings = list(_findings(column, unmended, places))
    return PreparedGeometry(GeometryColumn.concat([column, candidates]).take(chosen), findings)


def invalid_surfaces(dataset: Dataset, format: str) -> Iterator[Finding]:
    """Yield the findings for a format that is read back as it was written, so that no ring may be regrouped."""
    for table in dataset.tables.values():
        decimals = None
        if len(table):
            basket = dataset.baskets[table.parent[0]]
            decimals = _stored_decimals(format, basket.source.crs)
        for scope in Scope(dataset, table).walk():
            for name, column in scope.table.columns.items():
                if isinstance(column, GeometryColumn) and column.kind == "surface":
                    flaws = _flaws(column, decimals)
                    places = scope.places(np.array(list(flaws), np.int64), name)
                    yield from _findings(column, flaws, places)


def _stored_decimals(format: str, crs: str | None) -> int | None:
    """Return the decimals to which the format rounds coordinates; None for all but TAB."""
    if format != "tab":
        return None
    from lbkconv.geo.spellings import in_degrees

    return 8 if crs and in_degrees(crs) else 3


def _flaws(column: GeometryColumn, decimals: int | None) -> dict[int, Flaw]:
    """Return what is wrong with each invalid row, once its arcs are stroked and its coordinates rounded."""
    flaws: dict[int, Flaw] = {}
    defined = np.flatnonzero(column.defined)
    if not len(defined):
        return flaws
    # Data without surfaces do not pay for these imports.
    import shapely

    from lbkconv.interlis.dataset.many_holes import are_valid
    from lbkconv.interlis.dataset.shapes import to_shapely

    for start in range(0, len(defined), _BATCH):
        rows = defined[start : start + _BATCH]
        batch = stroked(column.take(rows))
        if decimals is not None:
            batch = replace(batch, xyz=round_coordinates(batch.xyz.ravel(), decimals).reshape(-1, 3))
        with np.errstate(all="ignore"):
            polygons = to_shapely(batch)
            invalid = ~are_valid(polygons)
            for row, polygon in zip(rows[invalid].tolist(), polygons[invalid], strict=True):
                flaws[row] = Flaw(UNBUILDABLE, None) if polygon is None else flaw_of(shapely.is_valid_reason(polygon))
    return flaws


def _rows_with_gaps(column: GeometryColumn) -> Ints:
    """Return the rows in which a line does not end exactly where the next one around its ring starts."""
    _, _, first_lines, first_vertices = column.offsets
    rings = owners(column.lines)
    # For each line, the next one in its ring. After the last comes the first.
    following = np.arange(1, len(rings) + 1)
    is_last = following == first_lines[rings + 1]
    following[is_last] = first_lines[rings[is_last]]
    # Beside a line without vertices there is always a gap.
    gaps = np.ones(len(rings), bool)
    filled = np.flatnonzero((column.vertices > 0) & (column.vertices[following] > 0))
    ends = column.xyz[first_vertices[filled + 1] - 1, :2]
    starts = column.xyz[first_vertices[following[filled]], :2]
    gaps[filled] = (ends != starts).any(axis=1)
    rows: Ints = column.line_rows()[gaps]
    return rows


def _findings(column: GeometryColumn, flaws: dict[int, Flaw], places: list[Place]) -> Iterator[Finding]:
    starts = column.first_vertices()
    for (row, flaw), place in zip(flaws.items(), places, strict=True):
        east, north = flaw.position or starts[row, :2].tolist()
        class_name = (place.class_name or "").rpartition(".")[2]
        if np.isfinite(east + north):
            place = place._replace(position=(east, north))
        yield INVALID_SURFACE.at(
            place,
            name=place.attribute,
            object=printable(f"{class_name} {place.tid or place.line or ''}".strip()),
            position=f"{east:.12g}, {north:.12g}",
            cause=flaw.cause,
        )
