"""Dates, times and other formatted values."""

from __future__ import annotations

import re
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from lbkconv.findings import WARNING, Rule, by_object
from lbkconv.interlis.checks.scalars import ValueFault, ValueFaults, misspelt, out_of_range
from lbkconv.interlis.model.definitions import Domain
from lbkconv.interlis.model.hints import Guess
from lbkconv.interlis.model.types import FormatField, FormattedType
from lbkconv.text import Text

NO_SUCH_DAY = Rule(
    "value.no-such-day",
    WARNING,
    title="A date is not in the calendar",
    message="{name} is {value}, but that month has no such day.",
    explanation="INTERLIS allows the days 1 to 31 in every month, so ilivalidator accepts 30 February. "
    "Databases and GIS programs do not.",
    fix="Correct the date.",
    identity=by_object("name", "value"),
)


class _Spelling(NamedTuple):
    """How the values of a formatted type are written."""

    pattern: re.Pattern[str]
    """It has one group for each number."""
    lengths: range
    example: Text | str


_DATE = "([0-9]{1,4})-([0-9]{1,2})-([0-9]{1,2})"
_TIME = r"([0-9]{1,2}):([0-9]{1,2}):([0-9]{1,2}(?:\.[0-9]*)?)"
# ilivalidator takes fields of any width, but bounds the length of the whole.
_TEMPORAL = {
    "date": _Spelling(re.compile(_DATE), range(10, 11), Text("YYYY-MM-DD")),
    "time": _Spelling(re.compile(_TIME), range(9, 13), "hh:mm:ss.sss"),
    "datetime": _Spelling(re.compile(f"{_DATE}T{_TIME}"), range(18, 24), Text("YYYY-MM-DDThh:mm:ss.sss")),
}
_NO_SUCH_DAY = Text("The calendar has no such day.")
_DAY_FIRST = re.compile(r"\s*([0-9]{1,2})([./-]) ?([0-9]{1,2})\2 ?([0-9]{4})\s*")
_YEAR_FIRST = re.compile(r"\s*([0-9]{4})[./-]?([0-9]{1,2})[./-]?([0-9]{1,2})(?:[T ][0-9:.]+)?Z?\s*")
_ONLY_A_DAY = re.compile(r"[0-9]{8}|[0-9]{4}([./-])[0-9]{1,2}\1[0-9]{1,2}")
"""With the year first. It has no time, which a mend would drop, and no doubt where the month ends."""


def formatted_values(values: list[str], declared: FormattedType) -> ValueFaults:
    fields = [part for part in declared.parts if isinstance(part, FormatField)]
    pattern, lengths, example = _TEMPORAL.get(declared.temporal or "") or _own_format(declared)
    low = _numbers(pattern, declared.min or "")
    high = _numbers(pattern, declared.max or "")
    for code, value in enumerate(values):
        numbers = _numbers(pattern, value) if len(value) in lengths else None
        if numbers is None:
            yield code, misspelt(example, *_guess(value, declared.temporal))
            continue
        fault = _field_fault(numbers, fields)
        if fault:
            yield code, fault
        elif low and high and not low <= numbers <= high:
            yield code, out_of_range(declared.min, declared.max)
        elif declared.temporal in ("date", "datetime") and not _exists(*map(int, numbers[:3])):
            yield code, ValueFault(NO_SUCH_DAY, {})


def _own_format(declared: FormattedType) -> _Spelling:
    """The spelling that a model defines with FORMAT BASED ON."""
    pattern = ""
    example = ""
    following = [*declared.parts[1:], ""]
    for part, after in zip(declared.parts, following, strict=False):
        if isinstance(part, str):
            pattern += re.escape(part)
            example += part
            continue
        # Only their widths keep two numbers apart that have no text between them.
        digits = f"{{{part.digits}}}" if part.digits and isinstance(after, FormatField) else "++"
        point_follows = isinstance(after, str) and after.startswith(".") and part.type.decimals <= 0
        decimals = "" if point_follows else r"(?:\.[0-9]*+)?"
        pattern += f"([+-]?[0-9]{digits}{decimals})"
        example += f"<{part.name}>"
    return _Spelling(re.compile(pattern), range(1000), example)


def _numbers(pattern: re.Pattern[str], value: str) -> tuple[Decimal, ...] | None:
    """The numbers in a value, or None if it does not have the format."""
    found = pattern.fullmatch(value)
    return tuple(map(Decimal, found.groups())) if found else None


def _field_fault(numbers: tuple[Decimal, ...], fields: list[FormatField]) -> ValueFault | None:
    """The fault of the first number that is out of its own range, or None."""
    for number, field in zip(numbers, fields, strict=False):
        low, high = field.type.min, field.type.max
        if low is not None and high is not None and not low <= number <= high:
            return out_of_range(low, high, f"({field.name})")
    return None


def _exists(year: int, month: int, day: int) -> bool:
    try:
        date(year, month, day)
    except ValueError:
        return False
    return True


def _guess(value: str, temporal: str | None) -> Guess:
    if temporal == "date":
        return guess_date(value)
    if temporal == "time" and re.fullmatch("[0-9]{2}:[0-9]{2}:[0-9]{2}", value):
        fixed = f"{value}.000"
        return Guess(Text("ilivalidator wants the decimals of the seconds: write {fixed}.", fixed=fixed), fixed)
    if temporal in ("time", "datetime") and re.search(":.*(Z|[+-][0-9:]+)$", value):
        return Guess(Text("Leave out the time zone."))
    return Guess()


def guess_date(value: str) -> Guess:
    """How to write a date that has one of the usual other spellings.

    >>> [guess_date(value).fixed for value in ("1.2.2003", "13/02/2003", "01/02/2003", "01.02.03")]
    ['2003-02-01', '2003-02-13', None, None]
    """
    day_first = _DAY_FIRST.fullmatch(value)
    if day_first:
        day, separator, month, year = day_first.groups()
        fixed = f"{year}-{month:0>2}-{day:0>2}"
        exists = _exists(int(year), int(month), int(day))
        if exists and separator == ".":
            return Guess(Text("That is the Swiss spelling: write {fixed}.", fixed=fixed), fixed)
        if exists:
            # With other separators, Americans put the month first.
            is_certain = int(day) > 12 or int(day) == int(month)
            return Guess(Text("If the day comes first, write {fixed}.", fixed=fixed), fixed if is_certain else None)
        if int(month) <= 12:
            return Guess(_NO_SUCH_DAY)
    year_first = _YEAR_FIRST.fullmatch(value)
    if year_first:
        year, month, day = year_first.groups()
        fixed = f"{year}-{month:0>2}-{day:0>2}"
        if not _exists(int(year), int(month), int(day)):
            return Guess(_NO_SUCH_DAY)
        is_certain = bool(_ONLY_A_DAY.fullmatch(value.strip()))
        return Guess(Text("Write {fixed}.", fixed=fixed), fixed if is_certain else None)
    return Guess()


def interlis_1_dates(values: list[str], domain: Domain | None) -> dict[int, ValueFault]:
    """INTERLIS_1_DATE is declared as a text of 8 characters, so its type does not say that it is a date."""
    if domain is None or domain.qualified_name != "INTERLIS.INTERLIS_1_DATE":
        return {}
    faults = {}
    for code, value in enumerate(values):
        if len(value) > 8:
            continue  # reported as too long
        if not re.fullmatch("[0-9]{8}", value):
            faults[code] = misspelt(Text("YYYYMMDD"))
            continue
        year, month, day = int(value[:4]), int(value[4:6]), int(value[6:])
        if not (1582 <= year <= 2999 and 1 <= month <= 12 and 1 <= day <= 31):
            faults[code] = out_of_range("15820101", "29991231")
        elif not _exists(year, month, day):
            faults[code] = ValueFault(NO_SUCH_DAY, {})
    return faults
