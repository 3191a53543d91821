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
from lbkconv.standards.covadis.rules.delivery import Delivery, Rows
from lbkconv.text import Text, quote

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

    of: Rows
    number: int
    department: str
    cells: dict[str, str]
    result: dict[str, str | None] = field(default_factory=dict)

    def take(self, name: str) -> str | None:
        return self.cells.pop(name, None)

    def take_if(self, name: str, value: str | None) -> None:
        """For a cell that repeats what the result says elsewhere."""
        if self.cells.get(name) == value:
            self.take(name)


class Conversion:
    def __init__(self, delivery: Delivery, target: Model) -> None:
        self.delivery, self.target = delivery, target
        self.maps, self.zones = self._rows("maps"), self._rows("zones")
        self.findings: list[Finding] = []
        self._files: dict[str, tuple[ClassDef, list[tuple[dict[str, str | None], Row]]]] = {}
        self._assumed: Counter[tuple[str, Text]] = Counter()

    def _rows(self, role: str) -> list[Row]:
        rows = next((each for each in self.delivery.tables.values() if each.role == role), None)
        if rows is None:
            return []
        texts = {k: c.to_list() for k, c in rows.table.columns.items() if isinstance(c, TextColumn) and k != TID}
        departments = [self.delivery.department(n) for n in range(len(self.delivery.dataset.baskets))]
        for department in set(departments):
            same = np.array([each == department for each in departments])[rows.table.parent]
            definitions.refuse_copies(rows.cls.name, rows.table.take(np.flatnonzero(same)))
        result = []
        for number, basket in enumerate(rows.table.parent.tolist()):
            cells = {
                key: cell for key, column in texts.items() if (cell := column[number]) and cell != definitions.ABSENT
            }
            stated = definitions.department_in("_" + cells.get("CODEDEPT", ""))
            result.append(Row(rows, number, departments[basket] or stated or definitions.NATIONAL, cells))
        return result

    def cls(self, role: str) -> ClassDef:
        return definitions.class_with_role(self.target, role)

    def add(self, name: str, role: str, cells: dict[str, str | None], origin: Row) -> None:
        self._files.setdefault(name, (self.cls(role), []))[1].append((cells, origin))

    def assume(self, column: str, consequence: Text) -> None:
        self._assumed[column, consequence] += 1

    def translate(self, row: Row, name: str, new: str | None) -> str | None:
        """Take a cell for which `new` stands, and tell if nothing does."""
        if (old := row.take(name)) and new is None:
            self.findings.append(NO_EQUIVALENT.at(row.of.scope.place(row.number, name), column=name, value=quote(old)))
        return new

    def finish(self) -> Dataset:
        parts = [self._file(name, cls, entries) for name, (cls, entries) in self._files.items()]
        for rows in filter(None, (self.maps, self.zones)):
            cls, file = rows[0].of.cls, rows[0].of.scope.place(0).file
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

    def _file(self, name: str, cls: ClassDef, entries: list[tuple[dict[str, str | None], Row]]) -> Dataset:
        rows = [cells | _extras(origin, cls) for cells, origin in entries]
        keys = dict.fromkeys(key for cells in rows for key in cells)
        columns: dict[str, Column] = {key: TextColumn.of([cells.get(key) for cells in rows]) for key in keys}
        table, numbers = entries[0][1].of.table, np.array([origin.number for _, origin in entries])
        systems = set()
        if definitions.geometry_kind(cls):
            columns |= {k: c.take(numbers) for k, c in table.columns.items() if k.removesuffix(UNREADABLE) == GEOMETRY}
            systems = {self.delivery.dataset.baskets[n].source.crs for n in set(table.parent[numbers].tolist())} - {
                None
            }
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


def _extras(row: Row, target: ClassDef) -> dict[str, str | None]:
    """Columns that the user added travel with their rows, and fill those of the same name."""
    if row.of.role != target.meta["role"]:
        return {}
    extra = (key for key in row.cells if "@" not in key and key not in row.of.cls.attributes)
    names = {name.upper(): name for name in target.attributes}
    return {names.get(key.upper(), key): row.cells[key] for key in extra}
