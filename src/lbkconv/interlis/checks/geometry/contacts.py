"""Where two edges meet other than in a common vertex.

A tree of boxes gives the pairs of edges that lie close to each other, many at a time. Each pair is first judged as
two straights, by the side of one edge on which the ends of the other lie. Pairs with an arc are then judged again,
as circles: arcs are never replaced by short straights, which would make up contacts and hide others.

Points are complex numbers. A "share" is a place along an edge, from 0 at its start to 1 at its end. The formulas
divide by zero for parallels and take roots of negative numbers for circles that miss each other. That gives NaN,
which fails every comparison, so callers silence numpy's warnings.
"""

from __future__ import annotations

from collections.abc import Iterator
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from lbkconv.interlis.checks.geometry.boxes import EdgeTree
from lbkconv.interlis.checks.geometry.edges import Edges, changes
from lbkconv.interlis.checks.geometry.faults import firsts_of_either
from lbkconv.interlis.dataset.arcs import Points, cross, dot
from lbkconv.interlis.dataset.arrays import Bools, Floats, Ints
from lbkconv.text import Text


class ContactKind(IntEnum):
    NONE = 0
    CROSSING = 1
    OVERLAP = 2
    TOUCH = 3
    REPEAT = 4


_PROBLEMS = {
    ContactKind.CROSSING: Text("Two segments cross."),
    ContactKind.TOUCH: Text("A vertex lies on a segment that has no vertex there."),
    ContactKind.REPEAT: Text("The same segment is used twice."),
}


class Contact(NamedTuple):
    one: int
    other: int
    """The owners of the two edges."""
    position: complex
    problem: Text


class _Verdicts(NamedTuple):
    """For each pair of edges: how they meet, where, and the height of an overlap."""

    kind: Ints
    position: Points
    height: Floats

    def mark(self, kind: ContactKind, pairs: Bools, positions: Points) -> None:
        """Give the chosen pairs this verdict, in place of any earlier one."""
        self.kind[pairs] = kind
        self.position[pairs] = positions[pairs]


def contacts(edges: Edges, tolerance: float, lines: Ints | None = None) -> Iterator[Contact]:
    """Yield at least one contact for each owner that has any. The owners of the edges must ascend.

    `tolerance` is the height up to which an arc may overlap an edge with which it shares a vertex.
    `lines` gives the line of each edge. With it, every owner is judged by itself, and as in ilivalidator the
    tolerance holds only for edges that follow each other, or that both start or end a line.
    """
    tree = EdgeTree(edges)
    blamed: set[int] = set()
    for left, right, neighbours in _close_pairs(tree, lines):
        verdicts = _judge(edges[left], edges[right], np.where(neighbours, tolerance, 0.0))
        verdicts.kind[(verdicts.kind == ContactKind.OVERLAP) & ~neighbours] = ContactKind.CROSSING
        wrong = np.flatnonzero(verdicts.kind)
        ones = edges.owner[left[wrong]]
        others = edges.owner[right[wrong]]
        tree.settle(np.concatenate([ones, others]))
        for at in firsts_of_either(ones, others):
            one, other = int(ones[at]), int(others[at])
            if one in blamed and other in blamed:
                continue
            blamed.update((one, other))
            pair = wrong[at]
            if verdicts.kind[pair] == ContactKind.OVERLAP:
                problem = _overlap(verdicts.height[pair], tolerance)
            else:
                problem = _PROBLEMS[verdicts.kind[pair]]
            yield Contact(one, other, complex(verdicts.position[pair]), problem)


def _close_pairs(tree: EdgeTree, lines: Ints | None) -> Iterator[tuple[Ints, Ints, Bools]]:
    """Yield chunks of pairs of edges that may touch, and for each pair whether the tolerance holds for it."""
    if lines is None:
        for left, right in tree.pairs(same_owner=False):
            yield left, right, np.ones(len(left), bool)
        return
    starts_line = changes(lines)
    terminal = starts_line | np.roll(starts_line, -1)
    for left, right in tree.pairs(same_owner=True):
        consecutive = (right == left + 1) & ~starts_line[right]
        yield left, right, consecutive | (terminal[left] & terminal[right])


def _overlap(height: float, tolerance: float) -> Text:
    return Text(
        "An arc overlaps the next segment by {height}, and at most {tolerance} is allowed.",
        height=f"{height:.4g}",
        tolerance=f"{tolerance:.4g}",
    )


def _judge(one: Edges, other: Edges, tolerance: Floats) -> _Verdicts:
    """Judge each edge of `one` against the edge of `other` at the same index."""
    verdicts = _judge_straights(one, other)
    curved = np.flatnonzero((one.sweep != 0) | (other.sweep != 0))
    if not len(curved):
        return verdicts
    # The formulas need an arc in the first place, so the edge that turns more goes there.
    both = Edges.concat([one[curved], other[curved]])
    from_one = np.arange(len(curved))
    from_other = from_one + len(curved)
    swap = np.abs(one.sweep[curved]) < np.abs(other.sweep[curved])
    arcs = both[np.where(swap, from_other, from_one)]
    partners = both[np.where(swap, from_one, from_other)]
    exact = _judge_arcs(arcs, partners, tolerance[curved])
    verdicts.kind[curved] = exact.kind
    verdicts.position[curved] = exact.position
    verdicts.height[curved] = exact.height
    return verdicts


def _judge_straights(one: Edges, other: Edges) -> _Verdicts:
    """Judge the chords a-b and c-d. They cross if each has the ends of the other on different sides."""
    a, b = one.start, one.end
    c, d = other.start, other.end
    side_of_c = cross(b - a, c - a)
    side_of_d = cross(b - a, d - a)
    side_of_a = cross(d - c, a - c)
    side_of_b = cross(d - c, b - c)
    crossing = (side_of_c * side_of_d < 0) & (side_of_a * side_of_b < 0)
    verdicts = _Verdicts(
        kind=np.where(crossing, np.int8(ContactKind.CROSSING), np.int8(ContactKind.NONE)),
        position=c + (d - c) * (side_of_c / (side_of_c - side_of_d)),
        height=np.zeros(len(a)),
    )
    for side, point, start, end in (
        (side_of_c, c, a, b),
        (side_of_d, d, a, b),
        (side_of_a, a, c, d),
        (side_of_b, b, c, d),
    ):
        between_ends = dot(point - start, point - end) < 0
        verdicts.mark(ContactKind.TOUCH, (side == 0) & between_ends, point)
    same_ends = ((a == c) & (b == d)) | ((a == d) & (b == c))
    verdicts.mark(ContactKind.REPEAT, same_ends, a)
    return verdicts


def _judge_arcs(arc: Edges, other: Edges, tolerance: Floats) -> _Verdicts:
    """Judge arcs against arcs or straights."""
    # Turn both so that a common vertex is their start.
    arc = arc.turned((arc.end == other.start) | (arc.end == other.end))
    other = other.turned(other.end == arc.start)
    noise = arc.noise
    joined = arc.start == other.start
    # Two circles meet in two points at most, so edges with the same ends cannot cross between them.
    same_ends = joined & (arc.end == other.end)
    verdicts = _Verdicts(kind=np.zeros(len(arc), np.int8), position=arc.start.copy(), height=np.zeros(len(arc)))

    shares, depth = _intersections(arc, other)
    for share in shares:
        point = arc.at(np.clip(share, 0, 1))
        other_share = other.shares(point)
        cutting = _is_inner(share) & _is_inner(other_share) & ~same_ends & (depth > noise)
        # Joined edges that meet again enclose a sliver. Its height is the difference of theirs over its chord.
        chord = np.abs(point - arc.start)
        height = chord / 2 * np.abs(np.tan(share * arc.sweep / 4) - np.tan(other_share * other.sweep / 4))
        overlap = cutting & joined & (height > np.maximum(tolerance, noise))
        verdicts.mark(ContactKind.CROSSING, cutting & ~joined, point)
        verdicts.mark(ContactKind.OVERLAP, overlap, point)
        verdicts.height[overlap] = height[overlap]

    for edge, point in ((arc, other.start), (arc, other.end), (other, arc.start), (other, arc.end)):
        between_ends = _is_inner(edge.shares(point)) & (point != edge.start) & (point != edge.end)
        on_circle = np.abs(edge.offsets(point)) <= noise
        verdicts.mark(ContactKind.TOUCH, between_ends & on_circle, point)

    same_height = np.abs(arc.heights() - other.heights()) <= noise
    verdicts.mark(ContactKind.REPEAT, same_ends & same_height, arc.start)
    return verdicts


def _is_inner(share: Floats) -> Bools:
    return (share > 0) & (share < 1)


def _intersections(arc: Edges, other: Edges) -> tuple[list[Floats], Floats]:
    """The shares along `arc` at which its circle meets the other's line or circle, and how deep the two cut.

    With curvature k and tangent T, the circle is `start + T t / (1 - i k t / 2)`. On it, `other.offsets` is zero
    where a quadratic in t is. No centre is needed, so flat arcs lose no digits.
    """
    k = arc.curvatures()
    other_k = other.curvatures()
    tangent = arc.tangents()
    gradient = 1j * other.tangents() - other_k * (arc.start - other.start)
    c = other.offsets(arc.start)
    b = dot(gradient, tangent)
    a = c * k**2 / 4 + cross(tangent, gradient) * k / 2 - other_k / 2
    discriminant = b**2 - 4 * a * c
    # The roots are q / a and c / q. Unlike the usual formula, this never subtracts two numbers that are nearly equal.
    q = -(b + np.copysign(np.sqrt(discriminant), b)) / 2
    shares = []
    for t in (q / a, c / q):
        angle = 2 * np.arctan(np.abs(k) * t / 2) % (2 * np.pi)
        shares.append(angle / np.abs(arc.sweep))
    # The offset is (a t² + b t + c) / (1 + k² t² / 4): a sine wave around the circle. Its smaller crest is the depth.
    mean = c / 2 + 2 * a / k**2
    amplitude = np.hypot(c / 2 - 2 * a / k**2, b / k)
    depth = discriminant / k**2 / (amplitude + np.abs(mean))
    return shares, depth
