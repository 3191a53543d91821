"""Rolling-stock sheets: what their model cannot say."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from lbkconv.findings import ERROR, WARNING, Finding, Place, Rule, by_object
from lbkconv.interlis.checks.context import Context
from lbkconv.interlis.checks.values import faulty
from lbkconv.interlis.dataset.arrays import Floats
from lbkconv.interlis.dataset.table import Table
from lbkconv.standards.stock import SHEET
from lbkconv.standards.stock.spectra import titles_of
from lbkconv.text import Text, did_you_mean, quote

REFERENCE = Rule(
    "stock.reference",
    ERROR,
    title="A sheet cites a spectrum that does not exist",
    message="{name} is {value}, but table {table} has only: {titles}. {hint}",
    explanation="Wheel roughness, contact filter, wheel transfer and traction are columns of tables G-1, G-2, G-3 "
    "and G-5. Without them no emission can be computed.",
    fix="Write the title of one of the table's columns.",
    identity=by_object("name", "table", "titles", "value"),
)
LAYOUT = Rule(
    "stock.layout",
    WARNING,
    title="A sheet's length, cars and source positions disagree",
    message="{name} is {value}, but {cars} car in {length} m gives {expected}.",
    plural="{name} is {value}, but {cars} cars in {length} m give {expected}.",
    explanation="The sources sit in the middle of equal cars, so the spacing is the length over the number of cars "
    "(0 for a single car) and the first source lies at half of that. The number of cars decides the emission.",
    fix="Check the number of cars first, then the length and the positions.",
    identity=by_object("cars", "expected", "length", "name", "value"),
)
_TOLERANCE_M = 0.05
"""Per car: enough for figures rounded to a decimetre."""


def check(context: Context) -> Iterator[Finding]:
    table = context.dataset.tables.get(SHEET)
    if table is not None:
        context.did(Text("rolling-stock sheets: references to the spectra, and lengths"))
        yield from _references(context, table)
        yield from _layout(context, table)


def _place(context: Context, table: Table, row: int, name: str) -> Place:
    source = context.dataset.baskets[table.parent[row]].source
    return Place(source.path, int(table.line[row]) or None, table.tid[row], SHEET, name)


def _references(context: Context, table: Table) -> Iterator[Finding]:
    for name, attribute in table.cls.attributes.items():
        if "table" not in attribute.meta:
            continue
        column = table.text(name)
        titles = titles_of(name)
        known = column.spread([value in titles for value in column.values], True, bool)
        unknown = ~known & ~faulty(column, attribute.type)
        for row in np.flatnonzero(unknown).tolist():
            value = column[row] or ""
            yield REFERENCE.at(
                _place(context, table, row, name),
                name=name,
                value=quote(value),
                table=attribute.meta["table"],
                titles="; ".join(titles),
                hint=did_you_mean(value, titles),
            )


def _sound_numbers(table: Table, name: str) -> Floats:
    """A column's numbers, with NaN for those that the type check reports."""
    column = table.text(name)
    return np.where(faulty(column, table.cls.attributes[name].type), np.nan, column.numbers())


def _layout(context: Context, table: Table) -> Iterator[Finding]:
    """Warn of sheets whose sources do not sit in the middle of equal cars."""
    cars = _sound_numbers(table, "cars")
    length = _sound_numbers(table, "length_m")
    spacing = _sound_numbers(table, "spacing_m")
    first_source = _sound_numbers(table, "first_source_m")
    car_length = length / cars
    tolerance = _TOLERANCE_M + 1e-9
    needs_no_spacing = (cars == 1) & (spacing == 0)
    spacing_off = (np.abs(spacing - car_length) > tolerance) & ~needs_no_spacing
    first_off = np.abs(first_source - car_length / 2) > tolerance
    for row in np.flatnonzero(spacing_off | first_off).tolist():
        if spacing_off[row]:
            name = "spacing_m"
            expected = car_length[row] if cars[row] > 1 else 0
        else:
            name = "first_source_m"
            expected = car_length[row] / 2
        yield LAYOUT.at(
            _place(context, table, row, name),
            name=name,
            value=table.text(name)[row],
            cars=f"{cars[row]:g}",
            count=round(cars[row]),
            length=f"{length[row]:g}",
            expected=f"{expected:g}",
        )
