"""A table seen from the objects that own its rows, so that a finding can say where a row lies."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lbkconv.findings import Place
from lbkconv.interlis.dataset.arrays import Floats, Ints
from lbkconv.interlis.dataset.dataset import Dataset
from lbkconv.interlis.dataset.geometry import GeometryColumn
from lbkconv.interlis.dataset.table import NestedColumn, Table, is_element_class


@dataclass(frozen=True, eq=False)
class Scope:
    dataset: Dataset
    table: Table
    outer: Scope | None = None
    """For a nested table, the scope of the table that holds it."""
    key: str = ""
    """For a nested table, its column in the outer one."""

    @property
    def root(self) -> Scope:
        return self.outer.root if self.outer else self

    def object_rows(self, rows: Ints) -> Ints:
        """The rows of the root table that hold the given ones."""
        return self.outer.object_rows(self.table.parent[rows]) if self.outer else rows

    def baskets(self, rows: Ints) -> Ints:
        """The number of the basket of each given row."""
        return self.root.table.parent[self.object_rows(rows)]

    def path(self, name: str | None = None) -> str | None:
        """An attribute's name as seen from the object, such as `op_from.didok_nr`."""
        if self.outer is None:
            return name
        prefix = self.outer.path(self.key.partition("@")[0])
        return prefix if name is None or is_element_class(self.table.cls) else f"{prefix}.{name}"

    def walk(self) -> Iterator[Scope]:
        """This scope and all that are nested in it, in an order that does not depend on how they were read."""
        yield self
        nested = {key: column for key, column in self.table.columns.items() if isinstance(column, NestedColumn)}
        rank = {name: number for number, name in enumerate(self.table.cls.attributes)}
        for key in sorted(nested, key=lambda key: (rank.get(key, len(rank)), key)):
            for child in sorted(nested[key].tables, key=lambda table: table.cls.qualified_name):
                yield from Scope(self.dataset, child, self, key).walk()

    @cached_property
    def anchors(self) -> Floats:
        """Per object of a root table, the first vertex of its first geometry: where a map shows its findings."""
        result = np.full((len(self.table), 2), np.nan)
        for scope in self.walk():
            for name in scope.table.cls.attributes:
                column = scope.table.columns.get(name)
                if not isinstance(column, GeometryColumn):
                    continue
                points = column.first_vertices()[:, :2]
                rows = scope.object_rows(np.arange(len(points)))
                lacking = np.isnan(result[rows, 0])
                usable = np.isfinite(points).all(axis=1)
                # Backwards, so that of several elements of one object the first is assigned last, and stays.
                wanted = np.flatnonzero(lacking & usable)[::-1]
                result[rows[wanted]] = points[wanted]
        return result

    def places(self, rows: Ints, name: str | None = None, positions: Floats | None = None) -> list[Place]:
        """Where the rows lie. `name` is the attribute at fault; `positions` replace the objects' own."""
        if not len(rows):
            return []
        root = self.root
        attribute = self.path(name)
        lines = self._lines(rows)
        rows = self.object_rows(rows)
        points = root.anchors[rows] if positions is None else positions[:, :2]
        located = (np.isfinite(points[:, 0]) & np.isfinite(points[:, 1])).tolist()
        baskets = self.dataset.baskets
        tids = root.table.tid
        class_name = root.table.cls.qualified_name
        return [
            Place(
                baskets[basket].source.path,
                line or None,
                tids.values[tid] if tid >= 0 else None,
                class_name,
                attribute,
                (x, y) if known else None,
            )
            for basket, line, tid, (x, y), known in zip(
                root.table.parent[rows].tolist(),
                lines.tolist(),
                tids.codes[rows].tolist(),
                points.tolist(),
                located,
                strict=True,
            )
        ]

    def _lines(self, rows: Ints) -> Ints:
        """The line of each row's object. An element with a negative line lies in a table of its own, and keeps it."""
        own: Ints = self.table.line[rows]
        if self.outer is None:
            return own
        return np.where(own < 0, own, self.outer._lines(self.table.parent[rows]))

    def place(self, row: int, name: str | None = None, position: tuple[float, float] | None = None) -> Place:
        return self.places(np.array([row]), name, None if position is None else np.array([position]))[0]
