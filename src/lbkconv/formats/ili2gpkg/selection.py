"""The rows that make up some objects or structure elements of one class, in whichever tables they lie."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from lbkconv.formats.ili2gpkg.mapping import Ili2dbMapping, MappedColumn
from lbkconv.formats.ili2gpkg.rows import Cells, Rows
from lbkconv.interlis.dataset.arrays import Ints
from lbkconv.interlis.model.definitions import ClassDef
from lbkconv.text import Text, quote


class Field(NamedTuple):
    """Cells of one column, each with the row that it came from."""

    table: Rows
    column: MappedColumn
    rows: Ints
    cells: Cells

    def report_unreadable(self, at: int, problem: Text) -> None:
        self.table.report_unreadable(int(self.rows[at]), self.column.name, problem)

    def report_dangling(self, at: int, target: str) -> None:
        self.table.report_dangling(int(self.rows[at]), self.column.name, self.cells[at], target)


@dataclass
class Selection:
    """An object has the same T_Id in each of its tables."""

    mapping: Ili2dbMapping
    cls: ClassDef
    ids: Ints
    tables: list[str]
    _rows: dict[str, Ints] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.ids)

    def rows_in(self, table: Rows) -> Ints:
        """Return each object's row in the table, which from now on counts as used."""
        if table.name not in self._rows:
            rows = table.find(self.ids)
            table.used[rows[rows >= 0]] = True
            self._rows[table.name] = rows
        return self._rows[table.name]

    def read(self, column: MappedColumn) -> Field:
        table = self.mapping.database.table(column.table)
        rows = self.rows_in(table)
        return Field(table, column, rows, table.take(column.name, rows))


def by_class(mapping: Ili2dbMapping, table: Rows, rows: Ints) -> Iterator[tuple[Selection, Ints]]:
    """Yield a selection for each concrete class among these rows of a class's table, with its indexes into `rows`."""
    table_class = mapping.classes[table.name]
    root = mapping.database.table(mapping.tables_of(table_class)[-1])
    root_rows = root.find(table.ids[rows])
    type_names = root.take("t_type", root_rows).tolist() if "t_type" in root.types else [table.name] * len(rows)
    groups: dict[object, list[int]] = {}
    for at in np.flatnonzero(root_rows >= 0).tolist():
        groups.setdefault(type_names[at], []).append(at)

    for type_name, group in groups.items():
        chosen = np.array(group)
        cls = mapping.classes.get(str(type_name).lower())
        if cls is None or root.name not in mapping.tables_of(cls):
            problem = Text("{value} names no class of this table.", value=quote(str(type_name or "")))
            for row in root_rows[chosen].tolist():
                root.report_unreadable(row, "T_Type", problem)
            continue
        yield select(mapping, cls, table.ids[rows[chosen]]), chosen


def select(mapping: Ili2dbMapping, cls: ClassDef, ids: Ints) -> Selection:
    selection = Selection(mapping, cls, ids, mapping.tables_of(cls))
    for name in selection.tables:
        selection.rows_in(mapping.database.table(name))
    return selection
