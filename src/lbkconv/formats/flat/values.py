"""Between values as a transfer spells them and the typed cells of a table."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Literal

from lbkconv.interlis.model.numbers import NUMBER
from lbkconv.interlis.model.types import BooleanType, FormattedType, NumericType, Type

Cell = str | int | float
_WHOLE = re.compile(r"[+-]?[0-9]{1,18}")
_DATE = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}")
_BOOLEANS = {"false": 0, "true": 1}
_MOST_DECIMALS = 20


@dataclass(frozen=True)
class Storage:
    """How one column is stored."""

    kind: Literal["text", "integer", "real", "boolean", "date"] = "text"
    decimals: int = 0

    def store(self, text: str) -> Cell:
        if self.kind == "real":
            return float(text) + 0.0  # SQLite does not keep the sign of a zero
        if self.kind == "integer":
            return int(text)
        return _BOOLEANS[text] if self.kind == "boolean" else text

    def spell(self, cell: Cell) -> str:
        """The usual spelling. It goes by what the cell is, as an editor may have put anything there."""
        if isinstance(cell, str):
            return cell
        if self.kind == "boolean" and cell in (0, 1):
            return "true" if cell else "false"
        if isinstance(cell, int) and not self.decimals:
            return str(cell)
        fixed = f"{cell:.{self.decimals}f}"
        return fixed if float(fixed) == cell and abs(cell) < 1e15 else f"{Decimal(repr(cell)):f}"


def storage_for(declared: Type | None, values: list[str]) -> Storage:
    """The declared type if every value fits it; else text, so that a faulty value stays as it was written."""
    if isinstance(declared, NumericType):
        if declared.decimals <= 0 and declared.min is not None and all(map(_WHOLE.fullmatch, values)):
            return Storage("integer")
        if all(map(_is_real, values)):
            return Storage("real", min(max(declared.decimals, 0), _MOST_DECIMALS))
    elif isinstance(declared, BooleanType) and _BOOLEANS.keys() >= set(values):
        return Storage("boolean")
    elif isinstance(declared, FormattedType) and declared.temporal == "date" and all(map(_is_date, values)):
        return Storage("date")
    return Storage()


def _is_real(text: str) -> bool:
    if not NUMBER.fullmatch(text) or not math.isfinite(number := float(text)):
        return False
    # A double holds about 16 digits: a longer whole number is an identifier, and would show up changed.
    return abs(number) < 1e15 or Decimal(repr(number)) == Decimal(text)


def _is_date(text: str) -> bool:
    try:
        return bool(_DATE.fullmatch(text) and date.fromisoformat(text))
    except ValueError:
        return False
