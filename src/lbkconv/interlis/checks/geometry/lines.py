"""Polylines that meet themselves."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from lbkconv.findings import ERROR, WARNING, Rule, by_object
from lbkconv.interlis.checks.geometry.contacts import contacts
from lbkconv.interlis.checks.geometry.edges import Edges, batches, changes
from lbkconv.interlis.checks.geometry.faults import Fault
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


def line_faults(edges: Edges, line_rows: Ints, declared: LineType, unit: float) -> Iterator[Fault]:
    """Each line of a multi-line is judged by itself."""
    rule, reported = INTERSECTION if declared.without_overlaps else SELF_CROSSING, set()
    for batch in batches(edges.owner):
        winding = edges[batch][_may_return(edges[batch])]
        for contact in contacts(winding, tolerance_of(declared, unit), winding.owner) if len(winding) else ():
            if (row := int(line_rows[contact.one])) not in reported:
                reported.add(row)
                yield Fault(rule, row, contact.position, {"problem": contact.problem})


def _may_return(edges: Edges) -> Bools:
    """The edges of lines that do not advance steadily from their start to their end, as most do."""
    first = changes(edges.owner)
    line = np.cumsum(first) - 1
    course, chord = (edges.end[np.roll(first, -1)] - edges.start[first])[line], edges.end - edges.start
    astray = np.abs(np.arctan2(cross(course, chord), dot(course, chord))) + np.abs(edges.sweep) / 2 > 1.57
    return np.asarray(np.bincount(line, astray | (course == 0))[line] > 0)
