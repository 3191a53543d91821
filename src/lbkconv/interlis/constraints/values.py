"""The result of an expression for many subjects at once.

The subjects are what the expression is evaluated for, mostly the objects of a class, and are numbered from 0. A Value
holds one flat column of items, and beside it the subject of each item. So for three objects of which the second has
no name and the third has two, `items` is ["a", "b", "c"] and `rows` is [0, 2, 2].

A subject whose evaluation cannot go on has a halt code above 0, and its items mean nothing.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any, Literal

import numpy as np

from lbkconv.interlis.dataset.arrays import Bools, Floats, Ints, offsets, owners, ranges
from lbkconv.interlis.dataset.geometry import GeometryColumn, round_coordinates
from lbkconv.interlis.dataset.text_column import TextColumn
from lbkconv.interlis.model.numbers import parse_number, round_to
from lbkconv.interlis.model.types import NumericType, OidType, Type
from lbkconv.text import Text

ValueKind = Literal["text", "number", "truth", "shape", "node"]

# The halt codes, which say why an evaluation stopped for a subject.
SKIPPED = 1
"""It needed a value that is undefined, so the constraint counts as met."""
FAULTY = 2
"""It needed a value that is there, but that another check has reported."""
FIRST_REASON = 3
"""This code and the higher ones stand for the entries of `Evaluator.reasons`."""


class NotEvaluable(Exception):
    """Something cannot be evaluated, and the constraint is to be reported as not checked."""

    def __init__(self, reason: Text) -> None:
        self.reason = reason


@dataclass(frozen=True, eq=False)
class Value:
    """Each subject has no item (undefined), one, or several."""

    kind: ValueKind
    items: Any
    """A TextColumn, a GeometryColumn, or an array of numbers, truths or nodes. Every item is defined."""
    rows: Ints
    """The subject of each item, ascending."""
    halts: Ints
    """Per subject, 0 or why its evaluation stopped."""
    type: Type | None = None
    shared: bool = False
    """The items belong to every subject alike, as those of ALL do, and `rows` is all zeros."""
    inexact: bool = False
    """Its last bit depends on the platform's mathematics library."""
    rounding: bool = True
    """Its numbers and coordinates count as rounded to the decimals of their type."""

    @classmethod
    def each(cls, kind: ValueKind, items: Any, declared: Type | None = None) -> Value:
        """One item per subject."""
        return cls(kind, items, np.arange(len(items)), no_halts(len(items)), declared)

    @classmethod
    def common(cls, kind: ValueKind, items: Any, size: int) -> Value:
        """The same items for each of `size` subjects."""
        return cls(kind, items, np.zeros(len(items), np.int64), no_halts(size), shared=True)

    @classmethod
    def undefined(cls, size: int, halt: int = 0) -> Value:
        """No item for any of `size` subjects, which may all be halted."""
        return cls("node", np.zeros(0, np.int64), np.zeros(0, np.int64), np.full(size, halt, np.int16))

    @classmethod
    def text(cls, value: str, size: int) -> Value:
        """The same text for each of `size` subjects."""
        return cls.each("text", TextColumn(np.zeros(size, np.int32), [value]))

    @property
    def size(self) -> int:
        """The number of subjects."""
        return len(self.halts)

    def counts(self) -> Ints:
        """The number of items that each subject has."""
        return np.full(self.size, len(self.rows)) if self.shared else np.bincount(self.rows, minlength=self.size)

    def places_in_subject(self) -> Ints:
        """For each item, how many items of its subject come before it."""
        return np.arange(len(self.rows)) - offsets(self.counts())[self.rows]

    def pick(self, at: Ints) -> Any:
        """Some of the items."""
        return pick(self.items, at)

    def keep(self, wanted: Bools) -> Value:
        """Only some of the items, for the same subjects."""
        if wanted.all():
            return self
        at = np.flatnonzero(wanted)
        return replace(self, items=self.pick(at), rows=self.rows[at])

    def take(self, subjects: Ints) -> Value:
        """The value for some of the subjects, which may repeat."""
        if self.shared:
            return replace(self, halts=self.halts[subjects])
        counts = self.counts()
        one_item_each = len(self.rows) == self.size and counts.all()
        if one_item_each:
            return replace(self, items=self.pick(subjects), rows=np.arange(len(subjects)), halts=self.halts[subjects])
        at = ranges(offsets(counts)[subjects], counts[subjects])
        return replace(self, items=self.pick(at), rows=owners(counts[subjects]), halts=self.halts[subjects])

    def alone(self) -> Value:
        """A shared value, as that of one subject."""
        return replace(self, halts=no_halts(1), shared=False)

    def unshared(self) -> Value:
        """The value with a copy of the shared items for each subject."""
        if not self.shared:
            return self
        repeated = self.alone().take(np.zeros(self.size, np.int64))
        return replace(repeated, halts=self.halts)

    def at(self, subjects: Ints, halts: Ints) -> Value:
        """Put a value that was computed for some subjects, in ascending order, back among all."""
        stopped = np.flatnonzero(self.halts)
        if len(stopped):
            halts = halts.copy()
            halts[subjects[stopped]] = self.halts[stopped]
        return replace(self, rows=subjects[self.rows], halts=halts)

    def then(self, inner: Value) -> Value:
        """Replace each item by those that `inner`, which has one subject per item, gives it."""
        if self.shared:
            halt = inner.halts.max(initial=0)
            return replace(inner, rows=self.rows[inner.rows], halts=np.maximum(self.halts, halt), shared=True)
        return inner.at(self.rows, self.halts)

    def numbers(self) -> Floats:
        """The items as numbers, rounded to their domain; NaN for what is no number."""
        if self.kind in ("number", "truth"):
            return np.asarray(self.items, np.float64)
        column = self.texts(as_written=True)
        try:
            distinct = np.fromiter(map(float, column.values), np.float64, len(column.values))
        except ValueError:  # Some value is no number, so take the slower way that gives NaN for it.
            distinct = TextColumn(np.arange(len(column.values)), column.values).numbers()
        if self.rounding and isinstance(self.type, NumericType) and self.type.min is not None:
            distinct = round_coordinates(distinct, self.type.decimals)
        result: Floats = distinct[column.codes]
        return result

    def truths(self) -> Bools:
        """The items as booleans."""
        if self.kind == "truth":
            return np.asarray(self.items)
        return np.asarray(self.texts().map(lambda text: text == "true", False, bool))

    def texts(self, *, as_written: bool = False) -> TextColumn:
        """The items as texts, each value in its one spelling."""
        if self.kind == "truth":
            return TextColumn(self.items.astype(np.int32), ["false", "true"])
        if self.kind == "number":
            distinct, codes = np.unique(self.items, return_inverse=True)
            return TextColumn(codes, [repr(number).removesuffix(".0") for number in distinct.tolist()])
        if self.kind != "text":
            if len(self.rows):
                raise NotEvaluable(Text("It uses an object or a geometry as a plain value."))
            return TextColumn.undefined(0)
        column: TextColumn = self.items
        declared = self.type
        if as_written:
            return column
        if isinstance(declared, NumericType) and self.rounding:
            return column.rewrite(lambda text: _rounded(text, declared.decimals))
        if isinstance(declared, OidType) and declared.builtin == "UUIDOID":
            return column.rewrite(str.lower)
        return column

    @property
    def numeric(self) -> bool:
        return self.kind == "number" or isinstance(self.type, NumericType)


def _rounded(text: str, decimals: int) -> str:
    number = parse_number(text)
    # A huge exponent would be spelled out as that many digits.
    if number is None or abs(number.adjusted()) > 400:
        return text
    return f"{round_to(number, decimals):f}"


def no_halts(size: int) -> Ints:
    """The halt codes of `size` subjects that all go on."""
    return np.zeros(size, np.int16)


def earlier_halts(first: Ints, second: Ints) -> Ints:
    """For each subject, its halt in `first`, or else that in `second`."""
    return np.where(first > 0, first, second)


def pick(items: Any, at: Ints) -> Any:
    """The items at some positions."""
    if not isinstance(items, TextColumn):
        return items.take(at)
    if 4 * len(at) >= len(items.values):
        return TextColumn(items.codes[at], items.values)
    # Later steps work on each distinct value, so those that a small selection does not use are dropped.
    used, codes = np.unique(items.codes[at], return_inverse=True)
    return TextColumn(codes, [items.values[code] for code in used.tolist()])


def _concat_texts(columns: Sequence[TextColumn]) -> TextColumn:
    """Unlike `TextColumn.concat`, this keeps the empty text, which a function may return."""
    values = list(dict.fromkeys(chain.from_iterable(column.values for column in columns)))
    code_of = dict(zip(values, range(len(values)), strict=True))
    return TextColumn(np.concatenate([column.map(code_of.__getitem__, 0, np.int32) for column in columns]), values)


_CONCAT: dict[ValueKind, Callable[[Any], Any]] = {"text": _concat_texts, "shape": GeometryColumn.concat}


def merge(size: int, pieces: Sequence[tuple[Ints, Value]]) -> Value:
    """Join values that were computed for groups of the subjects. Each piece is a group and its value."""
    halts = no_halts(size)
    filled = []
    for subjects, piece in pieces:
        value = piece.unshared().at(subjects, halts)
        halts = value.halts
        if len(value.rows):
            filled.append(value)
    if not filled:
        return replace(Value.undefined(size), halts=halts)
    if len(filled) == 1:
        return replace(filled[0], halts=halts)
    if len({value.kind for value in filled}) > 1:
        filled = [replace(value, kind="text", items=value.texts()) for value in filled]
    concat = _CONCAT.get(filled[0].kind, np.concatenate)
    items = concat([value.items for value in filled])
    rows = np.concatenate([value.rows for value in filled])
    order = np.argsort(rows, kind="stable")
    return replace(filled[0], items=pick(items, order), rows=rows[order], halts=halts)


def groups(keys: Ints) -> list[tuple[int, Ints]]:
    """Each key, ascending, with the positions at which it stands."""
    if not len(keys):
        return []
    if (keys == keys[0]).all():
        return [(int(keys[0]), np.arange(len(keys)))]
    order = np.argsort(keys, kind="stable")
    group_starts = np.flatnonzero(np.diff(keys[order])) + 1
    return [(int(keys[at[0]]), at) for at in np.split(order, group_starts)]


def shapes_of(value: Value) -> GeometryColumn:
    """The items of a value that must be geometries."""
    if value.kind == "shape":
        shapes: GeometryColumn = value.items
        return shapes
    if len(value.rows):
        raise NotEvaluable(Text("It uses a value that is no geometry as one."))
    return GeometryColumn.undefined("point", 0)
