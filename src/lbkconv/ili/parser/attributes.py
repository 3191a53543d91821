"""Attributes and parameters."""

from __future__ import annotations

from typing import Literal

from lbkconv.ili import rules
from lbkconv.ili.parser.expressions import expression
from lbkconv.ili.parser.narrowing import cardinality_widening, widening
from lbkconv.ili.parser.paths import accesses, bases_of
from lbkconv.ili.parser.scope import Parser, derives
from lbkconv.ili.parser.types import Usage, attribute_type, is_incomplete
from lbkconv.model import types as t
from lbkconv.model.definitions import Attribute, ClassDef
from lbkconv.text import Text

PROPERTIES = ("ABSTRACT", "EXTENDED", "FINAL", "TRANSIENT")


def at_attribute(p: Parser) -> bool:
    return p.at_name() or p.word in ("CONTINUOUS", "SUBDIVISION") or (p.peek() == ":" and p.word != "")


def attributes(p: Parser, owner: ClassDef) -> None:
    if p.peek() != ":":
        p.accept("ATTRIBUTE")
    while at_attribute(p):
        p.statement(attribute, owner)


def attribute(p: Parser, owner: ClassDef) -> None:
    start = p.index
    subdivision = _subdivision(p)
    name = p.name()
    properties = p.properties(*PROPERTIES)
    base = inherited(p, owner, owner.attributes, name, properties, start)
    p.expect(":")
    result = _typed(p, owner, name, start, properties, base)
    result.subdivision = subdivision
    if p.accept(":="):
        result.derivation = p.several(lambda: expression(p, owner))
    p.expect(";")
    if result.transient and not result.derivation and not result.abstract:
        p.report(rules.DEFINITION, Text("A TRANSIENT attribute needs := and the value that it is given."), start)
    if not result.abstract and not result.derivation and is_abstract(result) and owner.model.predefined:
        p.report(rules.ABSTRACT, Text("The type of {name} is abstract, so mark it (ABSTRACT).", name=name), start)
    add(p, owner, result, start)


def is_abstract(result: Attribute) -> bool:
    return is_incomplete(result.type)


def add(p: Parser, owner: ClassDef, result: Attribute, at: int) -> None:
    name = result.name
    if name in owner.roles or name in bases_of(owner):
        detail = Text("{owner} already has a role or a base called {name}.", owner=owner.name, name=name)
        p.report(rules.DUPLICATE_NAME, detail, at)
    elif not result.base and any(not p.is_foreign(link) for link, _ in accesses(p, owner, name)):
        detail = Text("{owner} already has a role or a base called {name}.", owner=owner.name, name=name)
        p.report(rules.DUPLICATE_NAME, detail, at)
    owner.attributes[name] = result


def _subdivision(p: Parser) -> Literal["plain", "continuous"] | None:
    if p.accept("CONTINUOUS"):
        p.expect("SUBDIVISION")
        return "continuous"
    return "plain" if p.accept("SUBDIVISION") else None


def inherited(
    p: Parser, owner: ClassDef, existing: dict[str, Attribute], name: str, properties: set[str], at: int
) -> Attribute | None:
    """The attribute that one of this name extends."""
    base = existing.get(name)
    if base and base.parent is owner:
        p.report(
            rules.DUPLICATE_NAME,
            Text("{name} is already defined, as {earlier}.", name=name, earlier=base.qualified_name),
            at,
        )
        return None
    if base and "EXTENDED" not in properties:
        detail = Text("{name} is inherited: write (EXTENDED) to refine it, or choose another name.", name=name)
        p.report(rules.DUPLICATE_NAME, detail, at)
        return None
    if base:
        p.check_base(base, at)
    elif "EXTENDED" in properties and name not in p.broken:
        p.report(
            rules.EXTENSION, Text("{name} is marked EXTENDED, but nothing of that name is inherited.", name=name), at
        )
    return base


def _typed(
    p: Parser, owner: ClassDef, name: str, start: int, properties: set[str], base: Attribute | None
) -> Attribute:
    at = p.index
    usage = attribute_type(p, Usage(base.type, base.domain, base.cardinality, base.collection) if base else None)
    result = p.new(Attribute, name, start, properties, parent=owner, base=base, **usage._asdict())
    result.transient = "TRANSIENT" in properties
    if isinstance(result.type, t.CoordType) and not result.domain and "CRS" in result.meta:
        result.type.crs = result.meta["CRS"]
    if base and (reason := _widening(result, base)):
        p.report(rules.EXTENSION, reason, at)
    if base and base.collection and not result.collection:
        result.collection = base.collection
    return result


def _widening(new: Attribute, base: Attribute) -> Text | None:
    if base.mandatory and not new.mandatory and not new.collection:
        return Text("{name} is MANDATORY in the base, so its extension must say MANDATORY too.", name=new.name)
    if base.collection == "LIST" and new.collection == "BAG":
        return Text("An extension cannot change {what}.", what="LIST")
    if isinstance(new.type, t.EnumType) and new.domain and base.domain and not derives(new.domain, base.domain):
        return Text("{name} must extend {base}.", name=new.domain.name, base=base.domain.name)
    return cardinality_widening(new.cardinality, base.cardinality) or widening(new.type, base.type)


def parameter(p: Parser, owner: ClassDef) -> None:
    start = p.index
    name = p.name()
    properties = p.properties("ABSTRACT", "EXTENDED", "FINAL")
    base = inherited(p, owner, owner.parameters, name, properties, start)
    p.expect(":")
    if p.accept("METAOBJECT"):
        kind = t.ObjectType(p.viewable() if p.accept("OF") else owner)
        owner.parameters[name] = p.new(Attribute, name, start, properties, parent=owner, base=base, type=kind)
    else:
        owner.parameters[name] = _typed(p, owner, name, start, properties, base)
    p.expect(";")
