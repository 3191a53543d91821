"""Columns as Arrow arrays: the only way to have GDAL write exact types and widths."""

from __future__ import annotations

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

import nanoarrow as na
import numpy as np

from lbkconv.formats.gis.fields import MAX_TEXT_WIDTH, GisField
from lbkconv.formats.gis.parts import TableFormat
from lbkconv.interlis.dataset.arrays import Bools, offsets
from lbkconv.interlis.dataset.text_column import TextColumn

GEOMETRY = "lbkconv geometry"
_INT32 = range(-(2**31), 2**31)


def batch(
    fields: list[GisField], columns: list[TextColumn], wkb: Sequence[bytes | None] | None, format: TableFormat
) -> Any:
    """A stream of one batch. The cells must be in INTERLIS spelling and fit their fields."""
    built = [_BUILDERS[field.type](field, column, format) for field, column in zip(fields, columns, strict=True)]
    if wkb is not None:
        schema = na.Schema(na.binary(), name=GEOMETRY, metadata={"ARROW:extension:name": "geoarrow.wkb"})
        built.append(_variable(schema, wkb))
    struct = na.struct({array.schema.name: array.schema for array in built})
    return na.c_array_stream(na.c_array_from_buffers(struct, len(built[0]), [None], children=built))


def _schema(field: GisField, type: Any, width: int = 0) -> Any:
    return na.Schema(type, name=field.name, metadata={"GDAL:OGR:width": str(width)} if width else None)


def _bits(flags: Bools) -> Any:
    return np.packbits(flags, bitorder="little")


def _fixed(schema: Any, column: TextColumn, data: Any) -> Any:
    return na.c_array_from_buffers(schema, len(column), [_bits(column.defined), data])


def _variable(schema: Any, cells: Sequence[bytes | None]) -> Any:
    lengths = np.fromiter((len(cell or b"") for cell in cells), np.int64, len(cells))
    buffers = [_bits(lengths > 0), offsets(lengths).astype(np.int32), b"".join(filter(None, cells))]
    return na.c_array_from_buffers(schema, len(cells), buffers)


def _text(field: GisField, column: TextColumn, format: TableFormat) -> Any:
    return _variable(_schema(field, na.string(), field.width or MAX_TEXT_WIDTH), column.map(str.encode).tolist())


def _integer(field: GisField, column: TextColumn, format: TableFormat) -> Any:
    small = all(int(value) in _INT32 for value in column.values)
    if not small and format != "shp":
        # Older MapInfo versions have no large integers.
        return _decimal(field._replace(type="decimal", width=17, decimals=0), column, format)
    # MapInfo's integers are binary and have no width.
    width = min(field.width, 18) or max([9, *map(len, column.values)]) if format == "shp" else 0
    type, dtype = (na.int32(), np.int32) if small and width <= 10 else (na.int64(), np.int64)
    return _fixed(_schema(field, type, width), column, column.map(int, 0, dtype))


def _decimal(field: GisField, column: TextColumn, format: TableFormat) -> Any:
    if field.floating:
        return _fixed(_schema(field, na.float64()), column, column.map(float, 0.0, np.float64))
    # GDAL adds a place for the sign, and one for the point.
    type = na.decimal128(max(field.width - 2, field.decimals, 1), field.decimals)
    low = column.map(lambda value: int(Decimal(value).scaleb(field.decimals)), 0, np.int64)
    return _fixed(_schema(field, type), column, np.column_stack([low, low >> 63]).tobytes())


def _date(field: GisField, column: TextColumn, format: TableFormat) -> Any:
    days = np.array(column.values, "datetime64[D]").astype(np.int64).tolist()
    return _fixed(_schema(field, na.date32()), column, column.spread(days, 0, np.int32))


def _logical(field: GisField, column: TextColumn, format: TableFormat) -> Any:
    return _fixed(_schema(field, na.bool_()), column, _bits(column.map("true".__eq__, False, bool)))


_BUILDERS = {"text": _text, "integer": _integer, "decimal": _decimal, "date": _date, "logical": _logical}
