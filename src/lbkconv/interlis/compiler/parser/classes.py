"""Classes and structures, and what associations and views share with them."""

from __future__ import annotations

from lbkconv.interlis.compiler import rules
from lbkconv.interlis.compiler.parser.attributes import attributes, parameter
from lbkconv.interlis.compiler.parser.constraints import constraints
from lbkconv.interlis.compiler.parser.scope import TYPES, Parser, member
from lbkconv.interlis.model.definitions import ClassDef, Domain
from lbkconv.interlis.model.types import OidType
from lbkconv.text import Text


def class_or_structure(p: Parser) -> None:
    start = p.index
    is_class = p.take() == "CLASS"
    name = p.take() if p.model.predefined is None else p.name()
    properties = p.properties("ABSTRACT", "EXTENDED", "FINAL")
    cls = p.new(ClassDef, name, start, properties, kind="class" if is_class else "structure", identified=is_class)
    inherit(p, cls, properties)
    p.declare(cls, extended="EXTENDED" in properties)
    p.expect("=")
    identification(p, cls)
    if is_class and not cls.abstract and (not p.topic or p.topic.is_view) and p.model.predefined:
        p.formality(rules.ABSTRACT, Text("A class outside a topic, or in a VIEW TOPIC, must be (ABSTRACT)."), start)
    attributes(p, cls)
    constraints(p, cls)
    if p.accept("PARAMETER"):
        while p.at_name():
            p.statement(parameter, cls)
    p.end(name)
    check_complete(p, cls)


def inherit(p: Parser, cls: ClassDef, properties: set[str]) -> None:
    """Read EXTENDS, or follow (EXTENDED), and take over what the base has."""
    at = p.index
    base = p.viewable() if p.accept("EXTENDS") else None
    if "EXTENDED" in properties:
        if base:
            p.report(rules.EXTENSION, Text("Write either (EXTENDED) or EXTENDS, not both."), at)
        base = base or _namesake(p, cls)
        cls.extended = True
    elif base:
        _check_not_replaced(p, base, at)
    if base is None:
        return
    if base.kind != cls.kind and (base.kind, cls.kind) != ("structure", "class"):
        detail = Text(
            "{name} is of another kind and cannot be the base of this {kind}.", name=base.name, kind=cls.kind.upper()
        )
        p.fail(rules.EXTENSION, detail, at)
    p.check_base(base, at)
    p.spend(len(base.attributes) + len(base.parameters))
    cls.base, cls.oid_domain = base, base.oid_domain
    cls.attributes, cls.roles, cls.parameters = dict(base.attributes), dict(base.roles), dict(base.parameters)


def _replaced_by(cls: ClassDef) -> list[ClassDef]:
    """The classes of base topics whose place it takes by being (EXTENDED)."""
    replaced = []
    while cls.extended and cls.base:
        cls = cls.base
        replaced.append(cls)
    return replaced


def _check_not_replaced(p: Parser, base: ClassDef, at: int) -> None:
    own = p.topic.classes.get(base.name) if p.topic else None
    if own and base in _replaced_by(own):
        detail = Text(
            "This topic has already EXTENDED {base}: write EXTENDS {name} instead.",
            base=base.qualified_name,
            name=own.name,
        )
        p.formality(rules.EXTENSION, detail, at)


def _namesake(p: Parser, cls: ClassDef) -> ClassDef:
    at, topic = p.starts[cls], p.topic
    base = member(topic.base, TYPES, cls.name) if topic and topic.base else None
    if not (topic and isinstance(base, ClassDef)):
        detail = Text("{name} is marked EXTENDED, but nothing of that name is inherited.", name=cls.name)
        p.fail(rules.EXTENSION, detail, at)
    classes = topic.all_classes()
    replaced = [base, *_replaced_by(base)]
    p.spend(len(classes))
    for other in classes.values():
        if other.base in replaced and not other.extended:
            detail = Text(
                "{name} cannot be EXTENDED, because {other} already extends it.", name=cls.name, other=other.name
            )
            p.formality(rules.EXTENSION, detail, at)
    return base


def oid_domain(p: Parser) -> Domain:
    """Read `OID AS domain;`."""
    p.expect("OID", "AS")
    at = p.index
    domain = p.domain()
    if not isinstance(domain.type, OidType):
        p.report(rules.DEFINITION, Text("An OID domain is needed here, and {name} is none.", name=domain.name), at)
    p.expect(";")
    return domain


def oid_type(domain: Domain | None) -> OidType | None:
    if domain and isinstance(domain.type, OidType) and domain.qualified_name != "INTERLIS.NOOID":
        return domain.type
    return None


def identification(p: Parser, cls: ClassDef) -> None:
    if p.word == "OID" and p.peek() != ":":
        cls.oid_domain = oid_domain(p)
        cls.identified = cls.kind != "structure"
    elif p.word == "NO" and p.peek() != ":":
        p.expect("NO", "OID", ";")
        cls.oid_domain = p.predefined(Domain, "NOOID")
    if cls.oid_domain:
        cls.oid = oid_type(cls.oid_domain)
    elif cls.identified:
        cls.oid = (p.topic.oid if p.topic else None) or (cls.base.oid if cls.base else None)


def check_complete(p: Parser, cls: ClassDef) -> None:
    if cls.abstract:
        return
    for part in (*cls.attributes.values(), *cls.roles.values()):
        if part.abstract and part.name not in p.broken:
            detail = Text(
                "{name} must be marked (ABSTRACT), because {part} is abstract.", name=cls.name, part=part.name
            )
            p.report(rules.ABSTRACT, detail, p.starts[cls])
