"""Whether surfaces fit together: they do not overlap, and neighbours share their segments exactly.

No polygons are built. Every edge has its surface to its left, so two surfaces clash in one of four ways:

1. They lie on the same side of a common segment.
2. Two of their segments meet other than in a common vertex.
3. An edge of one lies inside the other. One edge from each stretch of boundary is enough to tell.
4. They overlap by a sliver, because they give a common arc through different mid points.

This relies on each surface being sound by itself, which `surfaces` sees to.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from lbkconv.interlis.checks.geometry.contacts import Contact, contacts
from lbkconv.interlis.checks.geometry.containment import Outlines, z_order
from lbkconv.interlis.checks.geometry.edges import Edges, changes, joined_boxes, sorted_order
from lbkconv.interlis.checks.geometry.faults import firsts, firsts_of_either
from lbkconv.interlis.checks.geometry.shared_arcs import slivers
from lbkconv.interlis.dataset.arrays import Bools, Ints
from lbkconv.text import Text

_COVERED = Text("One covers the other, wholly or in part.")
_SLIVER = Text("They give their common arc through different mid points, and so overlap: write the same one in both.")


def clashes(outlines: Edges, tolerance: float, unit: float) -> Iterator[Contact]:
    """Yield clashes, each with an owner that none before it named. `outlines` have their owner to the left."""
    if not len(outlines):
        return
    # Number the owners afresh, so that neighbours on the ground are neighbours in the tree.
    boxes = joined_boxes(outlines.boxes(), outlines.owner, int(outlines.owner.max()) + 1)
    order = np.argsort(z_order(boxes))
    rank = np.argsort(order)[outlines.owner]
    renumbered = outlines.owned_by(rank)[np.argsort(rank, kind="stable")]
    owner_of_rank = order.tolist()
    blamed: set[int] = set()
    for clash in _clashes(renumbered, tolerance, unit):
        one, other = sorted((owner_of_rank[clash.one], owner_of_rank[clash.other]))
        if one not in blamed or other not in blamed:
            blamed.update((one, other))
            yield Contact(one, other, clash.position, clash.problem)


def _clashes(edges: Edges, tolerance: float, unit: float) -> Iterator[Contact]:
    segment = _segment_numbers(edges, unit)
    yield from _on_same_side(edges, segment)

    owner_count = int(edges.owner[-1]) + 1
    crossed = np.zeros(owner_count, bool)
    one_per_segment = edges[np.sort(firsts(segment))]
    for contact in contacts(one_per_segment, tolerance):
        crossed[contact.one] = True
        crossed[contact.other] = True
        yield contact

    unshared = np.bincount(segment)[segment] == 1
    tested = one_per_stretch(edges) & unshared
    clear = ~crossed[edges.owner]
    one_group = np.zeros(owner_count, np.int64)
    yield from covered(edges[tested & clear], edges, one_group)
    # Two owners that are both at fault need not be compared again, and in a heap of them that would take long.
    yield from covered(edges[tested & ~clear], edges[clear], one_group)

    for sliver in slivers(edges, unit):
        if sliver.overlaps:
            yield Contact(sliver.one, sliver.other, sliver.position, _SLIVER)


def _on_same_side(edges: Edges, segment: Ints) -> Iterator[Contact]:
    """Yield a clash for each owner that lies on a side of a segment which an earlier owner has taken."""
    side = np.where(edges.backward(), 2 * segment + 1, 2 * segment)
    first_edge_of_side = np.full(2 * len(edges), len(edges))
    np.minimum.at(first_edge_of_side, side, np.arange(len(edges)))
    first_owner = edges.owner[first_edge_of_side[side]]
    doubled = np.flatnonzero(first_owner != edges.owner)
    for at in doubled[firsts(edges.owner[doubled])].tolist():
        yield Contact(int(first_owner[at]), int(edges.owner[at]), complex(edges.start[at]), _COVERED)


def _segment_numbers(edges: Edges, unit: float) -> Ints:
    """For each edge, a number that it shares with those of the same course, whichever point was given on an arc."""
    forward = edges.turned(edges.backward())
    heights = forward.heights()
    order = sorted_order(forward.start, forward.end, heights)
    is_new = changes(forward.start[order], forward.end[order], forward.sweep[order] == 0)
    # Rounding moves a point by half the diagonal of a unit square at most.
    is_new[1:] |= np.diff(heights[order]) > unit * 0.5**0.5
    segment = np.empty_like(order)
    segment[order] = np.cumsum(is_new) - 1
    return segment


def one_per_stretch(edges: Edges) -> Bools:
    """Select an edge from each stretch of boundary. Inside and outside change only at a vertex that others have too."""
    order = sorted_order(edges.start)
    node = np.empty_like(order)
    node[order] = np.cumsum(changes(edges.start[order])) - 1
    junction = np.bincount(node)[node] > 1
    follows = (edges.start == np.roll(edges.end, 1)) | (edges.end == np.roll(edges.start, 1))
    return np.asarray(junction | ~follows | changes(edges.owner))


def covered(tested: Edges, edges: Edges, group: Ints) -> Iterator[Contact]:
    """Yield the tested edges that lie inside another owner of their group. `group` has a number for each owner.

    If no edges cross, every overlap has such an edge.
    """
    if not len(tested) or not len(edges):
        return
    outlines = Outlines(edges, group)
    middles = tested.at(0.5)
    edge, other = outlines.around(middles, own=tested.owner, group=group[tested.owner], most=2)
    # A tolerated overlap may take in the middle of an edge, but not both its ends too.
    for share in (0.02, 0.98):
        inside = outlines.contain(other, tested[edge].at(share))
        edge, other = edge[inside], other[inside]
    one = tested.owner[edge]
    for at in firsts_of_either(one, other):
        yield Contact(int(one[at]), int(other[at]), complex(middles[edge[at]]), _COVERED)
