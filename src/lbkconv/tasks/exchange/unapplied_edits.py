"""Edits that do not lead back to the register. Each is reported."""

from __future__ import annotations

import numpy as np

from lbkconv.findings import Place
from lbkconv.interlis.dataset.arrays import Ints
from lbkconv.interlis.dataset.dataset import Dataset
from lbkconv.standards.covadis import definitions
from lbkconv.tasks.exchange import mapping
from lbkconv.tasks.exchange.mapping import SOURCES
from lbkconv.tasks.exchange.restoration import Restoration
from lbkconv.tasks.exchange.returned_table import ReturnedTable
from lbkconv.text import Plural, Text, quote


def lost_edit(restoration: Restoration, returned: ReturnedTable, row: int, column: str, new: str | None) -> None:
    """Report an edited cell that no attribute takes."""
    shown = quote(new) if new else Text("empty")
    text = Text("{column} is now {value}: this edit has no place in the register.", column=column.upper(), value=shown)
    restoration.no_place(returned.place(row, column), text)


def report_derived(restoration: Restoration, returned: ReturnedTable, arcs: ReturnedTable) -> None:
    """Report every edit of a table from which nothing leads back: sources, estimates, and those we do not write."""
    for column in definitions.columns_of(returned.cls):
        for row, _, new in returned.edits(column):
            lost_edit(restoration, returned, row, column, new)
    for row in returned.reshaped.tolist():
        text = Text("The geometry was changed: this edit has no place in the register.")
        restoration.no_place(returned.place(row), text)
    if returned.written and len(returned):
        restoration.report_unused_columns(returned.place(0)._replace(line=None), returned)

    if returned.name == SOURCES:
        added, deleted = _beyond_arcs(returned, arcs)
    else:
        added, deleted = returned.added, returned.deleted
    if len(added):
        text = Plural(
            "{count} row of {table} has no place in the register.",
            "{count} rows of {table} have no place in the register.",
            count=len(added),
            table=returned.name,
        )
        restoration.no_place(returned.place(added[0]), text)
    if len(deleted):
        text = Plural(
            "{count} row of {table} was deleted, which changes nothing in the register.",
            "{count} rows of {table} were deleted, which changes nothing in the register.",
            count=len(deleted),
            table=returned.name,
        )
        restoration.no_place(Place(), text)


def _beyond_arcs(sources: ReturnedTable, arcs: ReturnedTable) -> tuple[Ints, Ints]:
    """Return the added and the deleted sources that did not just come or go with their arcs."""
    new_arcs = set(arcs.table.text("IDMAP").take(arcs.added).to_list())
    is_rail = sources.table.text("SOURCE").map(lambda kind: kind == mapping.RAIL, False, bool)
    names_new_arc = sources.table.text("IDMAP").map(lambda key: key in new_arcs, False, bool)
    came_with_arc = is_rail & names_new_arc
    added = sources.added[~came_with_arc[sources.added]]
    # We write one source for each arc, in the same order, so their rows have the same numbers.
    deleted = np.setdiff1d(sources.deleted, arcs.deleted)
    return added, deleted


def report_code_tables(restoration: Restoration, delivery: Dataset) -> None:
    """Report the tables of codes that differ from the standard's."""
    for table in delivery.tables.values():
        if table.cls.meta.get("role") == "codes" and not definitions.repeats_the_codes(table):
            file = delivery.baskets[table.parent[0]].source.path
            text = Text(
                "The code table {table} was changed: this edit has no place in the register.", table=table.cls.name
            )
            restoration.no_place(Place(file), text)
