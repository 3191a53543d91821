"""Cells that are no value of their type, which table files can hold and our own formats carry along."""

from __future__ import annotations

import numpy as np

from lbkconv.interlis.dataset.table import UNREADABLE, Column

ABSENT = "(absent)"
"""Marks as unreadable the cells of a column that the file lacks, so that they are not reported row by row."""


def without_mended(columns: dict[str, Column]) -> dict[str, Column]:
    """The columns without those unreadable cells in whose place an editor has filled in a value."""
    result = dict(columns)
    for key, unreadable in columns.items():
        if not key.endswith(UNREADABLE):
            continue
        values = columns.get(key.removesuffix(UNREADABLE))
        if values is not None:
            # Taking the row -1 gives an undefined cell.
            result[key] = unreadable.take(np.where(values.defined, -1, np.arange(len(unreadable))))
    return result
