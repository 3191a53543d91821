"""AREA attributes, and the function INTERLIS.areAreas."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lbkconv.checks.geometry.coordinates import unit_of
from lbkconv.checks.geometry.coverage import clashes
from lbkconv.checks.geometry.edges import Edges
from lbkconv.checks.geometry.faults import spelled
from lbkconv.checks.geometry.lines import tolerance_of
from lbkconv.checks.geometry.values import judge
from lbkconv.findings import ERROR, Finding, Rule
from lbkconv.graph.arrays import Ints, offsets, owners
from lbkconv.graph.geometry import GeometryColumn
from lbkconv.graph.scope import Scope
from lbkconv.model.definitions import Attribute
from lbkconv.model.types import CoordType, LineType
from lbkconv.text import Text, quote

OVERLAP = Rule(
    "area.overlap",
    ERROR,
    "Areas do not fit together",
    "The area does not fit {other} at {where}. {problem}",
    "The surfaces of an AREA attribute must not overlap, and where two are neighbours, both need the same vertices "
    "and arcs along their border. Gaps are allowed. As in ilivalidator, this holds across all baskets and files of "
    "a run. A surface with an error of its own is left out until that is mended.",
    "Snap the two surfaces to each other, and add the vertices that only one of them has on the border.",
)


class AreaFault(NamedTuple):
    rows: tuple[int, ...]
    position: tuple[float, float]


class Patch(NamedTuple):
    """The sound surfaces that one table adds to an AREA."""

    scope: Scope
    part_rows: Ints
    outlines: Edges
    unit: float


def area_faults(column: GeometryColumn, declared: LineType) -> list[AreaFault]:
    """Where the surfaces fail to form an AREA. Those with an error of their own are left out.

    ilivalidator's areAreas tolerates no overlap of arcs, whatever the type says.
    """
    vertex, part_rows = declared.vertex or CoordType(), owners(column.parts).tolist()
    with np.errstate(all="ignore"):
        outlines = judge(column, declared, vertex, simple_rings=False).outlines
        return [
            AreaFault(tuple(sorted({part_rows[one], part_rows[other]})), (position.real, position.imag))
            for one, other, position, _ in (clashes(outlines, 0, unit_of(vertex)) if outlines else ())
        ]


def area_findings(attribute: Attribute, patches: list[Patch]) -> Iterator[Finding]:
    """One finding per clash, on the object that comes first."""
    assert isinstance(attribute.type, LineType)
    sizes = np.array([len(patch.part_rows) for patch in patches])
    starts, unit = offsets(sizes), min(patch.unit for patch in patches)
    outlines = [patch.outlines.owned_by(patch.outlines.owner + starts[n]) for n, patch in enumerate(patches)]
    found = list(clashes(Edges.concat(outlines), tolerance_of(attribute.type, unit), unit))
    if not found:
        return
    places = [place for patch in patches for place in patch.scope.places(patch.part_rows, attribute.name)]
    for one, other, position, problem in sorted(found, key=lambda clash: clash[:2]):
        place, partner = places[one], places[other]
        if partner[:3] == place[:3]:
            name = Text("another part of the same object")
        elif partner.file == place.file:
            name = Text("that of {tid}", tid=quote(partner.tid or ""))
        else:
            name = Text("that of {tid} in {file}", tid=quote(partner.tid or ""), file=partner.file)
        point = position.real, position.imag
        yield OVERLAP.at(place._replace(position=point), other=name, where=spelled(*point), problem=problem)
