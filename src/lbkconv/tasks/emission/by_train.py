"""The emission of a network by section and train type, as the Swiss register divides it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from lbkconv.acoustics.cnossos import PERIOD_HOURS
from lbkconv.acoustics.levels import energy, level
from lbkconv.files import StrPath
from lbkconv.findings import Finding
from lbkconv.formats.tabular.text_table import TextTable
from lbkconv.interlis.dataset.arrays import Bools, Floats, Ints
from lbkconv.interlis.dataset.text_column import TextColumn
from lbkconv.tasks.emission.columns import SECTION
from lbkconv.tasks.emission.power import compute_flows, sum_by
from lbkconv.tasks.emission.sections import read_sections
from lbkconv.tasks.emission.traffic import CountUnit
from lbkconv.text import Text


@dataclass(frozen=True, eq=False)
class TrainEmissions:
    """One row for each section and train type, ordered by section. Periods are 6-18 h, 18-22 h and 22-6 h."""

    section: Ints
    """An index into the sections that were given."""
    train: TextColumn
    """The code as the traffic table has it."""
    counts: Floats
    """Trains in the day, the evening and the night: three columns."""
    speed_kmh: Floats
    """The speed computed with. Where several traffic rows were merged, their mean by number of trains."""
    max_speed_kmh: Floats
    """The train's own top speed."""
    freight: Bools
    length_m: Floats
    lwa: Floats
    """A-weighted sound power in dB re 1 pW/m of both heights together, by period; -inf without trains."""
    complete: Bools
    """Per section: no row was left out for an error, and no value was disregarded."""
    findings: list[Finding]
    remarks: list[Text]
    """How the tables were read: print these."""

    @property
    def lwa_day_and_evening(self) -> Floats:
        """The mean over 6-22 h, which is the Swiss day."""
        return level(energy(self.lwa[:, :2]) @ PERIOD_HOURS[:2] / PERIOD_HOURS[:2].sum())


def train_emissions(
    traffic: StrPath,
    section_ids: Sequence[str | None],
    *,
    properties: Mapping[str, Sequence[str | None]] | None = None,
    sections_path: str = "",
    sheets: Iterable[StrPath] = (),
    unit: CountUnit | None = None,
) -> TrainEmissions:
    """The emission of each train type of a traffic table on each of the sections.

    `properties` are columns of the sections under the names that `lbkconv emission` reads (VMAXINFRA, BASEVOIE, …);
    others are ignored, and what is absent takes SNCF's default. `sections_path` is the file that findings about
    sections name. `levels.level_at_one_metre` turns `lwa` into a sound level.
    """
    sections = read_sections(_section_table(sections_path, section_ids, properties or {}))
    flows = compute_flows(sections, Path(traffic), sheets=sheets, unit=unit)

    # Traffic rows with the same section and train type become one row of the result.
    train_types = max(len(flows.codes), 1)
    pairs, pair_of_row = np.unique(flows.section * train_types + flows.train, return_inverse=True)
    section, train = np.divmod(pairs, train_types)
    trains = [flows.trains[code] for code in train.tolist()]

    # No weight is quite zero, because a row without trains still has a speed.
    weight = flows.counts.sum(axis=1) + 1e-12
    weighted = np.stack([flows.speed_kmh * weight, flows.max_speed_kmh * weight, weight], axis=1)
    speed_sum, max_speed_sum, weight_sum = sum_by(pair_of_row, weighted, len(pairs)).T

    power_of_one = flows.a_weighted_power().sum(axis=1)
    power = power_of_one[:, None] * flows.counts / PERIOD_HOURS
    return TrainEmissions(
        section=section,
        train=TextColumn.of([flows.codes[code] for code in train.tolist()]),
        counts=sum_by(pair_of_row, flows.counts, len(pairs)),
        speed_kmh=np.round(speed_sum / weight_sum, 6),
        max_speed_kmh=np.round(max_speed_sum / weight_sum, 6),
        freight=np.array([each.freight for each in trains], bool),
        length_m=np.array([each.length_m for each in trains], np.float64),
        lwa=level(sum_by(pair_of_row, power, len(pairs))),
        complete=flows.complete,
        findings=flows.findings,
        remarks=flows.remarks,
    )


def _section_table(path: str, ids: Sequence[str | None], properties: Mapping[str, Sequence[str | None]]) -> TextTable:
    """The sections as if they had been read from a file."""
    cells = {SECTION[0]: ids}
    for name, column in properties.items():
        if name.upper() not in SECTION:
            cells[name] = column
    columns = [TextColumn.of(column) for column in cells.values()]
    records = np.arange(1, len(ids) + 1)
    return TextTable(path, list(cells), columns, records, typed=True)
