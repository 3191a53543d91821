"""Tables as people save them: CSV in any dialect, workbooks, and the attributes of GIS files."""

from __future__ import annotations

import csv
import io
import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from pathlib import Path

import numpy as np

from lbkconv import files
from lbkconv.errors import LbkconvError
from lbkconv.findings import Place
from lbkconv.formats.workbook import WORKBOOKS, worksheets
from lbkconv.graph.arrays import Ints
from lbkconv.graph.text_column import TextColumn
from lbkconv.text import Text, listing, quote

LAYERS = (".dbf", ".shp", ".tab", ".mif", ".gpkg")
MOST_BYTES = 512 << 20
_ROWS_ABOVE_HEADER = 50
_MOST_COLUMNS = 2000
_DELIMITERS = ",;\t|"
_NO_VALUE = ("-", "–", "—")
_ANSWERS = dict.fromkeys(("1", "x", "y", "yes", "true", "oui", "vrai", "ja", "wahr", "si", "vero"), True)
_ANSWERS |= dict.fromkeys(("0", "n", "no", "false", "non", "faux", "nein", "falsch", "falso"), False)
_SIGNS = str.maketrans("−–’\xa0\u202f\u2009", "--'   ")
_PLAIN = re.compile(r"[+-]?(?:[0-9]+(?:[.,][0-9]*)?|[.,][0-9]+)(?:[eE][+-]?[0-9]{1,3})?")
_GROUPED = re.compile(r"[+-]?[1-9][0-9]{0,2}([ '.,])[0-9]{3}(?:\1[0-9]{3})*(?:(?!\1)[.,][0-9]+)?")

Row = tuple[int, list[str]]
"""A line number and the cells there."""


def fold(text: str) -> str:
    """Lower case without accents."""
    return "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c)).lower()


def key(text: str) -> str:
    """What is left of a name once case, accents, blanks and punctuation are set aside."""
    return "".join(filter(str.isalnum, fold(text)))


def yes_or_no(cell: str) -> bool | None:
    """A truth value as people and their spreadsheets write it in English, French, German or Italian."""
    return _ANSWERS.get(fold(cell))


def _keys(header: str) -> list[str]:
    """A header also answers to its name without a unit in brackets, or without the ",N,10,2" of a saved DBF."""
    header = header[:200]
    return [key(header), key(re.sub(r"[(\[].*|,[CNFDL],[0-9,]+$", "", header))]


@dataclass(frozen=True, eq=False)
class Grid:
    """Cells are trimmed text. A column is asked for by all the names that it may have, in any spelling."""

    path: str
    header: list[str]
    columns: list[TextColumn]
    lines: Ints
    """Each row's line, or record number."""
    decimal_hint: str | None = None
    """The decimal mark to expect where the cells themselves give no clue."""
    typed: bool = False
    """The file holds numbers as numbers, so a point in one is a decimal point."""

    def __len__(self) -> int:
        return len(self.lines)

    @cached_property
    def _header_keys(self) -> list[list[str]]:
        return [_keys(title) for title in self.header]

    def find(self, *names: str) -> int | None:
        """The column with the first of these names that the table has."""
        for name in map(key, names):
            found = [at for at, keys in enumerate(self._header_keys) if name in keys]
            if len(found) > 1:
                twice = listing(quote(self.header[at]) for at in found)
                raise LbkconvError(
                    Text("{path} has the same column twice ({names}): remove one.", path=self.path, names=twice)
                )
            if found:
                return found[0]
        return None

    def name(self, *names: str) -> str:
        """The column's header as the file spells it."""
        return names[0] if (at := self.find(*names)) is None else self.header[at]

    def require(self, *names: str) -> None:
        if self.find(*names) is None:
            raise LbkconvError(
                Text(
                    "{path} has no column {wanted}: add it, or rename one of {found}.",
                    path=self.path,
                    wanted=" / ".join(names),
                    found=listing(map(quote, self.header), 30),
                )
            )

    def text(self, *names: str) -> TextColumn:
        return TextColumn.undefined(len(self)) if (at := self.find(*names)) is None else self.columns[at]

    def numeric(self, *names: str) -> TextColumn:
        """The column with its numbers spelled as INTERLIS does. What is no number stays; a lone dash is no value."""
        name = self.name(*names)
        return self.text(*names).rewrite(lambda cell: self.number(cell, name))

    def number(self, written: str, name: str) -> str | None:
        """One number, which is a cell of the column or part of one."""
        if written in _NO_VALUE:
            return None
        cell = written.translate(_SIGNS)
        plain, grouped = _PLAIN.fullmatch(cell), _GROUPED.fullmatch(cell)
        if plain and grouped and grouped[1] != self._decimal_mark and not (self.typed and grouped[1] == "."):
            raise self._ambiguous(written, name)
        if plain:
            return cell.replace(",", ".")
        return cell.replace(grouped[1], "").replace(",", ".") if grouped else written

    @cached_property
    def _decimal_mark(self) -> str | None:
        """The mark of most numbers that can be read in only one way."""
        cells = (cell for column in self.columns for cell in column.values if "." in cell or "," in cell)
        clear = (cell for cell in cells if bool(_PLAIN.fullmatch(cell)) and not _GROUPED.fullmatch(cell))
        marks = Counter("." if "." in cell else "," for cell in clear)
        return (
            None if marks and marks["."] == marks[","] else max(marks, key=marks.__getitem__, default=self.decimal_hint)
        )

    def _ambiguous(self, written: str, name: str) -> LbkconvError:
        row = next(row for row, cell in enumerate(self.text(name).to_list()) if cell and written in cell)
        return LbkconvError(
            Text(
                "{path}, line {line}: {value} in {column} can be read in two ways: write {whole} or {fraction}.",
                path=self.path,
                line=int(self.lines[row]),
                value=quote(written),
                column=quote(name),
                whole=re.sub("[.,]", "", written),
                fraction=written + "0",
            )
        )

    def place(self, row: int | np.integer, attribute: str | None = None, tid: str | None = None) -> Place:
        return Place(self.path, int(self.lines[row]), tid, attribute=attribute)


def read_grid(path: Path, known: Collection[str]) -> Grid:
    """Read the table whose header has most of the `known` column names."""
    keys = {key(name) for name in known}
    suffix = path.suffix.lower()
    if suffix in WORKBOOKS:
        return _from_workbook(path, keys)
    if suffix in LAYERS:
        from lbkconv.formats.grid_layer import read_features

        return read_features(path, known).grid
    text = files.decode(files.read_bytes(path, MOST_BYTES))
    if "\0" in text.rstrip("\0"):
        raise LbkconvError(Text("{path} is no text table: save it as CSV, XLSX or ODS.", path=path))
    text = text.rstrip("\0\x1a")
    delimiter = max(_DELIMITERS, key=lambda d: _header(_csv_rows(path, text[:1_000_000], d, strict=False), keys)[0])
    rows = list(_csv_rows(path, text, delimiter, strict=True))
    start = _header(rows, keys)[1]
    if rows and len(rows[-1][1]) < len(rows[start][1]) and not text.endswith(("\n", "\r")):
        raise LbkconvError(
            Text("{path} ends in the middle of line {line}: save or copy it again.", path=path, line=rows[-1][0])
        )
    return _grid(path, rows[start:], hint={",": ".", ";": ","}.get(delimiter))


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


def _header(rows: Iterable[Row], keys: set[str]) -> tuple[int, int]:
    """How many known names the likeliest header has, and which row it is."""
    first = islice(rows, _ROWS_ABOVE_HEADER)
    scores = [sum(not keys.isdisjoint(_keys(cell)) for cell in cells[:_MOST_COLUMNS] if cell) for _, cells in first]
    return (max(scores), scores.index(max(scores))) if scores else (0, 0)


def _from_workbook(path: Path, keys: set[str]) -> Grid:
    found = [(*_header(rows, keys), name, rows) for name, rows in worksheets(path).items()]
    score, start, _, rows = max(found, key=lambda sheet: sheet[0], default=(0, 0, "", []))
    rivals = [quote(name) for other, _, name, _ in found if other == score]
    if score and len(rivals) > 1:
        raise LbkconvError(
            Text("{path} has such a table on several worksheets ({names}): keep one.", path=path, names=listing(rivals))
        )
    return _grid(path, rows[start:], typed=True)


def _grid(path: Path, rows: Sequence[Row], *, hint: str | None = None, typed: bool = False) -> Grid:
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
    columns = [TextColumn.of([cells[at] if at < len(cells) else "" for _, cells in body]) for at in range(width)]
    kept = [at for at in range(width) if header[at] or columns[at].values]
    lines = np.array([line for line, _ in body], np.int64)
    tidied = [columns[at].rewrite(_tidy) for at in kept]
    return Grid(str(path), [header[at] for at in kept], tidied, lines, hint, typed)


def _tidy(cell: str) -> str:
    """Compose accents, and take off what only tells a spreadsheet that a cell is text."""
    if cell.startswith(("'=", "'+", "'-", "'@")):
        cell = cell[1:]
    elif cell.startswith('="') and cell.endswith('"') and cell.count('"') == 2:
        cell = cell[2:-1]
    return cell if cell.isascii() else unicodedata.normalize("NFC", cell).strip("\u200b\ufeff ")
