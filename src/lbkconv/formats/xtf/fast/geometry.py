"""The fast route's geometries: from the matched XML of many values to one column.

The idea: the pattern has seen to it that there are only geometry tags and numbers, rightly nested. So no parser is
needed. The first two letters of each tag tell what it is, and the places of the tags tell how many vertices each line
has, how many lines each ring, and so on. In the end, the elements stored are counted against the tags, so that nothing
can get lost unnoticed.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lbkconv.formats.xtf.fast.characters import NotPlain, unescaped
from lbkconv.formats.xtf.fast.decimals import decimals
from lbkconv.formats.xtf.names import ELEMENTS
from lbkconv.interlis.dataset.arrays import Floats, Ints
from lbkconv.interlis.dataset.geometry import GeometryColumn, Kind
from lbkconv.interlis.model.numbers import NUMBER

_MISSPELT = re.compile(rb">(?!%s<)([^<\s]+)<" % NUMBER.pattern.encode())
_MAY_OVERFLOW = re.compile(rb"[0-9.][eE]|[0-9]{300}")
_COMMENT = re.compile(rb"<!--.*?-->", re.DOTALL)
_REFERENCES = re.compile(rb"&[^<]*")
_IN_NUMBERS = "-+.0123456789eE"


class GeometrySlot(NamedTuple):
    """A group that captures a geometry for the column `key`."""

    key: str
    kind: Kind
    multi: bool
    tags: dict[str, bytes]
    """The names of the geometry elements as this file spells them, by their upper-case names."""
    is_plain: bool
    """False if the text may have comments, CDATA sections, character references or blanks in its tags."""


def first_misspelt(cell: bytes) -> re.Match[bytes] | None:
    """In a value with decimal commas or thousands separators, the coordinate at which the plain route would stop."""
    if b"," not in cell and b"'" not in cell:
        return None
    found = _MISSPELT.search(cell)
    if found is None or _MAY_OVERFLOW.search(cell, 0, found.start()):
        raise NotPlain
    return found


def turned_arc(slot: GeometrySlot) -> re.Pattern[bytes]:
    """The pattern of an arc that has A1 and A2 first, as some exports write it. It ends at the arc's C1."""
    arc, a1, c1 = (re.escape(slot.tags[name]) for name in ("ARC", "A1", "C1"))
    return re.compile(rb"<%s>[ \t\n]*+<%s>(?s:.*?)(?=<%s>)" % (arc, a1, c1))


class _Tags:
    """The tags in the XML of many geometries. A tag is known by its number among them all."""

    def __init__(self, data: bytes, spelt: dict[str, bytes]) -> None:
        self._data = data
        self._spelt = spelt
        self._prefix_size = len(spelt["C1"]) - len("C1")
        self.offsets = np.flatnonzero(np.frombuffer(data, np.uint8) == ord("<"))
        # A view that has the two bytes at each offset as one number. In an end tag, it gives a slash or a colon first.
        pairs = np.ndarray(len(data) - 1, "<u2", data, strides=(1,))
        self._initials = pairs[self.offsets + (1 + self._prefix_size)]

    def find(self, *names: str) -> Ints:
        """The start tags that have one of the names."""
        found = np.zeros(len(self.offsets), bool)
        for name in names:
            if name in self._spelt:
                initials = (self._spelt[name][self._prefix_size :] + b">")[:2]
                found |= self._initials == int.from_bytes(initials, "little")
        return np.flatnonzero(found)

    def numbers(self, name: str, tags: Ints) -> Floats:
        """The number that follows each of the start tags, all of which have that name."""
        starts = self.offsets[tags] + len(self._spelt.get(name, b"")) + len("<>")
        return decimals(self._data, starts, ends=self.offsets[tags + 1])


def geometries(slot: GeometrySlot, cells: Sequence[bytes | None]) -> GeometryColumn:
    """The column for the captured XML of each row, of which at least one has some."""
    pieces = [cell or b"" for cell in cells]
    if not slot.is_plain:
        pieces = _respelt(pieces)
    tags = _Tags(b"".join(pieces), slot.tags)
    sizes = np.fromiter(map(len, pieces), np.int64, len(pieces))
    value_tags = tags.offsets.searchsorted(np.cumsum(sizes) - sizes)
    vertex_tags = tags.find("C1")

    # Each count goes one level down: from values to parts, then to rings and lines. A level that a kind lacks has ones.
    part_tags = tags.find(ELEMENTS[slot.kind])
    parts = _counts(value_tags, part_tags)
    rings: Ints = np.ones(len(part_tags), np.int32)
    lines = vertices = rings
    line_tags = part_tags
    if slot.kind == "surface":
        ring_tags = tags.find("EXTERIOR", "INTERIOR")
        line_tags = tags.find("POLYLINE")
        rings = _counts(part_tags, ring_tags)
        lines = _counts(ring_tags, line_tags)
    if slot.kind != "point":
        vertices = _counts(line_tags, vertex_tags)

    xyz = _numbers(tags, ("C1", "C2", "C3"), vertex_tags)
    arcs, via = _arcs(tags, vertex_tags)
    column = GeometryColumn(slot.kind, parts, rings, lines, vertices, xyz, arcs, via)
    if 2 * _stored_elements(column, slot.multi) != len(tags.offsets):
        raise NotPlain
    return column


def _counts(outer: Ints, inner: Ints) -> Ints:
    """For each of the outer tags, how many of the inner ones stand from it up to the next."""
    return np.diff(inner.searchsorted(outer), append=len(inner)).astype(np.int32)


def _numbers(tags: _Tags, names: Sequence[str], leaders: Ints) -> Floats:
    """A row for each leading tag, with the named numbers from it up to the next. NaN stands for one that is lacking."""
    table = np.full((len(leaders), len(names)), np.nan)
    for column, name in enumerate(names):
        found = tags.find(name)
        if len(found) == len(leaders):
            table[:, column] = tags.numbers(name, found)
        elif len(found):
            table[leaders.searchsorted(found, "right") - 1, column] = tags.numbers(name, found)
    return table


def _arcs(tags: _Tags, vertex_tags: Ints) -> tuple[Ints, Floats]:
    """The numbers of the vertices that end an arc, and A1, A2 and R of each."""
    arc_tags = tags.find("ARC")
    if not len(arc_tags):
        return arc_tags, np.empty((0, 3))
    return vertex_tags.searchsorted(arc_tags), _numbers(tags, ("A1", "A2", "R"), arc_tags)


def _respelt(cells: list[bytes]) -> list[bytes]:
    """The geometries as nothing but plain tags and numbers. The pattern allows no white space in a number."""
    # All are treated in one go. Only a comment can hold a zero byte, and `scan` has refused that.
    joined = _COMMENT.sub(b"", b"\0".join(cells)).translate(None, b" \t\n")
    joined = joined.replace(b"<![CDATA[", b"").replace(b"]]>", b"")
    return _REFERENCES.sub(_digits, joined).split(b"\0")


def _digits(coded: re.Match[bytes]) -> bytes:
    """The end of a number that has character references."""
    digits = unescaped(coded[0].decode())
    if digits.strip(_IN_NUMBERS):
        raise NotPlain
    return digits.encode()


def _stored_elements(column: GeometryColumn, multi: bool) -> int:
    """The number of XML elements that the column accounts for."""
    count = len(column.xyz) + np.isfinite(column.xyz).sum() + np.isfinite(column.via).sum()
    if column.kind != "point":
        count += column.lines.sum()
    if column.kind == "surface":
        count += column.rings.sum() + column.parts.sum()
    if multi:
        count += np.count_nonzero(column.parts)
    return int(count)
