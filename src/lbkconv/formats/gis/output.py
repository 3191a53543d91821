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
from lbkconv.interlis.dataset.arrays import Floats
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
    """Write the layer into the folder. `layers.write_layer` gives the contract."""
    suffix = "dbf" if format == "shp" and layer.geometry is None else format
    path = folder / f"{layer.name}.{suffix}"
    encoding = encoding_for((field.name for field in layer.fields), layer.columns.values(), format)
    _check_fields(layer, path, format, encoding)

    fields = []
    columns = []
    for field in layer.fields:
        column = _fitting(layer.columns[field.name], field, path, format, encoding)
        columns.append(column)
        fields.append(_in_bytes(field, column, encoding))

    options = {"ENCODING": encoding.upper()}
    wkb = None
    geometry_type = None
    crs = None
    if layer.geometry is not None:
        wkb, geometry_type = _wkb(layer.geometry, path, format)
        crs = layer.crs
        if format != "shp" and crs in _IN_MAPINFO:
            crs = _IN_MAPINFO[crs]
        if format == "tab":
            options["BOUNDS"] = _bounds(layer.geometry, layer.crs, path)
    stream = arrow.batch(fields, columns, wkb, format)
    gdal.write(path, format, stream, geometry_type, crs, options)
    _verify(layer, path)


def _refuse(path: Path, cause: Text) -> LbkconvError:
    return LbkconvError(Text("{path} cannot be written: {cause}.", path=path.name, cause=cause))


def _in_bytes(field: GisField, column: TextColumn, encoding: Encoding) -> GisField:
    """Return the field with room for the bytes of its longest text."""
    if field.type != "text" or not field.width:
        return field
    longest = max((len(value.encode(encoding)) for value in column.values), default=0)
    return field._replace(width=max(field.width, longest))


def _check_fields(layer: GisLayer, path: Path, format: TableFormat, encoding: Encoding) -> None:
    """Refuse too many columns, and any whose name or width the format would change."""
    if not 0 < len(layer.fields) <= _MOST_FIELDS[format]:
        raise _refuse(path, Text("a table needs from 1 to {most} columns", most=_MOST_FIELDS[format]))
    seen = set()
    for field in layer.fields:
        is_encodable = field.name.encode(encoding, "replace").decode(encoding) == field.name
        is_short_enough = stored_name(field.name, format, encoding) == field.name
        if not (_NAME.fullmatch(field.name) and is_encodable and is_short_enough):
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
    """Return the column as the format stores it. Refuse it if that changes a value."""
    # The empty cell comes last, where the code -1 of an undefined row finds it.
    distinct = [*column.values, None]
    stored = stored_as(TextColumn.of(distinct), field, format, encoding)
    pairs = zip(distinct, stored.to_list(), strict=True)
    is_changed = np.array([not same_value(given, kept, field) for given, kept in pairs])
    changed_rows = np.flatnonzero(is_changed[column.codes])
    if len(changed_rows):
        row = changed_rows[0]
        cause = Text(
            "in row {row}, {name} is {value}, which this format would store as {stored}",
            row=row + 1,
            name=field.name,
            value=quote(column[row] or ""),
            stored=quote(stored[column.codes[row]] or ""),
        )
        raise _refuse(path, cause)
    return stored.take(np.where(column.defined, column.codes, len(column.values)))


def _wkb(column: GeometryColumn, path: Path, format: TableFormat) -> tuple[list[bytes | None], str]:
    """Return the WKB of each row, and GDAL's name of their type. Refuse what the format would change."""
    if not np.array_equal(stored_geometry(column, format).xyz, column.xyz, equal_nan=True):
        raise _refuse(path, Text("the format cannot hold the arcs or the heights of its geometry"))
    is_multipoint = column.kind == "point" and bool((column.parts > 1).any())
    if is_multipoint and format != "shp":
        # GDAL would write a row for each point.
        raise _refuse(path, Text("a row has several points; write a shapefile or a GeoPackage"))
    geometries = to_shapely(column, multi=is_multipoint)
    unbuildable = np.flatnonzero(column.defined & shapely.is_missing(geometries))
    if len(unbuildable):
        cause = Text("the geometry in row {row} has an open ring or too few points", row=unbuildable[0] + 1)
        raise _refuse(path, cause)
    type_name = "MultiPoint" if is_multipoint else _TYPES[column.kind]
    if not np.isnan(column.xyz[:, 2]).all():
        type_name += " Z"
    return shapely.to_wkb(geometries).tolist(), type_name


def _bounds(column: GeometryColumn, system: str | None, path: Path) -> str:
    """Return the bounds of a TAB file as GDAL takes them: round numbers about the data, with room for edits."""
    half = _HALF_SPAN_DEGREES if system and spellings.in_degrees(system) else _HALF_SPAN_METRES
    low, high = _extent(column, system)
    step = half / 10
    centre = np.round((low + high) / 2 / step) * step
    if len(column.xyz) and ((high - centre > half).any() or (centre - low > half).any()):
        raise _refuse(path, Text("a TAB file cannot keep millimetres across more than about 1,900 km; use MIF"))
    west, south = centre - half
    east, north = centre + half
    return f"{west:.0f},{south:.0f},{east:.0f},{north:.0f}"


def _extent(column: GeometryColumn, system: str | None) -> tuple[Floats, Floats]:
    """Return the lowest and highest coordinates of the data; without data, those of its reference system."""
    if len(column.xyz):
        return column.xyz[:, :2].min(axis=0), column.xyz[:, :2].max(axis=0)
    area_of_use = spellings.extent(system) if system else None
    return area_of_use or (np.zeros(2), np.zeros(2))


def _verify(layer: GisLayer, path: Path) -> None:
    """Read the table back, as GDAL does not notice a full disk in every file."""
    try:
        complete = len(read_layer(path, geometry=False)) == len(layer)
    except DamagedTable:
        complete = False
    if not complete:
        raise _refuse(path, Text("it came out incomplete, so the disk may be full"))
