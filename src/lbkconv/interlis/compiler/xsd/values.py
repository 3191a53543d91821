"""The simple types, which INTERLIS 2.3 and 2.4 spell alike."""

from __future__ import annotations

import re
from collections.abc import Callable
from datetime import date
from typing import Any

from lbkconv.interlis.compiler.xsd.nodes import Node, one_of, restricted
from lbkconv.interlis.model.types import BlackboxType, EnumType, FormattedType, NumericType, OidType, TextType, Type

_LONGEST = {"NAME": 255, "URI": 1023}
_TEMPORAL = {"date": "date", "time": "time", "datetime": "dateTime"}


def simple_type(declared: Type) -> Node:
    """Types with no entry in the table are names of classes and attributes."""
    builder = next((_BUILDERS[kind] for kind in type(declared).__mro__ if kind in _BUILDERS), None)
    return builder(declared) if builder else restricted("normalizedString")


def number(declared: NumericType, base: str | None = None) -> Node:
    if declared.min is None or declared.max is None:
        return restricted("double")
    # Bounds written with an exponent have other decimals than the values may have.
    plain = declared.decimals >= 0 and declared.max.as_tuple().exponent == -declared.decimals
    if base or not plain:
        return restricted(base or "double", minInclusive=declared.min, maxInclusive=declared.max)
    return restricted("decimal", minInclusive=f"{declared.min:f}", maxInclusive=f"{declared.max:f}")


def identifier() -> Node:
    """The manual's NCName would refuse a UUID that starts with a digit, which its transfer rules allow."""
    return restricted("token", minLength=1)


def _text(declared: TextType) -> Node:
    base = "string" if declared.kind == "MTEXT" else "normalizedString"
    return restricted(base, maxLength=declared.max_length or _LONGEST.get(declared.kind))


def _enumeration(declared: EnumType) -> Node:
    return one_of(*declared.values)


def _formatted(declared: FormattedType) -> Node:
    if declared.temporal == "date":
        return restricted("date", minInclusive=_day(declared.min), maxInclusive=_day(declared.max))
    if declared.temporal:
        return restricted(_TEMPORAL[declared.temporal])
    pattern = "".join(
        re.sub(r"[\\|.?*+(){}\[\]^-]", r"\\\g<0>", part) if isinstance(part, str) else r"[+\-]?[0-9]+(\.[0-9]*)?"
        for part in declared.parts
    )
    return restricted("normalizedString", pattern=pattern or None)


def _day(bound: str | None) -> str | None:
    """Models write 1900-1-1, and now and then a day that no calendar has."""
    try:
        return date(*map(int, (bound or "").split("-"))).isoformat()
    except (TypeError, ValueError):
        return None


_BUILDERS: dict[type, Callable[[Any], Node]] = {
    TextType: _text,
    NumericType: number,
    EnumType: _enumeration,
    FormattedType: _formatted,
    OidType: lambda declared: identifier(),
    BlackboxType: lambda declared: restricted("base64Binary"),
}
