"""The number of axes and the range of every coordinate."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from lbkconv.findings import ERROR, WARNING, Rule, by_object
from lbkconv.interlis.checks.geometry.faults import GeometryFault, firsts, spelled
from lbkconv.interlis.checks.geometry.mends import MovedIntoRange
from lbkconv.interlis.dataset.arrays import Bools, Floats, Ints
from lbkconv.interlis.dataset.geometry import GeometryColumn, round_coordinates
from lbkconv.interlis.model.types import CoordType
from lbkconv.text import Text

DIMENSION = Rule(
    "coord.dimension",
    ERROR,
    "Wrong number of axes",
    "The coordinate {value} has {count} axis, but the model has {wanted}. {hint}",
    "Every point and every vertex has exactly the axes of its coordinate domain. A height is neither optional where "
    "the domain has one, nor allowed where it has none.",
    "Export the geometry in 2D or in 3D, as the model asks.",
    identity=by_object("count", "value", "wanted"),
    plural="The coordinate {value} has {count} axes, but the model has {wanted}. {hint}",
)
SURPLUS_AXES = Rule(
    "coord.surplus-axes",
    WARNING,
    "More axes than the single one of the domain",
    "The coordinate {value} has {found} axes, but the model has only one.",
    "A coordinate domain with one axis takes C1 alone. ilivalidator passes over further axes, and so may the receiver.",
    "Remove C2 and C3, or use a model with the axes that you need.",
    identity=by_object("found", "value", "wanted", unshown=("wanted",)),
    habit=(),
)
RANGE = Rule(
    "coord.range",
    ERROR,
    "Coordinate out of range",
    "The coordinate {value} is out of range: {axis} must lie in {min} .. {max}. {hint}",
    "After rounding to the decimals of the domain, each axis must lie in its range. That holds for every vertex, and "
    "for the points that give arcs their shape. A line or surface is reported once, at its first such point.",
    "Check the reference frame (LV03 or LV95) and the order of the axes, east first. Otherwise move the point.",
    identity=by_object("axis", "max", "min", "value"),
)

_LV95_OFFSET = np.array([2_000_000, 1_000_000])
_MOST_DECIMALS = 15
"""A float holds no more."""


def rounded(column: GeometryColumn, vertex: CoordType) -> GeometryColumn:
    """The column at the precision of its domain, which is what all rules judge."""
    xyz, via = column.xyz.copy(), column.via.copy()
    for number, axis in enumerate(vertex.axes):
        if axis.min is not None and abs(axis.decimals) <= _MOST_DECIMALS:
            xyz[:, number] = round_coordinates(xyz[:, number], axis.decimals)
            if number < 2 and len(via):
                via[:, number] = round_coordinates(via[:, number], axis.decimals)
    return replace(column, xyz=xyz, via=via)


def unit_of(vertex: CoordType) -> float:
    """The value of the last decimal; a thousandth if the domain does not say."""
    if not vertex.axes or vertex.axes[0].min is None:
        return 0.001
    decimals = max(-_MOST_DECIMALS, min(vertex.axes[0].decimals, _MOST_DECIMALS))
    return 10.0**-decimals


def coordinate_faults(column: GeometryColumn, vertex: CoordType) -> Iterator[GeometryFault]:
    if vertex.axes:
        yield from _dimensions(column, len(vertex.axes))
        yield from _ranges(column, vertex)


def _dimensions(column: GeometryColumn, wanted: int) -> Iterator[GeometryFault]:
    """Yield a fault for the first vertex of each row that lacks an axis or has one too many."""
    given = ~np.isnan(column.xyz)
    wrong = given != (np.arange(3) < wanted)
    if not wrong.any():
        return
    vertices = np.flatnonzero(wrong.any(axis=1))
    rows = column.vertex_rows()[vertices]
    chosen = firsts(rows)
    vertices = vertices[chosen]
    points = column.xyz[vertices].tolist()
    axis_counts = given[vertices].sum(axis=1).tolist()
    hints = {(2, 3): Text("Add the height (C3)."), (3, 2): Text("Remove the height (C3).")}
    for row, (x, y, z), count in zip(rows[chosen].tolist(), points, axis_counts, strict=True):
        values = {"value": spelled(x, y, z), "wanted": wanted, "hint": hints.get((count, wanted), "")}
        if wanted == 1 and not math.isnan(x):
            # Baselines know this habit by the names of its placeholders, so `found` keeps its name.
            yield GeometryFault(SURPLUS_AXES, row, complex(x, y), {**values, "found": count})
        else:
            yield GeometryFault(DIMENSION, row, complex(x, y), {**values, "count": count})


def _ranges(column: GeometryColumn, vertex: CoordType) -> Iterator[GeometryFault]:
    """Yield a fault for the first point of each row that is out of range."""
    axes = vertex.axes
    low = np.full(3, -np.inf)
    high = np.full(3, np.inf)
    for number, axis in enumerate(axes):
        if axis.min is not None and axis.max is not None:
            low[number] = float(axis.min)
            high[number] = float(axis.max)
    points = column.xyz
    if len(column.via):
        # The third number of an arc's mid point is a radius, not a height.
        points = np.concatenate([points, column.via * (1, 1, np.nan)])
    outside = (points < low) | (points > high)
    if not outside.any():
        return
    vertex_rows = column.vertex_rows()
    point_rows = np.concatenate([vertex_rows, vertex_rows[column.arcs]])
    wrong = np.flatnonzero(outside.any(axis=1))
    first_of_row = firsts(point_rows[wrong])
    reported = wrong[first_of_row]
    rows = point_rows[reported].tolist()
    wrong_axes = outside[reported].argmax(axis=1).tolist()
    mistakes, guesses = _mistakes(points[wrong], low, high, vertex)
    # A mend needs one mistake that explains all the points of a row.
    mistake_of_row = np.zeros(len(column), int)
    mistake_of_row[rows] = mistakes[first_of_row]
    mixed_rows = set(point_rows[wrong][mistakes != mistake_of_row[point_rows[wrong]]].tolist())
    limits = [{"axis": f"C{n + 1}", "min": str(axis.min), "max": str(axis.max)} for n, axis in enumerate(axes)]
    for row, (x, y, z), number in zip(rows, points[reported].tolist(), wrong_axes, strict=True):
        hint, mend = guesses[mistake_of_row[row]]
        values = {"value": spelled(x, y, z), "hint": hint, **limits[number]}
        yield GeometryFault(RANGE, row, complex(x, y), values, None if row in mixed_rows else mend)


def _mistakes(
    points: Floats, low: Floats, high: Floats, vertex: CoordType
) -> tuple[Ints, list[tuple[Text | str, MovedIntoRange | None]]]:
    """For each point, the number of the first usual mistake that would explain it; and each mistake's hint and mend."""
    plane = points[:, :2]
    swapped = plane[:, ::-1]
    offset = _LV95_OFFSET

    def fit(moved: Floats) -> Bools:
        return np.asarray(((moved >= low[:2]) & (moved <= high[:2])).all(axis=1))

    degrees = (np.abs(plane) <= 180).all(axis=1) & (low[:2].max() > 1000)
    in_lv03 = ((plane > 40_000) & (plane < 900_000)).all(axis=1)
    swap = MovedIntoRange(False, vertex, swap=True, from_lv03=False)
    transform = MovedIntoRange(False, vertex, swap=False, from_lv03=True)
    both = MovedIntoRange(False, vertex, swap=True, from_lv03=True)
    looks_like_lv03 = Text("This looks like LV03, but the model is in LV95: transform the data.")
    looks_like_both = Text("This looks like LV03 with swapped axes, but the model is in LV95.")
    guesses: list[tuple[Bools, Text | str, MovedIntoRange | None]] = [
        (fit(plane), "", None),
        (fit(swapped), Text("The axes seem to be swapped: C1 is east, C2 is north."), swap),
        (fit(plane + offset) & in_lv03, looks_like_lv03, transform),
        (fit(plane - offset), Text("This looks like LV95, but the model is in LV03: use the LV95 model."), None),
        (fit(swapped + offset) & in_lv03, looks_like_both, both),
        (degrees & (plane == 0).all(axis=1), Text("Zeros often stand for a position that is missing."), None),
        (degrees, Text("This looks like degrees of longitude and latitude: project the data."), None),
        (np.ones(len(points), bool), "", None),
    ]
    first_that_fits = np.argmax([fits for fits, _, _ in guesses], axis=0)
    return first_that_fits, [(hint, mend) for _, hint, mend in guesses]
