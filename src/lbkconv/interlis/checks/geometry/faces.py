"""The faces into which the lines of a surface cut the plane.

How a transfer splits a boundary into lines, and in which order and direction, has no meaning. So the edges are
joined afresh: each gives two sides, one in each direction, and each side is followed by the sharpest turn to the
left. That links the sides into closed walks, each with one face to its left. A walk with a positive area runs around
its face. Any other runs around a group of lines, with the face outside.

This relies on `contacts` having found nothing: the edges of an owner meet in vertices only.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from lbkconv.interlis.checks.geometry.edges import Edges, changes, joined_boxes, sorted_order
from lbkconv.interlis.dataset.arrays import Bools, Ints


class Faces(NamedTuple):
    """Closed walks with one face to their left."""

    sides: Edges
    """The edges as given, then all of them turned."""
    walk: Ints
    """For each side, the number of its walk."""
    node: Ints
    """For each side, a number for the vertex at which it starts."""
    owner: Ints
    """For each walk, the owner of its sides."""
    encloses: Bools
    """For each walk, whether it runs around its face."""
    spans: Bools
    """For each walk, whether it encloses a face whose box is that of all its owner's edges, or runs around them all."""

    def outermost(self) -> Bools:
        """For each side, whether the outside of all its owner's edges lies to its left."""
        return np.asarray((self.spans & ~self.encloses)[self.walk])

    def degrees(self) -> Ints:
        """For each side, how many sides start where it does: 1 at a loose end, more than 2 at a fork."""
        return np.bincount(self.node)[self.node]


def faces_of(edges: Edges) -> Faces:
    """Join the edges of each owner into walks. Owners are numbered from 0."""
    sides = Edges.concat([edges, edges.turned(np.ones(len(edges), bool))])
    order, node = _around_nodes(sides)

    # Each walk is led by its side with the least number.
    leader = _least_in_cycle(_successors(order, node))
    leads = leader == np.arange(len(sides))
    walk = (np.cumsum(leads) - 1)[leader]
    owner = sides.owner[leads]
    encloses = np.bincount(walk, sides.areas(sides.start[leader])) > 0

    walk_boxes = joined_boxes(np.tile(edges.boxes(), 2), walk, len(owner))
    owner_boxes = joined_boxes(walk_boxes, owner, int(owner.max(initial=0)) + 1)
    fills_box = (walk_boxes <= owner_boxes[:, owner] + edges.noise).all(axis=0)
    spans = np.asarray(fills_box & encloses)
    # A hole's tolerated overlap may stick out of the outer boundary's box, so the walk around it all is known by its
    # size. The sum of a box's four numbers is its width plus its height, negated.
    largest_first = np.lexsort((walk_boxes.sum(axis=0), encloses, owner))
    spans[largest_first[changes(owner[largest_first])]] = True
    return Faces(sides=sides, walk=walk, node=node, owner=owner, encloses=encloses, spans=spans)


def _successors(order: Ints, node: Ints) -> Ints:
    """For each side, the one that follows it: at its end, the next one clockwise from the way back."""
    first_at_node = np.flatnonzero(changes(node[order]))
    last_at_node = np.append(first_at_node[1:], len(order)) - 1
    clockwise = np.roll(order, 1)
    clockwise[first_at_node] = order[last_at_node]
    arriving = (order + len(order) // 2) % len(order)
    following = np.empty_like(order)
    following[arriving] = clockwise
    return following


def _around_nodes(sides: Edges) -> tuple[Ints, Ints]:
    """The sides ordered by their start, then counter-clockwise; and the number of each one's start."""
    order = sorted_order(sides.owner, sides.start)
    numbers = np.cumsum(changes(sides.start[order], sides.owner[order])) - 1
    node = np.empty_like(order)
    node[order] = numbers
    forks = np.flatnonzero(np.bincount(numbers)[numbers] > 2)
    if len(forks):
        # Directions are taken well away from the node, where a tolerated overlap is over.
        leaving = sides[order[forks]]
        at = numbers[forks]
        distance = np.full(len(order), np.inf)
        np.minimum.at(distance, at, 0.9 * np.abs(leaving.end - leaving.start))
        heading = np.angle(leaving.tangents()) + np.arcsin(leaving.curvatures() * distance[at] / 2)
        order[forks] = order[forks][np.lexsort((heading % (2 * np.pi), at))]
    return order, node


def _least_in_cycle(following: Ints) -> Ints:
    """For each element of a permutation, the least one in its cycle. Each round looks twice as far ahead."""
    least: Ints = np.arange(len(following))
    while True:
        further = np.minimum(least, least[following])
        if np.array_equal(further, least):
            return least
        least = further
        following = following[following]
