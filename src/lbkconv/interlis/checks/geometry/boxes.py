"""A tree of boxes that is searched a level at a time, with whole arrays.

It stands in for shapely's STRtree, which would need an object per edge, cannot keep the edges of different values
apart, and returns all pairs at once however many they are.

The leaves are the boxes in the order given, and each level above joins two neighbours. That relies on the order
keeping close things together, as the edges of a line are. A box has six numbers: its least x and y, its greatest x
and y negated, its least owner, and its greatest owner negated. A search holds a stack of chunks of candidate pairs.
It drops the pairs whose boxes do not meet, and replaces the others by the pairs of their children.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from lbkconv.errors import LbkconvError
from lbkconv.interlis.checks.geometry.edges import Edges
from lbkconv.interlis.checks.geometry.faults import spelled
from lbkconv.interlis.checks.geometry.strips import Strips
from lbkconv.interlis.dataset.arrays import Bools, Floats, Ints
from lbkconv.text import Text

_CHUNK = 16_384
_CROWDED = 30
"""Comparisons per edge, beyond which upright boxes are evidently a poor fit."""
_MOST_PER_ITEM = 250
"""The limit on comparisons per box. Real data need about 15."""
_MOST_ANYWAY = 20_000_000
"""The comparisons that are allowed on top of that."""
_COST_OF_ARCS = 12
"""Intersecting an arc with another edge takes as long as this many comparisons of boxes."""

_PLANE = ((0, 2), (1, 3))
_PLANE_AND_OWNER = (*_PLANE, (4, 5))
"""For each axis, the rows of a box that hold its least value and its negated greatest."""


class TooEntangledError(LbkconvError):
    """A geometry would take a time that grows with the square of its size."""


class BoxTree:
    """Boxes as `Edges.boxes` gives them, neighbours close together. Node n has the children 2n and 2n + 1."""

    def __init__(self, boxes: Floats, owner: Ints) -> None:
        """`owner` must ascend. It acts as a third axis."""
        self.size = len(owner)
        self.queries = 0
        self.work = 0
        self.levels: list[Floats] = []
        level = np.vstack([boxes, owner, -owner])
        while level.shape[1] > 1:
            if level.shape[1] % 2:
                empty_box = np.full((6, 1), np.inf)
                level = np.hstack([level, empty_box])
            self.levels.append(level)
            level = np.minimum(level[:, ::2], level[:, 1::2])
        self.levels.append(level)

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
            if level == 0:
                yield query, node
            elif 2 * len(node) > _CHUNK:
                # Split by branch, not by query, so that every query gets its first answers early.
                stack += [(level - 1, query, 2 * node), (level - 1, query, 2 * node + 1)]
            else:
                children = 2 * node[:, None] + (0, 1)
                stack += _chunks(level - 1, np.repeat(query, 2), children.ravel())

    def _spend(self, work: int, near: Floats) -> None:
        """Count comparisons, and give up beyond the limit. `near` is a point for the message."""
        self.work += work
        items = self.size + min(self.queries, 4 * self.size)
        if self.work > _MOST_ANYWAY + _MOST_PER_ITEM * items:
            raise TooEntangledError(
                Text(
                    "The lines near {where} lie too densely on each other to be checked: simplify or split them.",
                    where=spelled(*near.tolist()),
                )
            )


class EdgeTree(BoxTree):
    """A tree that finds the close pairs among its own edges. An owner is "open" until it is known to be at fault."""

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
        turns = _turns_before(self.edges)
        for level in reversed(range(len(self.levels) - 1)):
            halves = np.arange(0, self.levels[level].shape[1], 2)
            first_edge = np.minimum(halves << level, self.size - 1)
            last_edge = np.minimum((halves + 2) << level, self.size) - 1
            # Edges that run on in one direction cannot meet again, and most short stretches of a line do.
            halves = halves[turns[first_edge] != turns[last_edge]]
            stack += _chunks(level, halves, halves + 1)
        while stack:
            level, one, other = stack.pop()
            # Small chunks of one level are joined, because each call of numpy has a fixed cost.
            while stack and stack[-1][0] == level and len(one) + len(stack[-1][1]) <= _CHUNK:
                _, more_ones, more_others = stack.pop()
                one = np.concatenate([one, more_ones])
                other = np.concatenate([other, more_others])
            self._spend(len(one), self.levels[level][:2, one[0]])
            one, other = self._close(level, one, other, same_owner)
            if level > 0:
                # Each child of the one node is paired with each child of the other.
                one = 2 * one[:, None] + (0, 0, 1, 1)
                other = 2 * other[:, None] + (0, 1, 0, 1)
                stack += _chunks(level - 1, one.ravel(), other.ravel())
            elif len(one):
                curved = (self.edges.sweep[one] != 0) | (self.edges.sweep[other] != 0)
                self._spend(_COST_OF_ARCS * int(curved.sum()), self.levels[0][:2, one[0]])
                yield one, other

    def _close(self, level: int, one: Ints, other: Ints, same_owner: bool) -> tuple[Ints, Ints]:
        """Keep the pairs of nodes that may touch, and that hold an open owner."""
        boxes = self.levels[level]
        kept = _meet(boxes, one, boxes, other, owners=same_owner)
        one, other = one[kept], other[kept]
        if self._open_before is not None:
            kept = self._has_open(boxes[4:, one]) | self._has_open(boxes[4:, other])
            one, other = one[kept], other[kept]
        if self.work > _CROWDED * self.size + _CHUNK:
            strips = self._strips[level]
            kept = strips.take(one).meet(strips.take(other))
            one, other = one[kept], other[kept]
        return one, other

    def _has_open(self, owners: Floats) -> Bools:
        """For each node, given its first and negated last owner, whether one in that range is open."""
        assert self._open_before is not None
        first, last = np.abs(owners).astype(np.int64)
        return np.asarray(self._open_before[last + 1] > self._open_before[first])

    @cached_property
    def _strips(self) -> list[Strips]:
        """For each level, slanted boxes. They tell long slanted neighbours apart, as in a comb or a star."""
        levels = [Strips.around(self.edges)]
        while len(levels[-1].centre) > 1:
            levels.append(levels[-1].joined_in_twos())
        return levels


def _turns_before(edges: Edges) -> Ints:
    """For each edge, how many up to it do not go on from their predecessor, straight and into the same quadrant."""
    step = edges.end - edges.start
    east, north = np.sign(step.real), np.sign(step.imag)
    straight = edges.sweep == 0
    goes_on = (edges.start[1:] == edges.end[:-1]) & straight[1:] & straight[:-1]
    goes_on &= (east[1:] == east[:-1]) & (north[1:] == north[:-1])
    return np.append(0, np.cumsum(~goes_on))


def _chunks(level: int, one: Ints, other: Ints) -> list[tuple[int, Ints, Ints]]:
    return [(level, one[at : at + _CHUNK], other[at : at + _CHUNK]) for at in range(0, len(one), _CHUNK)]


def _meet(boxes: Floats, one: Ints, others: Floats, other: Ints, *, owners: bool) -> Bools:
    """For each pair of a box in `boxes` and one in `others`, whether they overlap on every axis."""
    result = np.ones(len(one), bool)
    for low, high in _PLANE_AND_OWNER if owners else _PLANE:
        result &= boxes[low].take(one) <= -others[high].take(other)
        result &= others[low].take(other) <= -boxes[high].take(one)
    return result
