"""Types, as domains, attributes and functions write them."""

from __future__ import annotations

from collections.abc import Callable
from typing import Literal, NamedTuple

from lbkconv.interlis.compiler import rules
from lbkconv.interlis.compiler.parser import enumerations, formats, numerics
from lbkconv.interlis.compiler.parser.attribute_paths import class_source
from lbkconv.interlis.compiler.parser.scope import TYPES, Parser, member
from lbkconv.interlis.model.definitions import Attribute, ClassDef, Definition, Domain
from lbkconv.interlis.model.types import (
    AttributePathType,
    BlackboxType,
    Cardinality,
    ClassType,
    CoordType,
    LineType,
    NumericType,
    OidType,
    ReferenceType,
    StructureType,
    TextType,
    Type,
)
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


def plain_type(parser: Parser, base: Type | None) -> Type:
    """Read any type that a domain can have, with what it inherits from `base` merged in."""
    word = parser.word
    if word == "(":
        return enumerations.enumeration(parser, base)
    if parser.at_number():
        return numerics.numeric(parser, base)
    if parser.at_string():
        return formats.formatted(parser, base)
    if word in parser.reserved and word in _ALIASES:
        return parser.predefined(Domain, _ALIASES[parser.take()]).type
    if word in parser.reserved and word in _READERS:
        return _READERS[word](parser, base)
    return parser.unexpected(Text("a type, such as TEXT*20, 0 .. 99 or (a, b)"))


def _text(parser: Parser, base: Type | None) -> TextType:
    kind: Literal["TEXT", "MTEXT"] = "TEXT" if parser.take() == "TEXT" else "MTEXT"
    length = parser.count() if parser.accept("*") else None
    if length == 0:
        parser.report(rules.DEFINITION, Text("A text must be allowed at least one character."), parser.index - 1)
    return TextType(kind, length)


def _oid(parser: Parser, base: Type | None) -> OidType:
    parser.take()
    if parser.accept("ANY"):
        return OidType()
    old = base if isinstance(base, OidType) else OidType()
    at = parser.index
    with parser.nested():
        value = plain_type(parser, old.value)
    if not isinstance(value, TextType | NumericType):
        parser.fail(rules.DEFINITION, Text("An OID is ANY, a text or a range of numbers."), at)
    return OidType(value, old.builtin)


def _blackbox(parser: Parser, base: Type | None) -> BlackboxType:
    parser.take()
    return BlackboxType("XML" if parser.one_of("XML", "BINARY") == "XML" else "BINARY")


def _class_type(parser: Parser, base: Type | None) -> ClassType:
    is_structure = parser.take() == "STRUCTURE"
    return ClassType(structure=is_structure, restrictions=restrictions(parser, None))


def _attribute_path(parser: Parser, base: Type | None) -> AttributePathType:
    parser.take()
    if parser.accept("OF"):
        class_source(parser)
    if not parser.accept("RESTRICTION"):
        return AttributePathType()
    parser.expect("(")
    with parser.nested():
        allowed = parser.several(lambda: attribute_type(parser, None).type, ";")
    parser.expect(")")
    return AttributePathType(allowed)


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


def restrictions(parser: Parser, of: ClassDef | None) -> tuple[ClassDef, ...]:
    """Read the optional `RESTRICTION (Class; …)`, whose classes must extend `of`."""
    if not parser.accept("RESTRICTION"):
        return ()
    at = parser.index
    parser.expect("(")
    found = parser.several(parser.viewable, ";")
    parser.expect(")")
    for cls in found:
        if of and not cls.extends(of):
            parser.report(rules.DEFINITION, Text("{name} must extend {base}.", name=cls.name, base=of.name), at)
    return found


def link_target(parser: Parser, *, external: bool) -> tuple[ClassDef | None, tuple[ClassDef, ...]]:
    """Read the class at which a role or a reference points (None for ANYCLASS), and its restrictions."""
    at = parser.index
    cls = None if parser.accept("ANYCLASS") else parser.viewable()
    if cls and cls.kind not in ("class", "association"):
        detail = Text("Only the objects of a CLASS or an ASSOCIATION can be referred to, not {name}.", name=cls.name)
        parser.report(rules.DEFINITION, detail, at)
    elif cls and parser.is_foreign(cls):
        if not external:
            detail = Text("{name} lies outside this topic: add (EXTERNAL).", name=cls.name)
            parser.formality(rules.DEPENDENCY, detail, at)
        parser.check_dependency(cls, at)
    return cls, restrictions(parser, cls)


def attribute_type(parser: Parser, base: Usage | None, *, in_function: bool = False) -> Usage:
    """Read all that may follow the colon of an attribute: MANDATORY, BAG or LIST, and the type."""
    base_type = base.type if base else None
    mandatory = parser.accept("MANDATORY")
    if mandatory and parser.word in (";", ":="):
        if base is None:
            detail = Text("MANDATORY can stand without a type only in an extension.")
            parser.fail(rules.DEFINITION, detail, parser.index - 1)
        return base._replace(cardinality=Cardinality(max(1, base.cardinality.min), base.cardinality.max))
    if not mandatory and parser.word in ("BAG", "LIST"):
        return _collection(parser, base, in_function)
    kind, domain = _element(parser, base_type, in_function)
    if mandatory or (domain and domain.mandatory):
        return Usage(kind, domain, Cardinality(1, 1))
    return Usage(kind, domain, Cardinality(0, 1))


def _collection(parser: Parser, base: Usage | None, in_function: bool) -> Usage:
    collection: Literal["BAG", "LIST"] = "BAG" if parser.take() == "BAG" else "LIST"
    cardinality = parser.cardinality() or Cardinality(0, None)
    parser.expect("OF")
    at = parser.index
    kind, domain = _element(parser, base.type if base else None, in_function)
    if not isinstance(kind, StructureType):
        parser.needs_24(Text("BAG and LIST of other things than structures"), at)
    return Usage(kind, domain, cardinality, collection)


def _element(parser: Parser, base: Type | None, in_function: bool) -> tuple[Type, Domain | None]:
    """Read the type of a single value. Return it with the domain that named it, if one did."""
    at = parser.index
    if parser.accept("REFERENCE"):
        return _reference(parser), None
    if parser.accept("ANYSTRUCTURE"):
        return StructureType(None, restrictions(parser, None)), None
    if not parser.at_reference():
        return plain_type(parser, base), None
    found = _domain_or_structure(parser)
    if isinstance(found, Domain):
        return found.type, found
    if found.kind != "structure" and not in_function:
        detail = Text("{name} is not a STRUCTURE: link to it with an ASSOCIATION or REFERENCE TO.", name=found.name)
        parser.report(rules.DEFINITION, detail, at)
    return StructureType(found, restrictions(parser, found)), None


def _reference(parser: Parser) -> ReferenceType:
    parser.expect("TO")
    external = bool(parser.properties("EXTERNAL"))
    at = parser.index
    target, allowed = link_target(parser, external=external)
    if parser.topic and target and not target.topic and not external:
        detail = Text("{name} lies outside this topic: add (EXTERNAL).", name=target.name)
        parser.formality(rules.DEPENDENCY, detail, at)
    return ReferenceType(target, allowed, external)


def _domain_or_structure(parser: Parser) -> Domain | ClassDef:
    """Read a name that stands for a type."""
    at = parser.index
    names = parser.dotted()
    namesakes = [member(container, TYPES, names[-1]) for container in parser.containers(names[:-1], at)]
    usable = [found for found in namesakes if isinstance(found, Domain | ClassDef)]
    # A class does not hide a domain or structure of the same name further out.
    for found in usable:
        if isinstance(found, Domain) or found.kind == "structure":
            return found
    if usable:
        return usable[0]
    if len(names) == 1 and (names[0] in _READERS or names[0] in _ALIASES):
        parser.fail(rules.SYNTAX, Text("Only INTERLIS 2.4 has {what}; this file is INTERLIS 2.3.", what=names[0]), at)
    other = parser.resolve(names, at, Definition, Text("domain or structure"))
    return parser.fail(rules.UNKNOWN_NAME, Text("{name} is neither a domain nor a structure.", name=other.name), at)


def missing_part(parser: Parser, kind: Type) -> Text | str | None:
    """What the type lacks for a transfer, and so makes it abstract."""
    if isinstance(kind, NumericType):
        return Text("a range") if kind.min is None else None
    if isinstance(kind, CoordType) and not kind.generic and any(axis.min is None for axis in kind.axes):
        return Text("a range for each axis")
    if not isinstance(kind, LineType):
        return None
    if not kind.forms:
        return "WITH"
    if kind.vertex is None:
        return "VERTEX"
    if not parser.is_24 and kind.kind != "POLYLINE" and not kind.without_overlaps:
        return "WITHOUT OVERLAPS"
    if kind.vertex_domain and kind.vertex_domain.abstract:
        return Text("a VERTEX domain that is not abstract")
    return None


def check_complete_type(parser: Parser, owner: Attribute | Domain) -> None:
    """Check that an attribute or domain whose type lacks a part is marked abstract."""
    if owner.abstract:
        return
    part = missing_part(parser, owner.type)
    if part:
        detail = Text("The type of {name} lacks {part}: add that, or mark it (ABSTRACT).", name=owner.name, part=part)
        parser.formality(rules.ABSTRACT, detail, parser.starts[owner])
