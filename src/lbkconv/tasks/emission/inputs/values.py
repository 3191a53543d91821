"""The checks of one input table by itself."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lbkconv.acoustics.cnossos import FASTEST_KMH
from lbkconv.findings import Finding
from lbkconv.formats.tabular.text_table import TextTable
from lbkconv.interlis.dataset.arrays import Bools, Floats
from lbkconv.standards.stock.fleet import Stock
from lbkconv.tasks.emission import codes, columns, matching
from lbkconv.tasks.emission.columns import Names
from lbkconv.tasks.emission.inputs.rules import NOT_GIVEN, TOO_FAST
from lbkconv.tasks.emission.sections import TrackReader, read_sections
from lbkconv.tasks.emission.side_tables import LINES, SPEEDS, SideTable
from lbkconv.tasks.emission.traffic import TrafficTable, checked_numbers, duplicates, filled_rows, traffic_in
from lbkconv.tasks.emission.unused import unused_columns
from lbkconv.text import quote

_PROTECTION = ("PROTECTSUP",)
_BARRIER_ID = ("IDPROTACOU",)
# Columns that noise maps need and `emission` does not, each with the most that it can hold.
_SIZES = {("NB_VOIES", "NTRACK"): 100, ("LARGEMPRIS",): 1000}


class JudgedTable(NamedTuple):
    findings: list[Finding]
    other_columns: list[str]
    """The headers of the columns that were not looked at."""


def judge_sections(table: TextTable) -> JudgedTable:
    sections = read_sections(table)
    reader = TrackReader(table)
    reader.coded(_PROTECTION, codes.PROTECTIONS)
    findings = [*sections.findings, *reader.findings]
    for names, most in _SIZES.items():
        checked_numbers(table, names, most, findings)
        findings += not_given(table, names, is_blank(table, names), named_by=columns.SECTION)
    judged = {table.name(*names) for names in (_PROTECTION, *_SIZES)}
    return JudgedTable(findings, [title for title in sections.unused if title not in judged])


def judge_traffic(table: TextTable, stock: Stock) -> JudgedTable:
    traffic = traffic_in(table)
    findings = list(traffic.findings)
    trains = matching.resolve_trains(traffic, stock, findings, remarks=[])
    findings += matching.hauled_coaches(traffic, matching.without_their_coaches(traffic, trains))
    findings += _too_fast(traffic, matching.sheet_speeds(traffic, trains))
    return JudgedTable(findings, traffic.unused.titles)


def judge_side_table(table: TextTable, side: SideTable) -> JudgedTable:
    table.require(*side.join)
    table.require(*side.added)
    reader = TrackReader(table)
    filled_rows(table, side.join, reader.findings)
    if side == SPEEDS:
        reader.positive(side.added, FASTEST_KMH)
    elif side == LINES:
        reader.coded(side.added, codes.LINE_TYPES)
        reader.findings += not_given(table, side.added, ~reader.identified(side.added), named_by=side.join)
    else:
        filled_rows(table, side.added, reader.findings)
    return JudgedTable(reader.findings, _others(table, side.join, side.added))


def judge_barriers(table: TextTable) -> JudgedTable:
    """Only the key is judged: what the codes of barriers mean is not known."""
    table.require(*_BARRIER_ID)
    findings = list(duplicates(table, _BARRIER_ID))
    filled_rows(table, _BARRIER_ID, findings)
    return JudgedTable(findings, _others(table, _BARRIER_ID))


def is_blank(table: TextTable, names: Names) -> Bools:
    """The rows in which a column of numbers is empty or 0."""
    column = table.numeric(*names)
    blank: Bools = ~column.defined | (column.numbers() == 0)
    return blank


def not_given(table: TextTable, names: Names, rows: Bools, named_by: Names) -> list[Finding]:
    """Warn of each of the rows, if the table has the column."""
    if table.find(*names) is None:
        return []
    name = table.name(*names)
    ids = table.text(*named_by)
    return NOT_GIVEN.at_each((table.place(row, name, ids[row]) for row in np.flatnonzero(rows)), name=name)


def _others(table: TextTable, *judged: Names) -> list[str]:
    return unused_columns(table, {table.find(*names) for names in judged}, decisive=()).titles


def _too_fast(traffic: TrafficTable, of_sheet: Floats) -> Iterator[Finding]:
    """Warn once for each train and speed."""
    rows_by_case: dict[tuple[str, float], list[int]] = {}
    for row in np.flatnonzero(traffic.speed_kmh > of_sheet).tolist():
        rows_by_case.setdefault((traffic.train[row] or "", traffic.speed_kmh[row]), []).append(row)
    table = traffic.text_table
    for (train, speed), rows in rows_by_case.items():
        yield TOO_FAST.at(
            table.place(rows[0], table.name(*columns.TRAIN_SPEED)),
            train=quote(train),
            speed=f"{speed:g}",
            most=f"{of_sheet[rows[0]]:g}",
            count=len(rows),
        )
