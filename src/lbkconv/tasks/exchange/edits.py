"""Rows that lbkconv wrote, and that have been changed or deleted since."""

from __future__ import annotations

import math

import numpy as np

from lbkconv.findings import Place
from lbkconv.interlis.dataset.editor import Cells
from lbkconv.interlis.dataset.shapes import to_shapely
from lbkconv.standards.covadis import definitions
from lbkconv.tasks.exchange import mapping
from lbkconv.tasks.exchange.mapping import ARCS, COUNTERPARTS, NAME_JOINT, WayBack
from lbkconv.tasks.exchange.reshaping import ROUNDING_M, restored
from lbkconv.tasks.exchange.restoration import Extras, Restoration
from lbkconv.tasks.exchange.returned_table import ReturnedTable
from lbkconv.tasks.exchange.rules import APPLIED, ASSUMED, REMOVED
from lbkconv.tasks.exchange.unapplied_edits import lost_edit
from lbkconv.tasks.exchange.values import CALCULATION, HEIGHT, Unfit
from lbkconv.text import Text, listing, printable, quote

_ENDS = ("op_from", "op_to")
_EXAMPLES = {"CODELIGNE": "000900", "PRDEB": "12+345", "PRFIN": "12+345"}


class Edits:
    def __init__(self, restoration: Restoration, returned: ReturnedTable, extras: Extras) -> None:
        assert returned.written is not None
        self.restoration, self.returned, self.extras, self.written = restoration, returned, extras, returned.written
        self.counterpart = COUNTERPARTS[returned.name]
        self.objects = restoration.register[self.counterpart.swiss]
        self.row_of = {tid or "": row for row, tid in enumerate(self.objects.tids.to_list())}
        self.touched: set[int] = set()

    def apply(self) -> None:
        self._deleted()
        for column in definitions.columns_of(self.returned.cls):
            for row, old, new in self.returned.edits(column):
                if way := self.counterpart.ways.get(column):
                    self._mapped(row, column, way, old, new)
                elif (self.returned.name, column) == (ARCS, "NOM"):
                    self._renamed(row, old or "", new or "")
                else:
                    lost_edit(self.restoration, self.returned, row, column, new)
        self._extra()
        self._reshaped()
        self.restoration.edited[self.returned.name] = len(self.touched)

    def _tids(self, row: int) -> list[str]:
        return self.written.objects[self.returned.before[row]]

    def _set(self, row: int, column: str, tids: list[str], cells: Cells, what: Text) -> None:
        for tid in tids:
            self.restoration.editor.set(tid, cells)
        self.touched.add(row)
        self.restoration.findings.append(APPLIED.at(self.returned.place(row, column)._replace(tid=tids[0]), what=what))

    def _set_value(self, row: int, column: str, name: str, value: str | None) -> None:
        try:
            cell = self.restoration.values.cell(name, value) if value else None
        except Unfit as error:
            self.restoration.misfit(
                self.returned.place(row, column), Text("{column}: {cause}", column=column, cause=error.text)
            )
            return
        if cell is None and self.restoration.values.attribute(name).mandatory:
            text = Text("{column} is empty, but the register demands {name}.", column=column, name=name)
            self.restoration.misfit(self.returned.place(row, column), text)
        else:
            shown = cell if isinstance(cell, str) else value
            self._set(row, column, self._tids(row), {name: cell}, _now(self._tids(row), name, shown))

    def _mapped(self, row: int, column: str, way: WayBack, old: str | None, new: str | None) -> None:
        value = way.read(new) if new else ""
        if value is None and not way.lenient:
            self.restoration.misfit(self.returned.place(row, column), unreadable(column, new or ""))
        elif value is None or value == way.read(old or ""):
            lost_edit(self.restoration, self.returned, row, column, new)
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
            self.restoration.no_place(self.returned.place(row, "NOM"), text)
            return
        for end, was, name in zip(ends, before or [old, ""], after, strict=False):
            if name != was or not new:
                self._set(row, "NOM", tids, {f"{end}.name": name or None}, _now(tids, f"{end}.name", name))

    def _extra(self) -> None:
        for name, column in self.extras.columns.items():
            cells = self.extras.column(name, nulls=True)
            rows = self.returned.kept[cells.defined[self.returned.kept]].tolist()
            if rows and (name == HEIGHT or name in self.restoration.values.names(CALCULATION)):
                text = Text("The column {column} counts only for new rows.", column=printable(column))
                self.restoration.no_place(self.returned.place(rows[0], column), text)
                continue
            for row in rows:
                self._set_value(row, printable(column), name, cells[row])

    def _reshaped(self) -> None:
        rows, name = self.returned.reshaped, self.counterpart.geometry
        firsts = np.array([self.row_of[self._tids(row)[0]] for row in rows.tolist()], np.int64)
        originals = to_shapely(self.objects.geometry(name).take(firsts))
        shapes = zip(
            self.restoration.shapes(self.returned, rows), self.returned.as_written(rows), originals, strict=True
        )
        unmoved = self.returned.nudged.tolist()
        for row, (shape, written, original) in zip(rows.tolist(), shapes, strict=True):
            if shape is None:
                continue
            if result := restored(shape, written, original, self.returned.tolerance):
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
                bound=math.ceil(1000 * max(self.returned.tolerance, ROUNDING_M)),
            )
            self.restoration.findings.append(
                ASSUMED.at(self.returned.place(min(unmoved), definitions.GEOMETRY), what=what)
            )

    def _deleted(self) -> None:
        if not len(rows := self.returned.deleted):
            return
        tids = [tid for row in rows.tolist() for tid in self.written.objects[row]]
        self.restoration.editor.remove(tids)
        values = {"table": self.returned.name, "count": len(rows), "tids": listing(map(printable, tids), 6)}
        what = (
            Text("{count} row(s) of {table} were deleted, and so are their objects: {tids}.", **values)
            if self.returned.sources
            else Text("The table {table} is gone, so the objects of its {count} row(s) are deleted: {tids}.", **values)
        )
        self.restoration.findings.append(REMOVED.at(Place(), what=what))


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
