"""Cells as people type them, in the spelling of a transfer.

A cell that cannot be understood stays as it is, so that the validation quotes it and says what is expected.
"""

from __future__ import annotations

import re
from collections.abc import Iterable
from decimal import Decimal

import numpy as np

from lbkconv.formats.tabular.text_table import NO_VALUE, fold, key, number_readings, yes_or_no
from lbkconv.interlis.dataset.arrays import Floats, Ints
from lbkconv.interlis.dataset.text_column import TextColumn
from lbkconv.interlis.model.numbers import NUMBER, round_to
from lbkconv.interlis.model.types import BooleanType, EnumType, FormattedType, NumericType, Type
from lbkconv.interlis.model.xml_names import NOT_IN_XML
from lbkconv.tasks.importing import rules
from lbkconv.tasks.importing.dates import temporal_values
from lbkconv.tasks.importing.feeds import Feed
from lbkconv.tasks.importing.slots import Slot
from lbkconv.text import Plural, Text, listing, quote

_MOST_UNKNOWN_CODES = 200
"""So many distinct cells of one column get a finding each, and the others one together."""
_INITIALS = {"j": True, "o": True, "t": True, "v": True, "w": True, "f": False}
_UNIT_IN_TITLE = re.compile(r"[\[(]\s*(mm|cm|m|km|m/s|km/h)\s*[\])]")
_LONGEST_NUMBER = 100


def cells_of(feed: Feed, name: str) -> TextColumn:
    """Return what the table or the mapping gives for a slot, with the mapping's `codes` in place of the table's."""
    if name in feed.values:
        column = TextColumn.of([feed.values[name]]).take(np.zeros(len(feed), np.int64))
    elif feed.table and name in feed.columns:
        column = feed.table.cells.columns[feed.columns[name]]
    else:
        return TextColumn.undefined(len(feed))
    codes = feed.codes.get(name)
    if not codes:
        return column
    in_any_case = {spelling.casefold(): code for spelling, code in codes.items()}
    column = column.rewrite(lambda cell: codes.get(cell, in_any_case.get(cell.casefold(), cell)))
    if codes.get(""):
        empty = np.flatnonzero(~column.defined)
        column = column.replace(empty, [codes[""]] * len(empty))
    return column


def rows_with(column: TextColumn, cells: Iterable[str]) -> Ints:
    """Return the rows that hold one of these cells."""
    return np.flatnonzero(column.map(set(cells).__contains__, False, bool))


def plain_values(feed: Feed, slot: Slot) -> TextColumn:
    """Return the values of a slot that is neither a geometry nor a reference."""
    declared = slot.declared
    if isinstance(declared, NumericType):
        return _with_model_decimals(feed, slot, numbers(feed, slot), declared)
    column = cells_of(feed, slot.name)
    if isinstance(declared, BooleanType):
        return column.rewrite(_truth)
    if isinstance(declared, EnumType):
        return _elements(feed, slot, column, declared)
    if isinstance(declared, FormattedType) and declared.temporal:
        return temporal_values(feed, slot.name, column, declared.temporal)
    return _without_control_characters(feed, slot, column)


def _without_control_characters(feed: Feed, slot: Slot, column: TextColumn) -> TextColumn:
    """Return the column without the texts that no transfer can hold, which are reported."""
    unfit = {cell for cell in column.values if not cell.isprintable() and NOT_IN_XML.search(cell)}
    if not unfit:
        return column
    rows = rows_with(column, unfit)
    cause = Text("{value} has a control character: remove it.", value=quote(column[rows[0]] or ""))
    feed.remark(rules.UNPLACED, slot.name, rows, cause=cause)
    return column.rewrite(lambda cell: None if cell in unfit else cell)


def numbers(feed: Feed, slot: Slot) -> TextColumn:
    """Return a slot's numbers with a decimal point and without grouping, unrounded."""
    assert isinstance(slot.declared, NumericType)
    declared = slot.declared
    column = cells_of(feed, slot.name)
    unit = (declared.unit.short_name or declared.unit.name) if declared.unit else ""
    unit_sign = "%" if is_percentage(declared) else unit
    table = feed.table.cells if feed.table and slot.name in feed.columns else None
    stored = table.numbers.get(feed.columns[slot.name], frozenset()) if table else frozenset()
    doubtful: dict[str, tuple[str, ...]] = {}
    grouped: dict[str, str] = {}

    def read(cell: str) -> str | None:
        if cell in stored or cell.isdigit():
            return cell
        if cell in NO_VALUE:
            return None
        readings = number_readings(cell.removesuffix(unit_sign).rstrip())
        if len(readings) < 2:
            return readings[0] if readings else cell
        fraction, whole = readings
        mark = table.decimal_mark if table else "."
        may_be_count = declared.min is not None and declared.decimals <= 0 and _admits(declared, whole)
        if mark and mark in cell and not may_be_count:
            return fraction
        if mark and mark not in cell and may_be_count:
            grouped[cell] = whole
            return whole
        doubtful[cell] = readings
        return cell

    result = column.rewrite(read)
    if doubtful:
        rows = rows_with(column, doubtful)
        first = column[rows[0]] or ""
        fraction, whole = doubtful[first]
        # With a fourth decimal, it can no longer be taken for thousands.
        feed.remark(rules.AMBIGUOUS, slot.name, rows, value=quote(first), first=f"{fraction}0", second=whole)
    if grouped:
        rows = rows_with(column, grouped)
        first = column[rows[0]] or ""
        reading = Text("{value} was read as the whole number {number}.", value=quote(first), number=grouped[first])
        feed.remark(rules.ASSUMED, slot.name, rows, reading=reading)
    _compare_units(feed, slot.name, unit)
    return result


def is_percentage(declared: Type | None) -> bool:
    return isinstance(declared, NumericType) and declared.unit is not None and declared.unit.name == "Percent"


def coordinates(feed: Feed, slot: Slot) -> Floats:
    """Return one axis; NaN where it is empty, or is reported as no number."""
    column = numbers(feed, slot)
    wrong = [cell for cell in column.values if not NUMBER.fullmatch(cell)]
    if wrong:
        rows = rows_with(column, wrong)
        cause = Text("{value} is not a number.", value=quote(column[rows[0]] or ""))
        feed.remark(rules.UNPLACED, slot.name, rows, cause=cause)
    return column.numbers()


def _admits(declared: NumericType, number: str) -> bool:
    return declared.min is None or declared.max is None or declared.min <= Decimal(number) <= declared.max


def _compare_units(feed: Feed, name: str, unit: str) -> None:
    stated = _UNIT_IN_TITLE.search(feed.title(name) or "")
    if stated and unit and key(stated[1]) != key(unit):
        reading = Text(
            "The header says {stated}, but the numbers were taken as {unit}, unchanged.", stated=stated[1], unit=unit
        )
        feed.remark(rules.ASSUMED, name, None, reading=reading)


def _with_model_decimals(feed: Feed, slot: Slot, column: TextColumn, declared: NumericType) -> TextColumn:
    # NUMERIC has no precision, and that of a range such as 0.1e-5 .. 0.9e9 is not a number of decimals.
    if declared.min is None or declared.decimals < 0:
        return column
    rounded: dict[str, str] = {}
    is_ambiguous = np.zeros(len(column), bool)
    for remark in feed.remarks:
        if remark.slot == slot.name and remark.finding.rule == rules.AMBIGUOUS.id:
            is_ambiguous[remark.rows] = True

    def spell(cell: str) -> str:
        if len(cell) > _LONGEST_NUMBER or not NUMBER.fullmatch(cell):
            return cell
        exact = Decimal(cell)
        if abs(exact.adjusted()) > _LONGEST_NUMBER:
            return cell
        fitted = round_to(exact, declared.decimals)
        if fitted != exact:
            rounded[cell] = f"{fitted:f}"
        return f"{fitted:f}"

    result = column.rewrite(spell)
    rows = rows_with(column, rounded)
    # A number with two readings is an error already, and nobody knows which one to round.
    rows = rows[~is_ambiguous[rows]]
    if len(rows):
        first = column[rows[0]] or ""
        change = Plural(
            "{count} number was rounded to the model's decimals: {old} to {new}.",
            "{count} numbers were rounded to the model's decimals, such as {old} to {new}.",
            count=len(rows),
            old=first,
            new=rounded[first],
        )
        feed.remark(rules.CHANGED, slot.name, rows[:1], change=change)
    return result


def _truth(cell: str) -> str | None:
    if cell in NO_VALUE:
        return None
    answer = _INITIALS.get(cell.lower(), yes_or_no(cell))
    return cell if answer is None else str(answer).lower()


def _elements(feed: Feed, slot: Slot, column: TextColumn, declared: EnumType) -> TextColumn:
    """Return the elements that the cells name: in any case, by their last part, or by the name that the model shows."""
    by_spelling: dict[str, set[str]] = {}
    for element in declared.values:
        shown = [text for name, text in declared.value_meta.get(element, {}).items() if "dispName" in name]
        last_part = element.rpartition(".")[2]
        # People write "in Kraft" for inKraft.
        as_words = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", last_part)
        for spelling in (element, last_part, as_words, *shown):
            by_spelling.setdefault(_element_key(spelling), set()).add(element)
    known = set(declared.values)
    unknown = []

    def read(cell: str) -> str:
        fitting = {cell} if cell in known else by_spelling.get(_element_key(cell), set())
        if len(fitting) == 1:
            return next(iter(fitting))
        unknown.append(cell)
        return cell

    result = column.rewrite(read)
    report_unknown_codes(feed, slot, column, unknown, declared.values)
    return result


def _element_key(name: str) -> str:
    """Return a name as models spell it, which have no umlauts and no blanks. Signs such as < and + stay."""
    for umlaut, spelled_out in (("ä", "ae"), ("ö", "oe"), ("ü", "ue")):
        name = name.lower().replace(umlaut, spelled_out)
    return re.sub(r"(?<=.)[\s_.-]+(?=.)", "_", fold(name))


def report_unknown_codes(feed: Feed, slot: Slot, column: TextColumn, cells: list[str], allowed: Iterable[str]) -> None:
    """Note an error for each of these cells, which name none of the `allowed` codes."""
    shown = listing(map(quote, allowed))
    hint = Text("If it means one, say which in the mapping, under [table.codes.{name}].", name=slot.name)
    groups = [[cell] for cell in cells[:_MOST_UNKNOWN_CODES]]
    for group in filter(None, [*groups, cells[_MOST_UNKNOWN_CODES:]]):
        rows = rows_with(column, group)
        cell = column[rows[0]] or ""
        feed.remark(rules.CODE, slot.name, rows, value=quote(cell), allowed=shown, hint=hint, spelling=cell)
