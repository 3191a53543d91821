"""Dates, times and other formatted values."""

from __future__ import annotations

import re
from datetime import date
from decimal import Decimal

from lbkconv.findings import WARNING, Rule, by_object
from lbkconv.interlis.checks.scalars import Fault, Faults, misspelt, out_of_range
from lbkconv.interlis.model.definitions import Domain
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

_DATE = "([0-9]{1,4})-([0-9]{1,2})-([0-9]{1,2})"
_TIME = r"([0-9]{1,2}):([0-9]{1,2}):([0-9]{1,2}(?:\.[0-9]*)?)"
# ilivalidator takes fields of any width, but bounds the length of the whole.
_TEMPORAL: dict[str, tuple[re.Pattern[str], range, Text | str]] = {
    "date": (re.compile(_DATE), range(10, 11), Text("YYYY-MM-DD")),
    "time": (re.compile(_TIME), range(9, 13), "hh:mm:ss.sss"),
    "datetime": (re.compile(f"{_DATE}T{_TIME}"), range(18, 24), Text("YYYY-MM-DDThh:mm:ss.sss")),
}
_DAY_FIRST = re.compile(r"\s*([0-9]{1,2})([./-]) ?([0-9]{1,2})\2 ?([0-9]{4})\s*")
_YEAR_FIRST = re.compile(r"\s*([0-9]{4})[./-]?([0-9]{1,2})[./-]?([0-9]{1,2})(?:[T ][0-9:.]+)?Z?\s*")


def formatted_values(values: list[str], declared: FormattedType) -> Faults:
    fields = [part for part in declared.parts if isinstance(part, FormatField)]
    pattern, lengths, example = _TEMPORAL.get(declared.temporal or "") or _own_format(declared)
    low, high = (_numbers(pattern, bound or "") for bound in (declared.min, declared.max))
    for code, value in enumerate(values):
        numbers = _numbers(pattern, value) if len(value) in lengths else None
        if numbers is None:
            yield code, misspelt(example, _hint(value, declared.temporal))
        elif fault := _field_fault(numbers, fields):
            yield code, fault
        elif low and high and not low <= numbers <= high:
            yield code, out_of_range(declared.min, declared.max)
        elif declared.temporal in ("date", "datetime") and not _exists(*map(int, numbers[:3])):
            yield code, Fault(NO_SUCH_DAY, {})


def _own_format(declared: FormattedType) -> tuple[re.Pattern[str], range, str]:
    pattern, example = "", ""
    following = [*declared.parts[1:], ""]
    for part, after in zip(declared.parts, following, strict=False):
        if isinstance(part, str):
            pattern, example = pattern + re.escape(part), example + part
            continue
        # Only their widths keep two numbers apart that have no text between them.
        digits = f"{{{part.digits}}}" if part.digits and isinstance(after, FormatField) else "++"
        point_follows = isinstance(after, str) and after.startswith(".") and part.type.decimals <= 0
        pattern += f"([+-]?[0-9]{digits}" + (")" if point_follows else r"(?:\.[0-9]*+)?)")
        example += f"<{part.name}>"
    return re.compile(pattern), range(1000), example


def _numbers(pattern: re.Pattern[str], value: str) -> tuple[Decimal, ...] | None:
    found = pattern.fullmatch(value)
    return tuple(map(Decimal, found.groups())) if found else None


def _field_fault(numbers: tuple[Decimal, ...], fields: list[FormatField]) -> Fault | None:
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


def _hint(value: str, temporal: str | None) -> Text | str:
    if temporal == "date":
        if (found := _DAY_FIRST.fullmatch(value)) and int(found[3]) <= 12:
            fixed = f"{found[4]}-{found[3]:0>2}-{found[1]:0>2}"
            if found[2] == ".":
                return Text("That is the Swiss spelling: write {fixed}.", fixed=fixed)
            return Text("If the day comes first, write {fixed}.", fixed=fixed)
        if found := _YEAR_FIRST.fullmatch(value):
            return Text("Write {fixed}.", fixed=f"{found[1]}-{found[2]:0>2}-{found[3]:0>2}")
    if temporal == "time" and re.fullmatch("[0-9]{2}:[0-9]{2}:[0-9]{2}", value):
        return Text("ilivalidator wants the decimals of the seconds: write {fixed}.", fixed=f"{value}.000")
    if temporal in ("time", "datetime") and re.search(":.*(Z|[+-][0-9:]+)$", value):
        return Text("Leave out the time zone.")
    return ""


def interlis_1_dates(values: list[str], domain: Domain | None) -> dict[int, Fault]:
    """INTERLIS_1_DATE is declared as a text of 8 characters, so its type does not say that it is a date."""
    if domain is None or domain.qualified_name != "INTERLIS.INTERLIS_1_DATE":
        return {}
    faults = {}
    for code, value in enumerate(values):
        if len(value) > 8:
            continue  # reported as too long
        if not re.fullmatch("[0-9]{8}", value):
            faults[code] = misspelt(Text("YYYYMMDD"))
        elif not (1582 <= int(value[:4]) <= 2999 and 1 <= int(value[4:6]) <= 12 and 1 <= int(value[6:]) <= 31):
            faults[code] = out_of_range("15820101", "29991231")
        elif not _exists(int(value[:4]), int(value[4:6]), int(value[6:])):
            faults[code] = Fault(NO_SUCH_DAY, {})
    return faults
