"""AREA attributes, and the function INTERLIS.areAreas."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lbkconv.findings import ERROR, Finding, Rule, by_pair
from lbkconv.interlis.checks.geometry.coordinates import unit_of
from lbkconv.interlis.checks.geometry.coverage import clashes
from lbkconv.interlis.checks.geometry.edges import Edges
from lbkconv.interlis.checks.geometry.faults import spelled
from lbkconv.interlis.checks.geometry.lines import INTERSECTION, tolerance_of
from lbkconv.interlis.checks.geometry.manner import Manner
from lbkconv.interlis.checks.geometry.shared_arcs import gap_finding, slivers
from lbkconv.interlis.checks.geometry.surfaces import OPEN
from lbkconv.interlis.checks.geometry.values import judge
from lbkconv.interlis.dataset.arrays import Ints, offsets, owners
from lbkconv.interlis.dataset.geometry import GeometryColumn
from lbkconv.interlis.dataset.scope import Scope
from lbkconv.interlis.model.definitions import Attribute
from lbkconv.interlis.model.types import CoordType, LineType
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
    identity=by_pair("other", per_attribute=True),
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


class Fit(NamedTuple):
    """How well surfaces form an AREA."""

    faults: list[AreaFault]
    gaps: list[AreaFault]
    """The slivers that are left open between arcs."""
    complete: bool
    """False if a surface was left out because of an error of its own."""


def area_fit(column: GeometryColumn, declared: LineType, manner: Manner) -> Fit:
    """The judgement of areAreas, which in ilivalidator tolerates no overlap of arcs, whatever the type says."""
    vertex, part_rows = declared.vertex or CoordType(), owners(column.parts).tolist()
    unit = unit_of(vertex)

    def between(one: int, other: int, position: complex) -> AreaFault:
        return AreaFault(tuple(sorted({part_rows[one], part_rows[other]})), (position.real, position.imag))

    with np.errstate(all="ignore"):
        own_faults, outlines, _ = judge(column, declared, vertex, manner)
        assert outlines is not None
        faults = [between(clash.one, clash.other, clash.position) for clash in clashes(outlines, 0, unit)]
        gaps = [between(gap.one, gap.other, gap.position) for gap in slivers(outlines, unit) if not gap.overlaps]
    # Where nothing else reports them, boundaries that cross or do not close fail the function.
    for fault in own_faults if manner.relaxed else ():
        if fault.rule in (INTERSECTION, OPEN):
            faults.append(AreaFault((fault.row,), (fault.position.real, fault.position.imag)))
    return Fit(faults, gaps, complete=not left_out(column, outlines))


def left_out(column: GeometryColumn, outlines: Edges | None) -> bool:
    """Whether some surface of the column is not among the outlines."""
    outlined = 0 if outlines is None else len(np.unique(outlines.owner))
    return outlined < int(column.parts.sum())


def area_findings(attribute: Attribute, patches: list[Patch]) -> Iterator[Finding]:
    """One finding per clash, on the object that comes first."""
    assert isinstance(attribute.type, LineType)
    sizes = np.array([len(patch.part_rows) for patch in patches])
    starts, unit = offsets(sizes), min(patch.unit for patch in patches)
    outlines = [patch.outlines.owned_by(patch.outlines.owner + starts[n]) for n, patch in enumerate(patches)]
    edges = Edges.concat(outlines)
    found = list(clashes(edges, tolerance_of(attribute.type, unit), unit))
    gaps = [sliver for sliver in slivers(edges, unit) if not sliver.overlaps]
    if not found and not gaps:
        return
    places = [place for patch in patches for place in patch.scope.places(patch.part_rows, attribute.name)]
    for gap in gaps:
        yield gap_finding(places[min(gap.one, gap.other)]._replace(position=(gap.position.real, gap.position.imag)))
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
