"""Array types, and the arithmetic of nested lists stored as counts."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.integer[Any]]
Floats = NDArray[np.float64]
Bools = NDArray[np.bool_]


def offsets(counts: Ints) -> Ints:
    """Where each list starts, and where the last one ends."""
    result = np.zeros(len(counts) + 1, np.int64)
    np.cumsum(counts, out=result[1:])
    return result


def owners(counts: Ints) -> Ints:
    """For each element, the number of its list."""
    return np.repeat(np.arange(len(counts)), counts)


def ranges(starts: Ints, counts: Ints) -> Ints:
    """The concatenation of `range(start, start + count)`."""
    ends = offsets(counts)
    result: Ints = np.repeat(starts - ends[:-1], counts) + np.arange(ends[-1])
    return result


def matches(keys: Ints, wanted: Ints) -> tuple[Ints, Ints]:
    """All pairs (i, j) with `wanted[i] == keys[j]`, ordered by i, then j."""
    order = np.argsort(keys, kind="stable")
    starts = np.searchsorted(keys[order], wanted, "left")
    counts = np.searchsorted(keys[order], wanted, "right") - starts
    return owners(counts), order[ranges(starts, counts)]
