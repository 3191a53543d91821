"""What can be checked only when a whole topic has been read."""

from __future__ import annotations

from lbkconv.interlis.compiler import rules
from lbkconv.interlis.compiler.parser.scope import Parser
from lbkconv.interlis.model.definitions import Topic
from lbkconv.text import Text


def check_topic(parser: Parser, topic: Topic) -> None:
    """Check the deferred domains, and that a concrete topic makes each of its classes concrete."""
    at = parser.starts[topic]
    for domain in topic.deferred_generics:
        if not domain.generic:
            detail = Text("Only a GENERIC domain can be deferred, not {name}.", name=domain.name)
            parser.report(rules.DEFINITION, detail, at)
    if topic.abstract:
        return
    classes = [cls for level in topic.lineage() for cls in level.classes.values()]
    parser.spend(len(classes))
    completed = {base for cls in classes if not cls.abstract for base in cls.lineage()}
    for cls in topic.all_classes().values():
        if cls.kind == "class" and cls not in completed:
            detail = Text(
                "The topic {name} must be marked (ABSTRACT), because no concrete class in it extends {part}.",
                name=topic.name,
                part=cls.name,
            )
            parser.formality(rules.ABSTRACT, detail, parser.starts.get(cls, at))
