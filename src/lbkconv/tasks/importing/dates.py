"""Dates and times as Swiss and French users type them, and as spreadsheets and databases store them."""

from __future__ import annotations

import re

import numpy as np

from lbkconv.formats.tabular.text_table import NO_VALUE, fold
from lbkconv.interlis.checks.formatted import guess_date
from lbkconv.interlis.dataset.text_column import TextColumn
from lbkconv.tasks.importing import rules
from lbkconv.tasks.importing.feeds import Feed
from lbkconv.text import Text, quote

_TIME = r"([0-9]{1,2})[:h]([0-9]{2})(?::([0-9]{2})(?:[.,]([0-9]{1,3})0*)?)?"
_ONLY_TIME = re.compile(_TIME)
_DATE_AND_TIME = re.compile(rf"(.{{6,30}}?)[T ]+({_TIME})Z?")
# Americans put the month first, with slashes or hyphens; nobody does with points.
_MAPINFO_TIME = re.compile(r"(?:([0-9]{4})([0-9]{2})([0-9]{2}))?([0-9]{2})([0-9]{2})([0-9]{2})([0-9]{3})")
_EITHER_ORDER = re.compile(r"([0-9]{1,2})([/-])([0-9]{1,2})\2([0-9]{4})")
_WITH_MONTH_NAME = re.compile(r"([0-9]{1,2})(?:\.|er)?[ -]*([a-z]{3,9})\.?[ -]+([0-9]{4})")
_MONTHS = (
    "januar janvier january gennaio",
    "februar fevrier february febbraio",
    "marz maerz mrz mars march marzo",
    "april avril aprile",
    "mai may maggio",
    "juni juin june giugno",
    "juli juillet july luglio",
    "august aout agosto",
    "september septembre settembre",
    "oktober octobre october ottobre",
    "november novembre",
    "dezember decembre december dicembre",
)


def temporal_values(feed: Feed, name: str, column: TextColumn, temporal: str) -> TextColumn:
    """Return a column of dates, times or both, as `temporal` says, in the spelling of a transfer."""
    column = column.rewrite(lambda cell: None if cell in NO_VALUE else cell)
    if feed.table and feed.table.stored.format in ("tab", "mif"):
        column = column.rewrite(_from_mapinfo)
    if temporal == "time":
        return column.rewrite(lambda cell: _time(cell) or cell)
    _judge_order(feed, name, column)

    days_only: set[str] = set()

    def read(cell: str) -> str:
        day, time = _split(cell)
        spelled = _date(day)
        if spelled and temporal == "datetime" and time and not cell.endswith("Z"):
            return f"{spelled}T{time}"
        if spelled and temporal == "datetime" and not time:
            days_only.add(cell)
            return f"{spelled}T00:00:00.000"
        # A date that is stored with a time has midnight there. Any other time is a value, and is not dropped.
        return spelled if spelled and time in (None, "00:00:00.000") and temporal == "date" else cell

    result = column.rewrite(read)
    if days_only:
        rows = np.flatnonzero(column.map(days_only.__contains__, False, bool))
        change = Text("{value} has no time, so midnight was taken.", value=quote(column[rows[0]] or ""))
        feed.remark(rules.CHANGED, name, rows, change=change)
    return result


def _from_mapinfo(cell: str) -> str:
    """Return a time, or a date with one, with the separators that MapInfo leaves out.

    >>> _from_mapinfo("20210304073000250"), _from_mapinfo("073000000")
    ('2021-03-04T07:30:00.250', '07:30:00.000')
    """
    found = _MAPINFO_TIME.fullmatch(cell)
    if not found:
        return cell
    year, month, day, hour, minute, second, fraction = found.groups()
    time = f"{hour}:{minute}:{second}.{fraction}"
    return f"{year}-{month}-{day}T{time}" if year else time


def _split(cell: str) -> tuple[str, str | None]:
    both = _DATE_AND_TIME.fullmatch(cell)
    return (both[1], _time(both[2])) if both else (cell, None)


def _time(cell: str) -> str | None:
    found = _ONLY_TIME.fullmatch(cell)
    if not found:
        return None
    hour, minute, second, fraction = found.groups("")
    return f"{hour:0>2}:{minute}:{second:0>2}.{fraction:0<3}"


def _date(cell: str) -> str | None:
    """Return a date as YYYY-MM-DD. The day comes before the month, and the year has all its digits.

    >>> [_date(cell) for cell in ("4.3.2021", "04/03/2021", "1er août 2021", "4.3.21")]
    ['2021-03-04', '2021-03-04', '2021-08-01', None]
    """
    either = _EITHER_ORDER.fullmatch(cell)
    if either:
        cell = f"{either[1]}.{either[3]}.{either[4]}"
    named = _WITH_MONTH_NAME.fullmatch(fold(cell))
    if named:
        months = [number for number, names in enumerate(_MONTHS, 1) if f" {named[2]}" in f" {names}"]
        if len(months) == 1:
            cell = f"{named[1]}.{months[0]}.{named[3]}"
    return guess_date(cell).fixed


def _judge_order(feed: Feed, name: str, column: TextColumn) -> None:
    """Report the dates such as 04/03/2021, unless the column's others show that the day comes first."""
    has_day_first = False
    has_month_first = False
    doubtful = {}
    for cell in column.values:
        found = _EITHER_ORDER.fullmatch(_split(cell)[0])
        if not found:
            continue
        first, second = int(found[1]), int(found[3])
        has_day_first |= first > 12
        has_month_first |= second > 12
        if first != second and max(first, second) <= 12:
            doubtful[cell] = (f"{found[4]}-{second:02}-{first:02}", f"{found[4]}-{first:02}-{second:02}")
    if not doubtful or (has_day_first and not has_month_first):
        return
    rows = np.flatnonzero(column.map(doubtful.__contains__, False, bool))
    cell = column[rows[0]] or ""
    day_first, month_first = doubtful[cell]
    if has_month_first:
        feed.remark(rules.AMBIGUOUS, name, rows, value=quote(cell), first=day_first, second=month_first)
    else:
        reading = Text("{value} was read with the day first, as {date}.", value=quote(cell), date=day_first)
        feed.remark(rules.ASSUMED, name, rows, reading=reading)
