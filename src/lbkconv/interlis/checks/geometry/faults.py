"""What the geometry checks hand back, before it is known which objects the rows belong to."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lbkconv.findings import Rule
from lbkconv.interlis.dataset.arcs import Points
from lbkconv.interlis.dataset.arrays import Ints


class Fault(NamedTuple):
    rule: Rule
    row: int
    position: complex
    values: dict[str, object]
    """For the rule's message. `{where}`, the position in words, is added later."""


def firsts(keys: Ints) -> Ints:
    """Where each key occurs first."""
    return np.unique(keys, return_index=True)[1] if len(keys) else keys


def once_per_row(rule: Rule, rows: Ints, positions: Points, **values: object) -> Iterator[Fault]:
    chosen = firsts(rows)
    for row, position in zip(rows[chosen].tolist(), positions[chosen].tolist(), strict=True):
        yield Fault(rule, row, position, values)


def spelled(*coordinates: float) -> str:
    return "(" + ", ".join(f"{value:.12g}" for value in coordinates if value == value) + ")"
