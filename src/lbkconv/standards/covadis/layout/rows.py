"""The bookkeeping of a change of layout: whatever no step takes from a row is reported as left out."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from lbkconv.errors import LbkconvError
from lbkconv.findings import WARNING, Finding, Place, Rule, by_object
from lbkconv.interlis.dataset.dataset import Dataset
from lbkconv.interlis.dataset.table import TID, UNREADABLE, Column
from lbkconv.interlis.dataset.text_column import TextColumn
from lbkconv.interlis.model.definitions import ClassDef, Model
from lbkconv.standards.covadis import definitions
from lbkconv.standards.covadis.definitions import GEOMETRY
from lbkconv.standards.covadis.rules.delivery import ClassRows, Delivery
from lbkconv.text import Text, quote

Cells = dict[str, str | None]
"""The cells of a row of the result, by column."""

NO_PLACE = Rule(
    "layout.left-out",
    WARNING,
    "Values have no place in the other layout",
    "{what} has no place in the other layout and is left out (rows: {count}).",
    "Only maps and zones are converted, and each layout has columns that the other lacks.",
    "Keep the original files beside the converted ones.",
    identity=by_object("count", "what"),
)
NO_EQUIVALENT = Rule(
    "layout.no-equivalent",
    WARNING,
    "A value has no equivalent in the other layout",
    "{column} is {value}, which has no equivalent in the other layout and is left empty.",
    "The value is faulty, does not fit its map, or is one that the other layout cannot express.",
    "Correct the input, or fill in the converted table.",
    identity=by_object("column", "value"),
)
ASSUMED = Rule(
    "layout.assumed",
    WARNING,
    "The other layout needs a value that the input lacks",
    "The input does not give {column}, so {consequence} (rows: {count}).",
    "Version 0.3 needs the state of each map. The published identifiers hold a year and the producer's SIREN number.",
    "Enter the true value in the converted table, or add a column of that name to the input.",
    identity=by_object("column", "consequence", "count"),
)


@dataclass(eq=False)
class Row:
    """A row of the input. Steps take cells out of it, and put the new ones into `result`."""

    of: ClassRows
    number: int
    department: str
    cells: dict[str, str]
    result: Cells = field(default_factory=dict)

    def take(self, name: str) -> str | None:
        """Remove a cell and return it, so that it is not reported as left out."""
        return self.cells.pop(name, None)

    def take_if(self, name: str, value: str | None) -> None:
        """Remove a cell if it has this value, which the result then says elsewhere."""
        if self.cells.get(name) == value:
            self.take(name)


class Conversion:
    """The input's maps and zones, and the files of the other layout that are being made of them."""

    def __init__(self, delivery: Delivery, target: Model) -> None:
        self.delivery = delivery
        self.target = target
        self.maps = self._rows("maps")
        self.zones = self._rows("zones")
        self.findings: list[Finding] = []
        self._files: dict[str, tuple[ClassDef, list[tuple[Cells, Row]]]] = {}
        self._assumed: Counter[tuple[str, Text]] = Counter()

    def _rows(self, role: str) -> list[Row]:
        rows = next((each for each in self.delivery.tables.values() if each.role == role), None)
        if rows is None:
            return []
        texts = {}
        for key, column in rows.table.columns.items():
            if isinstance(column, TextColumn) and key != TID:
                texts[key] = column.to_list()
        departments = [self.delivery.department(basket) for basket in range(len(self.delivery.dataset.baskets))]
        for department in set(departments):
            same = np.array([each == department for each in departments])[rows.table.parent]
            definitions.refuse_copies(rows.cls.name, rows.table.take(np.flatnonzero(same)))
        result = []
        for number, basket in enumerate(rows.table.parent.tolist()):
            cells = {}
            for key, values in texts.items():
                cell = values[number]
                if cell and cell != definitions.ABSENT:
                    cells[key] = cell
            stated = definitions.department_in("_" + cells.get("CODEDEPT", ""))
            result.append(Row(rows, number, departments[basket] or stated or definitions.NATIONAL, cells))
        return result

    def cls(self, role: str) -> ClassDef:
        """The class for "maps" or "zones" in the layout that is being made."""
        return definitions.class_with_role(self.target, role)

    def add(self, name: str, role: str, cells: Cells, origin: Row) -> None:
        """Add a row to the file `name`. It takes its geometry and extra columns from `origin`."""
        _, entries = self._files.setdefault(name, (self.cls(role), []))
        entries.append((cells, origin))

    def assume(self, column: str, consequence: Text) -> None:
        """Note that one more row lacks a value that the other layout needs."""
        self._assumed[column, consequence] += 1

    def translate(self, row: Row, name: str, new: str | None) -> str | None:
        """Take a cell for which `new` stands, and tell if nothing does."""
        old = row.take(name)
        if old and new is None:
            self.findings.append(NO_EQUIVALENT.at(row.of.scope.place(row.number, name), column=name, value=quote(old)))
        return new

    def finish(self) -> Dataset:
        """The result. What was left out or assumed is added to `findings`."""
        parts = [self._file(name, cls, entries) for name, (cls, entries) in self._files.items()]
        for rows in filter(None, (self.maps, self.zones)):
            cls = rows[0].of.cls
            file = rows[0].of.scope.place(0).file
            left = Counter(key.removesuffix(UNREADABLE) for row in rows for key in row.cells if _is_own(key, cls))
            for name, count in left.items():
                place = Place(file, class_name=cls.qualified_name, attribute=name)
                self.findings.append(NO_PLACE.at(place, what=f"{cls.name}.{name}", count=count))
        for (column, consequence), count in self._assumed.items():
            self.findings.append(
                ASSUMED.at(Place(attribute=column), column=column, consequence=consequence, count=count)
            )
        result = Dataset.merge(parts)
        result.faults = self.delivery.dataset.faults
        return result

    def _file(self, name: str, cls: ClassDef, entries: list[tuple[Cells, Row]]) -> Dataset:
        rows = [cells | _extras(origin, cls) for cells, origin in entries]
        keys = dict.fromkeys(key for cells in rows for key in cells)
        columns: dict[str, Column] = {key: TextColumn.of([cells.get(key) for cells in rows]) for key in keys}
        origins = [origin for _, origin in entries]
        table = origins[0].of.table
        numbers = np.array([origin.number for origin in origins])
        systems: set[str | None] = set()
        if definitions.geometry_kind(cls):
            for key, column in table.columns.items():
                if key.removesuffix(UNREADABLE) == GEOMETRY:
                    columns[key] = column.take(numbers)
            for basket in set(table.parent[numbers].tolist()):
                systems.add(self.delivery.dataset.baskets[basket].source.crs)
            systems.discard(None)
        if len(systems) > 1:
            raise LbkconvError(
                Text(
                    "The tables that make up {table} are in different reference systems: convert each alone.",
                    table=name,
                )
            )
        return definitions.assemble({name: (cls, columns)}, crs=next(iter(systems), None))


def _is_own(key: str, cls: ClassDef) -> bool:
    return key.removesuffix(UNREADABLE) in definitions.columns_of(cls)


def _extras(row: Row, target: ClassDef) -> Cells:
    """The cells of the columns that the user added. They travel with their rows, and fill columns of their name."""
    if row.of.role != target.meta["role"]:
        return {}
    extra = (key for key in row.cells if "@" not in key and key not in row.of.cls.attributes)
    names = {name.upper(): name for name in target.attributes}
    return {names.get(key.upper(), key): row.cells[key] for key in extra}
