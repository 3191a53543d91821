"""Edits that do not lead back to the register. Each is reported."""

from __future__ import annotations

import numpy as np

from lbkconv.findings import Place
from lbkconv.interlis.dataset.arrays import Ints
from lbkconv.interlis.dataset.dataset import Dataset
from lbkconv.standards.covadis import definitions
from lbkconv.tasks.exchange import mapping
from lbkconv.tasks.exchange.drafts import Sheet
from lbkconv.tasks.exchange.mapping import SOURCES
from lbkconv.tasks.exchange.restoration import Job
from lbkconv.text import Text, listing, printable, quote


def lost_edit(job: Job, sheet: Sheet, row: int, column: str, new: str | None) -> None:
    shown = quote(new) if new else Text("empty")
    text = Text("{column} is now {value}: this edit has no place in the register.", column=column.upper(), value=shown)
    job.no_place(sheet.place(row, column), text)


def report_derived(job: Job, sheet: Sheet, arcs: Sheet) -> None:
    """Sources and estimates, and the tables that lbkconv does not write: nothing in them leads back."""
    added, deleted = sheet.added, sheet.deleted
    if sheet.name == SOURCES:
        added, deleted = _beyond_arcs(sheet, arcs)
    for column in definitions.columns_of(sheet.cls):
        for row, _, new in sheet.edits(column):
            lost_edit(job, sheet, row, column, new)
    for row in sheet.reshaped.tolist():
        job.no_place(sheet.place(row), Text("The geometry was changed: this edit has no place in the register."))
    if sheet.written and (extra := [printable(key) for key in sheet.extra if sheet.table.defined(key).any()]):
        text = Text("These columns name no single Swiss attribute, and were left out: {names}.", names=listing(extra))
        job.no_place(sheet.place(0)._replace(line=None), text)
    if len(added):
        text = Text("{count} row(s) of {table} have no place in the register.", count=len(added), table=sheet.name)
        job.no_place(sheet.place(added[0]), text)
    if len(deleted):
        text = Text(
            "{count} row(s) of {table} were deleted, which changes nothing in the register.",
            count=len(deleted),
            table=sheet.name,
        )
        job.no_place(Place(), text)


def _beyond_arcs(sources: Sheet, arcs: Sheet) -> tuple[Ints, Ints]:
    """The added and the deleted sources that did not just come or go with their arcs."""
    new_arcs = set(arcs.table.text("IDMAP").take(arcs.added).to_list())
    rail = sources.table.text("SOURCE").map(mapping.RAIL.__eq__, False, bool)
    with_arc = rail & sources.table.text("IDMAP").map(new_arcs.__contains__, False, bool)
    return sources.added[~with_arc[sources.added]], np.setdiff1d(sources.deleted, arcs.deleted)


def report_code_tables(job: Job, delivery: Dataset) -> None:
    for table in delivery.tables.values():
        if table.cls.meta.get("role") == "codes" and not definitions.repeats_the_codes(table):
            text = Text(
                "The code table {table} was changed: this edit has no place in the register.", table=table.cls.name
            )
            job.no_place(Place(delivery.baskets[table.parent[0]].source.path), text)
