"""Railway arcs and road sections run towards higher kilometres, and join those that follow them (section B.1.4)."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from lbkconv.findings import WARNING, Finding, Rule, by_object
from lbkconv.interlis.checks.context import Context
from lbkconv.standards.covadis.definitions import GEOMETRY
from lbkconv.standards.covadis.rules.cells import well_formed
from lbkconv.standards.covadis.rules.delivery import ClassRows
from lbkconv.standards.covadis.rules.measures import Measured
from lbkconv.text import Text

BACKWARDS = Rule(
    "covadis.backwards",
    WARNING,
    "A section runs towards lower kilometres",
    "PRFIN is {end}, which is before PRDEB ({start}).",
    "Railway arcs and road sections run towards higher kilometres (section B.1.4).",
    "Swap the two reference points, and reverse the line if it is drawn that way too.",
    identity=by_object("end", "start"),
)
REVERSED = Rule(
    "covadis.reversed",
    WARNING,
    "A section is drawn against its kilometres",
    "The line is drawn from PRFIN to PRDEB: it meets its neighbour at {point} with the wrong end.",
    "Railway arcs and road sections run towards higher kilometres (section B.1.4).",
    "Reverse the line.",
    identity=by_object(),
)
GAP = Rule(
    "covadis.gap",
    WARNING,
    "A section does not join the one before it",
    "The section begins at {point}, but {distance} m away from the section of {route} that ends there.",
    "Roads and railways form a connected network (section B.1.4). Sections of one road or line that share a reference "
    "point are compared, and may be 1 m apart.",
    "Snap the two ends together, or correct the reference points.",
    identity=by_object("point", "route"),
)

_JOINED_M = 1
_REFERENCE_POINT = re.compile(r"(-?)([0-9]+)\+?(-?[0-9]+)")
_Point = tuple[int, int]
"""The number of a marker, and the metres from it."""


def check(rows: ClassRows, measured: Measured | None, context: Context) -> Iterator[Finding]:
    if "PRDEB" not in rows.cls.attributes:
        return
    starts = _reference_points(rows, "PRDEB")
    ends = _reference_points(rows, "PRFIN")
    routes = well_formed(rows, "CODELIGNE" if "CODELIGNE" in rows.cls.attributes else "CODEROUTE").to_list()
    files = rows.table.parent.tolist()
    # The sections that end, and those that begin, at each reference point of each route.
    arriving: dict[tuple[int, str, _Point], list[int]] = {}
    leaving: dict[tuple[int, str, _Point], list[int]] = {}
    for row, (file, route, start, end) in enumerate(zip(files, routes, starts, ends, strict=True)):
        if not start or not end:
            continue
        if _is_before(end, start):
            about = {"start": rows.sound("PRDEB")[row], "end": rows.sound("PRFIN")[row]}
            yield from rows.report(BACKWARDS, np.array([row]), "PRFIN", **about)
        elif route and start != end and measured and measured.shapes[row] is not None:
            arriving.setdefault((file, route, end), []).append(row)
            leaving.setdefault((file, route, start), []).append(row)
    context.skipped(
        Text("how sections join and are drawn, except where two of one road or line share a reference point")
    )
    if not measured:
        return
    first, last = _ends_of(measured)
    for node, after in leaving.items():
        before = arriving.get(node)
        # Nearly all nodes are one section ending just where one begins.
        if before and not (len(before) == len(after) == 1 and last[before[0]] == first[after[0]]):
            yield from _joint(measured, before, after, route=node[1])


def _reference_points(rows: ClassRows, name: str) -> list[_Point | None]:
    points: list[_Point | None] = []
    for value in well_formed(rows, name).to_list():
        found = _REFERENCE_POINT.fullmatch(value or "")
        if not found:
            points.append(None)
        elif found[1]:
            # The sign holds for the metres too: -1+200 is 1.2 km before the origin.
            points.append((-int(found[2]), -abs(int(found[3]))))
        else:
            points.append((int(found[2]), int(found[3])))
    return points


def _is_before(one: _Point, other: _Point) -> bool:
    """Markers need not be 1,000 m apart, so both the markers and the distance must say so."""
    return one < other and one[0] * 1000 + one[1] < other[0] * 1000 + other[1]


def _ends_of(sections: Measured) -> tuple[list[list[float]], list[list[float]]]:
    """The first and the last vertex of each row. Those of a row without geometry mean nothing."""
    column = sections.rows.table.geometry(GEOMETRY)
    parts, rings, lines, vertices = column.offsets
    bounds = vertices[lines[rings[parts]]]  # where each row's vertices begin
    return sections.points.tolist(), column.xyz[bounds[1:] - 1, :2].tolist()


def _joint(sections: Measured, before: list[int], after: list[int], route: str) -> Iterator[Finding]:
    """Check each section that begins at a reference point against the nearest one that ends there."""
    import shapely

    rows = sections.rows
    tree = shapely.STRtree(sections.shapes[before])
    for row in after:
        line = sections.shapes[row]
        nearest, distances = tree.query_nearest(line, return_distance=True, all_matches=False)
        point = rows.sound("PRDEB")[row]
        if not len(nearest):
            continue
        if distances[0] > _JOINED_M:
            about = {"point": point, "distance": f"{distances[0]:.0f}", "route": route}
            yield from rows.report(GAP, np.array([row]), GEOMETRY, **about)
            continue
        previous = before[nearest[0]]
        if _touches_only_with(line, -1, sections.shapes[previous]):
            yield from rows.report(REVERSED, np.array([row]), GEOMETRY, point=point)
        if _touches_only_with(sections.shapes[previous], 0, line):
            yield from rows.report(REVERSED, np.array([previous]), GEOMETRY, point=point)


def _touches_only_with(line: Any, end: int, other: Any) -> bool:
    """Whether the line's first (0) or last (-1) vertex is on the other line, and its opposite one is not.

    The parts of a line come in any order, so only a line of one part has a direction.
    """
    import shapely

    if shapely.get_num_geometries(line) != 1:
        return False
    vertices = shapely.get_coordinates(line)
    this, opposite = shapely.distance(shapely.points(vertices[[end, -1 - end]]), other)
    return bool(this <= _JOINED_M < opposite)
