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
from lbkconv.tasks.emission.power import compute_flows, sum_by
from lbkconv.tasks.emission.sections import read_sections
from lbkconv.tasks.emission.traffic import SECTION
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
    """Per section: none of its traffic rows was left out for an error."""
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
    per_hour: bool = False,
) -> TrainEmissions:
    """The emission of each train type of a traffic table on each of the sections.

    `properties` are columns of the sections under the names that `lbkconv emission` reads (VMAXINFRA, BASEVOIE, …);
    others are ignored, and what is absent takes SNCF's default. `sections_path` is the file that findings about
    sections name. `levels.level_at_one_metre` turns `lwa` into a sound level.
    """
    columns = {SECTION[0]: section_ids} | {n: c for n, c in (properties or {}).items() if n.upper() not in SECTION}
    records = np.arange(1, len(section_ids) + 1)
    text_table = TextTable(
        sections_path, list(columns), [TextColumn.of(c) for c in columns.values()], records, typed=True
    )
    flows = compute_flows(read_sections(text_table), Path(traffic), sheets=sheets, per_hour=per_hour)
    kinds = max(len(flows.codes), 1)
    pairs, pair = np.unique(flows.section * kinds + flows.train, return_inverse=True)
    section, train = np.divmod(pairs, kinds)
    # A row without trains still has a speed.
    weight = flows.counts.sum(axis=1) + 1e-12
    speeds = sum_by(pair, np.stack([flows.speed_kmh * weight, flows.max_speed_kmh * weight, weight], 1), len(pairs))
    power = flows.a_weighted_power().sum(axis=1)[:, None] * flows.counts / PERIOD_HOURS
    return TrainEmissions(
        section,
        TextColumn.of([flows.codes[code] for code in train.tolist()]),
        sum_by(pair, flows.counts, len(pairs)),
        np.round(speeds[:, 0] / speeds[:, 2], 6),
        np.round(speeds[:, 1] / speeds[:, 2], 6),
        np.array([flows.trains[code].freight for code in train.tolist()], bool),
        np.array([flows.trains[code].length_m for code in train.tolist()], np.float64),
        level(sum_by(pair, power, len(pairs))),
        flows.complete,
        flows.findings,
        flows.remarks,
    )
