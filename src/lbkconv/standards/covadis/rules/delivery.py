"""The COVADIS tables of a Dataset, with their codes understood and their keys resolved."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cached_property
from pathlib import PurePath
from typing import NamedTuple

import numpy as np

from lbkconv.findings import ERROR, WARNING, Finding, Rule
from lbkconv.interlis.checks.values import faulty
from lbkconv.interlis.dataset.arrays import Bools, Floats, Ints
from lbkconv.interlis.dataset.dataset import Dataset
from lbkconv.interlis.dataset.scope import Scope
from lbkconv.interlis.dataset.table import UNREADABLE, Table
from lbkconv.interlis.dataset.text_column import TextColumn
from lbkconv.interlis.model.definitions import ClassDef
from lbkconv.standards.covadis import definitions

NO_INDEX = "none"


def graded(finding: Finding, cls: ClassDef) -> Finding:
    """The finding, as a warning at most if it is about the published layout or a code table.

    What is known of those is only inferred.
    """
    inferred = definitions.layout_of(cls) != "0.3" or cls.meta.get("role") == "codes"
    return finding._replace(severity=WARNING) if inferred and finding.severity == ERROR else finding


def combinations(*columns: TextColumn) -> Iterator[tuple[tuple[str | None, ...], Ints]]:
    """Each combination of values that occurs, with its rows, so that a rule runs once for it."""
    codes = np.stack([column.codes for column in columns])
    order = np.lexsort(codes)
    if not len(order):
        return
    differs_from_previous = (np.diff(codes[:, order]) != 0).any(axis=0)
    starts = np.flatnonzero(differs_from_previous) + 1
    for rows in np.split(order, starts):
        yield tuple(column[rows[0]] for column in columns), rows


class ClassRows:
    """The rows of one class, from all its files."""

    def __init__(self, dataset: Dataset, table: Table) -> None:
        self.table = table
        self.cls = table.cls
        self.scope = Scope(dataset, table)
        self.role = table.cls.meta.get("role")
        self._sound: dict[str, TextColumn] = {}
        self._meanings: dict[str, TextColumn] = {}

    def __len__(self) -> int:
        return len(self.table)

    def sound(self, name: str) -> TextColumn:
        """A column less the values that are reported for their type, so that each fault is reported once."""
        if name not in self._sound:
            column = self.table.text(name)
            if column.values and name in self.cls.attributes and not self._holds_read_dates(name):
                bad = faulty(column, self.cls.attributes[name].type)
                column = column.take(np.where(bad, -1, np.arange(len(column))))
            self._sound[name] = column
        return self._sound[name]

    def _holds_read_dates(self, name: str) -> bool:
        """Whether the column has dates from table files, whose reader lets through only days of the calendar."""
        if definitions.value_type(self.cls.attributes[name]) != "date":
            return False
        baskets = self.scope.dataset.baskets
        numbers = np.unique(self.table.parent).tolist()
        return all(isinstance(baskets[number].source, definitions.TableSource) for number in numbers)

    def meaning(self, name: str) -> TextColumn:
        """A column of codes in the spelling of version 0.3. Unknown codes are left out."""
        if name not in self._meanings:
            codes = definitions.codes_of(self.cls.attributes[name])
            means = {each["code"]: each.get("means", each["code"]) for each in codes}
            self._meanings[name] = self.table.text(name).rewrite(means.get)
        return self._meanings[name]

    def holds(self, name: str, value: str) -> Bools:
        """The rows that have this value in the column."""
        result: Bools = self.table.text(name).map(lambda cell: cell == value, False, bool)
        return result

    def empty(self, name: str) -> Bools:
        """The rows in which nothing was written. An unreadable cell is not empty."""
        return ~self.table.defined(name) & ~self.table.defined(name + UNREADABLE)

    def keyed(self, name: str) -> Bools:
        """Where a foreign key has a value. Tables that have been through MapInfo hold 0 for none."""
        column = self.sound(name)
        result: Bools = column.defined & ((column.numbers() != 0) | self.cls.attributes[name].mandatory)
        return result

    @cached_property
    def index(self) -> TextColumn:
        """INDICETYPE, with NO_INDEX where there is none. Undefined means that it is faulty."""
        empty = np.flatnonzero(self.empty("INDICETYPE"))
        return self.meaning("INDICETYPE").replace(empty, [NO_INDEX] * len(empty))

    @cached_property
    def files(self) -> TextColumn:
        """A value per file, for grouping."""
        return TextColumn(self.table.parent, [str(number) for number in range(len(self.scope.dataset.baskets))])

    def from_gis_tables(self) -> Bools:
        """The rows that were read as tables, not from a format that holds a whole dataset."""
        baskets = self.scope.dataset.baskets
        result: Bools = np.array([basket.source.is_gis_table for basket in baskets])[self.table.parent]
        return result

    def stored_as(self, *formats: str) -> Bools:
        """The rows that come from a file in one of these formats."""
        baskets = self.scope.dataset.baskets
        result: Bools = np.array([basket.source.format in formats for basket in baskets])[self.table.parent]
        return result

    def report(
        self, rule: Rule, rows: Ints, name: str | None, positions: Floats | None = None, /, **values: object
    ) -> list[Finding]:
        """One finding for each of the rows, about the column `name`, and `graded` for this table."""
        places = self.scope.places(rows, name, positions)
        return [graded(finding, self.cls) for finding in rule.at_each(places, **values)]


class ForeignKey(NamedTuple):
    """A foreign key, resolved."""

    target: ClassRows | None
    rows: Ints
    """Per row, the row of the target, or -1."""
    searched: Bools
    """Per row, whether the table to look in was there."""

    def take(self, column_of: Callable[[ClassRows], TextColumn]) -> TextColumn:
        """A column of the target, as seen from the referring rows."""
        return column_of(self.target).take(self.rows) if self.target else TextColumn.undefined(len(self.rows))

    def meaning(self, name: str) -> TextColumn:
        return self.take(lambda target: target.meaning(name))


class Delivery:
    """The rows of each COVADIS class in `tables`, and in `baskets` the files that hold it, even empty ones."""

    def __init__(self, dataset: Dataset) -> None:
        self.dataset = dataset
        self.tables = {
            table.cls: ClassRows(dataset, table)
            for table in dataset.tables.values()
            if definitions.layout_of(table.cls) and len(table)
        }
        self.baskets: dict[ClassDef, list[int]] = {}
        for number in range(len(dataset.baskets)):
            for cls in definitions.classes_in(dataset, number):
                self.baskets.setdefault(cls, []).append(number)
        self._links: dict[tuple[ClassDef, str, str], ForeignKey] = {}

    def department(self, basket: int) -> str | None:
        return definitions.department_in(definitions.basket_name(self.dataset.baskets[basket]))

    def departments(self, rows: ClassRows) -> TextColumn:
        """The department of each row's file."""
        by_basket = [self.department(number) for number in range(len(self.dataset.baskets))]
        return TextColumn.of(by_basket).take(rows.table.parent)

    def link(self, rows: ClassRows, name: str, target_name: str | None = None) -> ForeignKey:
        """Follow a foreign key, by default to the table that the model names."""
        target_name = target_name or definitions.meta(rows.cls.attributes[name])["refers"]
        key = (rows.cls, name, target_name)
        if key not in self._links:
            target = definitions.classes(rows.cls.model).get(target_name)
            self._links[key] = self._resolve(rows, name, target)
        return self._links[key]

    def _resolve(self, rows: ClassRows, name: str, target_cls: ClassDef | None) -> ForeignKey:
        found = np.full(len(rows), -1)
        searched = np.zeros(len(rows), bool)
        if target_cls is None:
            return ForeignKey(None, found, searched)
        target = self.tables.get(target_cls)
        for basket in self.baskets[rows.cls]:
            own = rows.table.parent == basket
            partners = self._partners(basket, rows.cls, target_cls)
            searched[own] = bool(partners) and all(self._has_keys(number, target_cls) for number in partners)
            if target:
                row_of = _rows_by_key(target, partners)
                column = rows.sound(name)
                found[own] = column.spread((row_of.get(key, -1) for key in column.values), -1, int)[own]
        return ForeignKey(target, found, searched)

    def _has_keys(self, basket: int, cls: ClassDef) -> bool:
        """Whether the file was read whole, and has its key column."""
        source = self.dataset.baskets[basket].source
        stored = not isinstance(source, definitions.TableSource) or definitions.key_of(cls)[0] in source.fields
        return source.complete and stored

    def _partners(self, basket: int, cls: ClassDef, target: ClassDef) -> list[int]:
        """The files in which a file's keys are looked up: those of its department, else regional ones."""
        candidates = self.baskets.get(target, [])
        if definitions.layout_of(cls) != "0.3":
            return candidates
        same = [number for number in candidates if self.department(number) == self.department(basket)]
        if not same:
            taken = {self.department(number) for number in self.baskets[cls]}
            return [number for number in candidates if self.department(number) not in taken]
        # A delivery may come twice: in two formats, or in two folders.
        nearness = {number: self._nearness(basket, number) for number in same}
        return [number for number in same if nearness[number] == max(nearness.values())]

    def _nearness(self, one: int, other: int) -> tuple[int, bool]:
        """How many folders the paths of two baskets share, and then whether they have one format."""
        first = self.dataset.baskets[one].source
        second = self.dataset.baskets[other].source
        shared_folders = set(PurePath(first.path).parents) & set(PurePath(second.path).parents)
        return len(shared_folders), first.format == second.format


def _rows_by_key(rows: ClassRows, baskets: list[int]) -> dict[str | None, int]:
    """The first row with each key, among those in the baskets."""
    last_to_first = np.flatnonzero(np.isin(rows.table.parent, baskets))[::-1]
    keys = rows.table.text(definitions.key_of(rows.cls)[0]).take(last_to_first).to_list()
    return dict(zip(keys, last_to_first.tolist(), strict=True))
