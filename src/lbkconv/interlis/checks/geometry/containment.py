"""Which points lie inside which closed outlines."""

from __future__ import annotations

import numpy as np

from lbkconv.interlis.checks.geometry.boxes import BoxTree
from lbkconv.interlis.checks.geometry.edges import Edges, joined_boxes, point_boxes
from lbkconv.interlis.dataset.arcs import Points, cross
from lbkconv.interlis.dataset.arrays import Bools, Floats, Ints


class Outlines:
    """The edges of each owner close, in any order. Owners ascend, and `group` has a value for each."""

    def __init__(self, edges: Edges, group: Ints) -> None:
        boxes = edges.boxes()
        self.edges, self.tree = edges, BoxTree(boxes, edges.owner)
        outer = joined_boxes(boxes, edges.owner, len(group))
        self.order = np.lexsort((z_order(outer), group))
        self.outer = BoxTree(outer[:, self.order], group[self.order])

    def around(self, points: Points, own: Ints, group: Ints, most: int) -> tuple[Ints, Ints]:
        """Pairs of a point and an outline of its group around it, but for its `own`. About `most` per point."""
        found = [np.zeros((2, 0), np.int64)]
        counts, answered = np.zeros(len(points), np.int64), np.zeros(len(points), bool)
        for point, at in self.outer.hits(point_boxes(points), group, answered):
            pairs = np.array([point, self.order[at]])[:, self.order[at] != own[point]]
            found.append(pairs[:, self.contain(pairs[1], points[pairs[0]])])
            np.add.at(counts, found[-1][0], 1)
            answered[point] = counts[point] >= most
        point, outline = np.hstack(found)
        return point, outline

    def contain(self, owner: Ints, points: Points) -> Bools:
        """For each pair, whether a ray from the point to the east leaves the outline."""
        rays = point_boxes(points)
        rays[2] = -np.finfo(float).max
        crossings = np.zeros(len(points), np.int64)
        for ray, edge in self.tree.hits(rays, owner):
            np.add.at(crossings, ray[_crossed_once(self.edges[edge], points[ray])], 1)
        return np.asarray(crossings % 2 == 1)


def _crossed_once(edges: Edges, points: Points) -> Bools:
    """An arc counts as its chord, and once more for a point between the two."""
    chord = edges.end - edges.start
    side = cross(chord, points - edges.start)
    # A point on the chord is taken to lie a little further east, and by still less, further north.
    left = np.where(side != 0, side, np.where(chord.imag != 0, -chord.imag, chord.real)) > 0
    spanned = (edges.start.imag > points.imag) != (edges.end.imag > points.imag)
    between = (edges.offsets(points) * edges.sweep > 0) & (left == (edges.sweep < 0))
    return np.asarray((spanned & (left == (chord.imag > 0))) ^ between)


def z_order(boxes: Floats) -> Ints:
    """A key that sorts boxes so that neighbours stay close. Ranks, not coordinates, so outliers do no harm."""
    count = boxes.shape[1]
    key = np.zeros(count, np.int64)
    for axis in (0, 1):
        centres = boxes[axis] - boxes[axis + 2]
        bits = np.searchsorted(np.sort(centres), centres) * 0xFFFF // max(count, 1)
        for shift, mask in ((8, 0x00FF00FF), (4, 0x0F0F0F0F), (2, 0x33333333), (1, 0x55555555)):
            bits = (bits | bits << shift) & mask
        key |= bits << axis
    return key
