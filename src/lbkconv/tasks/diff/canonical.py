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


class Canon:
    """Use one for all the columns that are to be compared."""

    def __init__(self, *, in_degrees: bool = False, any_direction: bool = False) -> None:
        self.in_degrees, self.any_direction = in_degrees, any_direction
        self._numbers: dict[Hashable, int] = {}

    def numbers(self, values: Iterable[Hashable]) -> list[int]:
        known = self._numbers
        return [known.setdefault(value, len(known) + 1) for value in values]

    def of(self, table: Table, key: str) -> Ints:
        column: Column | None = table.columns.get(key)
        attribute = table.cls.attributes.get(key)
        declared = attribute.type if attribute else None
        if isinstance(column, TextColumn):
            return column.spread(self.numbers(_meanings(column.values, declared)), UNDEFINED, np.int64)
        if isinstance(column, GeometryColumn):
            return self._shapes(self.settled(column, declared))
        return np.zeros(len(table), np.int64) if column is None else self._lists(column, attribute)

    def settled(self, column: GeometryColumn, declared: Type | None) -> GeometryColumn:
        """At the precision of its domain."""
        coordinates = coordinate_type(declared)
        xyz, via = column.xyz.copy(), column.via.copy()
        for number, axis in enumerate(coordinates.axes[:3] if coordinates else ()):
            if axis.min is not None:
                decimals = _DEGREE_DECIMALS if self.in_degrees else axis.decimals
                xyz[:, number] = _rounded(xyz[:, number], decimals)
                for place in {0: (0, 2), 1: (1,), 2: ()}[number]:  # a radius goes with the first axis
                    via[:, place] = _rounded(via[:, place], decimals)
        if self.any_direction and column.kind == "surface" and not len(column.arcs) and (column.lines == 1).all():
            xyz = _one_direction(xyz, column.vertices)
        # One bit pattern for zero, and one for NaN.
        xyz, via = (np.where(np.isnan(values), np.nan, values + 0.0) for values in (xyz, via))
        return replace(column, xyz=xyz, via=via)

    def _shapes(self, column: GeometryColumn) -> Ints:
        part_bounds = column.offsets[0]
        ring_bounds = column.offsets[1][part_bounds]
        line_bounds = column.offsets[2][ring_bounds]
        vertex_bounds = column.offsets[3][line_bounds]
        via = np.column_stack([column.arcs - vertex_bounds[column.vertex_rows()[column.arcs]], column.via])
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
        numbers = np.full(len(table), self.numbers([("class", table.cls.qualified_name)])[0])
        for key in sorted(table.columns):
            cells = self.of(table, key)
            rows = np.flatnonzero(cells)
            pairs, inverse = np.unique(numbers[rows] << 32 | cells[rows], return_inverse=True)
            numbers[rows] = np.array(self.numbers((key, pair) for pair in pairs.tolist()), np.int64)[inverse]
        return numbers


def _meanings(values: list[str], declared: Type | None) -> Iterable[Hashable]:
    if isinstance(declared, BlackboxType) and declared.kind == "BINARY":
        return ["".join(value.split()) for value in values]
    if not isinstance(declared, NumericType):
        return values
    return [value if (number := parse_number(value)) is None else number for value in values]


def _rounded(values: Floats, decimals: int) -> Floats:
    """What is too large to round stays as it is."""
    with np.errstate(invalid="ignore"):
        small = np.abs(values) < 2.0**52 / 10.0 ** min(decimals, 300)
    result = values.copy()
    result[small] = round_coordinates(values[small], min(decimals, 300))
    return result


def _slices(values: Ints | Floats, bounds: Ints) -> list[bytes]:
    data, step = values.tobytes(), values[:1].nbytes
    return [data[start:end] for start, end in pairwise((bounds * step).tolist())]


def _one_direction(xyz: Floats, counts: Ints) -> Floats:
    """Turn every clockwise ring round."""
    starts, rings = offsets(counts)[:-1], owners(counts)
    x, y = (xyz[:, :2] - xyz[starts[rings], :2]).T
    inside = rings[1:] == rings[:-1]
    areas = np.bincount(rings[1:][inside], (x[:-1] * y[1:] - x[1:] * y[:-1])[inside], len(counts))
    order = ranges(starts, counts)
    return xyz[np.where(areas[rings] < 0, (2 * starts + counts - 1)[rings] - order, order)]
