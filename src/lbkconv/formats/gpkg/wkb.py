"""Shapes as GeoPackage geometry blobs. GEOS has no full support for curves, so the bytes are handled here."""

from __future__ import annotations

import struct
from itertools import chain, pairwise
from math import isfinite, nan
from typing import NamedTuple

from lbkconv.interlis.dataset.geometry import Kind, Shape, Vertex

POINT, LINESTRING, POLYGON, MULTIPOINT, MULTILINESTRING, MULTIPOLYGON = range(1, 7)
CIRCULARSTRING, COMPOUNDCURVE, CURVEPOLYGON, MULTICURVE, MULTISURFACE = range(8, 13)
_TYPES: dict[tuple[Kind, bool], tuple[tuple[str, int], tuple[str, int]]] = {
    ("point", False): (("POINT", POINT), ("MULTIPOINT", MULTIPOINT)),
    ("line", False): (("LINESTRING", LINESTRING), ("MULTILINESTRING", MULTILINESTRING)),
    ("line", True): (("COMPOUNDCURVE", COMPOUNDCURVE), ("MULTICURVE", MULTICURVE)),
    ("surface", False): (("POLYGON", POLYGON), ("MULTIPOLYGON", MULTIPOLYGON)),
    ("surface", True): (("CURVEPOLYGON", CURVEPOLYGON), ("MULTISURFACE", MULTISURFACE)),
}
_MULTIPLES = {MULTIPOINT, MULTILINESTRING, MULTIPOLYGON, MULTICURVE, MULTISURFACE}
_ENVELOPE_BYTES = (0, 32, 48, 48, 64)
_EMPTY = 0x10


class Form(NamedTuple):
    """The geometry type of a layer."""

    kind: Kind
    curved: bool = False
    multi: bool = False

    @property
    def name(self) -> str:
        return _TYPES[self.kind, self.curved][self.multi][0]


def encode(shape: Shape, form: Form, srs_id: int = 0) -> bytes:
    """Lines of one ring are joined, and radii left out: `decode` shows whether that has changed the shape."""
    parts = [[_join(ring) for ring in part] for part in shape]
    vertices = [vertex for part in parts for ring in part for vertex in ring]
    writer = _Writer(form, any(len(vertex) > 2 and vertex[2] == vertex[2] for vertex in vertices))
    if form.multi:
        body = writer.head(_TYPES[form.kind, form.curved][1][1], len(parts)) + b"".join(map(writer.part, parts))
    else:
        body = writer.part(parts[0])
    # An arc bulges beyond its points. Without an envelope, readers work it out themselves.
    if form.kind != "point" and not form.curved and vertices:
        xs, ys = [vertex[0] for vertex in vertices], [vertex[1] for vertex in vertices]
        if isfinite(sum(xs) + sum(ys)):
            return struct.pack("<2sBBi4d", b"GP", 0, 3, srs_id, min(xs), max(xs), min(ys), max(ys)) + body
    return struct.pack("<2sBBi", b"GP", 0, 1, srs_id) + body


def _join(lines: list[list[Vertex]]) -> list[Vertex]:
    if len(lines) == 1:
        return lines[0]
    joined: list[Vertex] = []
    for line in lines:
        joined += line[1:] if joined and line and joined[-1][:2] == line[0][:2] else line
    return joined


class _Writer(NamedTuple):
    form: Form
    has_z: bool

    def head(self, code: int, count: int) -> bytes:
        return struct.pack("<BII", 1, code + 1000 * self.has_z, count)

    def coordinates(self, vertices: list[Vertex]) -> bytes:
        width = 2 + self.has_z
        flat = chain.from_iterable(v if len(v) == width else (*v, nan, nan)[:width] for v in vertices)
        return struct.pack(f"<{width * len(vertices)}d", *flat)

    def part(self, rings: list[list[Vertex]]) -> bytes:
        if self.form.kind == "surface" and self.form.curved:
            return self.head(CURVEPOLYGON, len(rings)) + b"".join(map(self.curve, rings))
        if self.form.kind == "surface":
            packed = (struct.pack("<I", len(ring)) + self.coordinates(ring) for ring in rings)
            return self.head(POLYGON, len(rings)) + b"".join(packed)
        vertices = rings[0] if rings else []
        if self.form.kind == "point":
            return self.head(POINT, 0)[:5] + self.coordinates(vertices[:1] or [(nan, nan)])
        return self.curve(vertices) if self.form.curved else self.string(LINESTRING, vertices)

    def string(self, code: int, vertices: list[Vertex]) -> bytes:
        return self.head(code, len(vertices)) + self.coordinates(vertices)

    def curve(self, vertices: list[Vertex]) -> bytes:
        runs: list[tuple[int, list[Vertex]]] = []
        for start, end in pairwise(vertices):
            code = CIRCULARSTRING if len(end) > 3 else LINESTRING
            if not runs or runs[-1][0] != code:
                runs.append((code, [start]))
            if code == CIRCULARSTRING:
                runs[-1][1].append((end[3], end[4], ((*start, nan)[2] + end[2]) / 2))
            runs[-1][1].append(end)
        return self.head(COMPOUNDCURVE, len(runs)) + b"".join(self.string(*run) for run in runs)


def decode(blob: object, kind: Kind) -> Shape | None:
    """Raises ValueError for anything that is not a whole geometry of that kind, or that has measures."""
    if not isinstance(blob, bytes) or blob[:2] != b"GP":
        raise ValueError("no geometry")
    try:
        if blob[3] & _EMPTY:
            return None
        return _Reader(blob, 8 + _ENVELOPE_BYTES[blob[3] >> 1 & 7]).shape(kind) or None
    except (struct.error, IndexError) as error:
        raise ValueError("a truncated geometry") from error


def same(first: Shape | None, second: Shape | None) -> bool:
    """Equality under which NaN, an absent number, equals itself."""
    return first == second or repr(first) == repr(second)


class _Reader:
    def __init__(self, data: bytes, at: int) -> None:
        self.data, self.at = data, at
        self.order, self.width = "<", 2

    def count(self) -> int:
        self.at += 4
        return int(struct.unpack_from(self.order + "I", self.data, self.at - 4)[0])

    def head(self) -> int:
        self.order = "<" if self.data[self.at] else ">"
        self.at += 1
        dimensions, code = divmod(self.count(), 1000)
        if dimensions > 1:
            raise ValueError("measures")
        self.width = 2 + dimensions
        return code

    def vertices(self, count: int) -> list[Vertex]:
        start, self.at = self.at, self.at + 8 * self.width * count
        if self.at > len(self.data):
            raise IndexError
        found = list(struct.iter_unpack(f"{self.order}{self.width}d", self.data[start : self.at]))
        return found if self.width == 2 else [v if v[2] == v[2] else v[:2] for v in found]

    def shape(self, kind: Kind) -> Shape:
        code = self.head()
        if code in _MULTIPLES:
            return [self.part(self.head(), kind) for _ in range(self.count())]
        return [self.part(code, kind)]

    def part(self, code: int, kind: Kind) -> list[list[list[Vertex]]]:
        if kind == "point" and code == POINT:
            return [[self.vertices(1)]]
        if kind == "surface" and code == POLYGON:
            return [[self.vertices(self.count())] for _ in range(self.count())]
        if kind == "surface" and code == CURVEPOLYGON:
            return [[self.curve(self.head())] for _ in range(self.count())]
        if kind == "line":
            return [[self.curve(code)]]
        raise ValueError("another kind")

    def curve(self, code: int) -> list[Vertex]:
        if code == COMPOUNDCURVE:
            return _join([self.string(self.head()) for _ in range(self.count())])
        return self.string(code)

    def string(self, code: int) -> list[Vertex]:
        if code not in (LINESTRING, CIRCULARSTRING):
            raise ValueError("another kind")
        points = self.vertices(self.count())
        if code == LINESTRING:
            return points
        arcs = zip(points[1::2], points[2::2], strict=True)
        return points[:1] + [(*(*end, nan)[:3], via[0], via[1], nan) for via, end in arcs]
