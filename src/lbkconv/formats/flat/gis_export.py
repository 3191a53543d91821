"""One flat layer as a shapefile or a MapInfo table: names that fit, and types only where they change no value."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator
from decimal import Decimal
from pathlib import Path

import numpy as np

from lbkconv.findings import Finding, Place
from lbkconv.formats.flat import rules
from lbkconv.formats.flat.layers import FlatLayer
from lbkconv.formats.flat.values import TypedColumn
from lbkconv.formats.gis.fields import MAX_TEXT_WIDTH, USUAL_INTEGER_WIDTH, GisField, GisLayer
from lbkconv.formats.gis.layers import write_layer
from lbkconv.formats.gis.parts import TableFormat
from lbkconv.formats.gis.storage import encoding_for, same_value, stored_as, stored_geometry
from lbkconv.interlis.dataset.text_column import TextColumn
from lbkconv.text import quote

_MOST_DECIMALS = 15


def short_names(names: Collection[str], most: int) -> dict[str, str]:
    """Return for each name a distinct one of at most `most` plain characters. A name that fits stays as it is."""
    fitting = {name for name in names if len(name) <= most and name.isascii() and name.isidentifier()}
    taken = {name.lower() for name in fitting}
    result = {}
    for name in names:
        result[name] = name if name in fitting else _shortened(name, most, taken)
        taken.add(result[name].lower())
    return result


def _shortened(name: str, most: int, taken: set[str]) -> str:
    """Return the start of a name and its last word, which tells day from night, with a number between if needed."""
    plain = re.sub(r"^(?=\d)|[^A-Za-z0-9_]", "_", name)
    tail = ""
    if len(plain) > most and "_" in plain[1:]:
        last_word = plain.rpartition("_")[2]
        tail = "_" + last_word[: most // 3]
    short = plain[: most - len(tail)] + tail
    number = 1
    while short.lower() in taken:
        number += 1
        ending = f"{number}{tail}"
        short = plain[: most - len(ending)] + ending
    return short


def write_gis_table(
    layer: FlatLayer, columns: dict[str, TypedColumn], stored_names: dict[str, str], folder: Path, format: TableFormat
) -> Iterator[Finding]:
    """Write the layer with these columns, and yield a finding for each thing that the format could not keep."""
    table = GisLayer(layer.name, fields=[], columns={})
    encoding = encoding_for(stored_names.values(), [column.texts for column in columns.values()], format)
    turned_into_text = 0
    for name, column in columns.items():
        cells = column.texts
        field = _typed_field(stored_names[name], column, format)
        if field is None:
            if column.storage.kind != "text" and cells.values:
                turned_into_text += 1
            field = _text_field(stored_names[name], cells)
            cells = stored_as(cells, field, format, encoding)
            changed = _changed_texts(column.texts, cells)
            if changed:
                example = quote(changed[0])
                yield rules.TEXTS.at(Place(), table=layer.name, column=name, count=len(changed), value=example)
        table.fields.append(field)
        table.columns[field.name] = cells
    if turned_into_text:
        yield rules.AS_TEXT.at(Place(), table=layer.name, count=turned_into_text)

    if layer.geometry:
        table.crs = layer.geometry.crs
        table.geometry = stored_geometry(layer.geometry.column, format)
        has_height = ~np.isnan(layer.geometry.column.xyz[:, 2])
        keeps_heights = format == "shp" and has_height.all()
        if has_height.any() and not keeps_heights:
            yield rules.heights(layer.name)
    write_layer(table, folder, format)


def _changed_texts(given: TextColumn, stored: TextColumn) -> list[str]:
    pairs = zip(given.to_list(), stored.to_list(), strict=True)
    return [before for before, after in pairs if before and before != after]


def _text_field(name: str, column: TextColumn) -> GisField:
    longest = max((len(value.encode("utf-8", "replace")) for value in column.values), default=1)
    return GisField(name, "text", min(longest, MAX_TEXT_WIDTH))


def _typed_field(name: str, column: TypedColumn, format: TableFormat) -> GisField | None:
    """Return a field of the column's own type; None where only text keeps the values."""
    kind = column.storage.kind
    values = column.texts.values
    if kind == "text":
        return None
    # MapInfo would make 0 dB of an empty level.
    if format != "shp" and kind != "date" and not column.texts.defined.all():
        return None

    if kind == "real":
        field = _decimal_field(name, values, column.storage.decimals)
        if field.floating or field.decimals > _MOST_DECIMALS:
            return None
    elif kind == "integer":
        longest = max(map(len, values), default=0)
        field = GisField(name, "integer", max(longest, USUAL_INTEGER_WIDTH))
    elif kind == "date":
        field = GisField(name, "date")
    else:
        field = GisField(name, "logical")

    stored_values = stored_as(TextColumn.of(values), field, format).to_list()
    for given, stored in zip(values, stored_values, strict=True):
        if not same_value(given, stored, field):
            return None
    return field


def _decimal_field(name: str, values: list[str], declared_decimals: int) -> GisField:
    """Return a field with room for every digit of these numbers."""
    decimals = declared_decimals
    whole_digits = 1
    for number in map(Decimal, values):
        decimals = max(decimals, -int(number.as_tuple().exponent))
        whole_digits = max(whole_digits, number.adjusted() + 1)
    # The sign and the point take a place each.
    return GisField(name, "decimal", whole_digits + decimals + 2, decimals)
