"""The Swiss model of 1988 for road and tram noise in built-up areas. Flows are per hour, levels in dB(A)."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lbkconv.acoustics.levels import Floats, energetic_sum, energy, level

LIGHT_SPEEDS_KMH = (45, 130)
HEAVY_SPEEDS_KMH = (45, 90)
STEEPEST_PCT = 10
FARTHEST_M = 150
TRAM_EMISSION = 56.0
TRAM_EMISSIONS = (50, 60)
TRAM_SHARE = 0.1
"""Above this share of the traffic, the trams' emission value has to be measured."""
TRAM_PASSES = 5
"""The least number of passes to measure."""


class Roads(NamedTuple):
    """One road, as heard at one receiver, per row."""

    n1_up: Floats
    n1_down: Floats
    n2_up: Floats
    n2_down: Floats
    n_tram: Floats
    e_tram: Floats
    k2: Floats
    v1_kmh: Floats
    v2_kmh: Floats
    gradient_pct: Floats
    surface_db: Floats
    b0: Floats
    b1: Floats
    b2: Floats
    do_closed_db: Floats
    distance_m: Floats
    angle_deg: Floats


class Terms(NamedTuple):
    """The lines of the official form. A category without traffic has the level -inf."""

    weighted_gradient: Floats
    e1: Floats
    e2: Floats
    le1: Floats
    le2: Floats
    leq_motor: Floats
    k1: Floats
    lr_motor: Floats
    leq_tram: Floats
    lr_tram: Floats
    lr_emission: Floats
    d_reflection: Floats
    d_obstacle: Floats
    d_distance: Floats
    d_angle: Floats
    lr: Floats


def assess(roads: Roads) -> Terms:
    """Fill in the form for each road. Speeds and gradient are clamped to the model's range, as its own programs do."""
    light = roads.n1_up + roads.n1_down
    heavy = roads.n2_up + roads.n2_down
    motor = light + heavy
    uphill_share = np.divide(roads.n1_up + roads.n2_up, motor, out=np.zeros_like(motor), where=motor > 0)
    weighted_gradient = np.abs(roads.gradient_pct) * uphill_share

    # Of what the speed and the gradient give, the louder counts.
    gradient = np.minimum(weighted_gradient, STEEPEST_PCT)
    v1 = np.clip(roads.v1_kmh, *LIGHT_SPEEDS_KMH)
    v2 = np.clip(roads.v2_kmh, *HEAVY_SPEEDS_KMH)
    e1 = np.maximum(12.8 + 19.5 * np.log10(v1), 45 + 0.8 * (gradient - 2))
    e2 = np.maximum(34 + 13.3 * np.log10(v2), 56 + 0.6 * (gradient - 1.5))

    le1 = e1 + level(light) + roads.surface_db
    le2 = e2 + level(heavy) + roads.surface_db
    leq_motor = energetic_sum([le1, le2], axis=0)
    k1 = np.clip(level(motor / 100), -5, 0)
    lr_motor = leq_motor + k1
    leq_tram = roads.e_tram + level(roads.n_tram)
    lr_tram = leq_tram + roads.k2
    lr_emission = energetic_sum([lr_motor, lr_tram], axis=0)

    d_reflection = reflection(roads.b0, roads.b1)
    d_obstacle = screening(roads.b1, roads.b2, roads.do_closed_db)
    d_distance = spreading(roads.distance_m)
    d_angle = level(roads.angle_deg / 180)
    lr = lr_emission + (d_reflection + d_obstacle + d_distance + d_angle)
    return Terms(
        weighted_gradient=weighted_gradient,
        e1=e1,
        e2=e2,
        le1=le1,
        le2=le2,
        leq_motor=leq_motor,
        k1=k1,
        lr_motor=lr_motor,
        leq_tram=leq_tram,
        lr_tram=lr_tram,
        lr_emission=lr_emission,
        d_reflection=d_reflection,
        d_obstacle=d_obstacle,
        d_distance=d_distance,
        d_angle=d_angle,
        lr=lr,
    )


def reflection(b0: Floats | float, b1: Floats | float) -> Floats:
    """The decibels that reflections add. `b0` and `b1` are the built-up shares of the far and the near side."""
    return np.asarray(b0 * (3 + 2 * b1))


def reflects(building_height_m: float, street_width_m: float) -> bool:
    """Whether the buildings are high enough for the street's width to reflect."""
    return round(building_height_m / street_width_m, 9) >= 0.3


def screening(b1: Floats, b2: Floats, closed_db: Floats) -> Floats:
    """The change in dB behind two rows of houses with the built-up shares `b1` and `b2`."""
    gaps = (1 - b1) * (1 - b2)
    return level(gaps + (1 - gaps) * energy(-closed_db))


def spreading(distance_m: Floats | float) -> Floats:
    """The change in dB over the distance, from the air's absorption and from spreading."""
    return -(0.017 * distance_m + level(distance_m))


def path_length(distance_m: float, height_m: float) -> float:
    """The horizontal distance, or the slant one where the receiver lies more than 40° above or below the road."""
    steep = np.degrees(np.arctan2(abs(height_m), distance_m)) > 40
    return float(np.hypot(distance_m, height_m)) if steep else distance_m


def pass_level(seconds: Sequence[float], levels: Sequence[float]) -> float:
    """The Leq of one tram per hour, from the time that one pass spent in each class of levels."""
    return float(level(np.dot(seconds, energy(levels)) / 3600))


def measured_tram_emission(pass_levels: Sequence[float], distance_m: float, b0: float, b1: float) -> float:
    """The emission value from the Leq of single passes, each for one tram per hour, at a measuring point."""
    return float(level(energy(pass_levels).mean()) - spreading(distance_m) - reflection(b0, b1))
