"""Which definitions a schema has to cover."""

from __future__ import annotations

from collections.abc import Iterator

from lbkconv.interlis.model.definitions import ClassDef, Model, Topic
from lbkconv.interlis.model.schema import Schema, is_embedded
from lbkconv.interlis.model.types import StructureType

PREDEFINED = "INTERLIS"


def classes_used(schema: Schema) -> list[ClassDef]:
    """The classes of the models, and of the predefined model only those that they build on."""
    found = [cls for cls in schema.classes.values() if cls.model.name != PREDEFINED]
    seen = set(found)
    for cls in found:  # grows on the way
        needed = [cls.base]
        for attribute in cls.attributes.values():
            if isinstance(attribute.type, StructureType):
                needed.append(attribute.type.structure)
        for other in needed:
            if other is not None and other not in seen:
                seen.add(other)
                found.append(other)
    return found


def own_models(schema: Schema) -> list[Model]:
    return [model for model in schema.models.values() if model.name != PREDEFINED]


def basket_classes(topic: Topic) -> Iterator[ClassDef]:
    """The classes, links and views whose objects stand directly in a basket, abstract ones included."""
    for cls in topic.all_classes().values():
        if cls.kind != "structure" and not is_embedded(cls) and not (cls.view and cls.view.transient):
            yield cls
