"""All that can be said of each geometry by itself."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from lbkconv.findings import ERROR, Rule
from lbkconv.interlis.checks.geometry.boxes import TooEntangledError
from lbkconv.interlis.checks.geometry.coordinates import coordinate_faults, rounded, unit_of
from lbkconv.interlis.checks.geometry.coverage import covered, one_per_stretch
from lbkconv.interlis.checks.geometry.edges import Edges
from lbkconv.interlis.checks.geometry.faults import GeometryFault
from lbkconv.interlis.checks.geometry.lines import line_faults, tolerance_of
from lbkconv.interlis.checks.geometry.manner import Manner
from lbkconv.interlis.checks.geometry.mends import ClosedRings, WithoutRepeats
from lbkconv.interlis.checks.geometry.segments import DUPLICATE, segment_faults
from lbkconv.interlis.checks.geometry.surfaces import DOUBTFUL_RINGS, OPEN, judge_surfaces
from lbkconv.interlis.dataset.arrays import owners
from lbkconv.interlis.dataset.geometry import FARTHEST, GeometryColumn
from lbkconv.interlis.model.types import CoordType, LineType
from lbkconv.text import Text


class Judged(NamedTuple):
    faults: list[GeometryFault]
    outlines: Edges | None = None
    """For surfaces: those without an error, owned by their parts, with the surface to their left."""
    complete: bool = True
    """False if the search for lines that cross themselves, where that is allowed, was given up."""


class _Passed(NamedTuple):
    """The outlines of surfaces in which no fault was found, and by what they were judged."""

    declared: LineType
    vertex: CoordType
    manner: Manner
    outlines: Edges


_passed: WeakKeyDictionary[GeometryColumn, _Passed] = WeakKeyDictionary()
_MOST_KEPT_EDGES = 1_000_000


def judge(column: GeometryColumn, declared: CoordType | LineType, vertex: CoordType, manner: Manner) -> Judged:
    """The faults of each value, and the outlines of surfaces. Those that pass are remembered for `judge_again`."""
    judged = _judge(column, declared, vertex, manner)
    outlines = judged.outlines
    if isinstance(declared, LineType) and outlines and len(outlines) <= _MOST_KEPT_EDGES and not judged.faults:
        _passed[column] = _Passed(declared, vertex, manner, outlines)
    return judged


def judge_again(column: GeometryColumn, declared: LineType, vertex: CoordType, manner: Manner) -> Judged:
    """Like `judge`, for a constraint. That mostly gives a copy of the very surfaces that have just passed."""
    strict = manner._replace(simple_rings=True)
    for reference in _passed.keyrefs():
        earlier = reference()
        if earlier is None:
            continue
        passed = _passed[earlier]
        same_demands = passed.declared is declared and passed.vertex is vertex and passed.manner in (manner, strict)
        if same_demands and _are_equal(earlier, column):
            return Judged([], passed.outlines)
    return _judge(column, declared, vertex, manner)


def _are_equal(one: GeometryColumn, other: GeometryColumn) -> bool:
    arrays = ("parts", "rings", "lines", "vertices", "xyz", "arcs", "via")
    return all(np.array_equal(getattr(one, name), getattr(other, name), equal_nan=True) for name in arrays)


def _judge(column: GeometryColumn, declared: CoordType | LineType, vertex: CoordType, manner: Manner) -> Judged:
    """The topology of a value is looked at only if its coordinates and segments have no error."""
    if manner.rounding:
        column = rounded(column, vertex)
    unit = unit_of(vertex)
    faults = list(coordinate_faults(column, vertex))
    if isinstance(declared, CoordType):
        return Judged(faults)
    faults += _with_mend(segment_faults(column, declared, unit), DUPLICATE, WithoutRepeats(True, vertex), column)
    sound = np.ones(len(column), bool)
    obstacles = _malformed(column, declared, unit) if manner.relaxed else faults
    sound[[fault.row for fault in obstacles if fault.rule.severity == ERROR]] = False
    computable = np.abs(column.xyz[:, 0]) + np.abs(column.xyz[:, 1]) < FARTHEST  # False for NaN too.
    sound[column.vertex_rows()[~computable]] = False
    edges = Edges.of(column, sound, unit)

    if declared.kind == "POLYLINE":
        try:
            faults += line_faults(edges, column.line_rows(), declared, unit)
        except TooEntangledError:
            if declared.without_overlaps:
                raise
            return Judged(faults, complete=False)
        return Judged(faults)

    surfaces = judge_surfaces(column, edges, tolerance_of(declared, unit), simple_rings=manner.simple_rings)
    faults += _with_mend(surfaces.faults, OPEN, ClosedRings(False, vertex), column)
    if declared.kind == "SURFACE" and (column.parts > 1).any():
        faults += _nested_parts(column, surfaces.outlines, {fault.row for fault in surfaces.faults})
    return Judged(faults, surfaces.outlines)


def _with_mend(
    faults: Iterable[GeometryFault], rule: Rule, mend: WithoutRepeats | ClosedRings, column: GeometryColumn
) -> Iterator[GeometryFault]:
    """The faults, of which those of the rule get the mend if it can do something about them."""
    for fault in faults:
        if fault.rule is rule and mend.apply(column[fault.row] or []):
            yield fault._replace(mend=mend)
        else:
            yield fault


def _malformed(column: GeometryColumn, declared: LineType, unit: float) -> list[GeometryFault]:
    """The faults that leave a line without a course, unlike a vertex that is out of range or given twice."""
    any_form = replace(declared, forms=())
    return [fault for fault in segment_faults(column, any_form, unit) if fault.rule is not DUPLICATE]


def _nested_parts(column: GeometryColumn, outlines: Edges, reported: set[int]) -> list[GeometryFault]:
    """The faults of multi-surfaces in which one part covers another, but for the rows that are `reported` already."""
    part_rows = owners(column.parts)
    outlines = outlines[column.parts[part_rows[outlines.owner]] > 1]
    values: dict[str, object] = {"problem": Text("One part covers another.")}
    clashes = covered(outlines[one_per_stretch(outlines)], outlines, part_rows)
    positions = {int(part_rows[clash.one]): clash.position for clash in clashes}
    return [
        GeometryFault(DOUBTFUL_RINGS, row, position, values)
        for row, position in positions.items()
        if row not in reported
    ]
