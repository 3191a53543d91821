"""Between values as a transfer spells them and the typed cells of a table."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Literal

from lbkconv.interlis.dataset.text_column import TextColumn
from lbkconv.interlis.model.numbers import NUMBER
from lbkconv.interlis.model.types import BooleanType, FormattedType, NumericType, Type

TypedCell = str | int | float
_WHOLE = re.compile(r"[+-]?[0-9]{1,18}")
_DATE = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}")
_BOOLEANS = {"false": 0, "true": 1}
_MOST_DECIMALS = 20
# A double holds about 16 digits, so below this it holds every whole number.
_SURELY_EXACT = 1e15


@dataclass(frozen=True)
class Storage:
    """How one column is stored."""

    kind: Literal["text", "integer", "real", "boolean", "date"] = "text"
    decimals: int = 0

    def store(self, text: str) -> TypedCell:
        """Return the cell for a value, which must fit this storage."""
        if self.kind == "real":
            # Adding zero turns -0.0 into 0.0, as SQLite would.
            return float(text) + 0.0
        if self.kind == "integer":
            return int(text)
        if self.kind == "boolean":
            return _BOOLEANS[text]
        return text

    def spell(self, cell: TypedCell) -> str:
        """Return the usual spelling of a cell. It goes by what the cell is, as an editor may put anything there."""
        if isinstance(cell, str):
            return cell
        if self.kind == "boolean" and cell in (0, 1):
            return "true" if cell else "false"
        if isinstance(cell, int) and not self.decimals:
            return str(cell)
        rounded = f"{cell:.{self.decimals}f}"
        if float(rounded) == cell and abs(cell) < _SURELY_EXACT:
            return rounded
        # The number has more digits than its domain allows. They are kept, for the checks to judge.
        return f"{Decimal(repr(cell)):f}"


@dataclass(frozen=True)
class TypedColumn:
    """A column's values, and how they can be stored."""

    texts: TextColumn
    storage: Storage = Storage()


def storage_for(declared: Type | None, values: list[str]) -> Storage:
    """Return the declared type's storage if every value fits it; else text, so that a faulty value stays as it is."""
    if isinstance(declared, NumericType):
        is_declared_whole = declared.decimals <= 0 and declared.min is not None
        if is_declared_whole and all(map(_WHOLE.fullmatch, values)):
            return Storage("integer")
        if all(map(_is_real, values)):
            decimals = max(declared.decimals, 0)
            return Storage("real", min(decimals, _MOST_DECIMALS))
    elif isinstance(declared, BooleanType) and all(value in _BOOLEANS for value in values):
        return Storage("boolean")
    elif isinstance(declared, FormattedType) and declared.temporal == "date" and all(map(_is_date, values)):
        return Storage("date")
    return Storage()


def _is_real(text: str) -> bool:
    if not NUMBER.fullmatch(text):
        return False
    number = float(text)
    if not math.isfinite(number):
        return False
    # A longer whole number is an identifier, and would show up changed.
    return abs(number) < _SURELY_EXACT or Decimal(repr(number)) == Decimal(text)


def _is_date(text: str) -> bool:
    if not _DATE.fullmatch(text):
        return False
    try:
        date.fromisoformat(text)
    except ValueError:
        return False
    return True
