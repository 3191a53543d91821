"""Replaces single geometries in a shapefile, a MIF file or a TAB table.

Each function takes the new shapes by record number, from 1, and returns the records that it could change.
"""

from __future__ import annotations

import re
import shutil
import struct
from collections.abc import Mapping
from itertools import accumulate
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from lbkconv.formats.gis import arrow, gdal
from lbkconv.formats.gis.fields import GisField
from lbkconv.formats.gis.mapinfo import OBJECT
from lbkconv.interlis.checks.geometry.mends import Line, lines_of
from lbkconv.interlis.dataset.geometry import GeometryColumn, Kind, Shape
from lbkconv.interlis.dataset.shapes import to_shapely
from lbkconv.interlis.dataset.text_column import TextColumn
from lbkconv.tasks.fixing.tables.cells import spliced

_SHP_HEADER = 100
_FILE_LENGTH = slice(24, 28)
_FILE_BOX = slice(36, 68)
_RECORD_HEADER = struct.Struct(">ii")
"""In a .shp: the record's number and length. In a .shx: its offset and length. Both count in words of two bytes."""
_RECORD_START = struct.Struct("<i4dii")
"""The type, the box, and the numbers of parts and points."""
_POINT_TYPES = (1, 11, 21)
_FLAT_TYPES = (3, 5)
_TYPES_WITH_HEIGHTS = (13, 15)
_NO_MEASURE = -1e38
_MAP_GRID = struct.Struct("<368x4d")
"""The scales and the displacements of both axes, in the header of a .map."""
_MAP_REACH = 1e9
_WORD = re.compile(rb"\s*(\S+)")


def patch_shp(shp: Path, shx: Path, shapes: Mapping[int, Shape], kind: Kind) -> set[int]:
    """The other records keep their bytes. One with measures is left alone, because a new vertex would need one."""
    data = shp.read_bytes()
    index = shx.read_bytes()
    count = (2 * int.from_bytes(index[_FILE_LENGTH], "big") - _SHP_HEADER) // _RECORD_HEADER.size
    made = set()
    records = []
    entries = []
    boxes: list[tuple[float, ...]] = []
    position = _SHP_HEADER
    for number in range(1, count + 1):
        offset, length = _RECORD_HEADER.unpack_from(index, _SHP_HEADER + (number - 1) * _RECORD_HEADER.size)
        start = 2 * offset + _RECORD_HEADER.size
        content = data[start : start + 2 * length]
        if number in shapes and content[0] in _POINT_TYPES:
            content = content[:4] + struct.pack("<2d", *lines_of(shapes[number])[0][0][:2]) + content[20:]
            made.add(number)
        elif number in shapes and _is_replaceable(content):
            content = _shp_record(_RECORD_START.unpack_from(content)[0], shapes[number], kind)
            made.add(number)
        boxes += _box_of(content)
        records += [_RECORD_HEADER.pack(number, len(content) // 2), content]
        entries.append(_RECORD_HEADER.pack(position // 2, len(content) // 2))
        position += _RECORD_HEADER.size + len(content)
    if made:
        corners = np.array(boxes).reshape(-1, 2)
        box = struct.pack("<4d", *corners.min(axis=0), *corners.max(axis=0))
        for file, header, body in ((shp, data, b"".join(records)), (shx, index, b"".join(entries))):
            new_header = bytearray(header[:_SHP_HEADER])
            new_header[_FILE_LENGTH] = ((_SHP_HEADER + len(body)) // 2).to_bytes(4, "big")
            new_header[_FILE_BOX] = box
            file.write_bytes(new_header + body)
    return made


def _box_of(content: bytes) -> list[tuple[float, ...]]:
    """The two corners of a record's box; a point itself; nothing for a record without geometry."""
    if not content or not content[0]:
        return []
    corner_count = 1 if content[0] in _POINT_TYPES else 2
    return [struct.unpack_from("<2d", content, 4 + 16 * corner) for corner in range(corner_count)]


def _is_replaceable(content: bytes) -> bool:
    if content[0] not in _TYPES_WITH_HEIGHTS:
        return content[0] in _FLAT_TYPES
    *_, parts, points = _RECORD_START.unpack_from(content)
    # After the parts come x and y, then the heights and the measures, each with its range first.
    first_measure = _RECORD_START.size + 4 * parts + 8 * (2 * points + 2 + points + 2)
    measures = np.frombuffer(content[first_measure : first_measure + 8 * points], "<f8")
    return not (measures > _NO_MEASURE).any()


def _shp_record(shape_type: int, shape: Shape, kind: Kind) -> bytes:
    lines = _oriented_rings(shape) if kind == "surface" else lines_of(shape)
    points = np.array([vertex for line in lines for vertex in line], "<f8")
    plane = points[:, :2]
    starts = [0, *accumulate(map(len, lines))][:-1]
    record = _RECORD_START.pack(shape_type, *plane.min(axis=0), *plane.max(axis=0), len(lines), len(points))
    record += np.array(starts, "<i4").tobytes() + plane.tobytes()
    if shape_type in _TYPES_WITH_HEIGHTS:
        heights = points[:, 2]
        record += struct.pack("<2d", heights.min(), heights.max()) + heights.tobytes()
    return record


def _oriented_rings(shape: Shape) -> list[Line]:
    """A shapefile tells holes by their direction: outer rings run clockwise, and holes the other way."""
    rings = []
    for part in shape:
        for number, (ring,) in enumerate(part):
            x, y = (np.array(ring)[:, :2] - ring[0][:2]).T
            is_clockwise = np.dot(x[:-1], y[1:]) < np.dot(x[1:], y[:-1])
            rings.append(ring if is_clockwise == (number == 0) else ring[::-1])
    return rings


def patch_mif(mif: Path, shapes: Mapping[int, Shape]) -> set[int]:
    """An object keeps its pen and brush."""
    data = mif.read_bytes()
    data_line = re.search(rb"^[ \t]*data[ \t]*\r?$", data, re.IGNORECASE | re.MULTILINE)
    # With a Transform clause, the numbers in the file are not the coordinates.
    if not data_line or re.search(rb"^[ \t]*transform\b", data[: data_line.start()], re.IGNORECASE | re.MULTILINE):
        return set()
    objects = list(OBJECT.finditer(data, data_line.end()))
    words = [found[0].strip().lower() for found in objects]
    if b"collection" in words:
        return set()  # its members look like objects, so records cannot be counted
    line_end = "\r\n" if b"\r\n" in data else "\n"
    replacements = {}
    for number, shape in shapes.items():
        rows = _mif_rows(words[number - 1], lines_of(shape))
        if rows:
            start = objects[number - 1].end()
            replacements[number] = (start, _end_of_points(data, start), (" " + line_end.join(rows)).encode())
    mif.write_bytes(spliced(data, list(replacements.values())))
    return set(replacements)


def _mif_rows(keyword: bytes, lines: list[Line]) -> list[str]:
    """The rows of text that follow an object's keyword; none for an arc, an ellipse and the like."""
    spelt = [[f"{float(vertex[0])!r} {float(vertex[1])!r}" for vertex in line] for line in lines]
    if keyword in (b"point", b"line"):
        return [" ".join(spelt[0])]
    if keyword == b"pline" and len(lines) == 1:
        return [str(len(spelt[0])), *spelt[0]]
    if keyword not in (b"pline", b"region"):
        return []
    rows = [f"Multiple {len(lines)}" if keyword == b"pline" else str(len(lines))]
    for points in spelt:
        rows += [f"  {len(points)}", *points]
    return rows


def _end_of_points(data: bytes, position: int) -> int:
    """Where the counts and coordinates end that follow an object's keyword."""
    while (word := _WORD.match(data, position)) and (word[1][:1] in b"+-.0123456789" or word[1].lower() == b"multiple"):
        position = word.end()
    return position


def patch_tab(parts: Mapping[str, Path], stored: gdal.Shapes, shapes: Mapping[int, Shape], kind: Kind) -> set[int]:
    """Write the .map and .id anew, on the grid that they had, so that no other vertex moves. The cells stay."""
    import shapely

    total = int.from_bytes(parts[".dat"].read_bytes()[4:8], "little")
    blobs: list[bytes | None] = [None] * total
    for number, blob in zip(stored.records.tolist(), stored.wkb, strict=True):
        blobs[number - 1] = blob
    for number, shape in shapes.items():
        blobs[number - 1] = shapely.to_wkb(to_shapely(GeometryColumn.of(kind, [shape]))[0])
    stream = arrow.batch([GisField("ID", "text", 1)], [TextColumn.undefined(total)], blobs, "tab")
    with TemporaryDirectory() as folder:
        table = Path(folder, "table.tab")
        gdal.write(table, "tab", stream, "Unknown", stored.crs, {"ENCODING": "", "BOUNDS": _bounds(parts[".map"])})
        written = gdal.read_shapes(table, Path(folder).iterdir(), "tab")
        untouched = stored.records[~np.isin(stored.records, list(shapes))]
        before = stored.wkb[np.isin(stored.records, untouched)]
        if written.crs != stored.crs or not _are_the_same(before, written.wkb[untouched - 1]):
            return set()
        for suffix in (".map", ".id"):
            shutil.copyfile(table.with_suffix(suffix), parts[suffix])
    return set(shapes)


def _are_the_same(old_blobs: Any, new_blobs: Any) -> bool:
    """Whether the new file gives the same vertices. It does not if the old one counted from another corner."""
    import shapely

    old = shapely.get_coordinates(shapely.from_wkb(old_blobs, on_invalid="fix"))
    new = shapely.get_coordinates(shapely.from_wkb(new_blobs, on_invalid="fix"))
    return old.shape == new.shape and bool(np.allclose(old, new, rtol=1e-13, atol=0))


def _bounds(map_file: Path) -> str:
    """The bounds over which a .map spreads its integers."""
    with open(map_file, "rb") as stream:
        header = stream.read(_MAP_GRID.size)
    x_scale, y_scale, x_shift, y_shift = _MAP_GRID.unpack(header)
    west, east = ((reach - x_shift) / x_scale for reach in (-_MAP_REACH, _MAP_REACH))
    south, north = ((reach - y_shift) / y_scale for reach in (-_MAP_REACH, _MAP_REACH))
    return f"{west!r},{south!r},{east!r},{north!r}"
