"""A register whose values are being replaced, and the record of what changed and what was left alone."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lbkconv.interlis.checks.values import faulty
from lbkconv.interlis.dataset.arrays import Bools, Floats, Ints
from lbkconv.interlis.dataset.table import Column, NestedColumn, Table, merge_by_class
from lbkconv.interlis.dataset.text_column import TextColumn
from lbkconv.interlis.model.numbers import format_number
from lbkconv.interlis.model.types import NumericType, StructureType
from lbkconv.standards.railway.register import REFERENCE, Item, Objects, Register
from lbkconv.text import Text, listing, quote


class Change(NamedTuple):
    """One value that was rewritten. For a code list, `old` and `new` are ids. Use the fields by name."""

    line: int | None
    tid: str | None
    class_name: str | None
    attribute: str
    old: str | None
    new: str
    text: Text

    @property
    def message(self) -> str:
        return self.text.render()


class Editor:
    def __init__(self, register: Register) -> None:
        self.register = register
        """Always as it is after the changes so far."""
        self.changes: list[Change] = []
        self.notes: list[Text] = []

    def leave(self, objects: Objects, chosen: Bools, name: str, why: Text) -> None:
        """Say that these values were not recomputed."""
        rows = np.flatnonzero(chosen)
        if len(rows):
            tids = listing((objects.tids[row] or "?" for row in rows[:4]), most=3)
            template = Text(
                "{name} was left alone {why} Objects: {count} ({tids}).", name=name, why=why, count=len(rows), tids=tids
            )
            self.notes.append(template)

    def set_numbers(
        self, objects: Objects, name: str, chosen: Bools, values: Floats, why: Callable[[int], Text]
    ) -> Bools:
        """Write the chosen values, except those that the model would refuse. Gives the rows that changed."""
        attribute, changed = objects.attribute(name), np.zeros(len(objects), bool)
        if attribute is None or not isinstance(attribute.type, NumericType):
            return changed
        rows, decimals = np.flatnonzero(chosen & np.isfinite(values)), attribute.type.decimals
        new = TextColumn.of([format_number(value, decimals) for value in values[rows].tolist()])
        refused = np.zeros(len(objects), bool)
        for table, part, _ in objects.split(rows):
            refused[rows[part]] = faulty(new.take(part), table.cls.attributes[name].type)
        self.leave(objects, refused, name, Text("where the result lies outside the model's range."))
        differs = np.flatnonzero((new.numbers() != objects.numbers(name)[rows]) & ~refused[rows])
        rows, cells = rows[differs], [cell or "" for cell in new.take(differs).to_list()]
        old = objects.written(name).take(rows).to_list()
        shown = [(_number(before), after) for before, after in zip(old, cells, strict=True)]
        self._record(objects, name, rows, old, cells, shown, why)
        self._write(objects, name, rows, cells, lambda table, own, texts: table.text(name).replace(own, texts))
        changed[rows] = True
        return changed

    def set_items(
        self, objects: Objects, name: str, rows: Ints, items: Sequence[Item], why: Callable[[int], Text]
    ) -> None:
        """Make the rows refer to these items of a code list."""
        old, labels = objects.references(name).take(rows).to_list(), objects.labels(name).take(rows).to_list()
        cells = [item.tid for item in items]
        shown = [(label and quote(label), quote(item.label)) for label, item in zip(labels, items, strict=True)]
        self._record(objects, name, rows, old, cells, shown, why)
        self._write(objects, name, rows, cells, lambda table, own, tids: _with_references(table, name, own, tids))

    def _record(
        self,
        objects: Objects,
        name: str,
        rows: Ints,
        old: Sequence[str | None],
        new: Sequence[str],
        shown: Sequence[tuple[str | None, str]],
        why: Callable[[int], Text],
    ) -> None:
        for at, (row, place) in enumerate(zip(rows.tolist(), objects.places(rows), strict=True)):
            before, after = shown[at]
            text = Text(
                "{name} {old} -> {new}: {why}", name=name, old=before or Text("(missing)"), new=after, why=why(row)
            )
            self.changes.append(Change(place.line, place.tid, place.class_name, name, old[at], new[at], text))

    def _write(
        self,
        objects: Objects,
        name: str,
        rows: Ints,
        cells: list[str],
        column: Callable[[Table, Ints, list[str]], Column],
    ) -> None:
        tables = dict(self.register.data.tables)
        for table, part, own in objects.split(rows):
            # `objects` may be older than the last change, but has the same rows.
            current = tables[table.cls.qualified_name]
            tables[table.cls.qualified_name] = current.with_columns(
                {name: column(current, own, [cells[at] for at in part])}
            )
        if len(rows):
            self.register = self.register.with_data(replace(self.register.data, tables=tables))


def _number(written: str | None) -> str | None:
    return written if not written or written.lstrip("-").replace(".", "", 1).isdigit() else quote(written)


def _with_references(table: Table, name: str, rows: Ints, tids: list[str]) -> NestedColumn:
    wanted = TextColumn.undefined(len(table)).replace(rows, tids)
    nested, children = table.nested(name), []
    for child in nested.tables:
        own = np.flatnonzero(wanted.defined[child.parent] & (child.position == 0))
        references = child.text(REFERENCE).replace(own, wanted.take(child.parent[own]).to_list())
        children.append(child.with_columns({REFERENCE: references}))
    declared = table.cls.attributes[name].type
    assert isinstance(declared, StructureType) and declared.structure
    children += NestedColumn.single(declared.structure, {REFERENCE: wanted}, wanted.defined & ~nested.defined).tables
    merged = merge_by_class(children).values()
    return NestedColumn(len(table), tuple(child.take(np.argsort(child.parent, kind="stable")) for child in merged))
