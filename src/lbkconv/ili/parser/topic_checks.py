"""What can be checked only when a whole topic has been read."""

from __future__ import annotations

from lbkconv.ili import rules
from lbkconv.ili.parser.attributes import types_within
from lbkconv.ili.parser.scope import Parser
from lbkconv.model import types as t
from lbkconv.model.definitions import Domain, Topic
from lbkconv.model.schema import Schema
from lbkconv.text import Text


def check_topic(p: Parser, topic: Topic) -> None:
    at = p.starts[topic]
    for domain in topic.deferred_generics:
        if not domain.generic:
            p.report(rules.DEFINITION, Text("Only a GENERIC domain can be deferred, not {name}.", name=domain.name), at)
    if topic.abstract:
        return
    classes = [cls for level in topic.lineage() for cls in level.classes.values()]
    p.spend(len(classes))
    completed = {base for cls in classes if not cls.abstract for base in cls.lineage()}
    for cls in topic.all_classes().values():
        if cls.kind == "class" and cls not in completed:
            detail = Text(
                "The topic {name} must be marked (ABSTRACT), because no concrete class in it extends {part}.",
                name=topic.name,
                part=cls.name,
            )
            p.formality(rules.ABSTRACT, detail, p.starts.get(cls, at))
    if p.is_24:
        _check_generics(p, topic, at)


def _check_generics(p: Parser, topic: Topic, at: int) -> None:
    for domain in dict.fromkeys([*topic.deferred_generics, *_generics_in(p, topic)]):
        choices = Schema([p.model]).choices_for(domain)
        if len(choices) > 1 and domain not in topic.deferred_generics:
            detail = Text("The context leaves a choice for {name}: list it under DEFERRED GENERICS.", name=domain.name)
            p.warn(rules.DEFINITION, detail, at)
        if not choices:
            detail = Text(
                "No CONTEXT makes the generic domain {name} concrete: add one, or mark the topic (ABSTRACT).",
                name=domain.name,
            )
            p.report(rules.ABSTRACT, detail, at)


def _generics_in(p: Parser, topic: Topic) -> list[Domain]:
    classes = [cls for cls in topic.all_classes().values() if cls.kind != "structure"]
    kinds = types_within(p, [attribute for cls in classes for attribute in cls.attributes.values()])
    points = [kind.vertex if isinstance(kind, t.LineType) else kind for kind in kinds]
    return [point.generic for point in points if isinstance(point, t.CoordType) and point.generic]
