"""Coordinates, lines, surfaces and AREA topology, judged after rounding to the precision of their domain.

Errors are what ilivalidator rejects. What it accepts against the reference manual is a warning.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from lbkconv.errors import LbkconvError
from lbkconv.findings import Finding
from lbkconv.interlis.checks.context import Context
from lbkconv.interlis.checks.geometry.areas import Patch, area_findings, left_out
from lbkconv.interlis.checks.geometry.boxes import TooEntangledError
from lbkconv.interlis.checks.geometry.coordinates import unit_of
from lbkconv.interlis.checks.geometry.faults import GeometryFault, spelled
from lbkconv.interlis.checks.geometry.generics import basket_findings, concrete
from lbkconv.interlis.checks.geometry.manner import manner_of
from lbkconv.interlis.checks.geometry.values import judge
from lbkconv.interlis.dataset.arrays import Ints, owners
from lbkconv.interlis.dataset.geometry import GeometryColumn
from lbkconv.interlis.dataset.scope import Scope
from lbkconv.interlis.model.definitions import Attribute
from lbkconv.interlis.model.types import CoordType, LineType
from lbkconv.text import Text

_Areas = dict[Attribute, list[Patch]]


def check(context: Context) -> list[Finding]:
    dataset = context.dataset
    findings: list[Finding] = []
    for basket in dataset.baskets:
        findings += basket_findings(basket, dataset.schema)
    areas: _Areas = {}
    # Straights pass through the formulas for arcs, and what comes of that is not used.
    with np.errstate(all="ignore"):
        for scope in context.scopes:
            for name, column in scope.table.columns.items():
                if isinstance(column, GeometryColumn) and name in scope.table.cls.attributes:
                    with _naming_the_attribute(scope, name):
                        findings += _check_column(context, scope, scope.table.cls.attributes[name], column, areas)
        for attribute, patches in areas.items():
            if context.options.area_topology:
                context.did(Text("AREA topology"))
                with _naming_the_attribute(patches[0].scope, attribute.name):
                    findings += area_findings(attribute, patches)
            else:
                context.skipped(Text("AREA topology"))
    return findings


@contextmanager
def _naming_the_attribute(scope: Scope, name: str) -> Iterator[None]:
    """Add the file and the attribute to the error about a geometry that is too entangled to check."""
    try:
        yield
    except TooEntangledError as error:
        place = scope.place(0, name)
        attribute = f"{place.class_name}.{place.attribute}"
        raise LbkconvError(
            Text("{path}, {attribute}: {problem}", path=place.file, attribute=attribute, problem=error.text)
        ) from error


def _check_column(
    context: Context, scope: Scope, attribute: Attribute, column: GeometryColumn, areas: _Areas
) -> Iterator[Finding]:
    """Yield the findings on each geometry by itself, and add the sound surfaces of an AREA to `areas`."""
    declared = attribute.type
    if not isinstance(declared, CoordType | LineType):
        return
    manner = manner_of(context.options, scope, attribute)
    declared_vertex = declared if isinstance(declared, CoordType) else declared.vertex
    for vertex, rows in _by_domain(scope, declared_vertex):
        context.did(Text("geometry"))
        chosen = column if len(rows) == len(column) else column.take(rows)
        faults, outlines, complete = judge(chosen, declared, vertex, manner)
        yield from _located(scope, attribute.name, rows, faults)
        if not complete:
            context.skipped(Text("whether the lines of {name} cross themselves", name=attribute.name))
        if not isinstance(declared, LineType) or declared.kind != "AREA":
            continue
        if manner.relaxed and left_out(chosen, outlines):
            context.skipped(Text("whether the malformed surfaces of {name} overlap others", name=attribute.name))
        if outlines:
            patch = Patch(scope, part_rows=rows[owners(chosen.parts)], outlines=outlines, unit=unit_of(vertex))
            areas.setdefault(attribute, []).append(patch)


def _by_domain(scope: Scope, vertex: CoordType | None) -> Iterator[tuple[CoordType, Ints]]:
    """The rows to be checked, grouped by the coordinate type that holds in their baskets."""
    vertex = vertex or CoordType()
    baskets = scope.baskets(np.arange(len(scope.table)))
    groups: dict[CoordType, list[int]] = {}
    for number in np.flatnonzero(np.bincount(baskets)).tolist():
        basket = scope.dataset.baskets[number]
        if not basket.source.is_gis_table:  # the rules of their standard judge those
            groups.setdefault(concrete(vertex, basket), []).append(number)
    for domain, numbers in groups.items():
        wanted = np.zeros(len(scope.dataset.baskets), bool)
        wanted[numbers] = True
        yield domain, np.flatnonzero(wanted[baskets])


def _located(scope: Scope, name: str, rows: Ints, faults: list[GeometryFault]) -> Iterator[Finding]:
    """Turn faults into findings. `rows` gives the table's row for each row that was judged."""
    points = np.array([fault.position for fault in faults], complex)
    positions = np.column_stack([points.real, points.imag])
    places = scope.places(rows[[fault.row for fault in faults]], name, positions)
    for (rule, _, position, values, mend), place in zip(faults, places, strict=True):
        if "{where}" in rule.message:
            values = {**values, "where": spelled(position.real, position.imag)}
        yield rule.at(place, **values).with_mend(mend)
