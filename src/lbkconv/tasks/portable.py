"""A Dataset that no longer leans on the files it was read from, so that it means the same in any format."""

from __future__ import annotations

from dataclasses import replace

from lbkconv.formats.unreadable import ABSENT
from lbkconv.interlis.dataset.dataset import Dataset, Source
from lbkconv.interlis.dataset.table import UNREADABLE, Column, Table
from lbkconv.interlis.dataset.text_column import TextColumn
from lbkconv.tasks.registry import standards_of_model


def portable(dataset: Dataset) -> Dataset:
    """The Dataset with its implied reference systems stated, and no marks for the columns that a table file lacks."""
    sources = {source: _with_stated_system(dataset, source) for source in dataset.sources}
    baskets = [replace(basket, source=sources[basket.source]) for basket in dataset.baskets]
    tables = {name: _without_absent_marks(table) for name, table in dataset.tables.items()}
    return replace(dataset, sources=list(sources.values()), baskets=baskets, tables=tables)


def implied_system(dataset: Dataset, basket: int) -> str | None:
    """The reference system that its standard takes the basket of this number to be in, where the file names none."""
    for standard in standards_of_model(dataset.baskets[basket].topic.model.name):
        if standard.implied_system:
            return standard.implied_system(dataset, basket)
    return None


def _with_stated_system(dataset: Dataset, source: Source) -> Source:
    """A transfer gets the system that its baskets imply, if they agree on one."""
    if source.format != "xtf" or source.crs:
        return source
    systems = set()
    for number, basket in enumerate(dataset.baskets):
        if basket.source is source:
            systems.add(implied_system(dataset, number))
    systems.discard(None)
    if len(systems) != 1:
        return source
    return replace(source, crs=systems.pop())


def _without_absent_marks(table: Table) -> Table:
    columns: dict[str, Column] = {}
    for key, column in table.columns.items():
        if key.endswith(UNREADABLE) and isinstance(column, TextColumn):
            column = column.rewrite(lambda value: None if value == ABSENT else value)
            if not column.values:
                continue
        columns[key] = column
    return replace(table, columns=columns)
