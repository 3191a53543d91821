"""The one writer of CSV. A spreadsheet shows its cells as they are, and runs none as a formula."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterable, Mapping
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, TextIO

from lbkconv.interlis.model.numbers import NUMBER

if TYPE_CHECKING:
    from lbkconv.interlis.dataset.text_column import TextColumn

CsvRow = Iterable[str | int | float | None]
"""None is an empty cell."""


def inert(cell: str) -> str:
    """Return the text with an apostrophe before it if a spreadsheet would run it. Our table reader takes that off.

    >>> inert("=1+1"), inert("-5.0")
    ("'=1+1", '-5.0')
    """
    starts_as_formula = cell.startswith(("\t", "\r")) or cell.lstrip().startswith(("=", "+", "-", "@"))
    if not starts_as_formula or cell == "-" or NUMBER.fullmatch(cell):
        return cell
    return f"'{cell}"


def csv_lines(rows: Iterable[CsvRow], *, separator: str = ",", line_end: str = "\r\n") -> str:
    """Return rows as CSV. The pieces of a long table can be made one by one, and joined."""
    stream = io.StringIO()
    _write(stream, map(_inert_row, rows), separator, line_end)
    return stream.getvalue()


def csv_text(header: Iterable[str], rows: Iterable[CsvRow]) -> str:
    """Return a whole table as CSV, with commas and plain line feeds."""
    return csv_lines(chain([header], rows), line_end="\n")


def write_csv(path: Path, columns: Mapping[str, TextColumn]) -> None:
    """Write columns, by their titles, into a file that Excel opens with the right accents."""
    # A column holds each distinct value once, so this is much quicker than a look at each cell.
    cells = [column.rewrite(inert).to_list() for column in columns.values()]
    rows = chain([_inert_row(columns)], zip(*cells, strict=True))
    # Without the byte order mark, Excel takes the text for another code page.
    with open(path, "w", encoding="utf-8-sig", errors="backslashreplace", newline="") as stream:
        _write(stream, rows, ",", "\r\n")


def _inert_row(row: CsvRow) -> CsvRow:
    return [inert(cell) if isinstance(cell, str) else cell for cell in row]


def _write(stream: TextIO, rows: Iterable[CsvRow], separator: str, line_end: str) -> None:
    csv.writer(stream, delimiter=separator, lineterminator=line_end).writerows(rows)
