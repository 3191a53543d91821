"""The column of points, lines and surfaces, with arcs kept as arcs."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from itertools import pairwise
from typing import Any, Literal

import numpy as np

from lbkconv.interlis.dataset.arrays import Bools, Floats, Ints, offsets, owners, ranges
from lbkconv.interlis.model.numbers import round_to
from lbkconv.interlis.model.types import CoordType, LineType

Kind = Literal["point", "line", "surface"]
Vertex = tuple[float, ...]
"""(x, y), (x, y, z), or the end of an arc: (x, y, z, via x, via y, radius). What is absent is NaN."""
Shape = list[list[list[list[Vertex]]]]
"""One value: parts, each of rings, each of lines, each of vertices."""

FARTHEST = 1e50
"""Products of coordinates beyond this would overflow."""
_PADDING = (np.nan,) * 3


def point(*coordinates: float) -> Shape:
    return [[[[coordinates]]]]


def line(vertices: Iterable[Vertex]) -> Shape:
    return [[[list(vertices)]]]


def surface(*rings: Iterable[Vertex]) -> Shape:
    return [[[list(ring)] for ring in rings]]


def kind_of(declared: CoordType | LineType) -> Kind:
    if isinstance(declared, CoordType):
        return "point"
    return "line" if declared.kind == "POLYLINE" else "surface"


@dataclass(frozen=True, eq=False)
class GeometryColumn:
    """All kinds nest alike: a row has parts, a part rings, a ring lines, a line vertices.

    A point is one of each, and an undefined value has no part. A surface's ring may consist of several lines.
    """

    kind: Kind
    parts: Ints
    """The number of parts in each row."""
    rings: Ints
    """The number of rings in each part."""
    lines: Ints
    """The number of lines in each ring."""
    vertices: Ints
    """The number of vertices in each line."""
    xyz: Floats
    """One row per vertex, unrounded. An absent axis is NaN."""
    arcs: Ints
    """The vertices that are reached by an arc, ascending."""
    via: Floats
    """Per arc: x and y of a point on it, and the radius if one was given."""

    @classmethod
    def of(cls, kind: Kind, shapes: Iterable[Shape | None]) -> GeometryColumn:
        level: list[Any] = [shape or [] for shape in shapes]
        counts = []
        for _ in range(4):  # Flatten one level at a time, until only vertices are left.
            counts.append(np.fromiter(map(len, level), np.int32, len(level)))
            level = [element for group in level for element in group]
        arcs = [number for number, vertex in enumerate(level) if len(vertex) > 3]
        xyz = np.array([(*vertex, *_PADDING)[:3] for vertex in level], np.float64).reshape(-1, 3)
        via = np.array([level[number][3:] for number in arcs], np.float64).reshape(-1, 3)
        parts, rings, lines, vertices = counts
        return cls(kind, parts, rings, lines, vertices, xyz=xyz, arcs=np.array(arcs, np.int64), via=via)

    @classmethod
    def undefined(cls, kind: Kind, size: int) -> GeometryColumn:
        return cls.of(kind, []).take(np.full(size, -1))

    @classmethod
    def concat(cls, columns: Sequence[GeometryColumn]) -> GeometryColumn:
        starts = offsets(np.array([len(column.xyz) for column in columns]))
        return cls(
            columns[0].kind,
            np.concatenate([column.parts for column in columns]),
            np.concatenate([column.rings for column in columns]),
            np.concatenate([column.lines for column in columns]),
            np.concatenate([column.vertices for column in columns]),
            np.concatenate([column.xyz for column in columns]),
            np.concatenate([column.arcs + start for column, start in zip(columns, starts, strict=False)]),
            np.concatenate([column.via for column in columns]),
        )

    def __len__(self) -> int:
        return len(self.parts)

    def __getitem__(self, row: int | np.integer[Any]) -> Shape | None:
        return self._shapes(int(row), int(row) + 1)[0]

    def to_list(self) -> list[Shape | None]:
        return self._shapes(0, len(self))

    def _shapes(self, start: int, end: int) -> list[Shape | None]:
        """A run of rows as nested lists."""
        # Go down from the rows to their vertices, and note where the lists of each level are cut.
        cuts_by_level = []
        for level_offsets in self.offsets:
            cuts = level_offsets[start : end + 1] - level_offsets[start]
            cuts_by_level.append(cuts.tolist())
            start, end = int(level_offsets[start]), int(level_offsets[end])
        # `z != z` is the quickest test for NaN.
        level: list[Any] = [(x, y) if z != z else (x, y, z) for x, y, z in self.xyz[start:end].tolist()]
        first_arc, end_of_arcs = np.searchsorted(self.arcs, (start, end))
        for arc in range(first_arc, end_of_arcs):
            vertex = self.arcs[arc]
            level[vertex - start] = (*self.xyz[vertex].tolist(), *self.via[arc].tolist())
        # Go up again, and group the elements of each level.
        for bounds in reversed(cuts_by_level):
            level = [level[first:last] for first, last in pairwise(bounds)]
        return [shape or None for shape in level]

    @property
    def defined(self) -> Bools:
        return self.parts > 0

    @cached_property
    def offsets(self) -> tuple[Ints, Ints, Ints, Ints]:
        """The offsets that belong to `parts`, `rings`, `lines` and `vertices`."""
        return offsets(self.parts), offsets(self.rings), offsets(self.lines), offsets(self.vertices)

    def line_rows(self) -> Ints:
        """For each line, the row that it belongs to."""
        return owners(self.parts)[owners(self.rings)][owners(self.lines)]

    def vertex_rows(self) -> Ints:
        """For each vertex, the row that it belongs to."""
        return np.repeat(self.line_rows(), self.vertices)

    def first_vertices(self) -> Floats:
        """The first vertex of each row; NaN where it has none."""
        parts, rings, lines, vertices = self.offsets
        bounds = vertices[lines[rings[parts]]]
        filled = bounds[1:] > bounds[:-1]
        result = np.full((len(self), 3), np.nan)
        result[filled] = self.xyz[bounds[:-1][filled]]
        return result

    def take(self, rows: Ints) -> GeometryColumn:
        """The given rows; -1 gives an undefined one."""
        chosen = rows  # Then their parts, rings, lines, and at last their vertices.
        counts = []
        for level, starts in zip((self.parts, self.rings, self.lines, self.vertices), self.offsets, strict=True):
            counts.append(np.append(level, np.int32(0))[chosen])
            chosen = ranges(starts[chosen], counts[-1])
        arcs = np.flatnonzero(np.isin(chosen, self.arcs)) if len(self.arcs) else self.arcs
        via = self.via[np.searchsorted(self.arcs, chosen[arcs])]
        parts, rings, lines, vertices = counts
        return GeometryColumn(self.kind, parts, rings, lines, vertices, xyz=self.xyz[chosen], arcs=arcs, via=via)


def round_coordinates(values: Floats, decimals: int) -> Floats:
    """`round_to` on one axis. Values next to a tie are settled by their decimal spelling."""
    scale = 10.0**decimals
    with np.errstate(invalid="ignore", over="ignore"):
        scaled = values * scale
        result: Floats = np.floor(scaled + 0.5) / scale
        near_tie = np.abs(scaled - np.floor(scaled) - 0.5) <= np.abs(scaled) * 1e-15
    for at in np.flatnonzero(near_tie).tolist():
        result[at] = float(round_to(Decimal(repr(float(values[at]))), decimals))
    return result
