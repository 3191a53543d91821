"""Writing a layer, once it is sure that the format changes nothing in it."""

from __future__ import annotations

import re
from pathlib import Path

import numpy as np
import shapely

from lbkconv.errors import LbkconvError
from lbkconv.formats.gis import arrow, gdal
from lbkconv.formats.gis.fields import MAX_TEXT_WIDTH, DamagedTable, GisField, GisLayer
from lbkconv.formats.gis.layer_reading import read_layer
from lbkconv.formats.gis.parts import TableFormat
from lbkconv.formats.gis.storage import (
    NAME_LENGTH,
    Encoding,
    encoding_for,
    same_value,
    stored_as,
    stored_geometry,
    stored_name,
)
from lbkconv.geo import spellings
from lbkconv.interlis.dataset.geometry import GeometryColumn
from lbkconv.interlis.dataset.shapes import to_shapely
from lbkconv.interlis.dataset.text_column import TextColumn
from lbkconv.text import Text, quote

_MOST_FIELDS = {"shp": 255, "tab": 250, "mif": 250}
_NAME = re.compile(r"[^\W\d][\w]*")
_TYPES = {"point": "Point", "line": "LineString", "surface": "Polygon"}
# GDAL would label Réunion's RGR92 with the island's old datum, which lies over a kilometre off.
_IN_MAPINFO = {"EPSG:2975": "EPSG:32740"}
# TAB stores coordinates as integers from -10^9 to 10^9 across its bounds: a millimetre, or 10^-8 degrees.
_HALF_SPAN_METRES = 1_000_000
_HALF_SPAN_DEGREES = 10


def write(layer: GisLayer, folder: Path, format: TableFormat) -> None:
    path = folder / f"{layer.name}.{'dbf' if format == 'shp' and layer.geometry is None else format}"
    encoding = encoding_for((field.name for field in layer.fields), layer.columns.values(), format)
    _check_fields(layer, path, format, encoding)
    columns = [_fitting(layer.columns[field.name], field, path, format, encoding) for field in layer.fields]
    fields = [_in_bytes(field, column, encoding) for field, column in zip(layer.fields, columns, strict=True)]
    options = {"ENCODING": encoding.upper()}
    wkb, geometry_type = None, None
    if layer.geometry is not None:
        wkb, geometry_type = _wkb(layer.geometry, path, format)
        if format == "tab":
            options["BOUNDS"] = _bounds(layer.geometry, layer.crs, path)
    stream = arrow.batch(fields, columns, wkb, format)
    system = layer.crs if format == "shp" else _IN_MAPINFO.get(layer.crs or "", layer.crs)
    gdal.write(path, format, stream, geometry_type, system if geometry_type else None, options)
    _verify(layer, path)


def _refuse(path: Path, cause: Text) -> LbkconvError:
    return LbkconvError(Text("{path} cannot be written: {cause}.", path=path.name, cause=cause))


def _in_bytes(field: GisField, column: TextColumn, encoding: Encoding) -> GisField:
    """The field with room for the bytes of its longest text."""
    if field.type != "text" or not field.width:
        return field
    longest = max((len(value.encode(encoding)) for value in column.values), default=0)
    return field._replace(width=max(field.width, longest))


def _check_fields(layer: GisLayer, path: Path, format: TableFormat, encoding: Encoding) -> None:
    if not 0 < len(layer.fields) <= _MOST_FIELDS[format]:
        raise _refuse(path, Text("a table needs from 1 to {most} columns", most=_MOST_FIELDS[format]))
    seen = set()
    for field in layer.fields:
        storable = field.name.encode(encoding, "replace").decode(encoding) == field.name
        if not _NAME.fullmatch(field.name) or stored_name(field.name, format, encoding) != field.name or not storable:
            cause = Text(
                "the column name {name} must have at most {most} letters, digits and underscores",
                name=quote(field.name),
                most=NAME_LENGTH[format],
            )
            raise _refuse(path, cause)
        if field.name.upper() in seen:
            raise _refuse(path, Text("it has two columns named {name}", name=quote(field.name)))
        if field.width > MAX_TEXT_WIDTH:
            raise _refuse(path, Text("{name} is wider than {most} bytes", name=field.name, most=MAX_TEXT_WIDTH))
        seen.add(field.name.upper())


def _fitting(column: TextColumn, field: GisField, path: Path, format: TableFormat, encoding: Encoding) -> TextColumn:
    distinct = [*column.values, None]
    stored = stored_as(TextColumn.of(distinct), field, format, encoding)
    changed = np.array([not same_value(a, b, field) for a, b in zip(distinct, stored.to_list(), strict=True)])
    if len(rows := np.flatnonzero(changed[column.codes])):
        cause = Text(
            "in row {row}, {name} is {value}, which this format would store as {stored}",
            row=rows[0] + 1,
            name=field.name,
            value=quote(column[rows[0]] or ""),
            stored=quote(stored[column.codes[rows[0]]] or ""),
        )
        raise _refuse(path, cause)
    return stored.take(np.where(column.defined, column.codes, len(column.values)))


def _wkb(column: GeometryColumn, path: Path, format: TableFormat) -> tuple[list[bytes | None], str]:
    if not np.array_equal(stored_geometry(column, format).xyz, column.xyz, equal_nan=True):
        raise _refuse(path, Text("the format cannot hold the arcs or the heights of its geometry"))
    several = column.kind == "point" and bool((column.parts > 1).any())
    if several and format != "shp":
        # GDAL would write a row for each point.
        raise _refuse(path, Text("a row has several points; write a shapefile or a GeoPackage"))
    geometries = to_shapely(column, multi=several)
    if len(rows := np.flatnonzero(column.defined & shapely.is_missing(geometries))):
        raise _refuse(path, Text("the geometry in row {row} has an open ring or too few points", row=rows[0] + 1))
    heights = "" if np.isnan(column.xyz[:, 2]).all() else " Z"
    return shapely.to_wkb(geometries).tolist(), ("Multi" if several else "") + _TYPES[column.kind] + heights


def _bounds(column: GeometryColumn, system: str | None, path: Path) -> str:
    """Round bounds about the data, which leave room for edits."""
    half = _HALF_SPAN_DEGREES if system and spellings.in_degrees(system) else _HALF_SPAN_METRES
    if len(column.xyz):
        low, high = column.xyz[:, :2].min(axis=0), column.xyz[:, :2].max(axis=0)
    else:
        low, high = (spellings.extent(system) if system else None) or (np.zeros(2), np.zeros(2))
    centre = np.round((low + high) / 2 / (half / 10)) * (half / 10)
    if len(column.xyz) and ((high - centre > half).any() or (centre - low > half).any()):
        raise _refuse(path, Text("a TAB file cannot keep millimetres across more than about 1,900 km; use MIF"))
    return ",".join(f"{bound:.0f}" for bound in (*(centre - half), *(centre + half)))


def _verify(layer: GisLayer, path: Path) -> None:
    """GDAL does not notice a full disk in every file."""
    try:
        complete = len(read_layer(path, geometry=False)) == len(layer)
    except DamagedTable:
        complete = False
    if not complete:
        raise _refuse(path, Text("it came out incomplete, so the disk may be full"))
