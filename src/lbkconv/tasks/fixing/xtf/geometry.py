"""The edits that mend one geometry."""

from __future__ import annotations

import math
from collections.abc import Iterator

from lbkconv.findings import Finding
from lbkconv.formats.xtf.names import ElementNames, local
from lbkconv.interlis.checks.geometry.mends import MovedIntoRange, lines_of
from lbkconv.interlis.dataset.geometry import Shape, Vertex
from lbkconv.interlis.model.hints import guess_number
from lbkconv.interlis.model.numbers import NUMBER
from lbkconv.interlis.model.types import CoordType
from lbkconv.tasks.fixing.changes import Change, change_for
from lbkconv.tasks.fixing.shapes import reshaped
from lbkconv.tasks.fixing.xtf.elements import Edit, Element

_NUMBERS = ("C1", "C2", "C3", "A1", "A2", "R")
"""In the order of a Vertex."""
_AXIS_OF = {"C1": 0, "C2": 1, "C3": 2, "A1": 0, "A2": 1}
_PARTS = ("COORD", "ARC", "POLYLINE", "SURFACE", "BOUNDARY", "EXTERIOR", "INTERIOR")
_NAMES = {*_NUMBERS, *_PARTS, "MULTICOORD", "MULTIPOLYLINE", "MULTISURFACE"}

Mended = tuple[list[Edit], list[Change]]


def meant_coordinate(name: str, value: str, vertex: CoordType | None) -> str | None:
    """The one reading of a number that is misspelt in the element C1, C2 and so on; else None."""
    if NUMBER.fullmatch(value):
        return None
    axis = _AXIS_OF.get(name.upper())
    if vertex is None or axis is None or axis >= len(vertex.axes):
        return guess_number(value).fixed
    return guess_number(value, vertex.axes[axis]).fixed


def respelt(attribute: Element, finding: Finding, vertex: CoordType | None, names: ElementNames) -> Mended:
    """Mend all the numbers and names in a geometry. Its finding tells only of the first."""
    edits: list[Edit] = []
    changes = []
    for element in _geometry_elements(attribute):
        name = element.name.upper()
        right = local(names.geometry(name))
        if element.name != right:
            edits += element.with_name(right)
            changes.append(change_for(finding, element.name, right))
        if name in _NUMBERS and not element.children:
            fixed = meant_coordinate(name, element.value, vertex)
            if fixed:
                edits.append(element.with_value(fixed))
                changes.append(change_for(finding, element.value, fixed))
    return edits, changes


def _geometry_elements(parent: Element) -> Iterator[Element]:
    """The elements that make up the geometry, without the attributes of its lines."""
    for child in parent.children:
        if child.name.upper() in _NAMES:
            yield child
            yield from _geometry_elements(child)


def with_new_shape(attribute: Element, finding: Finding) -> Mended:
    """Apply a mend that removes, adds or moves vertices."""
    parts = _parts(attribute)
    try:
        shape: Shape = [[[[_vertex(each) for each in line] for line in ring] for ring in part] for part in parts]
    except ValueError:
        return [], []  # another element of the same list, which is unreadable
    result = reshaped(shape, finding)
    if result is None:
        return [], []
    new_shape, change = result
    element_lines = [line for part in parts for ring in part for line in ring]
    edits: list[Edit] = []
    ring_starts = [ring[0][0] for part in parts for ring in part for _ in ring]
    lines = zip(element_lines, lines_of(shape), lines_of(new_shape), ring_starts, strict=True)
    for elements, old, new, ring_start in lines:
        if len(new) < len(old):
            edits += _removals(elements, old, new)
        elif len(new) > len(old):
            last = elements[-1]
            copy = ring_start.text[ring_start.start : ring_start.end]
            edits.append(Edit(last.end, last.end, last.blanks_before() + copy))
        else:
            for element, before, after in zip(elements, old, new, strict=True):
                edits += _moves(element, before, after, finding)
    return edits, [change]


def _parts(attribute: Element) -> list[list[list[list[Element]]]]:
    """The elements of the vertices, nested as in a Shape."""
    parts = []
    for geometry in _named(attribute, *_NAMES):
        singles = _named(geometry, *_PARTS) if geometry.name.upper().startswith("MULTI") else [geometry]
        for single in singles:
            if single.name.upper() == "COORD":
                rings = [[[single]]]
            elif single.name.upper() == "POLYLINE":
                rings = [[_named(single, "COORD", "ARC")]]
            else:
                rings = []
                for ring in _named(single, *_PARTS):
                    rings.append([_named(line, "COORD", "ARC") for line in _named(ring, "POLYLINE")])
            if all(ring and all(ring) for ring in rings):
                parts.append(rings)
    return parts


def _named(parent: Element, *names: str) -> list[Element]:
    return [child for child in parent.children if child.name.upper() in names]


def _vertex(element: Element) -> Vertex:
    numbers = {child.name.upper(): float(child.value) for child in element.children}
    size = 3 if "C3" in numbers else 2
    if element.name.upper() == "ARC":
        size = len(_NUMBERS)
    return tuple(numbers.get(name, math.nan) for name in _NUMBERS[:size])


def _removals(elements: list[Element], old: list[Vertex], new: list[Vertex]) -> Iterator[Edit]:
    """Remove the elements whose vertices the new line lacks, each with its indentation."""
    kept = {id(vertex) for vertex in new}
    for element, vertex in zip(elements, old, strict=True):
        if id(vertex) not in kept:
            yield Edit(element.start - len(element.blanks_before()), element.end, "")


def _moves(element: Element, old: Vertex, new: Vertex, finding: Finding) -> Iterator[Edit]:
    """Rewrite the numbers that differ. One that only changes its axis keeps its spelling."""
    spellings = {float(child.value): child.value for child in element.children}
    for child in element.children:
        name = child.name.upper()
        at = _NUMBERS.index(name)
        if new[at] == old[at]:
            continue
        assert isinstance(finding.mend, MovedIntoRange)
        decimals = max(finding.mend.domain.axes[_AXIS_OF[name]].decimals, 0)
        yield child.with_value(spellings.get(new[at]) or f"{new[at]:.{decimals}f}")
