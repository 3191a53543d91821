"""What follows ATTRIBUTE OF: the place that names the class whose attributes are meant."""

from __future__ import annotations

from lbkconv.interlis.compiler import rules
from lbkconv.interlis.compiler.parser.cursor import Abandon
from lbkconv.interlis.compiler.parser.paths import path
from lbkconv.interlis.compiler.parser.scope import Parser
from lbkconv.interlis.model.definitions import ClassDef
from lbkconv.interlis.model.types import ClassType
from lbkconv.text import Text


def class_source(p: Parser) -> None:
    """Read `@ argument` or a path to an attribute. No transfer depends on it, so each fault is a formality."""
    at = p.index
    if p.accept("@"):
        name = p.name()
        if name not in p.arguments:
            detail = Text("ATTRIBUTE OF @ needs an earlier argument of a function, and {name} is none.", name=name)
            p.formality(rules.UNKNOWN_NAME, detail, at)
    elif p.holder is None:
        _skip_path(p)
        detail = Text("Outside a class or structure, ATTRIBUTE OF can only name a function's argument, with @.")
        p.formality(rules.SYNTAX, detail, at)
    else:
        _class_attribute(p, p.holder)


def _class_attribute(p: Parser, holder: ClassDef) -> None:
    at, earlier = p.index, len(p.findings)
    try:
        found = path(p, holder)
    except Abandon:
        p.formalities += p.findings[earlier:]
        del p.findings[earlier:]
        p.index = at
        _skip_path(p)
        return
    attribute = found.steps[-1].attribute
    # ili2c does not look through a domain here.
    if attribute is None or attribute.domain or not isinstance(attribute.type, ClassType):
        detail = Text(
            "ATTRIBUTE OF needs an attribute whose type is written as CLASS or STRUCTURE, and {name} is none.",
            name="".join(p.words[at : p.index]),
        )
        p.formality(rules.DEFINITION, detail, at)


def _skip_path(p: Parser) -> None:
    p.several(lambda: p.accept("THIS") or p.name(), "->")
