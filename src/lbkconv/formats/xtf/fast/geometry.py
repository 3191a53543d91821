"""The fast route's geometries: from the matched XML of many values to one column.

The idea: the pattern has seen to it that there are only geometry tags and numbers, rightly nested. So no parser is
needed. Splitting at start tags counts the parts, rings and lines, and one search per axis finds its numbers. In the
end, the elements stored are counted against the end tags, so that nothing can get lost unnoticed.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lbkconv.formats.xtf.fast.characters import NotPlain, unescaped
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


def geometries(slot: GeometrySlot, cells: Sequence[bytes | None]) -> GeometryColumn:
    """The column for the captured XML of each row."""
    tags = {name: b"<" + tag + b">" for name, tag in slot.tags.items()}
    pieces = [cell or b"" for cell in cells]
    if not slot.is_plain:
        pieces = list(map(_respelt, pieces))
    joined = b"".join(pieces)
    # Each cut goes one level down: from values to parts, then to rings and lines. A level that a kind lacks has ones.
    parts, pieces = _cut(pieces, tags[ELEMENTS[slot.kind]])
    rings: Ints = np.ones(len(pieces), np.int32)
    lines = vertices = rings
    if slot.kind == "surface":
        pieces = [piece.replace(tags["INTERIOR"], tags["EXTERIOR"]) for piece in pieces]
        rings, pieces = _cut(pieces, tags["EXTERIOR"])
        lines, pieces = _cut(pieces, tags["POLYLINE"])
    if slot.kind != "point":
        vertices = np.fromiter((piece.count(tags["C1"]) for piece in pieces), np.int32, len(pieces))
    xyz = _coordinates(joined, tags, count=int(vertices.sum()))
    arcs, via = _arcs(joined, tags)
    column = GeometryColumn(slot.kind, parts, rings, lines, vertices, xyz, arcs, via)
    if _stored_elements(column, slot.multi) != joined.count(b"/"):  # only end tags have a slash
        raise NotPlain
    return column


def _respelt(cell: bytes) -> bytes:
    """The geometry as nothing but plain tags and numbers. The pattern allows no white space in a number."""
    cell = _COMMENT.sub(b"", cell).translate(None, b" \t\n")
    cell = cell.replace(b"<![CDATA[", b"").replace(b"]]>", b"")
    return _REFERENCES.sub(_digits, cell)


def _digits(coded: re.Match[bytes]) -> bytes:
    """The end of a number that has character references."""
    digits = unescaped(coded[0].decode())
    if digits.strip(_IN_NUMBERS):
        raise NotPlain
    return digits.encode()


def _coordinates(joined: bytes, tags: dict[str, bytes], count: int) -> Floats:
    """One row of three axes per vertex, with NaN for an axis that it lacks."""
    xyz = np.full((count, 3), np.nan)
    for axis, name in enumerate(("C1", "C2", "C3")):
        if name not in tags:
            continue
        numbers = _floats(re.findall(re.escape(tags[name]) + b"([^<]*)", joined))
        if len(numbers) == count:
            xyz[:, axis] = numbers
        else:
            xyz[_vertices_with(tags[name], joined, tags), axis] = numbers
    return xyz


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


def _cut(pieces: list[bytes], tag: bytes) -> tuple[Ints, list[bytes]]:
    """How often each piece has the start tag, and the smaller pieces that begin there."""
    groups = [piece.split(tag)[1:] for piece in pieces]
    counts = np.fromiter(map(len, groups), np.int32, len(groups))
    return counts, [piece for group in groups for piece in group]


def _vertices_with(tag: bytes, joined: bytes, tags: dict[str, bytes]) -> Ints:
    """For each time the tag stands, the number of the last vertex whose C1 came before it."""
    return np.cumsum([piece.count(tags["C1"]) for piece in joined.split(tag)[:-1]], dtype=np.int64) - 1


def _arcs(joined: bytes, tags: dict[str, bytes]) -> tuple[Ints, Floats]:
    """The numbers of the vertices that end an arc, and A1, A2 and R of each."""
    arcs = _vertices_with(tags["ARC"], joined, tags) + 1  # this tag stands before the vertex's C1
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
        raise NotPlain from None
    if np.isinf(values).any():
        raise NotPlain
    return values
