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


def read_shipped_lists(model: Model, library: ModelLibrary) -> Dataset:
    return read_xtf(_file(model), library, purpose="shipped")


def with_shipped_lists(dataset: Dataset, library: ModelLibrary) -> Dataset:
    """Add our code lists where the data refer to items of theirs that are not there."""
    for model in dict.fromkeys(_models_referred_to(dataset)):
        if not ships_lists(model):
            continue
        lists = read_shipped_lists(model, library)
        absent = {}
        for name, table in lists.tables.items():
            rows = np.flatnonzero(dataset.index.resolve(table.tid) < 0)
            if len(rows):
                absent[name] = table.take(rows)
        dataset = Dataset.merge([dataset, replace(lists, tables=absent)])
    return dataset


def _models_referred_to(dataset: Dataset) -> Iterator[Model]:
    """Yield the target's model of each attribute that names an id of ours which the Dataset lacks."""
    for table in dataset.tables.values():
        for scope in Scope(dataset, table).walk():
            for name, attribute in scope.table.cls.attributes.items():
                if isinstance(attribute.type, ReferenceType) and attribute.type.target:
                    ours = (tid for tid in scope.table.text(name).values if tid.startswith(OWN_PREFIX))
                    if any(dataset.index.find(tid) < 0 for tid in ours):
                        yield attribute.type.target.model
