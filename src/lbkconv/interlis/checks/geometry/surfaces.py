"""Whether the boundaries of a surface enclose one piece of the plane."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from lbkconv.findings import ERROR, WARNING, Rule, by_object
from lbkconv.interlis.checks.geometry.contacts import contacts
from lbkconv.interlis.checks.geometry.containment import Outlines
from lbkconv.interlis.checks.geometry.edges import Edges, batches, changes
from lbkconv.interlis.checks.geometry.faces import Faces, faces_of
from lbkconv.interlis.checks.geometry.faults import Fault, firsts, once_per_row
from lbkconv.interlis.checks.geometry.lines import INTERSECTION
from lbkconv.interlis.dataset.arrays import Bools, Ints, owners
from lbkconv.interlis.dataset.geometry import GeometryColumn
from lbkconv.text import Text

OPEN = Rule(
    "geometry.not-closed",
    ERROR,
    "Boundary is not closed",
    "The boundary does not close: a line that ends at {where} encloses nothing.",
    "The lines of a surface must join to closed rings, after rounding to the decimals of the domain. No line may "
    "stick out, or link two rings.",
    "Let the last vertex repeat the first, and remove loose lines.",
    identity=by_object("where"),
)
RINGS = Rule(
    "geometry.rings",
    ERROR,
    "Boundaries do not form one surface",
    "The boundaries at {where} do not form one surface. {problem}",
    "A surface is one piece: an outer boundary, which comes first, and holes inside it. In INTERLIS 2.4, each "
    "boundary is one ring that does not touch itself.",
    "Give each piece an object of its own, or a part of its own in a multi-surface. Write each hole as a boundary "
    "of its own, after the outer one.",
    identity=by_object("problem", "where"),
)
DOUBTFUL_RINGS = Rule(
    "geometry.nesting",
    WARNING,
    "Boundaries are wrongly nested",
    "The boundaries at {where} are wrongly nested. {problem}",
    "Holes do not lie in each other, and they leave the surface in one piece. The parts of a "
    "multi-surface do not cover each other. ilivalidator accepts these cases, but the standard does not, and a GIS "
    "will call the polygon invalid.",
    "Repair the polygon in your GIS, and give each piece an object or a part of its own.",
    identity=by_object("problem", "where"),
)

_HOLE_OUTSIDE = Text("A hole lies outside the outer boundary.")


class Surfaces(NamedTuple):
    faults: list[Fault]
    outlines: Edges
    """Of the rows without an error: owned by their parts, with the surface to their left."""


def judge_surfaces(column: GeometryColumn, edges: Edges, tolerance: float, *, simple_rings: bool) -> Surfaces:
    """`edges` are owned by the column's lines. A row gets at most one fault."""
    judge = _Judge(column, tolerance, simple_rings)
    outlines = [edges[:0], *(judge.batch(edges[batch]) for batch in batches(judge.line_rows[edges.owner]))]
    return Surfaces(list(judge.faults.values()), Edges.concat(outlines))


class _Judge:
    def __init__(self, column: GeometryColumn, tolerance: float, simple_rings: bool) -> None:
        self.tolerance, self.simple_rings = tolerance, simple_rings
        self.part_rows, self.ring_parts = owners(column.parts), owners(column.rings)
        self.line_rings, self.line_rows = owners(column.lines), column.line_rows()
        self.sound = np.ones(len(column), bool)
        self.faults: dict[int, Fault] = {}

    def batch(self, edges: Edges) -> Edges:
        for contact in contacts(edges.owned_by(self.line_rows[edges.owner]), self.tolerance, edges.owner):
            self.faults[contact.one] = Fault(INTERSECTION, contact.one, contact.position, {"problem": contact.problem})
            self.sound[contact.one] = False
        edges = edges[self.sound[self.line_rows[edges.owner]]]
        if not len(edges):
            return edges
        rings = self.line_rings[edges.owner]
        parts = self.ring_parts[rings]
        faces = faces_of(edges.owned_by(parts - parts[0]))
        sides = faces.sides.owned_by(np.tile(parts, 2))
        self._closure(faces, sides)
        self._pieces(faces, sides, np.tile(rings, 2))
        # The surface lies within the walk that spans it, and outside those that run around its holes.
        inner = (faces.encloses == faces.spans)[faces.walk]
        bounding = inner != np.roll(inner, len(edges))
        self._holes(faces, sides, inner)
        # A further boundary that has the outside on one side and no surface on the other touches from without.
        further = np.tile(rings != rings[np.searchsorted(parts, parts)], 2)
        outside = (faces.spans & ~faces.encloses)[faces.walk]
        self._report(RINGS, sides, ~bounding & outside & further, _HOLE_OUTSIDE)
        self._report(DOUBTFUL_RINGS, sides, ~bounding, Text("They cut off a piece of the surface, or of a hole."))
        kept = bounding[: len(edges)] & self.sound[self.part_rows[parts]]
        return edges.owned_by(parts).turned(~inner[: len(edges)])[kept]

    def _report(self, rule: Rule, sides: Edges, wrong: Bools | Ints, problem: Text | str = "") -> None:
        rows = self.part_rows[sides.owner[wrong]]
        for fault in once_per_row(rule, rows, sides.start[wrong], problem=problem):
            known = self.faults.get(fault.row)
            if known is None or (rule.severity == ERROR and known.rule.severity != ERROR):
                self.faults[fault.row] = fault
        if rule.severity == ERROR:
            self.sound[rows] = False

    def _closure(self, faces: Faces, sides: Edges) -> None:
        self._report(OPEN, sides, np.bincount(faces.node)[faces.node] == 1)
        self._report(OPEN, sides, faces.walk == np.roll(faces.walk, len(sides) // 2))

    def _pieces(self, faces: Faces, sides: Edges, rings: Ints) -> None:
        """Like ilivalidator, this takes for a hole whatever lies within the box of the largest face."""
        part = faces.sides.owner
        split = (np.bincount(faces.owner, faces.encloses & faces.spans) != 1)[part]
        outer = (faces.spans & ~faces.encloses)[faces.walk]
        first_ring = rings == rings[np.flatnonzero(changes(part))][np.cumsum(changes(part)) - 1]
        problem = Text("They enclose several pieces, or a hole lies outside.")
        for telling in (np.bincount(faces.node)[faces.node] > 2, ~first_ring, True):
            self._report(RINGS, sides, split & telling, problem)
        hole_first = np.bincount(part, outer & first_ring)[part] == 0
        self._report(RINGS, sides, hole_first, Text("A hole comes before the outer boundary."))
        if self.simple_rings:
            _, at, counts = np.unique(rings * len(sides) + faces.node, return_index=True, return_counts=True)
            self._report(
                RINGS, sides, at[counts != 2], Text("Each boundary must be one ring that does not touch itself.")
            )

    def _holes(self, faces: Faces, sides: Edges, inner: Bools) -> None:
        """Each hole that is not joined to the outer boundary must lie in that, and in no other hole."""
        tested = np.flatnonzero(inner & ~faces.spans[faces.walk] & self.sound[self.part_rows[sides.owner]])
        if not len(tested):
            return
        tested = tested[firsts(faces.walk[tested])]
        holes = faces.walk[tested]
        chosen = np.flatnonzero(inner & np.isin(faces.sides.owner, faces.owner[holes]))
        chosen = chosen[np.argsort(faces.walk[chosen], kind="stable")]
        outlines = Outlines(sides[chosen].owned_by(faces.walk[chosen]), faces.owner)
        hole, walk = outlines.around(sides[tested].at(0.5), holes, faces.owner[holes], most=2)
        outside = np.bincount(hole, minlength=len(tested)) == 0
        self._report(RINGS, sides, tested[outside], _HOLE_OUTSIDE)
        self._report(DOUBTFUL_RINGS, sides, tested[hole[~faces.spans[walk]]], Text("A hole lies in another hole."))
