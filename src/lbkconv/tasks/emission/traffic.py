"""Railway traffic tables: N_FERROVIAIRE_TRAFIC, or the same with English column names."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np

from lbkconv.acoustics.cnossos import FASTEST_KMH
from lbkconv.errors import LbkconvError
from lbkconv.findings import ERROR, WARNING, Finding, Place, Rule, by_object
from lbkconv.formats.tabular.reading import read_text_table
from lbkconv.formats.tabular.text_table import TextTable
from lbkconv.interlis.dataset.arrays import Bools, Floats
from lbkconv.interlis.dataset.text_column import TextColumn
from lbkconv.tasks.emission.codes import is_not_given, says_none
from lbkconv.tasks.emission.columns import COUNTS, OF_TRAFFIC, SECTION, TRAFFIC_ID, TRAIN, TRAIN_SPEED, all_names
from lbkconv.tasks.emission.unused import Unused, unused_columns
from lbkconv.text import Plural, Text, quote

CountUnit = Literal["hour", "period"]
_MOST_TRAINS = 10_000

VALUE = Rule(
    "traffic.value",
    ERROR,
    title="A value of the traffic or the network cannot be used",
    message="{name} is {value}, but should be {allowed}.",
    explanation="A traffic row with such a value is left out, and a section's speed or radius is disregarded. "
    "The section is marked as incomplete.",
    fix="Correct the value.",
    identity=by_object("allowed", "name", "value"),
)
ASSUMED = Rule(
    "traffic.assumed",
    WARNING,
    title="A default stands in for a value",
    message="{what}",
    explanation="The value is missing, or is a code for which SNCF gives no spectrum. The levels rest on the default. "
    "A section with a value that was disregarded is marked as incomplete.",
    fix="Give the value, or accept the default.",
    identity=by_object("what"),
)
DUPLICATE = Rule(
    "traffic.duplicate",
    WARNING,
    title="An identifier occurs more than once",
    message="{name} {value} occurs {count} times; every row was used.",
    explanation="Traffic rows with one identifier are all counted, and sections with one identifier each get the "
    "whole traffic. If the rows are copies, levels are too high.",
    fix="Remove the copies, or give each row its own identifier.",
    identity=by_object("count", "name", "value"),
)
UNIT = Rule(
    "traffic.unit",
    WARNING,
    title="Train counts may be per hour or per period",
    message="{names} may be per hour, but were taken per period. State the unit: --per-hour or --per-period.",
    explanation="NoiseModelling's manual defines TDAY, TEVENING and TNIGHT as hourly means, but real tables have whole "
    "periods in them. Hourly counts that are taken per period give levels that are 6 to 11 dB too low.",
    fix="Pass --per-hour or --per-period.",
    identity=by_object("names"),
)


@dataclass(frozen=True, eq=False)
class TrafficTable:
    """The rows of a traffic table, as columns."""

    text_table: TextTable
    section: TextColumn
    train: TextColumn
    speed_kmh: Floats
    """NaN where none is given."""
    counts: Floats
    """By row and period, as written."""
    usable: Bools
    """The rows without an error."""
    findings: list[Finding]
    unused: Unused


def count_unit(*, per_hour: bool, per_period: bool) -> CountUnit | None:
    """Return the unit that the user has stated. Raises LbkconvError for both."""
    if per_hour and per_period:
        raise LbkconvError(Text("Counts are either per hour or per period: give one of --per-hour and --per-period."))
    if per_hour:
        return "hour"
    return "period" if per_period else None


def doubtful_unit(table: TextTable) -> Iterator[Finding]:
    """Warn if the counts stand under NoiseModelling's headers, which are used for both units."""
    names = []
    for french, ambiguous, _ in COUNTS:
        if table.find(french) is None and table.find(ambiguous) is not None:
            names.append(table.name(ambiguous))
    if names:
        yield UNIT.at(Place(table.path), names=", ".join(names))


def read_traffic(path: Path) -> TrafficTable:
    """Read and check a traffic table. Raises LbkconvError if a needed column is missing."""
    return traffic_in(read_text_table(path, all_names(OF_TRAFFIC), Text("a table of railway traffic")))


def traffic_in(table: TextTable) -> TrafficTable:
    """Check a table of traffic. Raises LbkconvError if a needed column is missing."""
    findings: list[Finding] = []
    for names in (SECTION, TRAIN, *COUNTS):
        table.require(*names)
    usable = filled_rows(table, SECTION, findings) & filled_rows(table, TRAIN, findings)
    speed, wrong = checked_numbers(table, TRAIN_SPEED, FASTEST_KMH, findings)
    usable &= ~wrong
    counts = []
    for names in COUNTS:
        count, wrong = checked_numbers(table, names, _MOST_TRAINS, findings, least=0)
        empty = np.flatnonzero(np.isnan(count) & ~wrong)
        if len(empty):
            what = Plural(
                "{name} is empty in {count} row: no trains.",
                "{name} is empty in {count} rows: no trains.",
                name=table.name(*names),
                count=len(empty),
            )
            findings.append(ASSUMED.at(table.place(empty[0], table.name(*names)), what=what))
        usable &= ~wrong
        counts.append(np.nan_to_num(count))
    findings += duplicates(table, TRAFFIC_ID)
    unused = unused_columns(table, {table.find(*names) for names in OF_TRAFFIC}, decisive=(TRAIN_SPEED,))
    findings += unused.findings
    speed[speed == 0] = np.nan  # a GIS writes 0 for "not given"
    return TrafficTable(
        text_table=table,
        section=table.text(*SECTION),
        train=table.text(*TRAIN),
        speed_kmh=speed,
        counts=np.stack(counts, axis=1),
        usable=usable,
        findings=findings,
        unused=unused,
    )


def filled_rows(table: TextTable, names: tuple[str, ...], findings: list[Finding]) -> Bools:
    """The rows that have a value; the others are reported."""
    defined = table.text(*names).defined
    name = table.name(*names)
    places = (table.place(row, name) for row in np.flatnonzero(~defined))
    findings += VALUE.at_each(places, name=name, value=Text("empty"), allowed=Text("filled in"))
    return defined


def checked_numbers(
    table: TextTable,
    names: tuple[str, ...],
    most: float,
    findings: list[Finding],
    least: float = 1,
    *,
    may_be_none: bool = False,
) -> tuple[Floats, Bools]:
    """A column's numbers, and the rows that were reported for being neither 0 nor from `least` to `most`.

    Empty and reported cells are NaN. With `may_be_none`, a word such as "aucun" or NULL counts as empty.
    """
    column = table.numeric(*names)
    if may_be_none:
        column = column.rewrite(lambda cell: None if says_none(cell) or is_not_given(cell) else cell)
    name = table.name(*names)
    values = column.numbers()
    in_range = (values >= least) & (values <= most)
    wrong = column.defined & (values != 0) & ~in_range
    allowed = Text("a number from {least} to {most}", least=least, most=most)
    for row in np.flatnonzero(wrong):
        findings.append(VALUE.at(table.place(row, name), name=name, value=quote(column[row] or ""), allowed=allowed))
    return np.where(wrong, np.nan, values), wrong


def value_groups(column: TextColumn, rows: Bools) -> Iterator[tuple[str, int, int]]:
    """Each value among the rows, with its first row and its number of rows."""
    chosen = np.flatnonzero(rows & column.defined)
    codes, firsts, counts = np.unique(column.codes[chosen], return_index=True, return_counts=True)
    values = [column.values[code] for code in codes]
    return zip(values, chosen[firsts].tolist(), counts.tolist(), strict=True)


def duplicates(table: TextTable, names: tuple[str, ...]) -> Iterator[Finding]:
    """Warn once of each identifier that several rows have."""
    column = table.text(*names)
    name = table.name(*names)
    uses = np.bincount(column.codes[column.defined], minlength=len(column.values))
    repeated = column.spread(uses > 1, False, bool)
    for value, row, count in value_groups(column, repeated):
        yield DUPLICATE.at(table.place(row, name), name=name, value=quote(value), count=count)
