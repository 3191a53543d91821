"""What each format makes of the values that it is given."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import replace
from decimal import Decimal
from typing import Literal

import numpy as np

from lbkconv.formats.gis.cells import looks_like_utf8
from lbkconv.formats.gis.fields import MAX_TEXT_WIDTH, GisField, spell
from lbkconv.formats.gis.parts import TableFormat
from lbkconv.interlis.dataset.arcs import stroked
from lbkconv.interlis.dataset.geometry import GeometryColumn
from lbkconv.interlis.dataset.text_column import TextColumn
from lbkconv.interlis.model.numbers import round_to

NAME_LENGTH = {"shp": 10, "tab": 31, "mif": 31}
# What MapInfo makes of an empty cell, by the type of its field.
_NULLS = {"tab": {"integer": "0", "decimal": "0", "logical": "false"}, "mif": {"logical": "false"}, "shp": {}}
_WIDEST_INTEGER = {"shp": 18, "tab": 15, "mif": 15}
_NOT_ASCII = re.compile("[^\\x00-\\x7f]")
_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f]")
_LOOKALIKES = {"ł": "l", "Ł": "L", "−": "-", "‐": "-", "’": "'", "‘": "'", "–": "-", "—": "-"}

Encoding = Literal["utf-8", "cp1252"]


def encoding_for(names: Iterable[str], columns: Iterable[TextColumn], format: TableFormat) -> Encoding:
    """Return the encoding in which a table with these column names and cells is written.

    A .dbf has room for 254 bytes of a text and 10 of a name. Where accents overflow these in UTF-8, Windows-1252 is
    taken instead, provided that it holds the whole table.
    """
    if format != "shp":
        return "cp1252"
    # Each text with accents, and the bytes that it may take.
    accented = [(name, NAME_LENGTH["shp"]) for name in names if not name.isascii()]
    for column in columns:
        accented += [(value, MAX_TEXT_WIDTH) for value in column.values if not value.isascii()]
    overflows = any(len(text[:room].encode("utf-8", "replace")) > room for text, room in accented)
    if overflows and all(_suits_windows(text) for text, _ in accented):
        return "cp1252"
    return "utf-8"


def _suits_windows(text: str) -> bool:
    """Whether the text comes back from Windows-1252. A reader would take the bytes of "Ã©" for UTF-8, and give "é"."""
    try:
        return not looks_like_utf8(text.encode("cp1252"))
    except UnicodeEncodeError:
        return False


def stored_as(column: TextColumn, field: GisField, format: TableFormat, encoding: Encoding = "utf-8") -> TextColumn:
    """Return what `GisLayer.values` will give after writing the column. `write_layer` refuses one that this changes.

    Texts lose trailing spaces and are cut to the width in characters; in a shapefile also to 254 bytes of the
    `encoding`. In MapInfo, characters outside Windows-1252 become lookalikes or `?`, and line breaks spaces.
    Decimals are rounded and padded. An empty number becomes 0 in TAB, and an empty logical false in TAB and MIF.
    (MIF keeps an empty number, but a GIS shows and saves it as 0.)
    What is no value of the field's type, or too wide a number, becomes empty.

    >>> stored_as(TextColumn.of(["Vandœuvres"]), GisField("NOM", "text", 8), "tab").values
    ['Vandœuvr']
    """
    if field.type == "text":
        return column.rewrite(lambda value: _stored_text(value, field.width or MAX_TEXT_WIDTH, format, encoding))
    stored = column.rewrite(lambda value: _stored(value, field, format))
    null = _NULLS[format].get(field.type)
    if null is None or stored.defined.all():
        return stored
    empty = np.flatnonzero(~stored.defined)
    return stored.replace(empty, [_stored(null, field, format)] * len(empty))


def _stored(value: str, field: GisField, format: TableFormat) -> str | None:
    """Return a number, date or logical as the format keeps it; None if it cannot."""
    spelled = spell(value, field.type)
    if not spelled or field.type == "logical":
        return spelled
    if field.type == "date":
        # GDAL leaves out the leading zeros of a year.
        return None if format == "shp" and spelled.startswith("0") else spelled
    if field.type == "integer":
        widest = _WIDEST_INTEGER[format]
        width = min(field.width, widest) if field.width else widest
        return spelled if len(spelled) <= width else None
    if field.floating:
        return _stored_float(float(spelled), format)
    rounded = float(round_to(Decimal(spelled), field.decimals))
    padded = f"{rounded:.{field.decimals}f}"
    return padded if len(padded) <= field.width else None


def _stored_float(number: float, format: TableFormat) -> str | None:
    if abs(number) >= 1e22:
        return None
    # GDAL writes 15 decimals into 24 places of a .dbf, and 15 digits into a .mid. TAB keeps the bits.
    if format == "shp":
        written = f"{number:.15f}"[:24]
    elif format == "mif":
        written = f"{number:.15g}"
    else:
        written = repr(number)
    return spell(written, "decimal")


def _stored_text(value: str, width: int, format: TableFormat, encoding: Encoding) -> str:
    if format == "shp":
        encoded = value.replace("\0", " ")[:width].encode(encoding, "replace")
        # The cut may go through a character, whose rest is dropped.
        return encoded[:MAX_TEXT_WIDTH].decode(encoding, "ignore").rstrip(" ")
    value = _CONTROL.sub(" ", value)
    if not value.isascii():
        value = _NOT_ASCII.sub(_windows_character, unicodedata.normalize("NFC", value))
    value = value[:width].rstrip(" ")
    if not _suits_windows(value):
        value = _NOT_ASCII.sub(_lookalike, value)[:width].rstrip(" ")
    return value


def _windows_character(found: re.Match[str]) -> str:
    """Return the character itself if Windows-1252 has it, else a lookalike."""
    return found[0] if found[0].encode("cp1252", "ignore") else _lookalike(found)


def _lookalike(found: re.Match[str]) -> str:
    """Return ASCII that looks like the character, or else a question mark."""
    bare = unicodedata.normalize("NFKD", found[0]).encode("ascii", "ignore").decode()
    return _LOOKALIKES.get(found[0]) or bare or "?"


def same_value(given: str | None, stored: str | None, field: GisField) -> bool:
    """Whether two cells differ in spelling at most."""
    if given is None:
        return stored is None
    spelled = spell(given, field.type)
    if stored is None:
        return spelled == ""
    if field.type != "decimal" or not spelled:
        return spelled == stored
    # Fifteen decimals may show more digits than the number had: its shortest spelling counts too.
    shortest = repr(float(stored))
    return Decimal(spelled) in (Decimal(stored), Decimal(shortest))


def stored_geometry(column: GeometryColumn, format: TableFormat) -> GeometryColumn:
    """Return the geometry as the format can hold it: arcs as short straights, no heights in MapInfo.

    In a shapefile, all vertices have a height or none has, so a missing one becomes 0. Not shown here: TAB rounds to
    the millimetre, MIF to 15 digits, and a shapefile turns outer rings clockwise and holes the other way.
    """
    column = stroked(column, 0.001)
    missing = np.isnan(column.xyz[:, 2])
    if missing.all() or (format == "shp" and not missing.any()):
        return column
    xyz = column.xyz.copy()
    if format == "shp":
        xyz[missing, 2] = 0.0
    else:
        xyz[:, 2] = np.nan
    return replace(column, xyz=xyz)


def stored_name(name: str, format: TableFormat, encoding: Encoding = "utf-8") -> str:
    """Return a column's name as the format keeps it. `encoding` is that of a shapefile."""
    if format != "shp":
        return name[: NAME_LENGTH[format]]
    kept_bytes = name.encode(encoding, "replace")[: NAME_LENGTH[format]]
    return kept_bytes.decode(encoding, "ignore")
