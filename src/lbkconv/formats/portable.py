"""A Dataset without the marks that only mean something beside the files it was read from."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from lbkconv.formats.tables.standard import ABSENT
from lbkconv.graph.dataset import Dataset
from lbkconv.graph.table import UNREADABLE, Column, Table
from lbkconv.graph.text_column import TextColumn


def portable(dataset: Dataset) -> Dataset:
    """The cells of a column that a table file lacks become plainly undefined."""
    return replace(dataset, tables={name: _table(table) for name, table in dataset.tables.items()})


def without_mended(columns: dict[str, Column]) -> dict[str, Column]:
    """A value that an editor has filled in replaces the unreadable cell that stood in its place."""
    result = dict(columns)
    for key, column in columns.items():
        if key.endswith(UNREADABLE) and (values := columns.get(key.removesuffix(UNREADABLE))) is not None:
            result[key] = column.take(np.where(values.defined, -1, np.arange(len(column))))
    return result


def _table(table: Table) -> Table:
    columns: dict[str, Column] = {}
    for key, column in table.columns.items():
        if key.endswith(UNREADABLE) and isinstance(column, TextColumn):
            column = column.rewrite(lambda value: None if value == ABSENT else value)
            if not column.values:
                continue
        columns[key] = column
    return replace(table, columns=columns)
