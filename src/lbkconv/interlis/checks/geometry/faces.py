"""The faces into which the lines of a surface cut the plane.

How a transfer splits a boundary into lines, and in which order and direction, has no meaning. So the edges are
joined afresh: each gives two sides, and each side is followed by the sharpest turn to the left.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from lbkconv.interlis.checks.geometry.edges import Edges, changes, joined_boxes
from lbkconv.interlis.dataset.arrays import Bools, Ints


class Faces(NamedTuple):
    """Closed walks with one face to their left."""

    sides: Edges
    """The edges as given, then all of them turned."""
    walk: Ints
    """Per side."""
    node: Ints
    """Per side, a number for its start."""
    owner: Ints
    """Per walk, like all that follows."""
    encloses: Bools
    """It runs around its face. The others run around a group of lines, with the face outside."""
    spans: Bools
    """It encloses a face whose box is that of all its owner's edges, or it runs around the outside of them all."""


def faces_of(edges: Edges) -> Faces:
    """The edges of an owner, numbered from 0, must meet in vertices only."""
    count = len(edges)
    sides = Edges.concat([edges, edges.turned(np.ones(count, bool))])
    order, node = _around_nodes(sides)
    first = np.flatnonzero(changes(node[order]))
    before = np.roll(order, 1)
    before[first] = order[np.append(first[1:], len(order)) - 1]
    following = np.empty_like(order)
    following[(order + count) % (2 * count)] = before

    least = _least_in_cycle(following)
    leads = least == np.arange(len(least))
    walk, owner = (np.cumsum(leads) - 1)[least], sides.owner[leads]
    boxes = joined_boxes(np.tile(edges.boxes(), 2), walk, len(owner))
    whole = joined_boxes(boxes, owner, int(owner.max(initial=0)) + 1)
    spans = np.asarray((boxes <= whole[:, owner] + edges.noise).all(axis=0))
    encloses = np.bincount(walk, sides.areas(sides.start[least])) > 0
    # A hole's tolerated overlap may stick out of the outer boundary's box, so that one is known by its size.
    by_size = np.lexsort((boxes.sum(axis=0), encloses, owner))
    spans &= encloses
    spans[by_size[changes(owner[by_size])]] = True
    return Faces(sides, walk, node, owner, encloses, spans)


def _around_nodes(sides: Edges) -> tuple[Ints, Ints]:
    """The sides ordered by their start, then counter-clockwise; and the number of each one's start."""
    order = np.lexsort((sides.start.imag, sides.start.real, sides.owner))
    numbers = np.cumsum(changes(sides.start[order], sides.owner[order])) - 1
    node = np.empty_like(order)
    node[order] = numbers
    forks = np.flatnonzero(np.bincount(numbers)[numbers] > 2)
    if len(forks):
        # Directions are taken well away from the node, where a tolerated overlap is over.
        leaving, at = sides[order[forks]], numbers[forks]
        distance = np.full(len(order), np.inf)
        np.minimum.at(distance, at, 0.9 * np.abs(leaving.end - leaving.start))
        heading = np.angle(leaving.tangents()) + np.arcsin(leaving.curvatures() * distance[at] / 2)
        order[forks] = order[forks][np.lexsort((heading % (2 * np.pi), at))]
    return order, node


def _least_in_cycle(following: Ints) -> Ints:
    """For a permutation, by jumps that double in length."""
    least: Ints = np.arange(len(following))
    while not np.array_equal(least, further := np.minimum(least, least[following])):
        least, following = further, following[following]
    return least
