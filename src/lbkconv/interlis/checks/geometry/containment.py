"""Which points lie inside which closed outlines.

A point is inside if a ray from it to the east crosses the outline an odd number of times. One tree of boxes finds
the outlines that may hold a point, and another the edges that its ray may cross.
"""

from __future__ import annotations

import numpy as np

from lbkconv.interlis.checks.geometry.boxes import BoxTree
from lbkconv.interlis.checks.geometry.edges import Edges, joined_boxes, point_boxes
from lbkconv.interlis.dataset.arcs import Points, cross
from lbkconv.interlis.dataset.arrays import Bools, Floats, Ints


class Outlines:
    """The edges of each owner close, in any order. Owners ascend, and `group` has a value for each."""

    def __init__(self, edges: Edges, group: Ints) -> None:
        edge_boxes = edges.boxes()
        outline_boxes = joined_boxes(edge_boxes, edges.owner, len(group))
        self._edges = edges
        self._edge_tree = BoxTree(edge_boxes, edges.owner)
        self._order = np.lexsort((z_order(outline_boxes), group))
        self._outline_tree = BoxTree(outline_boxes[:, self._order], group[self._order])

    def around(self, points: Points, own: Ints, group: Ints, most: int) -> tuple[Ints, Ints]:
        """Pairs of a point and an outline of its group around it, but for its `own`. About `most` per point."""
        found_points = [np.zeros(0, np.int64)]
        found_outlines = [np.zeros(0, np.int64)]
        counts = np.zeros(len(points), np.int64)
        answered = np.zeros(len(points), bool)
        for point, leaf in self._outline_tree.hits(point_boxes(points), group, answered):
            outline = self._order[leaf]
            foreign = outline != own[point]
            point, outline = point[foreign], outline[foreign]
            inside = self.contain(outline, points[point])
            found_points.append(point[inside])
            found_outlines.append(outline[inside])
            np.add.at(counts, point[inside], 1)
            answered[point] = counts[point] >= most
        return np.concatenate(found_points), np.concatenate(found_outlines)

    def contain(self, owner: Ints, points: Points) -> Bools:
        """For each pair of an owner and a point, whether the point lies inside the owner's outline."""
        rays = point_boxes(points)
        rays[2] = -np.finfo(float).max  # The greatest x, negated.
        crossings = np.zeros(len(points), np.int64)
        for ray, edge in self._edge_tree.hits(rays, owner):
            crossed = _crossed_once(self._edges[edge], points[ray])
            np.add.at(crossings, ray[crossed], 1)
        return np.asarray(crossings % 2 == 1)


def _crossed_once(edges: Edges, points: Points) -> Bools:
    """Whether each point's ray crosses its edge an odd number of times.

    An arc counts as its chord, and once more for a point between the two.
    """
    chord = edges.end - edges.start
    side = cross(chord, points - edges.start)
    # A point on the chord is taken to lie a little further east, and by still less, further north.
    nudged_side = np.where(chord.imag != 0, -chord.imag, chord.real)
    left_of_chord = np.where(side != 0, side, nudged_side) > 0
    level_with_chord = (edges.start.imag > points.imag) != (edges.end.imag > points.imag)
    west_of_chord = left_of_chord == (chord.imag > 0)
    in_circle = edges.offsets(points) * edges.sweep > 0
    on_side_of_arc = left_of_chord == (edges.sweep < 0)
    return np.asarray((level_with_chord & west_of_chord) ^ (in_circle & on_side_of_arc))


def z_order(boxes: Floats) -> Ints:
    """A key that sorts boxes so that neighbours stay close. Ranks, not coordinates, so outliers do no harm."""
    count = boxes.shape[1]
    key = np.zeros(count, np.int64)
    for axis in (0, 1):
        centres = boxes[axis] - boxes[axis + 2]
        bits = np.searchsorted(np.sort(centres), centres) * 0xFFFF // max(count, 1)
        # Spread the 16 bits of the rank over every second place, so that those of the two axes interleave.
        for shift, mask in ((8, 0x00FF00FF), (4, 0x0F0F0F0F), (2, 0x33333333), (1, 0x55555555)):
            bits = (bits | bits << shift) & mask
        key |= bits << axis
    return key
