"""Columns as Arrow arrays: the only way to have GDAL write exact types and widths.

An Arrow array is a schema and a few buffers. The first buffer has one bit for each row, set where it has a value.
"""

from __future__ import annotations

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

import nanoarrow
import numpy as np

from lbkconv.formats.gis.fields import MAX_TEXT_WIDTH, USUAL_INTEGER_WIDTH, GisField
from lbkconv.formats.gis.parts import TableFormat
from lbkconv.interlis.dataset.arrays import Bools, offsets
from lbkconv.interlis.dataset.text_column import TextColumn

GEOMETRY = "lbkconv geometry"
_INT32 = range(-(2**31), 2**31)
_WIDEST_INT32 = 10
_WIDEST_INT64 = 18


def batch(
    fields: list[GisField], columns: list[TextColumn], wkb: Sequence[bytes | None] | None, format: TableFormat
) -> Any:
    """Return a stream of one batch. The cells must be in INTERLIS spelling and fit their fields."""
    arrays = []
    for field, column in zip(fields, columns, strict=True):
        build = _BUILDERS[field.type]
        arrays.append(build(field, column, format))
    if wkb is not None:
        schema = nanoarrow.Schema(nanoarrow.binary(), name=GEOMETRY, metadata={"ARROW:extension:name": "geoarrow.wkb"})
        arrays.append(_variable(schema, wkb))
    row_type = nanoarrow.struct({array.schema.name: array.schema for array in arrays})
    table = nanoarrow.c_array_from_buffers(row_type, len(arrays[0]), [None], children=arrays)
    return nanoarrow.c_array_stream(table)


def _schema(field: GisField, arrow_type: Any, width: int = 0) -> Any:
    metadata = {"GDAL:OGR:width": str(width)} if width else None
    return nanoarrow.Schema(arrow_type, name=field.name, metadata=metadata)


def _bits(flags: Bools) -> Any:
    return np.packbits(flags, bitorder="little")


def _fixed(schema: Any, column: TextColumn, data: Any) -> Any:
    """Return an array whose values all have the same size."""
    return nanoarrow.c_array_from_buffers(schema, len(column), [_bits(column.defined), data])


def _variable(schema: Any, cells: Sequence[bytes | None]) -> Any:
    """Return an array of texts or bytes. An empty one counts as no value."""
    lengths = np.fromiter((len(cell or b"") for cell in cells), np.int64, len(cells))
    starts = offsets(lengths).astype(np.int32)
    data = b"".join(filter(None, cells))
    return nanoarrow.c_array_from_buffers(schema, len(cells), [_bits(lengths > 0), starts, data])


def _text(field: GisField, column: TextColumn, format: TableFormat) -> Any:
    schema = _schema(field, nanoarrow.string(), field.width or MAX_TEXT_WIDTH)
    return _variable(schema, column.map(str.encode).tolist())


def _integer(field: GisField, column: TextColumn, format: TableFormat) -> Any:
    fits_32_bits = all(int(value) in _INT32 for value in column.values)
    if not fits_32_bits and format != "shp":
        # Older MapInfo versions have no large integers.
        return _decimal(field._replace(type="decimal", width=17, decimals=0), column, format)
    if format != "shp":
        # MapInfo's integers are binary and have no width.
        width = 0
    elif field.width:
        width = min(field.width, _WIDEST_INT64)
    else:
        width = max([USUAL_INTEGER_WIDTH, *map(len, column.values)])
    if fits_32_bits and width <= _WIDEST_INT32:
        return _fixed(_schema(field, nanoarrow.int32(), width), column, column.map(int, 0, np.int32))
    return _fixed(_schema(field, nanoarrow.int64(), width), column, column.map(int, 0, np.int64))


def _decimal(field: GisField, column: TextColumn, format: TableFormat) -> Any:
    if field.floating:
        return _fixed(_schema(field, nanoarrow.float64()), column, column.map(float, 0.0, np.float64))
    # GDAL adds a place for the sign, and one for the point.
    digits = max(field.width - 2, field.decimals, 1)
    schema = _schema(field, nanoarrow.decimal128(digits, field.decimals))
    # A decimal is its digits as a whole number of 128 bits. Ours fit the lower half, so the upper is all sign.
    lower_half = column.map(lambda value: int(Decimal(value).scaleb(field.decimals)), 0, np.int64)
    upper_half = lower_half >> 63
    return _fixed(schema, column, np.column_stack([lower_half, upper_half]).tobytes())


def _date(field: GisField, column: TextColumn, format: TableFormat) -> Any:
    days_since_1970 = np.array(column.values, "datetime64[D]").astype(np.int64).tolist()
    return _fixed(_schema(field, nanoarrow.date32()), column, column.spread(days_since_1970, 0, np.int32))


def _logical(field: GisField, column: TextColumn, format: TableFormat) -> Any:
    is_true = column.map(lambda value: value == "true", False, bool)
    return _fixed(_schema(field, nanoarrow.bool_()), column, _bits(is_true))


_BUILDERS = {"text": _text, "integer": _integer, "decimal": _decimal, "date": _date, "logical": _logical}
