"""From a translated model back to the one it translates."""

from __future__ import annotations

from typing import TypeVar

from lbkconv.interlis.model.definitions import Definition

D = TypeVar("D", bound=Definition)


def original(definition: D) -> D:
    """The definition in the language in which the model was first written."""
    while isinstance(definition.translation_of, type(definition)):
        definition = definition.translation_of
    return definition
