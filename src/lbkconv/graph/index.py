"""One number for every object of a Dataset, and references resolved to those numbers."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cached_property
from itertools import repeat
from typing import NamedTuple

import numpy as np

from lbkconv.graph.arrays import Bools, Ints, offsets
from lbkconv.graph.table import Table
from lbkconv.graph.text_column import TextColumn
from lbkconv.model.definitions import ClassDef, Role
from lbkconv.model.schema import is_embedded, opposite


class Links(NamedTuple):
    """The links of one association that one table holds."""

    table: Table
    """The link objects, or the objects in which the role is embedded."""
    rows: Ints
    ends: dict[str, Ints]
    """Per role name and link, the number of the object at that end; -1 if it is missing."""


class ObjectIndex:
    """Objects are numbered table after table."""

    def __init__(self, tables: list[Table]) -> None:
        self.tables = tables
        self.starts = offsets(np.array([len(table) for table in tables], np.int64))
        self._start_of = {table.cls: int(start) for table, start in zip(tables, self.starts, strict=False)}
        self._resolved: dict[TextColumn, Ints] = {}

    def __len__(self) -> int:
        return int(self.starts[-1])

    def numbers(self, table: Table) -> Ints:
        return self._start_of[table.cls] + np.arange(len(table))

    def gather(self, per_table: Callable[[Table], Ints]) -> Ints:
        """One entry per object."""
        return np.concatenate([per_table(table) for table in self.tables] or [np.zeros(0, np.int64)])

    @cached_property
    def baskets(self) -> Ints:
        return self.gather(lambda table: table.parent)

    @cached_property
    def tids(self) -> TextColumn:
        return TextColumn.concat([table.tid for table in self.tables] or [TextColumn.undefined(0)])

    @cached_property
    def first_with_tid(self) -> Ints:
        """Per distinct TID, the object that has it first in the files."""
        backwards = np.lexsort((self.gather(lambda table: table.position), self.baskets))[::-1]
        first = np.full(len(self.tids.values) + 1, -1)
        first[self.tids.codes[backwards]] = backwards
        return first[:-1]

    @cached_property
    def _by_tid(self) -> dict[str, int]:
        return dict(zip(self.tids.values, self.first_with_tid.tolist(), strict=True))

    def resolve(self, references: TextColumn) -> Ints:
        """Per row, the number of the object referred to; -1 if undefined or missing."""
        if references not in self._resolved:
            found = map(self._by_tid.get, references.values, repeat(-1))
            self._resolved[references] = references.spread(found, -1, np.int32)
        return self._resolved[references]

    def rows_in(self, table: Table, references: TextColumn) -> Ints:
        """Per reference, the row of `table` that it names, or -1."""
        rows = self.resolve(references) - self._start_of[table.cls]
        return np.where((rows >= 0) & (rows < len(table)), rows, -1)

    def table_numbers(self, objects: Ints) -> Ints:
        """Per object, the index of its table; -1 for -1."""
        return np.searchsorted(self.starts, objects, "right") - 1

    def locate(self, number: int) -> tuple[Table, int]:
        at = int(np.searchsorted(self.starts, number, "right")) - 1
        return self.tables[at], number - int(self.starts[at])

    def has_class(self, objects: Ints, accepts: Callable[[ClassDef], bool]) -> Bools:
        accepted = np.array([*(accepts(table.cls) for table in self.tables), False])
        result: Bools = accepted[self.table_numbers(objects)]
        return result

    def links(self, association: ClassDef) -> Iterator[Links]:
        """Its links and those of its extensions, embedded or not."""
        if not is_embedded(association):
            for table in self.tables:
                if table.cls.extends(association):
                    ends = {name: self.resolve(table.text(name)) for name in association.roles}
                    yield Links(table, np.arange(len(table)), ends)
            return
        role = next(role for role in association.roles.values() if role.embedded)
        holder = opposite(role, association)
        for table in self.tables:
            if role.name in table.columns and plays(table.cls, holder):
                rows = np.flatnonzero(table.defined(role.name))
                targets = self.resolve(table.text(role.name))[rows]
                yield Links(table, rows, {role.name: targets, holder.name: self.numbers(table)[rows]})


def plays(cls: ClassDef, role: Role) -> bool:
    """Whether objects of the class may stand at that end."""
    return any(fits(cls, target.cls, target.restrictions) for target in role.targets)


def fits(cls: ClassDef, declared: ClassDef | None, restrictions: tuple[ClassDef, ...] = ()) -> bool:
    return (declared is None or cls.extends(declared)) and (not restrictions or any(map(cls.extends, restrictions)))
