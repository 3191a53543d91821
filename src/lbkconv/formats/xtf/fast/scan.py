"""The fast route: objects matched by regular expressions straight into columns.

A pattern accepts only a plain spelling of an object, which is well-formed XML by construction. What it does not
match is left to the XML parser, and so is a chunk in which a match cannot be taken apart without a rest.

Nothing here knows a model or a file, so worker processes can run it.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lbkconv.formats.xtf.fast.geometry import GeometrySlot, NotPlain, first_misspelt, geometries
from lbkconv.interlis.dataset.arrays import Ints
from lbkconv.interlis.dataset.geometry import GeometryColumn
from lbkconv.interlis.dataset.text_column import TextColumn, distinct


class TextSlot(NamedTuple):
    key: str


class StructureSlot(NamedTuple):
    key: str
    class_name: str
    element: re.Pattern[bytes]
    """The captured text is a series of its matches."""
    slots: tuple[Slot, ...]


class MarkSlot(NamedTuple):
    """Only where it matched is of interest."""

    key: str


Slot = TextSlot | GeometrySlot | StructureSlot | MarkSlot


class Plan(NamedTuple):
    number: int
    pattern: re.Pattern[bytes]
    slots: tuple[Slot, ...]
    """One per group of the pattern."""
    marks: tuple[int, ...]
    """The groups of the MarkSlots."""


Plans = dict[bytes, tuple[Plan, ...]]
"""By the object's tag."""


class Structures(NamedTuple):
    """The distinct values of a structure attribute, and which of them each row has."""

    class_name: str
    codes: Ints
    counts: Ints
    columns: Columns


Columns = dict[str, "TextColumn | GeometryColumn | Structures"]


class Misspelt(NamedTuple):
    """A coordinate that is no number. Its geometry is left out of the column."""

    row: int
    key: str
    value: str
    line: int


class Batch(NamedTuple):
    plan: int
    starts: Ints
    lines: Ints
    """Line feeds before each object; `mark_lines` likewise, one row per mark."""
    mark_lines: Ints
    columns: Columns
    misspelt: list[Misspelt]


class Run(NamedTuple):
    """Matched objects with only white space between them."""

    start: int
    end: int
    first_line: int
    last_line: int


class Scan(NamedTuple):
    runs: list[Run]
    batches: list[Batch]
    spans_lines: bool


_SPACE = re.compile(rb"[ \t\n]*")
_FORBIDDEN = re.compile("[\x01-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_ENTITY = re.compile("&(?:(amp|lt|gt|quot|apos);|#([0-9]{1,7});|#x([0-9a-fA-F]{1,6});)?")
_ENTITIES = {"amp": "&", "lt": "<", "gt": ">", "quot": '"', "apos": "'"}
NOTHING = Scan([], [], False)


def scan(data: bytes, plans: Plans) -> Scan:
    """Whether a run really stands in a basket, and not in a comment, is for the caller to settle."""
    if not plans:
        return NOTHING
    start_tag = re.compile(rb"<(%s)(?=[ />])" % b"|".join(map(re.escape, plans)))
    matched: dict[int, tuple[Plan, list[re.Match[bytes]]]] = {}
    edges: list[int] = []
    position = 0
    while tag := start_tag.search(data, position):
        start, position = tag.span()
        for plan in plans[tag[1]]:
            if matches := _series(data, start, plan.pattern):
                matched.setdefault(plan.number, (plan, []))[1].extend(matches)
                position = matches[-1].end()
                if edges and _SPACE.fullmatch(data, edges[-1], start):
                    edges[-1] = position
                else:
                    edges += (start, position)
                break
    try:
        return _collect(data, edges, list(matched.values())) if edges else NOTHING
    except NotPlain:
        return NOTHING


def _series(data: bytes, start: int, pattern: re.Pattern[bytes]) -> list[re.Match[bytes]]:
    """Objects of one sort mostly follow each other, and need no look-up of their tag."""
    matches = []
    while found := pattern.match(data, start):
        matches.append(found)
        space = _SPACE.match(data, found.end())
        start = space.end() if space else found.end()
    return matches


def _collect(data: bytes, edges: list[int], matched: list[tuple[Plan, list[re.Match[bytes]]]]) -> Scan:
    feeds = np.flatnonzero(np.frombuffer(data, np.uint8) == 10)
    batches, spans_lines = [], False
    for plan, matches in matched:
        starts = np.fromiter(map(re.Match.start, matches), np.int64, len(matches))
        lines = np.searchsorted(feeds, starts)
        spans_lines |= bool((np.searchsorted(feeds, list(map(re.Match.end, matches))) > lines).any())
        marks = np.array([[found.start(group) for found in matches] for group in plan.marks], np.int64)
        mark_lines = np.searchsorted(feeds, marks).reshape(-1, len(starts))
        rows = list(map(re.Match.groups, matches))
        misspelt = _take_out_misspelt(plan.slots, rows, matches, feeds)
        batches.append(Batch(plan.number, starts, lines, mark_lines, _columns(plan.slots, rows), misspelt))
    counts = np.searchsorted(feeds, edges).tolist()
    return Scan(list(map(Run, edges[::2], edges[1::2], counts[::2], counts[1::2])), batches, spans_lines)


def _take_out_misspelt(
    slots: Sequence[Slot], rows: list[tuple[bytes | None, ...]], matches: list[re.Match[bytes]], feeds: Ints
) -> list[Misspelt]:
    """An export under the wrong locale has them in every object, which must not make it slow."""
    misspelt = []
    for at, slot in enumerate(slots):
        joined = b"".join([row[at] or b"" for row in rows]) if isinstance(slot, GeometrySlot) else b""
        for number, row in enumerate(rows if b"," in joined or b"'" in joined else ()):
            if found := first_misspelt(row[at] or b""):
                line = int(feeds.searchsorted(matches[number].start(at + 1) + found.start()))
                misspelt.append(Misspelt(number, slot.key, found[1].decode(), line))
                rows[number] = (*row[:at], None, *row[at + 1 :])
    return misspelt


def _columns(slots: Sequence[Slot], rows: list[tuple[bytes | None, ...]]) -> Columns:
    columns: Columns = {}
    for slot, cells in zip(slots, zip(*rows, strict=True), strict=True):
        if isinstance(slot, MarkSlot) or not any(cells):
            continue
        if isinstance(slot, GeometrySlot):
            columns[slot.key] = geometries(slot, cells)
        elif isinstance(slot, StructureSlot):
            columns[slot.key] = _structures(slot, cells)
        else:
            columns[slot.key] = _texts(cells)
    return columns


def _texts(cells: Sequence[bytes | None]) -> TextColumn:
    codes, raw = distinct(cells)
    try:
        joined = b"\0".join(raw).decode()
    except UnicodeDecodeError:
        raise NotPlain from None
    column = TextColumn(codes, joined.split("\0"))
    if len(column.values) != len(raw) or "]]>" in joined or _FORBIDDEN.search(joined):
        raise NotPlain
    return column.rewrite(lambda value: _ENTITY.sub(_character, value)) if "&" in joined else column


def _character(entity: re.Match[str]) -> str:
    name, decimal, hexadecimal = entity.groups()
    if name:
        return _ENTITIES[name]
    code = int(decimal) if decimal else int(hexadecimal or "0", 16)
    if not 0 < code <= 0x10FFFF or 0xD800 <= code <= 0xDFFF or _FORBIDDEN.match(chr(code)):
        raise NotPlain
    return chr(code)


def _structures(slot: StructureSlot, cells: Sequence[bytes | None]) -> Structures:
    codes, values = distinct(cells)
    elements = [_elements(slot.element, value) for value in values]
    counts = np.fromiter(map(len, elements), np.int64, len(elements))
    return Structures(slot.class_name, codes, counts, _columns(slot.slots, [row for rows in elements for row in rows]))


def _elements(pattern: re.Pattern[bytes], value: bytes) -> list[tuple[bytes | None, ...]]:
    """The groups of each element of a structure attribute. Every byte must belong to one of the elements."""
    rows = []
    position = 0
    while position < len(value):
        found = pattern.match(value, position)
        if found is None:
            raise NotPlain
        rows.append(found.groups())
        position = found.end()
    return rows
