"""The TID of each object, and foreign keys as the TIDs of their targets."""

from __future__ import annotations

import numpy as np

from lbkconv.formats.ili2gpkg.mapping import Ili2dbMapping, Member
from lbkconv.formats.ili2gpkg.rows import Cells, Rows, as_cells, filled
from lbkconv.formats.ili2gpkg.selection import Field
from lbkconv.interlis.dataset.index import fits
from lbkconv.interlis.dataset.text_column import TextColumn
from lbkconv.interlis.model.definitions import Role
from lbkconv.interlis.model.types import ReferenceType
from lbkconv.text import listing


def object_tables(mapping: Ili2dbMapping) -> list[Rows]:
    """Return the tables that between them have one row for each object and link."""
    tables = []
    for name, cls in mapping.classes.items():
        if cls.kind != "structure" and mapping.tables_of(cls) == [name]:
            tables.append(mapping.database.table(name))
    return tables


class Identifiers:
    """An object without T_Ili_Tid gets its T_Id as its TID, as in an export by ili2gpkg."""

    def __init__(self, mapping: Ili2dbMapping) -> None:
        self.mapping = mapping
        self.tids: dict[str, Cells] = {}
        """For each of the `object_tables`, the TID of each row."""
        tables = object_tables(mapping)
        baskets = mapping.database.records("t_ili2db_basket")
        self._in_use = {basket.get("t_ili_tid") for basket in baskets}
        for table in tables:
            given = table.column("t_ili_tid").tolist()
            self.tids[table.name] = as_cells(None if tid in (None, "") else str(tid) for tid in given)
            self._in_use.update(self.tids[table.name].tolist())
        for table in tables:
            tids = self.tids[table.name]
            for row in np.flatnonzero(~filled(tids)).tolist():
                tids[row] = self.stand_in(table.name, str(table.ids[row]))

    def stand_in(self, table: str, t_id: str) -> str:
        """Return the identifier for an object or basket that has none."""
        # A GIS numbers each table by itself, so that a T_Id may stand in several. It may also be another's TID.
        identifier = f"{table}_{t_id}" if t_id in self._in_use else t_id
        self._in_use.add(identifier)
        return identifier

    def references(self, field: Field, member: Member) -> TextColumn:
        """Return the TIDs that the keys stand for, and report the keys that name no row."""
        cells = field.cells
        is_text_column = field.table.types.get(field.column.name, "").startswith(("TEXT", "VARCHAR"))
        if is_text_column and all(cell is None or isinstance(cell, str) for cell in cells.tolist()):
            # With --sqlExtRefCols, the column of an external reference holds the TID itself.
            return TextColumn.of(cells.tolist())
        tids = np.full(len(cells), None, object)
        targets = self._target_tables(field, member)
        for name in targets:
            root = self.mapping.database.table(self.mapping.tables_of(self.mapping.classes[name])[-1])
            rows = root.find(cells)
            found = (rows >= 0) & ~filled(tids)
            tids[found] = self.tids[root.name][rows[found]]
        for at in np.flatnonzero(filled(cells) & ~filled(tids)).tolist():
            field.report_dangling(at, listing(targets or [field.column.target]))
        return TextColumn.of(tids.tolist())

    def _target_tables(self, field: Field, member: Member) -> list[str]:
        """Return the table that the mapping names, or else all in which the model allows a target."""
        column = field.column
        named = column.target or self.mapping.foreign_keys.get((column.table, column.name), "")
        if isinstance(member, Role):
            allowed = [target.cls for target in member.targets]
        else:
            assert isinstance(member.type, ReferenceType)
            allowed = [member.type.target]
        tables = []
        for name, cls in self.mapping.classes.items():
            stored_in = self.mapping.tables_of(cls)
            if not stored_in or stored_in[-1] not in self.tids:
                continue
            if name == named:
                return [stored_in[0]]
            if any(fits(cls, target) for target in allowed):
                tables.append(stored_in[-1])
        return list(dict.fromkeys(tables))
