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

NO_COLUMN = ""
"""The key of a text whose characters are checked, but that is not kept."""


class TextSlot(NamedTuple):
    """A group that captures a text for the column `key`."""

    key: str


class StructureSlot(NamedTuple):
    """A group that captures all elements of a structure attribute, for the column `key`."""

    key: str
    class_name: str
    element: re.Pattern[bytes]
    """The captured text is a series of its matches."""
    slots: tuple[Slot, ...]


class MarkSlot(NamedTuple):
    """An empty group before an element that gets a finding. Only its line is of interest."""

    key: str


Slot = TextSlot | GeometrySlot | StructureSlot | MarkSlot


class Plan(NamedTuple):
    """The pattern for the objects of one sort, and where its groups go."""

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
    """The objects of a chunk that one plan has matched, with the offset at which each starts."""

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
    """All that the plans have found in a chunk. `spans_lines`: some object has more than one line."""

    runs: list[Run]
    batches: list[Batch]
    spans_lines: bool


_SPACE = re.compile(rb"[ \t\n]*")
_FORBIDDEN = re.compile("[\x01-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_ENTITY = re.compile("&(?:(amp|lt|gt|quot|apos);|#([0-9]{1,7});|#x([0-9a-fA-F]{1,6});)?")
_ENTITIES = {"amp": "&", "lt": "<", "gt": ">", "quot": '"', "apos": "'"}
NOTHING = Scan(runs=[], batches=[], spans_lines=False)

_Row = tuple[bytes | None, ...]
"""The groups of one match."""


def scan(data: bytes, plans: Plans) -> Scan:
    """The objects in a chunk that the plans match.

    Whether a run really stands in a basket, and not in a comment, is for the caller to settle.
    """
    if not plans:
        return NOTHING
    start_tag = re.compile(rb"<(%s)(?=[ />])" % b"|".join(map(re.escape, plans)))
    matched: dict[int, tuple[Plan, list[re.Match[bytes]]]] = {}
    run_starts: list[int] = []
    run_ends: list[int] = []
    position = 0
    while tag := start_tag.search(data, position):
        start, position = tag.span()
        for plan in plans[tag[1]]:
            matches = _series(data, start, plan.pattern)
            if not matches:
                continue
            _, matches_of_plan = matched.setdefault(plan.number, (plan, []))
            matches_of_plan.extend(matches)
            position = matches[-1].end()
            if run_ends and _SPACE.fullmatch(data, run_ends[-1], start):
                run_ends[-1] = position
            else:
                run_starts.append(start)
                run_ends.append(position)
            break
    if not matched:
        return NOTHING

    line_feeds = np.flatnonzero(np.frombuffer(data, np.uint8) == ord("\n"))
    batches = []
    spans_lines = False
    for plan, matches in matched.values():
        try:
            batch = _batch(plan, matches, line_feeds)
        except NotPlain:
            return NOTHING
        batches.append(batch)
        end_lines = np.searchsorted(line_feeds, list(map(re.Match.end, matches)))
        spans_lines |= bool((end_lines > batch.lines).any())
    first_lines = np.searchsorted(line_feeds, run_starts).tolist()
    last_lines = np.searchsorted(line_feeds, run_ends).tolist()
    runs = list(map(Run, run_starts, run_ends, first_lines, last_lines))
    return Scan(runs, batches, spans_lines)


def _series(data: bytes, start: int, pattern: re.Pattern[bytes]) -> list[re.Match[bytes]]:
    """The matches that follow each other from `start`. Most objects do, and so need no look-up of their tag."""
    matches = []
    while found := pattern.match(data, start):
        matches.append(found)
        space = _SPACE.match(data, found.end())
        start = space.end() if space else found.end()
    return matches


def _batch(plan: Plan, matches: list[re.Match[bytes]], line_feeds: Ints) -> Batch:
    """One plan's matches as columns. `line_feeds` has the offset of each line feed in the chunk."""
    starts = np.fromiter(map(re.Match.start, matches), np.int64, len(matches))
    lines = np.searchsorted(line_feeds, starts)
    mark_lines = np.empty((len(plan.marks), len(matches)), np.int64)
    for number, group in enumerate(plan.marks):
        mark_lines[number] = np.searchsorted(line_feeds, [found.start(group) for found in matches])
    rows = list(map(re.Match.groups, matches))
    misspelt = _take_out_misspelt(plan.slots, rows, matches, line_feeds)
    return Batch(plan.number, starts, lines, mark_lines, _columns(plan.slots, rows), misspelt)


def _take_out_misspelt(
    slots: Sequence[Slot], rows: list[_Row], matches: list[re.Match[bytes]], line_feeds: Ints
) -> list[Misspelt]:
    """Clear the geometries in `rows` that have a misspelt coordinate, and return those coordinates.

    An export under the wrong locale has them in every object, which must not make it slow.
    """
    misspelt = []
    for at, slot in enumerate(slots):
        if not isinstance(slot, GeometrySlot):
            continue
        joined = b"".join([row[at] or b"" for row in rows])
        if b"," not in joined and b"'" not in joined:
            continue
        for number, row in enumerate(rows):
            found = first_misspelt(row[at] or b"")
            if found:
                offset = matches[number].start(at + 1) + found.start()
                line = int(line_feeds.searchsorted(offset))
                misspelt.append(Misspelt(number, slot.key, found[1].decode(), line))
                rows[number] = (*row[:at], None, *row[at + 1 :])
    return misspelt


def _columns(slots: Sequence[Slot], rows: list[_Row]) -> Columns:
    """A column for each slot that has captured something."""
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
    """The captured texts as a column, checked and unescaped as the XML parser would."""
    codes, raw = distinct(cells)
    # All values are decoded and searched in one go. XML forbids the zero byte that keeps them apart.
    try:
        joined = b"\0".join(raw).decode()
    except UnicodeDecodeError:
        raise NotPlain from None
    column = TextColumn(codes, joined.split("\0"))
    has_zero_byte = len(column.values) != len(raw)
    if has_zero_byte or "]]>" in joined or _FORBIDDEN.search(joined):
        raise NotPlain
    if "&" in joined:
        return column.rewrite(lambda value: _ENTITY.sub(_character, value))
    return column


def _character(entity: re.Match[str]) -> str:
    """The character for which an entity stands. A bare & counts as the code 0, and so is refused."""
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
    all_rows = [row for rows in elements for row in rows]
    return Structures(slot.class_name, codes, counts, _columns(slot.slots, all_rows))


def _elements(pattern: re.Pattern[bytes], value: bytes) -> list[_Row]:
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
