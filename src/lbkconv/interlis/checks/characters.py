"""Characters that a database or a JSON file can hold, but no transfer."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

import numpy as np

from lbkconv.findings import ERROR, Finding, Place, Rule, by_object
from lbkconv.interlis.checks.baskets import basket_place
from lbkconv.interlis.checks.context import Context
from lbkconv.interlis.checks.values import faulty
from lbkconv.interlis.dataset.scope import Scope
from lbkconv.interlis.dataset.table import TID, UNREADABLE
from lbkconv.interlis.dataset.text_column import TextColumn
from lbkconv.interlis.model.xml_names import NOT_IN_XML
from lbkconv.text import quote

FORBIDDEN = Rule(
    "value.forbidden-character",
    ERROR,
    title="A value has a character that no transfer can hold",
    message="{name} is {value}, but no transfer can hold its character {character}: remove it.",
    explanation="XML forbids all control characters below U+0020 except the tab and the line breaks, and a few "
    "codes that are no characters. A GeoPackage or a JSON file can store them, but cannot then be converted to XTF.",
    fix="Remove the character. It is invisible in most programs, so type the value anew.",
    identity=by_object("name", "value"),
)


def check(context: Context) -> Iterator[Finding]:
    for source in context.dataset.sources:
        yield from _in_texts(source.header, Place(source.path))
    for basket in context.dataset.baskets:
        yield from _in_texts(basket.properties, basket_place(basket))
    for scope in context.scopes:
        for name, column in scope.table.columns.items():
            # Other rules report whatever is wrong with these.
            is_judged_elsewhere = name == TID or name.endswith(UNREADABLE)
            if isinstance(column, TextColumn) and not is_judged_elsewhere:
                yield from _in_column(context, scope, name, column)


def _in_texts(texts: Mapping[str, str], place: Place) -> Iterator[Finding]:
    for name, value in texts.items():
        if NOT_IN_XML.search(value):
            yield _finding(place, name, value)


def _in_column(context: Context, scope: Scope, name: str, column: TextColumn) -> Iterator[Finding]:
    # This clears nearly every column, much faster than the pattern.
    if all(map(str.isprintable, column.values)):
        return
    is_unfit = column.map(lambda value: NOT_IN_XML.search(value) is not None, False, bool)
    attribute = scope.table.cls.attributes.get(name)
    if attribute:
        is_unfit &= ~faulty(column, attribute.type, rounding=context.options.rounding)
    rows = np.flatnonzero(is_unfit)
    owner = name.partition("@")[0]
    for row, place in zip(rows.tolist(), scope.places(rows, owner), strict=True):
        yield _finding(place, scope.path(owner) or owner, column[row] or "")


def _finding(place: Place, name: str, value: str) -> Finding:
    first = NOT_IN_XML.findall(value)[0]
    return FORBIDDEN.at(place, name=name, value=quote(value), character=f"U+{ord(first):04X}")
