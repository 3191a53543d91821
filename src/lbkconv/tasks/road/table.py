"""The table of the road model: one row for each road that a receiver hears."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from lbkconv.acoustics import road, road_traffic
from lbkconv.findings import Finding
from lbkconv.formats.tabular.reading import passed_over, read_text_table
from lbkconv.formats.tabular.text_table import TextTable, key, yes_or_no
from lbkconv.interlis.model.numbers import NUMBER
from lbkconv.tasks.road.columns import COLUMNS, COUNTS, DEFAULTS, HOURLY, RANGES, TRAMS, WORDS
from lbkconv.tasks.road.rules import RANGE, VALUE
from lbkconv.text import Plural, Text, listing, quote


@dataclass
class Case:
    """One row in one period. A row with daily traffic and no period gives two."""

    row: int
    receiver: str | None
    period: str | None = None
    inputs: dict[str, float] = field(default_factory=dict)
    """The fields of `road.Roads`, and `tjm` if it was used. Empty if the row has an error."""
    sensitivity: str | None = None
    business: bool = False


@dataclass
class InputUse:
    """In how many rows each default was taken, and each column had a value that played no part."""

    defaults: Counter[tuple[str, str]] = field(default_factory=Counter)
    """By column and value."""
    idle: Counter[str] = field(default_factory=Counter)


class _RowError(Exception):
    """Ends the reading of a row. `name` is the column to blame."""

    def __init__(self, name: str, problem: Text) -> None:
        self.name = name
        self.problem = problem


def read_road_table(path: Path) -> tuple[TextTable, list[Case], list[Finding], InputUse]:
    """The table, its cases, its findings and what was used of it. A row with an error gives one case without inputs."""
    table = read_text_table(path, ["distance_m", "v1_kmh", "tjm", *COLUMNS], Text("a table of roads and receivers"))
    table.require("distance_m")
    columns = {name: table.text(name).to_list() for name in COLUMNS if table.find(name) is not None}
    cases: list[Case] = []
    findings = list(passed_over(table))
    usage = InputUse()
    for at in range(len(table)):
        cells = {}
        for name, column in columns.items():
            cell = column[at]
            if cell and cell not in ("-", "–"):
                cells[name] = cell
        row = _Row(table, at, cells, findings)
        try:
            own = list(row.cases())
            cases += own
            usage.defaults.update(row.defaults(own))
            usage.idle.update(name for name in cells if name not in row.read)
        except _RowError as error:
            findings.append(VALUE.at(table.place(at, error.name, cells.get("receiver")), problem=error.problem))
            cases.append(Case(at, cells.get("receiver")))
    return table, cases, findings, usage


@dataclass
class _Row:
    """Reads one row. `cells` holds only those that are filled in. The first error raises _RowError."""

    table: TextTable
    at: int
    cells: dict[str, str]
    findings: list[Finding]
    read: set[str] = field(default_factory=lambda: {"receiver"})
    """The columns whose cells were looked at."""

    def defaults(self, cases: list[Case]) -> Iterator[tuple[str, str]]:
        """The columns that the row leaves empty and that bear on its cases, each with the value that was taken."""
        inputs = cases[0].inputs
        taken = {name: f"{value:g}" for name, value in DEFAULTS.items() if name != "k2"}
        taken["height_m"] = "0"
        if any(case.inputs["n_tram"] for case in cases):
            taken["k2"] = f"{inputs['k2']:g}"
            if "tram_leq" in self.cells:
                taken |= {"tram_b0": "0", "tram_b1": "0"}
            else:
                taken["e_tram"] = f"{inputs['e_tram']:g}"
        else:
            taken["n_tram"] = "0"
        if inputs["n2_up"] + inputs["n2_down"]:
            taken["v2_kmh"] = "v1_kmh"
        if "tjm" in inputs:
            taken |= {"road_type": "LSV/OPB", "add_mopeds": "no"}
        else:
            for both in ("n1", "n2"):
                if both not in self.cells:
                    taken |= {f"{both}_up": "0", f"{both}_down": "0"}
        if inputs["b0"]:
            taken["building_height_m"] = "0.3 * street_width_m"
        if cases[0].sensitivity:
            taken["business"] = "no"
        return ((name, value) for name, value in taken.items() if name not in self.cells)

    def cases(self) -> Iterator[Case]:
        """One case for the row's period, or two for daily traffic without a period."""
        period = self.word("period")
        tjm = self.daily_traffic()
        shared = self.inputs_of_any_period()
        both_periods = tjm is not None and period is None
        if "n_tram_night" in self.cells and period is None and not both_periods:
            raise _RowError("period", Text("{name} is missing.", name="period"))
        periods = ["day", "night"] if both_periods else [period]
        for when in periods:
            night = when == "night"
            flows = self.hourly_flows() if tjm is None else self.flows_from(tjm, night=night)
            trams = self.trams(night=night, both_periods=both_periods)
            inputs = shared | flows | self.speeds(flows) | {"n_tram": trams}
            self.doubt_trams(trams, flows)
            yield Case(
                row=self.at,
                receiver=self.cells.get("receiver"),
                period=when,
                inputs=inputs,
                sensitivity=self.word("sensitivity"),
                business=self.flag("business"),
            )

    def inputs_of_any_period(self) -> dict[str, float]:
        """What describes the road, the receiver and the path between them."""
        inputs = {"distance_m": road.path_length(self.number("distance_m"), self.number("height_m", 0))}
        for name, default in DEFAULTS.items():
            inputs[name] = self.number(name, default)
        inputs["e_tram"] = self.tram_emission()
        if "building_height_m" in self.cells or "street_width_m" in self.cells:
            height = self.number("building_height_m")
            width = self.number("street_width_m")
            if not road.reflects(height, width):
                inputs["b0"] = 0.0
        return inputs

    def trams(self, *, night: bool, both_periods: bool) -> float:
        """Trams per hour. In a row for both periods n_tram is the day's, so the night needs its own."""
        trams = self.number("n_tram", 0)
        if not night:
            return trams
        if both_periods and trams:
            return self.number("n_tram_night")
        return self.number("n_tram_night", trams)

    def speeds(self, flows: dict[str, float]) -> dict[str, float]:
        """Light vehicles need their own speed. Heavy ones take it too, unless they have one."""
        has_light = flows["n1_up"] + flows["n1_down"] > 0
        has_heavy = flows["n2_up"] + flows["n2_down"] > 0
        light_default = None if has_light else self.number("v2_kmh", 0)
        light = self.number("v1_kmh", light_default)
        heavy_default = None if has_heavy and "v1_kmh" not in self.cells else light
        return {"v1_kmh": light, "v2_kmh": self.number("v2_kmh", heavy_default)}

    def hourly_flows(self) -> dict[str, float]:
        """The flows uphill and downhill. One that is given for both directions is halved."""
        flows: dict[str, float] = {}
        for both in ("n1", "n2"):
            up, down = f"{both}_up", f"{both}_down"
            self.one_of((both,), (up, down))
            half = self.number(both, 0) / 2
            flows |= {up: self.number(up, half), down: self.number(down, half)}
        return flows

    def flows_from(self, tjm: float, *, night: bool) -> dict[str, float]:
        mopeds = self.flag("add_mopeds")
        light, heavy = road_traffic.hourly_flows(tjm, self.word("road_type"), night=night, add_mopeds=mopeds)
        return {"tjm": tjm, "n1_up": light / 2, "n1_down": light / 2, "n2_up": heavy / 2, "n2_down": heavy / 2}

    def daily_traffic(self) -> float | None:
        """The TJM, as given or from counts. None for a row with hourly flows, or with trams alone."""
        motor = self.one_of(HOURLY, ("tjm",), ("count_daily",), tuple(COUNTS))
        if not motor and self.cells.keys().isdisjoint(TRAMS):
            raise _RowError("n1_up", Text("The row has no traffic: give hourly flows, tjm or counts."))
        if "tjm" in self.cells:
            return self.number("tjm")
        if self.cells.keys().isdisjoint(("count_daily", *COUNTS)):
            return None
        kind = self.needed_word("road_type")
        daily = self.numbers("count_daily") if "count_daily" in self.cells else [self.from_short_counts(kind)]
        days = self.numbers("count_days") if len(daily) > 1 else [1.0]
        months = self.numbers("month")
        if not len(daily) == len(days) == len(months) or any(month % 1 for month in months):
            raise _RowError("month", Text("Each daily count needs one whole month and one number of days."))
        setting = kind if kind == "RGD" else self.needed_word("setting")
        return road_traffic.annual_mean(daily, days, [int(month) for month in months], setting)

    def from_short_counts(self, kind: str) -> float:
        """Vehicles per day: the mean of what the counts by day and those by night suggest."""
        hours = [hour for hour in road_traffic.COUNTED_HOURS if f"count_{hour}" in self.cells]
        daily = {hour: road_traffic.daily_from_hour(self.numbers(f"count_{hour}"), hour, kind) for hour in hours}
        night = daily.pop("22_23", None)
        day = sum(daily.values()) / len(daily) if daily else None
        if day is None or night is None:
            self.doubt(f"count_{hours[0]}", Text("Short counts should be made both by day and by night."))
            return day or night or 0.0
        if abs(day - night) > road_traffic.COUNTS_AGREE * (day + night) / 2:
            problem = Text(
                "The counts give {day} vehicles a day by day and {night} by night, over 20 % apart: "
                "count for two weeks.",
                day=round(day),
                night=round(night),
            )
            self.doubt("count_22_23", problem)
        return (day + night) / 2

    def tram_emission(self) -> float:
        """The trams' emission value: as given, from measured passes, or the model's default."""
        self.one_of(("e_tram",), ("tram_leq",))
        if "tram_leq" not in self.cells:
            return self.number("e_tram", road.TRAM_EMISSION)
        passes = [self.tram_pass(part) for part in self.parts("tram_leq")]
        if len(passes) < road.TRAM_PASSES:
            problem = Plural(
                "Only {count} tram pass was measured; 5 are asked for.",
                "Only {count} tram passes were measured; 5 are asked for.",
                count=len(passes),
            )
            self.doubt("tram_leq", problem)
        return road.measured_tram_emission(
            passes,
            distance_m=self.number("tram_distance_m"),
            b0=self.number("tram_b0", 0),
            b1=self.number("tram_b1", 0),
        )

    def tram_pass(self, written: str) -> float:
        """The Leq of one pass, written as such or as the seconds spent at each level: 4@70+6@75."""
        if "@" not in written:
            return self.parse("tram_leq", written)
        classes = [part.partition("@") for part in written.split("+")]
        seconds = [self.parse("tram_leq", time, (0.01, 3600)) for time, _, _ in classes]
        return road.pass_level(seconds, [self.parse("tram_leq", level) for _, _, level in classes])

    def doubt_trams(self, trams: float, flows: dict[str, float]) -> None:
        total = trams + sum(flow for name, flow in flows.items() if name != "tjm")
        if trams > road.TRAM_SHARE * total and self.cells.keys().isdisjoint(("e_tram", "tram_leq")):
            self.doubt("n_tram", Text("Trams are over 10 % of the traffic: measure them, and give e_tram or tram_leq."))

    def doubt(self, name: str, problem: Text) -> None:
        """Add a warning about the column `name`."""
        self.findings.append(RANGE.at(self.table.place(self.at, name, self.cells.get("receiver")), problem=problem))

    def one_of(self, *ways: tuple[str, ...]) -> bool:
        """Whether the row uses one of these ways, each a group of columns, to give a value. Two are an error."""
        given = []
        for way in ways:
            filled = [name for name in way if name in self.cells]
            if filled:
                given.append(filled[0])
        if len(given) > 1:
            raise _RowError(given[0], Text("{one} and {other} say the same: give one.", one=given[0], other=given[1]))
        return bool(given)

    def cell(self, name: str) -> str:
        if name not in self.cells:
            raise _RowError(name, Text("{name} is missing.", name=name))
        self.read.add(name)
        return self.cells[name]

    def number(self, name: str, default: float | None = None) -> float:
        """The number in a cell. Without a default, an empty cell is an error."""
        if name not in self.cells and default is not None:
            return default
        return self.parse(name, self.cell(name))

    def parts(self, name: str) -> list[str]:
        return re.split("[/;|]", self.cell(name))

    def numbers(self, name: str) -> list[float]:
        return [self.parse(name, part) for part in self.parts(name)]

    def parse(self, name: str, written: str, limits: tuple[float, float] | None = None) -> float:
        """The number that is written, which must lie within `limits` or else the column's range."""
        if name == "gradient_pct":
            written = written.removesuffix("%")
        written = written.strip()
        spelled = self.table.number(written, name) or ""
        value = float(spelled) if NUMBER.fullmatch(spelled) else math.nan
        least, most = limits or RANGES[name]
        if not least <= value <= most:
            allowed = Text("a number from {least} to {most}", least=least, most=most)
            raise _wrong(name, written, allowed)
        return value

    def word(self, name: str) -> str | None:
        return self.needed_word(name) if name in self.cells else None

    def needed_word(self, name: str) -> str:
        meanings = {key(word): meaning for word, meaning in WORDS[name].items()}
        written = key(self.cell(name))
        if written not in meanings:
            choices = listing(dict.fromkeys(meanings.values()))
            raise _wrong(name, self.cell(name), Text("one of {words}", words=choices))
        return meanings[written]

    def flag(self, name: str) -> bool:
        self.read.add(name)
        answer = yes_or_no(self.cells.get(name, "no"))
        if answer is None:
            raise _wrong(name, self.cells[name], Text("one of {words}", words="yes, no"))
        return answer


def _wrong(name: str, value: str, allowed: Text) -> _RowError:
    return _RowError(
        name, Text("{name} is {value}, but should be {allowed}.", name=name, value=quote(value), allowed=allowed)
    )
