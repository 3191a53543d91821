"""The functions of DMAVTYM_Topologie, the topology model of the Swiss cadastral survey."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import shapely

from lbkconv.interlis.constraints.evaluator import Evaluator
from lbkconv.interlis.constraints.functions.arguments import Builtin, first_halts, objects_of, reach
from lbkconv.interlis.constraints.keys import rounded_vertices
from lbkconv.interlis.constraints.values import SKIPPED, Value, shapes_of
from lbkconv.interlis.dataset.arcs import along, as_points, line_starts, vertex_sweeps
from lbkconv.interlis.dataset.arrays import Floats, Ints, offsets
from lbkconv.interlis.dataset.geometry import GeometryColumn
from lbkconv.interlis.dataset.shapes import to_shapely
from lbkconv.interlis.model.types import CoordType, LineType

_NOISE = 1e-8
"""Far below any precision, and above the error of a subtraction of national coordinates."""
_STROKING = 1e-4
"""How far the straights that stand for an arc may lie from it."""


class _Shapes:
    """The geometries that one argument gives one subject."""

    def __init__(self, column: GeometryColumn, precision: float) -> None:
        self.column = column
        self.precision = precision
        self.points: Floats = column.xyz[:, :2]

    @cached_property
    def geometries(self) -> Any:
        found = to_shapely(self.column, tolerance=_STROKING)
        return found[shapely.is_geometry(found)]

    @cached_property
    def tree(self) -> shapely.STRtree:
        return shapely.STRtree(self.geometries)

    @cached_property
    def point_tree(self) -> shapely.STRtree:
        return shapely.STRtree(np.asarray(shapely.points(self.points)))

    @cached_property
    def union(self) -> Any:
        return shapely.union_all(shapely.make_valid(self.geometries))

    @cached_property
    def outline_points(self) -> Any:
        """The vertices that are left when the surfaces are merged."""
        points = np.asarray(shapely.points(self.points))
        if len(self.column) == 1 or self.column.kind != "surface":
            return points
        return points[shapely.dwithin(self.union.boundary, points, _NOISE)]

    @cached_property
    def segments(self) -> Any:
        """Per segment: its start, middle and end, as complex numbers."""
        points = as_points(self.points)
        ends = np.flatnonzero(~line_starts(self.column))
        start, end = points[ends - 1], points[ends]
        middle = along(start, end, vertex_sweeps(self.column)[ends], 0.5)
        return np.stack([start, middle, end], axis=1)

    @cached_property
    def segment_tree(self) -> shapely.STRtree:
        return shapely.STRtree(self.middles)

    @property
    def middles(self) -> Any:
        return shapely.points(self.segments[:, 1].real, self.segments[:, 1].imag)


def _all_near(tree: shapely.STRtree, points: Any, distance: float) -> bool:
    """Whether each point has something of the tree within the distance."""
    near, _ = tree.query(points, "dwithin", distance + _NOISE)
    return len(np.unique(near)) == len(points)


def _covers(reference: _Shapes, lines: _Shapes, tolerance: float) -> bool:
    """Each segment of the lines is one of the reference, in either direction."""
    # Two arcs may be given by different points, each rounded, so their middles get more room than their ends.
    room = tolerance + _NOISE + (4 * lines.precision if len(lines.column.arcs) else 0)
    own, other = reference.segment_tree.query(lines.middles, "dwithin", room)
    ends = lines.segments[own][:, ::2]
    candidate_ends = reference.segments[other][:, ::2]
    gap_forward = np.abs(ends - candidate_ends).max(axis=1)
    gap_backward = np.abs(ends - candidate_ends[:, ::-1]).max(axis=1)
    matching = np.minimum(gap_forward, gap_backward) <= tolerance + _NOISE
    return len(np.unique(own[matching])) == len(lines.segments)


def _same_control_points(first: _Shapes, second: _Shapes, tolerance: float) -> bool:
    a, b = first.outline_points, second.outline_points
    return _all_near(shapely.STRtree(a), b, tolerance) and _all_near(shapely.STRtree(b), a, tolerance)


def _spatially_equal(first: _Shapes, second: _Shapes, tolerance: float) -> bool:
    arcs = len(first.column.arcs) + len(second.column.arcs)
    room = tolerance + _NOISE + (2 * _STROKING if arcs else 0)
    a, b = first.union, second.union
    return bool(a.buffer(room, quad_segs=32).covers(b) and b.buffer(room, quad_segs=32).covers(a))


def _is_inside(points: _Shapes, surfaces: _Shapes, tolerance: float) -> bool:
    return _all_near(surfaces.tree, shapely.points(points.points), points.precision)


def _point_in_points(points: _Shapes, reference: _Shapes, tolerance: float) -> bool:
    return _all_near(reference.point_tree, shapely.points(points.points), 0)


def _per_subject(value: Value) -> Callable[[int], _Shapes]:
    """A function that gives a subject's geometries, rounded to their domain."""
    vertex = value.type.vertex if isinstance(value.type, LineType) else value.type
    precision = 10.0 ** -vertex.axes[0].decimals if isinstance(vertex, CoordType) and vertex.axes else 0.0
    column = shapes_of(value)
    column = replace(column, xyz=rounded_vertices(value)[0])
    if value.shared:
        whole = _Shapes(column, precision)
        return lambda _: whole
    starts = offsets(value.counts())
    return lambda subject: _Shapes(_rows(column, int(starts[subject]), int(starts[subject + 1])), precision)


def _rows(column: GeometryColumn, start: int, end: int) -> GeometryColumn:
    """A run of rows, at a cost that does not grow with the column."""
    counts = []
    for level, starts in zip((column.parts, column.rings, column.lines, column.vertices), column.offsets, strict=True):
        counts.append(level[start:end])
        start, end = int(starts[start]), int(starts[end])
    parts, rings, lines, vertices = counts
    first_arc, end_of_arcs = np.searchsorted(column.arcs, (start, end))
    return GeometryColumn(
        kind=column.kind,
        parts=parts,
        rings=rings,
        lines=lines,
        vertices=vertices,
        xyz=column.xyz[start:end],
        arcs=column.arcs[first_arc:end_of_arcs] - start,
        via=column.via[first_arc:end_of_arcs],
    )


def _predicate(arity: int, test: Callable[[_Shapes, _Shapes, float], bool]) -> Builtin:
    """A Builtin that takes objects and their attribute, twice, and perhaps a tolerance.

    A subject is skipped if it lacks a geometry on either side, or has a broken one.
    """

    def call(evaluator: Evaluator, subjects: Value, *arguments: Value) -> Value:
        first_objects, first_attribute, second_objects, second_attribute = arguments[:4]
        sides = [
            reach(evaluator, objects_of(evaluator, first_objects), first_attribute),
            reach(evaluator, objects_of(evaluator, second_objects), second_attribute),
        ]
        given = arguments[4] if arity == 5 else Value.each("number", np.zeros(subjects.size))
        rows, halts, (tolerance,) = evaluator.singles([given])
        tolerances = np.zeros(subjects.size)
        tolerances[rows] = np.nan_to_num(tolerance.numbers()).clip(0)
        halts = first_halts(*sides, replace(given, halts=halts))
        for side in sides:
            unusable: Ints = side.rows[_broken(shapes_of(side))]
            halts = np.where((halts == 0) & (side.counts() == 0), SKIPPED, halts)
            halts[unusable] = SKIPPED
            if side.shared and len(unusable):
                halts[:] = SKIPPED
        first, second = map(_per_subject, sides)
        rows = np.flatnonzero(halts == 0)
        true = [test(first(row), second(row), float(tolerances[row])) for row in rows.tolist()]
        return Value("truth", np.array(true, bool), rows, halts)

    return Builtin(arity, call)


def _broken(column: GeometryColumn) -> Ints:
    """The rows with a coordinate that is no number, which the geometry checks report."""
    return np.unique(column.vertex_rows()[~np.isfinite(column.xyz[:, :2]).all(axis=1)])


FUNCTIONS = {
    "covers": _predicate(4, _covers),
    "coversWithTolerance": _predicate(5, _covers),
    "hasGeometrySameControlPoints": _predicate(5, _same_control_points),
    "isGeometrySpatiallyEqual": _predicate(5, _spatially_equal),
    "isInside": _predicate(4, _is_inside),
    "pointInPoints": _predicate(4, _point_in_points),
}
