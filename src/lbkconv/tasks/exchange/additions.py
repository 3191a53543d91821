"""Rows that no companion knows: each becomes a new object."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping

import numpy as np

from lbkconv.acoustics import swiss
from lbkconv.findings import Place
from lbkconv.interlis.dataset.editor import Cells
from lbkconv.interlis.model.numbers import format_number
from lbkconv.standards.covadis import definitions
from lbkconv.tasks.exchange.edits import unreadable
from lbkconv.tasks.exchange.mapping import ARCS, COUNTERPARTS, STAKES
from lbkconv.tasks.exchange.reshaping import as_new
from lbkconv.tasks.exchange.restoration import Extras, Restoration
from lbkconv.tasks.exchange.returned_table import ReturnedTable
from lbkconv.tasks.exchange.rules import MISSING, NOT_DERIVED
from lbkconv.tasks.exchange.values import CALCULATION, HEIGHT, Unfit
from lbkconv.text import Plural, Text, listing

_KIND = "pointofdetermination_t"
_FACADE = "facade"
_PERIODS = ("day", "night")


class Additions:
    """Makes objects of the new rows of one table.

    A value comes from the traffic, else from an extra column, else from --set, else from the standard's columns.
    """

    def __init__(self, restoration: Restoration, returned: ReturnedTable, extras: Extras) -> None:
        self.restoration = restoration
        self.returned = returned
        self.values = restoration.values
        self.counterpart = COUNTERPARTS[returned.name]
        self.names = self.values.names(self.counterpart.swiss)
        self.calculation = self.values.names(CALCULATION) if returned.name == STAKES else []
        self.columns = {
            name: extras.column(name, nulls=name in self.values.settings or not self._mandatory(name))
            for name in extras.columns
        }
        self.missing: dict[str, list[int]] = {}
        """By mandatory attribute, the rows that have no value for it."""
        self.left_out: Counter[str] = Counter()
        self.derived: dict[str, str] = {}
        self.flat = 0
        """How many rows have no heights, and were given none."""
        self._calculations: dict[tuple[object, ...], str] = {}

    def _mandatory(self, name: str) -> bool:
        return name != HEIGHT and self.values.attribute(name).mandatory

    def wanted(self) -> bool:
        """Return whether to convert the new rows, and report them if not.

        Someone who converts the arcs of a French delivery need not have Swiss values for its other tables.
        """
        given = self.columns.keys() | self.values.settings.keys()
        if self.returned.name == ARCS or self.returned.companion or not given.isdisjoint(self.names + self.calculation):
            return True
        mapped = {_KIND, *(way.attribute for way in self.counterpart.ways.values())}
        needed = [name for name in self.names + self.calculation if self._mandatory(name) and name not in mapped]
        text = Plural(
            "The {count} row of {table} was left out. To make a {swiss} of it, give {names}.",
            "The {count} rows of {table} were left out. To make {swiss} of them, give {names}.",
            count=len(self.returned),
            table=self.returned.name,
            swiss=self.counterpart.swiss,
            names=", ".join(needed),
        )
        self.restoration.no_place(self.returned.place(0)._replace(line=None), text)
        return False

    def apply(self, computed: Mapping[int, dict[str, str]]) -> dict[int, str]:
        """Add the objects, and return their TIDs by row. `computed` has the values from the traffic, by row."""
        cls = self.restoration.register[self.counterpart.swiss].cls
        assert cls is not None
        tids = {}
        rows = self.returned.added
        for row, shape in zip(rows.tolist(), self.restoration.shapes(self.returned, rows), strict=True):
            given = self._given(row, computed.get(row, {}))
            cells = self._cells(row, self.names, given)
            beside = self._calculation(row, given) if self.calculation else None
            if shape is not None:
                height = self._cells(row, [HEIGHT], given).get(HEIGHT)
                cells[self.counterpart.geometry], flat = as_new(shape, float(height or 0))
                if flat and height is None:
                    self.flat += 1
            cells[CALCULATION] = beside
            tids[row] = self.restoration.editor.add(cls, self.returned.table.tid[row] or cls.name, cells, beside=beside)
        self._report()
        return tids

    def _given(self, row: int, computed: dict[str, str]) -> dict[str, str]:
        """Return the row's values by attribute, from all their origins."""
        given = {}
        for name, column in self.columns.items():
            cell = column[row]
            if cell:
                given[name] = cell
        given.update(computed)
        for name in (*self.names, *self.calculation, HEIGHT):
            if name not in given and name in self.values.settings:
                given[name] = self.values.settings[name]
                self.values.used.add(name)
        self._add_standard_columns(row, given)
        derived = {name: value for name, value in self._derived(given).items() if name not in given}
        self.derived.update(derived)
        return derived | given

    def _add_standard_columns(self, row: int, given: dict[str, str]) -> None:
        """Fill what `given` still lacks from the standard's columns, and count those that are left out."""
        written_by_us = self.returned.companion is not None or self.returned.marks[row] is not None
        _key, *columns = definitions.columns_of(self.returned.cls)
        for column in columns:
            cell = self.returned.table.text(column)[row]
            if not cell or (cell == "0" and self.returned.in_mapinfo and column == "POPULATION"):
                continue
            way = self.counterpart.ways.get(column)
            if way is None or way.attribute in given or (way.ours_only and not written_by_us):
                self.left_out[column] += 1
                continue
            value = way.read(cell)
            if value:
                given[way.attribute] = value
            elif value is None and not way.lenient:
                self.restoration.misfit(self.returned.place(row, column), unreadable(column, cell))
                given[way.attribute] = ""  # so that it is not reported as missing too
            else:
                self.left_out[column] += 1

    def _derived(self, given: dict[str, str]) -> dict[str, str]:
        """Return the values that follow from the table or from other values."""
        derived = {_KIND: _FACADE} if self.returned.name == STAKES else {}
        for period in _PERIODS:
            name = f"train_number_{period}"
            try:
                trains = float(self.values.cell(name, given[name]))
            except (KeyError, Unfit):
                continue
            derived[f"level_correction_{period}"] = format_number(float(swiss.k1(trains)), 1)
        return derived

    def _cells(self, row: int, names: list[str], given: dict[str, str]) -> Cells:
        """Return the cells of these attributes, and note those that are missing or unfit."""
        cells = {}
        for name in names:
            if name not in given and self._mandatory(name):
                self.missing.setdefault(name, []).append(row)
            elif given.get(name):
                try:
                    cells[name] = self.values.cell(name, given[name])
                except Unfit as error:
                    text = error.text
                    if name not in self.columns:
                        text = Text("{cause} Correct the row, or give the value with --set.", cause=error.text)
                    self.restoration.misfit(self.returned.place(row, name), text)
        return cells

    def _calculation(self, row: int, given: dict[str, str]) -> str:
        """Return the TID of the row's calculation: the register's only one, unless values for another are given."""
        known = self.restoration.register[CALCULATION]
        key = tuple(given.get(name) for name in self.calculation)
        if len(known) == 1 and not any(key):
            if key not in self._calculations:
                self._calculations[key] = known.tids[0] or ""
                text = Text("New receivers were assigned to the register's only dispersion_calculation.")
                self.restoration.assume(Place(), text)
            return self._calculations[key]
        cells = self._cells(row, self.calculation, given)
        if key not in self._calculations:
            assert known.cls is not None
            self._calculations[key] = self.restoration.editor.add(known.cls, CALCULATION, cells)
        return self._calculations[key]

    def _assumptions(self) -> Iterator[Text]:
        for name in self.derived:
            if name == _KIND:
                yield Text("New buildings became façade points.")
            else:
                yield Text("{name} was computed from the number of trains, as K1 = 10 lg(N/250).", name=name)
        if not self.returned.in_mapinfo:
            return
        for name, column in self.columns.items():
            zeros = int((column.numbers()[self.returned.added] == 0).sum())
            if zeros:
                yield Plural(
                    "{name} was taken as 0 in {count} new row, but MapInfo also stores an empty cell as 0.",
                    "{name} was taken as 0 in {count} new rows, but MapInfo also stores an empty cell as 0.",
                    name=name,
                    count=zeros,
                )

    def _report(self) -> None:
        table = self.returned.name
        findings = self.restoration.findings
        for what in self._assumptions():
            self.restoration.assume(Place(), what)
        for name, rows in self.missing.items():
            choices = self.values.choices(name)
            hint = Text("Its values: {values}.", values=choices) if choices else ""
            place = self.returned.place(rows[0], name)
            findings.append(MISSING.at(place, name=name, count=len(rows), table=table, hint=hint))
        if self.left_out:
            text = Text(
                "In the new rows of {table}, these columns were left out: {names}.",
                table=table,
                names=listing(self.left_out),
            )
            self.restoration.no_place(self.returned.place(np.min(self.returned.added)), text)
        if self.flat:
            text = Plural(
                "{count} row of {table} has no heights, which the register demands: it was put at 0 m. "
                "Give the true one with --set height=METRES, or in a column of that name.",
                "{count} rows of {table} have no heights, which the register demands: they were put at 0 m. "
                "Give the true one with --set height=METRES, or in a column of that name.",
                count=self.flat,
                table=table,
            )
            findings.append(NOT_DERIVED.at(Place(), what=text))
