"""The cells of a shapefile or a lone .dbf, as they are stored."""

from __future__ import annotations

import os
from pathlib import Path

from lbkconv.files import cannot_read, decode, read_bytes
from lbkconv.formats.gis.cells import Descriptor, codec, decode_name, decoded, split_records, unpadded, unpadded_number
from lbkconv.formats.gis.code_pages import CODE_PAGES
from lbkconv.formats.gis.fields import MAX_FILE_BYTES, FieldType, GisField, GisLayer, damaged, missing_part
from lbkconv.text import Text, quote

_TYPES: dict[str, FieldType] = {"C": "text", "N": "decimal", "F": "decimal", "D": "date", "L": "logical"}
_SHP_MAGIC = 9994
_SHP_HEADER = 100
_SHX_ENTRY = 8
_CPG_BYTES = 1 << 20


def read_cells(path: Path, parts: dict[str, Path]) -> GisLayer:
    """Return the table without its geometry, once its files have been found whole."""
    if ".dbf" not in parts:
        raise missing_part(path, ".dbf")
    table = split_records(read_bytes(parts[".dbf"], MAX_FILE_BYTES), parts[".dbf"])
    if ".shp" in parts:
        _check_shapes(parts, table.total)
    label = decode(read_bytes(parts[".cpg"], _CPG_BYTES)) if ".cpg" in parts else ""
    declared = codec(label) or CODE_PAGES.get(table.language)
    fields = [_field(parts[".dbf"], descriptor, declared) for descriptor in table.descriptors]
    columns = [
        column.rewrite(unpadded if field.type == "text" else unpadded_number)
        for field, column in zip(fields, table.columns, strict=True)
    ]
    return decoded(path, fields, columns, table.records, declared)


def _field(path: Path, descriptor: Descriptor, declared: str | None) -> GisField:
    name = decode_name(descriptor.name, declared)
    kind = _TYPES.get(descriptor.type.upper())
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
    """Refuse a cut file and unequal counts. GDAL would pass over both, and return fewer geometries."""
    _checked_length(parts[".shp"])
    if ".shx" not in parts:
        raise missing_part(parts[".shp"], ".shx")
    shapes = (_checked_length(parts[".shx"]) - _SHP_HEADER) // _SHX_ENTRY
    if shapes != records:
        cause = Text("it has {shapes} geometries but its .dbf has {records} records", shapes=shapes, records=records)
        raise damaged(parts[".shp"], cause)


def _checked_length(path: Path) -> int:
    """Return the bytes that the header of a .shp or .shx announces. Raises DamagedTable if the file has fewer."""
    try:
        with open(path, "rb") as stream:
            header = stream.read(_SHP_HEADER)
            size = stream.seek(0, os.SEEK_END)
    except OSError as error:
        raise cannot_read(path, error) from None
    if len(header) < _SHP_HEADER or int.from_bytes(header[:4], "big") != _SHP_MAGIC:
        raise damaged(path, Text("it does not begin as the files of a shapefile do"))
    # The header counts in words of two bytes.
    announced = 2 * int.from_bytes(header[24:28], "big")
    if size < announced:
        raise damaged(path, Text("it is cut off after {size} of {full} bytes", size=size, full=announced))
    return announced
