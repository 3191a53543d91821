"""The sound power of one train."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from lbkconv.acoustics.cnossos import FASTEST_KMH, ONE_JOINT, SOURCES, Running
from lbkconv.acoustics.levels import BANDS_HZ, Floats, a_weighted, level
from lbkconv.errors import LbkconvError
from lbkconv.files import StrPath
from lbkconv.standards.stock import spectra
from lbkconv.standards.stock.fleet import Train
from lbkconv.tasks.emission.rolling_stock import load_stock
from lbkconv.tasks.fetching import with_addresses
from lbkconv.text import Text

_VERSION = 1


@with_addresses("sheets")
def train_emission(
    name: str,
    speed_kmh: float,
    *,
    track: str = spectra.DEFAULT_TRACK,
    roughness: str = spectra.DEFAULT_ROUGHNESS,
    impact: bool = False,
    radius_m: float | None = None,
    sheets: Iterable[StrPath] = (),
    lang: str = "en",
) -> dict[str, Any]:
    """Sound power per metre (dB re 1 pW/m) of one train per hour, as `lbkconv stock emission --format json` gives it.

    "A" is the source at 0.5 m and "B" that at 4 m, or None if the train has none. "warnings" says what was assumed.

    >>> train_emission("Corail", 80)["A"]["lwa"]
    81.64
    """
    if not 1 <= speed_kmh <= FASTEST_KMH:
        raise LbkconvError(Text("The speed should be from 1 to {most} km/h.", most=FASTEST_KMH))
    if radius_m is not None and not 0 < radius_m < math.inf:
        raise LbkconvError(Text("The radius should be above 0 m; leave it out for straight track."))
    stock, findings = load_stock(sheets)
    train = stock.train(name, guess=True)
    track, track_transfer = spectra.choose("track_transfer", track)
    roughness, rail_roughness = spectra.choose("rail_roughness", roughness)
    # The formulas take many running conditions at once, and this is a list of one.
    running = Running(
        np.array([speed_kmh], np.float64),
        rail_roughness[None],
        track_transfer[None],
        np.array([ONE_JOINT if impact else 0], np.float64),
        np.array([radius_m or math.inf], np.float64),
        spectra.impact_roughness(),
    )
    power = train.power_per_metre(running)[0]
    total_level = a_weighted(level(power.sum(axis=0)))
    sources = {source: _spectrum(bands) for source, bands in zip(SOURCES, level(power), strict=True)}
    warnings = [finding.text for finding in findings]
    warnings += train.remarks
    warnings += _doubts(train, speed_kmh, impact)
    return {
        **sources,
        "lwa": round(float(total_level), 2),
        "frequencies_hz": list(BANDS_HZ),
        "composition": [{"count": count, "sheet": sheet["title"]} for count, sheet in train.parts],
        "speed_kmh": speed_kmh,
        "track": track,
        "roughness": roughness,
        "impact": impact,
        "radius_m": radius_m,
        "warnings": [warning.render(lang) for warning in warnings],
        "version": _VERSION,
    }


def _spectrum(bands: Floats) -> dict[str, Any] | None:
    """The levels of one source, or None if it is silent."""
    if np.isneginf(bands).all():
        return None
    return {"bands": [round(band, 2) for band in bands.tolist()], "lwa": round(float(a_weighted(bands)), 2)}


def _doubts(train: Train, speed_kmh: float, impact: bool) -> Iterable[Text]:
    """Warnings about a speed for which the result is not what the user may expect."""
    if speed_kmh > train.max_speed_kmh:
        yield Text("The speed is above this train's maximum of {most} km/h.", most=f"{train.max_speed_kmh:g}")
    slowest = min(spectra.car_of(sheet).slowest_kmh for _, sheet in train.parts)
    if impact and speed_kmh < slowest:
        yield Text("Impact noise is left out below {least} km/h.", least=slowest)
