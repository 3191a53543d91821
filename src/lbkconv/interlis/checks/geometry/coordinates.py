"""The number of axes and the range of every coordinate."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from lbkconv.findings import ERROR, WARNING, Rule, by_object
from lbkconv.interlis.checks.geometry.faults import Fault, firsts, spelled
from lbkconv.interlis.dataset.arrays import Bools, Floats
from lbkconv.interlis.dataset.geometry import GeometryColumn, round_coordinates
from lbkconv.interlis.model.types import CoordType, NumericType
from lbkconv.text import Text

DIMENSION = Rule(
    "coord.dimension",
    ERROR,
    "Wrong number of axes",
    "The coordinate {value} has {found} axes, but the model has {wanted}. {hint}",
    "Every point and every vertex has exactly the axes of its coordinate domain. A height is neither optional where "
    "the domain has one, nor allowed where it has none.",
    "Export the geometry in 2D or in 3D, as the model asks.",
    identity=by_object("found", "value", "wanted"),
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
    known = vertex.axes and vertex.axes[0].min is not None
    return 10.0 ** -max(min(vertex.axes[0].decimals, _MOST_DECIMALS), -_MOST_DECIMALS) if known else 0.001


def coordinate_faults(column: GeometryColumn, vertex: CoordType) -> Iterator[Fault]:
    if vertex.axes:
        yield from _dimensions(column, len(vertex.axes))
        yield from _ranges(column, vertex.axes)


def _dimensions(column: GeometryColumn, wanted: int) -> Iterator[Fault]:
    wrong = np.isnan(column.xyz) == (np.arange(3) < wanted)
    if not wrong.any():
        return
    vertices = np.flatnonzero(wrong.any(axis=1))
    rows = column.vertex_rows()[vertices]
    chosen = firsts(rows)
    hints = {(2, 3): Text("Add the height (C3)."), (3, 2): Text("Remove the height (C3).")}
    for row, (x, y, z) in zip(rows[chosen].tolist(), column.xyz[vertices[chosen]].tolist(), strict=True):
        found = (x == x) + (y == y) + (z == z)
        values = {"value": spelled(x, y, z), "found": found, "wanted": wanted, "hint": hints.get((found, wanted), "")}
        yield Fault(SURPLUS_AXES if wanted == 1 and x == x else DIMENSION, row, complex(x, y), values)


def _ranges(column: GeometryColumn, axes: tuple[NumericType, ...]) -> Iterator[Fault]:
    low, high = np.full(3, -np.inf), np.full(3, np.inf)
    for number, axis in enumerate(axes):
        if axis.min is not None and axis.max is not None:
            low[number], high[number] = float(axis.min), float(axis.max)
    points = np.concatenate([column.xyz, column.via * (1, 1, np.nan)]) if len(column.via) else column.xyz
    outside = (points < low) | (points > high)
    if not outside.any():
        return
    wrong, vertex_rows = np.flatnonzero(outside.any(axis=1)), column.vertex_rows()
    rows = np.concatenate([vertex_rows, vertex_rows[column.arcs]])[wrong]
    chosen = firsts(rows)
    points, numbers = points[wrong[chosen]], outside[wrong[chosen]].argmax(axis=1).tolist()
    limits = [{"axis": f"C{n + 1}", "min": str(axis.min), "max": str(axis.max)} for n, axis in enumerate(axes)]
    for row, point, number, hint in zip(
        rows[chosen].tolist(), points.tolist(), numbers, _hints(points, low, high), strict=True
    ):
        yield Fault(RANGE, row, complex(*point[:2]), {"value": spelled(*point), "hint": hint, **limits[number]})


def _hints(points: Floats, low: Floats, high: Floats) -> list[Text | str]:
    """For each point, the first of the usual mistakes that would explain it."""
    plane, swapped, offset = points[:, :2], points[:, 1::-1], _LV95_OFFSET

    def fit(moved: Floats) -> Bools:
        return np.asarray(((moved >= low[:2]) & (moved <= high[:2])).all(axis=1))

    degrees = (np.abs(plane) <= 180).all(axis=1) & (low[:2].max() > 1000)
    in_lv03 = ((plane > 40_000) & (plane < 900_000)).all(axis=1)
    guesses: list[tuple[Bools, Text | str]] = [
        (fit(plane), ""),
        (fit(swapped), Text("The axes seem to be swapped: C1 is east, C2 is north.")),
        (fit(plane + offset) & in_lv03, Text("This looks like LV03, but the model is in LV95: transform the data.")),
        (fit(plane - offset), Text("This looks like LV95, but the model is in LV03: use the LV95 model.")),
        (fit(swapped + offset) & in_lv03, Text("This looks like LV03 with swapped axes, but the model is in LV95.")),
        (degrees & (plane == 0).all(axis=1), Text("Zeros often stand for a position that is missing.")),
        (degrees, Text("This looks like degrees of longitude and latitude: project the data.")),
        (np.ones(len(points), bool), ""),
    ]
    return [guesses[number][1] for number in np.argmax([fits for fits, _ in guesses], axis=0).tolist()]
