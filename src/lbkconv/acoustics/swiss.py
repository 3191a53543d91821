"""Railway noise under the Swiss noise abatement ordinance (LSV, annex 4 and art. 42). NaN is "unknown" and spreads."""

from __future__ import annotations

from typing import Final

import numpy as np
from numpy.typing import ArrayLike

from lbkconv.acoustics.levels import Floats, level

DAY_HOURS: Final = 16
NIGHT_HOURS: Final = 8
SENSITIVITY_LEVELS: Final = ("I", "II", "III", "IV")
BUSINESS_BONUS: Final = 5

# By sensitivity level, then day and night: planning value, impact threshold, alarm value.
_LIMITS = np.array(
    [
        [[50, 55, 65], [40, 45, 60]],
        [[55, 60, 70], [45, 50, 65]],
        [[60, 65, 70], [50, 55, 65]],
        [[65, 70, 75], [55, 60, 70]],
    ],
    np.float64,
)
# The bonus raises neither the alarm value nor any value of level IV.
_BONUS = BUSINESS_BONUS * np.array([[1, 1, 0], [1, 1, 0], [1, 1, 0], [0, 0, 0]])


def k1(trains: ArrayLike) -> Floats:
    """The level correction for the number of trains in the day or the night: 10 lg(N/250), within -15 to -5 dB.

    >>> k1([0, 25, 250]).tolist()
    [-15.0, -10.0, -5.0]
    """
    return np.asarray(np.clip(level(np.asarray(trains, np.float64) / 250), -15, -5))


def limit_values(sensitivity: ArrayLike, *, night: bool, business: ArrayLike = False) -> Floats:
    """Planning value, impact threshold and alarm value, on a last axis. `sensitivity` indexes SENSITIVITY_LEVELS.

    >>> limit_values(1, night=True, business=True).tolist()
    [50.0, 55.0, 65.0]
    """
    limits = _LIMITS[:, 1 if night else 0]
    # One table to look up in: the four levels for dwellings, then the four for business premises.
    both = np.concatenate([limits, limits + _BONUS])
    rows = np.asarray(sensitivity, np.intp) + np.where(business, len(limits), 0)
    return np.asarray(both.take(rows, axis=0))


def exposure_band(levels: ArrayLike, limits: ArrayLike) -> Floats:
    """How many of the three limit values a level reaches: 0 is below the planning value, 3 from the alarm value up.

    >>> exposure_band([54.9, 55, 70], limit_values(1, night=False)).tolist()
    [0.0, 1.0, 3.0]
    """
    values = np.asarray(levels, np.float64)
    reached = sum(values >= limit for limit in np.moveaxis(np.asarray(limits), -1, 0))
    return np.where(np.isnan(values), np.nan, reached)


def semibel(a: ArrayLike, b: ArrayLike, speed: ArrayLike, metres_per_hour: ArrayLike, track: ArrayLike = 0) -> Floats:
    """Leq at 1 m of one vehicle type: A + B lg v + 10 lg M + F, with v in km/h and M in metres of train per hour.

    This form of SEMIBEL has not been verified against its publication. No traffic is -inf; traffic at no speed, NaN.
    """
    flow = level(metres_per_hour)
    moving = np.where(np.asarray(speed, np.float64) > 0, speed, np.nan)
    result = np.asarray(a, np.float64) + np.asarray(b, np.float64) * np.log10(moving) + flow + np.asarray(track)
    return np.where(np.isneginf(flow), -np.inf, result)
