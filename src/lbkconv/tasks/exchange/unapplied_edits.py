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
from lbkconv.text import Text, listing, printable, quote


def lost_edit(restoration: Restoration, returned: ReturnedTable, row: int, column: str, new: str | None) -> None:
    shown = quote(new) if new else Text("empty")
    text = Text("{column} is now {value}: this edit has no place in the register.", column=column.upper(), value=shown)
    restoration.no_place(returned.place(row, column), text)


def report_derived(restoration: Restoration, returned: ReturnedTable, arcs: ReturnedTable) -> None:
    """Sources and estimates, and the tables that lbkconv does not write: nothing in them leads back."""
    added, deleted = returned.added, returned.deleted
    if returned.name == SOURCES:
        added, deleted = _beyond_arcs(returned, arcs)
    for column in definitions.columns_of(returned.cls):
        for row, _, new in returned.edits(column):
            lost_edit(restoration, returned, row, column, new)
    for row in returned.reshaped.tolist():
        restoration.no_place(
            returned.place(row), Text("The geometry was changed: this edit has no place in the register.")
        )
    if returned.written and (extra := [printable(key) for key in returned.extra if returned.table.defined(key).any()]):
        text = Text("These columns name no single Swiss attribute, and were left out: {names}.", names=listing(extra))
        restoration.no_place(returned.place(0)._replace(line=None), text)
    if len(added):
        text = Text("{count} row(s) of {table} have no place in the register.", count=len(added), table=returned.name)
        restoration.no_place(returned.place(added[0]), text)
    if len(deleted):
        text = Text(
            "{count} row(s) of {table} were deleted, which changes nothing in the register.",
            count=len(deleted),
            table=returned.name,
        )
        restoration.no_place(Place(), text)


def _beyond_arcs(sources: ReturnedTable, arcs: ReturnedTable) -> tuple[Ints, Ints]:
    """The added and the deleted sources that did not just come or go with their arcs."""
    new_arcs = set(arcs.table.text("IDMAP").take(arcs.added).to_list())
    rail = sources.table.text("SOURCE").map(mapping.RAIL.__eq__, False, bool)
    with_arc = rail & sources.table.text("IDMAP").map(new_arcs.__contains__, False, bool)
    return sources.added[~with_arc[sources.added]], np.setdiff1d(sources.deleted, arcs.deleted)


def report_code_tables(restoration: Restoration, delivery: Dataset) -> None:
    for table in delivery.tables.values():
        if table.cls.meta.get("role") == "codes" and not definitions.repeats_the_codes(table):
            text = Text(
                "The code table {table} was changed: this edit has no place in the register.", table=table.cls.name
            )
            restoration.no_place(Place(delivery.baskets[table.parent[0]].source.path), text)
