"""The column of every plain value: texts, numbers, dates, enumerations and references, as they were written."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, AnyStr

import numpy as np
from numpy.typing import DTypeLike, NDArray

from lbkconv.interlis.dataset.arrays import Bools, Floats, Ints
from lbkconv.interlis.model.numbers import NUMBER


def distinct(cells: Sequence[AnyStr | None]) -> tuple[Ints, list[AnyStr]]:
    """The values that are not empty, each once, and per cell the index of its value or -1."""
    code_of: dict[AnyStr | None, int] = dict.fromkeys(cells, -1)
    values = list(filter(None, code_of))
    if len(values) == len(cells):
        return np.arange(len(cells), dtype=np.int32), values
    code_of.update(zip(values, range(len(values)), strict=True))
    return np.fromiter(map(code_of.__getitem__, cells), np.int32, len(cells)), values


def _look_up(codes: Ints, at: Ints) -> Ints:
    """`codes[at]`, with -1 wherever `at` is -1."""
    return np.append(codes, np.int32(-1))[at]


@dataclass(frozen=True, eq=False)
class TextColumn:
    """Each distinct value is stored once, so a check runs once per value, not once per row.

    >>> column = TextColumn.of(["5", None, "5", "x"])
    >>> column.values, column.codes.tolist(), column.numbers().tolist()
    (['5', 'x'], [0, -1, 0, 1], [5.0, nan, 5.0, nan])
    """

    codes: Ints
    """Per row, an index into `values`; -1 is undefined."""
    values: list[str]

    @classmethod
    def of(cls, cells: Iterable[str | None]) -> TextColumn:
        """None and the empty text are undefined."""
        return cls(*distinct(cells if isinstance(cells, list | tuple) else list(cells)))

    @classmethod
    def undefined(cls, size: int) -> TextColumn:
        return cls(np.full(size, -1, np.int32), [])

    @classmethod
    def concat(cls, columns: Sequence[TextColumn]) -> TextColumn:
        merged = cls.of([value for column in columns for value in column.values])
        pieces = []
        start = 0
        for column in columns:
            end = start + len(column.values)
            pieces.append(_look_up(merged.codes[start:end], column.codes))
            start = end
        return cls(np.concatenate(pieces), merged.values)

    def __len__(self) -> int:
        return len(self.codes)

    def __getitem__(self, row: int | np.integer[Any]) -> str | None:
        code = self.codes[row]
        return self.values[code] if code >= 0 else None

    @property
    def defined(self) -> Bools:
        return self.codes >= 0

    def to_list(self) -> list[str | None]:
        return list(map([*self.values, None].__getitem__, self.codes.tolist()))

    def spread(self, per_value: Iterable[Any], missing: Any, dtype: DTypeLike) -> NDArray[Any]:
        """Give each row the entry of its value, and `missing` to the undefined rows."""
        table = np.fromiter([*per_value, missing], dtype, len(self.values) + 1)
        result: NDArray[Any] = table[self.codes]
        return result

    def map(self, function: Callable[[str], Any], missing: Any = None, dtype: DTypeLike = object) -> NDArray[Any]:
        """For each row, the function's result for its value. It is called once per distinct value."""
        return self.spread(map(function, self.values), missing, dtype)

    def numbers(self) -> Floats:
        """Each row's value as a number; NaN where it is undefined or no number."""
        return self.map(lambda value: float(value) if NUMBER.fullmatch(value) else np.nan, np.nan, np.float64)

    def rewrite(self, function: Callable[[str], str | None]) -> TextColumn:
        """The column with each value replaced by the function's result. None and the empty text are undefined."""
        renamed = TextColumn.of([function(value) for value in self.values])
        return TextColumn(_look_up(renamed.codes, self.codes), renamed.values)

    def take(self, rows: Ints) -> TextColumn:
        """The given rows; -1 gives an undefined one."""
        codes = _look_up(self.codes, rows)
        # Values that no row has any more are dropped, or checks would judge them.
        used = np.zeros(len(self.values) + 1, bool)
        used[codes] = True
        if used[:-1].all():
            return TextColumn(codes, self.values)
        renumbered = np.cumsum(used, dtype=np.int32) - 1
        renumbered[-1] = -1
        return TextColumn(renumbered[codes], [self.values[code] for code in np.flatnonzero(used[:-1]).tolist()])

    def replace(self, rows: Ints, cells: Iterable[str | None]) -> TextColumn:
        """The column with new cells in some rows."""
        order = np.arange(len(self))
        order[rows] = len(self) + np.arange(len(rows))
        return TextColumn.concat([self, TextColumn.of(cells)]).take(order)
