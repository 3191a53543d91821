"""Views and their attributes."""

from __future__ import annotations

from dataclasses import replace

from lbkconv.interlis.compiler import rules
from lbkconv.interlis.compiler.parser import attributes, paths
from lbkconv.interlis.compiler.parser.classes import check_complete, identification, inherit
from lbkconv.interlis.compiler.parser.constraints import constraints
from lbkconv.interlis.compiler.parser.expressions import condition, expression
from lbkconv.interlis.compiler.parser.formations import formation, renamed
from lbkconv.interlis.compiler.parser.operands import type_of
from lbkconv.interlis.compiler.parser.scope import Parser
from lbkconv.interlis.model import types as t
from lbkconv.interlis.model.constraints import ViewDefinition
from lbkconv.interlis.model.definitions import Attribute, ClassDef
from lbkconv.interlis.model.expressions import Path, Step
from lbkconv.text import Text


def view(p: Parser) -> None:
    start = p.index
    p.take()
    name = p.name()
    properties = p.properties(*attributes.PROPERTIES)
    cls = p.new(ClassDef, name, start, properties, kind="view")
    inherit(p, cls, properties)
    formed = cls.view = replace(cls.base.view) if cls.base and cls.base.view else formation(p)
    formed.transient = "TRANSIENT" in properties
    if not cls.base:
        _grouping(p, cls, formed)
    while p.accept("BASE"):
        _base_extension(p, cls, formed)
    while p.accept("WHERE"):
        formed.where += (condition(p, cls),)
        p.expect(";")
    p.declare(cls, extended=cls.extended)
    p.expect("=")
    if p.word == "OID":
        p.needs_24(Text("OID AS in a view"))
    identification(p, cls)
    p.accept("ATTRIBUTE")
    while p.word == "ALL" or attributes.at_attribute(p):
        p.statement(_member, cls, formed)
    constraints(p, cls)
    p.end(name)
    check_complete(p, cls)


def _grouping(p: Parser, cls: ClassDef, formed: ViewDefinition) -> None:
    if formed.kind == "aggregation" and p.one_of("ALL", "EQUAL") == "EQUAL":
        p.expect("(")
        formed.equal = p.several(lambda: paths.path(p, cls))
        p.expect(")")
    p.expect(";")


def _base(p: Parser, cls: ClassDef) -> tuple[str, ClassDef]:
    at = p.index
    name, bases = p.name(), paths.bases_of(cls)
    if name not in bases:
        p.unknown(Text("base of this view"), name, list(bases), at)
    return name, bases[name]


def _base_extension(p: Parser, cls: ClassDef, formed: ViewDefinition) -> None:
    name, base = _base(p, cls)
    p.expect("EXTENDED", "BY")
    at = p.index
    for extension in p.several(lambda: renamed(p)):
        if not extension.cls.extends(base):
            p.report(rules.EXTENSION, Text("{name} must extend {base}.", name=extension.cls.name, base=base.name), at)
        extension.extends = name
        formed.extensions += (extension,)


def _member(p: Parser, cls: ClassDef, formed: ViewDefinition) -> None:
    ahead = 1
    while p.peek(ahead) not in (":", ":=", ";", ""):
        ahead += 1
    if p.word == "ALL":
        _all_of(p, cls, formed)
    elif p.peek(ahead) == ":=":
        _assigned(p, cls)
    else:
        attributes.attribute(p, cls)


def _all_of(p: Parser, cls: ClassDef, formed: ViewDefinition) -> None:
    start = p.index
    p.expect("ALL", "OF")
    base_name, base = _base(p, cls)
    p.expect(";")
    if formed.kind == "union":
        p.report(rules.DEFINITION, Text("A UNION cannot use ALL OF: list its attributes."), start)
    formed.all_of += (list(paths.bases_of(cls)).index(base_name),)
    p.spend(10 * len(base.attributes))
    narrows = any(extension.name == base_name for extension in formed.extensions)
    for name, source in base.attributes.items():
        if name in cls.attributes and narrows:
            continue
        attributes.inherited(p, cls, cls.attributes, name, set(), start)
        path = Path((Step("base", base_name), Step("attribute", name, source)), source.type, source.cardinality.many)
        copy = replace(
            source, parent=cls, base=None, abstract=False, derivation=(path,), holder=None, translation_of=None
        )
        attributes.add(p, cls, copy, start)


def _assigned(p: Parser, cls: ClassDef) -> None:
    """An attribute that takes its type from the value that it is given."""
    start = p.index
    name = p.name()
    properties = p.properties(*attributes.PROPERTIES)
    base = attributes.inherited(p, cls, cls.attributes, name, properties, start)
    p.expect(":=")
    values = p.several(lambda: expression(p, cls))
    p.expect(";")
    kind = type_of(values[0]) or t.TextType()
    if isinstance(kind, t.ObjectType):
        kind = t.ReferenceType(kind.cls)
    result = p.new(Attribute, name, start, properties, parent=cls, base=base, type=kind, derivation=values)
    result.transient = "TRANSIENT" in properties
    last = values[0].steps[-1] if isinstance(values[0], Path) else None
    if last and last.attribute and last.index is None:
        source = last.attribute
        result.domain, result.cardinality, result.collection = source.domain, source.cardinality, source.collection
    attributes.add(p, cls, result, start)
