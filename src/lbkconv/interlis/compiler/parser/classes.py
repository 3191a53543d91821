"""Classes and structures, and what associations and views share with them."""

from __future__ import annotations

from lbkconv.interlis.compiler import rules
from lbkconv.interlis.compiler.parser.attributes import attributes, parameter
from lbkconv.interlis.compiler.parser.constraints import constraints
from lbkconv.interlis.compiler.parser.scope import TYPES, Parser, member
from lbkconv.interlis.model.definitions import ClassDef, Domain
from lbkconv.interlis.model.types import OidType
from lbkconv.text import Text


def class_or_structure(parser: Parser) -> None:
    """Read `CLASS Name EXTENDS Base = attributes constraints END Name;`, or the same for a STRUCTURE."""
    start = parser.index
    is_class = parser.take() == "CLASS"
    # Only the model INTERLIS, which has no `predefined`, may name a class with a reserved word.
    name = parser.take() if parser.model.predefined is None else parser.name()
    properties = parser.properties("ABSTRACT", "EXTENDED", "FINAL")
    cls = parser.new(ClassDef, name, start, properties, kind="class" if is_class else "structure", identified=is_class)
    inherit(parser, cls, properties)
    parser.declare(cls, extended="EXTENDED" in properties)
    parser.expect("=")
    identification(parser, cls)
    if is_class and not cls.abstract and (not parser.topic or parser.topic.is_view) and parser.model.predefined:
        detail = Text("A class outside a topic, or in a VIEW TOPIC, must be (ABSTRACT).")
        parser.formality(rules.ABSTRACT, detail, start)
    attributes(parser, cls)
    constraints(parser, cls)
    if parser.accept("PARAMETER"):
        while parser.at_name():
            parser.statement(parameter, cls)
    parser.end(name)
    check_complete(parser, cls)


def inherit(parser: Parser, cls: ClassDef, properties: set[str]) -> None:
    """Read EXTENDS, or follow (EXTENDED), and take over what the base has."""
    at = parser.index
    base = parser.viewable() if parser.accept("EXTENDS") else None
    if "EXTENDED" in properties:
        if base:
            parser.report(rules.EXTENSION, Text("Write either (EXTENDED) or EXTENDS, not both."), at)
        base = base or _namesake(parser, cls)
        cls.extended = True
    elif base:
        _check_not_replaced(parser, base, at)
    if base is None:
        return
    is_class_on_structure = cls.kind == "class" and base.kind == "structure"
    if base.kind != cls.kind and not is_class_on_structure:
        detail = Text(
            "{name} is of another kind and cannot be the base of this {kind}.", name=base.name, kind=cls.kind.upper()
        )
        parser.fail(rules.EXTENSION, detail, at)
    parser.check_base(base, at)
    parser.spend(len(base.attributes) + len(base.parameters))
    cls.base = base
    cls.oid_domain = base.oid_domain
    cls.attributes = dict(base.attributes)
    cls.roles = dict(base.roles)
    cls.parameters = dict(base.parameters)


def _replaced_by(cls: ClassDef) -> list[ClassDef]:
    """The classes of base topics whose place `cls` takes by being (EXTENDED)."""
    replaced = []
    while cls.extended and cls.base:
        cls = cls.base
        replaced.append(cls)
    return replaced


def _check_not_replaced(parser: Parser, base: ClassDef, at: int) -> None:
    own = parser.topic.classes.get(base.name) if parser.topic else None
    if own and base in _replaced_by(own):
        detail = Text(
            "This topic has already EXTENDED {base}: write EXTENDS {name} instead.",
            base=base.qualified_name,
            name=own.name,
        )
        parser.formality(rules.EXTENSION, detail, at)


def _namesake(parser: Parser, cls: ClassDef) -> ClassDef:
    """The class of a base topic that an (EXTENDED) class extends."""
    at = parser.starts[cls]
    topic = parser.topic
    base = member(topic.base, TYPES, cls.name) if topic and topic.base else None
    if not (topic and isinstance(base, ClassDef)):
        detail = Text("{name} is marked EXTENDED, but nothing of that name is inherited.", name=cls.name)
        parser.fail(rules.EXTENSION, detail, at)
    classes = topic.all_classes()
    replaced = [base, *_replaced_by(base)]
    parser.spend(len(classes))
    for other in classes.values():
        if other.base in replaced and not other.extended:
            detail = Text(
                "{name} cannot be EXTENDED, because {other} already extends it.", name=cls.name, other=other.name
            )
            parser.formality(rules.EXTENSION, detail, at)
    return base


def oid_domain(parser: Parser) -> Domain:
    """Read `OID AS domain;`."""
    parser.expect("OID", "AS")
    at = parser.index
    domain = parser.domain()
    if not isinstance(domain.type, OidType):
        parser.report(rules.DEFINITION, Text("An OID domain is needed here, and {name} is none.", name=domain.name), at)
    parser.expect(";")
    return domain


def oid_type(domain: Domain | None) -> OidType | None:
    """The type of the identifiers in an OID domain; None if there is no domain, or for NO OID."""
    if domain and isinstance(domain.type, OidType) and domain.qualified_name != "INTERLIS.NOOID":
        return domain.type
    return None


def identification(parser: Parser, cls: ClassDef) -> None:
    """Read the optional `OID AS domain;` or `NO OID;`, and settle the type of the class's identifiers."""
    if parser.word == "OID" and parser.peek() != ":":
        cls.oid_domain = oid_domain(parser)
        cls.identified = cls.kind != "structure"
    elif parser.word == "NO" and parser.peek() != ":":
        parser.expect("NO", "OID", ";")
        cls.oid_domain = parser.predefined(Domain, "NOOID")
    if cls.oid_domain:
        cls.oid = oid_type(cls.oid_domain)
    elif cls.identified:
        if parser.topic and parser.topic.oid:
            cls.oid = parser.topic.oid
        elif cls.base:
            cls.oid = cls.base.oid


def check_complete(parser: Parser, cls: ClassDef) -> None:
    """Check that a class with an abstract member is abstract itself."""
    if cls.abstract:
        return
    for part in (*cls.attributes.values(), *cls.roles.values()):
        if part.abstract and part.name not in parser.broken:
            detail = Text(
                "{name} must be marked (ABSTRACT), because {part} is abstract.", name=cls.name, part=part.name
            )
            parser.report(rules.ABSTRACT, detail, parser.starts[cls])
