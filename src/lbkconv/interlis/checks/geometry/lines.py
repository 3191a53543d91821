"""Polylines that meet themselves."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from lbkconv.findings import ERROR, WARNING, Rule, by_object
from lbkconv.interlis.checks.geometry.contacts import contacts
from lbkconv.interlis.checks.geometry.edges import Edges, batches, changes
from lbkconv.interlis.checks.geometry.faults import GeometryFault
from lbkconv.interlis.dataset.arcs import cross, dot
from lbkconv.interlis.dataset.arrays import Bools, Ints
from lbkconv.interlis.model.types import LineType

INTERSECTION = Rule(
    "geometry.intersection",
    ERROR,
    "Geometry intersects itself",
    "The geometry intersects itself at {where}. {problem}",
    "The boundaries of a surface, and a line declared WITHOUT OVERLAPS, may meet themselves only in common vertices. "
    "An arc may overlap the segment next to it in its line by the height that the model gives after WITHOUT OVERLAPS. "
    "Coordinates are rounded to the decimals of the domain first, which can make close lines meet.",
    "Move the vertices at the position given. Where two boundaries are meant to touch, give both a vertex there.",
    identity=by_object("problem", "where"),
)
SELF_CROSSING = Rule(
    "geometry.self-crossing",
    WARNING,
    "Line crosses itself",
    "The line meets itself at {where}. {problem}",
    "The model allows this line to cross itself or to run back on itself. That is right for a loop, but more often "
    "the vertices are out of order.",
    "Look at the line at the position given. If it is drawn as meant, ignore this rule.",
    identity=by_object("problem", "where"),
)


def tolerance_of(declared: LineType, unit: float) -> float:
    """The height of an overlap that is allowed; if the model names none, what rounding can cause."""
    return unit * 0.5**0.5 if declared.max_overlap is None else float(declared.max_overlap)


def line_faults(edges: Edges, line_rows: Ints, declared: LineType, unit: float) -> Iterator[GeometryFault]:
    """Yield one fault for each row with a line that meets itself. Each line of a multi-line is judged by itself."""
    rule = INTERSECTION if declared.without_overlaps else SELF_CROSSING
    tolerance = tolerance_of(declared, unit)
    reported = set()
    for batch in batches(edges.owner):
        winding = edges[batch][_may_return(edges[batch])]
        if not len(winding):
            continue
        for contact in contacts(winding, tolerance, lines=winding.owner):
            row = int(line_rows[contact.one])
            if row not in reported:
                reported.add(row)
                yield GeometryFault(rule, row, contact.position, {"problem": contact.problem})


def _may_return(edges: Edges) -> Bools:
    """Select the edges of the lines that could meet themselves.

    Most lines cannot, because they never stray by a right angle from the course between their two ends.
    """
    starts_line = changes(edges.owner)
    ends_line = np.roll(starts_line, -1)
    line = np.cumsum(starts_line) - 1
    course = (edges.end[ends_line] - edges.start[starts_line])[line]
    chord = edges.end - edges.start
    chord_angle = np.abs(np.arctan2(cross(course, chord), dot(course, chord)))
    astray = chord_angle + np.abs(edges.sweep) / 2 > 1.57  # Just under a right angle.
    closed = course == 0
    return np.asarray(np.bincount(line, astray | closed)[line] > 0)
