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
from lbkconv.interlis.model import types as t
from lbkconv.interlis.model.definitions import Attribute, ClassDef, Declaration, Domain, Function, Unit
from lbkconv.interlis.model.schema import Schema
from lbkconv.text import Text


def unit(p: Parser) -> None:
    start = p.index
    result = p.new(Unit, p.name(), start, p.properties("ABSTRACT"))
    if not result.abstract and p.accept("["):
        result.short_name = p.name()
        p.expect("]")
    if p.accept("EXTENDS"):
        at = p.index
        base = unit_reference(p)
        if not base.abstract:
            p.fail(rules.EXTENSION, Text("Only an abstract unit can be extended, not {name}.", name=base.name), at)
        p.check_base(base, at)
        result.base = base
    if p.accept("="):
        result.formula = _composed(p) if p.word == "(" else _derived(p)
        _check_formula(p, result, start)
    p.expect(";")
    p.declare(result, "unit", name=result.short_name or result.name)


def _check_formula(p: Parser, result: Unit, at: int) -> None:
    parts = [part for part in result.formula if isinstance(part, Unit)]
    composed = result.formula[0] == "("
    abstract = next((part.name for part in parts if part.abstract), None)
    if abstract and not composed:
        p.formality(rules.DEFINITION, Text("No unit can be derived from {name}, which is abstract.", name=abstract), at)
    elif abstract and not result.abstract:
        detail = Text("{name} must be marked (ABSTRACT), because {part} is abstract.", name=result.name, part=abstract)
        p.formality(rules.ABSTRACT, detail, at)
    if 0 in result.formula:
        p.formality(rules.DEFINITION, Text("The factor of a unit cannot be 0."), at)
    if result.base and not _is_composed_like(result.formula, result.base.formula):
        detail = Text("{name} must be composed like {base}, part for part.", name=result.name, base=result.base.name)
        p.formality(rules.EXTENSION, detail, at)
    if not composed:
        result.base = result.base or parts[0].base


def _is_composed_like(formula: tuple[object, ...], pattern: tuple[object, ...]) -> bool:
    return len(formula) == len(pattern) and all(
        unit_fits(part, base) if isinstance(part, Unit) and isinstance(base, Unit) else part == base
        for part, base in zip(formula, pattern, strict=True)
    )


def _composed(p: Parser) -> tuple[object, ...]:
    parts: list[object] = [p.take(), unit_reference(p)]
    while sign := p.accept_any("*", "/"):
        parts += [sign, unit_reference(p)]
    p.expect(")")
    return (*parts, ")")


def _derived(p: Parser) -> tuple[object, ...]:
    parts: list[object] = []
    if p.accept("FUNCTION"):
        parts.append("FUNCTION" if p.explanation() is not None else p.unexpected('"//"'))
    while p.word != "[":
        if parts:
            parts.append(p.one_of("*", "/", "["))
        parts.append(NAMED_NUMBERS[p.take()] if p.word in NAMED_NUMBERS else p.number())
    return (*parts, bracketed_unit(p))


def domain(p: Parser) -> None:
    start = p.index
    name = p.name()
    properties = p.properties("ABSTRACT", "FINAL", *["GENERIC"] * p.is_24)
    base = p.domain() if p.accept("EXTENDS") else None
    p.expect("=")
    mandatory = p.accept("MANDATORY")
    if base and base.mandatory and not mandatory:
        mandatory = True
        detail = Text("{name} is MANDATORY in the base, so its extension must say MANDATORY too.", name=name)
        p.formality(rules.EXTENSION, detail)
    at = p.index
    kind = (
        base.type
        if base and mandatory and p.word in (";", "CONSTRAINTS")
        else plain_type(p, base.type if base else None)
    )
    result = p.new(Domain, name, start, properties, type=kind, base=base, mandatory=mandatory)
    result.generic = "GENERIC" in properties
    if isinstance(kind, t.CoordType):
        result.type = replace(kind, crs=result.meta.get("CRS", kind.crs), generic=result if result.generic else None)
    elif result.generic:
        p.report(rules.DEFINITION, Text("Only a COORD domain can be GENERIC."), start)
    p.declare(result)
    if base:
        p.check_base(base, start)
        if reason := widening(kind, base.type):
            p.report(rules.EXTENSION, reason, at)
    check_complete_type(p, result)
    if p.word == "CONSTRAINTS" and p.peek() != "OF":
        p.needs_24(Text("constraints on domains"))
        p.take()
        p.several(lambda: domain_constraint(p, result))
    p.expect(";")


def context(p: Parser) -> None:
    """One line of a context; the first starts with its name."""
    if p.peek() == "=" and _is_context_name(p):
        start = p.index
        p.declare(p.new(Declaration, p.name(), start), "context")
        p.take()
    at = p.index
    generic = p.domain()
    p.expect("=")
    choices = p.several(p.domain, "OR")
    p.expect(";")
    if not generic.generic:
        p.report(rules.DEFINITION, Text("A context needs a GENERIC domain, and {name} is none.", name=generic.name), at)
        return
    earlier = [old for model in p.model.imports for old in Schema([model]).choices_for(generic)]
    for choice in choices:
        if reason := concretion_widening(choice.type, generic.type):
            p.report(rules.EXTENSION, reason, at)
            continue
        if reason := axes_outside(choice.type, generic.type):
            p.formality(rules.EXTENSION, reason, at)
        elif reason := axes_widening(choice.type, generic.type):
            p.warn(rules.EXTENSION, reason, at)
        if earlier and not any(derives(choice, old) for old in earlier):
            names = " | ".join(old.name for old in earlier)
            p.formality(rules.EXTENSION, Text("{name} must extend {base}.", name=choice.name, base=names), at)
    p.spend(len(choices) * len(earlier))
    p.model.contexts[generic] = choices


def _is_context_name(p: Parser) -> bool:
    ahead = 2
    while p.peek(ahead) not in ("=", ";", ""):
        ahead += 1
    return p.peek(ahead) == "="


def function(p: Parser) -> None:
    start = p.index
    p.take()
    result = p.new(Function, p.name(), start)
    p.expect("(")
    if p.word == ")":
        p.needs_24(Text("functions without arguments"))
    arguments = () if p.word == ")" else p.several(lambda: _argument(p), ";")
    p.expect(")", ":")
    result.parameters = tuple(name for name, _ in arguments)
    usages = [*(usage for _, usage in arguments), _argument_type(p)]
    result.signature = tuple((usage.type, usage.cardinality) for usage in usages)
    result.result = usages[-1].type
    result.explanation = p.explanation()
    p.expect(";")
    p.declare(result, "function")


def _argument(p: Parser) -> tuple[str, Usage]:
    name = p.name()
    p.expect(":")
    usage = _argument_type(p)
    p.arguments.append(name)
    return name, usage


def _argument_type(p: Parser) -> Usage:
    if word := p.accept_any("ENUMVAL", "ENUMTREEVAL"):
        return Usage(t.EnumValueType(word == "ENUMTREEVAL"))
    if word := p.accept_any("OBJECT", "OBJECTS"):
        p.expect("OF")
        cls = None if p.accept_any("ANYCLASS", "ANYSTRUCTURE") else p.viewable()
        restrictions(p, cls)
        return Usage(t.ObjectType(cls, word == "OBJECTS"))
    return attribute_type(p, None, in_function=True)


def line_form(p: Parser) -> None:
    start = p.index
    result = p.new(Declaration, p.name(), start)
    p.expect(":")
    structure = result.subject = p.structure()
    if not structure.extends(p.predefined(ClassDef, "LineSegment")):
        detail = Text("{name} must extend {base}.", name=structure.name, base="INTERLIS.LineSegment")
        p.report(rules.DEFINITION, detail, start)
    p.expect(";")
    p.declare(result, "line form")


def run_time_parameter(p: Parser) -> None:
    start = p.index
    name = p.name()
    p.expect(":")
    result = p.new(Attribute, name, start, **attribute_type(p, None)._asdict())
    p.expect(";")
    p.declare(result, "parameter")
