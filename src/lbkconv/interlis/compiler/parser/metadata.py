"""Metadata baskets and the meta objects in them: reference systems and signs."""

from __future__ import annotations

from collections.abc import Iterator

from lbkconv.interlis.compiler import rules
from lbkconv.interlis.compiler.parser.scope import Parser, derives
from lbkconv.interlis.model.definitions import ClassDef, Container, Declaration, Topic
from lbkconv.text import Text


def basket(parser: Parser) -> None:
    start = parser.index
    parser.take()
    parser.expect("BASKET")
    result = parser.new(Declaration, parser.name(), start, parser.properties("FINAL"))
    if parser.accept("EXTENDS"):
        result.base = parser.reference(Declaration, Text("metadata basket"), "basket")
        parser.check_base(result.base, start)
    parser.declare(result, "basket")
    parser.expect("~")
    topic = result.subject = parser.reference(Topic, Text("topic"))
    while parser.accept("OBJECTS"):
        parser.expect("OF")
        _objects(parser, result, topic)
    parser.expect(";")


def _objects(parser: Parser, owner: Declaration, topic: Topic) -> None:
    at = parser.index
    name = parser.name()
    classes = topic.all_classes()
    if name not in classes:
        parser.unknown(Text("class or structure"), name, list(classes), at)
    if not classes[name].extends(parser.predefined(ClassDef, "METAOBJECT")):
        detail = Text("{name} must extend {base}.", name=name, base="INTERLIS.METAOBJECT")
        parser.report(rules.DEFINITION, detail, at)
    parser.expect(":")
    for start, item in parser.several(lambda: (parser.index, parser.name())):
        owner.members[f"{name}.{item}"] = parser.new(Declaration, item, start, parent=owner, subject=classes[name])


def meta_object(parser: Parser, class_name: str) -> Declaration:
    """A reference to an object whose class extends the predefined one of this name."""
    at = parser.index
    *prefix, name = parser.dotted()
    if prefix:
        baskets = [parser.resolve(prefix, at, Declaration, Text("metadata basket"), "basket")]
    else:
        baskets = [
            found
            for container in (*parser.containers([], at), *parser.visible.values())
            for found in _baskets(container)
        ]
    wanted = parser.predefined(ClassDef, class_name)
    objects = [found for owner in baskets for found in _objects_in(owner) if derives(found.subject, wanted)]
    parser.spend(len(objects) + len(parser.container.definitions))
    for found in objects:
        if found.name == name:
            return found
    return parser.unknown(Text("{kind} object", kind=class_name), name, [found.name for found in objects], at)


def _objects_in(owner: Declaration | None) -> Iterator[Declaration]:
    while owner:
        yield from owner.members.values()
        owner = owner.base


def _baskets(container: Container) -> Iterator[Declaration]:
    for level in container.lineage() if isinstance(container, Topic) else [container]:
        for (space, _), found in level.definitions.items():
            if space == "basket" and isinstance(found, Declaration):
                yield found
