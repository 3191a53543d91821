"""Traffic on the sections of a network to sound power per metre, by CNOSSOS-EU.

Each traffic row is joined to its section. A network has few distinct combinations of train, speed and track, called
cases here. So the spectrum of one train per hour is computed once for each case, and then scaled by each row's counts.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from lbkconv.acoustics.cnossos import PERIOD_HOURS, SOURCES, Running
from lbkconv.acoustics.levels import A_WEIGHTS, BANDS_HZ, energy
from lbkconv.errors import LbkconvError
from lbkconv.files import StrPath
from lbkconv.findings import ERROR, WARNING, Finding, Rule, by_object
from lbkconv.formats.tabular.reading import passed_over
from lbkconv.interlis.dataset.arrays import Bools, Floats, Ints, matches
from lbkconv.interlis.dataset.text_column import TextColumn
from lbkconv.standards.stock.fleet import Stock, Train
from lbkconv.standards.stock.spectra import impact_roughness, spectra_of
from lbkconv.tasks.emission.rolling_stock import load_stock
from lbkconv.tasks.emission.sections import Sections
from lbkconv.tasks.emission.traffic import ASSUMED, HAULED, SECTION, TRAIN, TrafficTable, read_traffic, value_groups
from lbkconv.text import Plural, Text, quote

UNKNOWN_TRAIN = Rule(
    "traffic.train",
    ERROR,
    title="A train code has no sheet",
    message="{count} row was left out. {why}",
    plural="{count} rows were left out. {why}",
    explanation="The code fits no sheet, or several that sound different. Sections with such trains are marked as "
    "incomplete: their levels are too low.",
    fix="Write the code as SERIES-<cars>U<units>, or describe the train in a sheet of your own and pass --sheets.",
    identity=by_object("count", "why"),
)
ORPHAN = Rule(
    "traffic.orphan",
    WARNING,
    title="Traffic on a section that is not in the network",
    message="The section {section} of {count} row is not in the network; the row was left out.",
    plural="The section {section} of {count} rows is not in the network; they were left out.",
    explanation="The traffic table may cover more than the network does, or the two may spell an identifier "
    "differently.",
    fix="Correct the identifier, or add the section.",
    identity=by_object("count", "section"),
)
IDLE = Rule(
    "traffic.none",
    WARNING,
    title="A section without traffic",
    message="No traffic row names the section {section}, so it has no level.",
    explanation="The section may be disused, or its traffic may be filed under another identifier.",
    fix="Add its traffic, or leave the section out.",
    identity=by_object("section"),
)

# Not -1, which would match the sections that have no identifier.
_NO_SECTION = -2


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
    """Per section: neither it nor any of its traffic rows has an error."""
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


def compute_flows(sections: Sections, path: Path, *, sheets: Iterable[StrPath] = (), per_hour: bool = False) -> Flows:
    """Read the traffic table at `path`, put its rows on the sections, and compute their sound power."""
    stock, findings = load_stock(sheets)
    traffic = read_traffic(path)
    findings += [*passed_over(sections.text_table, traffic.text_table), *sections.findings, *traffic.findings]
    remarks = [_counting(per_hour), *sections.remarks]
    trains = _resolve(traffic, stock, findings, remarks)
    findings += _hauled_coaches(traffic, trains)

    wanted = _section_codes(traffic.section, sections.id.values)
    rows, section = matches(sections.id.codes, wanted)
    findings += _unmatched(sections, traffic, wanted, section)
    usable = (traffic.usable & np.isin(traffic.train.codes, list(trains)))[rows]
    complete = ~sections.faulty
    complete[section[~usable]] = False
    rows, section = rows[usable], section[usable]

    train = traffic.train.codes[rows].astype(np.intp)
    max_speed, speed = _speeds(traffic, rows, sections.speed_kmh[section], trains, remarks)
    case, case_power = _cases(sections, section, train, speed, trains)
    counts = traffic.counts[rows]
    if per_hour:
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
    by_code = np.full(len(traffic.train.values), np.nan)
    for code, train in trains.items():
        by_code[code] = train.max_speed_kmh
    of_sheet = by_code[traffic.train.codes[rows]]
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


def _section_codes(names: TextColumn, known: list[str]) -> Ints:
    """For each name, its index in `known`. Capitals count only where they tell two sections apart."""
    exact = {name: code for code, name in enumerate(known)}
    in_capitals: dict[str, int] = {}
    for code, name in enumerate(known):
        is_ambiguous = name.upper() in in_capitals
        in_capitals[name.upper()] = _NO_SECTION if is_ambiguous else code

    def code_of(name: str) -> int:
        if name in exact:
            return exact[name]
        return in_capitals.get(name.upper(), _NO_SECTION)

    return names.map(code_of, _NO_SECTION, np.intp)


def _counting(per_hour: bool) -> Text:
    if per_hour:
        return Text("Counts were taken as trains per hour.")
    return Text("Counts were taken as trains per period (day 12 h, evening 4 h, night 8 h).")


def _resolve(traffic: TrafficTable, stock: Stock, findings: list[Finding], remarks: list[Text]) -> dict[int, Train]:
    """The train for each code of the table's train column. Codes that name none are reported and left out."""
    trains = {}
    for code, row, count in value_groups(traffic.train, traffic.train.defined):
        try:
            train = stock.train(code)
            trains[int(traffic.train.codes[row])] = train
            remarks += train.remarks
        except LbkconvError as error:
            place = traffic.text_table.place(row, traffic.text_table.name(*TRAIN))
            findings.append(UNKNOWN_TRAIN.at(place, count=count, why=error.text))
    return trains


def _hauled_coaches(traffic: TrafficTable, trains: dict[int, Train]) -> Iterator[Finding]:
    """Warn where a row counts coaches, but its code names only a locomotive."""
    alone = [code for code, train in trains.items() if train.cars == 1]
    hauling = np.isin(traffic.train.codes, alone) & (traffic.text_table.numeric(*HAULED).numbers() > 1)
    for code, row, count in value_groups(traffic.train, hauling):
        what = Plural(
            "{code} has coaches in {count} row, but was computed alone: name the whole train, as in CORAIL or "
            "1 x BB22200 + 8 x Voiture USI.",
            "{code} has coaches in {count} rows, but was computed alone: name the whole train, as in CORAIL or "
            "1 x BB22200 + 8 x Voiture USI.",
            code=quote(code),
            count=count,
        )
        yield ASSUMED.at(traffic.text_table.place(row, HAULED[0]), what=what)


def _unmatched(sections: Sections, traffic: TrafficTable, wanted: Ints, served: Ints) -> Iterator[Finding]:
    """Warn of traffic without a section, and of sections without traffic."""
    column = traffic.text_table.name(*SECTION)
    for name, row, count in value_groups(traffic.section, wanted < 0):
        yield ORPHAN.at(traffic.text_table.place(row, column), section=quote(name), count=count)
    idle = np.bincount(served, minlength=len(sections.id)) == 0
    for name, row, _ in value_groups(sections.id, idle):
        yield IDLE.at(sections.text_table.place(row, tid=name), section=quote(name))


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
