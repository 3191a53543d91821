"""Traffic rows against the rolling stock and against the sections. Both `emission` and `validate` ask this."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from lbkconv.errors import LbkconvError
from lbkconv.findings import ERROR, WARNING, Finding, Rule, by_object
from lbkconv.formats.tabular.text_table import TextTable
from lbkconv.interlis.dataset.arrays import Bools, Floats, Ints
from lbkconv.interlis.dataset.text_column import TextColumn
from lbkconv.standards.stock.fleet import Stock, Train
from lbkconv.tasks.emission.columns import HAULED, SECTION, TRAIN
from lbkconv.tasks.emission.traffic import ASSUMED, TrafficTable, value_groups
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


def section_codes(names: TextColumn, known: list[str]) -> Ints:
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


def resolve_trains(
    traffic: TrafficTable, stock: Stock, findings: list[Finding], remarks: list[Text]
) -> dict[int, Train]:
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


def sheet_speeds(traffic: TrafficTable, trains: dict[int, Train]) -> Floats:
    """For each traffic row, the top speed of its train's sheets; NaN if the train is unknown."""
    by_code = [trains[code].max_speed_kmh if code in trains else np.nan for code in range(len(traffic.train.values))]
    return traffic.train.spread(by_code, np.nan, np.float64)


def without_their_coaches(traffic: TrafficTable, trains: dict[int, Train]) -> Bools:
    """The rows that count coaches, but whose code names only a locomotive."""
    alone = [code for code, train in trains.items() if train.cars == 1]
    return np.isin(traffic.train.codes, alone) & (traffic.text_table.numeric(*HAULED).numbers() > 1)


def hauled_coaches(traffic: TrafficTable, hauling: Bools) -> Iterator[Finding]:
    """Warn of the rows that `without_their_coaches` gives."""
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


def orphans(table: TextTable, unknown: Bools) -> Iterator[Finding]:
    """Warn of the rows whose section is not in the network."""
    column = table.name(*SECTION)
    for name, row, count in value_groups(table.text(*SECTION), unknown):
        yield ORPHAN.at(table.place(row, column), section=quote(name), count=count)


def idle_sections(sections: TextTable, idle: Bools) -> Iterator[Finding]:
    """Warn of the sections without traffic."""
    for name, row, _ in value_groups(sections.text(*SECTION), idle):
        yield IDLE.at(sections.place(row, tid=name), section=quote(name))
