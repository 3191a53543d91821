"""A table of roads and receivers to rating levels and verdicts, by the Swiss model of 1988."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path

import numpy as np

from lbkconv.acoustics import road, swiss
from lbkconv.acoustics.levels import energetic_sum
from lbkconv.findings import Finding, Place
from lbkconv.formats.tabular.text_table import TextTable, key
from lbkconv.interlis.dataset.arrays import Bools, Floats
from lbkconv.tasks.road.table import COLUMN, COLUMNS, RANGE, RECEIVER, VALUE, Case, read_road_table
from lbkconv.text import Text, quote

Cell = str | float | None
LIMITS = ("planning_value", "impact_threshold", "alarm_value")
VERDICTS = ("below_planning_value", *LIMITS)
"""The highest limit value that the level reaches."""
_SHARE_AS_GRADIENT = 0.3
_USED = ("tjm_used", "n1_used", "n2_used", "e_tram_used")
RESULTS = (*_USED, *road.Terms._fields, "lr_receiver", *LIMITS, "verdict")


@dataclass(frozen=True, eq=False)
class RoadLevels:
    text_table: TextTable
    cases: list[Case]
    results: list[dict[str, Cell]]
    """Per case, the `RESULTS`; None where there is no such term."""
    receivers: list[list[int]]
    """The cases that add up to each receiver's level in one period."""
    findings: list[Finding]


def road_levels(path: Path) -> RoadLevels:
    text_table, cases, findings = read_road_table(path)
    inputs = {
        name: np.array([case.inputs.get(name, np.nan) for case in cases]) for name in (*road.Roads._fields, "tjm")
    }
    roads = road.Roads(*(inputs[name] for name in road.Roads._fields))
    terms = road.assess(roads)
    light, heavy = roads.n1_up + roads.n1_down, roads.n2_up + roads.n2_down
    used = inputs["tjm"], light, heavy, np.where(roads.n_tram > 0, roads.e_tram, np.nan)
    shown = terms._replace(
        e1=np.where(light > 0, terms.e1, np.nan),
        e2=np.where(heavy > 0, terms.e2, np.nan),
        k1=np.where(light + heavy > 0, terms.k1, np.nan),
    )
    rows = zip(*(_cells(column) for column in (*used, *shown)), strict=True)
    results = [dict.fromkeys(RESULTS) | dict(zip(RESULTS, row, strict=False)) for row in rows]
    findings += [
        *_misspelt(text_table),
        *_gradients_as_shares(text_table, roads),
        *_out_of_range(text_table, cases, roads, terms),
    ]
    receivers = _receivers(cases)
    spoilt = {case.receiver for case in cases if case.receiver and not case.inputs}
    for members in receivers:
        if cases[members[0]].receiver not in spoilt:
            total = _judge(text_table, [cases[at] for at in members], terms.lr[members], findings)
            for at in members:
                results[at] |= total
    findings += _mixed_periods(text_table, cases)
    return RoadLevels(text_table, cases, results, receivers, sorted(dict.fromkeys(findings), key=lambda f: f.line or 0))


def _cells(values: Floats) -> list[Cell]:
    return [value if math.isfinite(value) else None for value in values.tolist()]


def _receivers(cases: list[Case]) -> list[list[int]]:
    members: dict[tuple[str | int, str | None], list[int]] = {}
    for at, case in enumerate(cases):
        members.setdefault((case.receiver or case.row, case.period), []).append(at)
    return list(members.values())


def _judge(text_table: TextTable, cases: list[Case], levels: Floats, findings: list[Finding]) -> dict[str, Cell]:
    first, total = cases[0], energetic_sum(levels)
    result: dict[str, Cell] = {"lr_receiver": _cells(total.reshape(1))[0]}
    zones = {(case.sensitivity, case.business) for case in cases if case.sensitivity}
    place = text_table.place(first.row, "sensitivity", first.receiver)
    if len(zones) > 1:
        findings.append(VALUE.at(place, problem=Text("The rows of this receiver differ in sensitivity or business.")))
    elif zones and first.period is None:
        findings.append(RECEIVER.at(place, problem=Text("A verdict needs the period: day or night.")))
    elif zones:
        sensitivity, business = zones.pop()
        index = swiss.SENSITIVITY_LEVELS.index(sensitivity)
        limits = swiss.limit_values(index, night=first.period == "night", business=business)
        result |= dict(zip(LIMITS, limits.tolist(), strict=True))
        result["verdict"] = VERDICTS[int(swiss.exposure_band(np.round(total, 2), limits))]
    return result


def _mixed_periods(text_table: TextTable, cases: list[Case]) -> Iterator[Finding]:
    timed = {case.receiver for case in cases if case.period}
    problem = Text("Other rows of this receiver have a period, so this one was not added to them: give its period.")
    for case in cases:
        if case.receiver and case.receiver in timed and case.inputs and case.period is None:
            yield VALUE.at(text_table.place(case.row, "period", case.receiver), problem=problem)
    roads = Counter((case.receiver, case.period) for case in cases)
    for receiver, row in {case.receiver: case.row for case in reversed(cases) if case.receiver}.items():
        day, night = roads[receiver, "day"], roads[receiver, "night"]
        if day and night and day != night:
            problem = Text("This receiver has {day} road(s) by day and {night} by night.", day=day, night=night)
            yield RECEIVER.at(text_table.place(row, "period", receiver), problem=problem)


def _misspelt(text_table: TextTable) -> Iterator[Finding]:
    """A header near that of a column which the table lacks."""
    used, results = {text_table.find(name) for name in COLUMNS}, set(map(key, RESULTS))
    absent = {key(name): name for name in COLUMNS if text_table.find(name) is None}
    for at, title in enumerate(text_table.header):
        typed = key(title)[:100]
        if at in used or typed in results:
            continue
        close = get_close_matches(typed, absent, 1, 0.8) or [k for k, n in absent.items() if n.startswith(typed + "_")]
        if close and typed not in ("road", "street", "building", "tram"):
            problem = Text("{title} was not used. Did you mean {name}?", title=quote(title), name=absent[close[0]])
            yield COLUMN.at(Place(text_table.path, attribute=title), problem=problem)


def _gradients_as_shares(text_table: TextTable, roads: road.Roads) -> Iterator[Finding]:
    """A workbook holds 0.04 in a cell that shows 4 %."""
    steepest = np.abs(np.nan_to_num(roads.gradient_pct)).max(initial=0)
    if text_table.typed and 0 < steepest < _SHARE_AS_GRADIENT:
        problem = Text(
            "No gradient is above {most} %. If the cells are formatted as per cent, enter plain numbers: 4 for 4 %.",
            most=f"{steepest:g}",
        )
        yield RANGE.at(Place(text_table.path, attribute="gradient_pct"), problem=problem)


def _out_of_range(text_table: TextTable, cases: list[Case], roads: road.Roads, terms: road.Terms) -> Iterator[Finding]:
    everywhere = np.ones(len(cases), bool)
    limits: list[tuple[str, Floats, Bools, tuple[float, float], bool]] = [
        ("v1_kmh", roads.v1_kmh, np.isfinite(terms.le1), road.LIGHT_SPEEDS_KMH, True),
        ("v2_kmh", roads.v2_kmh, np.isfinite(terms.le2), road.HEAVY_SPEEDS_KMH, True),
        ("weighted_gradient", terms.weighted_gradient, everywhere, (0, road.STEEPEST_PCT), True),
        ("distance_m", roads.distance_m, everywhere, (0, road.FARTHEST_M), False),
        ("angle_deg", roads.angle_deg, everywhere, (0, 180), False),
        ("e_tram", roads.e_tram, roads.n_tram > 0, road.TRAM_EMISSIONS, False),
    ]
    for name, values, matters, (least, most), clamped in limits:
        for at in np.flatnonzero(matters & ((values < least) | (values > most))).tolist():
            problem = Text(
                "{name} is {value}, outside the model's range of {least} to {most}; {used} was used.",
                name=name,
                value=f"{values[at]:.4g}",
                least=least,
                most=most,
                used=f"{np.clip(values[at], least, most) if clamped else values[at]:.4g}",
            )
            yield RANGE.at(text_table.place(cases[at].row, name, cases[at].receiver), problem=problem)
