"""Tables as people save them: CSV in any dialect, and worksheets, with a header that has to be found.

The caller knows which column names to expect (`keys`). The header is the row near the top that has most of them, and
the delimiter of a CSV file is the one that brings most of them to light.
"""

from __future__ import annotations

import csv
import io
import re
import unicodedata
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import numpy as np

from lbkconv import files
from lbkconv.errors import LbkconvError
from lbkconv.formats import file_kinds
from lbkconv.formats.spreadsheet.merged import fill_down, with_joined_header
from lbkconv.formats.spreadsheet.workbook import worksheets
from lbkconv.formats.tabular.text_table import (
    MOST_BYTES,
    Features,
    StoredTable,
    TextTable,
    known_titles,
    number_readings,
    stored_numbers,
)
from lbkconv.interlis.dataset.geometry import Kind
from lbkconv.interlis.dataset.text_column import TextColumn
from lbkconv.text import Text, quote

_ROWS_ABOVE_HEADER = 50
_MOST_COLUMNS = 2000
_DELIMITERS = ",;\t|"
_CHARACTERS_TO_GUESS_FROM = 1_000_000
# A spreadsheet that separates cells by semicolons does so because its decimal mark is the comma.
_DECIMAL_MARKS = {",": ".", ";": ","}
# Old programs end a file with this character.
_END_MARK = "\x1a"
_GEOMETRY_TITLE = re.compile(r"wkt|(?:the_|wkt_)?geom(?:etry|[eé]trie)?(?:_wkt)?|géométrie|geo[_ ]?shape", re.I)


class _Row(NamedTuple):
    line: int
    cells: list[str]


def no_table(path: Path, kind: Text) -> LbkconvError:
    """Return the error for a file that is of this `kind`, and so no table."""
    return LbkconvError(
        Text(
            "{path} is {kind}, but a table is expected: CSV, a workbook (.xlsx, .xls, .ods), a shapefile, "
            "a MapInfo table, GeoJSON or a GeoPackage.",
            path=path,
            kind=kind,
        )
    )


def csv_table(path: Path, keys: set[str]) -> StoredTable:
    """Return the one table of a CSV file. Only its top is parsed until it is read."""
    text = _text_of(path)
    # A cell may hold a whole polygon.
    csv.field_size_limit(max(csv.field_size_limit(), MOST_BYTES))
    top_rows = {}
    for candidate in _DELIMITERS:
        rows = _csv_rows(path, text[:_CHARACTERS_TO_GUESS_FROM], candidate, strict=False)
        top_rows[candidate] = list(islice(rows, _ROWS_ABOVE_HEADER))
    delimiter = max(top_rows, key=lambda candidate: _fit(top_rows[candidate], keys))
    if delimiter == "," and _splits_only_numbers(top_rows[","]):
        delimiter = ";"
    header = _header(top_rows[delimiter], keys)
    return StoredTable("csv", None, header, partial(_read_csv, path, text, delimiter, keys))


def _splits_only_numbers(rows: list[_Row]) -> bool:
    """Whether these rows, which were split at commas, are one column with decimal commas."""
    split_rows = [row.cells for row in rows if len(row.cells) > 1]
    return bool(split_rows) and all(len(cells) == 2 and number_readings(",".join(cells)) for cells in split_rows)


def _text_of(path: Path) -> str:
    data = files.read_bytes(path, MOST_BYTES)
    other_kind = file_kinds.describe(data)
    if other_kind:
        raise no_table(path, other_kind)
    text = files.decode(data).rstrip("\0" + _END_MARK)
    if "\0" in text:
        raise no_table(path, Text("a binary file"))
    return text


def _read_csv(path: Path, text: str, delimiter: str, keys: set[str], geometry: bool, kind: Kind | None) -> Features:
    rows = _from_header_on(list(_csv_rows(path, text, delimiter, strict=True)), keys)
    last_row_is_short = bool(rows) and len(rows[-1].cells) < len(rows[0].cells)
    if last_row_is_short and not text.endswith(("\n", "\r")):
        raise LbkconvError(
            Text("{path} ends in the middle of line {line}: save or copy it again.", path=path, line=rows[-1].line)
        )
    text_table = _as_text_table(path, rows, decimal_hint=_DECIMAL_MARKS.get(delimiter))
    return _with_geometry(text_table, kind) if geometry else Features(text_table)


def worksheet_tables(path: Path, keys: set[str]) -> list[StoredTable]:
    """Return a table for each worksheet that is not empty."""
    tables = []
    for name, sheet in worksheets(path).items():
        if not sheet.rows:
            continue
        filled_lines = fill_down(sheet.rows, sheet.merged)
        start = _header_start([_Row(*row) for row in sheet.rows[:_ROWS_ABOVE_HEADER]], keys)
        rows = [_Row(*row) for row in with_joined_header(sheet.rows, start, sheet.merged)]
        merged_lines = tuple(line for line in filled_lines if line > rows[0].line)
        tables.append(StoredTable("workbook", name, rows[0].cells, partial(_read_worksheet, path, rows, merged_lines)))
    return tables


def _read_worksheet(
    path: Path, rows: list[_Row], merged_lines: tuple[int, ...], geometry: bool, kind: Kind | None
) -> Features:
    text_table = replace(_as_text_table(path, rows, typed=True), merged_lines=merged_lines)
    return _with_geometry(text_table, kind) if geometry else Features(text_table)


def _with_geometry(text_table: TextTable, kind: Kind | None) -> Features:
    """Return the table with its first column of a name such as WKT or the_geom as its geometry."""
    for at, title in enumerate(text_table.header):
        if _GEOMETRY_TITLE.fullmatch(title):
            from lbkconv.formats.tabular.wkt import with_written_geometry

            return with_written_geometry(text_table, at, kind)
    return Features(text_table)


def _csv_rows(path: Path, text: str, delimiter: str, *, strict: bool) -> Iterator[_Row]:
    """Yield the rows that are not empty. At a broken one, raise LbkconvError if `strict`, and else just stop."""
    # An added last row shows whether the text ends inside quotes, as it then becomes part of a cell. The csv module's
    # own strictness would also refuse blanks after a closing quote.
    added = "\n" + _END_MARK
    reader = csv.reader(io.StringIO(text + added, newline=""), delimiter=delimiter, skipinitialspace=True)
    line = 1
    with suppress(csv.Error):
        for cells in reader:
            if cells == [_END_MARK]:
                return
            if cells and cells[-1].endswith(added):
                break
            trimmed = [cell.strip() for cell in cells]
            if any(trimmed):
                yield _Row(line, trimmed)
            line = reader.line_num + 1
    if strict:
        raise LbkconvError(
            Text("{path}, line {line}: a quotation mark is not closed, or a cell is too long.", path=path, line=line)
        )


def _fit(rows: list[_Row], keys: set[str]) -> tuple[int, bool, int]:
    """Return how well a delimiter has split the first rows: the known names in their header, and else its cells."""
    header = _header(rows, keys)
    # Split at its decimal commas, a row such as "2,5;3,5" looks like a header below a title.
    is_split_number = bool(rows) and header != rows[0].cells and any(";" in cell or "\t" in cell for cell in header)
    return known_titles(header[:_MOST_COLUMNS], keys), not is_split_number, len(header)


def _header(rows: list[_Row], keys: set[str]) -> list[str]:
    return _from_header_on(rows, keys)[0].cells if rows else []


def _from_header_on(rows: list[_Row], keys: set[str]) -> list[_Row]:
    """Return the rows without those above the header."""
    return rows[_header_start(rows, keys) :] if rows else []


def _header_start(rows: list[_Row], keys: set[str]) -> int:
    """Return the place of the header, which is the first of the rows with the most known names."""
    scores = [known_titles(row.cells[:_MOST_COLUMNS], keys) for row in rows[:_ROWS_ABOVE_HEADER]]
    best = scores.index(max(scores))
    widths = [sum(map(bool, row.cells)) for row in rows[:_ROWS_ABOVE_HEADER]]
    if scores[best] == 0:
        # No name is known, but a title still has far fewer cells than the table below it.
        best = next(at for at, width in enumerate(widths) if 2 * width > max(widths))
    elif scores[best] == 1 and widths[best] > 2:
        # One known name may be a mere value, below a header that has none.
        best = next(at for at, width in enumerate(widths) if width >= widths[best])
    return best


def _as_text_table(path: Path, rows: list[_Row], *, decimal_hint: str | None = None, typed: bool = False) -> TextTable:
    """Return the table of these rows, the first of which is the header."""
    if not rows:
        raise LbkconvError(Text("{path} is empty: a table needs a header and rows.", path=path))
    header = rows[0].cells
    # Tables that were joined, or made for printing, repeat their header.
    body = [row for row in rows[1:] if row.cells != header]
    width = max(number for number, title in enumerate(header, 1) if title)
    _check_width(path, body, width)

    titles = []
    columns: list[TextColumn] = []
    numbers = {}
    for at in range(width):
        written = [cells[at] if at < len(cells) else "" for _, cells in body]
        # `str` takes off the mark of a Number.
        column = TextColumn.of(list(map(str, written)) if typed else written)
        if not header[at] and not column.values:
            continue
        if typed:
            numbers[len(columns)] = stored_numbers(written)
        titles.append(str(header[at]))
        columns.append(column.rewrite(_tidy))
    lines = np.array([row.line for row in body], np.int64)
    return TextTable(str(path), titles, columns, lines, decimal_hint, typed, numbers, header_line=rows[0].line)


def _check_width(path: Path, body: list[_Row], width: int) -> None:
    """Refuse too many columns, and any value to the right of the last title, which would be lost."""
    if width > _MOST_COLUMNS:
        raise LbkconvError(Text("{path} has more than {most} columns.", path=path, most=_MOST_COLUMNS))
    for line, cells in body:
        for cell in cells[width:]:
            if cell:
                raise LbkconvError(
                    Text(
                        "{path}, line {line}: {value} lies beyond the last column; put quotes around a cell that holds "
                        "the separator, or give the column a header.",
                        path=path,
                        line=line,
                        value=quote(cell),
                    )
                )


def _tidy(cell: str) -> str:
    """Compose accents, and take off what only tells a spreadsheet that a cell is text."""
    if cell.startswith(("'=", "'+", "'-", "'@")):
        cell = cell[1:]
    elif cell.startswith('="') and cell.endswith('"') and cell.count('"') == 2:
        cell = cell[2:-1]
    if cell.isascii():
        return cell
    # Text that was copied from a web page may have spaces without width around it.
    return unicodedata.normalize("NFC", cell).strip("\u200b\ufeff ")
