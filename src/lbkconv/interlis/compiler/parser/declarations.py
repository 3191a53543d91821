"""Domains, contexts, functions, line forms and run-time parameters."""

from __future__ import annotations

from dataclasses import replace

from lbkconv.interlis.compiler import rules
from lbkconv.interlis.compiler.parser.constraints import domain_constraint
from lbkconv.interlis.compiler.parser.narrowing import (
    axes_outside,
    axes_widening,
    concretion_widening,
    widening,
)
from lbkconv.interlis.compiler.parser.scope import Parser, derives
from lbkconv.interlis.compiler.parser.types import Usage, attribute_type, check_complete_type, plain_type, restrictions
from lbkconv.interlis.model.definitions import Attribute, ClassDef, Declaration, Domain, Function
from lbkconv.interlis.model.schema import Schema
from lbkconv.interlis.model.types import CoordType, EnumValueType, ObjectType
from lbkconv.text import Text


def domain(parser: Parser) -> None:
    """Read `Name (properties) EXTENDS Base = MANDATORY type CONSTRAINTS …;`."""
    start = parser.index
    name = parser.name()
    allowed = ("ABSTRACT", "FINAL", "GENERIC") if parser.is_24 else ("ABSTRACT", "FINAL")
    properties = parser.properties(*allowed)
    base = parser.domain() if parser.accept("EXTENDS") else None
    parser.expect("=")
    mandatory = parser.accept("MANDATORY")
    if base and base.mandatory and not mandatory:
        mandatory = True
        detail = Text("{name} is MANDATORY in the base, so its extension must say MANDATORY too.", name=name)
        parser.formality(rules.EXTENSION, detail)

    at = parser.index
    if base and mandatory and parser.word in (";", "CONSTRAINTS"):
        kind = base.type  # MANDATORY alone keeps the type of the base
    else:
        kind = plain_type(parser, base.type if base else None)
    result = parser.new(Domain, name, start, properties, type=kind, base=base, mandatory=mandatory)
    result.generic = "GENERIC" in properties
    if isinstance(kind, CoordType):
        # A copy, because the type may be that of the base.
        crs = result.meta.get("CRS", kind.crs)
        result.type = replace(kind, crs=crs, generic=result if result.generic else None)
    elif result.generic:
        parser.report(rules.DEFINITION, Text("Only a COORD domain can be GENERIC."), start)
    parser.declare(result)

    if base:
        parser.check_base(base, start)
        reason = widening(kind, base.type)
        if reason:
            parser.report(rules.EXTENSION, reason, at)
    check_complete_type(parser, result)
    if parser.word == "CONSTRAINTS" and parser.peek() != "OF":
        parser.needs_24(Text("constraints on domains"))
        parser.take()
        parser.several(lambda: domain_constraint(parser, result))
    parser.expect(";")


def context(parser: Parser) -> None:
    """Read one line of a context: `Generic = Concrete OR Other;`. The first line starts with `Name =`."""
    has_name = parser.peek() == "=" and parser.first_ahead(("=", ";"), 2) == "="
    if has_name:
        start = parser.index
        name = parser.name()
        parser.declare(parser.new(Declaration, name, start), "context")
        parser.take()
    at = parser.index
    generic = parser.domain()
    parser.expect("=")
    choices = parser.several(parser.domain, "OR")
    parser.expect(";")
    if not generic.generic:
        detail = Text("A context needs a GENERIC domain, and {name} is none.", name=generic.name)
        parser.report(rules.DEFINITION, detail, at)
        return
    imported_choices: list[Domain] = []
    for model in parser.model.imports:
        imported_choices += Schema([model]).choices_for(generic)
    for choice in choices:
        _check_choice(parser, choice, generic, imported_choices, at)
    parser.spend(len(choices) * len(imported_choices))
    parser.model.contexts[generic] = choices


def _check_choice(parser: Parser, choice: Domain, generic: Domain, imported_choices: list[Domain], at: int) -> None:
    """Check that a domain may stand for a generic one, and narrows what imported contexts allow."""
    misfit = concretion_widening(choice.type, generic.type)
    if misfit:
        parser.report(rules.EXTENSION, misfit, at)
        return
    outside = axes_outside(choice.type, generic.type)
    wider = axes_widening(choice.type, generic.type)
    if outside:
        parser.formality(rules.EXTENSION, outside, at)
    elif wider:
        parser.warn(rules.EXTENSION, wider, at)
    if imported_choices and not any(derives(choice, imported) for imported in imported_choices):
        names = " | ".join(imported.name for imported in imported_choices)
        parser.formality(rules.EXTENSION, Text("{name} must extend {base}.", name=choice.name, base=names), at)


def function(parser: Parser) -> None:
    """Read `FUNCTION name (argument: type; …): type;`."""
    start = parser.index
    parser.take()
    result = parser.new(Function, parser.name(), start)
    parser.expect("(")
    arguments: tuple[tuple[str, Usage], ...] = ()
    if parser.word == ")":
        parser.needs_24(Text("functions without arguments"))
    else:
        arguments = parser.several(lambda: _argument(parser), ";")
    parser.expect(")", ":")
    returned = _argument_type(parser)
    usages = [usage for _, usage in arguments] + [returned]
    result.parameters = tuple(name for name, _ in arguments)
    result.signature = tuple((usage.type, usage.cardinality) for usage in usages)
    result.result = returned.type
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
    """Read the type of an argument or a result. Functions have some types that attributes lack."""
    if parser.word in ("ENUMVAL", "ENUMTREEVAL"):
        return Usage(EnumValueType(tree=parser.take() == "ENUMTREEVAL"))
    if parser.word in ("OBJECT", "OBJECTS"):
        many = parser.take() == "OBJECTS"
        parser.expect("OF")
        cls = None if parser.accept_any("ANYCLASS", "ANYSTRUCTURE") else parser.viewable()
        restrictions(parser, cls)
        return Usage(ObjectType(cls, many=many))
    return attribute_type(parser, None, in_function=True)


def line_form(parser: Parser) -> None:
    """Read `Name: Structure;` after LINE FORM."""
    start = parser.index
    result = parser.new(Declaration, parser.name(), start)
    parser.expect(":")
    structure = parser.structure()
    result.subject = structure
    if not structure.extends(parser.predefined(ClassDef, "LineSegment")):
        detail = Text("{name} must extend {base}.", name=structure.name, base="INTERLIS.LineSegment")
        parser.report(rules.DEFINITION, detail, start)
    parser.expect(";")
    parser.declare(result, "line form")


def run_time_parameter(parser: Parser) -> None:
    """Read `Name: type;` after the word PARAMETER in a model."""
    start = parser.index
    name = parser.name()
    parser.expect(":")
    usage = attribute_type(parser, None)
    result = parser.new(Attribute, name, start, **usage._asdict())
    parser.expect(";")
    parser.declare(result, "parameter")
