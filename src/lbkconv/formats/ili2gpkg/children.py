"""Finds the rows that hang in an object: the elements of its structures and lists, and its links with attributes."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from lbkconv.formats.ili2gpkg.mapping import MappedColumn, names_of
from lbkconv.formats.ili2gpkg.rows import Cells, Rows
from lbkconv.formats.ili2gpkg.selection import Selection
from lbkconv.interlis.dataset.arrays import Ints
from lbkconv.interlis.model.definitions import Attribute
from lbkconv.text import Text


class Children(NamedTuple):
    """Some rows of one table."""

    table: Rows
    rows: Ints
    parents: Ints
    """For each row, the index of its owner in the owners' selection."""

    def sequence_numbers(self) -> list[float]:
        """Return each row's T_Seq. A row without one, as a GIS adds it, goes to the end of its list."""
        cells = self.table.take("t_seq", self.rows).tolist()
        return [cell if isinstance(cell, int | float) else np.inf for cell in cells]


def by_foreign_key(owners: Selection, columns: list[MappedColumn]) -> list[Children]:
    """Return the rows in which one of these columns names one of the owners."""
    database = owners.mapping.database
    found = []
    for column in columns:
        if column.target in owners.tables and column.table in database.names:
            table = database.table(column.table)
            if "t_parentid" not in table.types:
                found.append(_children(owners, table, column.name, table.column(column.name)))
    return found


def by_generic_key(owners: Selection, attribute: Attribute) -> list[Children]:
    """Return the elements in a file made with --structWithGenericRef, where three columns name each one's owner."""
    mapping = owners.mapping
    type_names = {mapping.sql_name(cls) for cls in owners.cls.lineage()}
    attribute_names = {column.name for column in mapping.columns_of(names_of(attribute))} or {attribute.name.lower()}
    found = []
    for name, cls in mapping.classes.items():
        if cls.kind != "structure" or not mapping.has_table(cls):
            continue
        table = mapping.database.table(name)
        if "t_parentid" not in table.types:
            continue
        pairs = zip(table.column("t_parenttype").tolist(), table.column("t_parentattr").tolist(), strict=True)
        fitting = [str(owner).lower() in type_names and str(held).lower() in attribute_names for owner, held in pairs]
        keys = table.column("t_parentid").copy()
        keys[~np.array(fitting, bool)] = None
        found.append(_children(owners, table, "t_parentid", keys))
    return found


def _children(owners: Selection, table: Rows, column: str, keys: Cells) -> Children:
    index_of = {number: at for at, number in enumerate(owners.ids.tolist())}
    parents = np.array([index_of.get(key, -1) for key in keys.tolist()], np.int64)
    rows = np.flatnonzero(parents >= 0)
    table.mark_taken(column, rows)
    # Taking each row once also ends the descent into structures that hold each other.
    for row in rows[table.used[rows]].tolist():
        table.report_unreadable(row, column, Text("the row has another owner already: keep one of them."))
    rows = rows[~table.used[rows]]
    table.used[rows] = True
    return Children(table, rows, parents[rows])


def list_positions(groups: list[Children]) -> list[Ints]:
    """Return for each group its rows' places in their owners' lists, from 0: by T_Seq, then by T_Id."""
    if not groups:
        return []
    parents = np.concatenate([group.parents for group in groups])
    sequence = np.concatenate([group.sequence_numbers() for group in groups])
    ids = np.concatenate([group.table.ids[group.rows] for group in groups])
    order = np.lexsort((ids, sequence, parents))
    first_of_list = np.searchsorted(parents[order], parents[order])
    positions = np.empty(len(order), np.int64)
    positions[order] = np.arange(len(order)) - first_of_list
    ends = np.cumsum([len(group.rows) for group in groups])
    return np.split(positions, ends[:-1])
