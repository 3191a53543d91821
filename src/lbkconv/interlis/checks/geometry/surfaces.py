"""Whether the boundaries of a surface enclose one piece of the plane.

First no two edges may meet other than in a vertex. Then `faces` joins the edges into walks, from which the rest is
read: every line must part two faces, one face must span the whole part, and each hole must lie in that face. What
passes comes back as outlines, for the check of AREA topology.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from lbkconv.findings import ERROR, WARNING, Rule, by_object
from lbkconv.interlis.checks.geometry.contacts import contacts
from lbkconv.interlis.checks.geometry.containment import Outlines
from lbkconv.interlis.checks.geometry.edges import Edges, batches, changes
from lbkconv.interlis.checks.geometry.faces import Faces, faces_of
from lbkconv.interlis.checks.geometry.faults import GeometryFault, firsts, once_per_row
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


class JudgedSurfaces(NamedTuple):
    faults: list[GeometryFault]
    outlines: Edges
    """The edges of the rows without an error: owned by their parts, with the surface to their left."""


def judge_surfaces(column: GeometryColumn, edges: Edges, tolerance: float, *, simple_rings: bool) -> JudgedSurfaces:
    """`edges` are owned by the column's lines. A row gets at most one fault."""
    judge = _SurfaceJudge(column, tolerance, simple_rings)
    outlines = [edges[:0]]
    for batch in batches(judge.line_rows[edges.owner]):
        outlines.append(judge.batch(edges[batch]))
    return JudgedSurfaces(list(judge.faults.values()), Edges.concat(outlines))


class _SurfaceJudge:
    """Collects the faults of one column, a batch of rows at a time."""

    def __init__(self, column: GeometryColumn, tolerance: float, simple_rings: bool) -> None:
        self.tolerance = tolerance
        self.simple_rings = simple_rings
        self.part_rows = owners(column.parts)
        self.ring_parts = owners(column.rings)
        self.line_rings = owners(column.lines)
        self.line_rows = column.line_rows()
        self.sound = np.ones(len(column), bool)
        self.faults: dict[int, GeometryFault] = {}

    def batch(self, edges: Edges) -> Edges:
        """Judge the edges of some whole rows, and return the outlines of those without an error."""
        self._check_contacts(edges)
        edges = edges[self.sound[self.line_rows[edges.owner]]]
        count = len(edges)
        if not count:
            return edges
        rings = self.line_rings[edges.owner]
        parts = self.ring_parts[rings]
        faces = faces_of(edges.owned_by(parts - parts[0]))

        # From here on, arrays have an entry for each side: the edges as given, then all of them turned.
        sides = faces.sides.owned_by(np.tile(parts, 2))
        self._check_closure(faces, sides)
        self._check_pieces(faces, sides, np.tile(rings, 2))
        # The surface lies within the walk that spans it, and outside those that run around its holes.
        inner = (faces.encloses == faces.spans)[faces.walk]
        self._check_holes(faces, sides, inner)
        # An edge that bounds the surface has it on exactly one of its two sides.
        bounding = inner != np.roll(inner, count)
        # A further boundary that has the outside on one side and no surface on the other touches from without.
        first_ring_of_part = rings[np.searchsorted(parts, parts)]
        further = np.tile(rings != first_ring_of_part, 2)
        self._report(RINGS, sides, ~bounding & faces.outermost() & further, _HOLE_OUTSIDE)
        self._report(DOUBTFUL_RINGS, sides, ~bounding, Text("They cut off a piece of the surface, or of a hole."))

        outlines = edges.owned_by(parts).turned(~inner[:count])
        return outlines[bounding[:count] & self.sound[self.part_rows[parts]]]

    def _check_contacts(self, edges: Edges) -> None:
        by_row = edges.owned_by(self.line_rows[edges.owner])
        for contact in contacts(by_row, self.tolerance, lines=edges.owner):
            row = contact.one
            self.faults[row] = GeometryFault(INTERSECTION, row, contact.position, {"problem": contact.problem})
            self.sound[row] = False

    def _report(self, rule: Rule, sides: Edges, wrong: Bools | Ints, problem: Text | str = "") -> None:
        """Note a fault for the rows of the `wrong` sides. A row keeps its first, unless an error follows a warning."""
        rows = self.part_rows[sides.owner[wrong]]
        for fault in once_per_row(rule, rows, sides.start[wrong], problem=problem):
            known = self.faults.get(fault.row)
            if known is None or (rule.severity == ERROR and known.rule.severity != ERROR):
                self.faults[fault.row] = fault
        if rule.severity == ERROR:
            self.sound[rows] = False

    def _check_closure(self, faces: Faces, sides: Edges) -> None:
        """No line may have a loose end, or the same face on both sides, as a link between two rings has."""
        self._report(OPEN, sides, faces.degrees() == 1)
        opposite_walk = np.roll(faces.walk, len(sides) // 2)
        self._report(OPEN, sides, faces.walk == opposite_walk)

    def _check_pieces(self, faces: Faces, sides: Edges, rings: Ints) -> None:
        """A part must be one piece. As in ilivalidator, whatever lies in the box of the largest face is a hole."""
        part = faces.sides.owner
        spanning_faces = np.bincount(faces.owner, faces.encloses & faces.spans)
        split = spanning_faces[part] != 1
        starts_part = changes(part)
        in_first_ring = rings == rings[starts_part][np.cumsum(starts_part) - 1]
        # The first report gives the position: best a fork, else a further boundary, else any vertex.
        problem = Text("They enclose several pieces, or a hole lies outside.")
        self._report(RINGS, sides, split & (faces.degrees() > 2), problem)
        self._report(RINGS, sides, split & ~in_first_ring, problem)
        self._report(RINGS, sides, split, problem)

        outer_sides_in_first_ring = np.bincount(part, faces.outermost() & in_first_ring)
        hole_first = outer_sides_in_first_ring[part] == 0
        self._report(RINGS, sides, hole_first, Text("A hole comes before the outer boundary."))

        if self.simple_rings:
            # At each vertex of a simple ring, exactly two of its sides start.
            ring_and_node = rings * len(sides) + faces.node
            _, first_side, counts = np.unique(ring_and_node, return_index=True, return_counts=True)
            problem = Text("Each boundary must be one ring that does not touch itself.")
            self._report(RINGS, sides, first_side[counts != 2], problem)

    def _check_holes(self, faces: Faces, sides: Edges, inner: Bools) -> None:
        """Each hole that is not joined to the outer boundary must lie in that, and in no other hole."""
        sound = self.sound[self.part_rows[sides.owner]]
        hole_sides = np.flatnonzero(inner & ~faces.spans[faces.walk] & sound)
        if not len(hole_sides):
            return
        # No edges cross, so one side of each hole tells where all of it lies.
        tested = hole_sides[firsts(faces.walk[hole_sides])]
        holes = faces.walk[tested]
        parts = faces.owner[holes]

        boundaries = np.flatnonzero(inner & np.isin(faces.sides.owner, parts))
        boundaries = boundaries[np.argsort(faces.walk[boundaries], kind="stable")]
        outlines = Outlines(sides[boundaries].owned_by(faces.walk[boundaries]), group=faces.owner)
        hole, walk_around = outlines.around(sides[tested].at(0.5), own=holes, group=parts, most=2)

        outside = np.bincount(hole, minlength=len(tested)) == 0
        self._report(RINGS, sides, tested[outside], _HOLE_OUTSIDE)
        nested = hole[~faces.spans[walk_around]]
        self._report(DOUBTFUL_RINGS, sides, tested[nested], Text("A hole lies in another hole."))
