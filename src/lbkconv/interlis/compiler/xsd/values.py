"""The simple types, which INTERLIS 2.3 and 2.4 spell alike."""

from __future__ import annotations

import re
from collections.abc import Callable
from datetime import date
from typing import Any

from lbkconv.interlis.compiler.xsd.nodes import Node, one_of, restricted
from lbkconv.interlis.model.types import BlackboxType, EnumType, FormattedType, NumericType, OidType, TextType, Type

_SPECIAL_IN_PATTERNS = r"[\\|.?*+(){}\[\]^-]"
_NUMBER_PATTERN = r"[+\-]?[0-9]+(\.[0-9]*)?"
_LONGEST = {"NAME": 255, "URI": 1023}
_TEMPORAL = {"date": "date", "time": "time", "datetime": "dateTime"}


def simple_type(declared: Type) -> Node:
    """The XML type of a value that is written as plain text."""
    for kind in type(declared).__mro__:
        if kind in _BUILDERS:
            return _BUILDERS[kind](declared)
    # What the table lacks are the names of classes and attributes.
    return restricted("normalizedString")


def number(declared: NumericType, base: str | None = None) -> Node:
    """The XML type of a range: one of decimals, unless `base` names another built-in type."""
    if declared.min is None or declared.max is None:
        return restricted("double")
    # Bounds written with an exponent have other decimals than the values may have.
    plain = declared.decimals >= 0 and declared.max.as_tuple().exponent == -declared.decimals
    if base or not plain:
        return restricted(base or "double", minInclusive=declared.min, maxInclusive=declared.max)
    return restricted("decimal", minInclusive=f"{declared.min:f}", maxInclusive=f"{declared.max:f}")


def identifier() -> Node:
    """The type of a TID. The manual's NCName would refuse a UUID that starts with a digit, which is allowed."""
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
    pattern = ""
    for part in declared.parts:
        if isinstance(part, str):
            pattern += re.sub(_SPECIAL_IN_PATTERNS, r"\\\g<0>", part)
        else:
            pattern += _NUMBER_PATTERN
    return restricted("normalizedString", pattern=pattern or None)


def _day(bound: str | None) -> str | None:
    """A bound as XML writes dates, or None. Models write 1900-1-1, and now and then a day that no calendar has."""
    try:
        year, month, day = (bound or "").split("-")
        return date(int(year), int(month), int(day)).isoformat()
    except ValueError:
        return None


_BUILDERS: dict[type, Callable[[Any], Node]] = {
    TextType: _text,
    NumericType: number,
    EnumType: _enumeration,
    FormattedType: _formatted,
    OidType: lambda declared: identifier(),
    BlackboxType: lambda declared: restricted("base64Binary"),
}
