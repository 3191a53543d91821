"""Reads many numbers from a text at once, with the very results that `float` gives.

The idea: the coordinates of a file have few layouts, such as seven digits, a point and three more. The numbers of one
layout are a matrix of digits, which is summed up, a column at a time, to whole numbers. That is exact up to
15 digits, and one division then rounds just as `float` does. Any other number is left to `float`.
"""

from __future__ import annotations

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from lbkconv.formats.xtf.fast.characters import NotPlain
from lbkconv.interlis.dataset.arrays import Bools, Floats, Ints

_MOST_DIGITS = 15
_MOST_LAYOUTS = 6
_WORTH_A_MATRIX = 200
"""Fewer numbers are read faster one by one."""


def decimals(data: bytes, starts: Ints, ends: Ints) -> Floats:
    """The number between each start and its end. Raises NotPlain for one that is misspelt or too large."""
    values = np.empty(len(starts))
    unread = np.ones(len(starts), bool)
    untried = unread.copy()
    lengths = ends - starts
    for _ in range(_MOST_LAYOUTS):
        if np.count_nonzero(untried) < _WORTH_A_MATRIX:
            break
        first = untried.argmax()
        example = data[starts[first] : ends[first]]
        rows = np.flatnonzero(untried & (lengths == len(example)))
        untried[first] = False
        if example.replace(b".", b"", 1).isdigit() and len(example) <= _MOST_DIGITS:
            numbers, fits = _in_layout(data, starts[rows], example)
            rows = rows[fits]
            values[rows] = numbers[fits]
            unread[rows] = False
            untried[rows] = False
    values[unread] = _one_by_one(data, starts[unread], ends[unread])
    return values


def _in_layout(data: bytes, starts: Ints, example: bytes) -> tuple[Floats, Bools]:
    """The numbers that are as long as the example, and whether each has its digits and its point in the same places."""
    characters = sliding_window_view(np.frombuffer(data, np.uint8), len(example))[starts]
    values = np.zeros(len(starts))
    fits = np.ones(len(starts), bool)
    for column, model in zip(characters.T, example, strict=True):
        if model == ord("."):
            fits &= column == model
        else:
            digits = column - np.uint8(ord("0"))  # any other character wraps round to more than 9
            fits &= digits <= 9
            values *= 10
            values += digits
    return values / 10 ** len(example.partition(b".")[2]), fits


def _one_by_one(data: bytes, starts: Ints, ends: Ints) -> Floats:
    try:
        values = np.array([float(data[start:end]) for start, end in zip(starts.tolist(), ends.tolist(), strict=True)])
    except ValueError:
        raise NotPlain from None
    if np.isinf(values).any():
        raise NotPlain
    return values
