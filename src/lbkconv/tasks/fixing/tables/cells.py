"""Changes cells and column names: in a .dbf or MapInfo's .dat, which have records of one size, and in a .mid."""

from __future__ import annotations

import re
import struct
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from lbkconv.formats.gis.cells import decode, split_records, unpadded

_SIZES = struct.Struct("<8xHH")
"""Of the header and of a record."""
_FIRST_DESCRIPTOR = 32
_DESCRIPTOR_SIZE = 32
_NAME_SIZE = 11
_DELIMITER = re.compile(rb'^[ \t]*delimiter[ \t]+"([^"\n])"', re.IGNORECASE | re.MULTILINE)
_COLUMN_LIST = re.compile(rb"^[ \t]*(?:columns|fields)[ \t]+[0-9]+\s", re.IGNORECASE | re.MULTILINE)
_ONE_LINE = re.compile(rb"\s*\"?([^\s\"]+)[^\r\n]*")


class CellEdit(NamedTuple):
    record: int
    """From 1."""
    column: int
    """From 0."""
    old: str
    new: str
    """In ASCII, as all numbers, dates and codes are."""


def patch_records(path: Path, edits: list[CellEdit], encoding: str | None) -> list[bool]:
    """Make the edits. For each, return whether it was made: the cell held the old text, and has room for the new."""
    data = bytearray(path.read_bytes())
    descriptors = split_records(bytes(data), path).descriptors
    header_size, record_size = _SIZES.unpack_from(data)
    made = []
    for record, column, old, new in edits:
        width = descriptors[column].width
        start = header_size + (record - 1) * record_size + 1 + sum(each.width for each in descriptors[:column])
        cell = bytes(data[start : start + width])
        applies = decode(unpadded(cell), encoding).strip() == old.strip() and len(new) <= width and new.isascii()
        made.append(applies)
        if not applies:
            continue
        if descriptors[column].type.upper() in "NF":
            data[start : start + width] = new.encode().rjust(width)
        else:
            data[start : start + width] = new.encode().ljust(width, b"\0" if cell.endswith(b"\0") else b" ")
    path.write_bytes(data)
    return made


def patch_mid(path: Path, mif: Path, edits: list[CellEdit], encoding: str | None) -> list[bool]:
    """As `patch_records`, for the cells of a MIF table."""
    stated = _DELIMITER.search(mif.read_bytes())
    data = path.read_bytes()
    rows = _cell_spans(data, stated[1] if stated else b"\t")
    replacements = []
    made = []
    for record, column, old, new in edits:
        start, end = rows[record - 1][column]
        if data[start : start + 1] == b'"':
            start, end = start + 1, end - 1
        applies = decode(data[start:end], encoding).strip() == old.strip() and new.isascii()
        made.append(applies)
        if applies:
            replacements.append((start, end, new.encode()))
    path.write_bytes(spliced(data, replacements))
    return made


def _cell_spans(data: bytes, delimiter: bytes) -> list[list[tuple[int, int]]]:
    """Where each cell of each row stands, with its quotes. Blank lines are no rows, as they are none to the reader."""
    between = re.escape(delimiter)
    cell = re.compile(rb'("(?:[^"]|"")*+"|[^\r\n' + between + rb"]*+)(" + between + rb"|\r\n|\r|\n|\Z)")
    rows = []
    row: list[tuple[int, int]] = []
    for found in cell.finditer(data, 3 if data.startswith(b"\xef\xbb\xbf") else 0):
        row.append(found.span(1))
        if found[2] != delimiter:
            if len(row) > 1 or found[1].strip():
                rows.append(row)
            row = []
    return rows


def spliced(data: bytes, replacements: list[tuple[int, int, bytes]]) -> bytes:
    """The data with new bytes between each start and end."""
    pieces = []
    position = 0
    for start, end, new in sorted(replacements):
        pieces += [data[position:start], new]
        position = end
    return b"".join([*pieces, data[position:]])


def rename_in_records(path: Path, column: int, name: str) -> None:
    """Rename a column of a .dbf or .dat, which keep ten characters of a name."""
    with open(path, "r+b") as stream:
        stream.seek(_FIRST_DESCRIPTOR + column * _DESCRIPTOR_SIZE)
        stream.write(name.encode()[: _NAME_SIZE - 1].ljust(_NAME_SIZE, b"\0"))


def rename_in_header(path: Path, column: int, name: str) -> None:
    """Rename a column in the header of a .tab or .mif."""
    data = path.read_bytes()
    path.write_bytes(spliced(data, [(*_definition(data, column).span(1), name.encode())]))


def is_indexed(tab: Path, column: int) -> bool:
    """Whether MapInfo keeps an index of the column, which would no longer agree with a mended cell."""
    return re.search(rb"\sindex\s+[0-9]", _definition(tab.read_bytes(), column)[0], re.IGNORECASE) is not None


def _definition(header: bytes, column: int) -> re.Match[bytes]:
    """The line that defines a column. Its first group is the name."""
    columns = _COLUMN_LIST.search(header)
    assert columns is not None, "the table was read"
    return next(islice(_ONE_LINE.finditer(header, columns.end()), column, None))
