"""Models and topics: their heads, and the definitions that each may hold."""

from __future__ import annotations

from collections.abc import Callable

from lbkconv.interlis.compiler import rules
from lbkconv.interlis.compiler.lexer import END_OF_FILE
from lbkconv.interlis.compiler.parser import declarations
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


def model(p: Parser, predefined: Model | None, importer: Importer) -> Model:
    start = p.index
    contracted = p.accept("CONTRACTED")
    kind = p.accept_any(*MODEL_KINDS) or "MODEL"
    p.expect("MODEL")
    name = p.name() if predefined else p.take()
    result = p.model = p.new(Model, name, start, parent=None, kind=kind, contracted=contracted, predefined=predefined)
    result.file, result.ili_version = p.tokens.file, "2.4" if p.is_24 else "2.3"
    p.visible = {name: result, "INTERLIS": predefined or result}
    if kind == "SYMBOLOGY" and not (contracted or p.is_24):
        p.formality(rules.DEFINITION, Text("In INTERLIS 2.3, write CONTRACTED before SYMBOLOGY MODEL."), start)
    _head(p, result, importer)
    while p.accept("IMPORTS"):
        p.several(lambda: _import(p, importer))
        p.expect(";")
    _definitions(p)
    p.end(name, ".")
    if p.is_24 and not p.findings:
        check_generics(p)
    if result.translation_of and not p.findings:
        from lbkconv.interlis.compiler.parser.translation import check_translation

        check_translation(p)
    p.formalities += p.warnings
    return result


def _head(p: Parser, result: Model, importer: Importer) -> None:
    if p.accept("("):
        result.language = p.name()
        p.expect(")")
    if p.is_24:
        p.accept("NOINCREMENTALTRANSFER")
    p.expect("AT")
    result.uri = p.string()
    if ":" not in result.uri:
        detail = Text("AT needs a URI, such as https://example.org or mailto:office@example.org.")
        p.formality(rules.DEFINITION, detail, p.index - 1)
    p.expect("VERSION")
    result.version = p.string()
    p.explanation()
    if p.accept("TRANSLATION"):
        p.expect("OF")
        result.translation_of = importer(p, p.name())
        p.expect("[")
        p.string()
        p.expect("]")
    p.expect("=")
    if p.is_24 and p.accept("CHARSET"):
        p.string()
        p.expect(";")
    if p.is_24 and p.accept("XMLNS"):
        result.xmlns = p.string()
        p.expect(";")


def _import(p: Parser, importer: Importer) -> None:
    unqualified = p.accept("UNQUALIFIED")
    if p.accept("INTERLIS"):
        imported = p.visible["INTERLIS"]
    else:
        imported = importer(p, p.name())
        if imported not in p.model.imports:
            p.model.imports += (imported,)
        _make_visible(p, imported)
    if unqualified:
        p.unqualified.append(imported)


def _make_visible(p: Parser, imported: Model) -> None:
    if imported.name in p.visible:
        return
    p.visible[imported.name] = imported
    for other in imported.imports:
        _make_visible(p, other)
    for cls in imported.all_classes():
        p.spend(1)
        p.add_roles(cls)


def _definitions(p: Parser) -> None:
    while p.word != "END":
        start = p.index
        try:
            _definition(p)
        except Abandon:
            if p.word != END_OF_FILE:
                _recover(p, start)
            if p.word == END_OF_FILE:
                raise


def _recover(p: Parser, start: int) -> None:
    start += p.words[start : start + 2] == ["VIEW", "TOPIC"]
    word, name = p.words[start : start + 2]
    p.broken.add(name)
    if word in _BLOCKS:
        p.skip_block(start, name if word == "TOPIC" else None)
        return
    p.index = start + 1
    while p.word not in (*_BLOCKS, *_SECTIONS, END_OF_FILE) or p.words[p.index - 1] != ";":
        if p.word == END_OF_FILE or (p.word == "END" and p.peek() == p.container.name):
            return
        p.take()


def _definition(p: Parser) -> None:
    word = "TOPIC" if p.word == "VIEW" and p.peek() == "TOPIC" else p.word
    if word not in p.reserved or not (word in _BLOCKS or word in _SECTIONS or word in _STATEMENTS):
        p.unexpected(Text("a definition, such as CLASS or DOMAIN, or END {name}", name=p.container.name))
    _check_place(p, word)
    if word in _BLOCKS:
        _BLOCKS[word](p)
    elif word in _STATEMENTS:
        p.statement(_STATEMENTS[word])
    else:
        p.expect(word, *["FORM"] * (word == "LINE"))
        while p.at_name() or (p.peek() == "=" and p.word not in ("ASSOCIATION", END_OF_FILE)):
            p.statement(_SECTIONS[word])


def _check_place(p: Parser, word: str) -> None:
    if p.topic and word in ("TOPIC", "LINE", "PARAMETER", "CONTEXT"):
        p.fail(
            rules.SYNTAX,
            Text("{word} cannot stand inside a topic: is END {name} missing?", word=word, name=p.topic.name),
        )
    if not p.topic and word in ("ASSOCIATION", "VIEW", "GRAPHIC", "CONSTRAINTS"):
        p.fail(rules.SYNTAX, Text("{word} can stand only inside a topic.", word=word))
    if word in ("FUNCTION", "LINE") and not (p.is_24 or p.model.contracted) and p.model.predefined:
        p.formality(rules.DEFINITION, Text("Only a CONTRACTED MODEL can define functions and line forms."))
    if p.model.kind == "TYPE" and word == "TOPIC" and p.model.predefined:
        p.report(rules.DEFINITION, Text("A TYPE MODEL cannot hold a {word}.", word=word))


def _topic(p: Parser) -> None:
    start = p.index
    is_view = p.accept("VIEW")
    p.expect("TOPIC")
    topic = p.new(Topic, p.name(), start, p.properties("ABSTRACT", "FINAL"), is_view=is_view)
    if p.accept("EXTENDS"):
        base = topic.base = p.reference(Topic, Text("topic"))
        p.check_base(base, start)
        topic.oid_domain, topic.basket_oid_domain = base.oid_domain, base.basket_oid_domain
        topic.depends_on, topic.deferred_generics = base.depends_on, base.deferred_generics
    p.declare(topic)
    p.expect("=")
    p.topic = topic
    faults = len(p.findings)
    try:
        reached = 0
        while p.word in _TOPIC_HEAD and p.word in p.reserved:
            if _TOPIC_HEAD.index(p.word) < reached:
                p.formality(rules.SYNTAX, Text("The order is: BASKET OID AS, OID AS, DEPENDS ON, DEFERRED GENERICS."))
            reached = _TOPIC_HEAD.index(p.word)
            p.statement(_topic_head, topic)
        topic.oid, topic.basket_oid = oid_type(topic.oid_domain), oid_type(topic.basket_oid_domain)
        _definitions(p)
        p.end(topic.name)
        if len(p.findings) == faults:
            check_topic(p, topic)
    finally:
        p.topic = None


def _topic_head(p: Parser, topic: Topic) -> None:
    at = p.index
    if p.accept("BASKET"):
        topic.basket_oid_domain = oid_domain(p)
        topic.states_basket_oid = True
    elif p.word == "OID":
        topic.oid_domain = oid_domain(p)
        topic.states_oid = True
    elif p.accept("DEPENDS"):
        p.expect("ON")
        topic.depends_on += p.several(lambda: p.reference(Topic, Text("topic")))
        p.expect(";")
        if topic in topic.depends_on:
            p.report(rules.DEPENDENCY, Text("A topic cannot depend on itself."), at)
    else:
        p.expect("DEFERRED", "GENERICS")
        topic.deferred_generics = tuple(dict.fromkeys(topic.deferred_generics + p.several(p.domain)))
        p.expect(";")


def _view(p: Parser) -> None:
    from lbkconv.interlis.compiler.parser.views import view

    view(p)


def _graphic(p: Parser) -> None:
    from lbkconv.interlis.compiler.parser.graphics import graphic

    graphic(p)


_Readers = dict[str, Callable[[Parser], None]]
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
    "UNIT": declarations.unit,
    "CONTEXT": declarations.context,
    "LINE": declarations.line_form,
    "PARAMETER": declarations.run_time_parameter,
}
