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
from lbkconv.interlis.model.constraints import ViewDefinition
from lbkconv.interlis.model.definitions import Attribute, ClassDef
from lbkconv.interlis.model.expressions import Path, Step
from lbkconv.interlis.model.types import ObjectType, ReferenceType, TextType
from lbkconv.text import Text


def view(parser: Parser) -> None:
    """Read `VIEW Name formation WHERE …; = attributes constraints END Name;`."""
    start = parser.index
    parser.take()
    name = parser.name()
    properties = parser.properties(*attributes.PROPERTIES)
    cls = parser.new(ClassDef, name, start, properties, kind="view")
    inherit(parser, cls, properties)
    # An extension works on a copy of its base's formation.
    formed = replace(cls.base.view) if cls.base and cls.base.view else formation(parser)
    cls.view = formed
    formed.transient = "TRANSIENT" in properties
    if not cls.base:
        _grouping(parser, cls, formed)
    while parser.accept("BASE"):
        _base_extension(parser, cls, formed)
    while parser.accept("WHERE"):
        formed.where += (condition(parser, cls),)
        parser.expect(";")
    parser.declare(cls, extended=cls.extended)
    parser.expect("=")
    if parser.word == "OID":
        parser.needs_24(Text("OID AS in a view"))
    identification(parser, cls)
    parser.accept("ATTRIBUTE")
    while parser.word == "ALL" or attributes.at_attribute(parser):
        parser.statement(_member, cls, formed)
    constraints(parser, cls)
    parser.end(name)
    check_complete(parser, cls)


def _grouping(parser: Parser, cls: ClassDef, formed: ViewDefinition) -> None:
    """Read the end of a formation: for an aggregation ALL or `EQUAL (paths)`, and the semicolon."""
    if formed.kind == "aggregation" and parser.one_of("ALL", "EQUAL") == "EQUAL":
        parser.expect("(")
        formed.equal = parser.several(lambda: paths.path(parser, cls))
        parser.expect(")")
    parser.expect(";")


def _base(parser: Parser, cls: ClassDef) -> tuple[str, ClassDef]:
    """Read the name of one of the view's bases. Return it with its class."""
    at = parser.index
    name = parser.name()
    bases = paths.bases_of(cls)
    if name not in bases:
        parser.unknown(Text("base of this view"), name, list(bases), at)
    return name, bases[name]


def _base_extension(parser: Parser, cls: ClassDef, formed: ViewDefinition) -> None:
    """Read `Name EXTENDED BY Class, …` after the word BASE."""
    name, base = _base(parser, cls)
    parser.expect("EXTENDED", "BY")
    at = parser.index
    for extension in parser.several(lambda: renamed(parser)):
        if not extension.cls.extends(base):
            detail = Text("{name} must extend {base}.", name=extension.cls.name, base=base.name)
            parser.report(rules.EXTENSION, detail, at)
        extension.extends = name
        formed.extensions += (extension,)


def _member(parser: Parser, cls: ClassDef, formed: ViewDefinition) -> None:
    if parser.word == "ALL":
        _all_of(parser, cls, formed)
    elif parser.first_ahead((":", ":=", ";"), 1) == ":=":
        _assigned(parser, cls)
    else:
        attributes.attribute(parser, cls)


def _all_of(parser: Parser, cls: ClassDef, formed: ViewDefinition) -> None:
    """Read `ALL OF Base;`, which copies the attributes of that base into the view."""
    start = parser.index
    parser.expect("ALL", "OF")
    base_name, base = _base(parser, cls)
    parser.expect(";")
    if formed.kind == "union":
        parser.report(rules.DEFINITION, Text("A UNION cannot use ALL OF: list its attributes."), start)
    position = list(paths.bases_of(cls)).index(base_name)
    formed.all_of += (position,)
    parser.spend(10 * len(base.attributes))
    narrows = any(extension.name == base_name for extension in formed.extensions)
    for name, source in base.attributes.items():
        if name in cls.attributes and narrows:
            continue
        # This only reports a name that is already taken.
        attributes.inherited(parser, cls, cls.attributes, name, properties=set(), at=start)
        steps = (Step("base", base_name), Step("attribute", name, attribute=source))
        path = Path(steps, type=source.type, many=source.cardinality.many)
        copy = replace(
            source, parent=cls, base=None, abstract=False, derivation=(path,), holder=None, translation_of=None
        )
        attributes.add(parser, cls, copy, start)


def _assigned(parser: Parser, cls: ClassDef) -> None:
    """Read `Name := value;`, an attribute that takes its type from its value."""
    start = parser.index
    name = parser.name()
    properties = parser.properties(*attributes.PROPERTIES)
    base = attributes.inherited(parser, cls, cls.attributes, name, properties, start)
    parser.expect(":=")
    values = parser.several(lambda: expression(parser, cls))
    parser.expect(";")
    kind = type_of(values[0]) or TextType()
    if isinstance(kind, ObjectType):
        kind = ReferenceType(kind.cls)
    result = parser.new(Attribute, name, start, properties, parent=cls, base=base, type=kind, derivation=values)
    result.transient = "TRANSIENT" in properties
    last = values[0].steps[-1] if isinstance(values[0], Path) else None
    if last and last.attribute and last.index is None:
        source = last.attribute
        result.domain = source.domain
        result.cardinality = source.cardinality
        result.collection = source.collection
    attributes.add(parser, cls, result, start)
