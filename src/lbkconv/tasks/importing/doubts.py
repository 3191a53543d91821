"""Rows and cells that are valid as they stand, but often mean something else in a spreadsheet or a GIS."""

from __future__ import annotations

import re

import numpy as np

from lbkconv.formats.spreadsheet.padding import padded_width
from lbkconv.formats.tabular.text_table import NO_VALUE, TextTable, fold
from lbkconv.interlis.checks.codelists import is_code_list
from lbkconv.interlis.dataset.table import TID
from lbkconv.interlis.model.types import BooleanType, NumericType, OidType, TextType
from lbkconv.tasks.importing import rules
from lbkconv.tasks.importing.feeds import Feed
from lbkconv.tasks.importing.slots import Slot
from lbkconv.tasks.importing.values import is_percentage, rows_with
from lbkconv.text import Text, quote

_SUM_LABEL = re.compile(
    r"(?:(?:sous-|sub|zwischen|gesamt)?(?:total|summe)|totale|totaux|total general|gesamt(?:ergebnis)?|somme|sum"
    r"|mittelwert|durchschnitt|moyenne|average) ?:?"
)
_LONGEST_LABEL = 20
# How Excel saves a number that is too long for its column: 1,23E+08.
_SHORTENED_NUMBER = re.compile(r"[0-9](?:[.,][0-9]{1,5})?E\+[0-9]{2}")


def report_doubts(feed: Feed) -> None:
    """Add a warning to the feed for each such row or column. lbkconv's own exports have none."""
    if feed.table is None or feed.table.full_names or not feed.columns:
        return
    cells = feed.table.cells
    format = feed.table.stored.format
    if format in ("csv", "workbook"):
        _rows_of_sums(feed, cells)
        _rows_without_values(feed, cells)
    for name in feed.columns:
        slot = feed.receiver.slots[name]
        if format == "csv":
            _shortened_numbers(feed, cells, slot)
        elif format == "workbook":
            _percent_cells(feed, cells, slot)
            _lost_zeros(feed, cells, slot)
        elif format in ("tab", "mif"):
            _zeros_of_mapinfo(feed, cells, slot)


def _rows_of_sums(feed: Feed, cells: TextTable) -> None:
    """Report the rows that start with a word such as "Total"."""
    is_open = np.ones(len(cells), bool)
    labels: dict[int, str] = {}
    for column in cells.columns:
        rows = np.flatnonzero(is_open & column.defined)
        is_open[rows] = False
        firsts = column.take(rows)
        for at in np.flatnonzero(firsts.map(_is_sum_label, False, bool)).tolist():
            labels[int(rows[at])] = firsts[at] or ""
    if labels:
        rows = np.array(sorted(labels))
        reading = Text(
            "The row {label} was taken for data. If it sums up the others, delete it.",
            label=quote(labels[rows[0]]),
        )
        feed.remark(rules.ASSUMED, min(feed.columns, key=feed.columns.__getitem__), rows, reading=reading)


def _is_sum_label(cell: str) -> bool:
    return len(cell) <= _LONGEST_LABEL and cell[0].isalpha() and bool(_SUM_LABEL.fullmatch(fold(cell)))


def _rows_without_values(feed: Feed, cells: TextTable) -> None:
    has_value = np.zeros(len(cells), bool)
    for at in feed.columns.values():
        has_value |= cells.columns[at].map(lambda cell: cell not in NO_VALUE, False, bool)
    rows = np.flatnonzero(~has_value)
    if len(rows):
        reading = Text("The row has no value in any column that is used, but was taken for data.")
        feed.remark(rules.ASSUMED, min(feed.columns, key=feed.columns.__getitem__), rows, reading=reading)


def _shortened_numbers(feed: Feed, cells: TextTable, slot: Slot) -> None:
    column = cells.columns[feed.columns[slot.name]]
    shortened = [cell for cell in column.values if "E+" in cell and _SHORTENED_NUMBER.fullmatch(cell)]
    if shortened:
        rows = rows_with(column, shortened)
        reading = Text(
            "{value} was taken as it is, but Excel drops digits when it saves a number so. Import the workbook itself.",
            value=quote(column[rows[0]] or ""),
        )
        feed.remark(rules.ASSUMED, slot.name, rows, reading=reading)


def _percent_cells(feed: Feed, cells: TextTable, slot: Slot) -> None:
    """Report percentages that all lie between 0 and 1, as a cell that shows 25% holds 0.25."""
    if not is_percentage(slot.declared):
        return
    at = feed.columns[slot.name]
    numbers = [cell for cell in cells.numbers.get(at, ()) if float(cell) != 0]
    if numbers and all(0 < float(cell) <= 1 for cell in numbers):
        rows = rows_with(cells.columns[at], numbers)
        reading = Text(
            "{value} was taken as {value} percent. If the cell shows a hundred times that, enter it as a plain number.",
            value=cells.columns[at][rows[0]],
        )
        feed.remark(rules.ASSUMED, slot.name, rows, reading=reading)


def _lost_zeros(feed: Feed, cells: TextTable, slot: Slot) -> None:
    """Report whole numbers that become a text or an identifier, if the workbook may show them with leading zeros."""
    names_objects = any(not is_code_list(cls) for cls in slot.targets)
    if not (slot.key == TID or names_objects or isinstance(slot.declared, TextType | OidType)):
        return
    at = feed.columns[slot.name]
    mapped = feed.codes.get(slot.name, ())
    whole = [cell for cell in cells.numbers.get(at, ()) if cell.isdigit() and cell not in mapped]
    width = padded_width(feed.table.path) if whole and feed.table else 0
    rows = rows_with(cells.columns[at], [cell for cell in whole if len(cell) < width])
    if len(rows):
        value = cells.columns[at][rows[0]] or ""
        reading = Text(
            "The number {value} was taken without leading zeros, but the workbook has a cell format that shows "
            "{padded}. If the zeros belong to the value, enter it as text.",
            value=value,
            padded=value.zfill(width),
        )
        feed.remark(rules.ASSUMED, slot.name, rows, reading=reading)


def _zeros_of_mapinfo(feed: Feed, cells: TextTable, slot: Slot) -> None:
    """Report 0 and false for an attribute that may be undefined, as MapInfo stores an empty cell so."""
    if slot.mandatory or not isinstance(slot.declared, NumericType | BooleanType):
        return
    at = feed.columns[slot.name]
    column = cells.columns[at]
    zeros = [cell for cell in column.values if cell == "false" or (cell == "0" and cell in cells.numbers.get(at, ()))]
    rows = rows_with(column, [cell for cell in zeros if cell not in feed.codes.get(slot.name, ())])
    if len(rows):
        reading = Text(
            "{value} was taken for a value, but MapInfo also stores an empty cell so. If it means none, "
            'write {value} = "" in the mapping, under [table.codes.{attribute}].',
            value=quote(column[rows[0]] or ""),
            attribute=slot.name,
        )
        feed.remark(rules.ASSUMED, slot.name, rows, reading=reading)
