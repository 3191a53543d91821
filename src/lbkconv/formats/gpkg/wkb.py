"""Shapes as GeoPackage geometry blobs, and back. GEOS has no full support for curves, so the bytes are handled here.

A blob is a header ("GP", a version, flags, the reference system, perhaps an envelope) and then ISO WKB. A WKB geometry
begins with its byte order and its type, to which 1000 is added if its points have heights.

A shape is a list of parts, of rings, of lines, of vertices. A vertex is (x, y) or (x, y, z). The end of an arc is
(x, y, z, via x, via y, radius), where NaN stands for what is absent.
"""

from __future__ import annotations

import struct
from collections.abc import Iterator
from itertools import pairwise
from math import isfinite, isnan, nan
from typing import NamedTuple

import numpy as np

from lbkconv.interlis.dataset.geometry import GeometryColumn, Kind, Shape, Vertex

_TYPE_CODES = {
    "POINT": 1,
    "LINESTRING": 2,
    "POLYGON": 3,
    "MULTIPOINT": 4,
    "MULTILINESTRING": 5,
    "MULTIPOLYGON": 6,
    "CIRCULARSTRING": 8,
    "COMPOUNDCURVE": 9,
    "CURVEPOLYGON": 10,
    "MULTICURVE": 11,
    "MULTISURFACE": 12,
}
_TYPE_NAMES = {code: name for name, code in _TYPE_CODES.items()}
# By kind and by whether it has arcs: the type of one part, and that of several.
_LAYER_TYPES: dict[tuple[Kind, bool], tuple[str, str]] = {
    ("point", False): ("POINT", "MULTIPOINT"),
    ("line", False): ("LINESTRING", "MULTILINESTRING"),
    ("line", True): ("COMPOUNDCURVE", "MULTICURVE"),
    ("surface", False): ("POLYGON", "MULTIPOLYGON"),
    ("surface", True): ("CURVEPOLYGON", "MULTISURFACE"),
}
_WITH_HEIGHTS = 1000
# ili2gpkg marks heights as PostGIS does, by the highest bit of the type.
_HEIGHTS_BIT = 0x8000_0000

_MAGIC = b"GP"
_HEADER = struct.Struct("<2sBBi")
# The flags of the header.
_LITTLE_ENDIAN = 0x01
_XY_ENVELOPE = 0x02
_EMPTY = 0x10
# The size of the envelope, by the three bits of the flags that tell its kind. The other kinds are undefined.
_ENVELOPE_BYTES = (0, 32, 48, 48, 64)
_BATCH = 2000


class GeometryForm(NamedTuple):
    """The geometry type of a layer."""

    kind: Kind
    curved: bool = False
    multi: bool = False

    @property
    def name(self) -> str:
        """The type as a GeoPackage names it, such as MULTIPOLYGON."""
        single, multiple = _LAYER_TYPES[self.kind, self.curved]
        return multiple if self.multi else single

    def curve_types(self) -> list[str]:
        """Return the curve types that such a layer may hold, each of which is an extension of the standard."""
        if not self.curved:
            return []
        part_name = self._replace(multi=False).name
        return list(dict.fromkeys([self.name, part_name, "COMPOUNDCURVE", "CIRCULARSTRING"]))


def shapes_of(column: GeometryColumn) -> Iterator[Shape | None]:
    """Yield the shape of each row. They are made in batches, as they take far more memory than the column."""
    for start in range(0, len(column), _BATCH):
        rows = np.arange(start, min(start + _BATCH, len(column)))
        yield from column.take(rows).to_list()


def encode_column(column: GeometryColumn, form: GeometryForm, srs_id: int) -> Iterator[bytes | None]:
    """Yield the blob of each row; None for a row without geometry."""
    for shape in shapes_of(column):
        yield encode(shape, form, srs_id) if shape else None


def encode(shape: Shape, form: GeometryForm, srs_id: int = 0) -> bytes:
    """Return the blob of a shape. The lines of a ring are joined and radii left out, so `decode` may give another."""
    parts = []
    vertices: list[Vertex] = []
    for part in shape:
        rings = [_joined(lines) for lines in part]
        parts.append(rings)
        for ring in rings:
            vertices += ring

    has_heights = any(len(vertex) > 2 and not isnan(vertex[2]) for vertex in vertices)
    encoder = _Encoder(form, has_heights)
    body = encoder.multiple(parts) if form.multi else encoder.part(parts[0])

    envelope = _envelope(vertices, form)
    flags = _LITTLE_ENDIAN | _XY_ENVELOPE if envelope else _LITTLE_ENDIAN
    return _HEADER.pack(_MAGIC, 0, flags, srs_id) + envelope + body


def _envelope(vertices: list[Vertex], form: GeometryForm) -> bytes:
    """Return the bounds of the vertices, or no bytes where readers are to work them out themselves."""
    # A point needs none, and an arc bulges beyond its vertices.
    if form.kind == "point" or form.curved or not vertices:
        return b""
    xs = [vertex[0] for vertex in vertices]
    ys = [vertex[1] for vertex in vertices]
    if not isfinite(sum(xs) + sum(ys)):
        return b""
    return struct.pack("<4d", min(xs), max(xs), min(ys), max(ys))


def _joined(lines: list[list[Vertex]]) -> list[Vertex]:
    """Return the lines as one, in which a vertex that ends a line and starts the next stands once."""
    if len(lines) == 1:
        return lines[0]
    joined: list[Vertex] = []
    for line in lines:
        continues = joined and line and joined[-1][:2] == line[0][:2]
        joined += line[1:] if continues else line
    return joined


class _Encoder(NamedTuple):
    """Makes the WKB of one shape, in which all points have a height or none has."""

    form: GeometryForm
    has_heights: bool

    def multiple(self, parts: list[list[list[Vertex]]]) -> bytes:
        return self.collection(self.form.name, [self.part(rings) for rings in parts])

    def part(self, rings: list[list[Vertex]]) -> bytes:
        if self.form.kind == "surface":
            if self.form.curved:
                return self.collection("CURVEPOLYGON", [self.curve(ring) for ring in rings])
            return self.collection("POLYGON", [self.counted(ring) for ring in rings])
        vertices = rings[0] if rings else []
        if self.form.kind == "point":
            # WKB spells an empty point as NaN.
            vertex = vertices[0] if vertices else (nan, nan)
            return self.head("POINT") + self.coordinates([vertex])
        if self.form.curved:
            return self.curve(vertices)
        return self.head("LINESTRING") + self.counted(vertices)

    def curve(self, vertices: list[Vertex]) -> bytes:
        """Return a compound curve, in which runs of straights alternate with runs of arcs."""
        runs: list[tuple[str, list[Vertex]]] = []
        for start, end in pairwise(vertices):
            is_arc = len(end) > 3
            type_name = "CIRCULARSTRING" if is_arc else "LINESTRING"
            if not runs or runs[-1][0] != type_name:
                runs.append((type_name, [start]))
            points = runs[-1][1]
            if is_arc:
                # INTERLIS gives the point on an arc no height, but WKB wants one.
                start_height = start[2] if len(start) > 2 else nan
                points.append((end[3], end[4], (start_height + end[2]) / 2))
            points.append(end)
        members = [self.head(type_name) + self.counted(points) for type_name, points in runs]
        return self.collection("COMPOUNDCURVE", members)

    def head(self, type_name: str) -> bytes:
        code = _TYPE_CODES[type_name]
        if self.has_heights:
            code += _WITH_HEIGHTS
        return struct.pack("<BI", _LITTLE_ENDIAN, code)

    def collection(self, type_name: str, members: list[bytes]) -> bytes:
        return self.head(type_name) + struct.pack("<I", len(members)) + b"".join(members)

    def counted(self, vertices: list[Vertex]) -> bytes:
        return struct.pack("<I", len(vertices)) + self.coordinates(vertices)

    def coordinates(self, vertices: list[Vertex]) -> bytes:
        width = 3 if self.has_heights else 2
        numbers: list[float] = []
        for vertex in vertices:
            numbers += vertex if len(vertex) == width else (*vertex, nan, nan)[:width]
        return struct.pack(f"<{len(numbers)}d", *numbers)


def body_of(blob: object) -> bytes:
    """Return the WKB behind a blob's header; no bytes for a value that is no geometry blob."""
    if not isinstance(blob, bytes) or len(blob) < _HEADER.size or not blob.startswith(_MAGIC):
        return b""
    envelope_kind = (blob[3] >> 1) & 0b111
    if envelope_kind >= len(_ENVELOPE_BYTES):
        return b""
    return blob[_HEADER.size + _ENVELOPE_BYTES[envelope_kind] :]


def may_have_arcs(body: bytes) -> bool:
    """Whether this WKB is of one of the types that can hold arcs."""
    code = _iso_code(int.from_bytes(body[1:5], "little" if body[0] else "big"))
    return _TYPE_CODES["CIRCULARSTRING"] <= code % _WITH_HEIGHTS <= _TYPE_CODES["MULTISURFACE"]


def _iso_code(code: int) -> int:
    """Return the number of a geometry type, with heights marked the ISO way."""
    return code - _HEIGHTS_BIT + _WITH_HEIGHTS if code & _HEIGHTS_BIT else code


def decode(blob: object, kind: Kind) -> Shape | None:
    """Return the shape of a blob; None for an empty geometry.

    Raises ValueError for anything that is not a whole geometry of that kind, or that has measures.
    """
    if not isinstance(blob, bytes) or not blob.startswith(_MAGIC):
        raise ValueError("no geometry")
    try:
        if blob[3] & _EMPTY:
            return None
        return _Decoder(body_of(blob), kind).shape() or None
    except (struct.error, IndexError) as error:
        raise ValueError("a truncated geometry") from error


def same(first: Shape | None, second: Shape | None) -> bool:
    """Whether two shapes are equal, where NaN, an absent number, equals itself."""
    return first == second or repr(first) == repr(second)


class _Decoder:
    """Reads one WKB geometry from its start to its end. Each method takes what it is named for."""

    def __init__(self, data: bytes, kind: Kind) -> None:
        self.data = data
        self.kind = kind
        self.offset = 0
        # Each head sets these two anew, for the geometry that it begins.
        self.byte_order = "<"
        self.width = 2

    def shape(self) -> Shape:
        type_name = self.head()
        if type_name.startswith("MULTI"):
            return [self.part(self.head()) for _ in range(self.count())]
        return [self.part(type_name)]

    def part(self, type_name: str) -> list[list[list[Vertex]]]:
        if self.kind == "point" and type_name == "POINT":
            rings = [self.vertices(1)]
        elif self.kind == "surface" and type_name == "POLYGON":
            rings = [self.vertices(self.count()) for _ in range(self.count())]
        elif self.kind == "surface" and type_name == "CURVEPOLYGON":
            rings = [self.curve(self.head()) for _ in range(self.count())]
        elif self.kind == "line":
            rings = [self.curve(type_name)]
        else:
            raise ValueError("another kind")
        # In WKB, each ring is a single line.
        return [[line] for line in rings]

    def curve(self, type_name: str) -> list[Vertex]:
        if type_name == "COMPOUNDCURVE":
            return _joined([self.run(self.head()) for _ in range(self.count())])
        return self.run(type_name)

    def run(self, type_name: str) -> list[Vertex]:
        """Take a run of straights or of arcs."""
        if type_name not in ("LINESTRING", "CIRCULARSTRING"):
            raise ValueError("another kind")
        points = self.vertices(self.count())
        if type_name == "LINESTRING":
            return points
        vertices = points[:1]
        for via, end in zip(points[1::2], points[2::2], strict=True):
            height = end[2] if len(end) > 2 else nan
            vertices.append((end[0], end[1], height, via[0], via[1], nan))
        return vertices

    def head(self) -> str:
        """Take the start of a geometry, and return the name of its type; "" for one that we do not know."""
        self.byte_order = "<" if self.data[self.offset] else ">"
        self.offset += 1
        thousands, code = divmod(_iso_code(self.count()), _WITH_HEIGHTS)
        if thousands > 1:
            raise ValueError("measures")
        self.width = 3 if thousands else 2
        return _TYPE_NAMES.get(code, "")

    def count(self) -> int:
        number: int = struct.unpack_from(self.byte_order + "I", self.data, self.offset)[0]
        self.offset += 4
        return number

    def vertices(self, count: int) -> list[Vertex]:
        start = self.offset
        self.offset += 8 * self.width * count
        if self.offset > len(self.data):
            raise IndexError
        found = list(struct.iter_unpack(f"{self.byte_order}{self.width}d", self.data[start : self.offset]))
        if self.width == 2:
            return found
        return [vertex[:2] if isnan(vertex[2]) else vertex for vertex in found]
