"""Equality of values of any kind, as whole numbers: equal items get equal keys, and none is negative.

With keys, UNIQUE, EXISTENCE, `==` and joins are all sorting and searching in arrays of integers. The key of something
compound, such as a line or a structure, is made from the keys of its parts.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import count
from typing import Any

import numpy as np

from lbkconv.interlis.constraints.evaluator import Evaluator
from lbkconv.interlis.constraints.nodes import join, root
from lbkconv.interlis.constraints.paths import follow
from lbkconv.interlis.constraints.values import Value, no_halts, shapes_of
from lbkconv.interlis.dataset.arrays import Floats, Ints, offsets, owners
from lbkconv.interlis.dataset.geometry import GeometryColumn, round_coordinates
from lbkconv.interlis.dataset.text_column import TextColumn
from lbkconv.interlis.model.definitions import Attribute, ClassDef
from lbkconv.interlis.model.expressions import Step
from lbkconv.interlis.model.translations import original
from lbkconv.interlis.model.types import CoordType, EnumType, LineType, NumericType, ReferenceType

_EXACT_IN_A_FLOAT = 1e15


def keys(evaluator: Evaluator, *values: Value) -> list[Ints]:
    """Per value, the key of each item. Keys of different values can be compared."""
    filled = [value for value in values if len(value.rows)]
    kinds = {value.kind for value in filled}
    if not filled:
        found: Ints = np.zeros(0, np.int64)
    elif kinds == {"node"}:
        found = _node_keys(evaluator, join([value.items for value in filled]))
    elif kinds == {"shape"}:
        found = _shape_keys(filled)
    else:
        found = _plain_keys(filled)
    bounds = offsets(np.array([len(value.rows) for value in values]))
    return np.split(found, bounds[1:-1])


def subject_keys(evaluator: Evaluator, value: Value) -> Ints:
    """For each subject, one key for all its items; 0 if it has none."""
    (item_keys,) = keys(evaluator, value)
    return per_subject(value, item_keys)


def ranks(column: Any) -> Ints:
    """For each entry, the number of distinct ones that are less."""
    return np.unique(column, return_inverse=True)[1]


def ordinals(value: Value, declared: EnumType) -> Ints:
    """The place of each item in an enumeration. What an extension has added counts as its nearest node."""
    place = {node: number for number, node in enumerate(declared.nodes)}

    def ordinal(node: str) -> int:
        while node and node not in place:
            node = node.rpartition(".")[0]
        return place.get(node, -1)

    return value.texts().map(ordinal, -1, np.int64)


def combine(columns: Sequence[Ints]) -> Ints:
    """One key per row from several."""
    result: Ints = columns[0].astype(np.int64)
    for column in columns[1:]:
        width = int(column.max(initial=0)) + 1
        if int(result.max(initial=0)) * width >= 2**62:
            result = ranks(result)  # Smaller keys with the same meaning, so that the product cannot overflow.
        result = result * width + column
    return result


def per_subject(value: Value, item_keys: Ints) -> Ints:
    """One key for all items of a subject, in their order; 0 if it has none."""
    counts = value.counts()
    result = np.zeros(value.size, np.int64)
    result[value.rows] = item_keys + 1
    # The subjects with several items get keys above those of single items.
    first_free = int(result.max(initial=0)) + 1
    starts = offsets(counts)
    seen: dict[bytes, int] = {}
    for row in np.flatnonzero(counts > 1).tolist():
        sequence = item_keys[starts[row] : starts[row + 1]].tobytes()
        result[row] = first_free + seen.setdefault(sequence, len(seen))
    return result


def _plain_keys(values: list[Value]) -> Ints:
    """The keys of texts and numbers. Numbers with more digits than a float holds are compared as texts."""
    if all(value.numeric for value in values):
        numbers = np.concatenate([value.numbers() for value in values])
        decimals = max((value.type.decimals for value in values if isinstance(value.type, NumericType)), default=0)
        too_long = np.abs(numbers) >= _EXACT_IN_A_FLOAT / 10.0 ** min(decimals, 300)
        if not too_long.any():
            return ranks(numbers)
        columns = [value.texts().rewrite(_without_zeros) for value in values]
    else:
        columns = [value.texts() for value in values]
    return columns[0].codes if len(columns) == 1 else _text_keys(columns)


def _text_keys(columns: list[TextColumn]) -> Ints:
    """The keys of several columns of texts.

    The column with the most values is only looked up, so comparing with a constant builds no large dict.
    """
    largest = max(columns, key=lambda column: len(column.values))
    key_of: dict[str, int] = {}
    for column in columns:
        if column is not largest:
            for value in column.values:
                key_of.setdefault(value, len(key_of))
    parts = []
    for column in columns:
        # A value that no other column has gets a key of its own, above those in the dict.
        value_keys = map(key_of.get, column.values, count(len(key_of)))
        parts.append(column.spread(value_keys, 0, np.int64))
    return join(parts)


def _without_zeros(number: str) -> str:
    return number.rstrip("0").rstrip(".") if "." in number else number


def rounded_vertices(shapes: Value) -> tuple[Floats, Floats]:
    """The vertices and the points on arcs, rounded to their domain unless that is switched off."""
    column = shapes_of(shapes)
    vertex = shapes.type.vertex if isinstance(shapes.type, LineType) else shapes.type
    axes = vertex.axes if shapes.rounding and isinstance(vertex, CoordType) else ()
    xyz = column.xyz.copy()
    via = column.via[:, :2].copy()
    for points in (xyz, via):
        for number, axis in enumerate(axes[: points.shape[1]]):
            if axis.min is not None:
                points[:, number] = round_coordinates(points[:, number], axis.decimals)
    # Adding zero turns -0.0 into 0.0.
    return xyz + 0.0, via + 0.0


def point_keys(points: Floats) -> Ints:
    return ranks(combine([ranks(points[:, axis]) for axis in range(points.shape[1])]))


def _shape_keys(values: list[Value]) -> Ints:
    """The keys of geometries: first of each vertex, then of each line, ring, part and whole value."""
    column = GeometryColumn.concat([value.items for value in values])
    rounded = [rounded_vertices(value) for value in values]
    found = point_keys(np.concatenate([xyz for xyz, _ in rounded]))
    if len(column.arcs):
        via = np.zeros(len(found), np.int64)
        via[column.arcs] = point_keys(np.concatenate([via for _, via in rounded])) + 1
        found = ranks(combine([found, via]))
    for counts in (column.vertices, column.lines, column.rings, column.parts):
        found = per_subject(Value("number", found, owners(counts), no_halts(len(counts))), found)
    return found


def _node_keys(evaluator: Evaluator, nodes: Ints) -> Ints:
    """Objects are equal if they are the same, and structure elements if their class and all their values are."""
    structures: dict[ClassDef, int] = {}
    classes = np.zeros(len(nodes), np.int64)
    for scope, at, _ in evaluator.graph.split(nodes):
        if scope.table.cls.kind == "structure":
            classes[at] = structures.setdefault(original(scope.table.cls), len(structures) + 1)
    columns = [classes, ranks(np.where(classes > 0, -1, nodes))]
    attributes: dict[Attribute, Attribute] = {}
    for cls in structures:
        for attribute in cls.attributes.values():
            attributes[root(attribute)] = attribute
    elements = Value.each("node", nodes).keep(classes > 0)
    for attribute in attributes.values():
        if isinstance(attribute.type, ReferenceType) and not evaluator.by_manual():
            continue  # ilivalidator compares structures without their references
        value = follow(evaluator, elements, [Step("attribute", attribute.name, attribute=attribute)])
        columns.append(subject_keys(evaluator, value))
        # An element with a value that cannot be known is equal to no other.
        columns.append(np.where(value.halts > 0, np.arange(len(nodes)) + 1, 0))
    return ranks(combine(columns))
