"""A Dataset that no longer leans on the files it was read from, so that it means the same in any format."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from lbkconv.interlis.dataset.dataset import Dataset, Source
from lbkconv.interlis.dataset.table import UNREADABLE, Column, Table
from lbkconv.interlis.dataset.text_column import TextColumn
from lbkconv.standards.covadis import definitions


def portable(dataset: Dataset) -> Dataset:
    """The cells of a column that a table file lacks become undefined, and an implied reference system is stated."""
    sources = {source: _stated(dataset, source) for source in dataset.sources}
    baskets = [replace(basket, source=sources[basket.source]) for basket in dataset.baskets]
    tables = {name: _table(table) for name, table in dataset.tables.items()}
    return replace(dataset, sources=list(sources.values()), baskets=baskets, tables=tables)


def implied_system(dataset: Dataset, basket: int) -> str | None:
    """XTF names no system, so COVADIS geometry in it is taken to be in the legal one of its department."""
    if dataset.baskets[basket].topic.model.name not in definitions.MODELS.values():
        return None
    department = definitions.department_in(definitions.basket_name(dataset.baskets[basket]))
    spatial = (cls for cls in definitions.classes_in(dataset, basket) if definitions.geometry_kind(cls))
    return next((definitions.legal_systems(cls, department)[0] for cls in spatial), None)


def _stated(dataset: Dataset, source: Source) -> Source:
    if source.format != "xtf" or source.crs:
        return source
    systems = {implied_system(dataset, n) for n, basket in enumerate(dataset.baskets) if basket.source is source} - {
        None
    }
    return replace(source, crs=systems.pop()) if len(systems) == 1 else source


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
            column = column.rewrite(lambda value: None if value == definitions.ABSENT else value)
            if not column.values:
                continue
        columns[key] = column
    return replace(table, columns=columns)
