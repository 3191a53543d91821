"""The tables of the file, by column. Each remembers what was taken from it, so that the rest can be named."""

from __future__ import annotations

import sqlite3
from collections.abc import Iterable
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lbkconv.errors import LbkconvError
from lbkconv.findings import Finding, Place
from lbkconv.formats.gpkg.container import identifier, table_names
from lbkconv.formats.ili2gpkg import rules
from lbkconv.interlis.dataset.arrays import Bools, Ints
from lbkconv.text import Text, printable, quote

Cells = NDArray[np.object_]
"""Values as SQLite gives them, with None for an empty one."""


def as_cells(values: Iterable[Any]) -> Cells:
    return np.fromiter(values, object)


def filled(cells: Cells) -> Bools:
    selected: Bools = np.not_equal(cells, np.array(None)) & (cells != "")
    return selected


class Database:
    """The open file and the findings about it. Names of tables and columns are in lower case throughout."""

    def __init__(self, connection: sqlite3.Connection, path: Path) -> None:
        # A text that is no UTF-8 comes as bytes, and is reported in its row.
        connection.text_factory = _text_or_bytes
        self.connection = connection
        self.path = path
        self.names = table_names(connection)
        self.faults: list[Finding] = []
        self._tables: dict[str, Rows] = {}

    def table(self, name: str) -> Rows:
        if name not in self._tables:
            self._tables[name] = Rows(self, name)
        return self._tables[name]

    def records(self, name: str) -> list[dict[str, str]]:
        """Return the rows of one of ili2gpkg's own small tables, as texts; none if the file lacks it."""
        if name not in self.names:
            return []
        cursor = self.connection.execute(f"SELECT * FROM {identifier(name)}")
        titles = [title.lower() for title, *_ in cursor.description]
        records = []
        for row in cursor:
            texts = ["" if cell is None else str(cell) for cell in row]
            records.append(dict(zip(titles, texts, strict=True)))
        return records


def _text_or_bytes(data: bytes) -> str | bytes:
    try:
        return data.decode()
    except UnicodeDecodeError:
        return data


class Rows:
    """One table, in the order of its T_Id. A row is its index in that order, and -1 stands for no row."""

    def __init__(self, database: Database, name: str) -> None:
        self.database = database
        self.name = name
        columns = database.connection.execute("SELECT name, type FROM pragma_table_info(?)", (name,))
        self.types: dict[str, str] = {title.lower(): declared.upper() for title, declared in columns}
        """The declared type of each column."""
        self.taken: dict[str, Bools] = {}
        """For each column that was read, the rows whose cell was."""
        self._kept: dict[str, Cells] = {}

    @cached_property
    def ids(self) -> Ints:
        ids = self.column("t_id").tolist() if "t_id" in self.types else [None]
        if not all(isinstance(number, int) for number in ids) or len(set(ids)) < len(ids):
            text = Text(
                "{path}: each row of the table {table} needs a whole number of its own in T_Id: fill it in.",
                path=self.database.path,
                table=printable(self.name),
            )
            raise LbkconvError(text)
        return np.array(ids, np.int64)

    @cached_property
    def used(self) -> Bools:
        """Selects the rows that have become part of an object."""
        return np.zeros(len(self.ids), bool)

    @cached_property
    def _row_of(self) -> dict[Any, int]:
        return {number: row for row, number in enumerate(self.ids.tolist())}

    def find(self, keys: Cells | Ints) -> Ints:
        """Return the row that has each key as its T_Id."""
        row_of = self._row_of
        return np.array([row_of.get(key, -1) for key in keys.tolist()], np.int64)

    def column(self, name: str) -> Cells:
        """Return a whole column; an empty one if the table lacks it."""
        if name not in self.types:
            return np.full(len(self.ids), None, object)
        if name in self._kept:
            return self._kept[name]
        query = f"SELECT {identifier(name)} FROM {identifier(self.name)} ORDER BY t_id"
        cells = as_cells(cell for (cell,) in self.database.connection.execute(query))
        # A column of a shared table is asked for once per class. Other columns are not worth their memory.
        if name in self.taken:
            self._kept[name] = cells
        return cells

    def take(self, name: str, rows: Ints) -> Cells:
        """Return a column's cells in these rows, which from now on count as read."""
        cells: Cells = np.append(self.column(name), np.array([None]))[rows]
        self.mark_taken(name, rows)
        return cells

    def mark_taken(self, name: str, rows: Ints) -> None:
        taken = self.taken.setdefault(name, np.zeros(len(self.ids), bool))
        taken[rows[rows >= 0]] = True

    def place(self, row: int) -> Place:
        return Place(str(self.database.path), int(self.ids[row]))

    def report_unreadable(self, row: int, column: str, problem: Text) -> None:
        finding = rules.UNREADABLE.at(
            self.place(row),
            table=printable(self.name),
            id=str(self.ids[row]),
            column=printable(column),
            problem=problem,
        )
        self.database.faults.append(finding)

    def report_dangling(self, row: int, column: str, key: object, target: str) -> None:
        finding = rules.DANGLING.at(
            self.place(row),
            table=printable(self.name),
            id=str(self.ids[row]),
            column=printable(column),
            value=quote("" if key is None else str(key)),
            target=printable(target),
        )
        self.database.faults.append(finding)
