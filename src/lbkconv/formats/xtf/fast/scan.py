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

from lbkconv.formats.xtf.fast.characters import NotPlain, check_characters, texts
from lbkconv.formats.xtf.fast.geometry import GeometrySlot, first_misspelt, geometries, turned_arc
from lbkconv.interlis.dataset.arrays import Ints
from lbkconv.interlis.dataset.geometry import GeometryColumn
from lbkconv.interlis.dataset.text_column import TextColumn, distinct

NO_COLUMN = ""
"""The key of a text whose characters are checked, but that is not kept."""


class TextSlot(NamedTuple):
    """A group that captures a text for the column `key`."""

    key: str


class Form(NamedTuple):
    """The pattern for one element of a structure, and where its groups go."""

    class_name: str
    pattern: re.Pattern[bytes]
    slots: tuple[Slot, ...]


class StructureSlot(NamedTuple):
    """A group that captures all elements of a structure attribute, for the column `key`."""

    key: str
    forms: tuple[Form, ...]
    """The captured text is a series of their matches."""


class MarkSlot(NamedTuple):
    """An empty group before an element that gets a finding. Only its line is of interest."""

    key: str


class NameSlot(NamedTuple):
    """A group with which an end tag repeats the name in its start tag. It holds no value."""


Slot = TextSlot | GeometrySlot | StructureSlot | MarkSlot | NameSlot


class ScanPlan(NamedTuple):
    """The pattern for the objects of one sort, and where its groups go."""

    number: int
    pattern: re.Pattern[bytes]
    slots: tuple[Slot, ...]
    """One per group of the pattern."""
    marks: tuple[int, ...]
    """The groups of the MarkSlots."""
    drops_text: bool
    """Whether it matches text that goes into no column, such as a comment. That is checked for bad characters too."""


Plans = dict[bytes, tuple[ScanPlan, ...]]
"""By the object's tag."""


class ScannedElements(NamedTuple):
    """The elements of one structure, with the number that each has among all elements of the attribute."""

    class_name: str
    numbers: Ints
    columns: Columns


class Structures(NamedTuple):
    """The distinct values of a structure attribute, and which of them each row has."""

    codes: Ints
    counts: Ints
    """The number of elements in each value."""
    elements: list[ScannedElements]


Columns = dict[str, "TextColumn | GeometryColumn | Structures"]


class Misspelt(NamedTuple):
    """A coordinate that is no number. Its geometry is left out of the column."""

    row: int
    key: str
    value: str
    line: int


class TurnedArc(NamedTuple):
    """The first arc in a geometry that has A1 and A2 before its end point."""

    row: int
    key: str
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
    turned_arcs: list[TurnedArc]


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
NOTHING = Scan(runs=[], batches=[], spans_lines=False)

_Row = tuple[bytes | None, ...]
"""The groups of one match."""


def scan(data: bytes, plans: Plans) -> Scan:
    """The objects in a chunk that the plans match.

    Whether a run really stands in a basket, and not in a comment, is for the caller to settle.
    """
    if not plans:
        return NOTHING
    start_tag = re.compile(rb"<(%s)(?=[ \t\n/>])" % b"|".join(map(re.escape, plans)))
    matched: dict[int, tuple[ScanPlan, list[re.Match[bytes]]]] = {}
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

    if any(plan.drops_text for plan, _ in matched.values()):
        try:
            check_characters(data[run_starts[0] : run_ends[-1]])
        except NotPlain:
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


def _batch(plan: ScanPlan, matches: list[re.Match[bytes]], line_feeds: Ints) -> Batch:
    """One plan's matches as columns. `line_feeds` has the offset of each line feed in the chunk."""
    starts = np.fromiter(map(re.Match.start, matches), np.int64, len(matches))
    lines = np.searchsorted(line_feeds, starts)
    mark_lines = np.empty((len(plan.marks), len(matches)), np.int64)
    for number, group in enumerate(plan.marks):
        mark_lines[number] = np.searchsorted(line_feeds, [found.start(group) for found in matches])
    rows = list(map(re.Match.groups, matches))
    misspelt = _take_out_misspelt(plan.slots, rows, matches, line_feeds)
    turned_arcs = _turned_arcs(plan.slots, rows, matches, line_feeds)
    return Batch(plan.number, starts, lines, mark_lines, _columns(plan.slots, rows), misspelt, turned_arcs)


def _turned_arcs(
    slots: Sequence[Slot], rows: list[_Row], matches: list[re.Match[bytes]], line_feeds: Ints
) -> list[TurnedArc]:
    turned = []
    for at, slot in enumerate(slots):
        if not isinstance(slot, GeometrySlot) or slot.kind == "point" or not slot.is_plain:
            continue
        search = turned_arc(slot).search
        for number, row in enumerate(rows):
            if found := search(row[at] or b""):
                offset = matches[number].start(at + 1) + found.end()
                turned.append(TurnedArc(number, slot.key, int(line_feeds.searchsorted(offset))))
    return turned


def _take_out_misspelt(
    slots: Sequence[Slot], rows: list[_Row], matches: list[re.Match[bytes]], line_feeds: Ints
) -> list[Misspelt]:
    """Clear the geometries in `rows` that have a misspelt coordinate, and return those coordinates.

    An export under the wrong locale has them in every object, which must not make it slow.
    """
    misspelt = []
    for at, slot in enumerate(slots):
        if not isinstance(slot, GeometrySlot) or not slot.is_plain:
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
    texts_of_key: dict[str, Sequence[bytes | None]] = {}
    for slot, cells in zip(slots, zip(*rows, strict=True), strict=True):
        if isinstance(slot, MarkSlot | NameSlot) or not any(cells):
            continue
        if isinstance(slot, GeometrySlot):
            columns[slot.key] = geometries(slot, cells)
        elif isinstance(slot, StructureSlot):
            columns[slot.key] = _structures(slot, cells)
        else:
            if slot.key in texts_of_key and slot.key != NO_COLUMN:
                cells = _merged(texts_of_key[slot.key], cells)
            texts_of_key[slot.key] = cells
            columns[slot.key] = texts(cells)
    return columns


def _merged(these: Sequence[bytes | None], those: Sequence[bytes | None]) -> _Row:
    """The values of an XML attribute that has a group in two places. XML forbids a tag to have it twice."""
    pairs = list(zip(these, those, strict=True))
    if any(this and that for this, that in pairs):
        raise NotPlain
    return tuple(this or that for this, that in pairs)


def _structures(slot: StructureSlot, cells: Sequence[bytes | None]) -> Structures:
    """The captured elements, taken apart. Every byte must belong to one of them."""
    codes, values = distinct(cells)
    found: list[tuple[re.Pattern[bytes], list[int], list[_Row]]] = [(form.pattern, [], []) for form in slot.forms]
    ends = []
    count = 0
    for value in values:
        position = 0
        while position < len(value):
            for pattern, numbers, rows in found:
                if element := pattern.match(value, position):
                    numbers.append(count)
                    rows.append(element.groups())
                    break
            else:
                raise NotPlain
            position = element.end()
            count += 1
        ends.append(count)
    elements = []
    for form, (_, numbers, rows) in zip(slot.forms, found, strict=True):
        if rows:
            elements.append(ScannedElements(form.class_name, np.array(numbers), _columns(form.slots, rows)))
    return Structures(codes, np.diff(ends, prepend=0), elements)
