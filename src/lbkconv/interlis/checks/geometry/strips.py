"""Slanted boxes, which fit long slanted edges much better than upright ones do."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from lbkconv.interlis.checks.geometry.edges import Edges
from lbkconv.interlis.dataset.arcs import Points, cross, dot
from lbkconv.interlis.dataset.arrays import Bools, Floats, Ints


class Strips(NamedTuple):
    centre: Points
    direction: Points
    """The direction of the long side, with length 1."""
    half_length: Floats
    half_width: Floats

    @classmethod
    def around(cls, edges: Edges) -> Strips:
        """A strip along the chord of each edge, wide enough for its bulge."""
        chord = edges.end - edges.start
        margin = np.abs(edges.heights()) + 4 * edges.noise
        return cls(
            centre=edges.start + chord / 2,
            direction=chord / np.abs(chord),
            half_length=np.abs(chord) / 2 + margin,
            half_width=margin,
        )

    def take(self, chosen: Ints) -> Strips:
        return Strips(self.centre[chosen], self.direction[chosen], self.half_length[chosen], self.half_width[chosen])

    def reach(self, axis: Points) -> Floats:
        """Half the extent of each strip along an axis."""
        by_length = self.half_length * np.abs(dot(self.direction, axis))
        by_width = self.half_width * np.abs(cross(self.direction, axis))
        return by_length + by_width

    def meet(self, other: Strips) -> Bools:
        """For each pair, whether the strips may touch: neither lies wholly beside the other."""
        return ~(self._passes(other) | other._passes(self))

    def _passes(self, other: Strips) -> Bools:
        sideways = np.abs(cross(self.direction, other.centre - self.centre))
        return np.asarray(sideways > self.half_width + other.reach(1j * self.direction))

    def joined_in_twos(self) -> Strips:
        """A strip around each two neighbours, in the direction of the longer. An odd last one is paired with itself."""
        count = len(self.centre)
        even = np.arange(0, count, 2)
        one = self.take(even)
        other = self.take(np.minimum(even + 1, count - 1))
        direction = np.where(one.half_length >= other.half_length, one.direction, other.direction)
        centre = one.centre
        half_extents = []
        for axis in (direction, 1j * direction):
            gap = dot(other.centre - one.centre, axis)
            one_reach = one.reach(axis)
            other_reach = other.reach(axis)
            low = np.minimum(-one_reach, gap - other_reach)
            high = np.maximum(one_reach, gap + other_reach)
            centre = centre + axis * (low + high) / 2
            half_extents.append((high - low) / 2)
        half_length, half_width = half_extents
        return Strips(centre, direction, half_length, half_width)
