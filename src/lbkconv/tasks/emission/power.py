"""Traffic on the sections of a network to sound power per metre, by CNOSSOS-EU.

Each traffic row is joined to its section. A network has few distinct combinations of train, speed and track, called
cases here. So the spectrum of one train per hour is computed once for each case, and then scaled by each row's counts.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from lbkconv.acoustics.cnossos import PERIOD_HOURS, SOURCES, Running
from lbkconv.acoustics.levels import A_WEIGHTS, BANDS_HZ, energy
from lbkconv.files import StrPath
from lbkconv.findings import Finding
from lbkconv.formats.tabular.reading import passed_over
from lbkconv.interlis.dataset.arrays import Bools, Floats, Ints, matches
from lbkconv.standards.stock.fleet import Train
from lbkconv.standards.stock.spectra import impact_roughness, spectra_of
from lbkconv.tasks.emission import matching
from lbkconv.tasks.emission.rolling_stock import load_stock
from lbkconv.tasks.emission.sections import Sections
from lbkconv.tasks.emission.traffic import CountUnit, TrafficTable, doubtful_unit, read_traffic
from lbkconv.tasks.emission.unused import not_used
from lbkconv.text import Plural, Text


@dataclass(frozen=True, eq=False)
class Flows:
    """The usable traffic rows, each on its section."""

    section: Ints
    train: Ints
    """A key of `trains`, and an index into `codes`."""
    counts: Floats
    speed_kmh: Floats
    max_speed_kmh: Floats
    case: Ints
    case_power: Floats
    """pW/m of one train per hour, by case, source and band. A network has few distinct cases."""
    codes: list[str]
    trains: dict[int, Train]
    complete: Bools
    """Per section: neither it nor any of its traffic rows has an error, or a value that was disregarded."""
    findings: list[Finding]
    remarks: list[Text]

    def a_weighted_power(self) -> Floats:
        """The A-weighted power in pW/m of one train per hour, by row and source."""
        return np.asarray(self.case_power @ energy(A_WEIGHTS))[self.case]

    def section_counts(self) -> Floats:
        """The number of trains, by section and period."""
        return sum_by(self.section, self.counts, len(self.complete))

    def section_power(self, power: Floats) -> Floats:
        """The total by section, period and column, given the `power` of one train per hour by row and column."""
        by_period = []
        for trains_per_hour in (self.counts / PERIOD_HOURS).T:
            by_period.append(sum_by(self.section, power * trains_per_hour[:, None], len(self.complete)))
        return np.stack(by_period, axis=1)


def sum_by(group: Ints, values: Floats, size: int) -> Floats:
    """Add up the rows of each of the value_groups 0 to `size - 1`."""
    return np.stack([np.bincount(group, column, size) for column in values.T], axis=1).astype(np.float64)


def compute_flows(
    sections: Sections, path: Path, *, sheets: Iterable[StrPath] = (), unit: CountUnit | None = None
) -> Flows:
    """Read the traffic table at `path`, put its rows on the sections, and compute their sound power.

    Without a `unit`, counts are taken per period.
    """
    stock, findings = load_stock(sheets)
    traffic = read_traffic(path)
    findings += passed_over(sections.text_table, traffic.text_table)
    findings += [*sections.findings, *sections.limitations, *traffic.findings]
    if unit is None:
        findings += doubtful_unit(traffic.text_table)
    remarks = [_counting(unit), *sections.remarks]
    remarks += not_used(sections.text_table.path, sections.unused)
    remarks += not_used(traffic.text_table.path, traffic.unused.titles)
    trains = matching.resolve_trains(traffic, stock, findings, remarks)
    hauling = matching.without_their_coaches(traffic, trains)
    findings += matching.hauled_coaches(traffic, hauling)

    wanted = matching.section_codes(traffic.section, sections.id.values)
    rows, section = matches(sections.id.codes, wanted)
    findings += matching.orphans(traffic.text_table, wanted < 0)
    findings += matching.idle_sections(sections.text_table, np.bincount(section, minlength=len(sections.id)) == 0)
    usable = (traffic.usable & np.isin(traffic.train.codes, list(trains)))[rows]
    complete = ~sections.faulty
    disregarded = (hauling | traffic.unused.doubtful)[rows]
    complete[section[~usable | disregarded]] = False
    rows, section = rows[usable], section[usable]

    train = traffic.train.codes[rows].astype(np.intp)
    max_speed, speed = _speeds(traffic, rows, sections.speed_kmh[section], trains, remarks)
    case, case_power = _cases(sections, section, train, speed, trains)
    counts = traffic.counts[rows]
    if unit == "hour":
        counts = counts * PERIOD_HOURS
    return Flows(
        section=section,
        train=train,
        counts=counts,
        speed_kmh=speed,
        max_speed_kmh=max_speed,
        case=case,
        case_power=case_power,
        codes=traffic.train.values,
        trains=trains,
        complete=complete,
        findings=findings,
        remarks=remarks,
    )


def _speeds(
    traffic: TrafficTable, rows: Ints, limit_kmh: Floats, trains: dict[int, Train], remarks: list[Text]
) -> tuple[Floats, Floats]:
    """For the given traffic rows, the train's top speed, and its speed under the section's limit."""
    of_sheet = matching.sheet_speeds(traffic, trains)[rows]
    given = traffic.speed_kmh[rows]
    max_speed = np.where(np.isnan(given), of_sheet, given)
    speed = np.fmin(max_speed, limit_kmh)

    without_speed = int(np.isnan(given).sum())
    if without_speed:
        remark = Plural(
            "{count} traffic row has no speed: the top speed of the sheet was taken.",
            "{count} traffic rows have no speed: the top speed of the sheet was taken.",
            count=without_speed,
        )
        remarks.append(remark)
    too_fast = int((speed > of_sheet).sum())
    if too_fast:
        remark = Plural(
            "{count} traffic row runs faster than its sheet allows; its own speed was used.",
            "{count} traffic rows run faster than their sheet allows; their own speed was used.",
            count=too_fast,
        )
        remarks.append(remark)
    return max_speed, speed


def _counting(unit: CountUnit | None) -> Text:
    if unit == "hour":
        return Text("Counts were taken as trains per hour.")
    return Text("Counts were taken as trains per period (day 12 h, evening 4 h, night 8 h).")


def _cases(
    sections: Sections, section: Ints, train: Ints, speed: Floats, trains: dict[int, Train]
) -> tuple[Ints, Floats]:
    """Each row's case, and the power of each case by source and band."""
    tracks = np.stack([sections.transfer, sections.roughness, sections.joints_per_m, sections.radius_m], axis=1)
    _, track_of_section = np.unique(tracks, axis=0, return_inverse=True)
    track_number = track_of_section.reshape(-1)[section]
    speeds, speed_number = np.unique(speed, return_inverse=True)
    # One whole number for the three, as those are much quicker to sort than rows.
    combined = (train * len(speeds) + speed_number) * len(tracks) + track_number
    _, first_rows, case = np.unique(combined, return_index=True, return_inverse=True)

    power = np.zeros((len(first_rows), len(SOURCES), len(BANDS_HZ)))
    roughness = spectra_of("rail_roughness")
    transfer = spectra_of("track_transfer")
    for code, composition in trains.items():
        cases = np.flatnonzero(train[first_rows] == code)
        rows = first_rows[cases]
        on_sections = section[rows]
        running = Running(
            speed_kmh=speed[rows],
            rail_roughness=roughness[sections.roughness[on_sections]],
            track_transfer=transfer[sections.transfer[on_sections]],
            joints_per_m=sections.joints_per_m[on_sections],
            radius_m=sections.radius_m[on_sections],
            impact_roughness=impact_roughness(),
        )
        power[cases] = composition.power_per_metre(running)
    return case, power
