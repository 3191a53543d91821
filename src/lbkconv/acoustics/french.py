"""The French sound classification of lines (art. 4 of the order of 30 May 1996, as amended on 23 July 2013)."""

from __future__ import annotations

from typing import Final

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lbkconv.acoustics.levels import Floats

UNCLASSIFIED: Final = 0
SECTOR_WIDTHS: Final = (300, 250, 100, 30, 10)
"""Metres on each side of the line, for categories 1 to 5."""

# A category applies above its bound: LAeq from 6 to 22 h at the reference point, on roads and high-speed lines.
_DAY_BOUNDS = np.array([81, 76, 70, 65, 60])
_NIGHT_SHIFT = -5
_CONVENTIONAL_RAIL_SHIFT = 3
# The reference point in open ground: its distance from the outer rail, its height, and the allowance for a façade.
_REFERENCE_DISTANCE_M = 10
_REFERENCE_HEIGHT_M = 5
_FACADE_DB = 3


def reference_level(at_one_metre: ArrayLike, outer_rail: float) -> Floats:
    """The level at the reference point, from that 1 m off an endless line source at the height of the rails.

    `outer_rail` is the distance in metres from the source to the outer rail.

    >>> reference_level([80], outer_rail=2).round(1).tolist()
    [71.9]
    """
    distance = np.hypot(outer_rail + _REFERENCE_DISTANCE_M, _REFERENCE_HEIGHT_M)
    return np.asarray(np.asarray(at_one_metre, np.float64) - 10 * np.log10(distance) + _FACADE_DB)


def sound_category(day: ArrayLike, night: ArrayLike = np.nan, *, high_speed: ArrayLike = False) -> NDArray[np.int64]:
    """The louder of the day's and the night's category, from 1 (loudest) to 5, or UNCLASSIFIED. NaN counts as quiet.

    >>> sound_category([85, 70, 50], [70, 70, 50]).tolist()
    [1, 3, 0]
    """
    loudest = np.fmax(np.asarray(day, np.float64), np.asarray(night, np.float64) - _NIGHT_SHIFT)
    as_road = np.asarray(loudest - np.where(high_speed, 0, _CONVENTIONAL_RAIL_SHIFT))
    # Passing all five bounds is category 1, and passing only the lowest is category 5.
    passed = (as_road[..., None] > _DAY_BOUNDS).sum(axis=-1)
    return np.where(passed > 0, len(_DAY_BOUNDS) + 1 - passed, UNCLASSIFIED).astype(np.int64)


def sector_width(category: ArrayLike) -> Floats:
    """The width in metres of the sector affected by noise, from the outer rail on each side; 0 for UNCLASSIFIED.

    >>> sector_width([1, 5, 0]).tolist()
    [300.0, 10.0, 0.0]
    """
    by_category = np.array([0, *SECTOR_WIDTHS], np.float64)
    return np.asarray(by_category[np.asarray(category, np.intp)])
