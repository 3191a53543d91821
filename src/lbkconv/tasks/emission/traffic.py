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
from lbkconv.text import Text, quote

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
class Traffic:
    text_table: TextTable
    section: TextColumn
    train: TextColumn
    speed_kmh: Floats
    """NaN where none is given."""
    counts: Floats
    """By row and period, as written."""
    usable: Bools
    findings: list[Finding]


def read_traffic(path: Path) -> Traffic:
    known = [name for names in (SECTION, TRAIN, HAULED, _ID, _SPEED, *_COUNTS) for name in names]
    text_table = read_text_table(path, known, Text("a table of railway traffic"))
    findings: list[Finding] = []
    for names in (SECTION, TRAIN, *_COUNTS):
        text_table.require(*names)
    usable = named(text_table, SECTION, findings) & named(text_table, TRAIN, findings)
    speed, wrong = numbers(text_table, _SPEED, FASTEST_KMH, findings)
    usable &= ~wrong
    counts = []
    for names in _COUNTS:
        count, wrong = numbers(text_table, names, _MOST_TRAINS, findings, least=0)
        if len(empty := np.flatnonzero(np.isnan(count) & ~wrong)):
            what = Text("{name} is empty in {count} row(s): no trains.", name=text_table.name(*names), count=len(empty))
            findings.append(ASSUMED.at(text_table.place(empty[0], text_table.name(*names)), what=what))
        usable &= ~wrong
        counts.append(np.nan_to_num(count))
    findings += duplicates(text_table, _ID)
    speed[speed == 0] = np.nan
    return Traffic(
        text_table,
        text_table.text(*SECTION),
        text_table.text(*TRAIN),
        speed,
        np.stack(counts, axis=1),
        usable,
        findings,
    )


def named(text_table: TextTable, names: tuple[str, ...], findings: list[Finding]) -> Bools:
    """The rows that have a value; the others are reported."""
    defined, name = text_table.text(*names).defined, text_table.name(*names)
    places = (text_table.place(row, name) for row in np.flatnonzero(~defined))
    findings += VALUE.at_each(places, name=name, value=Text("empty"), allowed=Text("filled in"))
    return defined


def numbers(
    text_table: TextTable, names: tuple[str, ...], most: float, findings: list[Finding], least: float = 1
) -> tuple[Floats, Bools]:
    """Zeros and the values from `least` to `most`, NaN for all others, and the rows that were reported."""
    column, name = text_table.numeric(*names), text_table.name(*names)
    values = column.numbers()
    wrong = column.defined & (values != 0) & ~((values >= least) & (values <= most))
    allowed = Text("a number from {least} to {most}", least=least, most=most)
    for row in np.flatnonzero(wrong):
        findings.append(
            VALUE.at(text_table.place(row, name), name=name, value=quote(column[row] or ""), allowed=allowed)
        )
    return np.where(wrong, np.nan, values), wrong


def groups(column: TextColumn, rows: Bools) -> Iterator[tuple[str, int, int]]:
    """Each value among the rows, with its first row and its number of rows."""
    at = np.flatnonzero(rows & column.defined)
    codes, firsts, counts = np.unique(column.codes[at], return_index=True, return_counts=True)
    return zip((column.values[code] for code in codes), at[firsts].tolist(), counts.tolist(), strict=True)


def duplicates(text_table: TextTable, names: tuple[str, ...]) -> Iterator[Finding]:
    column, name = text_table.text(*names), text_table.name(*names)
    repeated = column.spread(np.bincount(column.codes[column.defined], minlength=len(column.values)) > 1, False, bool)
    for value, row, count in groups(column, repeated):
        yield DUPLICATE.at(text_table.place(row, name), name=name, value=quote(value), count=count)
