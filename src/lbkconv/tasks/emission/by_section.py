"""The emission of a network as columns, one row per section."""

from __future__ import annotations

import numpy as np

from lbkconv.acoustics.cnossos import SOURCES, den_weighted
from lbkconv.acoustics.levels import BANDS_HZ, level
from lbkconv.interlis.dataset.arrays import Bools, Floats
from lbkconv.interlis.dataset.text_column import TextColumn
from lbkconv.tasks.emission.power import Flows
from lbkconv.tasks.emission.sections import Sections
from lbkconv.tasks.emission.traffic import SECTION

_PERIODS = ("D", "E", "N")


def section_columns(sections: Sections, flows: Flows, *, bands: bool) -> dict[str, TextColumn | Floats]:
    """Names have at most 10 letters, for shapefiles."""
    name = next(name for name in SECTION if sections.text_table.find(name) is not None)
    columns: dict[str, TextColumn | Floats] = {name: sections.id}
    power = flows.section_power(flows.a_weighted_power())
    columns |= _by_period("LWA_{}", level(power.sum(axis=2)))
    for at, source in enumerate(SOURCES):
        columns |= _by_period(f"LWA_{{}}_{source}", level(power[:, :, at]))
    columns |= {f"TRAINS_{period}": count for period, count in zip(_PERIODS, flows.section_counts().T, strict=True)}
    columns |= {"COMPLETE": _answers(flows.complete), "TUNNEL": _answers(sections.tunnel)}
    for at, source in enumerate(SOURCES if bands else ()):
        spectra = level(flows.section_power(flows.case_power[flows.case, at]))
        for period, letter in enumerate(_PERIODS):
            columns |= {f"{letter}_{source}_{hz}": spectra[:, period, band] for band, hz in enumerate(BANDS_HZ)}
    return columns


def _by_period(pattern: str, levels: Floats) -> dict[str, Floats]:
    named = {pattern.format(period): column for period, column in zip(_PERIODS, levels.T, strict=True)}
    return named | {pattern.format("DEN"): den_weighted(levels)}


def _answers(values: Bools) -> TextColumn:
    return TextColumn.of(["no", "yes"]).take(values.astype(np.intp))
