"""Checks a delivery of input tables, and says what that leaves open."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from pathlib import Path

from lbkconv.errors import LbkconvError
from lbkconv.findings import Report
from lbkconv.formats.tabular.text_table import TextTable
from lbkconv.standards.stock import recognises as holds_sheets
from lbkconv.standards.stock.fleet import Stock
from lbkconv.tasks.emission import columns
from lbkconv.tasks.emission.inputs import kinds, values
from lbkconv.tasks.emission.inputs.joins import SIDE_TABLES, check_joins, holds_own_speeds
from lbkconv.tasks.emission.inputs.kinds import Kind
from lbkconv.tasks.emission.inputs.reading import InputTables, read_tables
from lbkconv.tasks.emission.rolling_stock import load_stock
from lbkconv.tasks.emission.traffic import doubtful_unit
from lbkconv.text import Plural, Text, printable


def check_tables(paths: Sequence[Path], others: Sequence[Path]) -> Report:
    """Check the tables in these files together. Sheets among the `others` add to the trains that are known."""
    stock, _ = load_stock(path for path in others if holds_sheets(path))
    inputs = read_tables(paths)
    if not inputs.files and not inputs.unusable:
        # With nothing read, "valid" would mislead.
        raise LbkconvError(inputs.findings[0].text)
    gaps = [Text("the column types and the geometry of railway input tables")]
    for kind, tables in inputs.tables.items():
        usable = []
        for table in tables:
            with inputs.reporting_failure(table.path, kind):
                findings, other_columns = _judge(kind, table, stock)
                inputs.findings += findings
                gaps += _other_columns(table, other_columns)
                usable.append(table)
        inputs.tables[kind] = usable
    between_tables = list(check_joins(inputs))
    findings = [*inputs.findings, *between_tables]
    findings.sort(key=lambda finding: (finding.file or "", finding.line or 0))
    return Report(
        tuple(findings),
        files=tuple(inputs.files),
        checked=(Text("railway input tables: keys, speeds, codes and trains"),),
        not_checked=(*gaps, *_open_questions(inputs)),
    )


def _judge(kind: Kind, table: TextTable, stock: Stock) -> values.JudgedTable:
    if kind == kinds.SECTIONS:
        return values.judge_sections(table)
    if kind == kinds.TRAFFIC:
        return values.judge_traffic(table, stock)
    if kind == kinds.BARRIERS:
        return values.judge_barriers(table)
    return values.judge_side_table(table, SIDE_TABLES[kind])


def _other_columns(table: TextTable, titles: list[str]) -> Iterator[Text]:
    if titles:
        yield Plural(
            "the column {names} of {path}",
            "the columns {names} of {path}",
            count=len(titles),
            names=printable(", ".join(titles)),
            path=table.path,
        )


def _open_questions(inputs: InputTables) -> Iterator[Text]:
    """Yield what could not be checked for want of a table, or of a unit."""
    sections = inputs.tables[kinds.SECTIONS]
    needed = [kinds.SECTIONS]
    if sections:
        needed.append(kinds.TRAFFIC)
    if not all(map(holds_own_speeds, sections)):
        needed.append(kinds.SPEEDS)
    if any(table.find(*columns.LINE) is not None for table in sections):
        needed.append(kinds.LINES)
    missing = [kind.names[0] for kind in needed if not inputs.is_whole(kind)]
    if missing:
        yield Text("the keys against {tables} (not given, or not readable)", tables=", ".join(missing))
    if any(list(doubtful_unit(table)) for table in inputs.tables[kinds.TRAFFIC]):
        yield Text("whether trains are counted per hour or per period")
