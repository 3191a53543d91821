"""For each type of value: its cell format, its limits, and the words that tell a user what to type."""

from __future__ import annotations

from typing import NamedTuple

from lbkconv.formats.spreadsheet.sheets import CellLimits, PickList
from lbkconv.geo.crs import coordinate_type, declared_crs
from lbkconv.interlis.model.types import CoordType, FormattedType, LineType, NumericType, TextType, Type
from lbkconv.text import Plural, Text

TEXT_FORMAT = "@"
_DIGITS_IN_A_SPREADSHEET = 15
_WIDTH_OF_FREE_TEXT = 30


class Entry(NamedTuple):
    """How a value is entered."""

    hint: Text
    allows: PickList | CellLimits | None = None
    number_format: str | None = TEXT_FORMAT
    width: int = 0


def entry_for(declared: Type | None) -> Entry:
    """Return how a value is entered that is not picked from a list."""
    if isinstance(declared, NumericType):
        return _number(declared)
    if isinstance(declared, TextType) and declared.max_length:
        longest = declared.max_length
        hint = Plural("Text of at most {count} character.", "Text of at most {count} characters.", count=longest)
        return Entry(hint, CellLimits("length", 0, longest), width=min(longest + 2, _WIDTH_OF_FREE_TEXT))
    if isinstance(declared, FormattedType):
        return _formatted(declared)
    if isinstance(declared, CoordType | LineType):
        return _geometry(declared)
    return Entry(Text("Text."), width=_WIDTH_OF_FREE_TEXT)


def _number(declared: NumericType) -> Entry:
    if declared.min is None or declared.max is None:
        return Entry(Text("A number."), number_format=None)
    least = f"{declared.min:f}"
    most = f"{declared.max:f}"
    decimals = max(declared.decimals, 0)
    if decimals:
        hint = Text("A number from {least} to {most}.", least=least, most=most)
    else:
        hint = Text("A whole number from {least} to {most}.", least=least, most=most)
    width = min(max(len(least), len(most)) + 2, _WIDTH_OF_FREE_TEXT)
    digits = len(str(int(max(abs(declared.min), abs(declared.max))))) + decimals
    if digits > _DIGITS_IN_A_SPREADSHEET:
        # As a number, it would lose its last digits.
        return Entry(hint, width=width)
    limits = CellLimits("decimal" if decimals else "integer", float(declared.min), float(declared.max))
    return Entry(hint, limits, number_format=f"{0:.{decimals}f}", width=width)


def _formatted(declared: FormattedType) -> Entry:
    if declared.min is None or declared.max is None:
        form = "".join(part if isinstance(part, str) else f"<{part.name}>" for part in declared.parts)
        hint = Text("A value of the form {form}.", form=form)
    elif declared.temporal == "date":
        hint = Text("A date from {least} to {most}.", least=declared.min, most=declared.max)
    else:
        hint = Text("A value from {least} to {most}, written like these.", least=declared.min, most=declared.max)
    if declared.temporal == "date":
        return Entry(hint, number_format="yyyy-mm-dd", width=12)
    return Entry(hint, width=len(declared.max or "") + 2)


def _geometry(declared: CoordType | LineType) -> Entry:
    coordinates = coordinate_type(declared)
    has_height = coordinates is not None and len(coordinates.axes) > 2
    vertex = "x y z" if has_height else "x y"
    if isinstance(declared, CoordType):
        kind, body = "POINT", f"({vertex})"
    elif declared.kind == "POLYLINE":
        kind, body = "LINESTRING", f"({vertex}, {vertex}, …)"
    else:
        kind, body = "POLYGON", f"(({vertex}, {vertex}, …))"
    if declared.multi:
        kind, body = f"MULTI{kind}", f"({body}, …)"
    if has_height:
        kind += " Z"
    return Entry(Text("Geometry as WKT: {form}.", form=f"{kind} {body}"), width=_WIDTH_OF_FREE_TEXT)


def system_hint(declared: Type | None) -> Text | None:
    """Return a sentence on the reference system of a geometry type, if the model tells it."""
    crs = declared_crs(declared)
    return Text("Reference system: {name}.", name=crs) if crs else None
