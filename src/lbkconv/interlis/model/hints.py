"""Guesses at what a value that is no number was meant to be."""

from __future__ import annotations

import re

from lbkconv.interlis.model.numbers import NUMBER
from lbkconv.text import Text


def number_hint(value: str) -> Text | str:
    if len(value) > 100:
        return ""
    if not value.strip():
        return Text("To leave it undefined, leave the attribute out.")
    if NUMBER.fullmatch(value.strip()):
        return Text("Remove the blanks around it.")
    grouped = re.sub("(?<=[0-9])['’_ \u00a0\u202f](?=[0-9])", "", value.strip())
    if NUMBER.fullmatch(fixed := grouped.replace(",", ".")) and "," in grouped:
        return Text("It has a decimal comma: write {fixed}.", fixed=fixed)
    if NUMBER.fullmatch(grouped):
        return Text("Write it without separators: {fixed}.", fixed=grouped)
    if (start := NUMBER.match(value)) and re.fullmatch(r"\s*[^\W\d][\w()/]*|\s*[%°]", value[start.end() :]):
        return Text("Write the number alone, without a unit.")
    return ""
