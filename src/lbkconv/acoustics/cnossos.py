"""Railway emission by CNOSSOS-EU (directive 2015/996, annex II, 2.3), for many running conditions at once.

Roughness spectra have 35 wavelengths from 2000 mm down; all others have the 24 bands of `levels.BANDS_HZ`.
Where a spectrum has two rows, they are source A (0.5 m) and source B (4 m).
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from lbkconv.acoustics.levels import Floats, energy, level

SOURCES = ("A", "B")
PERIOD_HOURS = np.array([12.0, 4.0, 8.0])
"""Day, evening and night."""
ONE_JOINT = 0.01
"""The density, per metre, for which the impact spectrum is tabulated."""
FASTEST_KMH = 400

_PENALTIES = np.array([0.0, 5.0, 10.0])
# Exact band centres, as ten times their logarithm: the frequencies in Hz, and the longest wavelength in mm.
_FREQUENCIES = np.arange(17, 41)
_LONGEST_WAVELENGTH = 33
_AERODYNAMIC_ABOVE_KMH = 200
_AERODYNAMIC_REFERENCE_KMH = 300


@dataclass(frozen=True)
class Vehicle:
    """One car. A source that does not exist is -inf."""

    axles: float
    wheel_roughness: Floats
    contact_filter: Floats
    wheel_transfer: Floats
    traction: Floats
    aerodynamic: Floats
    """At 300 km/h."""
    aerodynamic_exponents: Floats
    tram: bool = False

    @property
    def slowest_kmh(self) -> int:
        """Below this speed, rolling noise falls no further and joints are silent."""
        return 30 if self.tram else 50


@dataclass(frozen=True)
class Running:
    """Running conditions, one per row."""

    speed_kmh: Floats
    rail_roughness: Floats
    track_transfer: Floats
    joints_per_m: Floats
    radius_m: Floats
    """Infinite on straight track."""
    impact_roughness: Floats
    """One spectrum for all rows."""


def power_per_metre(car: Vehicle, running: Running) -> Floats:
    """Sound power in pW/m of one car per hour, by row, source and band."""
    speed = running.speed_kmh[:, None, None]
    speed_term = car.aerodynamic_exponents[:, None] * np.log10(speed / _AERODYNAMIC_REFERENCE_KMH)
    aerodynamic = np.where(speed > _AERODYNAMIC_ABOVE_KMH, energy(car.aerodynamic + speed_term), 0)
    power = energy(car.traction) + aerodynamic
    power[:, 0] += _rolling(car, running)  # source A only
    # One car per hour is one car on every 1000 v metres of track.
    return power / (1000 * speed)


def _rolling(car: Vehicle, running: Running) -> Floats:
    """The power of one car's rolling noise, with impacts and squeal, by row and band."""
    roughness = (energy(running.rail_roughness) + energy(car.wheel_roughness)) * energy(car.contact_filter)
    joints = np.where(running.speed_kmh >= car.slowest_kmh, running.joints_per_m / ONE_JOINT, 0)
    roughness = roughness + joints[:, None] * energy(running.impact_roughness)
    transfer = energy(running.track_transfer) + energy(car.wheel_transfer)
    excitation = _by_frequency(roughness, np.maximum(running.speed_kmh, car.slowest_kmh))
    return excitation * transfer * car.axles * energy(squeal(running.radius_m, tram=car.tram))[:, None]


def _by_frequency(roughness: Floats, speed_kmh: Floats) -> Floats:
    """Energies by wavelength to energies by band, linear in lg λ. Beyond the table its end values hold."""
    last = roughness.shape[1] - 1
    # λ = v / f, in mm and as ten times its logarithm, in which the table has steps of one.
    wavelengths = level(speed_kmh / 3.6 * 1000)[:, None] - _FREQUENCIES
    position = np.clip(_LONGEST_WAVELENGTH - wavelengths, 0, last)
    before = np.minimum(position.astype(np.intp), last - 1)
    share = position - before
    low = np.take_along_axis(roughness, before, axis=1)
    high = np.take_along_axis(roughness, before + 1, axis=1)
    return np.asarray(low * (1 - share) + high * share)


def squeal(radius_m: Floats, *, tram: bool) -> Floats:
    """The decibels added to rolling noise in a curve of 50 m length or more. Trams have a rule of their own."""
    if tram:
        return np.where(radius_m <= 200, 5.0, 0.0)
    return np.select([radius_m <= 300, radius_m <= 500], [8.0, 5.0], 0.0)


def den_weighted(levels: Floats) -> Floats:
    """Levels whose last axis is day, evening and night, weighted as Lden is."""
    return level(energy(levels + _PENALTIES) @ PERIOD_HOURS / 24)
