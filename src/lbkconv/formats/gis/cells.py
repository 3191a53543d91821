"""Fixed-width records as columns, and the encoding of their texts."""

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
_WESTERN = ("iso8859-1", "cp1252")


class Descriptor(NamedTuple):
    name: bytes
    type: str
    width: int
    decimals: int


class RawColumn(NamedTuple):
    """As in a TextColumn, each distinct cell is stored once."""

    codes: Ints
    cells: list[bytes]

    @classmethod
    def of(cls, cells: list[bytes]) -> RawColumn:
        code_of = {cell: code for code, cell in enumerate(dict.fromkeys(cells))}
        return cls(np.fromiter(map(code_of.__getitem__, cells), np.int32, len(cells)), list(code_of))

    def rewrite(self, function: Callable[[bytes], bytes]) -> RawColumn:
        return RawColumn(self.codes, [function(cell) for cell in self.cells])


class RawTable(NamedTuple):
    """A dBASE file, or MapInfo's .dat, which has the same frame around binary cells."""

    descriptors: list[Descriptor]
    columns: list[RawColumn]
    records: Ints
    """The numbers, from 1, of the records that are not deleted."""
    total: int
    language: int


def split_records(data: bytes, path: Path) -> RawTable:
    if len(data) <= _HEADER.size:
        raise damaged(path, Text("it is empty or cut off in its header"))
    _, total, start, size, language = _HEADER.unpack_from(data)
    descriptors = []
    for at in range(_HEADER.size, min(start, len(data)) - _DESCRIPTOR.size + 1, _DESCRIPTOR.size):
        if data[at] == 0x0D:
            break
        name, kind, width, decimals = _DESCRIPTOR.unpack_from(data, at)
        descriptors.append(Descriptor(name.partition(b"\0")[0].strip(), kind.decode("latin-1"), width, decimals))
    if start > len(data):
        raise damaged(path, Text("it is cut off in its header, or it is no table"))
    if start < _HEADER.size or not all(d.width for d in descriptors) or 1 + sum(d.width for d in descriptors) > size:
        raise damaged(path, Text("its header does not describe a table"))
    held = (len(data) - start) // size
    # A count that is too low hides records. One spare byte is the end mark.
    if held < total or (held > total and data[start + total * size] in b" *"):
        raise damaged(path, Text("it announces {total} records but holds {held}", total=total, held=held))
    rows = np.frombuffer(data, np.uint8, total * size, start).reshape(total, size)
    kept = np.flatnonzero(rows[:, 0] != ord("*"))
    columns, at = [], 1
    for descriptor in descriptors:
        block = np.ascontiguousarray(rows[kept, at : at + descriptor.width])
        columns.append(RawColumn.of(block.view(f"V{descriptor.width}").ravel().tolist()))
        at += descriptor.width
    return RawTable(descriptors, columns, kept + 1, total, language)


def unpadded(cell: bytes) -> bytes:
    return cell.partition(b"\0")[0].rstrip(b" ")


def codec(label: str) -> str | None:
    """Python's name for what a .cpg file says: `UTF-8`, `88591`, `ANSI 1252`…"""
    label = re.sub(r"^(ANSI|OEM)\s*", "", label.strip().upper())
    label = "utf-8" if label == "65001" else re.sub(r"^(?:ISO[ _-]?)?8859[ _-]?", "iso8859-", label)
    try:
        name = codecs.lookup(f"cp{label}" if label.isdigit() else label).name
        return name if b"Az 09".decode(name) == "Az 09" else None
    except (LookupError, ValueError):
        return None


def decoded(
    path: Path, fields: list[GisField], columns: list[RawColumn], records: Ints, declared: str | None
) -> GisLayer:
    """The layer of these cells, read in the encoding that they really have."""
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
    try:
        return cell.decode(encoding or "ascii")
    except UnicodeDecodeError:
        return cell.decode("utf-8", "replace") if encoding == "utf-8" else cell.decode("latin-1")


def decode_name(name: bytes, declared: str | None) -> str:
    return decode(name, _encoding([name], declared))


def _encoding(cells: Iterable[bytes], declared: str | None) -> str | None:
    """Text in a code page is next to never valid UTF-8 by chance, so the bytes outrank a Western label."""
    foreign = [cell for cell in cells if not cell.isascii()]
    if not foreign:
        return None
    if declared and declared != "utf-8" and declared not in _WESTERN:
        return declared
    # A writer that cuts a text to its width may cut the last character in two.
    partial = [_utf8_start(cell) for cell in foreign]
    if None not in partial and any(not text.isascii() for text in partial if text):
        return "utf-8"
    return "cp1252"


def looks_like_utf8(cell: bytes) -> bool:
    """Whether a table with only this text would be read as UTF-8."""
    return _encoding([cell], None) == "utf-8"


def _utf8_start(cell: bytes) -> str | None:
    try:
        return codecs.utf_8_decode(cell, "strict", False)[0]
    except UnicodeDecodeError:
        return None


def mislabelled(layer: GisLayer) -> bool:
    """Whether a GIS that trusts the label, or lacks one, will garble the layer's texts."""
    labels = _WESTERN if layer.encoding == "cp1252" else (layer.encoding,)
    return layer.encoding is not None and layer.declared_encoding not in labels
