"""Texts, numbers, enumerations and binary values.

Each judge takes the distinct values of a column and their type, and yields the index and the fault of the wrong ones.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from lbkconv.findings import ERROR, WARNING, Rule, by_object
from lbkconv.interlis.compiler.parser.cursor import RESERVED
from lbkconv.interlis.model.hints import guess_number, in_other_case
from lbkconv.interlis.model.numbers import NUMBER, round_to
from lbkconv.interlis.model.types import BlackboxType, EnumType, NumericType, TextType
from lbkconv.text import Text, did_you_mean, listing

NOT_A_NUMBER = Rule(
    "value.number",
    ERROR,
    title="A value is not a number",
    message="{name} is {value}, which is not a number. {hint}",
    explanation="A number has digits, a decimal point and perhaps an exponent: 5, 005, 0.4 and 1e1 are numbers. "
    "A decimal comma, thousands separators, a unit and blanks around it are not allowed.",
    fix="Export with a decimal point and without formatting.",
    identity=by_object("name", "value"),
)
RANGE = Rule(
    "value.range",
    ERROR,
    title="A value is out of its range",
    message="{name} is {value}; allowed: {low} .. {high}{unit}. {hint}",
    explanation="Numbers, dates and formatted values must lie within the range of their domain. A number is first "
    "rounded to the decimals of that range, ties upward: 120.04 fits 0.0 .. 120.0, and 120.05 does not.",
    fix="Check the value and its unit. To say that there is no value, leave the attribute out.",
    identity=by_object("high", "low", "name", "unit", "value"),
)
LEADING_ZEROS = Rule(
    "value.leading-zeros",
    WARNING,
    title="A number has leading zeros",
    message="{name} is {value}, which is read as {plain}.",
    explanation="ilivalidator accepts leading zeros, though the INTERLIS test suite does not. They often show that "
    "a code was put into a numeric attribute, where its zeros are lost.",
    fix="Write the number without them.",
    identity=by_object("name", "plain", "value"),
    habit=(),
)
TEXT_LENGTH = Rule(
    "value.text-length",
    ERROR,
    title="A text is too long",
    message="{name} is {value}, which has {length} characters; allowed: at most {most}. {hint}",
    explanation="A text may have as many characters as its type says. They are counted in UTF-16 units, so an "
    "umlaut counts once and an emoji twice. Blanks count too.",
    fix="Shorten the text.",
    identity=by_object("length", "most", "name", "value"),
)
CONTROL_CHARACTER = Rule(
    "value.control-character",
    ERROR,
    title="A one-line text has a line break or a tab",
    message="{name} is {value}, but it is one-line text: replace the line break or tab with a blank.",
    explanation="Only MTEXT may hold line breaks and tabs. An XML formatter that indents values causes this too.",
    fix="Replace them with blanks.",
    identity=by_object("name", "value"),
)
ENUMERATION = Rule(
    "value.enumeration",
    ERROR,
    title="A value is not in its enumeration",
    message="{name} is {value}; allowed: {allowed}. {hint}",
    explanation="The value must be one of those that the model lists, spelt exactly. In a nested enumeration it is "
    "the whole path with dots, down to a leaf unless the type is ALL OF.",
    fix="Use one of the listed values.",
    identity=by_object("allowed", "name", "value"),
)
BOOLEAN = Rule(
    "value.boolean",
    ERROR,
    title="A value is neither true nor false",
    message="{name} is {value}; allowed: true, false. {hint}",
    explanation="A BOOLEAN is written true or false, in lower case.",
    fix="Write true or false in place of 1, 0, yes or no.",
    identity=by_object("name", "value"),
)
FORMAT = Rule(
    "value.format",
    ERROR,
    title="A value does not have its format",
    message="{name} is {value}; expected: {expected}. {hint}",
    explanation="Dates, times, formatted values, names, URIs, identifiers and binary data each have one spelling. "
    "A date is YYYY-MM-DD, whatever the country.",
    fix="Write the value in the form that the message shows.",
    identity=by_object("expected", "name", "value"),
)

_NAME = re.compile("[A-Za-z][A-Za-z0-9_]*")
_URI = re.compile(r"[A-Za-z][A-Za-z0-9+.-]*:(?:[-A-Za-z0-9._~:/?#\[\]@!$&'()*+,;=]|%[0-9A-Fa-f]{2})++")
_CONTROL = re.compile("[\t\n\r]")
_BASE64 = re.compile(r"[A-Za-z0-9+/= \t\n\r]*")
_PADDED = re.compile("[+-]?0[0-9]")
_PADDING = re.compile("(?<![0-9.])0+(?=[0-9])")
_NINES = re.compile(r"-9{2,}(\.[09]*)?|9{3,}(\.[09]*)?")
"""Such as -99 and 999.9, which often stand for no value."""
_MEANT_BOOLEANS = {
    **dict.fromkeys(("true", "1", "yes", "ja", "oui", "wahr", "vrai", "t", "y"), "true"),
    **dict.fromkeys(("false", "0", "no", "nein", "non", "falsch", "faux", "f", "n"), "false"),
}
_MOST_SUGGESTIONS = 200


class ValueFault(NamedTuple):
    """A rule that a value breaks, wherever it stands."""

    rule: Rule
    values: dict[str, object]
    """For the rule's message, beside the attribute's name and the value."""
    fixed: str | None = None
    """The value's right spelling, if it has exactly one reading."""


ValueFaults = Iterator[tuple[int, ValueFault]]


def misspelt(expected: Text | str, hint: Text | str = "", fixed: str | None = None) -> ValueFault:
    return ValueFault(FORMAT, {"expected": expected, "hint": hint}, fixed)


def out_of_range(low: object, high: object, unit: str = "", hint: Text | str = "") -> ValueFault:
    return ValueFault(RANGE, {"low": low, "high": high, "unit": f" {unit}" if unit else "", "hint": hint})


def numbers(values: list[str], declared: NumericType, *, rounding: bool = True) -> ValueFaults:
    low, high = float("-inf"), float("inf")
    if declared.min is not None and declared.max is not None:
        low, high = float(declared.min), float(declared.max)
    for code, value in enumerate(values):
        if not NUMBER.fullmatch(value):
            hint, fixed = guess_number(value, declared)
            yield code, ValueFault(NOT_A_NUMBER, {"hint": hint}, fixed)
            continue
        # Strictly inside the bounds as a float, a value is inside after rounding too: only others need exact work.
        if not low < float(value) < high:
            fault = _exact_range(value, declared, rounding)
            if fault:
                yield code, fault
                continue
        if value[0] in "0+-" and _PADDED.match(value):
            plain = _PADDING.sub("", value, count=1)
            yield code, ValueFault(LEADING_ZEROS, {"plain": plain[:80]})


def _exact_range(value: str, declared: NumericType, rounding: bool) -> ValueFault | None:
    """The fault of a number that is out of range by decimal arithmetic, or None."""
    low, high = declared.min, declared.max
    exact = Decimal(value)
    judged = round_to(exact, declared.decimals) if rounding else exact
    if low is None or high is None or low <= judged <= high:
        return None
    hint: Text | str = ""
    if _NINES.fullmatch(value):
        hint = Text("If it stands for no value, leave the attribute out.")
    elif exact and low <= exact.copy_negate() <= high:
        hint = Text("Check its sign.")
    unit = ""
    if declared.unit:
        unit = declared.unit.short_name or declared.unit.name
    return out_of_range(f"{low:f}", f"{high:f}", unit, hint)


def utf16_length(value: str) -> int:
    """The length as Java counts it, and so ilivalidator."""
    return len(value) if value.isascii() else len(value.encode("utf-16-le", "surrogatepass")) // 2


def texts(values: list[str], declared: TextType) -> ValueFaults:
    most = declared.max_length
    for code, value in enumerate(values):
        if declared.kind != "MTEXT" and _CONTROL.search(value):
            yield code, ValueFault(CONTROL_CHARACTER, {})
        # A character is two units at most, so most values need not be encoded.
        elif most is not None and 2 * len(value) > most and utf16_length(value) > most:
            hint = Text("Remove the blanks around it.") if utf16_length(value.strip()) <= most else ""
            yield code, ValueFault(TEXT_LENGTH, {"length": utf16_length(value), "most": most, "hint": hint})
        elif declared.kind == "NAME" and (not _NAME.fullmatch(value) or value in RESERVED["2.4"]):
            yield code, misspelt(Text("a letter, then letters, digits or _, and no INTERLIS keyword"))
        elif declared.kind == "URI" and not _URI.fullmatch(value):
            hint = Text("Write blanks and accented letters with %, as a browser does.") if ":" in value else ""
            yield code, misspelt(Text("a URI with its scheme, such as https://example.org/a"), hint)


def enumerations(values: list[str], declared: EnumType) -> ValueFaults:
    known = set(declared.values)
    allowed = listing(declared.values)
    wrong = [code for code, value in enumerate(values) if value not in known]
    for count, code in enumerate(wrong):
        trimmed = values[code].strip()
        # A group may have the name, in another case, of one of the elements.
        fixed = trimmed if trimmed in declared.nodes else in_other_case(trimmed, declared.nodes)
        if fixed in known:
            hint: Text | str = Text("Did you mean {name}?", name=fixed)
        else:
            fixed = None
            hint = _meant_element(values[code], declared) if count < _MOST_SUGGESTIONS else ""
        yield code, ValueFault(ENUMERATION, {"allowed": allowed, "hint": hint}, fixed)


def _meant_element(value: str, declared: EnumType) -> Text | str:
    if value in declared.nodes:
        return Text("It is a group: choose one of its elements.")
    for element in declared.values:
        if element.endswith(f".{value}"):
            return Text("Did you mean {name}?", name=element)
    return did_you_mean(value.strip(), declared.values)


def booleans(values: list[str], _: EnumType) -> ValueFaults:
    for code, value in enumerate(values):
        if value not in ("true", "false"):
            meant = meant_boolean(value)
            yield code, ValueFault(BOOLEAN, {"hint": Text("Write {fixed}.", fixed=meant) if meant else ""}, meant)


def meant_boolean(value: str) -> str | None:
    """The spelling true or false for the usual other ways to say so; else None."""
    return _MEANT_BOOLEANS.get(value.strip().lower())


def blackboxes(values: list[str], declared: BlackboxType) -> ValueFaults:
    if declared.kind != "BINARY":
        return
    for code, value in enumerate(values):
        if not _BASE64.fullmatch(value):
            yield code, misspelt(Text("binary data in Base64"))
