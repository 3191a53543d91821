"""Tables as people save them: CSV in any dialect, and worksheets, with a header that has to be found."""

from __future__ import annotations

import csv
import io
import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import islice
from pathlib import Path

import numpy as np

from lbkconv import files
from lbkconv.errors import LbkconvError
from lbkconv.formats import file_kinds
from lbkconv.formats.spreadsheet.workbook import worksheets
from lbkconv.formats.tabular.text_table import (
    MOST_BYTES,
    Features,
    StoredTable,
    TextTable,
    known_titles,
    stored_numbers,
)
from lbkconv.interlis.dataset.geometry import Kind
from lbkconv.interlis.dataset.text_column import TextColumn
from lbkconv.text import Text, quote

_ROWS_ABOVE_HEADER = 50
_MOST_COLUMNS = 2000
_DELIMITERS = ",;\t|"
_GEOMETRY_TITLE = re.compile(r"wkt|(?:the_|wkt_)?geom(?:etry|[eé]trie)?(?:_wkt)?|géométrie|geo[_ ]?shape", re.I)

Row = tuple[int, list[str]]
"""A line number and the cells there."""


def no_table(path: Path, kind: Text) -> LbkconvError:
    return LbkconvError(
        Text(
            "{path} is {kind}, but a table is expected: CSV, a workbook (.xlsx, .xls, .ods), a shapefile, "
            "a MapInfo table, GeoJSON or a GeoPackage.",
            path=path,
            kind=kind,
        )
    )


def csv_table(path: Path, keys: set[str]) -> StoredTable:
    data = files.read_bytes(path, MOST_BYTES)
    if kind := file_kinds.describe(data):
        raise no_table(path, kind)
    text = files.decode(data).rstrip("\0\x1a")
    if "\0" in text:
        raise no_table(path, Text("a binary file"))
    # A cell may hold a whole polygon.
    csv.field_size_limit(max(csv.field_size_limit(), MOST_BYTES))
    tops = {
        delimiter: list(islice(_csv_rows(path, text[:1_000_000], delimiter, strict=False), _ROWS_ABOVE_HEADER))
        for delimiter in _DELIMITERS
    }
    delimiter = max(tops, key=lambda each: _fit(tops[each], keys))

    def read(geometry: bool, kind: Kind | None) -> Features:
        rows = list(_csv_rows(path, text, delimiter, strict=True))
        start = _header_row(rows, keys)
        if rows and len(rows[-1][1]) < len(rows[start][1]) and not text.endswith(("\n", "\r")):
            raise LbkconvError(
                Text("{path} ends in the middle of line {line}: save or copy it again.", path=path, line=rows[-1][0])
            )
        text_table = _grid(path, rows[start:], hint={",": ".", ";": ","}.get(delimiter))
        return _with_geometry(text_table, kind) if geometry else Features(text_table)

    top = tops[delimiter]
    return StoredTable("csv", None, top[_header_row(top, keys)][1] if top else [], read)


def worksheet_tables(path: Path, keys: set[str]) -> list[StoredTable]:
    def read(rows: list[Row], geometry: bool, kind: Kind | None) -> Features:
        text_table = _grid(path, rows, typed=True)
        return _with_geometry(text_table, kind) if geometry else Features(text_table)

    tables = []
    for name, rows in worksheets(path).items():
        if rows:
            rows = rows[_header_row(rows, keys) :]
            tables.append(StoredTable("workbook", name, rows[0][1], partial(read, rows)))
    return tables


def _with_geometry(text_table: TextTable, kind: Kind | None) -> Features:
    """A column such as WKT or the_geom is the geometry."""
    at = next((at for at, title in enumerate(text_table.header) if _GEOMETRY_TITLE.fullmatch(title)), None)
    if at is None:
        return Features(text_table)
    from lbkconv.formats.tabular.wkt import with_written_geometry

    return with_written_geometry(text_table, at, kind)


def _csv_rows(path: Path, text: str, delimiter: str, *, strict: bool) -> Iterator[Row]:
    # A sentinel row shows whether the text ends inside quotes. The csv module's own strictness would also refuse
    # blanks after a closing quote.
    reader = csv.reader(io.StringIO(text + "\n\x1a", newline=""), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            if cells == ["\x1a"]:
                return
            if cells and cells[-1].endswith("\n\x1a"):
                break
            if any(cells := [cell.strip() for cell in cells]):
                yield line, cells
            line = reader.line_num + 1
    except csv.Error:
        pass
    if strict:
        raise LbkconvError(
            Text("{path}, line {line}: a quotation mark is not closed, or a cell is too long.", path=path, line=line)
        )


def _fit(rows: list[Row], keys: set[str]) -> tuple[int, int]:
    """How well a delimiter has split the first rows: the known names in their header, and else its cells."""
    header = rows[_header_row(rows, keys)][1] if rows else []
    return known_titles(header[:_MOST_COLUMNS], keys), len(header)


def _header_row(rows: Iterable[Row], keys: set[str]) -> int:
    """The first of the rows with the most known names."""
    scores = [known_titles(cells[:_MOST_COLUMNS], keys) for _, cells in islice(rows, _ROWS_ABOVE_HEADER)]
    return scores.index(max(scores)) if scores else 0


def _grid(path: Path, rows: Sequence[Row], *, hint: str | None = None, typed: bool = False) -> TextTable:
    if not rows:
        raise LbkconvError(Text("{path} is empty: a table needs a header and rows.", path=path))
    header = rows[0][1]
    body = [row for row in rows[1:] if row[1] != header]
    width = max(at for at, title in enumerate(header, 1) if title)
    if width > _MOST_COLUMNS:
        raise LbkconvError(Text("{path} has more than {most} columns.", path=path, most=_MOST_COLUMNS))
    for line, cells in body:
        if len(cells) > width and any(cells[width:]):
            raise LbkconvError(
                Text(
                    "{path}, line {line}: {value} lies beyond the last column; put quotes around a cell that holds "
                    "the separator, or give the column a header.",
                    path=path,
                    line=line,
                    value=quote(next(filter(None, cells[width:]))),
                )
            )
    written = [[cells[at] if at < len(cells) else "" for _, cells in body] for at in range(width)]
    columns = [TextColumn.of(list(map(str, cells)) if typed else cells) for cells in written]
    kept = [at for at in range(width) if header[at] or columns[at].values]
    lines = np.array([line for line, _ in body], np.int64)
    tidied = [columns[at].rewrite(_tidy) for at in kept]
    numbers = {at: stored_numbers(written[column]) for at, column in enumerate(kept)} if typed else {}
    return TextTable(str(path), [str(header[at]) for at in kept], tidied, lines, hint, typed, numbers)


def _tidy(cell: str) -> str:
    """Compose accents, and take off what only tells a spreadsheet that a cell is text."""
    if cell.startswith(("'=", "'+", "'-", "'@")):
        cell = cell[1:]
    elif cell.startswith('="') and cell.endswith('"') and cell.count('"') == 2:
        cell = cell[2:-1]
    return cell if cell.isascii() else unicodedata.normalize("NFC", cell).strip("\u200b\ufeff ")
