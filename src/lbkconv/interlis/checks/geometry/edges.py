"""Straights and arcs as flat arrays, which is the form in which topology is judged.

An edge is its two ends, as complex numbers, and its sweep: the angle by which it turns, positive to the left. No
centre or radius is kept, because those of a flat arc lie so far away that they would cost digits.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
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
        """The edges of the chosen rows, owned by their lines. A vertex that is given twice makes no edge."""
        points = as_points(column.xyz)
        moves_on = points != np.roll(points, 1)
        ends = np.flatnonzero(rows[column.vertex_rows()] & ~line_starts(column) & moves_on)
        end = points[ends]
        # Far below the last decimal, but above the precision of a float at these coordinates.
        noise = max(1e-4 * min(unit, 0.001), 4e-15 * np.abs(end).max(initial=0))
        edges = cls(
            start=points[ends - 1],
            end=end,
            sweep=vertex_sweeps(column)[ends],
            owner=owners(column.vertices)[ends],
            noise=noise,
        )
        if not len(column.arcs):
            return edges
        bulges = np.abs(edges.heights()) > noise
        return replace(edges, sweep=np.where(bulges, edges.sweep, 0))

    @classmethod
    def concat(cls, pieces: list[Edges]) -> Edges:
        return cls(
            start=np.concatenate([piece.start for piece in pieces]),
            end=np.concatenate([piece.end for piece in pieces]),
            sweep=np.concatenate([piece.sweep for piece in pieces]),
            owner=np.concatenate([piece.owner for piece in pieces]),
            noise=max(piece.noise for piece in pieces),
        )

    def __len__(self) -> int:
        return len(self.start)

    def __getitem__(self, chosen: Ints | Bools | slice) -> Edges:
        return Edges(self.start[chosen], self.end[chosen], self.sweep[chosen], self.owner[chosen], self.noise)

    def owned_by(self, owner: Ints) -> Edges:
        return replace(self, owner=owner)

    def backward(self) -> Bools:
        """Whether each edge runs west, or due south. Turning these gives all edges of one course the same direction."""
        return np.asarray(self.start > self.end)

    def turned(self, which: Bools) -> Edges:
        """The edges, with the chosen ones running the other way."""
        return replace(
            self,
            start=np.where(which, self.end, self.start),
            end=np.where(which, self.start, self.end),
            sweep=np.where(which, -self.sweep, self.sweep),
        )

    def at(self, share: Floats | float) -> Points:
        """The point on each edge at a share of its length, from 0 to 1."""
        return along(self.start, self.end, self.sweep, share)

    def heights(self) -> Floats:
        """How far the middle of each lies to the right of its chord."""
        return np.abs(self.end - self.start) / 2 * np.tan(self.sweep / 4)

    def curvatures(self) -> Floats:
        """One over the radius of each edge: positive for a turn to the left, and 0 for a straight."""
        return np.asarray(2 * np.sin(self.sweep / 2) / np.abs(self.end - self.start))

    def tangents(self) -> Points:
        """The direction at the start, with length 1."""
        chord = self.end - self.start
        return np.asarray(chord / np.abs(chord) * np.exp(-0.5j * self.sweep))

    def offsets(self, points: Points) -> Floats:
        """How far each point lies left of its edge's whole line or circle. Far from a circle, only the sign holds."""
        reach = points - self.start
        return cross(self.tangents(), reach) - self.curvatures() / 2 * dot(reach, reach)

    def shares(self, points: Points) -> Floats:
        """How far along each edge's line or circle a point on it lies: from 0 to 1 on the edge itself."""
        reach = points - self.start
        tangent = self.tangents()
        ahead = dot(tangent, reach)
        aside = cross(tangent, reach)
        on_straight = ahead / np.abs(self.end - self.start)
        # An arc turns by twice the angle between its tangent and its chord.
        on_arc = 2 * np.arctan2(np.abs(aside), ahead) / np.abs(self.sweep)
        return np.where(self.sweep == 0, on_straight, on_arc)

    def areas(self, origins: Points) -> Floats:
        """Each edge's part of an area. Summed over a closed walk with one origin, they give the area to its left."""
        doubled = cross(self.start - origins, self.end - origins)
        curved = np.flatnonzero(self.sweep)
        arcs = self[curved]
        doubled[curved] += (arcs.sweep - np.sin(arcs.sweep)) / arcs.curvatures() ** 2
        return doubled / 2

    def boxes(self) -> Floats:
        """One column per edge: its least x and y, and its greatest x and y negated. So `minimum` joins boxes."""
        boxes = np.minimum(point_boxes(self.start), point_boxes(self.end))
        curved = np.flatnonzero(self.sweep)
        if len(curved):
            arcs = self[curved]
            heading = np.angle(arcs.tangents())
            # An arc reaches beyond its ends where it heads due east, north, west or south.
            for quarter in range(4):
                turn = (quarter * np.pi / 2 - heading) * np.sign(arcs.sweep) % (2 * np.pi)
                share = turn / np.abs(arcs.sweep)
                share[share > 1 - 1e-9] = 0  # The arc ends before it gets there.
                boxes[:, curved] = np.minimum(boxes[:, curved], point_boxes(arcs.at(share)))
        return boxes


def point_boxes(points: Points) -> Floats:
    """The box of each point, in the form of `Edges.boxes`."""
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


def sorted_order(*keys: Any) -> Ints:
    """The order by the first key, then by the next, and so on. Points sort by x, then y.

    Unlike `np.lexsort` on x and y, this gains from the long runs in which the vertices of a line are sorted already.
    """
    order = np.argsort(keys[-1], kind="stable")
    for key in reversed(keys[:-1]):
        order = order[np.argsort(key[order], kind="stable")]
    return order


def batches(owner: Ints) -> Iterator[slice]:
    """Slices that keep each owner's edges together, so that memory stays small."""
    starts = sorted(set(np.searchsorted(owner, owner[::_BATCH]).tolist()))
    for start, end in pairwise([*starts, len(owner)]):
        yield slice(start, end)
