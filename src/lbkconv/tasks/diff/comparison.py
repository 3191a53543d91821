"""The differences between two Datasets, object by object."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import compress
from typing import Literal, NamedTuple

import numpy as np

from lbkconv.interlis.dataset.arrays import Ints
from lbkconv.interlis.dataset.dataset import Basket, Dataset
from lbkconv.interlis.dataset.geometry import GeometryColumn, Shape
from lbkconv.interlis.dataset.table import TID, Record, Table
from lbkconv.interlis.model.constraints import UniqueConstraint
from lbkconv.interlis.model.definitions import ClassDef
from lbkconv.standards import stock
from lbkconv.standards.covadis import definitions
from lbkconv.tasks.diff.canonical import Canon
from lbkconv.tasks.portable import portable

BASKET = "@basket"
_DEFAULT_PROPERTIES = {"KIND": "FULL", "CONSISTENCY": "COMPLETE"}


class Change(NamedTuple):
    """One attribute with its values, as text for people to read. None is undefined."""

    attribute: str
    old: str | None
    new: str | None


class Difference(NamedTuple):
    """An object or basket that was added, removed or changed. Use the fields by name: more may be added."""

    change: Literal["added", "removed", "changed"]
    class_name: str
    """For a basket, its topic."""
    id: str | None
    """The TID or BID; for an object without one, the values of its key or roles."""
    old_line: int | None = None
    new_line: int | None = None
    attributes: tuple[Change, ...] = ()


def differences(old: Dataset, new: Dataset) -> list[Difference]:
    old, new = portable(old.without_catalogs()), portable(new.without_catalogs())
    if definitions.is_covadis(old) and definitions.is_covadis(new):
        old, new = _without_standard_codes(old, new), _without_standard_codes(new, old)
    sources = [*old.sources, *new.sources]
    options = {
        "in_degrees": any(_in_degrees(source.crs) for source in sources if source.crs),
        "any_direction": any(source.is_gis_table for source in sources),  # these formats turn rings their own way
    }
    found, basket_numbers = _compare_baskets(old, new)
    for name, table in (old.tables | new.tables).items():
        empty = Table.of(table.cls, {}, size=0)
        before = _Side(old.tables.get(name, empty), old.baskets, np.arange(len(old.baskets)))
        after = _Side(new.tables.get(name, empty), new.baskets, basket_numbers)
        found += _compare_tables(before, after, Canon(**options))
    return found


def _in_degrees(crs: str) -> bool:
    """A model that leaves the system to the file states its precision in metres."""
    from lbkconv.geo.spellings import in_degrees

    return in_degrees(crs)


def _without_standard_codes(dataset: Dataset, other: Dataset) -> Dataset:
    """A COVADIS delivery may leave out the code tables, so one that only repeats the standard says nothing."""
    theirs = {cls.name for number in range(len(other.baskets)) for cls in definitions.classes_in(other, number)}
    silent = [t for t in dataset.tables.values() if t.cls.name not in theirs and definitions.repeats_the_codes(t)]
    tables = [table for table in dataset.tables.values() if not any(table is each for each in silent)]
    if not tables:
        return dataset
    kept = np.ones(len(dataset.baskets), bool)
    for wanted, group in ((False, silent), (True, tables)):
        for table in group:
            kept[table.parent] = wanted
    numbers = np.cumsum(kept) - 1
    return replace(
        dataset,
        baskets=list(compress(dataset.baskets, kept)),
        tables={table.cls.qualified_name: replace(table, parent=numbers[table.parent]) for table in tables},
    )


def _basket_values(dataset: Dataset) -> list[dict[str, str | None]]:
    """A reference system matters where there is geometry, and the BID of sheets is only the name of their file."""
    spatial = {
        basket
        for table in dataset.tables.values()
        for column in table.columns.values()
        if isinstance(column, GeometryColumn)
        for basket in np.unique(table.parent[column.defined]).tolist()
    }
    return [
        {
            "BID": None if basket.topic.model.name == stock.MODEL else basket.bid,
            "crs": basket.source.crs if number in spatial else None,
            **_DEFAULT_PROPERTIES,
            **basket.properties,
        }
        for number, basket in enumerate(dataset.baskets)
    ]


def _compare_baskets(before: Dataset, after: Dataset) -> tuple[list[Difference], Ints]:
    """Also gives each new basket the number of the old one that it stands for, or one of its own."""
    canon, old, new = Canon(), before.baskets, after.baskets
    old_values, new_values = _basket_values(before), _basket_values(after)
    numbers = len(old) + np.arange(len(new))
    left: Ints = np.arange(len(old))
    right: Ints = np.arange(len(new))
    found = []
    for with_bid in (True, False):
        keys = [canon.numbers((b.topic.qualified_name, with_bid and b.bid) for b in side) for side in (old, new)]
        paired, left, right = _pair(np.array(keys[0], np.int64), np.array(keys[1], np.int64), left, right)
        numbers[paired[1]] = paired[0]
        for i, j in zip(*paired, strict=True):
            a, b, x, y = old[i], new[j], old_values[i], new_values[j]
            if changes := tuple(Change(key, x.get(key), y.get(key)) for key in x | y if x.get(key) != y.get(key)):
                found.append(
                    Difference("changed", a.topic.qualified_name, a.bid, a.line or None, b.line or None, changes)
                )
    found += [Difference("removed", old[i].topic.qualified_name, old[i].bid, old[i].line or None) for i in left]
    found += [Difference("added", new[j].topic.qualified_name, new[j].bid, None, new[j].line or None) for j in right]
    return found, numbers


class _Side(NamedTuple):
    table: Table
    baskets: list[Basket]
    basket_numbers: Ints

    def numbers(self, key: str, canon: Canon) -> Ints:
        return self.basket_numbers[self.table.parent] + 1 if key == BASKET else canon.of(self.table, key)

    def line(self, row: int) -> int | None:
        return int(self.table.line[row]) or None

    def name(self, row: int, keys: list[str]) -> str | None:
        values = [(key, self.table.text(key)[row]) for key in keys if key in self.table.columns]
        named = [value if key == TID else f"{key}={value}" for key, value in values if value]
        return ", ".join(named) or None


def _compare_tables(old: _Side, new: _Side, canon: Canon) -> Iterator[Difference]:
    """Equal rows cancel out. Of the rest, those with the same key are changed, and the others removed or added."""
    cls, size = old.table.cls, len(old.table)
    keys = [*dict.fromkeys([*old.table.columns, *new.table.columns]), BASKET]
    cells = {key: np.concatenate([old.numbers(key, canon), new.numbers(key, canon)]) for key in keys}
    whole = _combined(list(cells.values()))
    _, left, right = _pair(whole[:size], whole[size:], np.arange(size), np.arange(len(new.table)))
    naming = [TID] if TID in cells and cells[TID].any() else [key for key in _key_of(cls) if key in cells]
    if naming and len(left) and len(right):
        identity = _combined([cells[key] for key in naming])
        nameless = np.flatnonzero(~np.any([cells[key] for key in naming], axis=0))
        identity[nameless] = -1 - nameless
        (before, after), left, right = _pair(identity[:size], identity[size:], left, right)
        changes: list[list[Change]] = [[] for _ in before]
        for key in keys:
            pairs = np.flatnonzero(cells[key][before] != cells[key][size + after])
            shown = zip(*_shown(key, old, before[pairs], new, after[pairs], canon), strict=True) if len(pairs) else ()
            for pair, (a, b) in zip(pairs.tolist(), shown, strict=True):
                changes[pair].append(Change(key, a, b))
        for i, j, attributes in zip(before.tolist(), after.tolist(), changes, strict=True):
            yield Difference(
                "changed", cls.qualified_name, old.name(i, naming), old.line(i), new.line(j), (*attributes,)
            )
    yield from (Difference("removed", cls.qualified_name, old.name(i, naming), old.line(i)) for i in left.tolist())
    yield from (Difference("added", cls.qualified_name, new.name(j, naming), None, new.line(j)) for j in right.tolist())


def _key_of(cls: ClassDef) -> list[str]:
    """What tells objects without a TID apart: the roles of a link, or the first UNIQUE constraint."""
    rules = (rule for each in cls.lineage() for rule in each.constraints if isinstance(rule, UniqueConstraint))
    keys = ([str(path) for path in rule.paths] for rule in rules if not rule.local)
    return list(cls.roles) or next(keys, [])


def _combined(columns: list[Ints]) -> Ints:
    """One number per row, the same for rows that agree in every column."""
    rows = np.ascontiguousarray(np.column_stack(columns), np.int64)
    return np.unique(rows.view(f"V{8 * len(columns)}").ravel(), return_inverse=True)[1]


def _pair(old: Ints, new: Ints, left: Ints, right: Ints) -> tuple[tuple[Ints, Ints], Ints, Ints]:
    """Pair the rows `left` and `right` one to one where their numbers agree. Gives the pairs and what remains."""
    a, b = left[np.argsort(old[left], kind="stable")], right[np.argsort(new[right], kind="stable")]
    wanted, offered = old[a], new[b]
    # The nth row with a number goes with the nth that has it on the other side.
    partners = np.searchsorted(offered, wanted) + np.arange(len(a)) - np.searchsorted(wanted, wanted)
    found = np.flatnonzero(partners < np.searchsorted(offered, wanted, "right"))
    found = found[np.argsort(a[found])]
    pairs = a[found], b[partners[found]]
    return pairs, np.setdiff1d(left, pairs[0]), np.setdiff1d(right, pairs[1])


def _shown(key: str, old: _Side, before: Ints, new: _Side, after: Ints, canon: Canon) -> list[list[str | None]]:
    sides = ((old, before), (new, after))
    if key == BASKET:
        return [[side.baskets[number].bid for number in side.table.parent[rows]] for side, rows in sides]
    if any(isinstance(side.table.columns.get(key), GeometryColumn) for side, _ in sides):
        declared = old.table.cls.attributes[key].type if key in old.table.cls.attributes else None
        columns = [canon.settled(s.table.geometry(key).take(rows), declared) for s, rows in sides]
        pairs = list(zip(columns[0].to_list(), columns[1].to_list(), strict=True))
        return [[_outline(a, b) for a, b in pairs], [_outline(b, a) for a, b in pairs]]
    return [
        list(map(_render, side.table.columns.get(key, side.table.text("")).take(rows).to_list()))
        for side, rows in sides
    ]


def _render(cell: object) -> str | None:
    if isinstance(cell, Record):
        values = {key: _render(value) for key, value in cell.cells.items()}
        lone = len(values) == len(cell.cls.attributes) == 1
        listed = ", ".join(f"{key}={value}" for key, value in values.items())
        return next(iter(values.values())) if lone else f"{cell.cls.name}({listed})"
    if isinstance(cell, list) and cell and isinstance(cell[0], list):
        return _outline(cell, None)
    if isinstance(cell, list):
        return _render(cell[0]) if len(cell) == 1 else "[" + ", ".join(_render(item) or "-" for item in cell) + "]"
    return None if cell is None else str(cell)


def _outline(shape: Shape | None, other: Shape | None) -> str | None:
    """The first vertex in which it departs from the other, as in `#3/21 (2600000.0 1200000.0)`."""
    if shape is None:
        return None
    mine, theirs = ([v for part in s for ring in part for line in ring for v in line] for s in (shape, other or []))
    at = next((n for n, (a, b) in enumerate(zip(mine, theirs, strict=False)) if repr(a) != repr(b)), len(theirs))
    at = min(at, len(mine) - 1)
    numbers = " ".join(str(number) for number in (mine[at] if mine else ()) if number == number)
    return f"({numbers})" if len(mine) == 1 else f"#{at + 1}/{len(mine)} ({numbers})"
