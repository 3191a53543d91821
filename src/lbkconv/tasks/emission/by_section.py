"""The emission of a network as columns, one row per section."""

from __future__ import annotations

import numpy as np

from lbkconv.acoustics.cnossos import SOURCES, den_weighted
from lbkconv.acoustics.levels import BANDS_HZ, level
from lbkconv.interlis.dataset.arrays import Bools, Floats
from lbkconv.interlis.dataset.text_column import TextColumn
from lbkconv.tasks.emission.columns import SECTION
from lbkconv.tasks.emission.power import Flows
from lbkconv.tasks.emission.sections import Sections

_PERIODS = ("D", "E", "N")


def section_columns(sections: Sections, flows: Flows, *, bands: bool) -> dict[str, TextColumn | Floats]:
    """The output columns by name, with spectra if `bands` is set. Names have at most 10 letters, for shapefiles."""
    id_name = next(name for name in SECTION if sections.text_table.find(name) is not None)
    columns: dict[str, TextColumn | Floats] = {id_name: sections.id}

    power = flows.section_power(flows.a_weighted_power())
    columns |= _levels_by_period(level(power.sum(axis=2)))
    for height, source in enumerate(SOURCES):
        columns |= _levels_by_period(level(power[:, :, height]), suffix=f"_{source}")

    for period, counts in zip(_PERIODS, flows.section_counts().T, strict=True):
        columns[f"TRAINS_{period}"] = counts
    columns["COMPLETE"] = _answers(flows.complete)
    columns["TUNNEL"] = _answers(sections.tunnel)
    if bands:
        columns |= _spectra(flows)
    return columns


def _levels_by_period(levels: Floats, suffix: str = "") -> dict[str, Floats]:
    """The columns LWA_D, LWA_E and LWA_N, and their weighted mean LWA_DEN."""
    columns = {f"LWA_{period}{suffix}": column for period, column in zip(_PERIODS, levels.T, strict=True)}
    columns[f"LWA_DEN{suffix}"] = den_weighted(levels)
    return columns


def _spectra(flows: Flows) -> dict[str, Floats]:
    """One column of unweighted levels for each source, period and band, such as D_A_125."""
    columns = {}
    for height, source in enumerate(SOURCES):
        spectra = level(flows.section_power(flows.case_power[flows.case, height]))
        for period, letter in enumerate(_PERIODS):
            for band, hz in enumerate(BANDS_HZ):
                columns[f"{letter}_{source}_{hz}"] = spectra[:, period, band]
    return columns


def _answers(values: Bools) -> TextColumn:
    return TextColumn.of(["no", "yes"]).take(values.astype(np.intp))
