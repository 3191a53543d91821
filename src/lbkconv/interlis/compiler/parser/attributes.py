"""Attributes and parameters."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Literal

from lbkconv.interlis.compiler import rules
from lbkconv.interlis.compiler.parser.expressions import expression
from lbkconv.interlis.compiler.parser.narrowing import cardinality_widening, widening
from lbkconv.interlis.compiler.parser.paths import bases_of, has_role
from lbkconv.interlis.compiler.parser.scope import Parser, derives
from lbkconv.interlis.compiler.parser.types import Usage, attribute_type, check_complete_type
from lbkconv.interlis.model import types as t
from lbkconv.interlis.model.definitions import Attribute, ClassDef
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
    if owner.kind != "view" and owner.model.predefined:
        _check_type(p, owner, result, start)
    add(p, owner, result, start)


def _check_type(p: Parser, owner: ClassDef, result: Attribute, at: int) -> None:
    if result.domain and result.domain.abstract and not result.abstract:
        detail = Text(
            "{name} must be marked (ABSTRACT), because {part} is abstract.", name=result.name, part=result.domain.name
        )
        p.formality(rules.ABSTRACT, detail, at)
    elif not result.domain:
        check_complete_type(p, result)
    if isinstance(result.type, t.ReferenceType) and owner.kind in ("class", "association"):
        p.needs_24(Text("REFERENCE TO outside a STRUCTURE"), at)
    if isinstance(result.type, t.StructureType):
        _check_areas_within(p, result.type.structure, at)
        if owner.kind == "class" and not owner.abstract:
            _check_references_within(p, result, at)


def _check_areas_within(p: Parser, structure: ClassDef | None, at: int) -> None:
    parts = structure.attributes.values() if structure else ()
    p.spend(len(parts))
    for part in parts:
        if isinstance(part.type, t.LineType) and part.type.kind == "AREA" and not part.type.multi:
            detail = Text("A structure cannot hold an AREA: make {name} a SURFACE.", name=part.qualified_name)
            p.formality(rules.DEFINITION, detail, at)


def _check_references_within(p: Parser, outer: Attribute, at: int) -> None:
    for kind in types_within(p, [outer]):
        if isinstance(kind, t.ReferenceType) and kind.target and p.is_foreign(kind.target):
            p.check_dependency(kind.target, at)
            if not kind.external:
                detail = Text(
                    "{name} holds a reference to {target} in another topic, which needs (EXTERNAL).",
                    name=outer.name,
                    target=kind.target.name,
                )
                p.formality(rules.DEPENDENCY, detail, at)


def types_within(p: Parser, outermost: list[Attribute]) -> Iterator[t.Type]:
    """The types of these attributes and of all in their structures."""
    waiting, seen = list(outermost), set()
    while waiting:
        kind = waiting.pop().type
        yield kind
        if isinstance(kind, t.StructureType) and kind.structure and kind.structure not in seen:
            seen.add(kind.structure)
            p.spend(len(kind.structure.attributes))
            waiting += kind.structure.attributes.values()


def add(p: Parser, owner: ClassDef, result: Attribute, at: int) -> None:
    name = result.name
    if name in owner.roles or name in bases_of(owner) or (not result.base and has_role(p, owner, name)):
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
    p.holder = owner
    usage = attribute_type(p, Usage(base.type, base.domain, base.cardinality, base.collection) if base else None)
    result = p.new(Attribute, name, start, properties, parent=owner, base=base, **usage._asdict())
    result.transient = "TRANSIENT" in properties
    if isinstance(result.type, t.CoordType) and not result.domain and "CRS" in result.meta:
        result.type.crs = result.meta["CRS"]
    if base:
        _extend(p, result, base, at)
    return result


def _extend(p: Parser, new: Attribute, base: Attribute, at: int) -> None:
    if base.mandatory and not new.mandatory and not new.collection:
        if not (base.domain and base.domain.mandatory):
            detail = Text("{name} is MANDATORY in the base, so its extension must say MANDATORY too.", name=new.name)
            p.formality(rules.EXTENSION, detail, at)
        new.cardinality = t.Cardinality(1, 1)
    if reason := _widening(new, base):
        p.report(rules.EXTENSION, reason, at)
    elif new.domain and base.domain and not derives(new.domain, base.domain):
        p.formality(
            rules.EXTENSION, Text("{name} must extend {base}.", name=new.domain.name, base=base.domain.name), at
        )
    elif (new.domain or _is_alias(new.type)) and not base.domain and new.type is not base.type:
        detail = Text("The base of {name} spells out its type, so a domain cannot take its place.", name=new.name)
        p.formality(rules.EXTENSION, detail, at)
    if new.transient != base.transient:
        p.formality(rules.EXTENSION, Text("An extension cannot change {what}.", what="TRANSIENT"), at)
    new.collection = new.collection or base.collection


def _is_alias(kind: t.Type) -> bool:
    """NAME and URI are short for predefined domains."""
    return isinstance(kind, t.TextType) and kind.kind in ("NAME", "URI")


def _widening(new: Attribute, base: Attribute) -> Text | None:
    if base.collection == "LIST" and new.collection == "BAG":
        return Text("An extension cannot change {what}.", what="LIST")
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
