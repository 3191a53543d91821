"""Arithmetic on decibels. Silence is -inf, so that it adds nothing; NaN is "unknown" and spreads."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]

# fmt: off
BANDS_HZ = (
    50, 63, 80, 100, 125, 160, 200, 250, 315, 400, 500, 630,
    800, 1000, 1250, 1600, 2000, 2500, 3150, 4000, 5000, 6300, 8000, 10000,
)
A_WEIGHTS = np.array([
    -30.2, -26.2, -22.5, -19.1, -16.1, -13.4, -10.9, -8.6, -6.6, -4.8, -3.2, -1.9,
    -0.8, 0.0, 0.6, 1.0, 1.2, 1.3, 1.2, 1.0, 0.5, -0.1, -1.1, -2.5,
])
# fmt: on


def energy(levels: ArrayLike) -> Floats:
    """The energies 10^(L/10) of the levels."""
    with np.errstate(over="ignore"):
        return np.asarray(10.0 ** (np.asarray(levels, np.float64) / 10))


def level(energies: ArrayLike) -> Floats:
    """The levels 10 lg(E) of the energies: -inf for 0, and NaN for a negative one."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.asarray(10 * np.log10(np.asarray(energies, np.float64)))


def energetic_sum(levels: ArrayLike, axis: int = -1) -> Floats:
    """The level of several sources together, which lie along `axis`.

    >>> round(float(energetic_sum([60, 60])), 2)
    63.01
    """
    return level(energy(levels).sum(axis=axis))


def energetic_sum_by(groups: ArrayLike, levels: ArrayLike, size: int) -> Floats:
    """One sum for each of the groups 0 to `size - 1`; -inf for a group without a member."""
    return level(np.bincount(np.asarray(groups, np.intp), energy(levels), size))


def a_weighted(bands: ArrayLike) -> Floats:
    """The A-weighted total of unweighted levels whose last axis is `BANDS_HZ`."""
    return energetic_sum(np.asarray(bands, np.float64) + A_WEIGHTS)


def level_at_one_metre(power_per_metre: ArrayLike) -> Floats:
    """The sound level at 1 m from a line source, from its sound power per metre (dB re 1 pW/m).

    The source is straight, endless and incoherent, and radiates evenly into free space. Summing the intensity of its
    elements gives W'/(4 d), so L = Lw' - 10 lg(4 d): 6.02 dB less at d = 1 m. No ground or directivity term is added.

    >>> round(float(level_at_one_metre(80)), 2)
    73.98
    """
    return np.asarray(power_per_metre, np.float64) - level(4)
