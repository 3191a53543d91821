"""The code lists that lbkconv ships, under identifiers of its own."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from lbkconv.files import shipped
from lbkconv.formats.xtf.reader import read_xtf
from lbkconv.interlis.compiler.library import ModelLibrary
from lbkconv.interlis.dataset.dataset import Dataset
from lbkconv.interlis.dataset.scope import Scope
from lbkconv.interlis.model.definitions import Model
from lbkconv.interlis.model.types import ReferenceType

OWN_PREFIX = "lbk."


def _file(model: Model) -> Path:
    return shipped("codelists") / f"{model.name}.xml"


def ships_lists(model: Model) -> bool:
    return _file(model).is_file()


def with_shipped_lists(dataset: Dataset, library: ModelLibrary) -> Dataset:
    """Add our code lists where the data refer to items of theirs that are not there."""
    for model in dict.fromkeys(_models_referred_to(dataset)):
        if ships_lists(model):
            lists = read_xtf(_file(model), library, purpose="shipped")
            absent = {name: np.flatnonzero(dataset.index.resolve(t.tid) < 0) for name, t in lists.tables.items()}
            tables = {name: lists.tables[name].take(rows) for name, rows in absent.items() if len(rows)}
            dataset = Dataset.merge([dataset, replace(lists, tables=tables)])
    return dataset


def _models_referred_to(dataset: Dataset) -> Iterator[Model]:
    for scope in (scope for table in dataset.tables.values() for scope in Scope(dataset, table).walk()):
        for name, attribute in scope.table.cls.attributes.items():
            if isinstance(attribute.type, ReferenceType) and attribute.type.target:
                ours = (value for value in scope.table.text(name).values if value.startswith(OWN_PREFIX))
                if any(dataset.index.find(value) < 0 for value in ours):
                    yield attribute.type.target.model
