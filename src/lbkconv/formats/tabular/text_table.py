"""A table of any format as text cells, whose columns and numbers are understood as people write them.

A comma or a point may be the decimal mark, or group the thousands. Most numbers can be read in only one way, and those
of a table decide how a doubtful one such as 1,250 is taken. The module `reading` makes such tables from files.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from lbkconv.errors import LbkconvError
from lbkconv.findings import Place
from lbkconv.interlis.dataset.arrays import Ints
from lbkconv.interlis.dataset.text_column import TextColumn
from lbkconv.text import Text, listing, quote

if TYPE_CHECKING:
    from lbkconv.formats.gis.fields import Rejected
    from lbkconv.interlis.dataset.geometry import GeometryColumn, Kind

MOST_BYTES = 512 << 20
NO_VALUE = ("-", "–", "—")
_YES = ("1", "x", "y", "yes", "true", "oui", "vrai", "ja", "wahr", "si", "vero")
_NO = ("0", "n", "no", "false", "non", "faux", "nein", "falsch", "falso")
# Typographic minus signs, apostrophes and spaces become the plain ones.
_SIGNS = str.maketrans("−–’\xa0\u202f\u2009", "--'   ")
# A number with at most one mark: 1250, 12,5 or 1.25e3.
_PLAIN = re.compile(r"[+-]?(?:[0-9]+(?:[.,][0-9]*)?|[.,][0-9]+)(?:[eE][+-]?[0-9]{1,3})?")
# A number in groups of three digits, whose separator is captured: 1'250, 1.250.000 or 1 250,5.
_GROUPED = re.compile(r"[+-]?[1-9][0-9]{0,2}([ '.,])[0-9]{3}(?:\1[0-9]{3})*(?:(?!\1)[.,][0-9]+)?")


class Number(str):
    """A cell that its file stores as a number, not as a text. A point in it is a decimal point."""


def stored_numbers(cells: Sequence[str]) -> frozenset[str]:
    """Return the values of a column that are stored as numbers wherever they occur."""
    numbers = {str(cell) for cell in cells if isinstance(cell, Number)}
    texts = {cell for cell in cells if not isinstance(cell, Number)}
    return frozenset(numbers - texts)


def fold(text: str) -> str:
    """Return the text in lower case and without accents."""
    decomposed = unicodedata.normalize("NFKD", text)
    return "".join(character for character in decomposed if not unicodedata.combining(character)).lower()


def key(text: str) -> str:
    """Return what is left of a name once case, accents, blanks and punctuation are set aside."""
    return "".join(filter(str.isalnum, fold(text)))


def yes_or_no(cell: str) -> bool | None:
    """Return the truth value of a cell in English, French, German or Italian; None if it is none."""
    answer = fold(cell)
    if answer in _YES:
        return True
    if answer in _NO:
        return False
    return None


def number_readings(written: str) -> tuple[str, ...]:
    """Return in INTERLIS spelling the numbers that a text may mean: none, one, or a fraction and a whole number.

    >>> number_readings("1'250,5"), number_readings("1,250")
    (('1250.5',), ('1.250', '1250'))
    """
    cell = written.translate(_SIGNS)
    readings = []
    if _PLAIN.fullmatch(cell):
        readings.append(cell.replace(",", "."))
    grouped = _GROUPED.fullmatch(cell)
    if grouped:
        readings.append(cell.replace(grouped[1], "").replace(",", "."))
    return tuple(readings)


def _keys(title: str) -> list[str]:
    """Return the keys that a title answers to: also without a unit in brackets, or the ",N,10,2" of a saved DBF."""
    title = title[:200]
    bare = re.sub(r"[(\[].*|,[CNFDL],[0-9,]+$", "", title)
    return [key(title), key(bare)]


def known_titles(header: Iterable[str], keys: set[str]) -> int:
    """Return how many titles of a header are among these names, which `key` has made."""
    known = [title for title in header if title and not keys.isdisjoint(_keys(title))]
    return len(known)


@dataclass(frozen=True, eq=False)
class TextTable:
    """Cells are trimmed text. A column is asked for by all the names that it may have, in any spelling."""

    path: str
    header: list[str]
    columns: list[TextColumn]
    lines: Ints
    """Each row's line, or record number."""
    decimal_hint: str | None = None
    """The decimal mark to expect where the cells themselves give no clue."""
    typed: bool = False
    """The format can hold numbers as numbers."""
    numbers: Mapping[int, frozenset[str]] = field(default_factory=dict)
    """By column, the values that are stored as numbers."""
    purpose: Text = field(default_factory=lambda: Text("a table"))
    """What the table was taken for."""
    name_in_file: str | None = None
    """Its worksheet or layer."""
    passed_over: tuple[str, ...] = ()
    """The other worksheets or layers of its file."""
    header_line: int = 1
    merged_lines: tuple[int, ...] = ()
    """The rows that take a value from a cell above, with which one of theirs is merged."""

    def __len__(self) -> int:
        return len(self.lines)

    @cached_property
    def _header_keys(self) -> list[list[str]]:
        return [_keys(title) for title in self.header]

    def find(self, *names: str) -> int | None:
        """Return the column with the first of these names that the table has."""
        for name in map(key, names):
            found = [at for at, keys in enumerate(self._header_keys) if name in keys]
            if len(found) > 1:
                raise self.twice(self.header[at] for at in found)
            if found:
                return found[0]
        return None

    def twice(self, titles: Iterable[str]) -> LbkconvError:
        """Return the error for titles that all stand for the same column."""
        names = listing(map(quote, titles))
        return LbkconvError(
            Text("{path} has the same column twice ({names}): remove one.", path=self.path, names=names)
        )

    def name(self, *names: str) -> str:
        """Return the column's header as the file spells it."""
        at = self.find(*names)
        return names[0] if at is None else self.header[at]

    def require(self, *names: str) -> None:
        """Raise LbkconvError unless the table has a column with one of these names."""
        if self.find(*names) is None:
            raise LbkconvError(
                Text(
                    "{path} was taken for {purpose}, but has no column {wanted}: add it, or rename one of {found}.",
                    purpose=self.purpose,
                    path=self.path,
                    wanted=" / ".join(names),
                    found=listing(map(quote, self.header), 30),
                )
            )

    def text(self, *names: str) -> TextColumn:
        """Return the cells of a column; empty ones if the table lacks it."""
        at = self.find(*names)
        return TextColumn.undefined(len(self)) if at is None else self.columns[at]

    def numeric(self, *names: str) -> TextColumn:
        """Return the column with its numbers in INTERLIS spelling. Other cells stay, but a lone dash is no value."""
        name = self.name(*names)
        return self.text(*names).rewrite(lambda cell: self.number(cell, name))

    def number(self, written: str, name: str) -> str | None:
        """Return in INTERLIS spelling one number, which is a cell of the named column or part of one."""
        if written in NO_VALUE:
            return None
        readings = number_readings(written)
        # 1,250 is a fraction if the table uses that mark for decimals, or stores it as a number.
        if len(readings) > 1 and self.decimal_mark not in set(written) and not self.is_number(written, name):
            raise self._ambiguous(written, name)
        return readings[0] if readings else written

    def is_number(self, cell: str, name: str) -> bool:
        """Whether the file stores this value of the column as a number."""
        at = self.find(name)
        return at is not None and cell in self.numbers.get(at, ())

    @cached_property
    def decimal_mark(self) -> str | None:
        """The mark of most texts that can be read as a number in only one way; None for a tie."""
        points = 0
        commas = 0
        for at, column in enumerate(self.columns):
            stored_as_numbers = self.numbers.get(at, frozenset())
            for cell in column.values:
                has_mark = "." in cell or "," in cell
                if not has_mark or cell in stored_as_numbers or not _PLAIN.fullmatch(cell) or _GROUPED.fullmatch(cell):
                    continue
                if "." in cell:
                    points += 1
                else:
                    commas += 1
        if points > commas:
            return "."
        if commas > points:
            return ","
        return None if points else self.decimal_hint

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
        """Return where a row stands in the file, for a finding."""
        return Place(self.path, int(self.lines[row]), tid, attribute=attribute)


@dataclass(frozen=True, eq=False)
class Features:
    """A table with its geometry, if it has one and that was asked for."""

    text_table: TextTable
    geometry: GeometryColumn | None = None
    crs: str | None = None
    """"EPSG:2154" where the system is recognised, else WKT. None if the file names none."""
    rejected: Mapping[int, Rejected] = field(default_factory=dict)
    """By row, the geometries that are broken, or of another kind than the column's."""


class StoredTable(NamedTuple):
    """A table of a file, of which only the header has been understood."""

    format: str
    """One of csv, workbook, shp, tab, mif, geojson and gpkg."""
    name: str | None
    """Its worksheet or layer; None in a format that holds one table."""
    header: list[str]
    read: Callable[[bool, Kind | None], Features]
    """Takes whether the geometry is wanted, and its kind; without a kind, the most frequent one is taken."""


def typed_table(path: str, cells: Mapping[str, Sequence[str]], size: int) -> TextTable:
    """Return the text table of records, counted from 1. The cells that are stored as numbers are `Number`s."""
    columns = [TextColumn.of(list(map(str, column))) for column in cells.values()]
    numbers = dict(enumerate(map(stored_numbers, cells.values())))
    return TextTable(path, list(cells), columns, np.arange(1, size + 1), typed=True, numbers=numbers)
