"""A whole number for each cell, the same for two cells exactly if they mean the same.

The numbers come from dictionaries of the values themselves, not from digests, so no two values can collide.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from dataclasses import replace
from itertools import pairwise

import numpy as np

from lbkconv.geo.crs import coordinate_type
from lbkconv.interlis.dataset.arrays import Floats, Ints, offsets, owners, ranges
from lbkconv.interlis.dataset.geometry import GeometryColumn, round_coordinates
from lbkconv.interlis.dataset.table import Column, NestedColumn, Table
from lbkconv.interlis.dataset.text_column import TextColumn
from lbkconv.interlis.model.definitions import Attribute
from lbkconv.interlis.model.numbers import parse_number
from lbkconv.interlis.model.types import BlackboxType, NumericType, Type

UNDEFINED = 0
_DEGREE_DECIMALS = 9
_VIA_COLUMNS = ((0, 2), (1,), ())
"""For each axis, the columns of an arc's `via` that have its precision. The radius goes with the first."""


class Canon:
    """Hands out the numbers. Only those from one Canon can be compared. An undefined cell gets UNDEFINED."""

    def __init__(self, *, in_degrees: bool = False, any_direction: bool = False) -> None:
        self.in_degrees = in_degrees
        self.any_direction = any_direction
        self._numbers: dict[Hashable, int] = {}

    def numbers(self, values: Iterable[Hashable]) -> list[int]:
        """The number of each value. A value not seen before gets the next free one."""
        known = self._numbers
        return [known.setdefault(value, len(known) + 1) for value in values]

    def of(self, table: Table, key: str) -> Ints:
        """The number of each cell in one column of the table."""
        column: Column | None = table.columns.get(key)
        attribute = table.cls.attributes.get(key)
        declared = attribute.type if attribute else None
        if isinstance(column, TextColumn):
            return column.spread(self.numbers(_meanings(column.values, declared)), UNDEFINED, np.int64)
        if isinstance(column, GeometryColumn):
            return self._shapes(self.settled(column, declared))
        if column is None:
            return np.full(len(table), UNDEFINED, np.int64)
        return self._lists(column, attribute)

    def settled(self, column: GeometryColumn, declared: Type | None) -> GeometryColumn:
        """The geometry at the precision of its domain, so that equal shapes have equal bytes."""
        coordinates = coordinate_type(declared)
        axes = coordinates.axes[:3] if coordinates else ()
        xyz = column.xyz.copy()
        via = column.via.copy()
        for number, axis in enumerate(axes):
            if axis.min is None:
                continue
            decimals = _DEGREE_DECIMALS if self.in_degrees else axis.decimals
            xyz[:, number] = _rounded(xyz[:, number], decimals)
            for place in _VIA_COLUMNS[number]:
                via[:, place] = _rounded(via[:, place], decimals)
        has_plain_rings = column.kind == "surface" and not len(column.arcs) and (column.lines == 1).all()
        if self.any_direction and has_plain_rings:
            xyz = _one_direction(xyz, column.vertices)
        return replace(column, xyz=_one_bit_pattern(xyz), via=_one_bit_pattern(via))

    def _shapes(self, column: GeometryColumn) -> Ints:
        """Number each geometry by the bytes of its structure, its vertices and its arcs."""
        part_bounds = column.offsets[0]
        ring_bounds = column.offsets[1][part_bounds]
        line_bounds = column.offsets[2][ring_bounds]
        vertex_bounds = column.offsets[3][line_bounds]
        # Arcs are counted from their own geometry's first vertex, so that the rows before it do not matter.
        row_of_arc = column.vertex_rows()[column.arcs]
        via = np.column_stack([column.arcs - vertex_bounds[row_of_arc], column.via])
        pieces = (
            _slices(column.rings.astype(np.int64), part_bounds),
            _slices(column.lines.astype(np.int64), ring_bounds),
            _slices(column.vertices.astype(np.int64), line_bounds),
            _slices(column.xyz, vertex_bounds),
            _slices(via, np.searchsorted(column.arcs, vertex_bounds)),
        )
        numbers = self.numbers(zip([column.kind] * len(column), *pieces, strict=True))
        return np.where(column.defined, np.array(numbers, np.int64), UNDEFINED)

    def _lists(self, column: NestedColumn, attribute: Attribute | None) -> Ints:
        """Number each list of structures by its elements and, unless it is a BAG, their positions."""
        if not column.tables:
            return np.zeros(len(column), np.int64)
        parents = np.concatenate([table.parent for table in column.tables])
        elements = np.concatenate([self._elements(table) for table in column.tables])
        positions = np.concatenate([table.position for table in column.tables]).astype(np.int64)
        if attribute and attribute.collection == "BAG":
            positions[:] = 0
        order = np.lexsort((elements, positions, parents))
        contents = _slices(np.column_stack([positions, elements])[order], offsets(column.counts()))
        return np.where(column.defined, np.array(self.numbers(contents), np.int64), UNDEFINED)

    def _elements(self, table: Table) -> Ints:
        """Number each structure by its class, then fold its defined cells in, one column at a time."""
        numbers = np.full(len(table), self.numbers([("class", table.cls.qualified_name)])[0])
        for key in sorted(table.columns):
            cells = self.of(table, key)
            rows = np.flatnonzero(cells)
            packed = numbers[rows] << 32 | cells[rows]
            pairs, inverse = np.unique(packed, return_inverse=True)
            numbers[rows] = np.array(self.numbers((key, pair) for pair in pairs.tolist()), np.int64)[inverse]
        return numbers


def _meanings(values: list[str], declared: Type | None) -> Iterable[Hashable]:
    """What texts are compared by: numbers by their value, and Base64 without its line breaks."""
    if isinstance(declared, BlackboxType) and declared.kind == "BINARY":
        return ["".join(value.split()) for value in values]
    if not isinstance(declared, NumericType):
        return values
    meanings: list[Hashable] = []
    for value in values:
        number = parse_number(value)
        meanings.append(value if number is None else number)
    return meanings


def _one_bit_pattern(values: Floats) -> Floats:
    """The values with 0.0 for -0.0, and one and the same NaN for all."""
    return np.where(np.isnan(values), np.nan, values + 0.0)


def _rounded(values: Floats, decimals: int) -> Floats:
    """The values rounded, but for those that are too large to have such decimals."""
    with np.errstate(invalid="ignore"):
        small = np.abs(values) < 2.0**52 / 10.0 ** min(decimals, 300)
    result = values.copy()
    result[small] = round_coordinates(values[small], min(decimals, 300))
    return result


def _slices(values: Ints | Floats, bounds: Ints) -> list[bytes]:
    """The bytes of the rows from each bound to the next."""
    data = values.tobytes()
    step = values[:1].nbytes
    return [data[start:end] for start, end in pairwise((bounds * step).tolist())]


def _one_direction(xyz: Floats, counts: Ints) -> Floats:
    """The vertices with every clockwise ring turned round. `counts` gives the vertices of each ring."""
    starts = offsets(counts)[:-1]
    ring = owners(counts)
    # The shoelace formula, from each ring's first vertex to keep the products small.
    x, y = (xyz[:, :2] - xyz[starts[ring], :2]).T
    cross_products = x[:-1] * y[1:] - x[1:] * y[:-1]
    same_ring = ring[1:] == ring[:-1]
    areas = np.bincount(ring[1:][same_ring], cross_products[same_ring], len(counts))

    forwards = ranges(starts, counts)
    backwards = (2 * starts + counts - 1)[ring] - forwards
    return xyz[np.where(areas[ring] < 0, backwards, forwards)]
