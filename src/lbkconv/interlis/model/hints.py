"""What a misspelt number or name was meant to be. Both a message's hint and its mend come from here."""

from __future__ import annotations

import re
from collections.abc import Iterable
from decimal import Decimal
from typing import NamedTuple

from lbkconv.interlis.model.numbers import NUMBER, round_to
from lbkconv.interlis.model.types import NumericType
from lbkconv.text import Text

_SEPARATOR = "['’_ \u00a0\u202f]"
_GROUP_SEPARATOR = re.compile(f"(?<=[0-9]){_SEPARATOR}(?=[0-9])")
_IN_THREES = re.compile(rf"[+-]?[1-9][0-9]{{0,2}}(?:{_SEPARATOR}[0-9]{{3}})+(?:[.,][0-9]+)?")
_MAY_BE_THOUSANDS = re.compile("[+-]?[1-9][0-9]{0,2},[0-9]{3}")
_UNIT = r"\s*[^\W\d][\w()/]*|\s*[%°]"
_NEAR = 0.8
"""The share of their letters that two names must have in common for one to count as a slip of the other."""
_CUT_LENGTH = 10
"""A shapefile cuts names to this."""


class Guess(NamedTuple):
    """What to do about a value that is misspelt."""

    hint: Text | str = ""
    """A sentence for the message."""
    fixed: str | None = None
    """The right spelling, if the value has exactly one reading."""


def number_hint(value: str) -> Text | str:
    """A sentence on how to make the value a number, or "" if there is no good guess."""
    return guess_number(value).hint


def guess_number(value: str, declared: NumericType | None = None) -> Guess:
    """What a value that is no number was meant to be. Its range may tell a decimal comma from one for thousands.

    >>> guess_number(" 1'234,5").fixed, guess_number("1,234").fixed
    ('1234.5', None)
    """
    if len(value) > 100:
        return Guess()
    trimmed = value.strip()
    if not trimmed:
        return Guess(Text("To leave it undefined, leave the attribute out."))
    if NUMBER.fullmatch(trimmed):
        return Guess(Text("Remove the blanks around it."), trimmed)
    ungrouped = _GROUP_SEPARATOR.sub("", trimmed)
    # Digits that are not grouped in threes may be two numbers, or feet and inches.
    is_one_number = ungrouped == trimmed or bool(_IN_THREES.fullmatch(trimmed))
    with_point = ungrouped.replace(",", ".")
    if "," in ungrouped and NUMBER.fullmatch(with_point):
        hint = Text("It has a decimal comma: write {fixed}.", fixed=with_point)
        if not _MAY_BE_THOUSANDS.fullmatch(trimmed):
            return Guess(hint, with_point if is_one_number else None)
        if declared is None:
            return Guess(hint)
        thousands = trimmed.replace(",", "")
        if _admits(declared, thousands):
            hint = Text(
                "Its comma may stand before decimals or after thousands: write {fixed} or {other}.",
                fixed=with_point,
                other=thousands,
            )
            return Guess(hint)
        return Guess(hint, with_point if _admits(declared, with_point) else None)
    if NUMBER.fullmatch(ungrouped):
        hint = Text("Write it without separators: {fixed}.", fixed=ungrouped)
        return Guess(hint, ungrouped if is_one_number else None)
    number = NUMBER.match(value)
    if number and re.fullmatch(_UNIT, value[number.end() :]):
        return Guess(Text("Write the number alone, without a unit."))
    return Guess()


def _admits(declared: NumericType, number: str) -> bool:
    if declared.min is None or declared.max is None:
        return True
    return declared.min <= round_to(Decimal(number), declared.decimals) <= declared.max


def in_other_case(name: str, known: Iterable[str]) -> str | None:
    """The one known name that differs from this at most in case, or None."""
    folded = name.lower()
    alike = {candidate for candidate in known if candidate.lower() == folded}
    return alike.pop() if len(alike) == 1 else None


def near_miss(name: str, known: Iterable[str]) -> str | None:
    """The one known name of which this is a slip of the pen, or the first ten letters; None if there are several.

    >>> near_miss("km_form", ["km_from", "km_to"]), near_miss("level_x", ["level_d", "level_n"])
    ('km_from', None)
    """
    from difflib import SequenceMatcher

    typed = name.lower()[:200]
    candidates = set(known)
    if len(typed) == _CUT_LENGTH:
        longer = [candidate for candidate in candidates if candidate.lower().startswith(typed)]
        if longer:
            return longer[0] if len(longer) == 1 else None
    likeness = {candidate: SequenceMatcher(None, typed, candidate.lower()).ratio() for candidate in candidates}
    best = max(likeness.values(), default=0.0)
    nearest = [candidate for candidate in candidates if likeness[candidate] == best]
    return nearest[0] if best >= _NEAR and len(nearest) == 1 else None
