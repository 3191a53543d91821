"""Tables of objects, and of the structure elements nested in them.

Data are held by column, so that checks work on whole arrays. A structure attribute, BAG or LIST is a NestedColumn:
a table of all its elements, each of which knows the row that holds it. Tables and columns are never changed in place.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from lbkconv.interlis.dataset.arrays import Bools, Ints, offsets, owners, ranges
from lbkconv.interlis.dataset.geometry import GeometryColumn, Kind, kind_of
from lbkconv.interlis.dataset.text_column import TextColumn
from lbkconv.interlis.model.definitions import Attribute, ClassDef
from lbkconv.interlis.model.types import Cardinality, CoordType, LineType

# A column is keyed by the name of its attribute or role. What a transfer holds beside the value has a suffix.
TID = "@TID"
BID = "@BID"
"""After a reference: the basket of its target."""
ORDER_POS = "@ORDER_POS"
"""After an ordered role."""
LINK = "@link"
"""After an embedded role: a nested column with the attributes of the association."""
LINE_ATTRIBUTES = "@LINEATTR"
"""After a surface: a nested column whose `position` is the number of the line within the value."""
UNREADABLE = "@unreadable"
"""After any name: what stood in the file where the reader has reported that it found no value of the right form."""


class Record(NamedTuple):
    """One row, for code that builds or reads rows one by one. A key is absent where the value is undefined."""

    cls: ClassDef
    cells: dict[str, Any]
    """A text, a Shape, or a list of Records (with None for gaps in the positions)."""


@dataclass(frozen=True, eq=False)
class Table:
    """The rows of one concrete class. A column in which no row has a value may be absent.

    In a Dataset, `parent` is each object's basket and `position` its order within the source. In a NestedColumn,
    `parent` is the row that holds each element and `position` its place in the list, from 0.
    """

    cls: ClassDef
    parent: Ints
    position: Ints
    line: Ints
    """The line or record number at which an object starts; 0 if unknown, and in nested tables."""
    columns: dict[str, Column] = field(default_factory=dict)

    @classmethod
    def of(cls, definition: ClassDef, columns: dict[str, Column], *, basket: int = 0, size: int | None = None) -> Table:
        """A table of new objects, all in one basket."""
        size = len(next(iter(columns.values()))) if size is None else size
        return cls(definition, np.full(size, basket, np.int32), np.arange(size), np.zeros(size, np.int64), columns)

    @classmethod
    def from_cells(cls, definition: ClassDef, rows: Sequence[dict[str, Any]]) -> Table:
        """A table of new objects, from the cells of each as a Record has them."""
        keys = dict.fromkeys(key for row in rows for key, cell in row.items() if cell)
        columns = {key: _column(definition, key, [row.get(key) for row in rows]) for key in keys}
        return cls.of(definition, columns, size=len(rows))

    @classmethod
    def concat(cls, tables: Sequence[Table]) -> Table:
        """The rows of several tables of one class. A column that a table lacks is undefined in its rows."""
        if len(tables) == 1:
            return tables[0]
        examples: dict[str, Column] = {}
        for table in tables:
            examples.update(table.columns)
        columns = {}
        for key, example in examples.items():
            empty: Any = example.take(np.zeros(0, np.int64))
            pieces = []
            for table in tables:
                if key in table.columns:
                    pieces.append(table.columns[key])
                else:
                    pieces.append(empty.take(np.full(len(table), -1)))
            columns[key] = empty.concat(pieces)
        return cls(
            tables[0].cls,
            parent=np.concatenate([table.parent for table in tables]),
            position=np.concatenate([table.position for table in tables]),
            line=np.concatenate([table.line for table in tables]),
            columns=columns,
        )

    def __len__(self) -> int:
        return len(self.parent)

    @property
    def tid(self) -> TextColumn:
        return self.text(TID)

    def text(self, path: str) -> TextColumn:
        """A column by name, or through the first element of structures: `op_from.name`, `es.Reference`."""
        column = self._find(path)
        return column if isinstance(column, TextColumn) else TextColumn.undefined(len(self))

    def geometry(self, path: str) -> GeometryColumn:
        """A geometry column by name or path, as in `text`. It is undefined throughout if the table has none."""
        column = self._find(path)
        if isinstance(column, GeometryColumn):
            return column
        return GeometryColumn.undefined(_geometry_kind(self.cls, path) or "point", len(self))

    def nested(self, name: str) -> NestedColumn:
        column = self.columns.get(name)
        return column if isinstance(column, NestedColumn) else NestedColumn(len(self), ())

    def _find(self, path: str) -> Column | None:
        name, dot, rest = path.partition(".")
        if dot and path not in self.columns:
            return self.nested(name).first(rest)
        return self.columns.get(path)

    def defined(self, name: str) -> Bools:
        """For each row, whether it has a value in the column."""
        return self.columns[name].defined if name in self.columns else np.zeros(len(self), bool)

    def take(self, rows: Ints) -> Table:
        columns = {key: column.take(rows) for key, column in self.columns.items()}
        return Table(self.cls, self.parent[rows], self.position[rows], self.line[rows], columns)

    def with_columns(self, columns: dict[str, Column]) -> Table:
        return replace(self, columns=self.columns | columns)

    def records(self) -> list[Record]:
        """Every row at once. For a large table, `take` some thousand rows at a time."""
        records = [Record(self.cls, {}) for _ in range(len(self))]
        for key, column in self.columns.items():
            for record, cell in zip(records, column.to_list(), strict=True):
                if cell:
                    record.cells[key] = cell
        return records


@dataclass(frozen=True, eq=False)
class NestedColumn:
    """The elements of a structure attribute, a BAG or a LIST: one child table per concrete structure."""

    size: int
    tables: tuple[Table, ...]

    @classmethod
    def of(cls, cells: Sequence[Sequence[Record | None] | None]) -> NestedColumn:
        by_class: dict[ClassDef, list[tuple[int, int, dict[str, Any]]]] = {}
        for row, elements in enumerate(cells):
            for position, element in enumerate(elements or ()):
                if element is not None:
                    by_class.setdefault(element.cls, []).append((row, position, element.cells))
        tables = []
        for definition, entries in by_class.items():
            rows, positions, contents = zip(*entries, strict=True)
            table = Table.from_cells(definition, contents)
            tables.append(replace(table, parent=np.array(rows), position=np.array(positions)))
        return cls(len(cells), tuple(tables))

    @classmethod
    def single(cls, definition: ClassDef, columns: dict[str, Column], present: Bools) -> NestedColumn:
        """At most one element per row, from columns that are as long as the parent table."""
        rows = np.flatnonzero(present)
        if len(rows) < len(present):
            columns = {key: column.take(rows) for key, column in columns.items()}
        zeros = np.zeros(len(rows), np.int8)
        return cls(len(present), (Table(definition, rows, zeros, zeros, columns),) if len(rows) else ())

    @classmethod
    def concat(cls, columns: Sequence[NestedColumn]) -> NestedColumn:
        starts = offsets(np.array([column.size for column in columns]))
        by_class: dict[ClassDef, list[Table]] = {}
        for column, start in zip(columns, starts, strict=False):
            for table in column.tables:
                by_class.setdefault(table.cls, []).append(replace(table, parent=table.parent + int(start)))
        return cls(int(starts[-1]), tuple(Table.concat(tables) for tables in by_class.values()))

    def __len__(self) -> int:
        return self.size

    def counts(self) -> Ints:
        """The number of elements in each row."""
        total = np.zeros(self.size, np.int64)
        for table in self.tables:
            total += np.bincount(table.parent, minlength=self.size)
        return total

    @property
    def defined(self) -> Bools:
        return self.counts() > 0

    def first(self, path: str) -> Column | None:
        """A column of each row's first element, as long as the parent table."""
        found: list[Any] = []
        rows = np.full(self.size, -1)
        start = 0
        for table in self.tables:
            column = table._find(path)
            if column is not None:
                firsts = np.flatnonzero(table.position == 0)
                rows[table.parent[firsts]] = start + firsts
                found.append(column)
                start += len(table)
        if not found:
            return None
        merged: Column = found[0] if len(found) == 1 else found[0].concat(found)
        return merged.take(rows)

    def take(self, rows: Ints) -> NestedColumn:
        """The given rows; -1 gives an undefined one."""
        tables = []
        for table in self.tables:
            counts = np.bincount(table.parent, minlength=self.size + 1)  # the last is for the row -1
            parents = owners(counts[rows])
            by_parent = np.argsort(table.parent, kind="stable")
            starts = offsets(counts)[:-1]
            elements = by_parent[ranges(starts[rows], counts[rows])]
            if len(elements):
                tables.append(replace(table.take(elements), parent=parents.astype(np.int32)))
        return NestedColumn(len(rows), tuple(tables))

    def to_list(self) -> list[list[Record | None] | None]:
        cells: list[list[Record | None]] = [[] for _ in range(self.size)]
        for table in self.tables:
            for row, at, record in zip(table.parent.tolist(), table.position.tolist(), table.records(), strict=True):
                cells[row].extend([None] * (at + 1 - len(cells[row])))
                cells[row][at] = record
        return [elements or None for elements in cells]


Column = TextColumn | GeometryColumn | NestedColumn


def element_class(attribute: Attribute) -> ClassDef:
    """For a BAG or LIST of plain values: a stand-in structure with one attribute of the same name."""
    if attribute.holder is None:
        single = replace(attribute, cardinality=Cardinality(0, 1), collection=None)
        attribute.holder = ClassDef(
            name=attribute.name,
            parent=attribute.parent,
            kind="structure",
            identified=False,
            attributes={attribute.name: single},
        )
    return attribute.holder


def is_element_class(definition: ClassDef) -> bool:
    """Whether it is a stand-in that `element_class` made. No class of a model is defined within another."""
    return isinstance(definition.parent, ClassDef)


def _geometry_kind(definition: ClassDef, key: str) -> Kind | None:
    declared = definition.attributes[key].type if key in definition.attributes else None
    return kind_of(declared) if isinstance(declared, CoordType | LineType) else None


def _column(definition: ClassDef, key: str, cells: list[Any]) -> Column:
    kind = _geometry_kind(definition, key)
    first_value = next(cell for cell in cells if cell)
    if isinstance(first_value, str):
        return TextColumn.of(cells)
    if kind and not definition.attributes[key].collection:
        return GeometryColumn.of(kind, cells)
    return NestedColumn.of(cells)


def batches(table: Table, size: int = 5000) -> Iterator[Table]:
    """Yield the table in pieces of at most `size` rows."""
    for start in range(0, len(table), size):
        yield table if len(table) <= size else table.take(np.arange(start, min(start + size, len(table))))


def merge_by_class(tables: Iterable[Table]) -> dict[str, Table]:
    """Join the tables of each class, keyed by its qualified name."""
    groups: dict[str, list[Table]] = {}
    for table in tables:
        groups.setdefault(table.cls.qualified_name, []).append(table)
    return {name: Table.concat(group) for name, group in groups.items()}
