"""One row for each finding, for a spreadsheet."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from lbkconv.findings import Finding, Report
from lbkconv.formats.spreadsheet.csv_text import csv_lines
from lbkconv.reports.json import position_of
from lbkconv.reports.summary import with_messages
from lbkconv.text import printable

if TYPE_CHECKING:
    from lbkconv.interlis.dataset.dataset import Dataset

ReportCell = str | int | float | None
COLUMNS = ("rule", "severity", "message", "file", "line", "column", "tid", "class_name", "attribute", "east", "north")


def render(report: Report, dataset: Dataset | None, lang: str) -> Iterator[str]:
    """Yield the report as CSV, piece by piece."""
    # Excel splits at the list separator of its locale, which in German and French is the semicolon.
    separator = "," if lang == "en" else ";"
    yield lines([COLUMNS], separator)
    for batch in with_messages(report.findings, lang):
        rows = [cells(finding, message) for finding, message in batch]
        yield lines(rows, separator)


def cells(finding: Finding, message: str) -> tuple[ReportCell, ...]:
    """Return the row of a finding, in the order of COLUMNS."""
    east, north = position_of(finding) or (None, None)
    return (
        finding.rule,
        finding.severity,
        message,
        finding.file,
        finding.line,
        finding.column,
        finding.tid,
        finding.class_name,
        finding.attribute,
        east,
        north,
    )


def lines(rows: Iterable[Iterable[ReportCell]], separator: str = ",") -> str:
    """Return rows of a report as CSV, one line for each."""
    return csv_lines(map(printable_cells, rows), separator=separator)


def printable_cells(row: Iterable[ReportCell]) -> list[ReportCell]:
    """Return the row with the line breaks and control characters of its texts spelled out."""
    return [printable(cell) if isinstance(cell, str) and not cell.isprintable() else cell for cell in row]
