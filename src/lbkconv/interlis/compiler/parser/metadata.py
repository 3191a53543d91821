"""Metadata baskets and the meta objects in them: reference systems and signs."""

from __future__ import annotations

from collections.abc import Iterator

from lbkconv.interlis.compiler import rules
from lbkconv.interlis.compiler.parser.scope import Parser, derives
from lbkconv.interlis.model.definitions import ClassDef, Container, Declaration, Topic
from lbkconv.text import Text


def basket(p: Parser) -> None:
    start = p.index
    p.take()
    p.expect("BASKET")
    result = p.new(Declaration, p.name(), start, p.properties("FINAL"))
    if p.accept("EXTENDS"):
        result.base = p.reference(Declaration, Text("metadata basket"), "basket")
        p.check_base(result.base, start)
    p.declare(result, "basket")
    p.expect("~")
    topic = result.subject = p.reference(Topic, Text("topic"))
    while p.accept("OBJECTS"):
        p.expect("OF")
        _objects(p, result, topic)
    p.expect(";")


def _objects(p: Parser, owner: Declaration, topic: Topic) -> None:
    at = p.index
    name = p.name()
    classes = topic.all_classes()
    if name not in classes:
        p.unknown(Text("class or structure"), name, list(classes), at)
    if not classes[name].extends(p.predefined(ClassDef, "METAOBJECT")):
        detail = Text("{name} must extend {base}.", name=name, base="INTERLIS.METAOBJECT")
        p.report(rules.DEFINITION, detail, at)
    p.expect(":")
    for start, item in p.several(lambda: (p.index, p.name())):
        owner.members[f"{name}.{item}"] = p.new(Declaration, item, start, parent=owner, subject=classes[name])


def meta_object(p: Parser, class_name: str) -> Declaration:
    """A reference to an object whose class extends the predefined one of this name."""
    at = p.index
    *prefix, name = p.dotted()
    if prefix:
        baskets = [p.resolve(prefix, at, Declaration, Text("metadata basket"), "basket")]
    else:
        baskets = [found for container in (*p.containers([], at), *p.visible.values()) for found in _baskets(container)]
    wanted = p.predefined(ClassDef, class_name)
    objects = [found for owner in baskets for found in _objects_in(owner) if derives(found.subject, wanted)]
    p.spend(len(objects) + len(p.container.definitions))
    for found in objects:
        if found.name == name:
            return found
    return p.unknown(Text("{kind} object", kind=class_name), name, [found.name for found in objects], at)


def _objects_in(owner: Declaration | None) -> Iterator[Declaration]:
    while owner:
        yield from owner.members.values()
        owner = owner.base


def _baskets(container: Container) -> Iterator[Declaration]:
    for level in container.lineage() if isinstance(container, Topic) else [container]:
        for (space, _), found in level.definitions.items():
            if space == "basket" and isinstance(found, Declaration):
                yield found
