"""Numeric, coordinate and line types."""

from __future__ import annotations

from decimal import Decimal
from typing import Literal

from lbkconv.interlis.compiler import rules
from lbkconv.interlis.compiler.parser.metadata import meta_object
from lbkconv.interlis.compiler.parser.scope import Parser
from lbkconv.interlis.model.definitions import Declaration, Definition, Unit
from lbkconv.interlis.model.types import CoordType, LineType, NumericType, Type
from lbkconv.text import Text

LINE_KINDS: dict[str, Literal["POLYLINE", "SURFACE", "AREA"]] = {
    "POLYLINE": "POLYLINE",
    "SURFACE": "SURFACE",
    "AREA": "AREA",
    "MULTIPOLYLINE": "POLYLINE",
    "MULTISURFACE": "SURFACE",
    "MULTIAREA": "AREA",
}


def unit_reference(p: Parser) -> Unit:
    return p.reference(Unit, Text("unit"), "unit")


def bracketed_unit(p: Parser) -> Unit:
    p.expect("[")
    unit = unit_reference(p)
    p.expect("]")
    return unit


def numeric(p: Parser, base: Type | None) -> NumericType:
    inherited = base if isinstance(base, NumericType) else NumericType()
    result = NumericType() if p.accept("NUMERIC") else _range(p)
    result.circular = p.accept("CIRCULAR") or inherited.circular
    at = p.index
    result.unit = bracketed_unit(p) if p.word == "[" else inherited.unit
    if result.unit and result.unit.abstract and result.min is not None and p.index > at:
        p.report(
            rules.DEFINITION, Text("A range needs a concrete unit, and {name} is abstract.", name=result.unit.name), at
        )
    result.direction = p.accept_any("CLOCKWISE", "COUNTERCLOCKWISE") or inherited.direction
    result.reference_system = _reference_system(p) or inherited.reference_system
    return result


def _range(p: Parser) -> NumericType:
    at = p.index
    low = p.number_text()
    p.expect("..")
    high = p.number_text()
    if Decimal(low) > Decimal(high):
        p.report(rules.DEFINITION, Text("The minimum {low} is above the maximum {high}.", low=low, high=high), at)
    elif _decimals(low) != _decimals(high):
        detail = Text("{low} and {high} must have the same number of decimals.", low=low, high=high)
        p.report(rules.DEFINITION, detail, at)
    return NumericType(Decimal(low), Decimal(high), _decimals(low))


def _decimals(number: str) -> int:
    return len(number.lower().partition("e")[0].partition(".")[2])


def _reference_system(p: Parser) -> tuple[Definition, int | None] | None:
    opener = p.accept_any("{", "<")
    if not opener:
        return None
    system = meta_object(p, "REFSYSTEM") if opener == "{" else p.domain()
    axis = None
    if p.accept("["):
        axis = p.count()
        p.expect("]")
    p.expect("}" if opener == "{" else ">")
    return system, axis


def coordinate(p: Parser, base: Type | None) -> CoordType:
    at = p.index
    inherited = base if isinstance(base, CoordType) else CoordType()
    result = CoordType(multi=p.take() == "MULTICOORD", crs=inherited.crs, rotation=inherited.rotation)
    bases = iter(inherited.axes)
    result.axes = (numeric(p, next(bases, None)),)
    while p.accept(","):
        if p.accept("ROTATION"):
            result.rotation = _rotation(p, len(result.axes))
            break
        result.axes += (numeric(p, next(bases, None)),)
        if len(result.axes) > 3:
            p.fail(rules.DEFINITION, Text("A coordinate has at most three axes."), at)
    if p.is_24 and p.accept("REFSYS"):
        result.crs = p.string()
    return result


def _rotation(p: Parser, axes: int) -> tuple[int, int]:
    at = p.index
    first = p.count()
    p.expect("->")
    second = p.count()
    if first == second or not (1 <= first <= axes and 1 <= second <= axes):
        p.report(rules.DEFINITION, Text("ROTATION needs two different axes from 1 to {count}.", count=axes), at)
    return first, second


def line(p: Parser, base: Type | None) -> LineType:
    old = base if isinstance(base, LineType) else LineType()
    directed = p.accept("DIRECTED")
    word = p.one_of("POLYLINE", *["MULTIPOLYLINE"] * p.is_24) if directed else p.take()
    result = LineType(LINE_KINDS[word], word.startswith("MULTI"), directed, old.forms, old.vertex)
    result.vertex_domain, result.custom_forms = old.vertex_domain, old.custom_forms
    result.without_overlaps, result.max_overlap = old.without_overlaps, old.max_overlap
    result.line_attributes = old.line_attributes
    if p.accept("WITH"):
        p.expect("(")
        forms = p.several(lambda: p.accept_any("STRAIGHTS", "ARCS") or _custom_form(p))
        p.expect(")")
        result.forms = tuple(form if isinstance(form, str) else form.qualified_name for form in forms)
        result.custom_forms = tuple(form for form in forms if isinstance(form, Declaration))
    if p.accept("VERTEX"):
        _vertex(p, result)
    if p.accept("WITHOUT"):
        _overlaps(p, result)
    if p.word == "LINE" and p.peek() == "ATTRIBUTES":
        _line_attributes(p, result)
    return result


def _line_attributes(p: Parser, result: LineType) -> None:
    if result.kind == "POLYLINE":
        p.report(rules.DEFINITION, Text("Only SURFACE and AREA can have LINE ATTRIBUTES."))
    if p.is_24:
        p.formality(rules.SYNTAX, Text("INTERLIS 2.4 has no LINE ATTRIBUTES."))
    p.expect("LINE", "ATTRIBUTES")
    result.line_attributes = p.structure()


def _custom_form(p: Parser) -> Declaration:
    return p.reference(Declaration, Text("line form"), "line form")


def _vertex(p: Parser, result: LineType) -> None:
    at = p.index
    domain = p.domain()
    if not isinstance(domain.type, CoordType) or domain.type.multi:
        p.fail(rules.DEFINITION, Text("A COORD domain is needed here, and {name} is none.", name=domain.name), at)
    result.vertex, result.vertex_domain = domain.type, domain


def _overlaps(p: Parser, result: LineType) -> None:
    p.expect("OVERLAPS")
    result.without_overlaps = True
    if p.is_24 and p.word != ">":
        return
    p.expect(">")
    at = p.index
    text = p.number_text()
    result.max_overlap = Decimal(text)
    axis = result.vertex.axes[0] if result.vertex else None
    if result.max_overlap < 0:
        p.report(rules.DEFINITION, Text("The overlap tolerance cannot be negative."), at)
    elif not p.is_24 and axis and axis.min is not None and 0 < result.max_overlap < Decimal(1).scaleb(-axis.decimals):
        detail = Text(
            "The tolerance {value} is finer than the coordinates, which have {count} decimals.",
            value=text,
            count=axis.decimals,
        )
        p.formality(rules.DEFINITION, detail, at)
