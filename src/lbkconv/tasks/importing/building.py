"""Feeds as one Dataset. Each object's `line` is its row in the user's table."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from lbkconv.findings import ERROR
from lbkconv.formats.flat.layers import BASKET, ID, PARENT, POSITION
from lbkconv.interlis.dataset.arrays import Ints
from lbkconv.interlis.dataset.dataset import Dataset
from lbkconv.interlis.dataset.geometry import GeometryColumn
from lbkconv.interlis.dataset.table import Column, Table
from lbkconv.interlis.dataset.text_column import TextColumn
from lbkconv.interlis.model.definitions import ClassDef
from lbkconv.tasks.importing import rules
from lbkconv.tasks.importing.baskets import Baskets
from lbkconv.tasks.importing.codes import CodeLists
from lbkconv.tasks.importing.doubts import report_doubts
from lbkconv.tasks.importing.feeds import Feed
from lbkconv.tasks.importing.identifiers import with_tids
from lbkconv.tasks.importing.nesting import Leaf, list_column, nested_columns, parts_as_elements
from lbkconv.tasks.importing.shapes import geometry_of
from lbkconv.tasks.importing.slots import Slot
from lbkconv.tasks.importing.target import Receiver, Target
from lbkconv.tasks.importing.values import cells_of, plain_values
from lbkconv.text import Plural, Text, quote


@dataclass
class Built:
    dataset: Dataset
    """The objects, with the code lists."""
    feeds: list[Feed]
    """The rows of each class's table are those of its feeds, in this order."""
    additions: list[Text] = field(default_factory=list)
    """A sentence on each kind of value that no table gave."""
    first_marks: dict[Feed, int] = field(default_factory=dict)
    """For the table of a list, the `line` of its first element. These count up, and are negative: see `Scope`."""
    geometry_rows: dict[Feed, list[tuple[Feed, Ints]]] = field(default_factory=dict)
    """By owner, the tables of its further geometries, with their row for each of the owner's; -1 for none."""


def build(feeds: list[Feed], target: Target, *, name: str, sender: str | None = None) -> Built:
    """Return the objects of all feeds, as a delivery of this name. What is wrong goes to the feeds' `remarks`."""
    for feed in feeds:
        feed.remarks.clear()
    return _Builder([feed for feed in feeds if len(feed)], target).build(name, sender)


class _Builder:
    def __init__(self, feeds: list[Feed], target: Target) -> None:
        self._feeds = feeds
        self._target = target
        self._code_lists = CodeLists(target)
        self._imported = {feed.receiver.cls for feed in feeds}
        self._additions: list[Text] = []
        self._placed: dict[Feed, list[Ints]] = {feed: [] for feed in feeds if feed.receiver.owner}
        """For the table of a list, its rows that have found their owner."""
        self._geometry_rows: dict[Feed, list[tuple[Feed, Ints]]] = {}
        self._first_marks: dict[Feed, int] = {}
        mark = -sum(map(len, self._placed))
        for feed in self._placed:
            self._first_marks[feed] = mark
            mark += len(feed)

    def build(self, name: str, sender: str | None) -> Built:
        baskets = Baskets(self._target, name, sender)
        pieces: dict[ClassDef, list[Table]] = {}
        start = 0
        for feed in self._feeds:
            if feed.receiver.owner is None:
                cls = feed.receiver.cls
                parents = baskets.numbers(cls, cells_of(feed, BASKET))
                positions = start + np.arange(len(feed))
                pieces.setdefault(cls, []).append(Table(cls, parents, positions, feed.lines, self._columns(feed)))
                start += len(feed)
        self._report_orphans()
        for feed in self._feeds:
            report_doubts(feed)

        tables = self._identified([Table.concat(tables) for tables in pieces.values()])
        tables = [self._with_only_partners(table, tables) for table in tables]
        dataset = baskets.delivery(tables)
        for each in self._target.helps:
            dataset, sentences = each.derive(dataset)
            self._additions += sentences
        self._report_missing(dataset)
        return Built(dataset, self._feeds, self._additions, self._first_marks, self._geometry_rows)

    def _columns(self, feed: Feed) -> dict[str, Column]:
        leaves = []
        for slot in feed.receiver.slots.values():
            if feed.gives(slot.name) and not slot.axis_of and not slot.name.startswith("_"):
                leaves.append(Leaf(slot.steps, slot.key, self._column(feed, slot)))
        leaves += self._from_other_tables(feed)
        return nested_columns(leaves, len(feed))

    def _column(self, feed: Feed, slot: Slot) -> Column:
        if slot.is_geometry:
            geometry = geometry_of(feed, slot)
            return parts_as_elements(geometry, slot.part) if slot.part else geometry
        if slot.targets:
            return self._code_lists.references(feed, slot, self._imported)
        return plain_values(feed, slot)

    def _from_other_tables(self, owner: Feed) -> list[Leaf]:
        """Return the lists and further geometries that other tables give to the owner's rows."""
        leaves = []
        elements: dict[Slot, list[Table]] = {}
        for feed in self._feeds:
            place = feed.receiver.place
            if place is None or not _lies_in(feed.receiver, owner.receiver):
                continue
            parents = _owner_rows(feed, owner)
            rows = np.flatnonzero(parents >= 0)
            if place.is_geometry:
                own_rows = np.full(len(owner), -1)
                own_rows[parents[rows]] = rows
                # Of two rows for one owner, only one has found its place.
                rows = own_rows[own_rows >= 0]
                geometry: GeometryColumn = geometry_of(feed, place)
                leaves.append(Leaf(place.steps, place.key, geometry.take(own_rows)))
                self._geometry_rows.setdefault(owner, []).append((feed, own_rows))
            else:
                stated = cells_of(feed, POSITION).numbers()
                order = np.argsort(np.argsort(stated, kind="stable")) if np.isnan(stated).any() else stated
                marks = self._first_marks[feed] + np.arange(len(feed))
                table = Table(feed.receiver.cls, parents, order.astype(np.int64), marks, self._columns(feed))
                elements.setdefault(place, []).append(table.take(rows))
            self._placed[feed].append(rows)
        for place, tables in elements.items():
            leaves.append(Leaf(place.steps, place.key, list_column(tables, len(owner))))
        return leaves

    def _report_orphans(self) -> None:
        for feed, placed in self._placed.items():
            uses = np.bincount(np.concatenate([np.zeros(0, np.int64), *placed]), minlength=len(feed))
            rows = np.flatnonzero(uses != 1)
            if len(rows) and feed.gives(PARENT) and feed.receiver.owner:
                value = quote(cells_of(feed, PARENT)[rows[0]] or "")
                cause = Text("{value} does not name one row of {cls}.", value=value, cls=feed.receiver.owner.name)
                feed.remark(rules.UNPLACED, PARENT, rows, cause=cause)

    def _identified(self, tables: list[Table]) -> list[Table]:
        taken = {tid for table in (*tables, *self._target.blank.tables.values()) for tid in table.tid.values}
        for table in tables:
            count = int((~table.tid.defined).sum())
            if count and table.cls.identified:
                made = Plural(
                    "Made a TID for {count} {cls}. The same row gets the same one in the next run.",
                    "Made TIDs for {count} rows of {cls}. The same rows get the same ones in the next run.",
                    count=count,
                    cls=table.cls.name,
                )
                self._additions.append(made)
        return [with_tids(table, taken) for table in tables]

    def _with_only_partners(self, table: Table, tables: list[Table]) -> Table:
        """Return the table with each mandatory role that no row has, if there is just one object that it can name."""
        receiver = next(feed.receiver for feed in self._feeds if feed.receiver.cls is table.cls)
        for slot in receiver.slots.values():
            if not slot.is_role or not slot.mandatory or slot.key in table.columns or table.cls.kind != "class":
                continue
            partners = [other for other in tables if any(map(other.cls.extends, slot.targets))]
            if sum(map(len, partners)) == 1:
                table = table.with_columns({slot.key: partners[0].tid.take(np.zeros(len(table), np.int64))})
                linked = Text(
                    "Linked every {cls} to the only {partner}, {tid}.",
                    cls=table.cls.name,
                    partner=partners[0].cls.name,
                    tid=quote(partners[0].tid[0] or ""),
                )
                self._additions.append(linked)
        return table

    def _report_missing(self, dataset: Dataset) -> None:
        """Report each mandatory slot that nothing fills once, and not for each row."""
        starts: Counter[Receiver] = Counter()
        for feed in self._feeds:
            receiver = feed.receiver
            rows = slice(starts[receiver], starts[receiver] + len(feed))
            starts[receiver] += len(feed)
            for slot in receiver.slots.values():
                if not slot.mandatory or feed.gives(slot.name):
                    continue
                if receiver.owner is None:
                    attribute = slot.steps[0].key if slot.steps else slot.key
                    is_missing = not dataset.tables[receiver.cls.qualified_name].defined(attribute)[rows].any()
                else:
                    is_missing = slot.name == PARENT
                if is_missing and not self._waits_for_inputs(feed, slot):
                    feed.remark(rules.MISSING, slot.name, None, cls=receiver.name, hint=self._advice(feed, slot))

    def _waits_for_inputs(self, feed: Feed, slot: Slot) -> bool:
        """Whether a value would be computed, were it not for an error in its inputs that is reported already."""
        inputs = self._target.inputs_of(slot.name)
        return any(remark.slot in inputs and remark.finding.severity == ERROR for remark in feed.remarks)

    def _advice(self, feed: Feed, slot: Slot) -> Text:
        inputs = self._target.inputs_of(slot.name)
        if inputs:
            return computed_from(inputs)
        if slot.is_geometry:
            return Text("Use a layer with geometry, or name its coordinates or WKT in the mapping.")
        if slot.is_role and slot.targets and not any(cls.extends(slot.targets[0]) for cls in self._imported):
            return Text(
                "It names a {cls}: add a table of these, or make one with --set {cls}.ATTRIBUTE=VALUE.",
                cls=slot.targets[0].name,
            )
        return Text(
            "Name its column in the mapping, or give one value for all rows: --set {cls}.{name}=VALUE",
            cls=feed.receiver.name,
            name=slot.name,
        )


def computed_from(inputs: list[str]) -> Text:
    return Text("It is computed if these are given: {names}.", names=", ".join(inputs))


def _lies_in(inner: Receiver, outer: Receiver) -> bool:
    """Whether `inner` hangs directly in `outer`. An extended structure's elements have two receivers."""
    owner = inner.owner
    return owner is outer or (owner is not None and owner.cls is outer.cls and owner.place is outer.place)


def _owner_rows(feed: Feed, owner: Feed) -> Ints:
    """Return for each row the owner's row that it names: by `_id`, or else by TID. -1 if it is not exactly one."""
    rows: dict[str | None, int] = {}
    ids: TextColumn = cells_of(owner, ID if owner.gives(ID) else "TID")
    for row, cell in enumerate(ids.to_list()):
        rows[cell] = -1 if cell in rows else row
    found: Ints = cells_of(feed, PARENT).map(lambda cell: rows.get(cell, -1), -1, np.int64)
    return found
