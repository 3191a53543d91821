"""Railway traffic tables: N_FERROVIAIRE_TRAFIC, or the same with English column names."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from lbkconv.acoustics.cnossos import FASTEST_KMH
from lbkconv.findings import ERROR, WARNING, Finding, Rule, by_object
from lbkconv.formats.tabular.reading import read_text_table
from lbkconv.formats.tabular.text_table import TextTable
from lbkconv.interlis.dataset.arrays import Bools, Floats
from lbkconv.interlis.dataset.text_column import TextColumn
from lbkconv.text import Plural, Text, quote

# Each column has several accepted names: the French one, then English ones.
SECTION = ("IDTRONCON", "IDSECTION", "section")
TRAIN = ("ENGMOTEUR", "TRAINTYPE", "train")
HAULED = ("NBVOIWAG",)
_ID = ("IDTRAFIC", "IDTRAFFIC")
_SPEED = ("VMAX", "TRAINSPD", "speed_kmh")
_COUNTS = (("TDIURNE", "TDAY", "day"), ("TSOIR", "TEVENING", "evening"), ("TNUIT", "TNIGHT", "night"))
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
    explanation="The value is missing, or is a code for which SNCF gives no spectrum. The levels rest on the default.",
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


def read_traffic(path: Path) -> TrafficTable:
    """Read and check a traffic table. Raises LbkconvError if a needed column is missing."""
    known = [name for names in (SECTION, TRAIN, HAULED, _ID, _SPEED, *_COUNTS) for name in names]
    table = read_text_table(path, known, Text("a table of railway traffic"))
    findings: list[Finding] = []
    for names in (SECTION, TRAIN, *_COUNTS):
        table.require(*names)
    usable = filled_rows(table, SECTION, findings) & filled_rows(table, TRAIN, findings)
    speed, wrong = checked_numbers(table, _SPEED, FASTEST_KMH, findings)
    usable &= ~wrong
    counts = []
    for names in _COUNTS:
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
    findings += duplicates(table, _ID)
    speed[speed == 0] = np.nan  # a GIS writes 0 for "not given"
    return TrafficTable(
        text_table=table,
        section=table.text(*SECTION),
        train=table.text(*TRAIN),
        speed_kmh=speed,
        counts=np.stack(counts, axis=1),
        usable=usable,
        findings=findings,
    )


def filled_rows(table: TextTable, names: tuple[str, ...], findings: list[Finding]) -> Bools:
    """The rows that have a value; the others are reported."""
    defined = table.text(*names).defined
    name = table.name(*names)
    places = (table.place(row, name) for row in np.flatnonzero(~defined))
    findings += VALUE.at_each(places, name=name, value=Text("empty"), allowed=Text("filled in"))
    return defined


def checked_numbers(
    table: TextTable, names: tuple[str, ...], most: float, findings: list[Finding], least: float = 1
) -> tuple[Floats, Bools]:
    """A column's numbers, and the rows that were reported for being neither 0 nor from `least` to `most`.

    Empty and reported cells are NaN.
    """
    column = table.numeric(*names)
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
