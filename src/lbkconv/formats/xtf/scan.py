"""The fast route: objects matched by regular expressions straight into columns.

A pattern accepts only a plain spelling of an object, which is well-formed XML by construction. What it does not
match is left to the XML parser. Nothing here knows a model or a file, so worker processes can run it.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lbkconv.graph.arrays import Floats, Ints
from lbkconv.graph.geometry import GeometryColumn, Kind
from lbkconv.graph.text_column import TextColumn, distinct


class TextSlot(NamedTuple):
    key: str


class GeometrySlot(NamedTuple):
    key: str
    kind: Kind
    tags: dict[str, bytes]
    """The names of the geometry elements as this file spells them, by their names in 2.3."""


class StructureSlot(NamedTuple):
    key: str
    class_name: str
    element: re.Pattern[bytes]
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


class Batch(NamedTuple):
    plan: int
    starts: Ints
    lines: Ints
    """Line feeds before each object; `mark_lines` likewise, one column per mark."""
    mark_lines: Ints
    columns: Columns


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


class _NotPlain(Exception):
    """A value breaks a rule of XML or overflows, which is for the plain route to report."""


_TAG = re.compile(rb"<([^\s<>/]+)")
_SPACE = re.compile(rb"[ \t\n]*")
_FORBIDDEN = re.compile("[\x01-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_ENTITY = re.compile("&(?:(amp|lt|gt|quot|apos);|#([0-9]{1,7});|#x([0-9a-fA-F]{1,6});)?")
_ENTITIES = {"amp": "&", "lt": "<", "gt": ">", "quot": '"', "apos": "'"}
NOTHING = Scan([], [], False)


def scan(data: bytes, plans: Plans) -> Scan:
    """Whether a run really stands in a basket, and not in a comment, is for the caller to settle."""
    matched: dict[int, tuple[Plan, list[re.Match[bytes]]]] = {}
    edges: list[int] = []
    position = 0
    while tag := _TAG.search(data, position):
        start, position = tag.span()
        for plan in plans.get(tag[1], ()):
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
    except _NotPlain:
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
        columns = _columns(plan.slots, list(map(re.Match.groups, matches)))
        batches.append(
            Batch(plan.number, starts, lines, np.searchsorted(feeds, marks).reshape(-1, len(starts)), columns)
        )
    counts = np.searchsorted(feeds, edges).tolist()
    return Scan(list(map(Run, edges[::2], edges[1::2], counts[::2], counts[1::2])), batches, spans_lines)


def _columns(slots: Sequence[Slot], rows: list[tuple[bytes | None, ...]]) -> Columns:
    columns: Columns = {}
    for slot, cells in zip(slots, zip(*rows, strict=True), strict=False):
        if isinstance(slot, MarkSlot) or not any(cells):
            continue
        if isinstance(slot, GeometrySlot):
            columns[slot.key] = _geometries(slot, cells)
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
        raise _NotPlain from None
    column = TextColumn(codes, joined.split("\0"))
    if len(column.values) != len(raw) or "]]>" in joined or _FORBIDDEN.search(joined):
        raise _NotPlain
    return column.rewrite(lambda value: _ENTITY.sub(_character, value)) if "&" in joined else column


def _character(entity: re.Match[str]) -> str:
    name, decimal, hexadecimal = entity.groups()
    if name:
        return _ENTITIES[name]
    code = int(decimal) if decimal else int(hexadecimal or "0", 16)
    if not 0 < code <= 0x10FFFF or 0xD800 <= code <= 0xDFFF or _FORBIDDEN.match(chr(code)):
        raise _NotPlain
    return chr(code)


def _structures(slot: StructureSlot, cells: Sequence[bytes | None]) -> Structures:
    codes, values = distinct(cells)
    elements = [[found.groups() for found in slot.element.finditer(value)] for value in values]
    counts = np.fromiter(map(len, elements), np.int64, len(elements))
    return Structures(slot.class_name, codes, counts, _columns(slot.slots, [row for rows in elements for row in rows]))


def _geometries(slot: GeometrySlot, cells: Sequence[bytes | None]) -> GeometryColumn:
    tags = {name: b"<" + tag + b">" for name, tag in slot.tags.items()}
    pieces = [cell or b"" for cell in cells]
    joined = b"".join(pieces)
    # Cutting at start tags is safe: the pattern has seen to it that there are only these tags and numbers.
    parts, pieces = _cut(pieces, tags[{"point": "COORD", "line": "POLYLINE", "surface": "SURFACE"}[slot.kind]])
    rings: Ints = np.ones(len(pieces), np.int32)
    lines = vertices = rings
    if slot.kind == "surface":
        rings, pieces = _cut([piece.replace(tags["INTERIOR"], tags["EXTERIOR"]) for piece in pieces], tags["EXTERIOR"])
        lines, pieces = _cut(pieces, tags["POLYLINE"])
    if slot.kind != "point":
        vertices = np.fromiter((piece.count(tags["C1"]) for piece in pieces), np.int32, len(pieces))
    xyz = np.full((int(vertices.sum()), 3), np.nan)
    for axis, name in enumerate(("C1", "C2", "C3")):
        if name in tags:
            xyz[:, axis] = _floats(re.findall(re.escape(tags[name]) + b"([^<]*)", joined))
    return GeometryColumn(slot.kind, parts, rings, lines, vertices, xyz, *_arcs(joined, tags))


def _cut(pieces: list[bytes], tag: bytes) -> tuple[Ints, list[bytes]]:
    groups = [piece.split(tag)[1:] for piece in pieces]
    return np.fromiter(map(len, groups), np.int32, len(groups)), [piece for group in groups for piece in group]


def _arcs(joined: bytes, tags: dict[str, bytes]) -> tuple[Ints, Floats]:
    segments = joined.split(tags["ARC"])
    arcs = np.cumsum([segment.count(tags["C1"]) for segment in segments[:-1]], dtype=np.int64)
    via = np.full((len(arcs), 3), np.nan)
    if len(arcs):
        a1, a2, radius = (re.escape(tags[name]) for name in ("A1", "A2", "R"))
        found = re.findall(rb"%s([^<]*)<[^<]*%s([^<]*)<[^<]*(?:%s([^<]*))?" % (a1, a2, radius), joined)
        via[:] = _floats([number or b"nan" for numbers in found for number in numbers]).reshape(-1, 3)
    return arcs, via


def _floats(numbers: list[bytes]) -> Floats:
    try:
        values = np.fromiter(map(float, numbers), np.float64, len(numbers))
    except ValueError:
        raise _NotPlain from None
    if np.isinf(values).any():
        raise _NotPlain
    return values
