"""Whether each topic says how its generic domains become concrete: by a context, or basket by basket."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping

from lbkconv.interlis.compiler import rules
from lbkconv.interlis.compiler.parser.scope import Parser
from lbkconv.interlis.model.definitions import ClassDef, Domain, Topic
from lbkconv.interlis.model.schema import Schema
from lbkconv.interlis.model.types import CoordType, LineType, StructureType
from lbkconv.text import Text

_Extensions = Mapping[ClassDef | None, list[ClassDef]]
"""The structures that extend each structure directly. None, for ANYSTRUCTURE, has those without a base."""


def check_generics(parser: Parser) -> None:
    """Check the concrete topics of a model that has been read to its end."""
    schema = Schema([parser.model])
    if not any(domain.generic for domain in schema.domains.values()):
        return
    extensions: dict[ClassDef | None, list[ClassDef]] = defaultdict(list)
    for cls in schema.classes.values():
        if cls.kind == "structure":
            extensions[cls.base].append(cls)
    for topic in parser.model.topics.values():
        if not topic.abstract:
            _check_topic(parser, topic, schema, extensions)


def _check_topic(parser: Parser, topic: Topic, schema: Schema, extensions: _Extensions) -> None:
    """Check that each generic domain in use has a context, and is deferred if that leaves a choice."""
    at = parser.starts[topic]
    classes = [cls for cls in topic.all_classes().values() if cls.kind != "structure"]
    used = _generics_in(parser, classes, extensions={})
    for domain in dict.fromkeys([*topic.deferred_generics, *used]):
        if not schema.choices_for(domain):
            detail = Text(
                "No CONTEXT makes the generic domain {name} concrete: add one, or mark the topic (ABSTRACT).",
                name=domain.name,
            )
            parser.report(rules.ABSTRACT, detail, at)
    # A basket may hold any extension of a structure in its place, and so the domains that the extension uses.
    for domain in _generics_in(parser, classes, extensions):
        if len(schema.choices_for(domain)) > 1 and domain not in topic.deferred_generics:
            detail = Text("The context leaves a choice for {name}: list it under DEFERRED GENERICS.", name=domain.name)
            parser.formality(rules.DEFINITION, detail, at)
    all_classes = [cls for level in topic.lineage() for cls in level.classes.values()]
    possible = _generics_in(parser, all_classes, extensions, any_structure=True)
    inherited = topic.base.deferred_generics if topic.base else ()
    for domain in topic.deferred_generics:
        if domain not in possible and domain not in inherited:
            detail = Text("No attribute in the topic uses {name}: remove it from DEFERRED GENERICS.", name=domain.name)
            parser.formality(rules.DEFINITION, detail, at)


def _generics_in(
    parser: Parser, classes: Iterable[ClassDef], extensions: _Extensions, *, any_structure: bool = False
) -> list[Domain]:
    """The generic domains of the attributes of these classes, of their structures, and of the given extensions.

    With `any_structure`, ANYSTRUCTURE stands for every structure, and otherwise for none.
    """
    found: dict[Domain, None] = {}
    waiting: list[ClassDef | None] = list(classes)
    seen = set(waiting)
    while waiting:
        cls = waiting.pop()
        reached: list[ClassDef | None] = list(extensions.get(cls, ()))
        attributes = cls.attributes.values() if cls else ()
        parser.spend(len(attributes) + len(reached))
        for attribute in attributes:
            kind = attribute.type
            point = kind.vertex if isinstance(kind, LineType) else kind
            if isinstance(point, CoordType) and point.generic:
                found[point.generic] = None
            elif isinstance(kind, StructureType):
                reached += kind.restrictions or [kind.structure]
        for structure in reached:
            if structure not in seen and (structure or any_structure):
                seen.add(structure)
                waiting.append(structure)
    return list(found)
