"""Points, lines and surfaces within a coordinate domain.

A shape is a list of parts, each of rings, each of lines, each of vertices. Every part is drawn in a cell of its own
on a grid over the domain, so that no two overlap.
"""

from decimal import Decimal
from typing import NamedTuple

from lbkconv.interlis.model.types import CoordType
from tests.generator.values import number_within

CELL = 40
"""The side of a cell, in units of the drawing."""
SHELL = [(2, 2), (32, 2), (32, 32), (2, 32), (2, 2)]
HOLES = [[(5, 5), (5, 12), (12, 5), (5, 5)], [(20, 20), (20, 27), (27, 20), (20, 20)]]
PATH = [(2, 2), (32, 2), (32, 32), (20, 30), (5, 35)]
ARC_END, ARC_VIA, ARC_RADIUS = (32, 32), (37, 17), 25
"""The arc that may replace the second edge of SHELL and PATH."""


class Vertex(NamedTuple):
    position: tuple[str, ...]
    via: tuple[str, ...] = ()
    """For the end of an arc: a point on it, and perhaps the radius."""


class Draughtsman:
    def __init__(self, random):
        self.random = random
        self.cells_used = 0

    def shape(self, declared, axes, version, odd):
        count = self.random.randint(1, 3) if declared.multi else 1
        return [self._part(declared, axes, version, odd) for _ in range(count)]

    def _part(self, declared, axes, version, odd):
        if isinstance(declared, CoordType):
            position = tuple(f"{number_within(self.random, axis):f}" for axis in axes)
            return [[[Vertex(position)]]]
        self.cells_used += 1
        with_arc = "ARCS" in declared.forms and self.random.random() < 0.4
        if declared.kind == "POLYLINE":
            return [[self._line(PATH[: self.random.randint(2, len(PATH))], axes, with_arc, odd)]]
        shell = self._line(SHELL, axes, with_arc, odd)
        rings = [[shell]]
        if version == "2.3" and self.random.random() < 0.3:
            rings = [[shell[:2], shell[1:]]]
        for hole in HOLES[: self.random.choice([0, 0, 1, 2])]:
            rings.append([self._line(hole, axes, False, odd)])
        return rings

    def _line(self, points, axes, with_arc, odd):
        heights = {point: [f"{number_within(self.random, axis):f}" for axis in axes[2:]] for point in points}
        vertices = []
        for point in points:
            via = ()
            if with_arc and point == ARC_END:
                via = self._placed(ARC_VIA, axes)
                if odd:
                    via += (f"{ARC_RADIUS * _unit(axes):f}",)
            vertices.append(Vertex((*self._placed(point, axes), *heights[point]), via))
        return vertices

    def _placed(self, point, axes):
        unit, number = _unit(axes), self.cells_used
        placed = []
        for offset, axis in zip(point, axes[:2], strict=False):
            cells = min(max(1, int(_extent(axis) / unit) // CELL), 100)
            number, cell = divmod(number, cells)
            value = (axis.min or 0) + (cell * CELL + offset) * unit
            placed.append(f"{value:.{max(axis.decimals, 0)}f}")
        return tuple(placed)


def _extent(axis):
    return Decimal(10_000) if axis.min is None else axis.max - axis.min


def _unit(axes):
    """The length of one unit of the drawing: 1 if the domain has room, else as little as its decimals allow."""
    unit = Decimal(1)
    finest = Decimal(1).scaleb(-min(axis.decimals for axis in axes[:2]))
    while unit > finest and min(map(_extent, axes[:2])) < 50 * CELL * unit:
        unit /= 10
    return unit
