"""Rows that lbkconv wrote, and that have been changed or deleted since."""

from __future__ import annotations

import math

import numpy as np

from lbkconv.findings import Place
from lbkconv.interlis.dataset.shapes import to_shapely
from lbkconv.standards.covadis import definitions
from lbkconv.tasks.exchange import mapping
from lbkconv.tasks.exchange.drafts import Sheet
from lbkconv.tasks.exchange.editor import Cells
from lbkconv.tasks.exchange.mapping import ARCS, COUNTERPARTS, NAME_JOINT, Way
from lbkconv.tasks.exchange.reshaping import ROUNDING_M, restored
from lbkconv.tasks.exchange.restoration import Extras, Job
from lbkconv.tasks.exchange.rules import APPLIED, ASSUMED, REMOVED
from lbkconv.tasks.exchange.unapplied_edits import lost_edit
from lbkconv.tasks.exchange.values import CALCULATION, HEIGHT, Unfit
from lbkconv.text import Text, listing, printable, quote

_ENDS = ("op_from", "op_to")
_EXAMPLES = {"CODELIGNE": "000900", "PRDEB": "12+345", "PRFIN": "12+345"}


class Edits:
    def __init__(self, job: Job, sheet: Sheet, extras: Extras) -> None:
        assert sheet.written is not None
        self.job, self.sheet, self.extras, self.written = job, sheet, extras, sheet.written
        self.counterpart = COUNTERPARTS[sheet.name]
        self.objects = job.register[self.counterpart.swiss]
        self.row_of = {tid or "": row for row, tid in enumerate(self.objects.tids.to_list())}
        self.touched: set[int] = set()

    def apply(self) -> None:
        self._deleted()
        for column in definitions.columns_of(self.sheet.cls):
            for row, old, new in self.sheet.edits(column):
                if way := self.counterpart.ways.get(column):
                    self._mapped(row, column, way, old, new)
                elif (self.sheet.name, column) == (ARCS, "NOM"):
                    self._renamed(row, old or "", new or "")
                else:
                    lost_edit(self.job, self.sheet, row, column, new)
        self._extra()
        self._reshaped()
        self.job.edited[self.sheet.name] = len(self.touched)

    def _tids(self, row: int) -> list[str]:
        return self.written.objects[self.sheet.before[row]]

    def _set(self, row: int, column: str, tids: list[str], cells: Cells, what: Text) -> None:
        for tid in tids:
            self.job.editor.set(tid, cells)
        self.touched.add(row)
        self.job.findings.append(APPLIED.at(self.sheet.place(row, column)._replace(tid=tids[0]), what=what))

    def _set_value(self, row: int, column: str, name: str, value: str | None) -> None:
        try:
            cell = self.job.values.cell(name, value) if value else None
        except Unfit as error:
            self.job.misfit(self.sheet.place(row, column), Text("{column}: {cause}", column=column, cause=error.text))
            return
        if cell is None and self.job.values.attribute(name).mandatory:
            text = Text("{column} is empty, but the register demands {name}.", column=column, name=name)
            self.job.misfit(self.sheet.place(row, column), text)
        else:
            shown = cell if isinstance(cell, str) else value
            self._set(row, column, self._tids(row), {name: cell}, _now(self._tids(row), name, shown))

    def _mapped(self, row: int, column: str, way: Way, old: str | None, new: str | None) -> None:
        value = way.read(new) if new else ""
        if value is None and not way.lenient:
            self.job.misfit(self.sheet.place(row, column), unreadable(column, new or ""))
        elif value is None or value == way.read(old or ""):
            lost_edit(self.job, self.sheet, row, column, new)
        else:
            self._set_value(row, column, way.attribute, value)

    def _renamed(self, row: int, old: str, new: str) -> None:
        """NOM joins the names of the operating points. A part that is as it was written keeps its full name."""
        tids = self._tids(row)
        at = self.row_of[tids[0]]
        ends = [end for end in _ENDS if self.objects.written(f"{end}.didok_nr")[at]]
        names = [mapping.one_line(self.objects.written(f"{end}.name")[at] or "") for end in ends]
        before, after = _parts(old, names), _parts(new, names)
        if after is None:
            text = Text(
                "NOM is now {value}, which was left out: the register only has names for the section's {count} "
                'operating point(s). Two are joined by " - ".',
                value=quote(new),
                count=len(ends),
            )
            self.job.no_place(self.sheet.place(row, "NOM"), text)
            return
        for end, was, name in zip(ends, before or [old, ""], after, strict=False):
            if name != was or not new:
                self._set(row, "NOM", tids, {f"{end}.name": name or None}, _now(tids, f"{end}.name", name))

    def _extra(self) -> None:
        for name, column in self.extras.columns.items():
            cells = self.extras.column(name, nulls=True)
            rows = self.sheet.kept[cells.defined[self.sheet.kept]].tolist()
            if rows and (name == HEIGHT or name in self.job.values.names(CALCULATION)):
                text = Text("The column {column} counts only for new rows.", column=printable(column))
                self.job.no_place(self.sheet.place(rows[0], column), text)
                continue
            for row in rows:
                self._set_value(row, printable(column), name, cells[row])

    def _reshaped(self) -> None:
        rows, name = self.sheet.reshaped, self.counterpart.geometry
        firsts = np.array([self.row_of[self._tids(row)[0]] for row in rows.tolist()], np.int64)
        originals = to_shapely(self.objects.geometry(name).take(firsts))
        shapes = zip(self.job.shapes(self.sheet, rows), self.sheet.as_written(rows), originals, strict=True)
        unmoved = self.sheet.nudged.tolist()
        for row, (shape, written, original) in zip(rows.tolist(), shapes, strict=True):
            if shape is None:
                continue
            if result := restored(shape, written, original, self.sheet.tolerance):
                tid = self._tids(row)[0]
                what = Text("{name} of {tid} follows the table's geometry.", name=name, tid=quote(tid))
                self._set(row, definitions.GEOMETRY, [tid], {name: result}, what)
            else:
                unmoved.append(row)
        if unmoved:
            what = Text(
                "In {count} row(s), no vertex moved by more than {bound} mm. Saving or reprojecting alone can do "
                "that, so the register's geometry stands.",
                count=len(unmoved),
                bound=math.ceil(1000 * max(self.sheet.tolerance, ROUNDING_M)),
            )
            self.job.findings.append(ASSUMED.at(self.sheet.place(min(unmoved), definitions.GEOMETRY), what=what))

    def _deleted(self) -> None:
        if not len(rows := self.sheet.deleted):
            return
        tids = [tid for row in rows.tolist() for tid in self.written.objects[row]]
        self.job.editor.remove(tids)
        values = {"table": self.sheet.name, "count": len(rows), "tids": listing(map(printable, tids), 6)}
        what = (
            Text("{count} row(s) of {table} were deleted, and so are their objects: {tids}.", **values)
            if self.sheet.sources
            else Text("The table {table} is gone, so the objects of its {count} row(s) are deleted: {tids}.", **values)
        )
        self.job.findings.append(REMOVED.at(Place(), what=what))


def _now(tids: list[str], name: str, value: str | None) -> Text:
    shown = quote(value) if value else Text("empty")
    return Text("{name} of {tid} is now {value}.", name=name, tid=listing(map(quote, tids), 3), value=shown)


def _parts(joined: str, names: list[str]) -> list[str] | None:
    """One name for each operating point, or None. A name may hold the joint itself.

    >>> _parts("Bex - Est - Aigle", ["Bex - Est", "Ollon"]), _parts("Ligne du lac", ["Bex", "Aigle"])
    (['Bex - Est', 'Aigle'], None)
    """
    if not joined or len(names) == 1:
        return [joined.strip()] * len(names)
    if names and joined.startswith(names[0] + NAME_JOINT):
        return [names[0], joined[len(names[0] + NAME_JOINT) :].strip()]
    if names and joined.endswith(NAME_JOINT + names[1]):
        return [joined[: -len(NAME_JOINT + names[1])].strip(), names[1]]
    if names and NAME_JOINT in joined:
        return [part.strip() for part in joined.split(NAME_JOINT, 1)]
    # Only one of the two had a name, so NOM showed that.
    return [joined.strip() if name else "" for name in names] if sum(map(bool, names)) == 1 else None


def unreadable(column: str, cell: str) -> Text:
    return Text(
        "{column} is {value}: write it as in {example}.", column=column, value=quote(cell), example=_EXAMPLES[column]
    )
