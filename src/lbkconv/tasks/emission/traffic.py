"""Railway traffic tables: N_FERROVIAIRE_TRAFIC, or the same with English column names."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from lbkconv.acoustics.cnossos import FASTEST_KMH
from lbkconv.findings import ERROR, WARNING, Finding, Rule, by_object
from lbkconv.formats.tabular.reading import read_grid
from lbkconv.formats.tabular.text_table import Grid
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
    grid: Grid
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
    grid = read_grid(path, known, Text("a table of railway traffic"))
    findings: list[Finding] = []
    for names in (SECTION, TRAIN, *_COUNTS):
        grid.require(*names)
    usable = named(grid, SECTION, findings) & named(grid, TRAIN, findings)
    speed, wrong = numbers(grid, _SPEED, FASTEST_KMH, findings)
    usable &= ~wrong
    counts = []
    for names in _COUNTS:
        count, wrong = numbers(grid, names, _MOST_TRAINS, findings, least=0)
        if len(empty := np.flatnonzero(np.isnan(count) & ~wrong)):
            what = Text("{name} is empty in {count} row(s): no trains.", name=grid.name(*names), count=len(empty))
            findings.append(ASSUMED.at(grid.place(empty[0], grid.name(*names)), what=what))
        usable &= ~wrong
        counts.append(np.nan_to_num(count))
    findings += duplicates(grid, _ID)
    speed[speed == 0] = np.nan
    return Traffic(grid, grid.text(*SECTION), grid.text(*TRAIN), speed, np.stack(counts, axis=1), usable, findings)


def named(grid: Grid, names: tuple[str, ...], findings: list[Finding]) -> Bools:
    """The rows that have a value; the others are reported."""
    defined, name = grid.text(*names).defined, grid.name(*names)
    places = (grid.place(row, name) for row in np.flatnonzero(~defined))
    findings += VALUE.at_each(places, name=name, value=Text("empty"), allowed=Text("filled in"))
    return defined


def numbers(
    grid: Grid, names: tuple[str, ...], most: float, findings: list[Finding], least: float = 1
) -> tuple[Floats, Bools]:
    """Zeros and the values from `least` to `most`, NaN for all others, and the rows that were reported."""
    column, name = grid.numeric(*names), grid.name(*names)
    values = column.numbers()
    wrong = column.defined & (values != 0) & ~((values >= least) & (values <= most))
    allowed = Text("a number from {least} to {most}", least=least, most=most)
    for row in np.flatnonzero(wrong):
        findings.append(VALUE.at(grid.place(row, name), name=name, value=quote(column[row] or ""), allowed=allowed))
    return np.where(wrong, np.nan, values), wrong


def groups(column: TextColumn, rows: Bools) -> Iterator[tuple[str, int, int]]:
    """Each value among the rows, with its first row and its number of rows."""
    at = np.flatnonzero(rows & column.defined)
    codes, firsts, counts = np.unique(column.codes[at], return_index=True, return_counts=True)
    return zip((column.values[code] for code in codes), at[firsts].tolist(), counts.tolist(), strict=True)


def duplicates(grid: Grid, names: tuple[str, ...]) -> Iterator[Finding]:
    column, name = grid.text(*names), grid.name(*names)
    repeated = column.spread(np.bincount(column.codes[column.defined], minlength=len(column.values)) > 1, False, bool)
    for value, row, count in groups(column, repeated):
        yield DUPLICATE.at(grid.place(row, name), name=name, value=quote(value), count=count)
