"""One number for every object of a Dataset, and references resolved to those numbers."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lbkconv.interlis.dataset.arrays import Bools, Ints, offsets
from lbkconv.interlis.dataset.table import Table
from lbkconv.interlis.dataset.text_column import TextColumn
from lbkconv.interlis.model.definitions import ClassDef, Role
from lbkconv.interlis.model.schema import is_embedded, opposite
from lbkconv.interlis.model.translations import original
from lbkconv.interlis.model.types import OidType

_UUID_LENGTH = 36


class TableLinks(NamedTuple):
    """The links of one association that one table holds."""

    table: Table
    """The link objects, or the objects in which the role is embedded."""
    rows: Ints
    ends: dict[str, Ints]
    """For each role's name, the number of the object at that end of each link; -1 if it is missing."""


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
        """The number of each object of a table."""
        return self._start_of[table.cls] + np.arange(len(table))

    def gather(self, per_table: Callable[[Table], Ints]) -> Ints:
        """One array for all objects, from one for each table."""
        return np.concatenate([per_table(table) for table in self.tables] or [np.zeros(0, np.int64)])

    @cached_property
    def baskets(self) -> Ints:
        """The number of each object's basket."""
        return self.gather(lambda table: table.parent)

    @cached_property
    def tids(self) -> TextColumn:
        """The TIDs of all objects as they are compared: UUIDs in lower case."""
        columns = [table.tid.rewrite(str.lower) if _is_uuid(table.cls.oid) else table.tid for table in self.tables]
        return TextColumn.concat(columns or [TextColumn.undefined(0)])

    @cached_property
    def shares_tid(self) -> Bools:
        """Per object, whether another has its TID; and False at the end, for the number -1."""
        codes = self.tids.codes
        uses = np.bincount(codes + 1)[codes + 1]  # Shifted by one, because a missing TID has the code -1.
        return np.append((uses > 1) & (codes >= 0), False)

    @cached_property
    def first_with_tid(self) -> Ints:
        """Per distinct TID, the object that has it first in the files."""
        positions = self.gather(lambda table: table.position)
        # Of several assignments to one entry the last stays, so the objects are taken from the end.
        backwards = np.lexsort((positions, self.baskets))[::-1]
        first = np.full(len(self.tids.values) + 1, -1)
        first[self.tids.codes[backwards]] = backwards
        return first[:-1]

    @cached_property
    def _by_tid(self) -> dict[str, int]:
        return dict(zip(self.tids.values, self.first_with_tid.tolist(), strict=True))

    @cached_property
    def _has_uuids(self) -> bool:
        return any(_is_uuid(table.cls.oid) for table in self.tables)

    def find(self, tid: str) -> int:
        """The number of the object, or -1."""
        number = self._by_tid.get(tid, -1)
        if number < 0 and self._has_uuids and len(tid) == _UUID_LENGTH:
            return self._by_tid.get(tid.lower(), -1)
        return number

    def resolve(self, references: TextColumn) -> Ints:
        """Per row, the number of the object referred to; -1 if undefined or missing."""
        if references not in self._resolved:
            self._resolved[references] = references.map(self.find, -1, np.int32)
        return self._resolved[references]

    def rows_in(self, table: Table, references: TextColumn) -> Ints:
        """Per reference, the row of `table` that it names, or -1."""
        rows = self.resolve(references) - self._start_of[table.cls]
        return np.where((rows >= 0) & (rows < len(table)), rows, -1)

    def table_numbers(self, objects: Ints) -> Ints:
        """Per object, the index of its table; -1 for -1."""
        return np.searchsorted(self.starts, objects, "right") - 1

    def locate(self, number: int) -> tuple[Table, int]:
        """The table and the row of an object."""
        at = int(np.searchsorted(self.starts, number, "right")) - 1
        return self.tables[at], number - int(self.starts[at])

    def has_class(self, objects: Ints, accepts: Callable[[ClassDef], bool]) -> Bools:
        """For each object, whether its class is accepted; False for the number -1."""
        accepted = np.array([*(accepts(table.cls) for table in self.tables), False])
        result: Bools = accepted[self.table_numbers(objects)]
        return result

    def links(self, association: ClassDef) -> Iterator[TableLinks]:
        """Yield the links of an association and of its extensions, embedded or not."""
        if not is_embedded(association):
            for table in self.tables:
                if table.cls.extends(association):
                    ends = {name: self.resolve(table.text(name)) for name in association.roles}
                    yield TableLinks(table, np.arange(len(table)), ends)
            return
        role = next(role for role in association.roles.values() if role.embedded)
        holder = opposite(role, association)
        for table in self.tables:
            if role.name in table.columns and plays(table.cls, holder):
                rows = np.flatnonzero(table.defined(role.name))
                targets = self.resolve(table.text(role.name))[rows]
                yield TableLinks(table, rows, {role.name: targets, holder.name: self.numbers(table)[rows]})


def _is_uuid(oid: OidType | None) -> bool:
    return oid is not None and oid.builtin == "UUIDOID"


def canonical_id(identifier: str, oid: OidType | None) -> str:
    """An identifier as it is compared: a UUID in lower case."""
    return identifier.lower() if _is_uuid(oid) else identifier


def plays(cls: ClassDef, role: Role) -> bool:
    """Whether objects of the class may stand at that end."""
    return any(fits(cls, target.cls, target.restrictions) for target in role.targets)


def fits(cls: ClassDef, declared: ClassDef | None, restrictions: tuple[ClassDef, ...] = ()) -> bool:
    """Whether the class may stand where another is declared. A class and its translations stand for each other."""
    lineage = [original(base) for base in cls.lineage()]
    allowed = not restrictions or any(original(restriction) in lineage for restriction in restrictions)
    return allowed and (declared is None or original(declared) in lineage)
