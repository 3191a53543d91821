"""Metadata baskets and the meta objects in them: reference systems and signs."""

from __future__ import annotations

from collections.abc import Iterator

from lbkconv.interlis.compiler import rules
from lbkconv.interlis.compiler.parser.scope import Parser, derives
from lbkconv.interlis.model.definitions import ClassDef, Container, Declaration, Topic
from lbkconv.text import Text


def basket(parser: Parser) -> None:
    """Read `SIGN BASKET Name ~ Topic OBJECTS OF …;`, or the same for a REFSYSTEM."""
    start = parser.index
    parser.take()
    parser.expect("BASKET")
    name = parser.name()
    properties = parser.properties("FINAL")
    result = parser.new(Declaration, name, start, properties)
    if parser.accept("EXTENDS"):
        result.base = parser.reference(Declaration, Text("metadata basket"), "basket")
        parser.check_base(result.base, start)
    parser.declare(result, "basket")
    parser.expect("~")
    topic = parser.reference(Topic, Text("topic"))
    result.subject = topic
    while parser.accept("OBJECTS"):
        parser.expect("OF")
        _objects(parser, result, topic)
    parser.expect(";")


def _objects(parser: Parser, owner: Declaration, topic: Topic) -> None:
    """Read `Class: name, name` after OBJECTS OF."""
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
    """Read the name of a meta object, whose class must extend the predefined class `class_name`."""
    at = parser.index
    *prefix, name = parser.dotted()
    baskets: list[Declaration] = []
    if prefix:
        baskets.append(parser.resolve(prefix, at, Declaration, Text("metadata basket"), "basket"))
    else:
        for container in (*parser.containers([], at), *parser.visible.values()):
            baskets += _baskets(container)
    wanted = parser.predefined(ClassDef, class_name)
    objects: list[Declaration] = []
    for owner in baskets:
        objects += [found for found in _objects_in(owner) if derives(found.subject, wanted)]
    parser.spend(len(objects) + len(parser.container.definitions))
    for found in objects:
        if found.name == name:
            return found
    known = [found.name for found in objects]
    return parser.unknown(Text("{kind} object", kind=class_name), name, known, at)


def _objects_in(owner: Declaration | None) -> Iterator[Declaration]:
    """The meta objects of a basket and of its bases."""
    while owner:
        yield from owner.members.values()
        owner = owner.base


def _baskets(container: Container) -> Iterator[Declaration]:
    """The metadata baskets of a model or topic, inherited ones included."""
    levels = container.lineage() if isinstance(container, Topic) else [container]
    for level in levels:
        for (space, _), found in level.definitions.items():
            if space == "basket" and isinstance(found, Declaration):
                yield found
