"""Models and topics: their heads, and the definitions that each may hold."""

from __future__ import annotations

from collections.abc import Callable

from lbkconv.interlis.compiler import rules
from lbkconv.interlis.compiler.lexer import END_OF_FILE
from lbkconv.interlis.compiler.parser import declarations, units
from lbkconv.interlis.compiler.parser.associations import association
from lbkconv.interlis.compiler.parser.classes import class_or_structure, oid_domain, oid_type
from lbkconv.interlis.compiler.parser.constraints import constraints_of
from lbkconv.interlis.compiler.parser.cursor import Abandon
from lbkconv.interlis.compiler.parser.generics import check_generics
from lbkconv.interlis.compiler.parser.metadata import basket
from lbkconv.interlis.compiler.parser.scope import Parser
from lbkconv.interlis.compiler.parser.topic_checks import check_topic
from lbkconv.interlis.model.definitions import Model, Topic
from lbkconv.text import Text

Importer = Callable[[Parser, str], Model]
"""Gives the model of that name, which is the parser's last token."""

MODEL_KINDS = ("TYPE", "REFSYSTEM", "SYMBOLOGY")
_TOPIC_HEAD = ("BASKET", "OID", "DEPENDS", "DEFERRED")


def model(parser: Parser, predefined: Model | None, importer: Importer) -> Model:
    """Read one model, from its first word to the point after its END.

    `predefined` is the model INTERLIS, or None while that is being read itself.
    """
    start = parser.index
    contracted = parser.accept("CONTRACTED")
    kind = parser.accept_any(*MODEL_KINDS) or "MODEL"
    parser.expect("MODEL")
    name = parser.name() if predefined else parser.take()
    result = parser.new(Model, name, start, parent=None, kind=kind, contracted=contracted, predefined=predefined)
    result.file = parser.tokens.file
    result.ili_version = "2.4" if parser.is_24 else "2.3"
    parser.model = result
    parser.visible = {name: result, "INTERLIS": predefined or result}
    if kind == "SYMBOLOGY" and not (contracted or parser.is_24):
        parser.formality(rules.DEFINITION, Text("In INTERLIS 2.3, write CONTRACTED before SYMBOLOGY MODEL."), start)
    _head(parser, result, importer)
    while parser.accept("IMPORTS"):
        parser.several(lambda: _import(parser, importer))
        parser.expect(";")
    _definitions(parser)
    parser.end(name, ".")
    if parser.is_24 and not parser.findings:
        check_generics(parser)
    if result.translation_of and not parser.findings:
        # Few models have translations, views or graphics, so those modules are loaded on demand.
        from lbkconv.interlis.compiler.parser.translation import check_translation

        check_translation(parser)
    parser.formalities += parser.warnings
    return result


def _head(parser: Parser, result: Model, importer: Importer) -> None:
    """Read what stands between the name of a model and its IMPORTS."""
    if parser.accept("("):
        result.language = parser.name()
        parser.expect(")")
    if parser.is_24:
        parser.accept("NOINCREMENTALTRANSFER")
    parser.expect("AT")
    result.uri = parser.string()
    if ":" not in result.uri:
        detail = Text("AT needs a URI, such as https://example.org or mailto:office@example.org.")
        parser.formality(rules.DEFINITION, detail, parser.index - 1)
    parser.expect("VERSION")
    result.version = parser.string()
    parser.explanation()
    if parser.accept("TRANSLATION"):
        parser.expect("OF")
        result.translation_of = importer(parser, parser.name())
        parser.expect("[")
        parser.string()
        parser.expect("]")
    parser.expect("=")
    if parser.is_24 and parser.accept("CHARSET"):
        parser.string()
        parser.expect(";")
    if parser.is_24 and parser.accept("XMLNS"):
        result.xmlns = parser.string()
        parser.expect(";")


def _import(parser: Parser, importer: Importer) -> None:
    unqualified = parser.accept("UNQUALIFIED")
    if parser.accept("INTERLIS"):
        imported = parser.visible["INTERLIS"]
    else:
        imported = importer(parser, parser.name())
        if imported not in parser.model.imports:
            parser.model.imports += (imported,)
        _make_visible(parser, imported)
    if unqualified:
        parser.unqualified.append(imported)


def _make_visible(parser: Parser, imported: Model) -> None:
    """Make a model known to the parser, with its roles and all that it imports."""
    if imported.name in parser.visible:
        return
    parser.visible[imported.name] = imported
    for other in imported.imports:
        _make_visible(parser, other)
    for cls in imported.all_classes():
        parser.spend(1)
        parser.add_roles(cls)


def _definitions(parser: Parser) -> None:
    """Read the definitions of a model or topic up to its END, going on after faulty ones."""
    while parser.word != "END":
        start = parser.index
        try:
            _definition(parser)
        except Abandon:
            if parser.word != END_OF_FILE:
                _recover(parser, start)
            if parser.word == END_OF_FILE:
                raise


def _recover(parser: Parser, start: int) -> None:
    """Move to the next definition after the abandoned one that began at `start`."""
    if parser.words[start : start + 2] == ["VIEW", "TOPIC"]:
        start += 1
    word, name = parser.words[start : start + 2]
    parser.broken.add(name)
    if word in _BLOCKS:
        parser.skip_block(start, name if word == "TOPIC" else None)
        return
    parser.index = start + 1
    while parser.word != END_OF_FILE:
        after_semicolon = parser.words[parser.index - 1] == ";"
        if after_semicolon and (parser.word in _BLOCKS or parser.word in _SECTIONS):
            return
        if parser.word == "END" and parser.peek() == parser.container.name:
            return
        parser.take()


def _definition(parser: Parser) -> None:
    """Read one block, one statement, or one section with all its statements."""
    word = parser.word
    if word == "VIEW" and parser.peek() == "TOPIC":
        word = "TOPIC"
    starts_definition = word in _BLOCKS or word in _SECTIONS or word in _STATEMENTS
    # CONTEXT is an ordinary name in INTERLIS 2.3.
    if not starts_definition or word not in parser.reserved:
        parser.unexpected(Text("a definition, such as CLASS or DOMAIN, or END {name}", name=parser.container.name))
    _check_place(parser, word)
    if word in _BLOCKS:
        _BLOCKS[word](parser)
    elif word in _STATEMENTS:
        parser.statement(_STATEMENTS[word])
    else:
        parser.expect(word)
        if word == "LINE":
            parser.expect("FORM")
        while _section_goes_on(parser):
            parser.statement(_SECTIONS[word])


def _section_goes_on(parser: Parser) -> bool:
    """Anything before "=" counts, so that a bad name is reported as one. But an association needs no name."""
    if parser.at_name():
        return True
    return parser.peek() == "=" and parser.word not in ("ASSOCIATION", END_OF_FILE)


def _check_place(parser: Parser, word: str) -> None:
    """Check that the definition which starts with `word` may stand in the current model or topic."""
    if parser.topic and word in ("TOPIC", "LINE", "PARAMETER", "CONTEXT"):
        detail = Text("{word} cannot stand inside a topic: is END {name} missing?", word=word, name=parser.topic.name)
        parser.fail(rules.SYNTAX, detail)
    if not parser.topic and word in ("ASSOCIATION", "VIEW", "GRAPHIC", "CONSTRAINTS"):
        parser.fail(rules.SYNTAX, Text("{word} can stand only inside a topic.", word=word))
    if word in ("FUNCTION", "LINE") and not (parser.is_24 or parser.model.contracted) and parser.model.predefined:
        parser.formality(rules.DEFINITION, Text("Only a CONTRACTED MODEL can define functions and line forms."))
    if parser.model.kind == "TYPE" and word == "TOPIC" and parser.model.predefined:
        parser.report(rules.DEFINITION, Text("A TYPE MODEL cannot hold a {word}.", word=word))


def _topic(parser: Parser) -> None:
    """Read `TOPIC Name EXTENDS Base = head definitions END Name;`."""
    start = parser.index
    is_view = parser.accept("VIEW")
    parser.expect("TOPIC")
    name = parser.name()
    properties = parser.properties("ABSTRACT", "FINAL")
    topic = parser.new(Topic, name, start, properties, is_view=is_view)
    if parser.accept("EXTENDS"):
        base = parser.reference(Topic, Text("topic"))
        parser.check_base(base, start)
        topic.base = base
        topic.oid_domain = base.oid_domain
        topic.basket_oid_domain = base.basket_oid_domain
        topic.depends_on = base.depends_on
        topic.deferred_generics = base.deferred_generics
    parser.declare(topic)
    parser.expect("=")
    parser.topic = topic
    earlier_faults = len(parser.findings)
    try:
        _topic_head(parser, topic)
        _definitions(parser)
        parser.end(topic.name)
        if len(parser.findings) == earlier_faults:
            check_topic(parser, topic)
    finally:
        parser.topic = None


def _topic_head(parser: Parser, topic: Topic) -> None:
    """Read what comes before the definitions of a topic."""
    previous_rank = 0
    while parser.word in _TOPIC_HEAD and parser.word in parser.reserved:
        rank = _TOPIC_HEAD.index(parser.word)
        if rank < previous_rank:
            parser.formality(rules.SYNTAX, Text("The order is: BASKET OID AS, OID AS, DEPENDS ON, DEFERRED GENERICS."))
        previous_rank = rank
        parser.statement(_head_statement, topic)
    topic.oid = oid_type(topic.oid_domain)
    topic.basket_oid = oid_type(topic.basket_oid_domain)


def _head_statement(parser: Parser, topic: Topic) -> None:
    """Read one of the statements that come before the definitions of a topic."""
    at = parser.index
    if parser.accept("BASKET"):
        topic.basket_oid_domain = oid_domain(parser)
        topic.states_basket_oid = True
    elif parser.word == "OID":
        topic.oid_domain = oid_domain(parser)
        topic.states_oid = True
    elif parser.accept("DEPENDS"):
        parser.expect("ON")
        topic.depends_on += parser.several(lambda: parser.reference(Topic, Text("topic")))
        parser.expect(";")
        if topic in topic.depends_on:
            parser.report(rules.DEPENDENCY, Text("A topic cannot depend on itself."), at)
    else:
        parser.expect("DEFERRED", "GENERICS")
        listed = parser.several(parser.domain)
        topic.deferred_generics = tuple(dict.fromkeys(topic.deferred_generics + listed))
        parser.expect(";")


def _view(parser: Parser) -> None:
    from lbkconv.interlis.compiler.parser.views import view

    view(parser)


def _graphic(parser: Parser) -> None:
    from lbkconv.interlis.compiler.parser.graphics import graphic

    graphic(parser)


_Readers = dict[str, Callable[[Parser], None]]
# By their first word: a block runs to its END, a statement to its semicolon, and a section heads several statements.
_BLOCKS: _Readers = {
    "TOPIC": _topic,
    "CLASS": class_or_structure,
    "STRUCTURE": class_or_structure,
    "ASSOCIATION": association,
    "CONSTRAINTS": constraints_of,
    "VIEW": _view,
    "GRAPHIC": _graphic,
}
_STATEMENTS: _Readers = {"FUNCTION": declarations.function, "SIGN": basket, "REFSYSTEM": basket}
_SECTIONS: _Readers = {
    "DOMAIN": declarations.domain,
    "UNIT": units.unit,
    "CONTEXT": declarations.context,
    "LINE": declarations.line_form,
    "PARAMETER": declarations.run_time_parameter,
}
