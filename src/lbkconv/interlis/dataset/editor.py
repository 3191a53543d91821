"""Changes to some objects of a Dataset, which leave all others exactly as they were.

The Editor never touches the Dataset that it is given. It collects what is set, added and removed, and `result` builds
a new Dataset in which only the tables concerned are new. It checks no value: validate the result for that.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from lbkconv.interlis.dataset.arrays import Bools, Ints
from lbkconv.interlis.dataset.dataset import Basket, Dataset
from lbkconv.interlis.dataset.index import ObjectIndex
from lbkconv.interlis.dataset.table import BID, TID, Column, NestedColumn, Record, Table, merge_by_class
from lbkconv.interlis.dataset.text_column import TextColumn
from lbkconv.interlis.model.definitions import ClassDef
from lbkconv.interlis.model.schema import is_embedded, opposite
from lbkconv.interlis.model.types import StructureType

Cells = dict[str, Any]
"""Values as in a Record, by attribute or role. A key may lead into a structure (`address.town`). None clears."""


class _NewObject(NamedTuple):
    cls: ClassDef
    basket: int
    position: int
    cells: Cells


class Editor:
    """Edits single objects by their TID, or many rows of one column at once."""

    def __init__(self, dataset: Dataset) -> None:
        self.dataset = replace(dataset, baskets=list(dataset.baskets))
        """The Dataset with the effects of `set_column`. Edits by TID show only in `result`."""
        self._changed: dict[str, Cells] = {}
        self._added: dict[str, _NewObject] = {}
        self._removed: list[str] = []

    def has(self, tid: str) -> bool:
        return tid in self._added or self.dataset.index.find(tid) >= 0

    def set(self, tid: str, cells: Cells) -> None:
        """Give one object these values."""
        if tid in self._added:
            self._added[tid].cells.update(cells)
        else:
            self._changed.setdefault(tid, {}).update(cells)

    def set_column(self, cls: ClassDef, path: str, rows: Ints, texts: Sequence[str]) -> None:
        """Give each of these rows in the class's table its text. This suits objects without a unique TID too.

        `path` names an attribute, or a member of a structure attribute. A row that lacks the structure gets one.
        """
        table = self.dataset.tables[cls.qualified_name]
        name, _, member = path.partition(".")
        column: Column
        if member:
            column = _with_members(table, name, member, rows, texts)
        else:
            column = table.text(name).replace(rows, list(texts))
        tables = self.dataset.tables | {cls.qualified_name: table.with_columns({name: column})}
        self.dataset = replace(self.dataset, tables=tables)

    def add(self, cls: ClassDef, wanted: str, cells: Cells, *, beside: str | None = None) -> str:
        """Add an object and return its TID, which is `wanted` if that is free.

        With `beside`, it joins the basket of that object.
        """
        tid = wanted
        number = 1
        while self.has(tid):
            number += 1
            tid = f"{wanted}.{number}"
        basket = self._basket_of(beside) if beside else self._basket_for(cls)
        self._added[tid] = _NewObject(cls, basket, len(self._added), {TID: tid, **cells})
        return tid

    def remove(self, tids: Iterable[str]) -> None:
        """Remove these objects, and all that the model's associations do not let exist without them."""
        self._removed += tids

    def result(self) -> tuple[Dataset, Counter[str]]:
        """Return the edited Dataset, and how many objects each class has lost."""
        index = self.dataset.index
        changes = {}
        for tid, cells in self._changed.items():
            number = index.find(tid)
            if number >= 0:
                changes[number] = cells
        tables = [_with_changes(table, index.numbers(table), changes) for table in index.tables]
        tables += self._new_tables()
        dataset = replace(self.dataset, tables=merge_by_class(tables))
        if not self._removed:
            return dataset, Counter()
        return _without(dataset, self._removed)

    def _basket_of(self, tid: str) -> int:
        if tid in self._added:
            return self._added[tid].basket
        index = self.dataset.index
        return int(index.baskets[index.find(tid)])

    def _basket_for(self, cls: ClassDef) -> int:
        """Return the first basket that can hold the class, which is made if there is none."""
        assert cls.topic is not None
        baskets = self.dataset.baskets
        for number, basket in enumerate(baskets):
            if cls.topic in basket.topic.lineage():
                return number
        baskets.append(Basket(cls.topic, f"lbkconv.{cls.topic.name}", self.dataset.sources[0]))
        return len(baskets) - 1

    def _new_tables(self) -> Iterator[Table]:
        """Yield the added objects, placed after all others and in the order in which they came."""
        last_position = int(self.dataset.index.gather(lambda table: table.position).max(initial=-1))
        by_class: dict[ClassDef, list[_NewObject]] = {}
        for new in self._added.values():
            by_class.setdefault(new.cls, []).append(new)
        for cls, objects in by_class.items():
            table = Table.from_cells(cls, [_filled(new.cells) for new in objects])
            baskets = np.array([new.basket for new in objects])
            positions = np.array([last_position + 1 + new.position for new in objects])
            yield replace(table, parent=baskets, position=positions)


def _filled(cells: Cells) -> Cells:
    return {key: cell for key, cell in cells.items() if cell}


def _structure_of(cls: ClassDef, name: str) -> ClassDef:
    declared = cls.attributes[name].type
    assert isinstance(declared, StructureType) and declared.structure
    return declared.structure


def _with_changes(table: Table, numbers: Ints, changes: dict[int, Cells]) -> Table:
    """Return the table with its objects changed. `numbers` and the keys of `changes` are those of the index."""
    rows = np.flatnonzero(np.isin(numbers, list(changes)))
    if not len(rows):
        return table
    old = table.take(rows)
    records = old.records()
    for record, number in zip(records, numbers[rows].tolist(), strict=True):
        for path, cell in changes[number].items():
            _set_cell(record, path, cell)
    rebuilt = Table.from_cells(table.cls, [_filled(record.cells) for record in records])
    new = replace(old, columns=rebuilt.columns)
    # The changed rows are appended, and then taken in place of the old ones.
    order = np.arange(len(table))
    order[rows] = len(table) + np.arange(len(rows))
    return Table.concat([table, new]).take(order)


def _set_cell(record: Record, path: str, cell: Any) -> None:
    name, _, member = path.partition(".")
    if not member:
        record.cells[name] = cell
    elif record.cells.get(name):
        record.cells[name][0].cells[member] = cell
    elif cell:
        record.cells[name] = [Record(_structure_of(record.cls, name), {member: cell})]


def _with_members(table: Table, name: str, member: str, rows: Ints, texts: Sequence[str]) -> NestedColumn:
    """Return the column of a structure attribute, with one member set in the first element of these rows."""
    wanted = TextColumn.undefined(len(table)).replace(rows, list(texts))
    nested = table.nested(name)
    children = []
    for child in nested.tables:
        elements = np.flatnonzero(wanted.defined[child.parent] & (child.position == 0))
        cells = wanted.take(child.parent[elements]).to_list()
        children.append(child.with_columns({member: child.text(member).replace(elements, cells)}))
    lacking = wanted.defined & ~nested.defined
    children += NestedColumn.single(_structure_of(table.cls, name), {member: wanted}, lacking).tables
    in_order = [child.take(np.argsort(child.parent, kind="stable")) for child in merge_by_class(children).values()]
    return NestedColumn(len(table), tuple(in_order))


def _without(dataset: Dataset, tids: list[str]) -> tuple[Dataset, Counter[str]]:
    """Return the Dataset without these objects and their dependants, and how many objects each class has lost."""
    gone = _with_dependants(dataset, tids)
    tables = {}
    lost: Counter[str] = Counter()
    for name, table in dataset.tables.items():
        kept = np.flatnonzero(~gone[dataset.index.numbers(table)])
        lost[table.cls.name] += len(table) - len(kept)
        if len(kept):
            table = _unlinked(dataset, table, gone)
            tables[name] = table if len(kept) == len(table) else table.take(kept)
    return replace(dataset, tables=tables), Counter({name: count for name, count in lost.items() if count})


def _with_dependants(dataset: Dataset, tids: list[str]) -> Bools:
    """Return, per object of the index, whether it must go."""
    index = dataset.index
    # One more entry, which stays False, answers for the number -1 of what is missing.
    gone = np.zeros(len(index) + 1, bool)
    for tid in tids:
        number = index.find(tid)
        if number >= 0:
            gone[number] = True
    # A dependant may have dependants of its own.
    while True:
        before = gone.sum()
        for association in dataset.schema.associations:
            _mark_dependants(index, association, gone)
        if gone.sum() == before:
            return gone


def _mark_dependants(index: ObjectIndex, association: ClassDef, gone: Bools) -> None:
    """Mark the objects that have lost all their mandatory partners, and the link objects that have lost an end."""
    found = list(index.links(association))
    if not found or len(association.roles) != 2:
        return
    for role in association.roles.values():
        ends = np.concatenate([links.ends[role.name] for links in found])
        others = np.concatenate([links.ends[opposite(role, association).name] for links in found])
        if role.cardinality.min:
            lost_a_partner = others[gone[ends] & (others >= 0)]
            kept_a_partner = others[~gone[ends]]
            gone[np.setdiff1d(lost_a_partner, kept_a_partner)] = True
        if not is_embedded(association):
            for links in found:
                broken = gone[links.ends[role.name]]
                gone[index.numbers(links.table)[broken]] = True


def _unlinked(dataset: Dataset, table: Table, gone: Bools) -> Table:
    """Return the table without its optional references to what is gone."""
    roles = dataset.schema.members(table.cls).keys() - table.cls.attributes.keys()
    for name in roles:
        broken = gone[dataset.index.resolve(table.text(name))]
        if broken.any():
            rows = np.where(broken, -1, np.arange(len(table)))
            keys = table.columns.keys() & {name, name + BID}
            table = table.with_columns({key: table.columns[key].take(rows) for key in keys})
    return table
