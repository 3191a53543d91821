"""The vertices, straights and arcs of lines and boundaries, each taken by itself."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from lbkconv.findings import ERROR, WARNING, Rule, by_object
from lbkconv.interlis.checks.geometry.faults import GeometryFault, once_per_row
from lbkconv.interlis.dataset.arcs import as_points, cross, line_starts, sweeps
from lbkconv.interlis.dataset.arrays import Bools, owners
from lbkconv.interlis.dataset.geometry import GeometryColumn
from lbkconv.interlis.model.types import LineType
from lbkconv.text import Text

TOO_SHORT = Rule(
    "geometry.too-few-vertices",
    ERROR,
    "Line with too few vertices",
    "{problem}",
    "A line has at least two vertices, and a surface has at least one boundary with at least one line.",
    "Complete the geometry, or leave the attribute out.",
    identity=by_object("problem"),
)
DUPLICATE = Rule(
    "geometry.duplicate-vertex",
    ERROR,
    "Vertex given twice",
    "The point {where} is given twice in a row. Remove one of the two.",
    "Two points that follow each other must differ in the plane, after rounding to the decimals of the domain. "
    "Different heights do not help. The point that gives an arc its shape must differ from both ends.",
    "Snap the geometry to the model's precision, then remove duplicate vertices.",
    identity=by_object("where"),
)
SEGMENT = Rule(
    "geometry.segment",
    ERROR,
    "Segment that is not allowed",
    "The segment that ends at {where} is not allowed. {problem}",
    "The model says whether a line may have straights, arcs or both. A line starts with a plain point, and an arc "
    "needs a start, an end and a point between them.",
    "Replace arcs by straights when you export, or correct the segment named.",
    identity=by_object("problem", "where"),
)
DOUBTFUL_ARC = Rule(
    "geometry.arc",
    WARNING,
    "Doubtful arc",
    "The arc that ends at {where} is doubtful. {problem}",
    "An arc is a part of the circle through three different points, and a radius, if given, must fit them. "
    "ilivalidator accepts these arcs, but programs differ in what they make of them.",
    "Draw the arc again, or replace it by a straight.",
    identity=by_object("problem", "where"),
)


def segment_faults(column: GeometryColumn, declared: LineType, unit: float) -> Iterator[GeometryFault]:
    """Yield the faults of single vertices and segments, at most one of each kind per row."""
    points = as_points(column.xyz)
    starts = line_starts(column)
    rows = column.vertex_rows()
    # A segment is known by the vertex at which it ends.
    straight = ~starts
    straight[column.arcs] = False
    yield from _too_short(column)

    arcs = column.arcs
    via = as_points(column.via)
    repeats_vertex = straight & (points == np.roll(points, 1))
    via_is_an_end = ~starts[arcs] & ((via == points[arcs]) | (via == points[arcs - 1]))
    duplicates = np.concatenate([points[repeats_vertex], via[via_is_an_end]])
    duplicate_rows = np.concatenate([rows[repeats_vertex], rows[arcs[via_is_an_end]]])
    yield from once_per_row(DUPLICATE, duplicate_rows, duplicates)

    if declared.forms and "STRAIGHTS" not in declared.forms:
        problem = Text("It is a straight, and the model allows none here.")
        yield from once_per_row(SEGMENT, rows[straight], points[straight], problem=problem)
    if declared.forms and "ARCS" not in declared.forms:
        problem = Text("It is an arc, and the model allows none here: replace arcs by straights.")
        yield from once_per_row(SEGMENT, rows[arcs], points[arcs], problem=problem)
    elif len(arcs):
        yield from _arc_faults(column, unit)


def _too_short(column: GeometryColumn) -> Iterator[GeometryFault]:
    short = column.vertices < 2
    if short.any():
        # A line without any vertex has no position: the index -1 picks the NaN that is appended for it.
        first_vertices = column.offsets[3][:-1]
        vertices = np.where(column.vertices > 0, first_vertices, -1)[short]
        positions = np.append(as_points(column.xyz), np.nan)[vertices]
        problem = Text("A line has fewer than two vertices.")
        yield from once_per_row(TOO_SHORT, column.line_rows()[short], positions, problem=problem)
    part_rows = owners(column.parts)
    ring_rows = part_rows[owners(column.rings)]
    empty = np.concatenate([part_rows[column.rings == 0], ring_rows[column.lines == 0]])
    problem = Text("A surface has no boundary, or a boundary has no line.")
    yield from once_per_row(TOO_SHORT, empty, np.full(len(empty), np.nan, complex), problem=problem)


def _arc_faults(column: GeometryColumn, unit: float) -> Iterator[GeometryFault]:
    arcs = column.arcs
    points = as_points(column.xyz)
    start = points[arcs - 1]
    via = as_points(column.via)
    end = points[arcs]
    rows = column.vertex_rows()[arcs]
    leading = line_starts(column)[arcs]
    surface = column.kind == "surface"
    # ilivalidator drops an arc at the start of a polyline, and is content if a line is left.
    vertices_of_line = column.vertices[owners(column.vertices)[arcs]]
    no_arc_follows = np.append(np.diff(arcs) > 1, True)
    droppable = (vertices_of_line > 2) & no_arc_follows & (not surface)
    proper = ~leading & (via != start) & (via != end)
    closed = proper & (start == end)
    flat = proper & ~closed & (np.abs(cross(via - start, end - start)) <= 1e-4 * unit * np.abs(end - start))
    misfit = proper & ~closed & ~flat & _misfits(column, unit)
    no_start = Text("A line must start with a plain point (COORD).")
    full_circle = Text("It ends where it starts: draw a full circle as two arcs.")
    for rule, found, problem in (
        (SEGMENT, np.isnan(via), Text("An arc needs a point between its ends (A1 and A2).")),
        (SEGMENT, leading & ~droppable, no_start),
        (DOUBTFUL_ARC, leading & droppable, no_start),
        (SEGMENT if surface else DOUBTFUL_ARC, closed, full_circle),
        (DOUBTFUL_ARC, flat, Text("Its three points lie on a straight line.")),
        (DOUBTFUL_ARC, misfit, Text("Its radius (R) does not fit its three points.")),
    ):
        yield from once_per_row(rule, rows[found], end[found], problem=problem)


def _misfits(column: GeometryColumn, unit: float) -> Bools:
    """For each arc, whether its given radius contradicts its three points.

    Flat arcs have an uncertain radius and half circles an uncertain height, so both must be off.
    """
    start = as_points(column.xyz[column.arcs - 1])
    end = as_points(column.xyz[column.arcs])
    sweep = np.abs(sweeps(start, as_points(column.via), end))
    half_chord = np.abs(end - start) / 2
    given_radius = np.abs(column.via[:, 2])
    centre_to_chord = np.sqrt(np.maximum(given_radius**2 - half_chord**2, 0))
    given_height = np.where(sweep > np.pi, given_radius + centre_to_chord, given_radius - centre_to_chord)
    radius_off = np.abs(half_chord / np.sin(sweep / 2) - given_radius)
    height_off = np.abs(half_chord * np.tan(sweep / 4) - given_height)
    slack = 3 * unit  # The standard allows one unit, and three points were rounded.
    return np.asarray(np.minimum(radius_off, height_off) > slack)
