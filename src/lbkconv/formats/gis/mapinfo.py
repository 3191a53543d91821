"""The cells of MapInfo's TAB and MIF/MID tables, as they are stored."""

from __future__ import annotations

import codecs
import csv
import io
import re
import struct
from collections.abc import Callable
from pathlib import Path

import numpy as np

from lbkconv.files import marked_encoding, read_bytes
from lbkconv.formats.gis import shapefile
from lbkconv.formats.gis.cells import RawColumn, codec, decode_name, decoded, split_records, unpadded
from lbkconv.formats.gis.fields import MAX_FILE_BYTES, FieldType, GisField, GisLayer, damaged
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
_COLUMN = re.compile(rb'\s*"?([^\s"]+)"?\s+([A-Za-z]+)\s*(?:\(\s*([0-9]{1,5})\s*(?:,\s*([0-9]{1,5})\s*)?\))?')
_OBJECT = re.compile(
    rb"^[ \t]*(?:none|point|line|pline|region|arc|text|rect|roundrect|ellipse|multipoint|collection)\b", re.I | re.M
)
_HEADER_BYTES = 1 << 20
_MAP_BLOCK = 512


def _keyword(header: bytes, pattern: bytes) -> re.Match[bytes] | None:
    return re.search(rb"^[ \t]*" + pattern, header, re.IGNORECASE | re.MULTILINE)


def _charset(header: bytes) -> str | None:
    found = re.search(rb'charset[ \t]+"?([\w-]+)', header, re.IGNORECASE)
    label = found[1].decode().lower() if found else ""
    return _CHARSETS.get(label) or codec(label.removeprefix("codepage"))


def _columns(path: Path, header: bytes, keyword: bytes) -> tuple[list[GisField], list[str]]:
    """The fields, and MapInfo's own names of their types."""
    start = _keyword(header, keyword + rb"[ \t]+([0-9]{1,4})\s")
    if not start:
        raise damaged(path, Text("its header lists no columns"))
    lines = [line for line in header[start.end() :].splitlines() if line.strip()][: int(start[1])]
    fields, types, charset = [], [], _charset(header)
    for line in lines:
        found = _COLUMN.match(line)
        if not found or (stored := found[2].decode().lower()) not in _TYPES:
            shown = quote(line.strip().decode("latin-1"))
            raise damaged(path, Text("{line} is no definition of a column", line=shown))
        width, decimals = int(found[3] or 0), int(found[4] or 0)
        kind = "integer" if stored == "decimal" and not decimals else _TYPES[stored]
        fields.append(GisField(decode_name(found[1], charset), kind, width, decimals))
        types.append(stored)
    if len(lines) < int(start[1]):
        raise damaged(path, Text("it is empty or cut off in its header"))
    return fields, types


def _lines(path: Path, limit: int) -> bytes:
    data = read_bytes(path, limit)
    if marked_encoding(data) not in (None, "utf-8-sig"):
        raise damaged(path, Text("it is saved in UTF-16 or UTF-32, which MapInfo does not read"))
    return data.removeprefix(codecs.BOM_UTF8).replace(b"\r\n", b"\n").replace(b"\r", b"\n")


def read_tab_cells(path: Path, parts: dict[str, Path]) -> GisLayer:
    header = _lines(path, _HEADER_BYTES)
    kind = _keyword(header, rb'type[ \t]+"?(native|linked|dbf)\b')
    # Views and seamless tables would send GDAL to other files.
    if not _keyword(header, rb"!table") or not kind or re.search(rb"create\s+view|IsSeamless", header, re.IGNORECASE):
        raise damaged(path, Text("it is no plain MapInfo table, but perhaps a view, a raster or a link"))
    fields, types = _columns(path, header, rb"fields")
    if (".map" in parts) != (".id" in parts):
        raise damaged(path, Text("its {part} file is missing", part=".id" if ".map" in parts else ".map"))
    if kind[1].lower() == b"dbf":
        return shapefile.read_cells(path, {suffix: parts[suffix] for suffix in (".dbf", ".cpg") if suffix in parts})
    if ".dat" not in parts:
        raise damaged(path, Text("its {part} file is missing", part=".dat"))
    table = split_records(read_bytes(parts[".dat"], MAX_FILE_BYTES), parts[".dat"])
    widths = [descriptor.width for descriptor in table.descriptors]
    if widths != [_BINARY[kind][0] if kind in _BINARY else f.width for kind, f in zip(types, fields, strict=True)]:
        raise damaged(path, Text("its columns are not those of its .dat file"))
    if ".id" in parts and parts[".id"].stat().st_size < 4 * table.total:
        raise damaged(parts[".id"], Text("it is cut off"))
    if ".map" in parts and parts[".map"].stat().st_size % _MAP_BLOCK:
        raise damaged(parts[".map"], Text("it is cut off"))
    columns = [column.rewrite(_unpacker(kind)) for kind, column in zip(types, table.columns, strict=True)]
    return decoded(path, fields, columns, table.records, _charset(header))


def _unpacker(kind: str) -> Callable[[bytes], bytes]:
    if kind in _BINARY:
        return lambda cell: _BINARY[kind][1](cell).encode()
    return unpadded if kind == "char" else lambda cell: unpadded(cell).lstrip()


def _whole(cell: bytes) -> str:
    return str(int.from_bytes(cell, "little", signed=True))


def _date(cell: bytes) -> str:
    return "{:04}{:02}{:02}".format(*struct.unpack_from("<hBB", cell))


def _time(cell: bytes) -> str:
    seconds, milliseconds = divmod(int(_whole(cell)), 1000)
    return "" if seconds < 0 else f"{seconds // 3600:02}{seconds // 60 % 60:02}{seconds % 60:02}{milliseconds:03}"


# The width of each binary type, and its spelling in a MID file.
_BINARY: dict[str, tuple[int, Callable[[bytes], str]]] = {
    "smallint": (2, _whole),
    "integer": (4, _whole),
    "largeint": (8, _whole),
    "float": (8, lambda cell: repr(struct.unpack("<d", cell)[0])),
    "date": (4, _date),
    "logical": (1, lambda cell: {b"\0": "F", b"\1": "T"}.get(cell) or ascii(cell.decode("latin-1"))[1:-1]),
    "time": (4, _time),
    "datetime": (8, lambda cell: _date(cell) + _time(cell[4:]) if any(cell[:4]) else ""),
}


def read_mif_cells(path: Path, parts: dict[str, Path]) -> tuple[GisLayer, bool]:
    """The cells, and whether the table is one with geometry."""
    text = _lines(path, MAX_FILE_BYTES)
    data = _keyword(text[:_HEADER_BYTES], rb"data[ \t]*$")
    if not data or not _keyword(text[: data.start()], rb"version\b") or b"<" in text.lstrip()[:1]:
        raise damaged(path, Text("it is cut off in its header, or it is no table"))
    header = text[: data.start()]
    fields, _ = _columns(path, header, rb"columns")
    if ".mid" not in parts:
        raise damaged(path, Text("its {part} file is missing", part=".mid"))
    delimiter = _keyword(header, rb'delimiter[ \t]+"([^"\n])"')
    rows = _rows(parts[".mid"], delimiter[1].decode("latin-1") if delimiter else "\t", len(fields))
    objects = [word.strip().lower() for word in _OBJECT.findall(text, data.end())]
    # A collection's members look like objects, so only GDAL can count such a file.
    if objects and len(objects) != len(rows) and b"collection" not in objects:
        cause = Text("it has {shapes} objects but its .mid has {records} rows", shapes=len(objects), records=len(rows))
        raise damaged(path, cause)
    columns = [
        RawColumn.of([row[at].encode("latin-1") for row in rows]).rewrite(unpadded if f.type == "text" else bytes.strip)
        for at, f in enumerate(fields)
    ]
    layer = decoded(path, fields, columns, np.arange(1, len(rows) + 1), _charset(header))
    return layer, bool(_keyword(header, rb"coordsys\b")) or any(word != b"none" for word in objects)


def _rows(path: Path, delimiter: str, width: int) -> list[list[str]]:
    # Latin-1 passes every byte through, until the encoding is known.
    text = _lines(path, MAX_FILE_BYTES).decode("latin-1").removesuffix("\x1a")
    rows: list[list[str]] = []
    try:
        for row in csv.reader(io.StringIO(text), delimiter=delimiter, strict=True):
            if len(row) == width or (not row and width == 1):
                rows.append(row or [""])
            elif len(row) > 1 or "".join(row).strip():
                cause = Text(
                    "row {row} has {found} cells for {width} columns", row=len(rows) + 1, found=len(row), width=width
                )
                raise damaged(path, cause)
    except (csv.Error, ValueError):
        raise damaged(path, Text("a quotation mark in row {row} has no partner", row=len(rows) + 1)) from None
    return rows


def grid_step(path: Path) -> float:
    """The step of the integer grid on which a TAB file keeps its coordinates; 0 if its .map does not tell."""
    try:
        with open(parts_beside(path)[".map"], "rb") as stream:
            scales: tuple[float, ...] = struct.unpack("<368x2d", stream.read(384))
        return 1 / min(map(abs, scales))
    except (OSError, KeyError, struct.error, ZeroDivisionError):
        return 0
