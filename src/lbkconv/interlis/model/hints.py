"""Guesses at what a value that is no number was meant to be."""

from __future__ import annotations

import re

from lbkconv.interlis.model.numbers import NUMBER
from lbkconv.text import Text

_GROUP_SEPARATOR = "(?<=[0-9])['’_ \u00a0\u202f](?=[0-9])"
_UNIT = r"\s*[^\W\d][\w()/]*|\s*[%°]"


def number_hint(value: str) -> Text | str:
    """A sentence on how to make the value a number, or "" if there is no good guess."""
    if len(value) > 100:
        return ""
    trimmed = value.strip()
    if not trimmed:
        return Text("To leave it undefined, leave the attribute out.")
    if NUMBER.fullmatch(trimmed):
        return Text("Remove the blanks around it.")
    ungrouped = re.sub(_GROUP_SEPARATOR, "", trimmed)
    with_point = ungrouped.replace(",", ".")
    if "," in ungrouped and NUMBER.fullmatch(with_point):
        return Text("It has a decimal comma: write {fixed}.", fixed=with_point)
    if NUMBER.fullmatch(ungrouped):
        return Text("Write it without separators: {fixed}.", fixed=ungrouped)
    number = NUMBER.match(value)
    if number and re.fullmatch(_UNIT, value[number.end() :]):
        return Text("Write the number alone, without a unit.")
    return ""
