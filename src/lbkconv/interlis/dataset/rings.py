"""Regroups the boundary of a surface into the rings that a GIS expects.

INTERLIS 2.3 lets a boundary consist of lines in any order and direction, and lets it touch itself to enclose a hole.
Simple features want closed rings that pass no vertex twice, the outer one first. Both describe the same area with the
same segments, so this only chains the lines, and cuts off a ring wherever the chain comes back to a vertex.
"""

from __future__ import annotations

from collections import defaultdict
from itertools import pairwise
from math import isnan, nan

from lbkconv.interlis.dataset.geometry import Shape, Vertex

Line = list[Vertex]

SAME_POINT = 0.001
"""Transfers may hold more digits than their domain, so ends that are meant to meet can differ by this much."""


def regrouped(shape: Shape) -> Shape | None:
    """The surface with one line per ring, arcs kept. None if its lines do not close. It may still be invalid."""
    parts = []
    for part in shape:
        rings: list[Line] = []
        for boundary in part:
            chains = _closed_chains(boundary)
            if chains is None:
                return None
            for chain in chains:
                rings += _simple_rings(chain)
        if not rings:
            return None
        shell = max(rings, key=_size)
        holes = [ring for ring in rings if ring is not shell]
        parts.append([[ring] for ring in (shell, *holes)])
    return parts


def _closed_chains(lines: list[Line]) -> list[Line] | None:
    """The lines joined end to end into closed chains, or None if one stays open."""
    if any(len(line) < 2 for line in lines):
        return None
    unused = dict(enumerate(lines))
    ending_at: dict[Vertex, list[int]] = defaultdict(list)
    for number, line in unused.items():
        ending_at[line[0][:2]].append(number)
        ending_at[line[-1][:2]].append(number)
    chains = []
    while unused:
        chain = list(unused.pop(next(iter(unused))))
        while chain[-1][:2] != chain[0][:2]:
            end = chain[-1]
            following = [number for number in ending_at[end[:2]] if number in unused]
            if not following and _gap(end, chain[0]) < SAME_POINT:
                chain[-1] = (*chain[0][:2], *end[2:])
                break
            if not following:
                following = [number for number, line in unused.items() if _gap_to_ends(end, line) < SAME_POINT]
            if not following:
                return None
            line = unused.pop(following[0])
            runs_onward = _gap(end, line[0]) <= _gap(end, line[-1])
            if not runs_onward:
                line = _reversed(line)
            chain += line[1:]
        chains.append(chain)
    return chains


def _gap(one: Vertex, other: Vertex) -> float:
    return max(abs(one[0] - other[0]), abs(one[1] - other[1]))


def _gap_to_ends(vertex: Vertex, line: Line) -> float:
    return min(_gap(vertex, line[0]), _gap(vertex, line[-1]))


def _position(vertex: Vertex) -> Vertex:
    """The vertex without the arc that leads to it."""
    has_height = len(vertex) > 2 and not isnan(vertex[2])
    return vertex[:3] if has_height else vertex[:2]


def _reversed(line: Line) -> Line:
    """The line from its end to its start. An arc is noted at its end, so it moves to the vertex before."""
    result = [_position(line[-1])]
    for start, end in pairwise(reversed(line)):
        is_arc = len(start) > 3
        if is_arc:
            height = end[2] if len(end) > 2 else nan
            result.append((end[0], end[1], height, *start[3:]))
        else:
            result.append(_position(end))
    return result


def _simple_rings(chain: Line) -> list[Line]:
    """A closed chain cut into rings, wherever it comes back to a vertex."""
    rings = []
    path: Line = []
    places: dict[Vertex, int] = {}
    for vertex in chain:
        earlier = places.get(vertex[:2])
        if earlier is None:
            places[vertex[:2]] = len(path)
            path.append(vertex)
            continue
        loop = path[earlier + 1 :]
        is_repeated_point = not loop and len(vertex) <= 3
        if not is_repeated_point:
            rings.append([_position(path[earlier]), *loop, vertex])
        for passed in loop:
            del places[passed[:2]]
        del path[earlier + 1 :]
    return rings


def _size(ring: Line) -> float:
    """Twice the area within the vertices and the points on arcs: enough to tell the outer ring from its holes."""
    points = []
    for vertex in ring:
        if len(vertex) > 3:
            points.append(vertex[3:5])
        points.append(vertex[:2])
    east, north = points[0]
    return abs(sum((a[0] - east) * (b[1] - north) - (b[0] - east) * (a[1] - north) for a, b in pairwise(points)))
