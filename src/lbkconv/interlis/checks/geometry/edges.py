"""Straights and arcs as flat arrays, which is the form in which topology is judged."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from lbkconv.interlis.dataset.arcs import Points, along, as_points, cross, dot, line_starts, vertex_sweeps
from lbkconv.interlis.dataset.arrays import Bools, Floats, Ints, owners
from lbkconv.interlis.dataset.geometry import GeometryColumn

_BATCH = 50_000


@dataclass(frozen=True, eq=False)
class Edges:
    start: Points
    end: Points
    sweep: Floats
    """0 for a straight."""
    owner: Ints
    """The line, ring, part or row that each belongs to, as the caller needs it."""
    noise: float
    """A distance that arithmetic on arcs cannot tell from 0."""

    @classmethod
    def of(cls, column: GeometryColumn, rows: Bools, unit: float) -> Edges:
        """The edges of the chosen rows, owned by their lines."""
        points = as_points(column.xyz)
        ends = np.flatnonzero(rows[column.vertex_rows()] & ~line_starts(column) & (points != np.roll(points, 1)))
        start, end, sweep = points[ends - 1], points[ends], vertex_sweeps(column)[ends]
        noise = max(1e-4 * min(unit, 0.001), 4e-15 * np.abs(end).max(initial=0))
        edges = cls(start, end, sweep, owners(column.vertices)[ends], noise)
        return replace(edges, sweep=np.where(np.abs(edges.heights()) > noise, sweep, 0)) if len(column.arcs) else edges

    @classmethod
    def concat(cls, pieces: list[Edges]) -> Edges:
        columns: list[Any] = [
            np.concatenate([getattr(piece, name) for piece in pieces]) for name in ("start", "end", "sweep", "owner")
        ]
        return cls(columns[0], columns[1], columns[2], columns[3], max(piece.noise for piece in pieces))

    def __len__(self) -> int:
        return len(self.start)

    def __getitem__(self, chosen: Ints | Bools | slice) -> Edges:
        return Edges(self.start[chosen], self.end[chosen], self.sweep[chosen], self.owner[chosen], self.noise)

    def owned_by(self, owner: Ints) -> Edges:
        return replace(self, owner=owner)

    def turned(self, which: Bools) -> Edges:
        start, end = np.where(which, self.end, self.start), np.where(which, self.start, self.end)
        return Edges(start, end, np.where(which, -self.sweep, self.sweep), self.owner, self.noise)

    def at(self, share: Floats | float) -> Points:
        return along(self.start, self.end, self.sweep, share)

    def heights(self) -> Floats:
        """How far the middle of each lies to the right of its chord."""
        return np.abs(self.end - self.start) / 2 * np.tan(self.sweep / 4)

    def curvatures(self) -> Floats:
        return np.asarray(2 * np.sin(self.sweep / 2) / np.abs(self.end - self.start))

    def tangents(self) -> Points:
        """The direction at the start, with length 1."""
        chord = self.end - self.start
        return np.asarray(chord / np.abs(chord) * np.exp(-0.5j * self.sweep))

    def offsets(self, points: Points) -> Floats:
        """Positive left of each edge's whole line or circle, and close to it, the distance."""
        reach = points - self.start
        return cross(self.tangents(), reach) - self.curvatures() / 2 * dot(reach, reach)

    def shares(self, points: Points) -> Floats:
        """How far along each edge's line or circle a point on it lies: from 0 to 1 on the edge itself."""
        reach, tangent = points - self.start, self.tangents()
        ahead, aside = dot(tangent, reach), cross(tangent, reach)
        turned = 2 * np.arctan2(np.abs(aside), ahead) / np.abs(self.sweep)
        return np.where(self.sweep == 0, ahead / np.abs(self.end - self.start), turned)

    def areas(self, origins: Points) -> Floats:
        """Summed over a closed walk with one origin, these give the area to its left."""
        bulges = np.where(self.sweep == 0, 0, (self.sweep - np.sin(self.sweep)) / self.curvatures() ** 2)
        return (cross(self.start - origins, self.end - origins) + bulges) / 2

    def boxes(self) -> Floats:
        """One column per edge: its least x and y, and its greatest x and y negated. So `minimum` joins boxes."""
        boxes = np.minimum(point_boxes(self.start), point_boxes(self.end))
        curved = np.flatnonzero(self.sweep)
        if len(curved):
            arcs = self[curved]
            heading = np.angle(arcs.tangents())
            for quarter in range(4):
                share = (quarter * np.pi / 2 - heading) * np.sign(arcs.sweep) % (2 * np.pi) / np.abs(arcs.sweep)
                share[share > 1 - 1e-9] = 0
                boxes[:, curved] = np.minimum(boxes[:, curved], point_boxes(arcs.at(share)))
        return boxes


def point_boxes(points: Points) -> Floats:
    return np.array([points.real, points.imag, -points.real, -points.imag])


def joined_boxes(boxes: Floats, groups: Ints, count: int) -> Floats:
    """The box of each group. That of an empty group meets no other."""
    result = np.full((4, count), np.inf)
    for side in range(4):
        np.minimum.at(result[side], groups, boxes[side])
    return result


def changes(*keys: Any) -> Bools:
    """Where a run of equal keys starts."""
    result = np.zeros(len(keys[0]), bool)
    result[:1] = True
    for key in keys:
        result[1:] |= key[1:] != key[:-1]
    return result


def batches(owner: Ints) -> Iterator[slice]:
    """Slices that keep each owner's edges together, so that memory stays small."""
    bounds = list(dict.fromkeys(np.searchsorted(owner, owner[::_BATCH]).tolist()))
    return map(slice, bounds, [*bounds[1:], len(owner)])
