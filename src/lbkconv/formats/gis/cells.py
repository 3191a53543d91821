"""Fixed-width records as columns, and the encoding of their texts.

A dBASE file is a header, a descriptor for each column, and records of equal size. A record begins with one byte that
tells whether it is deleted. Cells stay bytes until the whole table has shown which encoding it is in.
"""

from __future__ import annotations

import codecs
import re
import struct
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import NamedTuple

import numpy as np

from lbkconv.formats.gis.fields import GisField, GisLayer, damaged
from lbkconv.interlis.dataset.arrays import Ints
from lbkconv.interlis.dataset.text_column import TextColumn
from lbkconv.text import Text, quote

_HEADER = struct.Struct("<B3xIHH17xB2x")
_DESCRIPTOR = struct.Struct("<11sc4xBB14x")
_END_OF_DESCRIPTORS = 0x0D
_DELETED = ord("*")
_RECORD_STARTS = b" *"
_WESTERN = ("iso8859-1", "cp1252")


class Descriptor(NamedTuple):
    """A column as the header describes it."""

    name: bytes
    type: str
    width: int
    decimals: int


class RawColumn(NamedTuple):
    """A column of undecoded cells. As in a TextColumn, each distinct cell is stored once."""

    codes: Ints
    cells: list[bytes]

    @classmethod
    def of(cls, cells: list[bytes]) -> RawColumn:
        code_of = {cell: code for code, cell in enumerate(dict.fromkeys(cells))}
        codes = np.fromiter(map(code_of.__getitem__, cells), np.int32, len(cells))
        return cls(codes, list(code_of))

    def rewrite(self, function: Callable[[bytes], bytes]) -> RawColumn:
        return RawColumn(self.codes, [function(cell) for cell in self.cells])


class RawTable(NamedTuple):
    """A dBASE file, or MapInfo's .dat, which has the same frame around binary cells."""

    descriptors: list[Descriptor]
    columns: list[RawColumn]
    records: Ints
    """The numbers, from 1, of the records that are not deleted."""
    total: int
    """The number of records, deleted ones included."""
    language: int
    """The byte that stands for a code page."""


def split_records(data: bytes, path: Path) -> RawTable:
    """Return the table that these bytes hold. Raises DamagedTable if they disagree with their header."""
    if len(data) <= _HEADER.size:
        raise damaged(path, Text("it is empty or cut off in its header"))
    _, total, header_size, record_size, language = _HEADER.unpack_from(data)
    if header_size > len(data):
        raise damaged(path, Text("it is cut off in its header, or it is no table"))
    descriptors = _descriptors(data[:header_size])
    widths = [descriptor.width for descriptor in descriptors]
    if header_size < _HEADER.size or 0 in widths or 1 + sum(widths) > record_size:
        raise damaged(path, Text("its header does not describe a table"))

    held = (len(data) - header_size) // record_size
    # A count that is too low hides records. Anything else after the last one is an end mark or padding.
    hides_records = held > total and data[header_size + total * record_size] in _RECORD_STARTS
    if held < total or hides_records:
        raise damaged(path, Text("it announces {total} records but holds {held}", total=total, held=held))

    records = np.frombuffer(data, np.uint8, total * record_size, header_size).reshape(total, record_size)
    kept = np.flatnonzero(records[:, 0] != _DELETED)
    columns = []
    start = 1
    for width in widths:
        block = np.ascontiguousarray(records[kept, start : start + width])
        # Seen as one opaque value, each row of the block becomes a bytes object.
        cells = block.view(f"V{width}").ravel().tolist()
        columns.append(RawColumn.of(cells))
        start += width
    return RawTable(descriptors, columns, kept + 1, total, language)


def _descriptors(header: bytes) -> list[Descriptor]:
    descriptors = []
    for start in range(_HEADER.size, len(header) - _DESCRIPTOR.size + 1, _DESCRIPTOR.size):
        if header[start] == _END_OF_DESCRIPTORS:
            break
        padded_name, kind, width, decimals = _DESCRIPTOR.unpack_from(header, start)
        name = padded_name.partition(b"\0")[0].strip()
        descriptors.append(Descriptor(name, kind.decode("latin-1"), width, decimals))
    return descriptors


def unpadded(cell: bytes) -> bytes:
    """Return a text without what fills the rest of its cell."""
    return cell.partition(b"\0")[0].rstrip(b" ")


def unpadded_number(cell: bytes) -> bytes:
    """Return a cell that is aligned to the right without its padding."""
    return unpadded(cell).lstrip()


def codec(label: str) -> str | None:
    """Return Python's name for what a .cpg file says (`UTF-8`, `88591`, `ANSI 1252`…); None if it is of no use."""
    label = re.sub(r"^(ANSI|OEM)\s*", "", label.strip().upper())
    label = re.sub(r"^(?:ISO[ _-]?)?8859[ _-]?", "iso8859-", label)
    if label == "65001":
        label = "utf-8"
    elif label.isdigit():
        label = f"cp{label}"
    try:
        name = codecs.lookup(label).name
        keeps_ascii = b"Az 09".decode(name) == "Az 09"
    except (LookupError, ValueError):
        return None
    return name if keeps_ascii else None


def decoded(
    path: Path, fields: list[GisField], columns: list[RawColumn], records: Ints, declared: str | None
) -> GisLayer:
    """Return the layer of these cells, read in the encoding that they really have."""
    seen = set()
    for field in fields:
        if field.name.upper() in seen:
            raise damaged(path, Text("it has two columns named {name}", name=quote(field.name)))
        seen.add(field.name.upper())
    encoding = _encoding((cell for column in columns for cell in column.cells), declared)
    texts = {}
    for field, column in zip(fields, columns, strict=True):
        distinct = TextColumn.of([decode(cell, encoding) for cell in column.cells])
        texts[field.name] = TextColumn(distinct.codes[column.codes], distinct.values)
    return GisLayer(path.stem, fields, texts, records=records, encoding=encoding, declared_encoding=declared)


def decode(cell: bytes, encoding: str | None) -> str:
    """Return the text of a cell, even if some of its bytes are not of that encoding."""
    try:
        return cell.decode(encoding or "ascii")
    except UnicodeDecodeError:
        return cell.decode("utf-8", "replace") if encoding == "utf-8" else cell.decode("latin-1")


def decode_name(name: bytes, declared: str | None) -> str:
    """Return a column's name, whose encoding is judged apart from that of the cells."""
    return decode(name, _encoding([name], declared))


def _encoding(cells: Iterable[bytes], declared: str | None) -> str | None:
    """Return the encoding of these cells; None if all are ASCII.

    Text in a code page is next to never valid UTF-8 by chance, so the bytes outrank a Western label.
    """
    foreign = [cell for cell in cells if not cell.isascii()]
    if not foreign:
        return None
    if declared and declared != "utf-8" and declared not in _WESTERN:
        return declared
    # A writer that cuts a text to its width may cut the last character in two.
    texts = [_utf8_start(cell) for cell in foreign]
    all_are_utf8 = None not in texts
    has_whole_character = any(text and not text.isascii() for text in texts)
    if all_are_utf8 and has_whole_character:
        return "utf-8"
    return "cp1252"


def looks_like_utf8(cell: bytes) -> bool:
    """Whether a table with only this text would be read as UTF-8."""
    return _encoding([cell], None) == "utf-8"


def _utf8_start(cell: bytes) -> str | None:
    """Return the cell as UTF-8, without a last character that is incomplete; None if it is not UTF-8."""
    try:
        return codecs.utf_8_decode(cell, "strict", False)[0]
    except UnicodeDecodeError:
        return None


def mislabelled(layer: GisLayer) -> bool:
    """Whether a GIS that trusts the label, or lacks one, will garble the layer's texts."""
    labels = _WESTERN if layer.encoding == "cp1252" else (layer.encoding,)
    return layer.encoding is not None and layer.declared_encoding not in labels
