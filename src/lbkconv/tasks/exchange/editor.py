"""Changes to some objects of a Dataset, which leave all others exactly as they were."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from lbkconv.interlis.dataset.arrays import Bools, Ints
from lbkconv.interlis.dataset.dataset import Basket, Dataset
from lbkconv.interlis.dataset.index import ObjectIndex
from lbkconv.interlis.dataset.table import BID, TID, Table, merge_by_class
from lbkconv.interlis.model.definitions import ClassDef
from lbkconv.interlis.model.schema import is_embedded, opposite

Cells = dict[str, Any]


class Editor:
    """Objects go by TID. Cells are as in a Record; a key may lead into a structure (`op_from.name`); None clears."""

    def __init__(self, dataset: Dataset) -> None:
        self.dataset = replace(dataset, baskets=list(dataset.baskets))
        self._changed: dict[str, Cells] = {}
        self._added: dict[str, tuple[ClassDef, int, Cells]] = {}
        self._removed: list[str] = []

    def has(self, tid: str) -> bool:
        return tid in self._added or self.dataset.index.find(tid) >= 0

    def set(self, tid: str, cells: Cells) -> None:
        (self._added[tid][2] if tid in self._added else self._changed.setdefault(tid, {})).update(cells)

    def add(self, cls: ClassDef, wanted: str, cells: Cells, *, beside: str | None = None) -> str:
        """Returns the TID, which is `wanted` if that is free. With `beside`, it joins that object's basket."""
        tid, number = wanted, 1
        while self.has(tid):
            tid = f"{wanted}.{(number := number + 1)}"
        self._added[tid] = cls, self._basket_of(beside) if beside else self._basket_for(cls), {TID: tid, **cells}
        return tid

    def remove(self, tids: Iterable[str]) -> None:
        self._removed += tids

    def _basket_of(self, tid: str) -> int:
        index = self.dataset.index
        return self._added[tid][1] if tid in self._added else int(index.baskets[index.find(tid)])

    def _basket_for(self, cls: ClassDef) -> int:
        assert cls.topic is not None
        baskets = self.dataset.baskets
        for number, basket in enumerate(baskets):
            if cls.topic in basket.topic.lineage():
                return number
        baskets.append(Basket(cls.topic, f"lbkconv.{cls.topic.name}", self.dataset.sources[0]))
        return len(baskets) - 1

    def result(self) -> tuple[Dataset, Counter[str]]:
        """The new Dataset, and how many objects each class has lost."""
        index = self.dataset.index
        changes = {number: cells for tid, cells in self._changed.items() if (number := index.find(tid)) >= 0}
        tables = [_changed(table, index.numbers(table), changes) for table in index.tables]
        dataset = replace(self.dataset, tables=merge_by_class([*tables, *self._new_tables()]))
        return _without(dataset, self._removed) if self._removed else (dataset, Counter())

    def _new_tables(self) -> Iterator[Table]:
        start = int(self.dataset.index.gather(lambda table: table.position).max(initial=-1)) + 1
        by_class: dict[ClassDef, list[tuple[int, int, Cells]]] = {}
        for position, (cls, basket, cells) in enumerate(self._added.values(), start):
            by_class.setdefault(cls, []).append((basket, position, cells))
        for cls, entries in by_class.items():
            baskets, positions, rows = zip(*entries, strict=True)
            yield replace(Table.from_cells(cls, _filled(rows)), parent=np.array(baskets), position=np.array(positions))


def _filled(rows: Iterable[Cells]) -> list[Cells]:
    return [{key: cell for key, cell in row.items() if cell} for row in rows]


def _changed(table: Table, numbers: Ints, changes: dict[int, Cells]) -> Table:
    rows = np.flatnonzero(np.isin(numbers, list(changes)))
    if not len(rows):
        return table
    old = table.take(rows)
    records = old.records()
    for record, number in zip(records, numbers[rows].tolist(), strict=True):
        for path, cell in changes[number].items():
            name, _, inner = path.partition(".")
            if inner:
                record.cells[name][0].cells[inner] = cell
            else:
                record.cells[name] = cell
    new = replace(old, columns=Table.from_cells(table.cls, _filled(record.cells for record in records)).columns)
    order = np.arange(len(table))
    order[rows] = len(table) + np.arange(len(rows))
    return Table.concat([table, new]).take(order)


def _without(dataset: Dataset, tids: list[str]) -> tuple[Dataset, Counter[str]]:
    """The model's associations say what else must go."""
    index = dataset.index
    # One more entry, for the number -1 of what is missing.
    gone = np.zeros(len(index) + 1, bool)
    gone[[number for tid in tids if (number := index.find(tid)) >= 0]] = True
    count = 0
    while count != (count := int(gone.sum())):
        for association in dataset.schema.associations:
            _spread(index, association, gone)
    tables, lost = {}, Counter[str]()
    for name, table in dataset.tables.items():
        kept = np.flatnonzero(~gone[index.numbers(table)])
        lost[table.cls.name] += len(table) - len(kept)
        if len(kept):
            table = _unlinked(dataset, table, gone)
            tables[name] = table if len(kept) == len(table) else table.take(kept)
    return replace(dataset, tables=tables), +lost


def _spread(index: ObjectIndex, association: ClassDef, gone: Bools) -> None:
    found = list(index.links(association))
    if not found or len(association.roles) != 2:
        return
    for role in association.roles.values():
        ends = np.concatenate([links.ends[role.name] for links in found])
        others = np.concatenate([links.ends[opposite(role, association).name] for links in found])
        if role.cardinality.min:
            gone[np.setdiff1d(others[gone[ends] & (others >= 0)], others[~gone[ends]])] = True
        for links in () if is_embedded(association) else found:
            gone[index.numbers(links.table)[gone[links.ends[role.name]]]] = True


def _unlinked(dataset: Dataset, table: Table, gone: Bools) -> Table:
    """Without the optional references to what is gone."""
    for name in dataset.schema.members(table.cls).keys() - table.cls.attributes.keys():
        if (broken := gone[dataset.index.resolve(table.text(name))]).any():
            rows = np.where(broken, -1, np.arange(len(table)))
            keys = table.columns.keys() & {name, name + BID}
            table = table.with_columns({key: table.columns[key].take(rows) for key in keys})
    return table
