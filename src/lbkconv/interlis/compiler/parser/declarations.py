"""Units, domains, contexts, functions, line forms and run-time parameters."""

from __future__ import annotations

from dataclasses import replace

from lbkconv.interlis.compiler import rules
from lbkconv.interlis.compiler.parser.constraints import domain_constraint
from lbkconv.interlis.compiler.parser.expressions import NAMED_NUMBERS
from lbkconv.interlis.compiler.parser.narrowing import (
    axes_outside,
    axes_widening,
    concretion_widening,
    unit_fits,
    widening,
)
from lbkconv.interlis.compiler.parser.numerics import bracketed_unit, unit_reference
from lbkconv.interlis.compiler.parser.scope import Parser, derives
from lbkconv.interlis.compiler.parser.types import Usage, attribute_type, check_complete_type, plain_type, restrictions
from lbkconv.interlis.model.definitions import Attribute, ClassDef, Declaration, Domain, Function, Unit
from lbkconv.interlis.model.schema import Schema
from lbkconv.interlis.model.types import CoordType, EnumValueType, ObjectType
from lbkconv.text import Text


def unit(parser: Parser) -> None:
    start = parser.index
    result = parser.new(Unit, parser.name(), start, parser.properties("ABSTRACT"))
    if not result.abstract and parser.accept("["):
        result.short_name = parser.name()
        parser.expect("]")
    if parser.accept("EXTENDS"):
        at = parser.index
        base = unit_reference(parser)
        if not base.abstract:
            parser.fail(rules.EXTENSION, Text("Only an abstract unit can be extended, not {name}.", name=base.name), at)
        parser.check_base(base, at)
        result.base = base
    if parser.accept("="):
        result.formula = _composed(parser) if parser.word == "(" else _derived(parser)
        _check_formula(parser, result, start)
    parser.expect(";")
    parser.declare(result, "unit", name=result.short_name or result.name)


def _check_formula(parser: Parser, result: Unit, at: int) -> None:
    parts = [part for part in result.formula if isinstance(part, Unit)]
    composed = result.formula[0] == "("
    abstract = next((part.name for part in parts if part.abstract), None)
    if abstract and not composed:
        parser.formality(
            rules.DEFINITION, Text("No unit can be derived from {name}, which is abstract.", name=abstract), at
        )
    elif abstract and not result.abstract:
        detail = Text("{name} must be marked (ABSTRACT), because {part} is abstract.", name=result.name, part=abstract)
        parser.formality(rules.ABSTRACT, detail, at)
    if 0 in result.formula:
        parser.formality(rules.DEFINITION, Text("The factor of a unit cannot be 0."), at)
    if result.base and not _is_composed_like(result.formula, result.base.formula):
        detail = Text("{name} must be composed like {base}, part for part.", name=result.name, base=result.base.name)
        parser.formality(rules.EXTENSION, detail, at)
    if not composed:
        result.base = result.base or parts[0].base


def _is_composed_like(formula: tuple[object, ...], pattern: tuple[object, ...]) -> bool:
    return len(formula) == len(pattern) and all(
        unit_fits(part, base) if isinstance(part, Unit) and isinstance(base, Unit) else part == base
        for part, base in zip(formula, pattern, strict=True)
    )


def _composed(parser: Parser) -> tuple[object, ...]:
    parts: list[object] = [parser.take(), unit_reference(parser)]
    while sign := parser.accept_any("*", "/"):
        parts += [sign, unit_reference(parser)]
    parser.expect(")")
    return (*parts, ")")


def _derived(parser: Parser) -> tuple[object, ...]:
    parts: list[object] = []
    if parser.accept("FUNCTION"):
        parts.append("FUNCTION" if parser.explanation() is not None else parser.unexpected('"//"'))
    while parser.word != "[":
        if parts:
            parts.append(parser.one_of("*", "/", "["))
        parts.append(NAMED_NUMBERS[parser.take()] if parser.word in NAMED_NUMBERS else parser.number())
    return (*parts, bracketed_unit(parser))


def domain(parser: Parser) -> None:
    start = parser.index
    name = parser.name()
    properties = parser.properties("ABSTRACT", "FINAL", *["GENERIC"] * parser.is_24)
    base = parser.domain() if parser.accept("EXTENDS") else None
    parser.expect("=")
    mandatory = parser.accept("MANDATORY")
    if base and base.mandatory and not mandatory:
        mandatory = True
        detail = Text("{name} is MANDATORY in the base, so its extension must say MANDATORY too.", name=name)
        parser.formality(rules.EXTENSION, detail)
    at = parser.index
    kind = (
        base.type
        if base and mandatory and parser.word in (";", "CONSTRAINTS")
        else plain_type(parser, base.type if base else None)
    )
    result = parser.new(Domain, name, start, properties, type=kind, base=base, mandatory=mandatory)
    result.generic = "GENERIC" in properties
    if isinstance(kind, CoordType):
        result.type = replace(kind, crs=result.meta.get("CRS", kind.crs), generic=result if result.generic else None)
    elif result.generic:
        parser.report(rules.DEFINITION, Text("Only a COORD domain can be GENERIC."), start)
    parser.declare(result)
    if base:
        parser.check_base(base, start)
        if reason := widening(kind, base.type):
            parser.report(rules.EXTENSION, reason, at)
    check_complete_type(parser, result)
    if parser.word == "CONSTRAINTS" and parser.peek() != "OF":
        parser.needs_24(Text("constraints on domains"))
        parser.take()
        parser.several(lambda: domain_constraint(parser, result))
    parser.expect(";")


def context(parser: Parser) -> None:
    """One line of a context; the first starts with its name."""
    if parser.peek() == "=" and _is_context_name(parser):
        start = parser.index
        parser.declare(parser.new(Declaration, parser.name(), start), "context")
        parser.take()
    at = parser.index
    generic = parser.domain()
    parser.expect("=")
    choices = parser.several(parser.domain, "OR")
    parser.expect(";")
    if not generic.generic:
        parser.report(
            rules.DEFINITION, Text("A context needs a GENERIC domain, and {name} is none.", name=generic.name), at
        )
        return
    earlier = [old for model in parser.model.imports for old in Schema([model]).choices_for(generic)]
    for choice in choices:
        if reason := concretion_widening(choice.type, generic.type):
            parser.report(rules.EXTENSION, reason, at)
            continue
        if reason := axes_outside(choice.type, generic.type):
            parser.formality(rules.EXTENSION, reason, at)
        elif reason := axes_widening(choice.type, generic.type):
            parser.warn(rules.EXTENSION, reason, at)
        if earlier and not any(derives(choice, old) for old in earlier):
            names = " | ".join(old.name for old in earlier)
            parser.formality(rules.EXTENSION, Text("{name} must extend {base}.", name=choice.name, base=names), at)
    parser.spend(len(choices) * len(earlier))
    parser.model.contexts[generic] = choices


def _is_context_name(parser: Parser) -> bool:
    ahead = 2
    while parser.peek(ahead) not in ("=", ";", ""):
        ahead += 1
    return parser.peek(ahead) == "="


def function(parser: Parser) -> None:
    start = parser.index
    parser.take()
    result = parser.new(Function, parser.name(), start)
    parser.expect("(")
    if parser.word == ")":
        parser.needs_24(Text("functions without arguments"))
    arguments = () if parser.word == ")" else parser.several(lambda: _argument(parser), ";")
    parser.expect(")", ":")
    result.parameters = tuple(name for name, _ in arguments)
    usages = [*(usage for _, usage in arguments), _argument_type(parser)]
    result.signature = tuple((usage.type, usage.cardinality) for usage in usages)
    result.result = usages[-1].type
    result.explanation = parser.explanation()
    parser.expect(";")
    parser.declare(result, "function")


def _argument(parser: Parser) -> tuple[str, Usage]:
    name = parser.name()
    parser.expect(":")
    usage = _argument_type(parser)
    parser.arguments.append(name)
    return name, usage


def _argument_type(parser: Parser) -> Usage:
    if word := parser.accept_any("ENUMVAL", "ENUMTREEVAL"):
        return Usage(EnumValueType(word == "ENUMTREEVAL"))
    if word := parser.accept_any("OBJECT", "OBJECTS"):
        parser.expect("OF")
        cls = None if parser.accept_any("ANYCLASS", "ANYSTRUCTURE") else parser.viewable()
        restrictions(parser, cls)
        return Usage(ObjectType(cls, word == "OBJECTS"))
    return attribute_type(parser, None, in_function=True)


def line_form(parser: Parser) -> None:
    start = parser.index
    result = parser.new(Declaration, parser.name(), start)
    parser.expect(":")
    structure = result.subject = parser.structure()
    if not structure.extends(parser.predefined(ClassDef, "LineSegment")):
        detail = Text("{name} must extend {base}.", name=structure.name, base="INTERLIS.LineSegment")
        parser.report(rules.DEFINITION, detail, start)
    parser.expect(";")
    parser.declare(result, "line form")


def run_time_parameter(parser: Parser) -> None:
    start = parser.index
    name = parser.name()
    parser.expect(":")
    result = parser.new(Attribute, name, start, **attribute_type(parser, None)._asdict())
    parser.expect(";")
    parser.declare(result, "parameter")
