"""Graphics. They are checked, but nothing is kept of their drawing rules but the names."""

from __future__ import annotations

from lbkconv.interlis.compiler import rules
from lbkconv.interlis.compiler.parser import paths
from lbkconv.interlis.compiler.parser.expressions import condition, constant, factor
from lbkconv.interlis.compiler.parser.metadata import meta_object
from lbkconv.interlis.compiler.parser.scope import Parser
from lbkconv.interlis.model.definitions import ClassDef, Declaration
from lbkconv.text import Text


def graphic(p: Parser) -> None:
    start = p.index
    p.take()
    result = p.new(Declaration, p.name(), start, p.properties("ABSTRACT", "FINAL"))
    if p.accept("EXTENDS"):
        base = result.base = p.reference(Declaration, Text("graphic"))
        p.check_base(base, start)
        result.subject, result.members = base.subject, dict(base.members)
    if p.word == "BASED" or not isinstance(result.subject, ClassDef):
        p.expect("BASED", "ON")
        at = p.index
        result.subject = p.viewable()
        p.check_dependency(result.subject, at)
    p.declare(result)
    p.expect("=")
    while p.accept("WHERE"):
        condition(p, result.subject)
        p.expect(";")
    while p.at_name():
        p.statement(_drawing_rule, result, result.subject)
    p.end(result.name)


def _drawing_rule(p: Parser, owner: Declaration, subject: ClassDef) -> None:
    start = p.index
    name = p.name()
    properties = p.properties("ABSTRACT", "EXTENDED", "FINAL")
    base = owner.members.get(name)
    if base and (base.parent is owner or "EXTENDED" not in properties):
        detail = Text("{name} is already defined, as {earlier}.", name=name, earlier=base.qualified_name)
        p.report(rules.DUPLICATE_NAME, detail, start)
    sign = base.subject if base else None
    if p.word == "OF" or not isinstance(sign, ClassDef):
        p.expect("OF")
        sign = p.viewable()
        if not sign.extends(p.predefined(ClassDef, "SIGN")):
            p.report(rules.DEFINITION, Text("{name} must extend {base}.", name=sign.name, base="INTERLIS.SIGN"), start)
    owner.members[name] = p.new(Declaration, name, start, properties, parent=owner, subject=sign)
    p.expect(":")
    p.several(lambda: _assignments(p, sign, subject))
    p.expect(";")


def _assignments(p: Parser, sign: ClassDef, subject: ClassDef) -> None:
    if p.accept("WHERE"):
        condition(p, subject)
    p.expect("(")
    p.several(lambda: _assignment(p, sign, subject), ";")
    p.expect(")")


def _assignment(p: Parser, sign: ClassDef, subject: ClassDef) -> None:
    at = p.index
    name = p.name()
    if name not in sign.parameters:
        p.unknown(Text("parameter"), name, list(sign.parameters), at)
    p.expect(":=")
    if p.accept("ACCORDING"):
        paths.path(p, subject)
        p.expect("(")
        p.several(lambda: _choice(p, subject))
        p.expect(")")
    elif not _sign_object(p):
        factor(p, subject)


def _sign_object(p: Parser) -> bool:
    if not p.accept("{"):
        return False
    meta_object(p, "SIGN")
    p.expect("}")
    return True


def _choice(p: Parser, subject: ClassDef) -> None:
    if not (_sign_object(p) or constant(p, subject)):
        p.unexpected(Text("a constant"))
    p.expect("WHEN", "IN")
    p.several(lambda: constant(p, subject) if p.word == "#" else p.unexpected('"#"'), "..")
