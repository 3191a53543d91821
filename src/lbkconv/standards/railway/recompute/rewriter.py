"""A register whose values are being replaced, and the record of what changed and what was left alone."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from lbkconv.interlis.checks.values import faulty
from lbkconv.interlis.dataset.arrays import Bools, Floats, Ints
from lbkconv.interlis.dataset.editor import Editor
from lbkconv.interlis.dataset.text_column import TextColumn
from lbkconv.interlis.model.numbers import format_number
from lbkconv.interlis.model.types import NumericType
from lbkconv.interlis.objects import REFERENCE, Item, Objects
from lbkconv.standards.railway.register import Register
from lbkconv.text import Text, listing, quote


class RewrittenValue(NamedTuple):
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


class Rewriter:
    """Writes recomputed values through the Editor, and keeps an account of them for the user."""

    def __init__(self, register: Register) -> None:
        self.register = register
        """The register as it is after the changes so far."""
        self.changes: list[RewrittenValue] = []
        self.notes: list[Text] = []
        self._editor = Editor(register.data)

    def leave(self, objects: Objects, chosen: Bools, name: str, why: Text) -> None:
        """Say that these values were not recomputed."""
        rows = np.flatnonzero(chosen)
        if not len(rows):
            return
        tids = listing((objects.tids[row] or "?" for row in rows[:4]), most=3)
        note = Text(
            "{name} was left alone {why} Objects: {count} ({tids}).", name=name, why=why, count=len(rows), tids=tids
        )
        self.notes.append(note)

    def set_numbers(
        self, objects: Objects, name: str, chosen: Bools, values: Floats, why: Callable[[int], Text]
    ) -> Bools:
        """Write the chosen values, except those that the model would refuse. Return which rows changed."""
        attribute = objects.attribute(name)
        changed = np.zeros(len(objects), bool)
        if attribute is None or not isinstance(attribute.type, NumericType):
            return changed
        rows = np.flatnonzero(chosen & np.isfinite(values))
        new = TextColumn.of([format_number(value, attribute.type.decimals) for value in values[rows].tolist()])
        # Each table is asked, because an extension of the class may allow less.
        refused = np.zeros(len(objects), bool)
        for table, part, _ in objects.split(rows):
            refused[rows[part]] = faulty(new.take(part), table.cls.attributes[name].type)
        self.leave(objects, refused, name, Text("where the result lies outside the model's range."))

        differs = np.flatnonzero((new.numbers() != objects.numbers(name)[rows]) & ~refused[rows])
        rows = rows[differs]
        cells = [cell or "" for cell in new.take(differs).to_list()]
        for row, place, cell in zip(rows.tolist(), objects.places(rows), cells, strict=True):
            old = objects.written(name)[row]
            text = _sentence(name, _shown_number(old), cell, why(row))
            self.changes.append(RewrittenValue(place.line, place.tid, place.class_name, name, old, cell, text))
        self._write(objects, name, rows, cells)
        changed[rows] = True
        return changed

    def set_items(
        self, objects: Objects, name: str, rows: Ints, items: Sequence[Item], why: Callable[[int], Text]
    ) -> None:
        """Make the rows refer to these items of a code list."""
        references = objects.references(name)
        labels = objects.labels(name)
        for row, place, item in zip(rows.tolist(), objects.places(rows), items, strict=True):
            label = labels[row]
            text = _sentence(name, quote(label) if label else None, quote(item.label), why(row))
            self.changes.append(
                RewrittenValue(place.line, place.tid, place.class_name, name, references[row], item.tid, text)
            )
        self._write(objects, f"{name}.{REFERENCE}", rows, [item.tid for item in items])

    def _write(self, objects: Objects, path: str, rows: Ints, cells: list[str]) -> None:
        if not len(rows):
            return
        # `objects` may be older than the last change, but has the same rows.
        for table, part, table_rows in objects.split(rows):
            self._editor.set_column(table.cls, path, table_rows, [cells[at] for at in part])
        self.register = self.register.with_data(self._editor.dataset)


def _sentence(name: str, old: str | None, new: str, why: Text) -> Text:
    return Text("{name} {old} -> {new}: {why}", name=name, old=old or Text("(missing)"), new=new, why=why)


def _shown_number(written: str | None) -> str | None:
    """Return a plain number as it is, and anything else in quotes."""
    if not written:
        return written
    is_plain = written.lstrip("-").replace(".", "", 1).isdigit()
    return written if is_plain else quote(written)
