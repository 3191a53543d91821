"""What the geometry checks hand back, before it is known which objects the rows belong to."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lbkconv.findings import Mend, Rule
from lbkconv.interlis.dataset.arcs import Points
from lbkconv.interlis.dataset.arrays import Ints


class GeometryFault(NamedTuple):
    """A rule that the geometry in one row of a column breaks."""

    rule: Rule
    row: int
    position: complex
    values: dict[str, object]
    """For the rule's message. `{where}`, the position in words, is added later."""
    mend: Mend | None = None


def firsts(keys: Ints) -> Ints:
    """Where each key occurs first."""
    return np.unique(keys, return_index=True)[1] if len(keys) else keys


def firsts_of_either(ones: Ints, others: Ints) -> list[int]:
    """The indices, ascending, of the pairs in which a key occurs first on its side."""
    return sorted({*firsts(ones).tolist(), *firsts(others).tolist()})


def once_per_row(rule: Rule, rows: Ints, positions: Points, **values: object) -> Iterator[GeometryFault]:
    """Yield one fault for each row that is named, at the first of its positions."""
    chosen = firsts(rows)
    for row, position in zip(rows[chosen].tolist(), positions[chosen].tolist(), strict=True):
        yield GeometryFault(rule, row, position, values)


def spelled(*coordinates: float) -> str:
    """A point as messages show it, without the axes that it lacks."""
    axes = [f"{value:.12g}" for value in coordinates if not math.isnan(value)]
    return "(" + ", ".join(axes) + ")"
