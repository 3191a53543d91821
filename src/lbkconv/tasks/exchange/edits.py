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
from lbkconv.tasks.exchange.rules import APPLIED, REMOVED
from lbkconv.tasks.exchange.unapplied_edits import lost_edit
from lbkconv.tasks.exchange.values import CALCULATION, HEIGHT, Unfit
from lbkconv.text import Plural, Text, listing, printable, quote

_ENDS = ("op_from", "op_to")
_EXAMPLES = {"CODELIGNE": "000900", "PRDEB": "12+345", "PRFIN": "12+345"}


class Edits:
    """Carries the edits of one table over to the objects that its rows stand for."""

    def __init__(self, restoration: Restoration, returned: ReturnedTable, extras: Extras) -> None:
        assert returned.written is not None
        self.restoration = restoration
        self.returned = returned
        self.extras = extras
        self.written = returned.written
        self.counterpart = COUNTERPARTS[returned.name]
        self.objects = restoration.register[self.counterpart.swiss]
        self.row_of = {tid or "": row for row, tid in enumerate(self.objects.tids.to_list())}
        self.touched: set[int] = set()

    def apply(self) -> None:
        self._remove_deleted()
        for column in definitions.columns_of(self.returned.cls):
            way = self.counterpart.ways.get(column)
            for row, old, new in self.returned.edits(column):
                if way:
                    self._apply_cell(row, column, way, old, new)
                elif self.returned.name == ARCS and column == "NOM":
                    self._rename_ends(row, old or "", new or "")
                else:
                    lost_edit(self.restoration, self.returned, row, column, new)
        self._apply_extra_columns()
        self._apply_geometry()
        self.restoration.edited[self.returned.name] = len(self.touched)

    def _tids(self, row: int) -> list[str]:
        """Return the objects that a row stands for. The first gave it its geometry."""
        return self.written.objects[self.returned.before[row]]

    def _set(self, row: int, column: str, tids: list[str], cells: Cells, what: Text) -> None:
        for tid in tids:
            self.restoration.editor.set(tid, cells)
        self.touched.add(row)
        place = self.returned.place(row, column)._replace(tid=tids[0])
        self.restoration.findings.append(APPLIED.at(place, what=what))

    def _set_value(self, row: int, column: str, name: str, value: str | None) -> None:
        """Set an attribute of the row's objects, or report why the register cannot hold the value."""
        values = self.restoration.values
        place = self.returned.place(row, column)
        try:
            cell = values.cell(name, value) if value else None
        except Unfit as error:
            self.restoration.misfit(place, Text("{column}: {cause}", column=column, cause=error.text))
            return
        if cell is None and values.attribute(name).mandatory:
            text = Text("{column} is empty, but the register demands {name}.", column=column, name=name)
            self.restoration.misfit(place, text)
            return
        tids = self._tids(row)
        shown = cell if isinstance(cell, str) else value
        self._set(row, column, tids, {name: cell}, _now(tids, name, shown))

    def _apply_cell(self, row: int, column: str, way: WayBack, old: str | None, new: str | None) -> None:
        value = way.read(new) if new else ""
        if value is None and not way.lenient:
            self.restoration.misfit(self.returned.place(row, column), unreadable(column, new or ""))
        elif value is None or value == way.read(old or ""):
            lost_edit(self.restoration, self.returned, row, column, new)
        else:
            self._set_value(row, column, way.attribute, value)

    def _rename_ends(self, row: int, old: str, new: str) -> None:
        """NOM joins the names of the operating points. A part that is as it was written keeps its full name."""
        tids = self._tids(row)
        at = self.row_of[tids[0]]
        ends = [end for end in _ENDS if self.objects.written(f"{end}.didok_nr")[at]]
        names = [mapping.one_line(self.objects.written(f"{end}.name")[at] or "") for end in ends]
        before = _parts(old, names)
        after = _parts(new, names)
        if after is None:
            text = Plural(
                "NOM is now {value}, which was left out: the register only has a name for the section's {count} "
                'operating point. Two are joined by " - ".',
                "NOM is now {value}, which was left out: the register only has names for the section's {count} "
                'operating points. Two are joined by " - ".',
                value=quote(new),
                count=len(ends),
            )
            self.restoration.no_place(self.returned.place(row, "NOM"), text)
            return
        for end, was, name in zip(ends, before or [old, ""], after, strict=False):
            if name != was or not new:
                self._set(row, "NOM", tids, {f"{end}.name": name or None}, _now(tids, f"{end}.name", name))

    def _apply_extra_columns(self) -> None:
        for name, column in self.extras.columns.items():
            cells = self.extras.column(name, nulls=True)
            rows = self.returned.kept[cells.defined[self.returned.kept]].tolist()
            if rows and (name == HEIGHT or name in self.restoration.values.names(CALCULATION)):
                text = Text("The column {column} counts only for new rows.", column=printable(column))
                self.restoration.no_place(self.returned.place(rows[0], column), text)
                continue
            for row in rows:
                self._set_value(row, printable(column), name, cells[row])

    def _apply_geometry(self) -> None:
        rows = self.returned.reshaped
        name = self.counterpart.geometry
        tids = [self._tids(row)[0] for row in rows.tolist()]
        object_rows = np.array([self.row_of[tid] for tid in tids], np.int64)
        originals = to_shapely(self.objects.geometry(name).take(object_rows))
        edited = self.restoration.shapes(self.returned, rows)
        written = self.returned.as_written(rows)
        unmoved = self.returned.nudged.tolist()
        for at, row in enumerate(rows.tolist()):
            if edited[at] is None:
                continue
            shape = restored(edited[at], written[at], originals[at], self.returned.tolerance)
            if shape:
                what = Text("{name} of {tid} follows the table's geometry.", name=name, tid=quote(tids[at]))
                self._set(row, definitions.GEOMETRY, [tids[at]], {name: shape}, what)
            else:
                unmoved.append(row)
        if unmoved:
            self._report_unmoved(unmoved)

    def _report_unmoved(self, rows: list[int]) -> None:
        what = Plural(
            "In {count} row, no vertex moved by more than {bound} mm. Saving or reprojecting alone can do "
            "that, so the register's geometry stands.",
            "In {count} rows, no vertex moved by more than {bound} mm. Saving or reprojecting alone can do "
            "that, so the register's geometry stands.",
            count=len(rows),
            bound=math.ceil(1000 * max(self.returned.tolerance, ROUNDING_M)),
        )
        self.restoration.assume(self.returned.place(min(rows), definitions.GEOMETRY), what)

    def _remove_deleted(self) -> None:
        rows = self.returned.deleted.tolist()
        if not rows:
            return
        tids = [tid for row in rows for tid in self.written.objects[row]]
        self.restoration.editor.remove(tids)
        shown = listing(map(printable, tids), 6)
        if self.returned.sources:
            what = Plural(
                "{count} row of {table} was deleted, and so are its objects: {tids}.",
                "{count} rows of {table} were deleted, and so are their objects: {tids}.",
                table=self.returned.name,
                count=len(rows),
                tids=shown,
            )
        else:
            what = Plural(
                "The table {table} is gone, so the objects of its {count} row are deleted: {tids}.",
                "The table {table} is gone, so the objects of its {count} rows are deleted: {tids}.",
                table=self.returned.name,
                count=len(rows),
                tids=shown,
            )
        self.restoration.findings.append(REMOVED.at(Place(), what=what))


def _now(tids: list[str], name: str, value: str | None) -> Text:
    shown = quote(value) if value else Text("empty")
    return Text("{name} of {tid} is now {value}.", name=name, tid=listing(map(quote, tids), 3), value=shown)


def _parts(joined: str, names: list[str]) -> list[str] | None:
    """Split NOM into one name for each operating point, or return None. A name may hold the joint itself.

    >>> _parts("Bex - Est - Aigle", ["Bex - Est", "Ollon"]), _parts("Ligne du lac", ["Bex", "Aigle"])
    (['Bex - Est', 'Aigle'], None)
    """
    if not joined or len(names) == 1:
        return [joined.strip()] * len(names)
    if not names:
        return None
    head = names[0] + NAME_JOINT
    tail = NAME_JOINT + names[1]
    if joined.startswith(head):
        return [names[0], joined.removeprefix(head).strip()]
    if joined.endswith(tail):
        return [joined.removesuffix(tail).strip(), names[1]]
    if NAME_JOINT in joined:
        return [part.strip() for part in joined.split(NAME_JOINT, 1)]
    if any(names) and not all(names):
        # Only one of the two had a name, so NOM showed that.
        return [joined.strip() if name else "" for name in names]
    return None


def unreadable(column: str, cell: str) -> Text:
    return Text(
        "{column} is {value}: write it as in {example}.", column=column, value=quote(cell), example=_EXAMPLES[column]
    )
