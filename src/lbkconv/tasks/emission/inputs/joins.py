"""The checks of the input tables against one another."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from lbkconv.findings import Finding
from lbkconv.formats.tabular.text_table import TextTable
from lbkconv.immission.repeats import told_once
from lbkconv.tasks.emission import columns, matching, side_tables
from lbkconv.tasks.emission.columns import Names
from lbkconv.tasks.emission.inputs import kinds
from lbkconv.tasks.emission.inputs.reading import InputTables
from lbkconv.tasks.emission.inputs.rules import CONFLICT, IN_TWO_TABLES, NO_LINE, NO_SPEED, REPEATED
from lbkconv.tasks.emission.inputs.values import is_blank, not_given
from lbkconv.tasks.emission.side_tables import SideRow, SideTable
from lbkconv.text import Text, quote

SIDE_TABLES = {
    kinds.SPEEDS: side_tables.SPEEDS,
    kinds.LINES: side_tables.LINES,
    kinds.TUNNELS: side_tables.TUNNELS,
    kinds.BRIDGES: side_tables.BRIDGES,
}


def check_joins(inputs: InputTables) -> Iterator[Finding]:
    """Yield the faults of the keys. A check that needs a missing or unusable table is left out."""
    # A section may well lie in several tunnels.
    for kind in (kinds.SPEEDS, kinds.LINES, kinds.BRIDGES):
        yield from _second_rows(SIDE_TABLES[kind], inputs.tables[kind])
    yield from _in_two_tables(inputs.tables[kinds.SECTIONS])
    yield from _without_speed(inputs)
    yield from _without_line(inputs)
    yield from _traffic_and_sections(inputs)
    if inputs.is_whole(kinds.SECTIONS):
        sections = set(_values(inputs.tables[kinds.SECTIONS], columns.SECTION))
        for kind in (kinds.SPEEDS, kinds.TUNNELS, kinds.BRIDGES):
            for table in inputs.tables[kind]:
                is_known = table.text(*columns.SECTION).map(sections.__contains__, True, bool)
                yield from matching.orphans(table, ~is_known)


def _values(tables: list[TextTable], names: Names) -> list[str]:
    """Return the distinct values of a column in all the tables."""
    return list(dict.fromkeys(value for table in tables for value in table.text(*names).values))


def _second_rows(side: SideTable, tables: list[TextTable]) -> Iterator[Finding]:
    """Report a section or line with two rows. The tables of two departments may say the same of it."""
    firsts: dict[str, SideRow] = {}
    firsts_in_table: dict[tuple[TextTable, str], SideRow] = {}
    for entry in side_tables.entries(side, tables):
        first = firsts.setdefault(entry.owner, entry)
        first_in_table = firsts_in_table.setdefault((entry.table, entry.owner), entry)
        if first is entry:
            continue
        name = entry.table.name(*side.added)
        place = entry.table.place(entry.row, name, entry.owner)
        owner = quote(entry.owner)
        if side != side_tables.BRIDGES and not side_tables.agree(first, entry):
            value = quote(entry.value)
            yield CONFLICT.at(place, owner=owner, name=name, value=value, first=quote(first.value), where=_where(first))
        elif first_in_table is not entry:
            yield REPEATED.at(place, owner=owner, table=side.name, where=_where(first_in_table))


def _where(entry: SideRow) -> str:
    return f"{entry.table.path}:{entry.table.lines[entry.row]}"


def _in_two_tables(tables: list[TextTable]) -> Iterator[Finding]:
    """Report the sections that an earlier table has too. Repeats within one table are found with its values."""
    earlier: dict[str, str] = {}
    for table in tables:
        name = table.name(*columns.SECTION)
        own: dict[str, str] = {}
        findings = []
        for row, section in enumerate(table.text(*columns.SECTION).to_list()):
            if section is None:
                continue
            if section in earlier:
                place = table.place(row, name, section)
                findings.append(IN_TWO_TABLES.at(place, section=quote(section), where=earlier[section]))
            else:
                own.setdefault(section, f"{table.path}:{table.lines[row]}")
        earlier |= own
        yield from told_once(findings, len(table))


def holds_own_speeds(sections: TextTable) -> bool:
    """Whether the sections are of a layout that has no table of speeds beside it."""
    return sections.find("IDTRONCON") is None or sections.find(*columns.RUNNING_SPEED) is not None


def _without_speed(inputs: InputTables) -> Iterator[Finding]:
    with_speed: set[str | None] = set()
    for speeds in inputs.tables[kinds.SPEEDS]:
        given = np.flatnonzero(~is_blank(speeds, columns.RUNNING_SPEED))
        with_speed.update(speeds.text(*columns.SECTION).take(given).to_list())

    for table in inputs.tables[kinds.SECTIONS]:
        ids = table.text(*columns.SECTION)
        no_line_speed = is_blank(table, columns.LINE_SPEED)
        no_running_speed = is_blank(table, columns.RUNNING_SPEED)
        lacking = np.zeros(len(table), bool)
        source = side_tables.SPEEDS.name
        if inputs.is_whole(kinds.SPEEDS):
            lacking = no_running_speed & ~ids.map(with_speed.__contains__, True, bool)
        elif holds_own_speeds(table) and kinds.SPEEDS not in inputs.unusable:
            lacking = no_running_speed & no_line_speed & ids.defined
            source = table.name("TRACKSPD", *columns.LINE_SPEED, *columns.RUNNING_SPEED)
        for row in np.flatnonzero(lacking):
            yield NO_SPEED.at(table.place(row, tid=ids[row]), section=quote(ids[row] or ""), table=source)
        yield from not_given(table, columns.LINE_SPEED, no_line_speed & ~lacking, named_by=columns.SECTION)


def _without_line(inputs: InputTables) -> Iterator[Finding]:
    knows_lines = inputs.is_whole(kinds.LINES)
    lines = set(_values(inputs.tables[kinds.LINES], columns.LINE))
    for table in inputs.tables[kinds.SECTIONS]:
        if table.find(*columns.LINE) is None:
            if knows_lines:
                with inputs.reporting_failure(table.path, kind=None):
                    table.require(*columns.LINE)
            continue
        name = table.name(*columns.LINE)
        pairs = zip(table.text(*columns.SECTION).to_list(), table.text(*columns.LINE).to_list(), strict=True)
        for row, (section, line) in enumerate(pairs):
            if line is None:
                cause = Text("{name} is empty", name=name)
            elif knows_lines and line not in lines:
                cause = Text("{table} has no {line}", table=side_tables.LINES.name, line=quote(line))
            else:
                continue
            yield NO_LINE.at(table.place(row, name, section), section=quote(section or ""), cause=cause)


def _traffic_and_sections(inputs: InputTables) -> Iterator[Finding]:
    ids = _values(inputs.tables[kinds.SECTIONS], columns.SECTION)
    served = set()
    for traffic in inputs.tables[kinds.TRAFFIC]:
        wanted = matching.section_codes(traffic.text(*columns.SECTION), ids)
        served |= {ids[code] for code in np.unique(wanted[wanted >= 0]).tolist()}
        if inputs.is_whole(kinds.SECTIONS):
            yield from matching.orphans(traffic, wanted < 0)
    if inputs.is_whole(kinds.TRAFFIC):
        for table in inputs.tables[kinds.SECTIONS]:
            is_served = table.text(*columns.SECTION).map(served.__contains__, True, bool)
            yield from matching.idle_sections(table, ~is_served)
