"""What each format makes of the values that it is given."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import replace
from decimal import Decimal

import numpy as np

from lbkconv.formats.tables.fields import MAX_TEXT_WIDTH, Field, spell
from lbkconv.formats.tables.parts import TableFormat
from lbkconv.graph.arcs import stroked
from lbkconv.graph.geometry import GeometryColumn
from lbkconv.graph.text_column import TextColumn
from lbkconv.model.numbers import round_to

NAME_LENGTH = {"shp": 10, "tab": 31, "mif": 31}
_NULLS = {"tab": {"integer": "0", "decimal": "0", "logical": "false"}, "mif": {"logical": "false"}, "shp": {}}
_NOT_ASCII = re.compile("[^\\x00-\\x7f]")
_AS_UTF8 = re.compile("^[\\x00-\\x7f]*(?:[Â-ß][\\xa0-¿]|[à-ï][\\xa0-¿]{2}|[ð-ô][\\xa0-¿]{3})")
_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f]")
_BEYOND_LATIN_1 = re.compile("[^\x00-\xff]")
_LOOKALIKES = str.maketrans(
    {"œ": "oe", "Œ": "OE", "€": "EUR", "‘": "'", "’": "'", "“": '"', "”": '"', "–": "-", "—": "-", "ł": "l", "Ł": "L"}
)


def stored_as(column: TextColumn, field: Field, format: TableFormat) -> TextColumn:
    """What `Layer.values` will give after writing the column; `write_layer` takes only columns that this leaves alone.

    Texts lose trailing spaces and are cut to the width in bytes; in MapInfo, characters outside Latin-1 become
    lookalikes or `?`, and line breaks spaces. Decimals are rounded and padded. An empty number becomes 0 in TAB, and
    an empty logical false in TAB and MIF. (MIF keeps an empty number, but a GIS shows and saves it as 0.)
    What is no value of the field's type, or too wide a number, becomes empty.

    >>> stored_as(TextColumn.of(["Vandœuvres"]), Field("NOM", "text", 8), "tab").values
    ['Vandoeuv']
    """
    stored = column.rewrite(lambda value: _stored(value, field, format))
    null = _NULLS[format].get(field.type)
    if null is None or stored.defined.all():
        return stored
    empty = np.flatnonzero(~stored.defined)
    return stored.replace(empty, [_stored(null, field, format)] * len(empty))


def _stored(value: str, field: Field, format: TableFormat) -> str | None:
    if field.type == "text":
        return _stored_text(value, field.width or MAX_TEXT_WIDTH, format)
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


def _stored_text(value: str, width: int, format: TableFormat) -> str:
    if format == "shp":
        return value.replace("\0", " ").encode("utf-8", "replace")[:width].decode("utf-8", "ignore").rstrip(" ")
    if not value.isascii():
        value = _BEYOND_LATIN_1.sub(_lookalike, unicodedata.normalize("NFC", value).translate(_LOOKALIKES))
    value = _CONTROL.sub(" ", value)[:width].rstrip(" ")
    # A reader would take the bytes of "Ã©" for UTF-8, and give "é".
    return _stored_text(_NOT_ASCII.sub(_lookalike, value), width, format) if _AS_UTF8.search(value) else value


def _lookalike(found: re.Match[str]) -> str:
    return unicodedata.normalize("NFKD", found[0]).encode("ascii", "ignore").decode() or "?"


def same_value(given: str | None, stored: str | None, field: Field) -> bool:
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


def stored_name(name: str, format: TableFormat) -> str:
    """A column's name as the format keeps it."""
    return name.encode()[: NAME_LENGTH[format]].decode("utf-8", "ignore")
