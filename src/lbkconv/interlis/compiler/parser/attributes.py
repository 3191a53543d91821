"""Attributes and parameters."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Literal

from lbkconv.interlis.compiler import rules
from lbkconv.interlis.compiler.lexer import END_OF_FILE
from lbkconv.interlis.compiler.parser.expressions import expression
from lbkconv.interlis.compiler.parser.narrowing import cardinality_widening, widening
from lbkconv.interlis.compiler.parser.paths import bases_of, has_role
from lbkconv.interlis.compiler.parser.scope import Parser, already_defined, derives
from lbkconv.interlis.compiler.parser.types import Usage, attribute_type, check_complete_type
from lbkconv.interlis.model.definitions import Attribute, ClassDef
from lbkconv.interlis.model.types import (
    Cardinality,
    CoordType,
    LineType,
    ObjectType,
    ReferenceType,
    StructureType,
    TextType,
    Type,
)
from lbkconv.text import Text

PROPERTIES = ("ABSTRACT", "EXTENDED", "FINAL", "TRANSIENT")


def at_attribute(parser: Parser) -> bool:
    """Whether an attribute follows. Anything before a colon counts, so that a bad name is reported as one."""
    if parser.at_name() or parser.word in ("CONTINUOUS", "SUBDIVISION"):
        return True
    return parser.peek() == ":" and parser.word != END_OF_FILE


def attributes(parser: Parser, owner: ClassDef) -> None:
    """Read the attributes of a class, after the optional word ATTRIBUTE."""
    if parser.peek() != ":":
        parser.accept("ATTRIBUTE")
    while at_attribute(parser):
        parser.statement(attribute, owner)


def attribute(parser: Parser, owner: ClassDef) -> None:
    """Read `Name (properties): type := values;`."""
    start = parser.index
    subdivision = _subdivision(parser)
    name = parser.name()
    properties = parser.properties(*PROPERTIES)
    base = inherited(parser, owner, owner.attributes, name, properties, start)
    parser.expect(":")
    result = _typed(parser, owner, name, start, properties, base)
    result.subdivision = subdivision
    if parser.accept(":="):
        result.derivation = parser.several(lambda: expression(parser, owner))
    parser.expect(";")
    if result.transient and not result.derivation and not result.abstract:
        parser.report(rules.DEFINITION, Text("A TRANSIENT attribute needs := and the value that it is given."), start)
    if owner.kind != "view" and owner.model.predefined:
        _check_type(parser, owner, result, start)
    add(parser, owner, result, start)


def _check_type(parser: Parser, owner: ClassDef, result: Attribute, at: int) -> None:
    """Check that a transfer can hold the attribute's type in this owner."""
    if result.domain and result.domain.abstract and not result.abstract:
        detail = Text(
            "{name} must be marked (ABSTRACT), because {part} is abstract.", name=result.name, part=result.domain.name
        )
        parser.formality(rules.ABSTRACT, detail, at)
    elif not result.domain:
        check_complete_type(parser, result)
    if isinstance(result.type, ReferenceType) and owner.kind in ("class", "association"):
        parser.needs_24(Text("REFERENCE TO outside a STRUCTURE"), at)
    if isinstance(result.type, StructureType):
        _check_areas_within(parser, result.type.structure, at)
        if owner.kind == "class" and not owner.abstract:
            _check_references_within(parser, result, at)


def _check_areas_within(parser: Parser, structure: ClassDef | None, at: int) -> None:
    parts = structure.attributes.values() if structure else ()
    parser.spend(len(parts))
    for part in parts:
        if isinstance(part.type, LineType) and part.type.kind == "AREA" and not part.type.multi:
            detail = Text("A structure cannot hold an AREA: make {name} a SURFACE.", name=part.qualified_name)
            parser.formality(rules.DEFINITION, detail, at)


def _check_references_within(parser: Parser, outer: Attribute, at: int) -> None:
    """Check the references that a class holds through a structure, which may come from another topic."""
    for kind in types_within(parser, [outer]):
        if isinstance(kind, ReferenceType) and kind.target and parser.is_foreign(kind.target):
            parser.check_dependency(kind.target, at)
            if not kind.external:
                detail = Text(
                    "{name} holds a reference to {target} in another topic, which needs (EXTERNAL).",
                    name=outer.name,
                    target=kind.target.name,
                )
                parser.formality(rules.DEPENDENCY, detail, at)


def types_within(parser: Parser, outermost: list[Attribute]) -> Iterator[Type]:
    """The types of these attributes and of all in their structures."""
    waiting = list(outermost)
    seen = set()
    while waiting:
        kind = waiting.pop().type
        yield kind
        if isinstance(kind, StructureType) and kind.structure and kind.structure not in seen:
            seen.add(kind.structure)
            parser.spend(len(kind.structure.attributes))
            waiting += kind.structure.attributes.values()


def add(parser: Parser, owner: ClassDef, result: Attribute, at: int) -> None:
    """Give the attribute to its owner, in which no role or base may have the same name."""
    name = result.name
    if name in owner.roles or name in bases_of(owner) or (not result.base and has_role(parser, owner, name)):
        detail = Text("{owner} already has a role or a base called {name}.", owner=owner.name, name=name)
        parser.report(rules.DUPLICATE_NAME, detail, at)
    owner.attributes[name] = result


def _subdivision(parser: Parser) -> Literal["plain", "continuous"] | None:
    if parser.accept("CONTINUOUS"):
        parser.expect("SUBDIVISION")
        return "continuous"
    return "plain" if parser.accept("SUBDIVISION") else None


def inherited(
    parser: Parser, owner: ClassDef, existing: dict[str, Attribute], name: str, properties: set[str], at: int
) -> Attribute | None:
    """The attribute that one of this name extends."""
    base = existing.get(name)
    if base and base.parent is owner:
        parser.report(rules.DUPLICATE_NAME, already_defined(name, base), at)
        return None
    if base and "EXTENDED" not in properties:
        detail = Text("{name} is inherited: write (EXTENDED) to refine it, or choose another name.", name=name)
        parser.report(rules.DUPLICATE_NAME, detail, at)
        return None
    if base:
        parser.check_base(base, at)
    elif "EXTENDED" in properties and name not in parser.broken:
        detail = Text("{name} is marked EXTENDED, but nothing of that name is inherited.", name=name)
        parser.report(rules.EXTENSION, detail, at)
    return base


def _typed(
    parser: Parser, owner: ClassDef, name: str, start: int, properties: set[str], base: Attribute | None
) -> Attribute:
    """Read the type after the colon, and make the attribute or parameter that has it."""
    at = parser.index
    parser.holder = owner
    base_usage = Usage(base.type, base.domain, base.cardinality, base.collection) if base else None
    usage = attribute_type(parser, base_usage)
    result = parser.new(Attribute, name, start, properties, parent=owner, base=base, **usage._asdict())
    result.transient = "TRANSIENT" in properties
    if isinstance(result.type, CoordType) and not result.domain and "CRS" in result.meta:
        result.type.crs = result.meta["CRS"]
    if base:
        _extend(parser, result, base, at)
    return result


def _extend(parser: Parser, new: Attribute, base: Attribute, at: int) -> None:
    """Check that an attribute only narrows its base, and give it what it inherits."""
    if base.mandatory and not new.mandatory and not new.collection:
        if not (base.domain and base.domain.mandatory):
            detail = Text("{name} is MANDATORY in the base, so its extension must say MANDATORY too.", name=new.name)
            parser.formality(rules.EXTENSION, detail, at)
        new.cardinality = Cardinality(1, 1)
    reason = _widening(new, base)
    if reason:
        parser.report(rules.EXTENSION, reason, at)
    elif new.domain and base.domain and not derives(new.domain, base.domain):
        detail = Text("{name} must extend {base}.", name=new.domain.name, base=base.domain.name)
        parser.formality(rules.EXTENSION, detail, at)
    elif (new.domain or _is_alias(new.type)) and not base.domain and new.type is not base.type:
        detail = Text("The base of {name} spells out its type, so a domain cannot take its place.", name=new.name)
        parser.formality(rules.EXTENSION, detail, at)
    if new.transient != base.transient:
        parser.formality(rules.EXTENSION, Text("An extension cannot change {what}.", what="TRANSIENT"), at)
    new.collection = new.collection or base.collection


def _is_alias(kind: Type) -> bool:
    """Whether a type is NAME or URI, which are short for predefined domains."""
    return isinstance(kind, TextType) and kind.kind in ("NAME", "URI")


def _widening(new: Attribute, base: Attribute) -> Text | None:
    """Why an attribute allows more than its base, or None if it does not."""
    if base.collection == "LIST" and new.collection == "BAG":
        return Text("An extension cannot change {what}.", what="LIST")
    return cardinality_widening(new.cardinality, base.cardinality) or widening(new.type, base.type)


def parameter(parser: Parser, owner: ClassDef) -> None:
    """Read one definition after the word PARAMETER in a class."""
    start = parser.index
    name = parser.name()
    properties = parser.properties("ABSTRACT", "EXTENDED", "FINAL")
    base = inherited(parser, owner, owner.parameters, name, properties, start)
    parser.expect(":")
    if parser.accept("METAOBJECT"):
        kind = ObjectType(parser.viewable() if parser.accept("OF") else owner)
        owner.parameters[name] = parser.new(Attribute, name, start, properties, parent=owner, base=base, type=kind)
    else:
        owner.parameters[name] = _typed(parser, owner, name, start, properties, base)
    parser.expect(";")
