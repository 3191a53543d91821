"""The XML names that follow from a model, on which transfers and their schemas must agree."""

from __future__ import annotations

import re
from collections import Counter

from lbkconv.interlis.model.definitions import Definition, Model, Topic
from lbkconv.interlis.model.schema import Schema
from lbkconv.interlis.model.translations import original

NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
"""The characters that XML 1.0 forbids, even as an escape."""
NS_23 = "http://www.interlis.ch/INTERLIS2.3"
NS_MODELS = "http://www.interlis.ch/xtf/2.4/"
NS_24 = NS_MODELS + "INTERLIS"
NS_GEOMETRY = "http://www.interlis.ch/geometry/1.0"

Uses = Counter[tuple[Model, str]]
"""How many definitions of a model have each name."""


def model_namespace(model: Model) -> str:
    """The XML namespace of a model in 2.4, which a translation shares with its original."""
    model = original(model)
    return model.xmlns or NS_MODELS + model.name


def element_uses(schema: Schema) -> Uses:
    """Count the namesakes in each model.

    The manual counts only classes and their like; ilivalidator counts every definition.
    """
    containers = [*schema.models.values(), *schema.topics.values()]
    return Counter((owner.model, each.name) for owner in containers for each in owner.definitions.values())


def unique_name(definition: Definition, uses: Uses) -> str:
    """The XML name of a definition in 2.4. Its topic's name comes first only if it has a namesake in the model."""
    if isinstance(definition.parent, Topic) and uses[definition.model, definition.name] > 1:
        return f"{definition.parent.name}.{definition.name}"
    return definition.name
