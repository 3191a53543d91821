"""The mends for repeated vertices, open rings and coordinates that are out of range."""

from __future__ import annotations

import math
from collections import Counter
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from lbkconv.interlis.checks.geometry.faults import spelled
from lbkconv.interlis.dataset.arrays import Bools, Floats
from lbkconv.interlis.dataset.geometry import Shape, Vertex
from lbkconv.interlis.dataset.mends import NewShape, ToLv95
from lbkconv.interlis.model.numbers import format_number
from lbkconv.interlis.model.types import CoordType
from lbkconv.text import Plural, Text

Line = list[Vertex]


def lines_of(shape: Shape) -> list[Line]:
    return [line for part in shape for ring in part for line in ring]


def with_lines(shape: Shape, lines: list[Line]) -> Shape:
    """A shape that is divided like the given one, and has these lines."""
    following = iter(lines)
    return [[[next(following) for _ in ring] for ring in part] for part in shape]


def _at_precision(vertex: Vertex, domain: CoordType) -> tuple[float | None, ...]:
    """East, north and height as the rules judge them. An absent axis is None."""
    result: list[float | None] = [None, None, None]
    for number, value in enumerate(vertex[:3]):
        if math.isfinite(value):
            result[number] = _rounded(value, number, domain)
    return tuple(result)


def _rounded(value: float, axis: int, domain: CoordType) -> float:
    if axis >= len(domain.axes) or domain.axes[axis].min is None:
        return value
    return float(format_number(value, domain.axes[axis].decimals))


@dataclass(frozen=True)
class WithoutRepeats(NewShape):
    """Removes each vertex that repeats the one before it. One with another height stays: that is a value of its own."""

    domain: CoordType = field(compare=False, repr=False)

    def apply(self, shape: Shape, to_lv95: ToLv95 | None = None) -> Shape | None:
        old = lines_of(shape)
        new = [self._line(line) for line in old]
        if list(map(len, new)) == list(map(len, old)):
            return None
        return with_lines(shape, new)

    def _line(self, line: Line) -> Line:
        kept = line[:1]
        for vertex in line[1:]:
            if not self._repeats(vertex, kept[-1]):
                kept.append(vertex)
        # If all vertices are one, the line's other end is missing, and nothing here can supply it.
        return kept if len(kept) > 1 else line

    def _repeats(self, vertex: Vertex, previous: Vertex) -> bool:
        is_arc = len(vertex) > 3
        if is_arc:
            return False
        if vertex == previous:
            return True
        return _at_precision(vertex, self.domain) == _at_precision(previous, self.domain)

    def describe(self, old: Shape, new: Shape) -> tuple[str, str, Text]:
        repeated = []
        for line, shortened in zip(lines_of(old), lines_of(new), strict=True):
            if len(shortened) < len(line):
                repeated += [(first, second) for first, second in pairwise(line) if self._repeats(second, first)]
        kept, removed = (spelled(*vertex[:3]) for vertex in repeated[0])
        remark = Plural(
            "{count} repeated vertex was removed.", "{count} repeated vertices were removed.", count=len(repeated)
        )
        return f"{kept} {removed}", kept, remark


@dataclass(frozen=True)
class ClosedRings(NewShape):
    """Lets each ring that ends in the open return to its start by a straight."""

    domain: CoordType = field(compare=False, repr=False)

    def apply(self, shape: Shape, to_lv95: ToLv95 | None = None) -> Shape | None:
        if not all(lines_of(shape)):
            return None
        closed = [self._part(part) for part in shape]
        if list(map(len, lines_of(closed))) == list(map(len, lines_of(shape))):
            return None
        return closed

    def _part(self, rings: list[list[Line]]) -> list[list[Line]]:
        # A ring may go on in another boundary, so an end is loose only if no other line of the part ends there.
        ends: Counter[object] = Counter()
        for ring in rings:
            for line in ring:
                ends.update([self._place(line[0]), self._place(line[-1])])
        return [self._ring(ring, ends) for ring in rings]

    def _ring(self, ring: list[Line], ends: Counter[object]) -> list[Line]:
        if not ring:
            return ring
        start, end = ring[0][0], ring[-1][-1]
        is_open = ends[self._place(start)] == 1 and ends[self._place(end)] == 1
        is_chain = all(self._place(one[-1]) == self._place(other[0]) for one, other in pairwise(ring))
        corners = {self._place(vertex) for line in ring for vertex in line}
        # If it ends on one of its own vertices, it is closed already and has a tail.
        visits = [self._place(vertex) for line in ring for vertex in line[1:]]
        has_tail = self._place(start) in visits or visits.count(self._place(end)) > 1
        has_arc = any(len(vertex) > 3 for line in ring for vertex in line)
        encloses = len(corners) > 2 or has_arc
        if not (is_open and is_chain and encloses) or has_tail or len(start) > 3:
            return ring
        return [*ring[:-1], [*ring[-1], start]]

    def _place(self, vertex: Vertex) -> object:
        return _at_precision(vertex, self.domain)[:2]

    def describe(self, old: Shape, new: Shape) -> tuple[str, str, Text]:
        gaps = []
        for line, closed in zip(lines_of(old), lines_of(new), strict=True):
            if len(closed) > len(line):
                gaps.append((closed[-2], closed[-1]))
        end, start = max(gaps, key=lambda gap: math.dist(gap[0][:2], gap[1][:2]))
        remark = Plural(
            "{count} ring was closed, over a gap of {gap}.",
            "{count} rings were closed, over gaps of up to {gap}.",
            count=len(gaps),
            gap=f"{math.dist(end[:2], start[:2]):.6g}",
        )
        return f"… {spelled(*end[:3])}", f"… {spelled(*end[:3])} {spelled(*start[:3])}", remark


@dataclass(frozen=True)
class MovedIntoRange(NewShape):
    """Swaps east and north, or takes LV03 numbers to LV95, or both. Heights stay."""

    domain: CoordType = field(compare=False, repr=False)
    swap: bool
    from_lv03: bool

    def apply(self, shape: Shape, to_lv95: ToLv95) -> Shape | None:
        lines = lines_of(shape)
        points = []
        for line in lines:
            for vertex in line:
                points.append(vertex[:2])
                if len(vertex) > 3:
                    points.append(vertex[3:5])
        old = np.array(points).reshape(-1, 2)
        outside = ~self._fit(old)
        if not outside.any():
            return None
        new = self._moved(old, to_lv95)
        fits = self._fit(new)
        if not fits[outside].all():
            return None
        # The whole geometry has the mistake, unless some points are right only as they are.
        if not fits.all():
            new[~outside] = old[~outside]

        following = iter(new.tolist())
        moved_lines = []
        for line in lines:
            moved: Line = []
            for vertex in line:
                place = (*next(following), *vertex[2:3])
                moved.append((*place, *next(following), vertex[5]) if len(vertex) > 3 else place)
            moved_lines.append(moved)
        return with_lines(shape, moved_lines)

    def _moved(self, points: Floats, to_lv95: ToLv95) -> Floats:
        moved = points[:, ::-1].copy() if self.swap else points
        if not self.from_lv03:
            return moved
        moved = to_lv95(moved)
        for row in np.flatnonzero(np.isfinite(moved).all(axis=1)):
            moved[row] = [_rounded(moved[row, axis], axis, self.domain) for axis in (0, 1)]
        return moved

    def _fit(self, points: Floats) -> Bools:
        fits = np.isfinite(points).all(axis=1)
        for number, axis in enumerate(self.domain.axes[:2]):
            if axis.min is not None and axis.max is not None:
                slack = 10.0**-axis.decimals / 2
                fits &= (points[:, number] >= float(axis.min) - slack) & (points[:, number] < float(axis.max) + slack)
        return np.asarray(fits)

    def describe(self, old: Shape, new: Shape) -> tuple[str, str, Text]:
        changed = []
        for line, moved in zip(lines_of(old), lines_of(new), strict=True):
            for before, after in zip(line, moved, strict=True):
                if before[:2] != after[:2] or before[3:5] != after[3:5]:
                    changed.append((before, after))
        count = len(changed)
        if not self.from_lv03:
            remark = swapped_points(count)
        else:
            remark = Plural(
                "{count} point was transformed from LV03 to LV95, with the CHENyx06 grid.",
                "{count} points were transformed from LV03 to LV95, with the CHENyx06 grid.",
                count=count,
            )
        before, after = changed[0]
        return spelled(*before[:3]), spelled(*after[:3]), remark


def swapped_points(count: int) -> Text:
    return Plural(
        "East and north were swapped in {count} point.", "East and north were swapped in {count} points.", count=count
    )
