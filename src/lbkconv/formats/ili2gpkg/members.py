"""The attributes and roles of the objects of one class, as the columns of a Dataset's table."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import Any

import numpy as np

from lbkconv.formats.ili2gpkg.children import Children, by_foreign_key, by_generic_key, list_positions
from lbkconv.formats.ili2gpkg.coalesced import Coalesced
from lbkconv.formats.ili2gpkg.identifiers import Identifiers
from lbkconv.formats.ili2gpkg.mapping import Ili2dbMapping, MappedColumn, Member, names_of
from lbkconv.formats.ili2gpkg.rows import filled
from lbkconv.formats.ili2gpkg.selection import Field, Selection, by_class
from lbkconv.formats.ili2gpkg.values import geometries, plain_values
from lbkconv.interlis.dataset.geometry import kind_of
from lbkconv.interlis.dataset.table import (
    LINK,
    ORDER_POS,
    UNREADABLE,
    Column,
    NestedColumn,
    Table,
    element_class,
    merge_by_class,
)
from lbkconv.interlis.dataset.text_column import TextColumn
from lbkconv.interlis.model.definitions import Attribute, ClassDef, Role
from lbkconv.interlis.model.schema import opposite
from lbkconv.interlis.model.translations import original
from lbkconv.interlis.model.types import CoordType, LineType, ReferenceType, StructureType
from lbkconv.text import Text, printable

Columns = dict[str, Column]


class MemberReader:
    """Reads each attribute and role from wherever the mapping has put it."""

    def __init__(self, mapping: Ili2dbMapping, identifiers: Identifiers) -> None:
        self.mapping = mapping
        self.identifiers = identifiers
        self.coalesced = Coalesced(mapping, self._values)

    def columns(self, selection: Selection, cls: ClassDef, prefixes: tuple[str, ...] = ()) -> Columns:
        """Return the columns that have a value. `prefixes` name the attribute whose expanded structure `cls` is."""
        columns: Columns = {}
        for member in self.mapping.schema.members(cls).values():
            names = [f"{prefix}.{original(member).name}" for prefix in prefixes] or names_of(member)
            if isinstance(member, Role):
                columns |= self._role(selection, member)
            else:
                columns |= self._attribute(selection, member, names)
        return {key: column for key, column in columns.items() if column.defined.any()}

    def _attribute(self, selection: Selection, attribute: Attribute, names: list[str]) -> Columns:
        trafo = self.mapping.trafo(attribute)
        if isinstance(attribute.type, CoordType | LineType) and not attribute.collection:
            trafo = ""  # In INTERLIS 2.4, a geometry has several parts without any structure.
        stored = self.mapping.columns_of(names)
        if trafo == "structTrafo":
            return {attribute.name: self._expanded(selection, attribute, names)}
        if not trafo and isinstance(attribute.type, StructureType):
            groups = by_foreign_key(selection, stored) or by_generic_key(selection, attribute)
            return {attribute.name: self._structures(selection, attribute, groups)}
        secondary_tables = self.mapping.secondary_tables(attribute, selection.cls)
        if not trafo and attribute.collection:
            in_secondary = [column for column in stored if column.table in secondary_tables] or stored
            return {attribute.name: self._plain_list(selection, attribute, in_secondary)}
        own = [column for column in stored if column.table in (*selection.tables, *secondary_tables)]
        return self._from_fields([selection.read(column) for column in own], attribute, trafo)

    def _from_fields(self, fields: list[Field], member: Member, trafo: str = "") -> Columns:
        """Return the member's column. A reference has a field for each table in which its target may lie."""
        if not fields:
            return {}
        size = len(fields[0].cells)
        faults = self.mapping.database.faults
        faults_before = len(faults)
        columns: list[Any] = []
        chosen = np.full(size, -1)
        unreadable = np.full(size, None, object)
        for number, field in enumerate(fields):
            if trafo and isinstance(member, Attribute):
                column: Column = self.coalesced.column(trafo, field, member)
            else:
                column = self._values(field, member)
            for at in np.flatnonzero(column.defined & (chosen >= 0)).tolist():
                problem = Text("another column holds {name} already: empty one of them.", name=printable(member.name))
                field.report_unreadable(at, problem)
            new = np.flatnonzero(column.defined & (chosen < 0))
            chosen[new] = number * size + new
            columns.append(column)
            # What was reported here is marked, so that the checks do not also call it missing.
            reported_ids = [fault.line or 0 for fault in faults[faults_before:]]
            if reported_ids:
                is_reported = np.isin(field.table.ids[field.rows], reported_ids) & filled(field.cells)
                unreadable[is_reported] = [str(cell)[:80] for cell in field.cells[is_reported]]
        unreadable[chosen >= 0] = None
        merged = columns[0] if len(columns) == 1 else columns[0].concat(columns).take(chosen)
        return {member.name: merged, member.name + UNREADABLE: TextColumn.of(unreadable.tolist())}

    def _values(self, field: Field, member: Member) -> Column:
        if isinstance(member, Role) or isinstance(member.type, ReferenceType):
            return self.identifiers.references(field, member)
        if isinstance(member.type, CoordType | LineType):
            return geometries(field, kind_of(member.type), multi=member.type.multi)
        return plain_values(self.mapping, field, member)

    def _role(self, selection: Selection, role: Role) -> Columns:
        if role.embedded and self.mapping.tables_of(role.association):
            return self._role_from_link_table(selection, role)
        columns = self._role_from_own_columns(selection, role)
        if role.embedded and role.association.attributes:
            columns[role.name + LINK] = _where_filled(
                role.association, self.columns(selection, role.association), len(selection)
            )
        return columns

    def _role_from_own_columns(self, selection: Selection, role: Role) -> Columns:
        own = [column for column in self.mapping.columns_of(names_of(role)) if column.table in selection.tables]
        fields = [selection.read(column) for column in own]
        columns = self._from_fields(fields, role)
        if role.ordered:
            places = np.full(len(selection), None, object)
            for field in fields:
                cells = field.table.take(f"{field.column.name}_t_seq", field.rows)
                places[filled(cells)] = [str(cell) for cell in cells[filled(cells)]]
            columns[role.name + ORDER_POS] = TextColumn.of(places.tolist())
        return columns

    def _role_from_link_table(self, holders: Selection, role: Role) -> Columns:
        """An association with attributes has a table, even where a transfer writes its links inside the objects."""
        keys = self.mapping.columns_of(names_of(opposite(role, role.association)))
        pieces = []
        has_link = np.zeros(len(holders), bool)
        for group in by_foreign_key(holders, keys):
            for row, parent in zip(group.rows.tolist(), group.parents.tolist(), strict=True):
                if has_link[parent]:
                    problem = Text("its object has such a link already, and the model allows one: delete a row.")
                    group.table.report_unreadable(row, role.name, problem)
                has_link[parent] = True
            for links, chosen in by_class(self.mapping, group.table, group.rows):
                association = self._in_language_of(role, links.cls)
                columns = self._role_from_own_columns(links, role)
                columns[role.name + LINK] = _where_filled(association, self.columns(links, association), len(links))
                piece = Table.of(role.association, columns)
                pieces.append(replace(piece, parent=group.parents[chosen]))
        if not pieces:
            return {}
        all_links = Table.concat(pieces)
        link_of_holder = np.full(len(holders), -1)
        link_of_holder[all_links.parent] = np.arange(len(all_links))
        return {key: column.take(link_of_holder) for key, column in all_links.columns.items()}

    def _structures(self, owners: Selection, attribute: Attribute, groups: list[Children]) -> NestedColumn:
        tables = []
        for group, positions in zip(groups, list_positions(groups), strict=True):
            if group.table.name not in self.mapping.classes:
                raise self.mapping.unknown(attribute.qualified_name)
            for elements, chosen in by_class(self.mapping, group.table, group.rows):
                cls = self._in_language_of(attribute, elements.cls)
                lines = np.zeros(len(chosen), np.int64)
                tables.append(Table(cls, group.parents[chosen], positions[chosen], lines, self.columns(elements, cls)))
        return _nested(len(owners), tables)

    def _plain_list(self, owners: Selection, attribute: Attribute, stored: list[MappedColumn]) -> NestedColumn:
        """A BAG or LIST of plain values has a table, with one column for the owner and one for the value."""
        keys = [column for column in stored if column.target in owners.tables]
        # In a list of references to the owner's own class, both lead there. The owner's has the class in its name.
        keys = sorted(keys, key=lambda column: len(column.name))[-1:]
        if stored and not keys:
            raise self.mapping.unknown(attribute.qualified_name)
        groups = by_foreign_key(owners, keys)
        element = element_class(attribute)
        tables = []
        for group, positions in zip(groups, list_positions(groups), strict=True):
            rows = Selection(self.mapping, element, group.table.ids[group.rows], [group.table.name])
            fields = [rows.read(column) for column in stored if column.table in rows.tables and column not in keys]
            if not fields:
                raise self.mapping.unknown(attribute.qualified_name)
            columns = self._from_fields(fields, element.attributes[attribute.name])
            columns = {key: column for key, column in columns.items() if column.defined.any()}
            tables.append(Table(element, group.parents, positions, np.zeros(len(rows), np.int64), columns))
        return _nested(len(owners), tables)

    def _expanded(self, selection: Selection, attribute: Attribute, names: list[str]) -> NestedColumn:
        """The attributes of an expanded structure are listed as `name.inner`, or for a list as `name[0].inner`."""
        pattern = re.compile(rf"(?:{'|'.join(map(re.escape, names))})(?:\[(\d{{1,6}})\])?(?=\.)")
        prefixes: dict[int, set[str]] = {}
        for listed in self.mapping.columns:
            match = pattern.match(listed)
            if match:
                prefixes.setdefault(int(match[1] or 0), set()).add(match[0])
        structure = attribute.type.structure if isinstance(attribute.type, StructureType) else None
        if not prefixes or structure is None:
            raise self.mapping.unknown(f"structTrafo=expand, {attribute.qualified_name}")
        counts = np.zeros(len(selection), np.int64)
        tables = []
        for index in sorted(prefixes):
            columns = self.columns(selection, structure, tuple(sorted(prefixes[index])))
            for table in _where_filled(structure, columns, len(selection)).tables:
                tables.append(replace(table, position=counts[table.parent]))
                counts[table.parent] += 1
        return _nested(len(selection), tables)

    def _in_language_of(self, member: Member, stored: ClassDef) -> ClassDef:
        """Return the translation of a stored class that goes with this member, or else the class itself."""
        if member.translation_of is not None:
            for cls in self.mapping.schema.classes.values():
                if original(cls) is original(stored) and cls.model.language == member.model.language:
                    return cls
        return stored


def _where_filled(cls: ClassDef, columns: Columns, size: int) -> NestedColumn:
    """Return one element for each row in which any of the columns has a value."""
    present = np.zeros(size, bool)
    for column in columns.values():
        present |= column.defined
    return NestedColumn.single(cls, columns, present)


def _nested(size: int, tables: list[Table]) -> NestedColumn:
    """Return the elements with one table for each class, in the order of their owners and lists."""
    merged = merge_by_class(table for table in tables if len(table)).values()
    return NestedColumn(size, tuple(table.take(np.lexsort((table.position, table.parent))) for table in merged))
