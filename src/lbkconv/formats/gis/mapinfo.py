"""The cells of MapInfo's TAB and MIF/MID tables, as they are stored.

Both formats list their columns in a header of text. TAB keeps its cells in a .dat, which is framed like a dBASE file
but has binary numbers and dates. MIF keeps them in a .mid, which is CSV. The geometry is left to GDAL.
"""

from __future__ import annotations

import codecs
import csv
import io
import re
import struct
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np

from lbkconv.files import marked_encoding, read_bytes
from lbkconv.formats.gis import shapefile
from lbkconv.formats.gis.cells import RawColumn, codec, decode_name, decoded, split_records, unpadded, unpadded_number
from lbkconv.formats.gis.fields import MAX_FILE_BYTES, FieldType, GisField, GisLayer, damaged, missing_part
from lbkconv.formats.gis.parts import parts_beside
from lbkconv.text import Text, quote

_CHARSETS = {"windowslatin1": "cp1252", "windowslatin2": "cp1250", "macroman": "mac-roman"}
_TYPES: dict[str, FieldType] = {
    "char": "text",
    "integer": "integer",
    "smallint": "integer",
    "largeint": "integer",
    "decimal": "decimal",
    "float": "decimal",
    "date": "date",
    "logical": "logical",
    "time": "text",
    "datetime": "text",
}
# A name, a type, and perhaps a width and decimals: `LEVEL Decimal (5, 1)`.
_COLUMN = re.compile(rb'\s*"?([^\s"]+)"?\s+([A-Za-z]+)\s*(?:\(\s*([0-9]{1,5})\s*(?:,\s*([0-9]{1,5})\s*)?\))?')
OBJECT = re.compile(
    rb"^[ \t]*(?:none|point|line|pline|region|arc|text|rect|roundrect|ellipse|multipoint|collection)\b", re.I | re.M
)
_HEADER_BYTES = 1 << 20
_MAP_BLOCK = 512
_ID_ENTRY = 4
# The header of a .map holds the scales of both axes at this place.
_MAP_SCALES = struct.Struct("<368x2d")


def _keyword(header: bytes, pattern: bytes) -> re.Match[bytes] | None:
    """Find the first line of the header that begins with the pattern, in either case."""
    return re.search(rb"^[ \t]*" + pattern, header, re.IGNORECASE | re.MULTILINE)


def _charset(header: bytes) -> str | None:
    found = re.search(rb'charset[ \t]+"?([\w-]+)', header, re.IGNORECASE)
    label = found[1].decode().lower() if found else ""
    return _CHARSETS.get(label) or codec(label.removeprefix("codepage"))


def _columns(path: Path, header: bytes, keyword: bytes) -> tuple[list[GisField], list[str]]:
    """Return the fields that the header lists after this keyword, and MapInfo's own names of their types."""
    start = _keyword(header, keyword + rb"[ \t]+([0-9]{1,4})\s")
    if not start:
        raise damaged(path, Text("its header lists no columns"))
    announced = int(start[1])
    lines = [line for line in header[start.end() :].splitlines() if line.strip()]
    charset = _charset(header)
    fields = []
    type_names = []
    for line in lines[:announced]:
        found = _COLUMN.match(line)
        type_name = found[2].decode().lower() if found else ""
        if not found or type_name not in _TYPES:
            shown = quote(line.strip().decode("latin-1"))
            raise damaged(path, Text("{line} is no definition of a column", line=shown))
        width = int(found[3] or 0)
        decimals = int(found[4] or 0)
        kind = "integer" if type_name == "decimal" and not decimals else _TYPES[type_name]
        fields.append(GisField(decode_name(found[1], charset), kind, width, decimals))
        type_names.append(type_name)
    if len(lines) < announced:
        raise damaged(path, Text("it is empty or cut off in its header"))
    return fields, type_names


def _lines(path: Path, limit: int) -> bytes:
    """Return the bytes of a text file, with line feeds alone."""
    data = read_bytes(path, limit)
    if marked_encoding(data) not in (None, "utf-8-sig"):
        raise damaged(path, Text("it is saved in UTF-16 or UTF-32, which MapInfo does not read"))
    return data.removeprefix(codecs.BOM_UTF8).replace(b"\r\n", b"\n").replace(b"\r", b"\n")


def read_tab_cells(path: Path, parts: dict[str, Path]) -> GisLayer:
    """Return a TAB table without its geometry, once its files have been found whole."""
    header = _lines(path, _HEADER_BYTES)
    table_type = _keyword(header, rb'type[ \t]+"?(native|linked|dbf)\b')
    # Views and seamless tables would send GDAL to other files.
    names_other_files = re.search(rb"create\s+view|IsSeamless", header, re.IGNORECASE)
    if not _keyword(header, rb"!table") or not table_type or names_other_files:
        raise damaged(path, Text("it is no plain MapInfo table, but perhaps a view, a raster or a link"))
    fields, type_names = _columns(path, header, rb"fields")
    if (".map" in parts) != (".id" in parts):
        raise missing_part(path, ".id" if ".map" in parts else ".map")
    if table_type[1].lower() == b"dbf":
        dbase_parts: dict[str, Path] = {suffix: parts[suffix] for suffix in (".dbf", ".cpg") if suffix in parts}
        return shapefile.read_cells(path, dbase_parts)
    if ".dat" not in parts:
        raise missing_part(path, ".dat")

    table = split_records(read_bytes(parts[".dat"], MAX_FILE_BYTES), parts[".dat"])
    expected_widths = list(map(_stored_width, fields, type_names))
    if [descriptor.width for descriptor in table.descriptors] != expected_widths:
        raise damaged(path, Text("its columns are not those of its .dat file"))
    if ".id" in parts and parts[".id"].stat().st_size < _ID_ENTRY * table.total:
        raise damaged(parts[".id"], Text("it is cut off"))
    if ".map" in parts and parts[".map"].stat().st_size % _MAP_BLOCK:
        raise damaged(parts[".map"], Text("it is cut off"))
    columns = list(map(_unpacked, table.columns, type_names))
    return decoded(path, fields, columns, table.records, _charset(header))


def _stored_width(field: GisField, type_name: str) -> int:
    return _BINARY[type_name].width if type_name in _BINARY else field.width


def _unpacked(column: RawColumn, type_name: str) -> RawColumn:
    """Return a column of a .dat with its cells spelled as in a .mid."""
    if type_name in _BINARY:
        spell = _BINARY[type_name].spell
        return column.rewrite(lambda cell: spell(cell).encode())
    return column.rewrite(unpadded if type_name == "char" else unpadded_number)


def _whole(cell: bytes) -> str:
    return str(int.from_bytes(cell, "little", signed=True))


def _float(cell: bytes) -> str:
    (number,) = struct.unpack("<d", cell)
    return repr(number)


def _logical(cell: bytes) -> str:
    if cell == b"\0":
        return "F"
    if cell == b"\1":
        return "T"
    # Any other byte is shown as a letter or an escape, for the checks to judge.
    quoted = ascii(cell.decode("latin-1"))
    return quoted[1:-1]


def _date(cell: bytes) -> str:
    year, month, day = struct.unpack_from("<hBB", cell)
    return f"{year:04}{month:02}{day:02}"


def _time(cell: bytes) -> str:
    since_midnight = int.from_bytes(cell, "little", signed=True)
    if since_midnight < 0:
        return ""
    seconds, milliseconds = divmod(since_midnight, 1000)
    minutes, seconds = divmod(seconds, 60)
    hours, minutes = divmod(minutes, 60)
    return f"{hours:02}{minutes:02}{seconds:02}{milliseconds:03}"


def _datetime(cell: bytes) -> str:
    has_date = any(cell[:4])
    return _date(cell[:4]) + _time(cell[4:]) if has_date else ""


class _BinaryType(NamedTuple):
    width: int
    spell: Callable[[bytes], str]


_BINARY = {
    "smallint": _BinaryType(2, _whole),
    "integer": _BinaryType(4, _whole),
    "largeint": _BinaryType(8, _whole),
    "float": _BinaryType(8, _float),
    "date": _BinaryType(4, _date),
    "logical": _BinaryType(1, _logical),
    "time": _BinaryType(4, _time),
    "datetime": _BinaryType(8, _datetime),
}


def read_mif_cells(path: Path, parts: dict[str, Path]) -> tuple[GisLayer, bool]:
    """Return a MIF table without its geometry, and whether it has any."""
    text = _lines(path, MAX_FILE_BYTES)
    data_line = _keyword(text[:_HEADER_BYTES], rb"data[ \t]*$")
    header = text[: data_line.start()] if data_line else b""
    is_xml = header.lstrip().startswith(b"<")
    if not data_line or not _keyword(header, rb"version\b") or is_xml:
        raise damaged(path, Text("it is cut off in its header, or it is no table"))
    fields, _ = _columns(path, header, rb"columns")
    if ".mid" not in parts:
        raise missing_part(path, ".mid")
    stated_delimiter = _keyword(header, rb'delimiter[ \t]+"([^"\n])"')
    delimiter = stated_delimiter[1].decode("latin-1") if stated_delimiter else "\t"
    rows = _rows(parts[".mid"], delimiter, len(fields))

    objects = [word.strip().lower() for word in OBJECT.findall(text, data_line.end())]
    # A collection's members look like objects, so only GDAL can count such a file.
    if objects and len(objects) != len(rows) and b"collection" not in objects:
        cause = Text("it has {shapes} objects but its .mid has {records} rows", shapes=len(objects), records=len(rows))
        raise damaged(path, cause)

    columns = []
    for number, field in enumerate(fields):
        column = RawColumn.of([row[number].encode("latin-1") for row in rows])
        columns.append(column.rewrite(unpadded if field.type == "text" else bytes.strip))
    layer = decoded(path, fields, columns, np.arange(1, len(rows) + 1), _charset(header))
    has_system = _keyword(header, rb"coordsys\b") is not None
    has_shapes = any(word != b"none" for word in objects)
    return layer, has_system or has_shapes


def _rows(path: Path, delimiter: str, width: int) -> list[list[str]]:
    """Return the rows of a .mid, each of `width` cells."""
    # Latin-1 passes every byte through, until the encoding is known.
    text = _lines(path, MAX_FILE_BYTES).decode("latin-1").removesuffix("\x1a")
    rows: list[list[str]] = []
    try:
        for row in csv.reader(io.StringIO(text), delimiter=delimiter, strict=True):
            if len(row) == width:
                rows.append(row or [""])
            elif not row and width == 1:
                # In a table of one column, an empty line is an empty cell. In others, it is skipped.
                rows.append([""])
            elif len(row) > 1 or "".join(row).strip():
                cause = Text(
                    "row {row} has {found} cells for {width} columns", row=len(rows) + 1, found=len(row), width=width
                )
                raise damaged(path, cause)
    except (csv.Error, ValueError):
        raise damaged(path, Text("a quotation mark in row {row} has no partner", row=len(rows) + 1)) from None
    return rows


def grid_step(path: Path) -> float:
    """Return the step of the integers in which a TAB file keeps its coordinates; 0 if its .map does not tell."""
    try:
        with open(parts_beside(path)[".map"], "rb") as stream:
            scales: tuple[float, ...] = _MAP_SCALES.unpack(stream.read(_MAP_SCALES.size))
        return 1 / min(map(abs, scales))
    except (OSError, KeyError, struct.error, ZeroDivisionError):
        return 0
