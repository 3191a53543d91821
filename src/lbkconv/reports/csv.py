"""One row for each finding, for a spreadsheet."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from lbkconv.findings import Finding, Report
from lbkconv.formats.spreadsheet.csv_text import inert
from lbkconv.reports.json import position_of
from lbkconv.reports.summary import with_messages
from lbkconv.text import printable

if TYPE_CHECKING:
    from lbkconv.interlis.dataset.dataset import Dataset

Cell = str | int | float | None
COLUMNS = ("rule", "severity", "message", "file", "line", "column", "tid", "class_name", "attribute", "east", "north")


def render(report: Report, dataset: Dataset | None, lang: str) -> Iterator[str]:
    # Excel splits at the list separator of its locale, which in German and French is the semicolon.
    separator = "," if lang == "en" else ";"
    yield lines([COLUMNS], separator)
    for batch in with_messages(report.findings, lang):
        yield lines((cells(*pair) for pair in batch), separator)


def cells(finding: Finding, message: str) -> tuple[Cell, ...]:
    """As in COLUMNS."""
    place = finding.file, finding.line, finding.column, finding.tid, finding.class_name, finding.attribute
    return finding.rule, finding.severity, message, *place, *(position_of(finding) or (None, None))


def lines(rows: Iterable[Iterable[Cell]], separator: str = ",") -> str:
    stream = io.StringIO()
    plain = ([_plain(cell) if isinstance(cell, str) else cell for cell in row] for row in rows)
    csv.writer(stream, delimiter=separator).writerows(plain)
    return stream.getvalue()


def _plain(cell: str) -> str:
    return inert(cell if cell.isprintable() else printable(cell))
