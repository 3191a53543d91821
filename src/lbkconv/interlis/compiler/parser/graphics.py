"""Graphics. They are checked, but nothing is kept of their drawing rules but the names."""

from __future__ import annotations

from lbkconv.interlis.compiler import rules
from lbkconv.interlis.compiler.parser import paths
from lbkconv.interlis.compiler.parser.expressions import condition, constant, factor
from lbkconv.interlis.compiler.parser.metadata import meta_object
from lbkconv.interlis.compiler.parser.scope import Parser, already_defined
from lbkconv.interlis.model.definitions import ClassDef, Declaration
from lbkconv.text import Text


def graphic(parser: Parser) -> None:
    """Read `GRAPHIC Name BASED ON Class = drawing rules END Name;`."""
    start = parser.index
    parser.take()
    name = parser.name()
    properties = parser.properties("ABSTRACT", "FINAL")
    result = parser.new(Declaration, name, start, properties)
    if parser.accept("EXTENDS"):
        base = parser.reference(Declaration, Text("graphic"))
        parser.check_base(base, start)
        result.base = base
        result.subject = base.subject
        result.members = dict(base.members)
    if parser.word == "BASED" or not isinstance(result.subject, ClassDef):
        parser.expect("BASED", "ON")
        at = parser.index
        result.subject = parser.viewable()
        parser.check_dependency(result.subject, at)
    parser.declare(result)
    parser.expect("=")
    while parser.accept("WHERE"):
        condition(parser, result.subject)
        parser.expect(";")
    while parser.at_name():
        parser.statement(_drawing_rule, result, result.subject)
    parser.end(result.name)


def _drawing_rule(parser: Parser, owner: Declaration, subject: ClassDef) -> None:
    """Read `Name OF SignClass: assignments;`."""
    start = parser.index
    name = parser.name()
    properties = parser.properties("ABSTRACT", "EXTENDED", "FINAL")
    base = owner.members.get(name)
    if base and (base.parent is owner or "EXTENDED" not in properties):
        parser.report(rules.DUPLICATE_NAME, already_defined(name, base), start)
    sign = base.subject if base else None
    if parser.word == "OF" or not isinstance(sign, ClassDef):
        parser.expect("OF")
        sign = parser.viewable()
        if not sign.extends(parser.predefined(ClassDef, "SIGN")):
            detail = Text("{name} must extend {base}.", name=sign.name, base="INTERLIS.SIGN")
            parser.report(rules.DEFINITION, detail, start)
    owner.members[name] = parser.new(Declaration, name, start, properties, parent=owner, subject=sign)
    parser.expect(":")
    parser.several(lambda: _assignments(parser, sign, subject))
    parser.expect(";")


def _assignments(parser: Parser, sign: ClassDef, subject: ClassDef) -> None:
    """Read `WHERE condition (Parameter := value; …)`."""
    if parser.accept("WHERE"):
        condition(parser, subject)
    parser.expect("(")
    parser.several(lambda: _assignment(parser, sign, subject), ";")
    parser.expect(")")


def _assignment(parser: Parser, sign: ClassDef, subject: ClassDef) -> None:
    at = parser.index
    name = parser.name()
    if name not in sign.parameters:
        parser.unknown(Text("parameter"), name, list(sign.parameters), at)
    parser.expect(":=")
    if parser.accept("ACCORDING"):
        paths.path(parser, subject)
        parser.expect("(")
        parser.several(lambda: _choice(parser, subject))
        parser.expect(")")
    elif not _sign_object(parser):
        factor(parser, subject)


def _sign_object(parser: Parser) -> bool:
    """Read `{Sign}` if it follows, and say whether it did."""
    if not parser.accept("{"):
        return False
    meta_object(parser, "SIGN")
    parser.expect("}")
    return True


def _choice(parser: Parser, subject: ClassDef) -> None:
    """Read one case after ACCORDING: `value WHEN IN #first .. #last`."""
    if not (_sign_object(parser) or constant(parser, subject)):
        parser.unexpected(Text("a constant"))
    parser.expect("WHEN", "IN")
    parser.several(lambda: _enumeration_constant(parser, subject), "..")


def _enumeration_constant(parser: Parser, subject: ClassDef) -> None:
    if parser.word != "#":
        parser.unexpected('"#"')
    constant(parser, subject)
