"""Traffic on the sections of a network to sound power per metre, by CNOSSOS-EU."""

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
from lbkconv.tasks.emission.traffic import ASSUMED, HAULED, SECTION, TRAIN, Traffic, groups, read_traffic
from lbkconv.text import Text, quote

UNKNOWN_TRAIN = Rule(
    "traffic.train",
    ERROR,
    title="A train code has no sheet",
    message="{count} row(s) were left out. {why}",
    explanation="The code fits no sheet, or several that sound different. Sections with such trains are marked as "
    "incomplete: their levels are too low.",
    fix="Write the code as SERIES-<cars>U<units>, or describe the train in a sheet of your own and pass --sheets.",
    identity=by_object("count", "why"),
)
ORPHAN = Rule(
    "traffic.orphan",
    WARNING,
    title="Traffic on a section that is not in the network",
    message="The section {section} of {count} row(s) is not in the network; they were left out.",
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
    findings: list[Finding]
    remarks: list[Text]

    def a_weighted_power(self) -> Floats:
        """By row and source."""
        return np.asarray(self.case_power @ energy(A_WEIGHTS))[self.case]

    def section_counts(self) -> Floats:
        return sum_by(self.section, self.counts, len(self.complete))

    def section_power(self, power: Floats) -> Floats:
        """Sum what one train per hour gives in each row, by section, period and column."""
        hourly = (self.counts / PERIOD_HOURS).T
        return np.stack([sum_by(self.section, power * flow[:, None], len(self.complete)) for flow in hourly], axis=1)


def sum_by(group: Ints, values: Floats, size: int) -> Floats:
    """Add up the rows of each of the groups 0 to `size - 1`."""
    return np.stack([np.bincount(group, column, size) for column in values.T], axis=1).astype(np.float64)


def compute_flows(sections: Sections, path: Path, *, sheets: Iterable[StrPath] = (), per_hour: bool = False) -> Flows:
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
    by_sheet = (trains[code].max_speed_kmh if code in trains else np.nan for code in range(len(traffic.train.values)))
    allowed, given = traffic.train.spread(by_sheet, np.nan, float)[rows], traffic.speed_kmh[rows]
    top = np.where(np.isnan(given), allowed, given)
    if count := int(np.isnan(given).sum()):
        remarks.append(Text("{count} traffic row(s) have no speed: the top speed of the sheet was taken.", count=count))
    speed = np.fmin(top, sections.speed_kmh[section])
    if count := int((speed > allowed).sum()):
        remarks.append(
            Text("{count} traffic row(s) run faster than their sheet allows; their own speed was used.", count=count)
        )
    case, power = _cases(sections, section, train, speed, trains)
    counts = traffic.counts[rows] * (PERIOD_HOURS if per_hour else 1)
    codes = traffic.train.values
    return Flows(section, train, counts, speed, top, case, power, codes, trains, complete, findings, remarks)


def _section_codes(named: TextColumn, known: list[str]) -> Ints:
    """Case counts only where it tells two sections apart. No section is -2, as -1 would match those without an id."""
    by_case: dict[str, int] = {}
    for code, name in enumerate(known):
        by_case[name.upper()] = -2 if name.upper() in by_case else code
    exact = {name: code for code, name in enumerate(known)}
    return named.map(lambda name: exact.get(name, by_case.get(name.upper(), -2)), -2, np.intp)


def _counting(per_hour: bool) -> Text:
    if per_hour:
        return Text("Counts were taken as trains per hour.")
    return Text("Counts were taken as trains per period (day 12 h, evening 4 h, night 8 h).")


def _resolve(traffic: Traffic, stock: Stock, findings: list[Finding], remarks: list[Text]) -> dict[int, Train]:
    trains = {}
    for code, row, count in groups(traffic.train, traffic.train.defined):
        try:
            trains[int(traffic.train.codes[row])] = train = stock.train(code)
            remarks += train.remarks
        except LbkconvError as error:
            place = traffic.text_table.place(row, traffic.text_table.name(*TRAIN))
            findings.append(UNKNOWN_TRAIN.at(place, count=count, why=error.text))
    return trains


def _hauled_coaches(traffic: Traffic, trains: dict[int, Train]) -> Iterator[Finding]:
    alone = [code for code, train in trains.items() if train.cars == 1]
    hauling = np.isin(traffic.train.codes, alone) & (traffic.text_table.numeric(*HAULED).numbers() > 1)
    for code, row, count in groups(traffic.train, hauling):
        what = Text(
            "{code} has coaches in {count} row(s), but was computed alone: name the whole train, as in CORAIL or "
            "1 x BB22200 + 8 x Voiture USI.",
            code=quote(code),
            count=count,
        )
        yield ASSUMED.at(traffic.text_table.place(row, HAULED[0]), what=what)


def _unmatched(sections: Sections, traffic: Traffic, wanted: Ints, served: Ints) -> Iterator[Finding]:
    column = traffic.text_table.name(*SECTION)
    for name, row, count in groups(traffic.section, wanted < 0):
        yield ORPHAN.at(traffic.text_table.place(row, column), section=quote(name), count=count)
    for name, row, _ in groups(sections.id, np.bincount(served, minlength=len(sections.id)) == 0):
        yield IDLE.at(sections.text_table.place(row, tid=name), section=quote(name))


def _cases(s: Sections, section: Ints, train: Ints, speed: Floats, trains: dict[int, Train]) -> tuple[Ints, Floats]:
    """Number the distinct combinations of train, speed and track, and compute each once."""
    tracks = np.stack([s.transfer, s.roughness, s.joints_per_m, s.radius_m], axis=1)
    track = np.unique(tracks, axis=0, return_inverse=True)[1].reshape(-1)[section]
    speeds, speed_number = np.unique(speed, return_inverse=True)
    combined = (train * len(speeds) + speed_number) * len(tracks) + track
    _, firsts, case = np.unique(combined, return_index=True, return_inverse=True)
    power = np.zeros((len(firsts), len(SOURCES), len(BANDS_HZ)))
    roughness, transfer = spectra_of("rail_roughness"), spectra_of("track_transfer")
    for code, composition in trains.items():
        cases = np.flatnonzero(train[firsts] == code)
        at = section[firsts[cases]]
        track_at = roughness[s.roughness[at]], transfer[s.transfer[at]], s.joints_per_m[at], s.radius_m[at]
        power[cases] = composition.power_per_metre(Running(speed[firsts[cases]], *track_at, impact_roughness()))
    return case, power
