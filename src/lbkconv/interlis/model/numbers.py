"""How INTERLIS spells and rounds numbers."""

from __future__ import annotations

import re
from decimal import MAX_EMAX, MIN_EMIN, ROUND_HALF_DOWN, ROUND_HALF_UP, Context, Decimal

NUMBER = re.compile(r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]{1,9})?")
_MOST_DIGITS = 1000
_WIDE = Context(prec=2 * _MOST_DIGITS, Emax=MAX_EMAX, Emin=MIN_EMIN)


def parse_number(text: str) -> Decimal | None:
    """The exact value, or None. `005` and `1e1` are numbers; ` 5 `, `1_0` and `NaN` are not."""
    return Decimal(text) if NUMBER.fullmatch(text) else None


def round_to(value: Decimal, decimals: int) -> Decimal:
    """Round to a domain's precision, ties toward +∞.

    >>> round_to(Decimal("0.25"), 1), round_to(Decimal("-0.25"), 1)
    (Decimal('0.3'), Decimal('-0.2'))
    """
    if value.adjusted() > _MOST_DIGITS or abs(decimals) >= _MOST_DIGITS:
        return value  # spelling out 1e999999999 would fill the memory, and changes nothing
    rounding = ROUND_HALF_DOWN if value < 0 else ROUND_HALF_UP
    rounded = value.quantize(Decimal(1).scaleb(-decimals), rounding, _WIDE)
    if not rounded:
        return Decimal(0).scaleb(-decimals)  # never -0
    return rounded


def format_number(value: float, decimals: int) -> str:
    """A computed value as a transfer holds it."""
    return f"{round_to(Decimal(repr(float(value))), decimals):f}"
