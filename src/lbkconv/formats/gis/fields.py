"""What a table file holds, whatever its format, and how its cells are spelled."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date
from typing import Literal, NamedTuple

from lbkconv.errors import LbkconvError
from lbkconv.interlis.dataset.arrays import Ints
from lbkconv.interlis.dataset.geometry import GeometryColumn
from lbkconv.interlis.dataset.text_column import TextColumn
from lbkconv.interlis.model.numbers import parse_number
from lbkconv.text import Text

FieldType = Literal["text", "integer", "decimal", "date", "logical"]

MAX_TEXT_WIDTH = 254
USUAL_INTEGER_WIDTH = 9
MAX_FILE_BYTES = 2 << 30

_DATE = re.compile(r"([0-9]{4})([-/]?)([0-9]{2})\2([0-9]{2})")
_NO_DATE = re.compile(r"0{8}|0000([-/])00\1[0]0|0")
_TRUE = ("t", "y", "1", "true")
_FALSE = ("f", "n", "0", "false")
_WIDEST_FIXED_DECIMAL = 20
_MOST_DIGITS = 400


class DamagedTable(LbkconvError):
    """The files of a table are there, but incomplete or not what their names say."""


class GisField(NamedTuple):
    """A column. A text's width counts bytes as read, and characters as written. An integer may go without one."""

    name: str
    type: FieldType
    width: int = 0
    decimals: int = 0

    @property
    def floating(self) -> bool:
        """Whether it is written as floating point: a decimal without a width, or wider than MapInfo allows."""
        return self.type == "decimal" and not 0 < self.width <= _WIDEST_FIXED_DECIMAL


class Rejected(NamedTuple):
    """A stored geometry that is not in the geometry column."""

    found: Literal["point", "line", "surface", "collection", "broken", "text"]
    position: tuple[float, float] | None


@dataclass(eq=False)
class GisLayer:
    """One table. `name` is the file's name without its extension, and `columns` go by the names of `fields`."""

    name: str
    fields: list[GisField]
    columns: dict[str, TextColumn]
    geometry: GeometryColumn | None = None
    crs: str | None = None
    """"EPSG:2154" where the system is recognised, else WKT."""
    records: Ints | None = None
    """After reading: each row's record number, from 1. Deleted records are left out."""
    rejected: dict[int, Rejected] = field(default_factory=dict)
    """After reading: by row, geometries of another kind than the column's, open rings, and lines of one point."""
    encoding: str | None = None
    """After reading: the encoding in which the texts were found; None if all are ASCII."""
    declared_encoding: str | None = None

    def __len__(self) -> int:
        if self.columns:
            return len(next(iter(self.columns.values())))
        return 0 if self.geometry is None else len(self.geometry)

    def values(self, name: str) -> TextColumn:
        """Return a column in INTERLIS spelling. A cell that is no value of the column's type stays as stored."""
        kind = next(each.type for each in self.fields if each.name == name)

        def spelled_or_kept(cell: str) -> str:
            value = spell(cell, kind)
            return cell if value is None else value

        return self.columns[name].rewrite(spelled_or_kept)


def spell(cell: str, kind: FieldType) -> str | None:
    """Return the cell in INTERLIS spelling: "" for the ways to store no value, None if it is no value of that type.

    >>> spell("20240229", "date"), spell("00000000", "date"), spell("T", "logical"), spell("65,3", "decimal")
    ('2024-02-29', '', 'true', None)
    """
    if kind == "text":
        return cell
    content = cell.strip()
    if not content:
        return ""
    return _SPELLERS[kind](content)


def _decimal(cell: str) -> str | None:
    # dBASE fills an empty number with stars.
    if not cell.strip("*"):
        return ""
    number = parse_number(cell)
    if number is None or abs(number.adjusted()) > _MOST_DIGITS:
        return None
    if number == 0:
        # A zero has no sign.
        number = abs(number)
    return f"{number:f}"


def _integer(cell: str) -> str | None:
    number = _decimal(cell)
    if number is None:
        return None
    whole, _, fraction = number.partition(".")
    return None if fraction.strip("0") else whole


def _date(cell: str) -> str | None:
    if _NO_DATE.fullmatch(cell):
        return ""
    found = _DATE.fullmatch(cell)
    if not found:
        return None
    year, _, month, day = found.groups()
    try:
        return date(int(year), int(month), int(day)).isoformat()
    except ValueError:
        return None


def _logical(cell: str) -> str | None:
    if cell == "?":
        return ""
    if cell.lower() in _TRUE:
        return "true"
    if cell.lower() in _FALSE:
        return "false"
    return None


_SPELLERS: dict[str, Callable[[str], str | None]] = {
    "integer": _integer,
    "decimal": _decimal,
    "date": _date,
    "logical": _logical,
}


def damaged(path: object, cause: Text) -> DamagedTable:
    """Return the error for a table that cannot be read."""
    return DamagedTable(Text("{path} cannot be read: {cause}. Export the table again.", path=path, cause=cause))


def missing_part(path: object, suffix: str) -> DamagedTable:
    """Return the error for a table that lacks its file with this extension."""
    return damaged(path, Text("its {part} file is missing", part=suffix))
