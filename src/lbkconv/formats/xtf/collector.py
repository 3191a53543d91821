"""Gathers the rows of both routes into one table per class, in the order of the file."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from lbkconv.formats.xtf.plain.objects import Cells
from lbkconv.interlis.dataset.table import Table
from lbkconv.interlis.model.definitions import ClassDef

_PENDING_BYTES = 1 << 20


class Collector:
    """Takes single rows from the plain route and whole tables from the fast one."""

    def __init__(self) -> None:
        self._pending: dict[ClassDef, list[tuple[int, int, int, Cells]]] = {}
        self._flushed_at = 0
        self._pieces: dict[ClassDef, list[Table]] = {}

    def add_row(self, cls: ClassDef, basket: int, offset: int, line: int, cells: Cells) -> None:
        self._pending.setdefault(cls, []).append((basket, offset, line, cells))
        # Rows as Python objects take many times the memory of columns.
        if offset - self._flushed_at > _PENDING_BYTES:
            self._flush()
            self._flushed_at = offset

    def add_table(self, table: Table) -> None:
        self._pieces.setdefault(table.cls, []).append(table)

    def _flush(self) -> None:
        for cls, rows in self._pending.items():
            baskets, offsets, lines, cells = zip(*rows, strict=True)
            table = Table.from_cells(cls, cells)
            self.add_table(replace(table, parent=np.array(baskets), position=np.array(offsets), line=np.array(lines)))
        self._pending.clear()

    def tables(self) -> dict[str, Table]:
        """One table per qualified class name, in the order of their first objects. This empties the collector."""
        self._flush()
        tables = []
        while self._pieces:
            _, pieces = self._pieces.popitem()
            tables.append(_joined(pieces))
        tables.sort(key=lambda table: int(table.position[0]))
        return {table.cls.qualified_name: table for table in tables}


def _joined(pieces: list[Table]) -> Table:
    """The pieces as one table, in the order of the file.

    It takes one column at a time out of the pieces, so that the data are never twice in memory.
    """
    if len(pieces) == 1:
        return pieces[0]
    positions = np.concatenate([piece.position for piece in pieces])
    order = np.argsort(positions, kind="stable")
    table = Table.concat([replace(piece, columns={}) for piece in pieces]).take(order)
    keys = dict.fromkeys(key for piece in pieces for key in piece.columns)
    for key in keys:
        joined = Table.concat([_take_out_column(piece, key) for piece in pieces])
        table.columns[key] = joined.columns[key].take(order)
    return table


def _take_out_column(piece: Table, key: str) -> Table:
    """Remove a column from the piece, and return the piece's rows with that column alone."""
    columns = {key: piece.columns.pop(key)} if key in piece.columns else {}
    return replace(piece, columns=columns)
