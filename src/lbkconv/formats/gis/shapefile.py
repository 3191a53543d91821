"""The cells of a shapefile or a lone .dbf, as they are stored."""

from __future__ import annotations

import struct
from pathlib import Path

from lbkconv.files import cannot_read, decode, read_bytes
from lbkconv.formats.gis.cells import Descriptor, codec, decode_name, decoded, split_records, unpadded
from lbkconv.formats.gis.code_pages import CODE_PAGES
from lbkconv.formats.gis.fields import MAX_FILE_BYTES, FieldType, GisField, GisLayer, damaged
from lbkconv.text import Text, quote

_TYPES: dict[str, FieldType] = {"C": "text", "N": "decimal", "F": "decimal", "D": "date", "L": "logical"}
_SHP_MAGIC = 9994
_SHP_HEADER = 100
_SHX_ENTRY = 8


def read_cells(path: Path, parts: dict[str, Path]) -> GisLayer:
    if ".dbf" not in parts:
        raise damaged(path, Text("its {part} file is missing", part=".dbf"))
    table = split_records(read_bytes(parts[".dbf"], MAX_FILE_BYTES), parts[".dbf"])
    if ".shp" in parts:
        _check_shapes(parts, table.total)
    label = decode(read_bytes(parts[".cpg"], 1 << 20)) if ".cpg" in parts else ""
    declared = codec(label) or CODE_PAGES.get(table.language)
    fields = [_field(parts[".dbf"], descriptor, declared) for descriptor in table.descriptors]
    columns = [
        column.rewrite(unpadded if field.type == "text" else lambda cell: unpadded(cell).lstrip())
        for field, column in zip(fields, table.columns, strict=True)
    ]
    return decoded(path, fields, columns, table.records, declared)


def _field(path: Path, descriptor: Descriptor, declared: str | None) -> GisField:
    name, kind = decode_name(descriptor.name, declared), _TYPES.get(descriptor.type.upper())
    if kind is None:
        cause = Text(
            "the column {name} has the type {type}, which shapefiles do not have",
            name=quote(name),
            type=quote(descriptor.type),
        )
        raise damaged(path, cause)
    if kind == "decimal":
        return GisField(name, "decimal" if descriptor.decimals else "integer", descriptor.width, descriptor.decimals)
    return GisField(name, kind, descriptor.width if kind == "text" else 0)


def _check_shapes(parts: dict[str, Path], records: int) -> None:
    """GDAL passes over a cut file and unequal counts, and returns fewer geometries."""
    _length(parts[".shp"])
    if ".shx" not in parts:
        raise damaged(parts[".shp"], Text("its {part} file is missing", part=".shx"))
    shapes = (_length(parts[".shx"]) - _SHP_HEADER) // _SHX_ENTRY
    if shapes != records:
        cause = Text("it has {shapes} geometries but its .dbf has {records} records", shapes=shapes, records=records)
        raise damaged(parts[".shp"], cause)


def _length(path: Path) -> int:
    try:
        with open(path, "rb") as stream:
            header, size = stream.read(_SHP_HEADER), stream.seek(0, 2)
    except OSError as error:
        raise cannot_read(path, error) from None
    magic, words = struct.unpack_from(">i20xI", header) if len(header) == _SHP_HEADER else (0, 0)
    if magic != _SHP_MAGIC:
        raise damaged(path, Text("it does not begin as the files of a shapefile do"))
    if size < 2 * words:
        raise damaged(path, Text("it is cut off after {size} of {full} bytes", size=size, full=2 * words))
    return 2 * int(words)
