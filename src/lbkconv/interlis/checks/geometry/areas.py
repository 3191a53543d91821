"""AREA attributes, and the function INTERLIS.areAreas."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lbkconv.findings import ERROR, Finding, Place, Rule, by_pair
from lbkconv.interlis.checks.geometry.coordinates import unit_of
from lbkconv.interlis.checks.geometry.coverage import clashes
from lbkconv.interlis.checks.geometry.edges import Edges
from lbkconv.interlis.checks.geometry.faults import spelled
from lbkconv.interlis.checks.geometry.lines import INTERSECTION, tolerance_of
from lbkconv.interlis.checks.geometry.manner import Manner
from lbkconv.interlis.checks.geometry.shared_arcs import gap_finding, slivers
from lbkconv.interlis.checks.geometry.surfaces import OPEN
from lbkconv.interlis.checks.geometry.values import judge_again
from lbkconv.interlis.dataset.arrays import Ints, owners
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
    """The one or two rows whose surfaces do not fit, and where."""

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
    vertex = declared.vertex or CoordType()
    part_rows = owners(column.parts).tolist()
    unit = unit_of(vertex)

    def between(one: int, other: int, position: complex) -> AreaFault:
        rows = sorted({part_rows[one], part_rows[other]})
        return AreaFault(tuple(rows), _xy(position))

    with np.errstate(all="ignore"):
        own_faults, outlines, _ = judge_again(column, declared, vertex, manner)
        assert outlines is not None
        faults = [between(clash.one, clash.other, clash.position) for clash in clashes(outlines, 0, unit)]
        gaps = [between(gap.one, gap.other, gap.position) for gap in slivers(outlines, unit) if not gap.overlaps]
    # Where nothing else reports them, boundaries that cross or do not close fail the function.
    if manner.relaxed:
        for fault in own_faults:
            if fault.rule in (INTERSECTION, OPEN):
                faults.append(AreaFault((fault.row,), _xy(fault.position)))
    return Fit(faults, gaps, complete=not left_out(column, outlines))


def left_out(column: GeometryColumn, outlines: Edges | None) -> bool:
    """Whether some surface of the column is not among the outlines."""
    outlined = 0 if outlines is None else int(np.count_nonzero(np.bincount(outlines.owner)))
    return outlined < int(column.parts.sum())


def area_findings(attribute: Attribute, patches: list[Patch]) -> Iterator[Finding]:
    """Yield one finding per clash, on the object that comes first."""
    assert isinstance(attribute.type, LineType)
    unit = min(patch.unit for patch in patches)
    edges = _joined_outlines(patches)
    found = list(clashes(edges, tolerance_of(attribute.type, unit), unit))
    gaps = [sliver for sliver in slivers(edges, unit) if not sliver.overlaps]
    if not found and not gaps:
        return
    places: list[Place] = []
    for patch in patches:
        places += patch.scope.places(patch.part_rows, attribute.name)
    for gap in gaps:
        place = places[min(gap.one, gap.other)]
        yield gap_finding(place._replace(position=_xy(gap.position)))
    for clash in sorted(found, key=lambda clash: (clash.one, clash.other)):
        point = _xy(clash.position)
        place = places[clash.one]._replace(position=point)
        other = _partner_name(place, places[clash.other])
        yield OVERLAP.at(place, other=other, where=spelled(*point), problem=clash.problem)


def _joined_outlines(patches: list[Patch]) -> Edges:
    """The outlines of all patches, with their parts numbered throughout."""
    outlines = []
    parts_before = 0
    for patch in patches:
        outlines.append(patch.outlines.owned_by(patch.outlines.owner + parts_before))
        parts_before += len(patch.part_rows)
    return Edges.concat(outlines)


def _partner_name(place: Place, partner: Place) -> Text:
    """How the finding at `place` speaks of the other surface."""
    if partner.file != place.file:
        return Text("that of {tid} in {file}", tid=quote(partner.tid or ""), file=partner.file)
    if partner.line == place.line and partner.tid == place.tid:
        return Text("another part of the same object")
    return Text("that of {tid}", tid=quote(partner.tid or ""))


def _xy(point: complex) -> tuple[float, float]:
    return point.real, point.imag
