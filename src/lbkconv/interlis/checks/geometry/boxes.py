"""A tree of boxes that is searched a level at a time, with whole arrays.

It stands in for shapely's STRtree, which would need an object per edge, cannot keep the edges of different values
apart, and returns all pairs at once however many they are.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from lbkconv.errors import LbkconvError
from lbkconv.interlis.checks.geometry.edges import Edges
from lbkconv.interlis.checks.geometry.faults import spelled
from lbkconv.interlis.dataset.arcs import Points, cross, dot
from lbkconv.interlis.dataset.arrays import Bools, Floats, Ints
from lbkconv.text import Text

_CHUNK = 16_384
_CROWDED = 30
"""Comparisons per edge, beyond which upright boxes are evidently a poor fit."""
_MOST_PER_ITEM, _MOST_ANYWAY = 250, 20_000_000
"""The limit on comparisons. Real data need about 15 per edge."""
_COST_OF_ARCS = 12
"""Intersecting an arc with another edge takes as long as this many comparisons of boxes."""

Strips = tuple[Points, Points, Floats, Floats]
"""Slanted boxes: the centre, the direction, and half the length and width."""


class TooEntangledError(LbkconvError):
    """A geometry would take a time that grows with the square of its size."""


class BoxTree:
    """Boxes as `Edges.boxes` gives them, neighbours close together. Node n has the children 2n and 2n + 1."""

    def __init__(self, boxes: Floats, owner: Ints) -> None:
        """`owner` ascends. It acts as a third axis."""
        self.size, self.queries, self.work = len(owner), 0, 0
        self.levels = [np.vstack([boxes, owner, -owner])]
        while (count := self.levels[-1].shape[1]) > 1:
            if count % 2:
                self.levels[-1] = np.hstack([self.levels[-1], np.full((6, 1), np.inf)])
            self.levels.append(np.minimum(self.levels[-1][:, ::2], self.levels[-1][:, 1::2]))

    def hits(self, boxes: Floats, owner: Ints, answered: Bools | None = None) -> Iterator[tuple[Ints, Ints]]:
        """In chunks, the pairs of a given box and one in the tree that meet and have the same owner.

        Between chunks, the caller may mark boxes as `answered`.
        """
        wanted = np.vstack([boxes, owner, -owner])
        self.queries += len(owner)
        asked = np.arange(wanted.shape[1] if self.size else 0)
        stack = _chunks(len(self.levels) - 1, asked, np.zeros_like(asked))
        while stack:
            level, query, node = stack.pop()
            self._spend(len(node), boxes[:2, query[0]])
            kept = _meet(wanted, query, self.levels[level], node, owners=True)
            if answered is not None:
                kept &= ~answered[query]
            query, node = query[kept], node[kept]
            if not level:
                yield query, node
            elif 2 * len(node) > _CHUNK:
                # Split by branch, not by query, so that every query gets its first answers early.
                stack += [(level - 1, query, 2 * node), (level - 1, query, 2 * node + 1)]
            else:
                stack += _chunks(level - 1, np.repeat(query, 2), (2 * node[:, None] + (0, 1)).ravel())

    def _spend(self, work: int, near: Floats) -> None:
        self.work += work
        if self.work > _MOST_ANYWAY + _MOST_PER_ITEM * (self.size + min(self.queries, 4 * self.size)):
            raise TooEntangledError(
                Text(
                    "The lines near {where} lie too densely on each other to be checked: simplify or split them.",
                    where=spelled(*near.tolist()),
                )
            )


class EdgeTree(BoxTree):
    def __init__(self, edges: Edges) -> None:
        super().__init__(edges.boxes() - edges.noise, edges.owner)
        self.edges = edges
        self._open = np.ones(int(edges.owner.max(initial=0)) + 1, bool)
        self._open_before: Ints | None = None

    def settle(self, owners: Ints) -> None:
        """Spare the search further pairs among these owners, which are known to be at fault."""
        if len(owners):
            self._open[owners] = False
            self._open_before = np.append(0, np.cumsum(self._open))

    def pairs(self, *, same_owner: bool) -> Iterator[tuple[Ints, Ints]]:
        """In chunks, the pairs of edges that may touch."""
        # Any two edges lie in the two halves of exactly one node. Close neighbours come off the stack first.
        stack = []
        for level in reversed(range(len(self.levels) - 1)):
            halves = np.arange(0, self.levels[level].shape[1], 2)
            stack += _chunks(level, halves, halves + 1)
        while stack:
            level, one, other = stack.pop()
            while stack and stack[-1][0] == level and len(one) + len(stack[-1][1]) <= _CHUNK:
                _, more, others = stack.pop()
                one, other = np.concatenate([one, more]), np.concatenate([other, others])
            self._spend(len(one), self.levels[level][:2, one[0]])
            one, other = self._close(level, one, other, same_owner)
            if level:
                one, other = 2 * one[:, None] + (0, 0, 1, 1), 2 * other[:, None] + (0, 1, 0, 1)
                stack += _chunks(level - 1, one.ravel(), other.ravel())
            elif len(one):
                curved = (self.edges.sweep[one] != 0) | (self.edges.sweep[other] != 0)
                self._spend(_COST_OF_ARCS * int(curved.sum()), self.levels[0][:2, one[0]])
                yield one, other

    def _close(self, level: int, one: Ints, other: Ints, same_owner: bool) -> tuple[Ints, Ints]:
        boxes = self.levels[level]
        kept = _meet(boxes, one, boxes, other, owners=same_owner)
        one, other = one[kept], other[kept]
        if self._open_before is not None:
            kept = self._has_open(boxes[4:, one]) | self._has_open(boxes[4:, other])
            one, other = one[kept], other[kept]
        if self.work > _CROWDED * self.size + _CHUNK:
            kept = _strips_meet(_take(self._strips[level], one), _take(self._strips[level], other))
            one, other = one[kept], other[kept]
        return one, other

    def _has_open(self, owners: Floats) -> Bools:
        assert self._open_before is not None
        first, last = np.abs(owners).astype(np.int64)
        return np.asarray(self._open_before[last + 1] > self._open_before[first])

    @cached_property
    def _strips(self) -> list[Strips]:
        """These tell long slanted neighbours apart, as in a comb or a star."""
        edges = self.edges
        chord, margin = edges.end - edges.start, np.abs(edges.heights()) + 4 * edges.noise
        levels = [(edges.start + chord / 2, chord / np.abs(chord), np.abs(chord) / 2 + margin, margin)]
        while (count := len(levels[-1][0])) > 1:
            even = np.arange(0, count, 2)
            levels.append(_joined(_take(levels[-1], even), _take(levels[-1], np.minimum(even + 1, count - 1))))
        return levels


def _chunks(level: int, one: Ints, other: Ints) -> list[tuple[int, Ints, Ints]]:
    return [(level, one[at : at + _CHUNK], other[at : at + _CHUNK]) for at in range(0, len(one), _CHUNK)]


def _meet(boxes: Floats, one: Ints, others: Floats, other: Ints, *, owners: bool) -> Bools:
    result = np.ones(len(one), bool)
    for low, high in ((0, 2), (1, 3), (4, 5))[: 2 + owners]:
        result &= (boxes[low][one] <= -others[high][other]) & (others[low][other] <= -boxes[high][one])
    return result


def _take(strips: Strips, chosen: Ints) -> Strips:
    return strips[0][chosen], strips[1][chosen], strips[2][chosen], strips[3][chosen]


def _reach(strips: Strips, axis: Points) -> Floats:
    """Half the extent along an axis."""
    _, direction, length, width = strips
    return length * np.abs(dot(direction, axis)) + width * np.abs(cross(direction, axis))


def _strips_meet(one: Strips, other: Strips) -> Bools:
    gap = other[0] - one[0]
    apart = np.abs(cross(one[1], gap)) > one[3] + _reach(other, 1j * one[1])
    return ~(apart | (np.abs(cross(other[1], gap)) > other[3] + _reach(one, 1j * other[1])))


def _joined(one: Strips, other: Strips) -> Strips:
    direction = np.where(one[2] >= other[2], one[1], other[1])
    centre, halves = one[0], []
    for axis in (direction, 1j * direction):
        gap, first, second = dot(other[0] - one[0], axis), _reach(one, axis), _reach(other, axis)
        low, high = np.minimum(-first, gap - second), np.maximum(first, gap + second)
        centre = centre + axis * (low + high) / 2
        halves.append((high - low) / 2)
    return centre, direction, halves[0], halves[1]
