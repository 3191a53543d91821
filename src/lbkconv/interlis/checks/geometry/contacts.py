"""Where two edges meet other than in a common vertex. Arcs are intersected as circles, never stroked."""

from __future__ import annotations

from collections.abc import Iterator
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from lbkconv.interlis.checks.geometry.boxes import EdgeTree
from lbkconv.interlis.checks.geometry.edges import Edges, changes
from lbkconv.interlis.checks.geometry.faults import firsts
from lbkconv.interlis.dataset.arcs import Points, cross, dot
from lbkconv.interlis.dataset.arrays import Bools, Floats, Ints
from lbkconv.text import Text


class Kind(IntEnum):
    NONE = 0
    CROSSING = 1
    OVERLAP = 2
    TOUCH = 3
    REPEAT = 4


_PROBLEMS = {
    Kind.CROSSING: Text("Two segments cross."),
    Kind.TOUCH: Text("A vertex lies on a segment that has no vertex there."),
    Kind.REPEAT: Text("The same segment is used twice."),
}


class Contact(NamedTuple):
    one: int
    other: int
    """The owners of the two edges."""
    position: complex
    problem: Text


class _Found(NamedTuple):
    """Per pair of edges."""

    kind: Ints
    position: Points
    height: Floats

    def mark(self, kind: Kind, pairs: Bools, positions: Points) -> None:
        self.kind[pairs], self.position[pairs] = kind, positions[pairs]


def contacts(edges: Edges, tolerance: float, lines: Ints | None = None) -> Iterator[Contact]:
    """At least one contact for each owner that has any. Owners ascend.

    `tolerance` is the height up to which an arc may overlap an edge with which it shares a vertex.
    Given the line of each edge, every owner is judged by itself, and as in ilivalidator the tolerance holds only for
    edges that follow each other, or that both start or end a line.
    """
    tree, blamed = EdgeTree(edges), set[int]()
    first = changes(edges.owner if lines is None else lines)
    terminal = first | np.roll(first, -1) | (lines is None)
    for left, right in tree.pairs(same_owner=lines is not None):
        neighbours = (terminal[left] & terminal[right]) | ((right == left + 1) & ~first[right])
        found = _judge(edges[left], edges[right], tolerance * neighbours)
        found.kind[(found.kind == Kind.OVERLAP) & ~neighbours] = Kind.CROSSING
        wrong = np.flatnonzero(found.kind)
        ones, others = edges.owner[left[wrong]], edges.owner[right[wrong]]
        tree.settle(np.concatenate([ones, others]))
        for at in sorted({*firsts(ones).tolist(), *firsts(others).tolist()}):
            one, other, pair = int(ones[at]), int(others[at]), wrong[at]
            if not blamed.issuperset((one, other)):
                blamed.update((one, other))
                problem = _PROBLEMS.get(found.kind[pair]) or _overlap(found.height[pair], tolerance)
                yield Contact(one, other, complex(found.position[pair]), problem)


def _overlap(height: float, tolerance: float) -> Text:
    return Text(
        "An arc overlaps the next segment by {height}, and at most {tolerance} is allowed.",
        height=f"{height:.4g}",
        tolerance=f"{tolerance:.4g}",
    )


def _judge(one: Edges, other: Edges, tolerance: Floats) -> _Found:
    found = _straights(one, other)
    curved = np.flatnonzero((one.sweep != 0) | (other.sweep != 0))
    if len(curved):
        both, count = Edges.concat([one[curved], other[curved]]), len(curved)
        arcs = np.arange(count) + count * (np.abs(one.sweep[curved]) < np.abs(other.sweep[curved]))
        exact = _arcs(both[arcs], both[(arcs + count) % (2 * count)], tolerance[curved])
        found.kind[curved], found.position[curved], found.height[curved] = exact
    return found


def _straights(one: Edges, other: Edges) -> _Found:
    a, b, c, d = one.start, one.end, other.start, other.end
    sides = cross(b - a, c - a), cross(b - a, d - a), cross(d - c, a - c), cross(d - c, b - c)
    crossing = (sides[0] * sides[1] < 0) & (sides[2] * sides[3] < 0)
    found = _Found(crossing.astype(np.int8), c + (d - c) * (sides[0] / (sides[0] - sides[1])), np.zeros(len(a)))
    for side, (point, start, end) in zip(sides, ((c, a, b), (d, a, b), (a, c, d), (b, c, d)), strict=True):
        found.mark(Kind.TOUCH, (side == 0) & (dot(point - start, point - end) < 0), point)
    found.mark(Kind.REPEAT, ((a == c) & (b == d)) | ((a == d) & (b == c)), a)
    return found


def _arcs(arc: Edges, other: Edges, tolerance: Floats) -> _Found:
    # Turn both so that a common vertex is their start.
    arc = arc.turned((arc.end == other.start) | (arc.end == other.end))
    other = other.turned(other.end == arc.start)
    joined, noise = arc.start == other.start, arc.noise
    lens = joined & (arc.end == other.end)
    found = _Found(np.zeros(len(arc), np.int8), arc.start.copy(), np.zeros(len(arc)))

    roots, depth = _roots(arc, other)
    for share in roots:
        point = arc.at(np.clip(share, 0, 1))
        other_share = other.shares(point)
        inner = (share > 0) & (share < 1) & (other_share > 0) & (other_share < 1) & ~lens & (depth > noise)
        chord = np.abs(point - arc.start)
        height = chord / 2 * np.abs(np.tan(share * arc.sweep / 4) - np.tan(other_share * other.sweep / 4))
        overlap = inner & joined & (height > np.maximum(tolerance, noise))
        found.mark(Kind.CROSSING, inner & ~joined, point)
        found.mark(Kind.OVERLAP, overlap, point)
        found.height[overlap] = height[overlap]

    for edge, point in ((arc, other.start), (arc, other.end), (other, arc.start), (other, arc.end)):
        share = edge.shares(point)
        inner = (share > 0) & (share < 1) & (point != edge.start) & (point != edge.end)
        found.mark(Kind.TOUCH, inner & (np.abs(edge.offsets(point)) <= noise), point)
    found.mark(Kind.REPEAT, lens & (np.abs(arc.heights() - other.heights()) <= noise), arc.start)
    return found


def _roots(arc: Edges, other: Edges) -> tuple[list[Floats], Floats]:
    """The shares along `arc` at which its circle meets the other's line or circle, and how deep the two cut.

    With curvature k and tangent T, the circle is `start + T t / (1 - i k t / 2)`. On it, `other.offsets` is zero
    where a quadratic in t is. No centre is needed, so flat arcs lose no digits.
    """
    k, tangent, other_k = arc.curvatures(), arc.tangents(), other.curvatures()
    gradient = 1j * other.tangents() - other_k * (arc.start - other.start)
    c = other.offsets(arc.start)
    b = dot(gradient, tangent)
    a = c * k**2 / 4 + cross(tangent, gradient) * k / 2 - other_k / 2
    discriminant = b**2 - 4 * a * c
    q = -(b + np.copysign(np.sqrt(discriminant), b)) / 2
    shares = [2 * np.arctan(np.abs(k) * t / 2) % (2 * np.pi) / np.abs(arc.sweep) for t in (q / a, c / q)]
    # The offset is (a t² + b t + c) / (1 + k² t² / 4): a sine wave around the circle. Its smaller crest is the depth.
    mean, swing = c / 2 + 2 * a / k**2, np.hypot(c / 2 - 2 * a / k**2, b / k)
    return shares, discriminant / k**2 / (swing + np.abs(mean))
