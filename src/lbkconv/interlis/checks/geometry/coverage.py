"""Whether surfaces fit together: they do not overlap, and neighbours share their segments exactly."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from lbkconv.interlis.checks.geometry.contacts import Contact, contacts
from lbkconv.interlis.checks.geometry.containment import Outlines, z_order
from lbkconv.interlis.checks.geometry.edges import Edges, changes, joined_boxes
from lbkconv.interlis.checks.geometry.faults import firsts
from lbkconv.interlis.checks.geometry.shared_arcs import slivers
from lbkconv.interlis.dataset.arrays import Bools, Ints
from lbkconv.text import Text

_COVERED = Text("One covers the other, wholly or in part.")
_SLIVER = Text("They give their common arc through different mid points, and so overlap: write the same one in both.")


def clashes(outlines: Edges, tolerance: float, unit: float) -> Iterator[Contact]:
    """`outlines` have their owner to the left. Each clash names an owner that none before it named."""
    if not len(outlines):
        return
    # Number the owners so that neighbours on the ground are neighbours in the tree.
    order = np.argsort(z_order(joined_boxes(outlines.boxes(), outlines.owner, int(outlines.owner.max()) + 1)))
    rank = np.argsort(order)[outlines.owner]
    names, blamed = order.tolist(), set[int]()
    for clash in _clashes(outlines.owned_by(rank)[np.argsort(rank, kind="stable")], tolerance, unit):
        one, other = sorted((names[clash.one], names[clash.other]))
        if not blamed.issuperset((one, other)):
            blamed.update((one, other))
            yield Contact(one, other, clash.position, clash.problem)


def _clashes(edges: Edges, tolerance: float, unit: float) -> Iterator[Contact]:
    segment = _segments(edges, unit)
    side = 2 * segment + (edges.start > edges.end)
    leader = np.full(2 * len(edges), len(edges))
    np.minimum.at(leader, side, np.arange(len(edges)))
    doubled = np.flatnonzero(edges.owner[leader[side]] != edges.owner)
    for at in doubled[firsts(edges.owner[doubled])].tolist():
        yield Contact(int(edges.owner[leader[side[at]]]), int(edges.owner[at]), complex(edges.start[at]), _COVERED)
    crossed = np.zeros(int(edges.owner[-1]) + 1, bool)
    for contact in contacts(edges[np.sort(firsts(segment))], tolerance):
        crossed[contact.one] = crossed[contact.other] = True
        yield contact
    # Two owners that are both at fault need not be compared again, and in a heap of them that would take long.
    tested, clear, group = telling(edges) & (np.bincount(segment)[segment] == 1), ~crossed[edges.owner], crossed * 0
    yield from covered(edges[tested & clear], edges, group)
    yield from covered(edges[tested & ~clear], edges[clear], group)
    for sliver in slivers(edges, unit):
        if sliver.overlaps:
            yield Contact(sliver.one, sliver.other, sliver.position, _SLIVER)


def _segments(edges: Edges, unit: float) -> Ints:
    """A number that is equal for edges with the same course, whichever point was given on an arc."""
    upward = edges.turned(edges.start > edges.end)
    heights = upward.heights()
    order = np.lexsort((heights, upward.end.imag, upward.end.real, upward.start.imag, upward.start.real))
    new = changes(upward.start[order], upward.end[order], upward.sweep[order] == 0)
    new[1:] |= np.diff(heights[order]) > unit * 0.5**0.5
    segment = np.empty_like(order)
    segment[order] = np.cumsum(new) - 1
    return segment


def telling(edges: Edges) -> Bools:
    """An edge from each stretch of boundary: inside and outside change only at a vertex that other edges have too."""
    order = np.lexsort((edges.start.imag, edges.start.real))
    node = np.empty_like(order)
    node[order] = np.cumsum(changes(edges.start[order])) - 1
    junction = np.bincount(node)[node] > 1
    follows = (edges.start == np.roll(edges.end, 1)) | (edges.end == np.roll(edges.start, 1))
    return np.asarray(junction | ~follows | changes(edges.owner))


def covered(tested: Edges, edges: Edges, group: Ints) -> Iterator[Contact]:
    """Tested edges that lie inside another owner of their group. If no edges cross, every overlap has such an edge."""
    if not len(tested) or not len(edges):
        return
    outlines, points = Outlines(edges, group), tested.at(0.5)
    edge, other = outlines.around(points, tested.owner, group[tested.owner], most=2)
    # A tolerated overlap may take in the middle of an edge, but not both its ends too.
    for share in (0.02, 0.98):
        inside = outlines.contain(other, tested[edge].at(share))
        edge, other = edge[inside], other[inside]
    for at in sorted({*firsts(tested.owner[edge]).tolist(), *firsts(other).tolist()}):
        yield Contact(int(tested.owner[edge[at]]), int(other[at]), complex(points[edge[at]]), _COVERED)
