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
_NULLS = {"tab": {"integer": "0", "decimal": "0", "logical": "false"}, "mif": {"logical": "false"}, "shp": {}}
_NOT_ASCII = re.compile("[^\\x00-\\x7f]")
_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f]")
_LOOKALIKES = {"ł": "l", "Ł": "L", "−": "-", "‐": "-", "’": "'", "‘": "'", "–": "-", "—": "-"}

Encoding = Literal["utf-8", "cp1252"]


def encoding_for(names: Iterable[str], columns: Iterable[TextColumn], format: TableFormat) -> Encoding:
    """The encoding in which a table with these column names and cells is written.

    A .dbf has room for 254 bytes of a text and 10 of a name. Where accents overflow these in UTF-8, Windows-1252 is
    taken instead, provided that it holds the whole table.
    """
    if format != "shp":
        return "cp1252"
    limits = [(name, NAME_LENGTH["shp"]) for name in names if not name.isascii()]
    for column in columns:
        limits += [(value, MAX_TEXT_WIDTH) for value in column.values if not value.isascii()]
    overflows = any(len(text[:most].encode("utf-8", "replace")) > most for text, most in limits)
    if overflows and all(_suits_windows(text) for text, _ in limits):
        return "cp1252"
    return "utf-8"


def _suits_windows(text: str) -> bool:
    """Whether the text comes back from Windows-1252. A reader would take the bytes of "Ã©" for UTF-8, and give "é"."""
    try:
        return not looks_like_utf8(text.encode("cp1252"))
    except UnicodeEncodeError:
        return False


def stored_as(column: TextColumn, field: GisField, format: TableFormat, encoding: Encoding = "utf-8") -> TextColumn:
    """What `Layer.values` will give after writing the column; `write_layer` takes only columns that this leaves alone.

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
    spelled = spell(value, field.type)
    if not spelled or field.type == "logical":
        return spelled
    if field.type == "date":
        # GDAL leaves out the leading zeros of a year.
        return None if format == "shp" and spelled < "1000" else spelled
    if field.type == "integer":
        return spelled if len(spelled) <= min(field.width or 18, 18 if format == "shp" else 15) else None
    if field.floating:
        # GDAL spells a floating-point number with 15 decimals in a .dbf, and with 15 digits in a .mid.
        number = float(spelled)
        spelled = {"shp": f"{number:.15f}"[:24], "tab": repr(number), "mif": f"{number:.15g}"}[format]
        return spell(spelled, "decimal") if abs(number) < 1e22 else None
    rounded = f"{float(round_to(Decimal(spelled), field.decimals)):.{field.decimals}f}"
    return rounded if len(rounded) <= field.width else None


def _stored_text(value: str, width: int, format: TableFormat, encoding: Encoding) -> str:
    if format == "shp":
        encoded = value.replace("\0", " ")[:width].encode(encoding, "replace")
        return encoded[:MAX_TEXT_WIDTH].decode(encoding, "ignore").rstrip(" ")
    value = _CONTROL.sub(" ", value)
    if not value.isascii():
        value = _NOT_ASCII.sub(_windows_character, unicodedata.normalize("NFC", value))
    value = value[:width].rstrip(" ")
    if not _suits_windows(value):
        value = _NOT_ASCII.sub(_lookalike, value)[:width].rstrip(" ")
    return value


def _windows_character(found: re.Match[str]) -> str:
    return found[0] if found[0].encode("cp1252", "ignore") else _lookalike(found)


def _lookalike(found: re.Match[str]) -> str:
    bare = unicodedata.normalize("NFKD", found[0]).encode("ascii", "ignore").decode()
    return _LOOKALIKES.get(found[0]) or bare or "?"


def same_value(given: str | None, stored: str | None, field: GisField) -> bool:
    """Whether two cells differ in spelling at most."""
    if given is None or stored is None:
        return stored is None and (given is None or spell(given, field.type) == "")
    spelled = spell(given, field.type)
    if field.type != "decimal" or not spelled:
        return spelled == stored
    return Decimal(spelled) in (Decimal(stored), Decimal(repr(float(stored))))


def stored_geometry(column: GeometryColumn, format: TableFormat) -> GeometryColumn:
    """The geometry as the format can hold it: arcs as short straights, no heights in MapInfo.

    In a shapefile, all vertices have a height or none has, so a missing one becomes 0. Not shown here: TAB rounds to
    the millimetre, MIF to 15 digits, and a shapefile turns outer rings clockwise and holes the other way.
    """
    column = stroked(column, 0.001)
    missing = np.isnan(column.xyz[:, 2])
    if missing.all() or (format == "shp" and not missing.any()):
        return column
    xyz = column.xyz.copy()
    xyz[:, 2] = np.where(missing, 0.0, xyz[:, 2]) if format == "shp" else np.nan
    return replace(column, xyz=xyz)


def stored_name(name: str, format: TableFormat, encoding: Encoding = "utf-8") -> str:
    """A column's name as the format keeps it. `encoding` is that of a shapefile."""
    if format != "shp":
        return name[: NAME_LENGTH[format]]
    return name.encode(encoding, "replace")[: NAME_LENGTH[format]].decode(encoding, "ignore")
