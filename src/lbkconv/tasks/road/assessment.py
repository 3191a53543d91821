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
from lbkconv.tasks.road.columns import COLUMNS
from lbkconv.tasks.road.rules import COLUMN, RANGE, RECEIVER, VALUE
from lbkconv.tasks.road.table import Case, InputUse, read_road_table
from lbkconv.text import Plural, Text, quote

Cell = str | float | None
LIMITS = ("planning_value", "impact_threshold", "alarm_value")
VERDICTS = ("below_planning_value", *LIMITS)
"""The highest limit value that the level reaches."""
_SHARE_AS_GRADIENT = 0.3
_USUAL_LABELS = ("road", "street", "building", "tram")
"""Headers of the user's own columns, though some of ours start with them."""
_USED = ("tjm_used", "n1_used", "n2_used", "e_tram_used")
RESULTS = (*_USED, *road.Terms._fields, "lr_receiver", *LIMITS, "verdict")


@dataclass(frozen=True, eq=False)
class RoadLevels:
    """A road table with its results."""

    text_table: TextTable
    cases: list[Case]
    results: list[dict[str, Cell]]
    """Per case, the `RESULTS`; None where there is no such term."""
    receivers: list[list[int]]
    """The cases that add up to each receiver's level in one period."""
    findings: list[Finding]
    remarks: list[Text]
    """The defaults that were taken, and the columns that were not used."""


def road_levels(path: Path) -> RoadLevels:
    """Read a road table, compute each case, and add up and judge the levels at each receiver."""
    table, cases, findings, usage = read_road_table(path)
    roads = road.Roads(**{name: _input_column(cases, name) for name in road.Roads._fields})
    terms = road.assess(roads)
    results = _results(roads, terms, tjm=_input_column(cases, "tjm"))
    findings += _misspelt(table)
    findings += _gradients_as_shares(table, roads)
    findings += _out_of_range(table, cases, roads, terms)

    receivers = _receivers(cases)
    # A sum that lacks a faulty row would be too low, so such a receiver gets none.
    spoilt = {case.receiver for case in cases if case.receiver and not case.inputs}
    for members in receivers:
        if cases[members[0]].receiver in spoilt:
            continue
        total = _judge(table, [cases[at] for at in members], terms.lr[members], findings)
        for at in members:
            results[at] |= total
    findings += _mixed_periods(table, cases)

    # A row that gives two cases would have its findings twice.
    distinct = sorted(dict.fromkeys(findings), key=lambda finding: finding.line or 0)
    return RoadLevels(table, cases, results, receivers, distinct, list(_remarks(table, usage)))


def _remarks(table: TextTable, usage: InputUse) -> Iterator[Text]:
    """Name every default that was taken, and every column that played no part."""
    by_count: dict[int, list[str]] = {}
    for (name, value), count in usage.defaults.items():
        by_count.setdefault(count, []).append(f"{name} = {value}")
    for count, defaults in sorted(by_count.items(), reverse=True):
        yield Plural(
            "Defaults taken in {count} row: {defaults}.",
            "Defaults taken in {count} rows: {defaults}.",
            count=count,
            defaults=", ".join(defaults),
        )
    for name, count in usage.idle.items():
        yield Plural(
            "{name} was not used in {count} row, whose other values leave no need for it.",
            "{name} was not used in {count} rows, whose other values leave no need for it.",
            count=count,
            name=name,
        )
    used = {table.find(name) for name in COLUMNS}
    others = [quote(title) for at, title in enumerate(table.header) if title and at not in used]
    if others:
        yield Plural(
            "{count} column of {path} was not used: {names}.",
            "{count} columns of {path} were not used: {names}.",
            count=len(others),
            path=table.path,
            names=", ".join(others),
        )


def _input_column(cases: list[Case], name: str) -> Floats:
    return np.array([case.inputs.get(name, np.nan) for case in cases])


def _results(roads: road.Roads, terms: road.Terms, tjm: Floats) -> list[dict[str, Cell]]:
    """The `RESULTS` of each case, still without its receiver's. A category without traffic shows no terms."""
    light = roads.n1_up + roads.n1_down
    heavy = roads.n2_up + roads.n2_down
    columns = terms._asdict()
    columns["tjm_used"] = tjm
    columns["n1_used"] = light
    columns["n2_used"] = heavy
    columns["e_tram_used"] = np.where(roads.n_tram > 0, roads.e_tram, np.nan)
    columns["e1"] = np.where(light > 0, terms.e1, np.nan)
    columns["e2"] = np.where(heavy > 0, terms.e2, np.nan)
    columns["k1"] = np.where(light + heavy > 0, terms.k1, np.nan)

    results: list[dict[str, Cell]] = [dict.fromkeys(RESULTS) for _ in tjm]
    for name, column in columns.items():
        for result, value in zip(results, column.tolist(), strict=True):
            result[name] = _finite(value)
    return results


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None


def _receivers(cases: list[Case]) -> list[list[int]]:
    """The indices of the cases, grouped by receiver and period. A row without a receiver stands alone."""
    members: dict[tuple[str | int, str | None], list[int]] = {}
    for at, case in enumerate(cases):
        members.setdefault((case.receiver or case.row, case.period), []).append(at)
    return list(members.values())


def _judge(table: TextTable, cases: list[Case], levels: Floats, findings: list[Finding]) -> dict[str, Cell]:
    """The results that the cases of one receiver and period share: their sum, its limit values and the verdict."""
    first = cases[0]
    total = energetic_sum(levels)
    result: dict[str, Cell] = {"lr_receiver": _finite(float(total))}
    zones = {(case.sensitivity, case.business) for case in cases if case.sensitivity}
    place = table.place(first.row, "sensitivity", first.receiver)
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


def _mixed_periods(table: TextTable, cases: list[Case]) -> Iterator[Finding]:
    """Report receivers that have rows with and without a period, or not as many by day as by night."""
    timed = {case.receiver for case in cases if case.period}
    problem = Text("Other rows of this receiver have a period, so this one was not added to them: give its period.")
    for case in cases:
        if case.receiver and case.receiver in timed and case.inputs and case.period is None:
            yield VALUE.at(table.place(case.row, "period", case.receiver), problem=problem)
    roads = Counter((case.receiver, case.period) for case in cases)
    first_rows = {case.receiver: case.row for case in reversed(cases) if case.receiver}
    for receiver, row in first_rows.items():
        day = roads[receiver, "day"]
        night = roads[receiver, "night"]
        if day and night and day != night:
            problem = Plural(
                "This receiver has {count} road by day and {night} by night.",
                "This receiver has {count} roads by day and {night} by night.",
                count=day,
                night=night,
            )
            yield RECEIVER.at(table.place(row, "period", receiver), problem=problem)


def _misspelt(table: TextTable) -> Iterator[Finding]:
    """Warn of each unused header that resembles a column which the table lacks."""
    used = {table.find(name) for name in COLUMNS}
    results = {key(name) for name in RESULTS}
    absent = {key(name): name for name in COLUMNS if table.find(name) is None}
    for at, title in enumerate(table.header):
        typed = key(title)[:100]
        if at in used or typed in results:
            continue
        if typed in _USUAL_LABELS:
            continue
        close = get_close_matches(typed, absent, n=1, cutoff=0.8)
        if not close:
            # Its unit may have been left off, as in "gradient".
            close = [known for known, name in absent.items() if name.startswith(typed + "_")]
        if close:
            problem = Text("{title} was not used. Did you mean {name}?", title=quote(title), name=absent[close[0]])
            yield COLUMN.at(Place(table.path, attribute=title), problem=problem)


def _gradients_as_shares(table: TextTable, roads: road.Roads) -> Iterator[Finding]:
    """Warn if all gradients are tiny, because a workbook holds 0.04 in a cell that shows 4 %."""
    steepest = np.abs(np.nan_to_num(roads.gradient_pct)).max(initial=0)
    if table.typed and 0 < steepest < _SHARE_AS_GRADIENT:
        problem = Text(
            "No gradient is above {most} %. If the cells are formatted as per cent, enter plain numbers: 4 for 4 %.",
            most=f"{steepest:g}",
        )
        yield RANGE.at(Place(table.path, attribute="gradient_pct"), problem=problem)


def _out_of_range(table: TextTable, cases: list[Case], roads: road.Roads, terms: road.Terms) -> Iterator[Finding]:
    """Warn of each value outside the range for which the model was made."""
    everywhere = np.ones(len(cases), bool)
    # The name, its values, the cases in which they matter, their range, and whether the model clamps them to it.
    limits: list[tuple[str, Floats, Bools, tuple[float, float], bool]] = [
        ("v1_kmh", roads.v1_kmh, np.isfinite(terms.le1), road.LIGHT_SPEEDS_KMH, True),
        ("v2_kmh", roads.v2_kmh, np.isfinite(terms.le2), road.HEAVY_SPEEDS_KMH, True),
        ("weighted_gradient", terms.weighted_gradient, everywhere, (0, road.STEEPEST_PCT), True),
        ("distance_m", roads.distance_m, everywhere, (0, road.FARTHEST_M), False),
        ("angle_deg", roads.angle_deg, everywhere, (0, 180), False),
        ("e_tram", roads.e_tram, roads.n_tram > 0, road.TRAM_EMISSIONS, False),
    ]
    for name, values, matters, (least, most), clamped in limits:
        outside = (values < least) | (values > most)
        for at in np.flatnonzero(matters & outside).tolist():
            used = np.clip(values[at], least, most) if clamped else values[at]
            problem = Text(
                "{name} is {value}, outside the model's range of {least} to {most}; {used} was used.",
                name=name,
                value=f"{values[at]:.4g}",
                least=least,
                most=most,
                used=f"{used:.4g}",
            )
            yield RANGE.at(table.place(cases[at].row, name, cases[at].receiver), problem=problem)
