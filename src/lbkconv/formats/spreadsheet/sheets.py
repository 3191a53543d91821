"""What a workbook is to hold: sheets, their columns, and what may be typed into these."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

Cell = str | int | float | None
"""None is an empty cell."""
MOST_ROWS = 1_048_576
LONGEST_SHEET_NAME = 31
_NOT_IN_NAMES = re.compile(r"[\[\]:*?/\\']")


class PickList(NamedTuple):
    """The choices are the cells of a column, from its second row on."""

    sheet: str
    column: int
    """From 0."""
    length: int = MOST_ROWS - 1
    is_closed: bool = True
    """Another value is refused. Otherwise the spreadsheet only warns of it."""


class CellLimits(NamedTuple):
    """The least and the most that a number, or the length of a text, may be."""

    of: Literal["integer", "decimal", "length"]
    least: float
    most: float


@dataclass(frozen=True)
class SheetColumn:
    title: str
    number_format: str | None = None
    """As Excel spells it, such as `0.00`. With `@`, what is typed stays text."""
    allows: PickList | CellLimits | None = None
    hint: str = ""
    """It shows while a cell of the column is selected, and when a value is refused."""
    is_highlighted: bool = False
    least_width: int = 0
    """In characters."""


@dataclass(frozen=True)
class Sheet:
    name: str
    columns: Sequence[SheetColumn]
    rows: Iterable[Sequence[Cell]] = ()
    is_prose: bool = False
    """It is there to be read: long texts wrap, and it has no filter."""


def plain_columns(titles: Iterable[str]) -> list[SheetColumn]:
    return [SheetColumn(title) for title in titles]


class SheetNames:
    """Hands out names that Excel takes: short enough, and different even where case is ignored."""

    def __init__(self, taken: Iterable[str] = ()) -> None:
        # Excel keeps "History" for itself.
        self._taken = {"history", *(name.lower() for name in taken)}

    def claim(self, wanted: str) -> str:
        """Return the wanted name, cut if need be, and with a number at its end if it is taken."""
        allowed = _NOT_IN_NAMES.sub("_", wanted)
        name = allowed[:LONGEST_SHEET_NAME]
        number = 1
        while name.lower() in self._taken:
            number += 1
            ending = f"_{number}"
            name = allowed[: LONGEST_SHEET_NAME - len(ending)] + ending
        self._taken.add(name.lower())
        return name
