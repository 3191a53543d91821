"""Numeric, coordinate and line types."""

from __future__ import annotations

from dataclasses import replace
from decimal import Decimal
from typing import Literal

from lbkconv.interlis.compiler import rules
from lbkconv.interlis.compiler.parser.metadata import meta_object
from lbkconv.interlis.compiler.parser.scope import Parser
from lbkconv.interlis.model.definitions import Declaration, Definition, Unit
from lbkconv.interlis.model.types import CoordType, LineType, NumericType, Type
from lbkconv.text import Plural, Text

LINE_KINDS: dict[str, Literal["POLYLINE", "SURFACE", "AREA"]] = {
    "POLYLINE": "POLYLINE",
    "SURFACE": "SURFACE",
    "AREA": "AREA",
    "MULTIPOLYLINE": "POLYLINE",
    "MULTISURFACE": "SURFACE",
    "MULTIAREA": "AREA",
}


def unit_reference(parser: Parser) -> Unit:
    return parser.reference(Unit, Text("unit"), "unit")


def bracketed_unit(parser: Parser) -> Unit:
    parser.expect("[")
    unit = unit_reference(parser)
    parser.expect("]")
    return unit


def numeric(parser: Parser, base: Type | None) -> NumericType:
    """Read `NUMERIC` or a range, such as `0.0 .. 9.9 [m]`. What it does not state comes from `base`."""
    inherited = base if isinstance(base, NumericType) else NumericType()
    result = NumericType() if parser.accept("NUMERIC") else _range(parser)
    result.circular = parser.accept("CIRCULAR") or inherited.circular
    at = parser.index
    result.unit = bracketed_unit(parser) if parser.word == "[" else inherited.unit
    states_unit = parser.index > at
    if states_unit and result.unit and result.unit.abstract and result.min is not None:
        detail = Text("A range needs a concrete unit, and {name} is abstract.", name=result.unit.name)
        parser.report(rules.DEFINITION, detail, at)
    result.direction = parser.accept_any("CLOCKWISE", "COUNTERCLOCKWISE") or inherited.direction
    result.reference_system = _reference_system(parser) or inherited.reference_system
    return result


def _range(parser: Parser) -> NumericType:
    at = parser.index
    low = parser.number_text()
    parser.expect("..")
    high = parser.number_text()
    if Decimal(low) > Decimal(high):
        parser.report(rules.DEFINITION, Text("The minimum {low} is above the maximum {high}.", low=low, high=high), at)
    elif _decimals(low) != _decimals(high):
        detail = Text("{low} and {high} must have the same number of decimals.", low=low, high=high)
        parser.report(rules.DEFINITION, detail, at)
    return NumericType(Decimal(low), Decimal(high), _decimals(low))


def _decimals(number: str) -> int:
    """The digits after the point in a number as written, whatever its exponent."""
    return len(number.lower().partition("e")[0].partition(".")[2])


def _reference_system(parser: Parser) -> tuple[Definition, int | None] | None:
    """Read the optional `{System[axis]}` or `<Domain[axis]>` after a range."""
    opener = parser.accept_any("{", "<")
    if not opener:
        return None
    system = meta_object(parser, "REFSYSTEM") if opener == "{" else parser.domain()
    axis = None
    if parser.accept("["):
        axis = parser.count()
        parser.expect("]")
    parser.expect("}" if opener == "{" else ">")
    return system, axis


def coordinate(parser: Parser, base: Type | None) -> CoordType:
    """Read COORD or MULTICOORD with its axes."""
    at = parser.index
    inherited = base if isinstance(base, CoordType) else CoordType()
    result = CoordType(multi=parser.take() == "MULTICOORD", crs=inherited.crs, rotation=inherited.rotation)
    bases = iter(inherited.axes)
    result.axes = (numeric(parser, next(bases, None)),)
    while parser.accept(","):
        if parser.accept("ROTATION"):
            result.rotation = _rotation(parser, len(result.axes))
            break
        result.axes += (numeric(parser, next(bases, None)),)
        if len(result.axes) > 3:
            parser.fail(rules.DEFINITION, Text("A coordinate has at most three axes."), at)
    if parser.is_24 and parser.accept("REFSYS"):
        result.crs = parser.string()
    return result


def _rotation(parser: Parser, axes: int) -> tuple[int, int]:
    """Read `1 -> 2`: the axes from and towards which angles are measured."""
    at = parser.index
    first = parser.count()
    parser.expect("->")
    second = parser.count()
    if first == second or not (1 <= first <= axes and 1 <= second <= axes):
        parser.report(rules.DEFINITION, Text("ROTATION needs two different axes from 1 to {count}.", count=axes), at)
    return first, second


def line(parser: Parser, base: Type | None) -> LineType:
    """Read a line or surface type, such as `SURFACE WITH (STRAIGHTS) VERTEX Point WITHOUT OVERLAPS > 0.1`."""
    directed = parser.accept("DIRECTED")
    if not directed:
        word = parser.take()
    elif parser.is_24:
        word = parser.one_of("POLYLINE", "MULTIPOLYLINE")
    else:
        word = parser.one_of("POLYLINE")
    inherited = base if isinstance(base, LineType) else LineType()
    result = replace(inherited, kind=LINE_KINDS[word], multi=word.startswith("MULTI"), directed=directed)
    if parser.accept("WITH"):
        parser.expect("(")
        forms = parser.several(lambda: parser.accept_any("STRAIGHTS", "ARCS") or _custom_form(parser))
        parser.expect(")")
        result.forms = tuple(form if isinstance(form, str) else form.qualified_name for form in forms)
        result.custom_forms = tuple(form for form in forms if isinstance(form, Declaration))
    if parser.accept("VERTEX"):
        _vertex(parser, result)
    if parser.accept("WITHOUT"):
        _overlaps(parser, result)
    if parser.word == "LINE" and parser.peek() == "ATTRIBUTES":
        _line_attributes(parser, result)
    return result


def _line_attributes(parser: Parser, result: LineType) -> None:
    if result.kind == "POLYLINE":
        parser.report(rules.DEFINITION, Text("Only SURFACE and AREA can have LINE ATTRIBUTES."))
    if parser.is_24:
        parser.formality(rules.SYNTAX, Text("INTERLIS 2.4 has no LINE ATTRIBUTES."))
    parser.expect("LINE", "ATTRIBUTES")
    result.line_attributes = parser.structure()


def _custom_form(parser: Parser) -> Declaration:
    return parser.reference(Declaration, Text("line form"), "line form")


def _vertex(parser: Parser, result: LineType) -> None:
    at = parser.index
    domain = parser.domain()
    if not isinstance(domain.type, CoordType) or domain.type.multi:
        parser.fail(rules.DEFINITION, Text("A COORD domain is needed here, and {name} is none.", name=domain.name), at)
    result.vertex, result.vertex_domain = domain.type, domain


def _overlaps(parser: Parser, result: LineType) -> None:
    """Read `OVERLAPS > tolerance`. INTERLIS 2.4 may leave out the tolerance."""
    parser.expect("OVERLAPS")
    result.without_overlaps = True
    if parser.is_24 and parser.word != ">":
        return
    parser.expect(">")
    at = parser.index
    text = parser.number_text()
    result.max_overlap = Decimal(text)
    axis = result.vertex.axes[0] if result.vertex else None
    if result.max_overlap < 0:
        parser.report(rules.DEFINITION, Text("The overlap tolerance cannot be negative."), at)
    elif (
        not parser.is_24
        and axis
        and axis.min is not None
        and 0 < result.max_overlap < Decimal(1).scaleb(-axis.decimals)
    ):
        detail = Plural(
            "The tolerance {value} is finer than the coordinates, which have {count} decimal.",
            "The tolerance {value} is finer than the coordinates, which have {count} decimals.",
            value=text,
            count=axis.decimals,
        )
        parser.formality(rules.DEFINITION, detail, at)
