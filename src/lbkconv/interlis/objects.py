"""The objects of one model in a Dataset, for rules that go beyond the model and serve several of its versions.

Classes go by their plain names. A value that the model's checks report is unknown here, so that it is reported once.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from itertools import repeat
from typing import NamedTuple

import numpy as np

from lbkconv.findings import Place
from lbkconv.interlis.checks.values import faulty
from lbkconv.interlis.dataset.arrays import Bools, Floats, Ints, offsets
from lbkconv.interlis.dataset.dataset import Basket, Dataset
from lbkconv.interlis.dataset.geometry import GeometryColumn
from lbkconv.interlis.dataset.scope import Scope
from lbkconv.interlis.dataset.table import UNREADABLE, Table
from lbkconv.interlis.dataset.text_column import TextColumn
from lbkconv.interlis.model.definitions import Attribute, ClassDef, Model
from lbkconv.interlis.model.types import StructureType

REFERENCE = "Reference"


def models_in(dataset: Dataset, names: re.Pattern[str]) -> list[Model]:
    """Return the models of such a name that have a basket in the Dataset. An extension counts with its base."""
    models: list[Model] = []
    for basket in dataset.baskets:
        for topic in basket.topic.lineage():
            if names.fullmatch(topic.model.name) and topic.model not in models:
                models.append(topic.model)
    return models


class Item(NamedTuple):
    """An entry of a code list."""

    tid: str
    meaning: str | None
    """What `ModelData.meaning_of` makes of its words."""
    label: str
    """Its first text, or else its code."""
    basket: Basket
    """The catalogue that it belongs to."""
    table: Table
    row: int
    words: tuple[str, ...] = ()
    """All its texts, and its code."""


class ModelData:
    """The objects of one model, by class name, and the code lists that explain them.

    For a model with code lists, a subclass gives `list_models` and `meaning_of`.
    """

    list_models: tuple[str, ...] = ()
    """How the names of the models start that define the code lists."""

    def __init__(self, model: Model, data: Dataset, with_catalogs: Dataset) -> None:
        self.model = model
        self.data = data
        """The Dataset without catalogues, to which all tables and rows here belong."""
        self._with_catalogs = with_catalogs
        self._objects: dict[str, Objects] = {}
        self._items: dict[str, dict[str, Item]] = {}

    def meaning_of(self, code_list: str, words: Sequence[str]) -> str | None:
        """Return what an item of the list means, given its texts and its code; None if the wording is not known."""
        return None

    def list_name(self, cls: ClassDef, suffix: str) -> str:
        """Return the name of the official list that the class is, or extends; empty if there is none."""
        for base in cls.lineage():
            if base.name.endswith(suffix) and base.model.name.startswith(self.list_models):
                return base.name.removesuffix(suffix)
        return ""

    @property
    def baskets(self) -> list[Basket]:
        return [basket for basket in self.data.baskets if self._holds(basket)]

    def _holds(self, basket: Basket) -> bool:
        return any(topic.model is self.model for topic in basket.topic.lineage())

    @property
    def whole(self) -> bool:
        """False if objects may be missing: a file is cut short, or holds only an update."""
        updates = any(basket.properties.get("KIND") == "UPDATE" for basket in self.baskets)
        return not updates and all(source.complete for source in self.data.sources)

    def __getitem__(self, name: str) -> Objects:
        """Return the objects of a class, with those of its extensions. There may be none."""
        if name not in self._objects:
            cls = next((cls for cls in self.model.all_classes() if cls.name == name), None)
            self._objects[name] = Objects(self, cls, tuple(self.data.tables_of(cls)) if cls else ())
        return self._objects[name]

    def items(self, code_list: str) -> dict[str, Item]:
        """Return the known items of a list such as `es`, by id. Those of the model's own version come first."""
        if code_list not in self._items:
            every_table = self._with_catalogs.tables.values()
            tables = [table for table in every_table if self.list_name(table.cls, "_Catalogue") == code_list]
            found: dict[str, Item] = {}
            for table in sorted(tables, key=lambda table: table.cls.model not in self.model.imports):
                for item in read_items(table, self._with_catalogs.baskets, partial(self.meaning_of, code_list)):
                    found.setdefault(item.tid, item)
            self._items[code_list] = found
        return self._items[code_list]

    def item_for(self, code_list: str, meaning: str, catalogue: Basket | None = None) -> Item | None:
        """Return the item with that meaning: in one catalogue, or else the first in any."""
        items = (item for item in self.items(code_list).values() if catalogue in (None, item.basket))
        return next((item for item in items if item.meaning == meaning), None)

    def meanings(self, code_list: str) -> dict[str, str | None]:
        """Return what the known ids of a list mean."""
        return {tid: item.meaning for tid, item in self.items(code_list).items()}

    def labels(self, code_list: str) -> dict[str, str]:
        """Return the wording of the known ids of a list."""
        return {tid: item.label for tid, item in self.items(code_list).items()}


@dataclass(frozen=True, eq=False)
class Objects:
    """The rows of `tables`, one table after the other. An attribute that this version lacks is undefined.

    Arrays are kept for the next caller: copy one before changing it.
    """

    register: ModelData
    cls: ClassDef | None
    tables: tuple[Table, ...]
    _written: dict[str, TextColumn] = field(default_factory=dict)
    _numbers: dict[str, Floats] = field(default_factory=dict)
    _targets: dict[tuple[str, Objects], Ints] = field(default_factory=dict)

    def __len__(self) -> int:
        return sum(map(len, self.tables))

    def _joined(self, column: Callable[[Table], TextColumn]) -> TextColumn:
        columns = [column(table) for table in self.tables]
        return columns[0] if len(columns) == 1 else TextColumn.concat(columns or [TextColumn.undefined(0)])

    def attribute(self, name: str) -> Attribute | None:
        return self.cls.attributes.get(name) if self.cls else None

    def spelling(self, *names: str) -> str:
        """Return that of an attribute's names which this version of the model has; the first if it has none."""
        return next((name for name in names if self.attribute(name)), names[0])

    @cached_property
    def tids(self) -> TextColumn:
        return self._joined(lambda table: table.tid)

    def written(self, path: str) -> TextColumn:
        """Return the values as they stand in the file, right or wrong."""
        if path not in self._written:
            self._written[path] = self._joined(lambda table: table.text(path))
        return self._written[path]

    def text(self, name: str) -> TextColumn:
        """Return the values that the model allows; the others are undefined."""
        return self._joined(lambda table: _allowed(table, name))

    def numbers(self, name: str) -> Floats:
        """Return the values as numbers; NaN where one is undefined, or is reported as an error."""
        if name not in self._numbers:
            self._numbers[name] = self.text(name).numbers()
        return self._numbers[name]

    def zeros(self, name: str) -> Bools:
        """Return, per row, whether the value is 0. Where none is, this is far quicker than `numbers`."""
        column = self.written(name)
        # Every spelling of zero starts with a character that sorts before "1".
        if min(column.values, default="1") >= "1":
            return np.zeros(len(self), bool)
        return np.asarray(column.numbers() == 0)

    def given(self, name: str) -> Bools:
        """Return, per row, whether the file has anything at all for the attribute."""
        columns = [table.defined(name) | table.defined(name + UNREADABLE) for table in self.tables]
        return np.concatenate([np.zeros(0, bool), *columns])

    def geometry(self, name: str) -> GeometryColumn:
        columns = [table.geometry(name) for table in self.tables] or [GeometryColumn.undefined("line", 0)]
        return columns[0] if len(columns) == 1 else GeometryColumn.concat(columns)

    def code_list(self, name: str) -> str:
        """Return the list that an attribute refers to; empty if it refers to none."""
        attribute = self.attribute(name)
        structure = attribute.type.structure if attribute and isinstance(attribute.type, StructureType) else None
        return self.register.list_name(structure, "_CatRef") if structure else ""

    def references(self, name: str) -> TextColumn:
        """Return the ids of the code-list items that an attribute names."""
        return self.written(f"{name}.{REFERENCE}")

    def meanings(self, name: str) -> TextColumn:
        """Return what each row's item means; undefined where there is none, or no catalogue explains it."""
        return self.references(name).rewrite(self.register.meanings(self.code_list(name)).get)

    def labels(self, name: str) -> TextColumn:
        """Return each row's item in the catalogue's own words; undefined where no catalogue has it."""
        return self.references(name).rewrite(self.register.labels(self.code_list(name)).get)

    @cached_property
    def _rows_by_tid(self) -> dict[str, int]:
        # Not the Dataset's index: two registers in it may use the same ids.
        tids = self.tids.to_list()
        counts = Counter(tids)
        return {tid: row for row, tid in enumerate(tids) if tid and counts[tid] == 1}

    def targets(self, role: str, others: Objects) -> Ints:
        """Return, per row, the row of `others` that the role names; -1 if there is none, or more than one."""
        if (role, others) not in self._targets:
            references = self.written(role)
            rows = map(others._rows_by_tid.get, references.values, repeat(-1))
            self._targets[role, others] = references.spread(rows, -1, np.int64)
        return self._targets[role, others]

    def split(self, rows: Ints) -> Iterator[tuple[Table, Ints, Ints]]:
        """Yield each table with the indexes into `rows` that fall into it, and the numbers of those rows there."""
        starts = offsets(np.array([len(table) for table in self.tables], np.int64))
        for table, start in zip(self.tables, starts.tolist(), strict=False):
            chosen = np.flatnonzero((rows >= start) & (rows < start + len(table)))
            if len(chosen):
                yield table, chosen, rows[chosen] - start

    @cached_property
    def _scopes(self) -> dict[Table, Scope]:
        return {table: Scope(self.register.data, table) for table in self.tables}

    def places(self, rows: Ints, name: str | None = None) -> list[Place]:
        """Return where these rows, or their attribute `name`, stand in the file."""
        found: dict[int, Place] = {}
        for table, chosen, own_rows in self.split(rows):
            found.update(zip(chosen.tolist(), self._scopes[table].places(own_rows, name), strict=True))
        return [found[at] for at in range(len(rows))]

    def where(self, chosen: Bools, name: str | None = None) -> Iterator[tuple[int, Place]]:
        """Yield each chosen row, with its place."""
        rows = np.flatnonzero(chosen)
        return zip(rows.tolist(), self.places(rows, name), strict=True)


def among(column: TextColumn, *values: str) -> Bools:
    """Return the rows that hold one of the values: `among(points.meanings("es"), "I", "II")`."""
    found: Bools = column.map(values.__contains__, False, bool)
    return found


def _allowed(table: Table, name: str) -> TextColumn:
    column = table.text(name)
    attribute = table.cls.attributes.get(name)
    if attribute is None or not column.values:
        return column
    wrong = faulty(column, attribute.type)
    return column.take(np.where(wrong, -1, np.arange(len(column)))) if wrong.any() else column


def read_items(
    table: Table, baskets: list[Basket], meaning_of: Callable[[Sequence[str]], str | None]
) -> Iterator[Item]:
    """Yield the items in one table of a code list."""
    texts: list[list[str]] = [[] for _ in range(len(table))]
    for definitions in table.nested("Definition").tables:
        for wordings in definitions.nested("LocalisedText").tables:
            rows = definitions.parent[wordings.parent].tolist()
            for row, text in zip(rows, wordings.text("Text").to_list(), strict=True):
                if text:
                    texts[row].append(text)
    codes = table.text("Code").to_list()
    for row, tid in enumerate(table.tid.to_list()):
        if tid:
            words = (*texts[row], codes[row] or tid)
            yield Item(
                tid,
                meaning=meaning_of(words),
                label=words[0],
                basket=baskets[table.parent[row]],
                table=table,
                row=row,
                words=words,
            )
