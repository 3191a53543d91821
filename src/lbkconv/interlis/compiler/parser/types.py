"""Types, as domains, attributes and functions write them."""

from __future__ import annotations

from collections.abc import Callable
from typing import Literal, NamedTuple

from lbkconv.interlis.compiler import rules
from lbkconv.interlis.compiler.parser import enumerations, formats, numerics
from lbkconv.interlis.compiler.parser.attribute_paths import class_source
from lbkconv.interlis.compiler.parser.scope import TYPES, Parser, member
from lbkconv.interlis.model import types as t
from lbkconv.interlis.model.definitions import Attribute, ClassDef, Definition, Domain
from lbkconv.interlis.model.types import Cardinality, Type
from lbkconv.text import Text

_ALIASES = {
    "BOOLEAN": "BOOLEAN",
    "HALIGNMENT": "HALIGNMENT",
    "VALIGNMENT": "VALIGNMENT",
    "NAME": "NAME",
    "URI": "URI",
    "DATE": "XMLDate",
    "TIMEOFDAY": "XMLTime",
    "DATETIME": "XMLDateTime",
}


class Usage(NamedTuple):
    """A type as an attribute uses it."""

    type: Type
    domain: Domain | None = None
    cardinality: Cardinality = Cardinality(0, 1)
    collection: Literal["BAG", "LIST"] | None = None


def plain_type(p: Parser, base: Type | None) -> Type:
    """Any type that a domain can have, with what it inherits from `base` merged in."""
    word = p.word
    if word == "(":
        return enumerations.enumeration(p, base)
    if p.at_number():
        return numerics.numeric(p, base)
    if p.at_string():
        return formats.formatted(p, base)
    if word in p.reserved and word in _ALIASES:
        return p.predefined(Domain, _ALIASES[p.take()]).type
    if word in p.reserved and word in _READERS:
        return _READERS[word](p, base)
    return p.unexpected(Text("a type, such as TEXT*20, 0 .. 99 or (a, b)"))


def _text(p: Parser, base: Type | None) -> t.TextType:
    kind: Literal["TEXT", "MTEXT"] = "TEXT" if p.take() == "TEXT" else "MTEXT"
    length = p.count() if p.accept("*") else None
    if length == 0:
        p.report(rules.DEFINITION, Text("A text must be allowed at least one character."), p.index - 1)
    return t.TextType(kind, length)


def _oid(p: Parser, base: Type | None) -> t.OidType:
    p.take()
    if p.accept("ANY"):
        return t.OidType()
    old = base if isinstance(base, t.OidType) else t.OidType()
    at = p.index
    with p.nested():
        value = plain_type(p, old.value)
    if not isinstance(value, t.TextType | t.NumericType):
        p.fail(rules.DEFINITION, Text("An OID is ANY, a text or a range of numbers."), at)
    return t.OidType(value, old.builtin)


def _blackbox(p: Parser, base: Type | None) -> t.BlackboxType:
    p.take()
    return t.BlackboxType("XML" if p.one_of("XML", "BINARY") == "XML" else "BINARY")


def _class_type(p: Parser, base: Type | None) -> t.ClassType:
    return t.ClassType(p.take() == "STRUCTURE", restrictions(p, None))


def _attribute_path(p: Parser, base: Type | None) -> t.AttributePathType:
    p.take()
    if p.accept("OF"):
        class_source(p)
    if not p.accept("RESTRICTION"):
        return t.AttributePathType()
    p.expect("(")
    with p.nested():
        allowed = p.several(lambda: attribute_type(p, None).type, ";")
    p.expect(")")
    return t.AttributePathType(allowed)


_READERS: dict[str, Callable[[Parser, Type | None], Type]] = {
    "TEXT": _text,
    "MTEXT": _text,
    "ALL": enumerations.all_of,
    "NUMERIC": numerics.numeric,
    "FORMAT": formats.formatted,
    "COORD": numerics.coordinate,
    "MULTICOORD": numerics.coordinate,
    "OID": _oid,
    "BLACKBOX": _blackbox,
    "CLASS": _class_type,
    "STRUCTURE": _class_type,
    "ATTRIBUTE": _attribute_path,
    "DIRECTED": numerics.line,
    **dict.fromkeys(numerics.LINE_KINDS, numerics.line),
}


def restrictions(p: Parser, of: ClassDef | None) -> tuple[ClassDef, ...]:
    if not p.accept("RESTRICTION"):
        return ()
    at = p.index
    p.expect("(")
    found = p.several(p.viewable, ";")
    p.expect(")")
    for cls in found:
        if of and not cls.extends(of):
            p.report(rules.DEFINITION, Text("{name} must extend {base}.", name=cls.name, base=of.name), at)
    return found


def link_target(p: Parser, *, external: bool) -> tuple[ClassDef | None, tuple[ClassDef, ...]]:
    """The class at which a role or a reference points."""
    at = p.index
    cls = None if p.accept("ANYCLASS") else p.viewable()
    if cls and cls.kind not in ("class", "association"):
        detail = Text("Only the objects of a CLASS or an ASSOCIATION can be referred to, not {name}.", name=cls.name)
        p.report(rules.DEFINITION, detail, at)
    elif cls and p.is_foreign(cls):
        if not external:
            p.formality(rules.DEPENDENCY, Text("{name} lies outside this topic: add (EXTERNAL).", name=cls.name), at)
        p.check_dependency(cls, at)
    return cls, restrictions(p, cls)


def attribute_type(p: Parser, base: Usage | None, *, in_function: bool = False) -> Usage:
    base_type = base.type if base else None
    mandatory = p.accept("MANDATORY")
    if mandatory and p.word in (";", ":="):
        if base is None:
            p.fail(rules.DEFINITION, Text("MANDATORY can stand without a type only in an extension."), p.index - 1)
        return base._replace(cardinality=Cardinality(max(1, base.cardinality.min), base.cardinality.max))
    if not mandatory and p.word in ("BAG", "LIST"):
        return _collection(p, base, in_function)
    kind, domain = _element(p, base_type, in_function)
    return Usage(kind, domain, Cardinality(int(mandatory or bool(domain and domain.mandatory)), 1))


def _collection(p: Parser, base: Usage | None, in_function: bool) -> Usage:
    collection: Literal["BAG", "LIST"] = "BAG" if p.take() == "BAG" else "LIST"
    cardinality = p.cardinality() or Cardinality(0, None)
    p.expect("OF")
    at = p.index
    kind, domain = _element(p, base.type if base else None, in_function)
    if not isinstance(kind, t.StructureType):
        p.needs_24(Text("BAG and LIST of other things than structures"), at)
    return Usage(kind, domain, cardinality, collection)


def _element(p: Parser, base: Type | None, in_function: bool) -> tuple[Type, Domain | None]:
    at = p.index
    if p.accept("REFERENCE"):
        return _reference(p), None
    if p.accept("ANYSTRUCTURE"):
        return t.StructureType(None, restrictions(p, None)), None
    if not p.at_reference():
        return plain_type(p, base), None
    found = _domain_or_structure(p)
    if isinstance(found, Domain):
        return found.type, found
    if found.kind != "structure" and not in_function:
        detail = Text("{name} is not a STRUCTURE: link to it with an ASSOCIATION or REFERENCE TO.", name=found.name)
        p.report(rules.DEFINITION, detail, at)
    return t.StructureType(found, restrictions(p, found)), None


def _reference(p: Parser) -> t.ReferenceType:
    p.expect("TO")
    external = bool(p.properties("EXTERNAL"))
    at = p.index
    target, allowed = link_target(p, external=external)
    if p.topic and target and not target.topic and not external:
        p.formality(rules.DEPENDENCY, Text("{name} lies outside this topic: add (EXTERNAL).", name=target.name), at)
    return t.ReferenceType(target, allowed, external)


def _domain_or_structure(p: Parser) -> Domain | ClassDef:
    at = p.index
    names = p.dotted()
    namesakes = [member(container, TYPES, names[-1]) for container in p.containers(names[:-1], at)]
    if usable := [found for found in namesakes if isinstance(found, Domain | ClassDef)]:
        return min(usable, key=lambda found: isinstance(found, ClassDef) and found.kind != "structure")
    if len(names) == 1 and (names[0] in _READERS or names[0] in _ALIASES):
        p.fail(rules.SYNTAX, Text("Only INTERLIS 2.4 has {what}; this file is INTERLIS 2.3.", what=names[0]), at)
    other = p.resolve(names, at, Definition, Text("domain or structure"))
    return p.fail(rules.UNKNOWN_NAME, Text("{name} is neither a domain nor a structure.", name=other.name), at)


def missing_part(p: Parser, kind: Type) -> Text | str | None:
    """What the type lacks for a transfer, and so makes it abstract."""
    if isinstance(kind, t.NumericType):
        return Text("a range") if kind.min is None else None
    if isinstance(kind, t.CoordType) and not kind.generic and any(axis.min is None for axis in kind.axes):
        return Text("a range for each axis")
    if not isinstance(kind, t.LineType):
        return None
    if not kind.forms or kind.vertex is None:
        return "VERTEX" if kind.forms else "WITH"
    if not p.is_24 and kind.kind != "POLYLINE" and not kind.without_overlaps:
        return "WITHOUT OVERLAPS"
    if kind.vertex_domain and kind.vertex_domain.abstract:
        return Text("a VERTEX domain that is not abstract")
    return None


def check_complete_type(p: Parser, owner: Attribute | Domain) -> None:
    if not owner.abstract and (part := missing_part(p, owner.type)):
        detail = Text("The type of {name} lacks {part}: add that, or mark it (ABSTRACT).", name=owner.name, part=part)
        p.formality(rules.ABSTRACT, detail, p.starts[owner])
