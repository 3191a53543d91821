"""The differences between two Datasets, object by object.

`canonical` turns every cell into a whole number, so rows are compared by sorting. In each class, equal rows cancel out
first. Of the rest, two with the same TID or key are a changed object, and the others were removed or added.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import compress
from typing import Literal, NamedTuple

import numpy as np

from lbkconv.interlis.dataset.arrays import Ints
from lbkconv.interlis.dataset.dataset import Basket, Dataset
from lbkconv.interlis.dataset.geometry import GeometryColumn
from lbkconv.interlis.dataset.table import TID, Table
from lbkconv.interlis.model.constraints import UniqueConstraint
from lbkconv.interlis.model.definitions import ClassDef
from lbkconv.standards import stock
from lbkconv.standards.covadis import definitions
from lbkconv.tasks.diff.canonical import Canon
from lbkconv.tasks.diff.display import cell_text, outline
from lbkconv.tasks.portable import portable

BASKET = "@basket"
_DEFAULT_PROPERTIES = {"KIND": "FULL", "CONSISTENCY": "COMPLETE"}


class ChangedValue(NamedTuple):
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
    attributes: tuple[ChangedValue, ...] = ()


def differences(old: Dataset, new: Dataset) -> list[Difference]:
    """What was added, removed or changed: first the baskets, then the objects, class by class."""
    old = portable(old.without_catalogs())
    new = portable(new.without_catalogs())
    if definitions.is_covadis(old) and definitions.is_covadis(new):
        old, new = _without_standard_codes(old, new), _without_standard_codes(new, old)
    sources = [*old.sources, *new.sources]
    in_degrees = any(_in_degrees(source.crs) for source in sources if source.crs)
    any_direction = any(source.is_gis_table for source in sources)  # these formats turn rings their own way
    found, basket_numbers = _compare_baskets(old, new)
    for name, table in (old.tables | new.tables).items():
        empty = Table.of(table.cls, {}, size=0)
        before = _Side(old.tables.get(name, empty), old.baskets, np.arange(len(old.baskets)))
        after = _Side(new.tables.get(name, empty), new.baskets, basket_numbers)
        found += _compare_tables(before, after, Canon(in_degrees=in_degrees, any_direction=any_direction))
    return found


def _in_degrees(crs: str) -> bool:
    """Whether the system is geographic, so that a precision which the model states in metres cannot apply."""
    from lbkconv.geo.spellings import in_degrees

    return in_degrees(crs)


def _without_standard_codes(dataset: Dataset, other: Dataset) -> Dataset:
    """The dataset without the code tables that only repeat the standard and that `other` leaves out, as it may."""
    theirs: set[str] = set()
    for number in range(len(other.baskets)):
        theirs.update(cls.name for cls in definitions.classes_in(other, number))
    tables = []
    kept = np.ones(len(dataset.baskets), bool)
    for table in dataset.tables.values():
        if table.cls.name not in theirs and definitions.repeats_the_codes(table):
            kept[table.parent] = False
        else:
            tables.append(table)
    if not tables:
        return dataset
    # A basket stays if it holds anything else.
    for table in tables:
        kept[table.parent] = True
    numbers = np.cumsum(kept) - 1
    return replace(
        dataset,
        baskets=list(compress(dataset.baskets, kept)),
        tables={table.cls.qualified_name: replace(table, parent=numbers[table.parent]) for table in tables},
    )


def _basket_values(dataset: Dataset) -> list[dict[str, str | None]]:
    """For each basket, the values by which it is compared."""
    with_geometry: set[int] = set()
    for table in dataset.tables.values():
        for column in table.columns.values():
            if isinstance(column, GeometryColumn):
                with_geometry.update(np.unique(table.parent[column.defined]).tolist())
    values = []
    for number, basket in enumerate(dataset.baskets):
        # The BID of sheets is only the name of their file.
        bid = None if basket.topic.model.name == stock.MODEL else basket.bid
        crs = basket.source.crs if number in with_geometry else None
        values.append({"BID": bid, "crs": crs, **_DEFAULT_PROPERTIES, **basket.properties})
    return values


def _compare_baskets(old: Dataset, new: Dataset) -> tuple[list[Difference], Ints]:
    """The differences of the baskets, and for each new one the number of the old one it stands for, or a fresh one."""
    canon = Canon()
    old_values = _basket_values(old)
    new_values = _basket_values(new)
    numbers = len(old.baskets) + np.arange(len(new.baskets))
    old_left: Ints = np.arange(len(old.baskets))
    new_left: Ints = np.arange(len(new.baskets))
    found = []
    # Baskets are paired by topic and BID, and those that remain by topic alone.
    for with_bid in (True, False):
        old_keys = _basket_keys(old.baskets, canon, with_bid=with_bid)
        new_keys = _basket_keys(new.baskets, canon, with_bid=with_bid)
        old_paired, new_paired, old_left, new_left = _pair(old_keys, new_keys, old_left, new_left)
        numbers[new_paired] = old_paired
        for old_number, new_number in zip(old_paired, new_paired, strict=True):
            changes = _changed_values(old_values[old_number], new_values[new_number])
            if changes:
                basket = old.baskets[old_number]
                difference = Difference(
                    "changed",
                    basket.topic.qualified_name,
                    basket.bid,
                    old_line=basket.line or None,
                    new_line=new.baskets[new_number].line or None,
                    attributes=changes,
                )
                found.append(difference)
    for number in old_left:
        basket = old.baskets[number]
        found.append(Difference("removed", basket.topic.qualified_name, basket.bid, old_line=basket.line or None))
    for number in new_left:
        basket = new.baskets[number]
        found.append(Difference("added", basket.topic.qualified_name, basket.bid, new_line=basket.line or None))
    return found, numbers


def _basket_keys(baskets: list[Basket], canon: Canon, *, with_bid: bool) -> Ints:
    keys = [(basket.topic.qualified_name, basket.bid if with_bid else None) for basket in baskets]
    return np.array(canon.numbers(keys), np.int64)


def _changed_values(old: dict[str, str | None], new: dict[str, str | None]) -> tuple[ChangedValue, ...]:
    return tuple(ChangedValue(key, old.get(key), new.get(key)) for key in old | new if old.get(key) != new.get(key))


class _Side(NamedTuple):
    """The objects of one class in the old or the new dataset."""

    table: Table
    baskets: list[Basket]
    basket_numbers: Ints

    def numbers(self, key: str, canon: Canon) -> Ints:
        """The canonical numbers of a column. BASKET counts as one."""
        if key == BASKET:
            return self.basket_numbers[self.table.parent] + 1  # 0 would mean undefined
        return canon.of(self.table, key)

    def line(self, row: int) -> int | None:
        return int(self.table.line[row]) or None

    def name(self, row: int, keys: list[str]) -> str | None:
        values = [(key, self.table.text(key)[row]) for key in keys if key in self.table.columns]
        named = [value if key == TID else f"{key}={value}" for key, value in values if value]
        return ", ".join(named) or None


def _compare_tables(old: _Side, new: _Side, canon: Canon) -> Iterator[Difference]:
    """The changed, removed and added objects of one class."""
    class_name = old.table.cls.qualified_name
    size = len(old.table)
    keys = [*dict.fromkeys([*old.table.columns, *new.table.columns]), BASKET]
    # Each array holds the old rows and then, from `size` on, the new ones.
    cells = {key: np.concatenate([old.numbers(key, canon), new.numbers(key, canon)]) for key in keys}
    whole = _combined(list(cells.values()))
    _, _, old_left, new_left = _pair(whole[:size], whole[size:], np.arange(size), np.arange(len(new.table)))

    has_tids = TID in cells and cells[TID].any()
    naming = [TID] if has_tids else [key for key in _key_of(old.table.cls) if key in cells]
    if naming and len(old_left) and len(new_left):
        identity = _identities([cells[key] for key in naming])
        old_rows, new_rows, old_left, new_left = _pair(identity[:size], identity[size:], old_left, new_left)
        changes: list[list[ChangedValue]] = [[] for _ in old_rows]
        for key in keys:
            pairs = np.flatnonzero(cells[key][old_rows] != cells[key][size + new_rows])
            if not len(pairs):
                continue
            old_texts, new_texts = _shown(key, old, old_rows[pairs], new, new_rows[pairs], canon)
            for pair, old_text, new_text in zip(pairs.tolist(), old_texts, new_texts, strict=True):
                changes[pair].append(ChangedValue(key, old_text, new_text))
        for old_row, new_row, attributes in zip(old_rows.tolist(), new_rows.tolist(), changes, strict=True):
            yield Difference(
                "changed",
                class_name,
                old.name(old_row, naming),
                old_line=old.line(old_row),
                new_line=new.line(new_row),
                attributes=tuple(attributes),
            )
    for row in old_left.tolist():
        yield Difference("removed", class_name, old.name(row, naming), old_line=old.line(row))
    for row in new_left.tolist():
        yield Difference("added", class_name, new.name(row, naming), new_line=new.line(row))


def _identities(key_columns: list[Ints]) -> Ints:
    """One number per key. A row whose key is empty gets one of its own, so that it is paired with no other."""
    identity = _combined(key_columns)
    nameless = np.flatnonzero(~np.any(key_columns, axis=0))
    identity[nameless] = -1 - nameless
    return identity


def _key_of(cls: ClassDef) -> list[str]:
    """What tells objects without a TID apart: the roles of a link, or the first UNIQUE constraint."""
    if cls.roles:
        return list(cls.roles)
    for each in cls.lineage():
        for constraint in each.constraints:
            if isinstance(constraint, UniqueConstraint) and not constraint.local:
                return [str(path) for path in constraint.paths]
    return []


def _combined(columns: list[Ints]) -> Ints:
    """One number per row, the same for rows that agree in every column."""
    rows = np.ascontiguousarray(np.column_stack(columns), np.int64)
    # Seen as one run of bytes, a row sorts much faster than with `axis=0`.
    as_bytes = rows.view(f"V{8 * len(columns)}").ravel()
    return np.unique(as_bytes, return_inverse=True)[1]


def _pair(old_numbers: Ints, new_numbers: Ints, old_rows: Ints, new_rows: Ints) -> tuple[Ints, Ints, Ints, Ints]:
    """Pair the rows one to one where their numbers agree.

    Returns the old and the new row of each pair, in the old order, and then the old and the new rows that remain.
    """
    old_sorted = old_rows[np.argsort(old_numbers[old_rows], kind="stable")]
    new_sorted = new_rows[np.argsort(new_numbers[new_rows], kind="stable")]
    wanted = old_numbers[old_sorted]
    offered = new_numbers[new_sorted]
    # The nth row with a number goes with the nth that has it on the other side.
    nth = np.arange(len(wanted)) - np.searchsorted(wanted, wanted)
    partners = np.searchsorted(offered, wanted) + nth
    found = np.flatnonzero(partners < np.searchsorted(offered, wanted, "right"))
    found = found[np.argsort(old_sorted[found])]
    old_paired = old_sorted[found]
    new_paired = new_sorted[partners[found]]
    return old_paired, new_paired, np.setdiff1d(old_rows, old_paired), np.setdiff1d(new_rows, new_paired)


def _shown(
    key: str, old: _Side, old_rows: Ints, new: _Side, new_rows: Ints, canon: Canon
) -> tuple[list[str | None], list[str | None]]:
    """The old and the new cells of one column, as text for people."""
    if not any(isinstance(side.table.columns.get(key), GeometryColumn) for side in (old, new)):
        return _cell_texts(old, key, old_rows), _cell_texts(new, key, new_rows)
    attribute = old.table.cls.attributes.get(key)
    declared = attribute.type if attribute else None
    old_shapes = canon.settled(old.table.geometry(key).take(old_rows), declared).to_list()
    new_shapes = canon.settled(new.table.geometry(key).take(new_rows), declared).to_list()
    return list(map(outline, old_shapes, new_shapes)), list(map(outline, new_shapes, old_shapes))


def _cell_texts(side: _Side, key: str, rows: Ints) -> list[str | None]:
    if key == BASKET:
        return [side.baskets[number].bid for number in side.table.parent[rows]]
    if key not in side.table.columns:
        return [None] * len(rows)
    return [cell_text(cell) for cell in side.table.columns[key].take(rows).to_list()]
