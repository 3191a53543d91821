"""What follows ATTRIBUTE OF: the place that names the class whose attributes are meant."""

from __future__ import annotations

from lbkconv.interlis.compiler import rules
from lbkconv.interlis.compiler.parser.cursor import Abandon
from lbkconv.interlis.compiler.parser.paths import path
from lbkconv.interlis.compiler.parser.scope import Parser
from lbkconv.interlis.model.definitions import ClassDef
from lbkconv.interlis.model.types import ClassType
from lbkconv.text import Text


def class_source(parser: Parser) -> None:
    """Read `@ argument` or a path to an attribute. No transfer depends on it, so each fault is a formality."""
    at = parser.index
    if parser.accept("@"):
        name = parser.name()
        if name not in parser.arguments:
            detail = Text("ATTRIBUTE OF @ needs an earlier argument of a function, and {name} is none.", name=name)
            parser.formality(rules.UNKNOWN_NAME, detail, at)
    elif parser.holder is None:
        _skip_path(parser)
        detail = Text("Outside a class or structure, ATTRIBUTE OF can only name a function's argument, with @.")
        parser.formality(rules.SYNTAX, detail, at)
    else:
        _class_attribute(parser, parser.holder)


def _class_attribute(parser: Parser, holder: ClassDef) -> None:
    """Read a path from `holder`, which must end at an attribute of the type CLASS or STRUCTURE."""
    at = parser.index
    earlier = len(parser.findings)
    try:
        found = path(parser, holder)
    except Abandon:
        # Turn the faults of the path into formalities, and pass over it.
        parser.formalities += parser.findings[earlier:]
        del parser.findings[earlier:]
        parser.index = at
        _skip_path(parser)
        return
    attribute = found.steps[-1].attribute
    # ili2c does not look through a domain here.
    if attribute is None or attribute.domain or not isinstance(attribute.type, ClassType):
        detail = Text(
            "ATTRIBUTE OF needs an attribute whose type is written as CLASS or STRUCTURE, and {name} is none.",
            name="".join(parser.words[at : parser.index]),
        )
        parser.formality(rules.DEFINITION, detail, at)


def _skip_path(parser: Parser) -> None:
    parser.several(lambda: parser.accept("THIS") or parser.name(), "->")
