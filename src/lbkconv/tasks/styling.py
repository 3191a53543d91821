"""The standards' styles, in the form in which writers and reports take them."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from lbkconv.tasks.registry import standards_for

if TYPE_CHECKING:
    from lbkconv.formats.flat.labels import Labels
    from lbkconv.formats.flat.layers import FlatLayer
    from lbkconv.interlis.dataset.dataset import Dataset
    from lbkconv.interlis.model.definitions import Attribute
    from lbkconv.interlis.model.schema import Schema
    from lbkconv.reports.html.portrayal import Painter


def layer_styles(layer: FlatLayer, labels: Labels) -> Iterator[tuple[str, str]]:
    """The name and the QML of each QGIS style that a standard has for the layer, the default first."""
    for standard in standards_for(labels.dataset.schema):
        if standard.layer_styles:
            yield from standard.layer_styles(layer, labels)


def code_choices(schema: Schema, attribute: Attribute) -> dict[str, str]:
    """The labels by code that a standard offers in the attribute's pick list."""
    choices: dict[str, str] = {}
    for standard in standards_for(schema):
        if standard.code_choices:
            choices.update(standard.code_choices(attribute))
    return choices


def painters_for(dataset: Dataset | None) -> list[Painter]:
    """What colours the data on the map of the HTML report."""
    if dataset is None:
        return []
    return [standard.painter for standard in standards_for(dataset.schema) if standard.painter]
