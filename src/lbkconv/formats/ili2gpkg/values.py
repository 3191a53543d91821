"""Cells as the plain values and geometries of a transfer. A faulty value stays as it was typed, for the checks."""

from __future__ import annotations

import base64
import re
from collections.abc import Callable
from typing import Any

import numpy as np

from lbkconv.formats.flat.values import Storage, storage_for
from lbkconv.formats.gpkg import wkb
from lbkconv.formats.ili2gpkg.mapping import Ili2dbMapping, overridden
from lbkconv.formats.ili2gpkg.rows import Rows, filled
from lbkconv.formats.ili2gpkg.selection import Field
from lbkconv.interlis.dataset.geometry import GeometryColumn, Kind, Shape, point
from lbkconv.interlis.dataset.text_column import TextColumn
from lbkconv.interlis.model.definitions import Attribute, Definition, Domain
from lbkconv.interlis.model.translations import original
from lbkconv.interlis.model.types import BlackboxType, BooleanType, EnumType, FormattedType
from lbkconv.text import Text

_BATCH = 2000
_ISO_DATE = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}")
_XML_DECLARATION = re.compile(r"\A<\?xml\s[^>]*\?>\s*")


def plain_values(mapping: Ili2dbMapping, field: Field, attribute: Attribute) -> TextColumn:
    """Return the cells as a transfer spells them, and report those that it cannot."""
    declared = attribute.type
    enum_table = None
    if isinstance(declared, EnumType) and not isinstance(declared, BooleanType):
        field.table.mark_taken(f"{field.column.name}_txt", field.rows)  # a label, from --createEnumTxtCol
        enum_table = _enum_table(mapping, field, attribute)
        spell = _enum_speller(attribute, declared, enum_table)
    else:
        spell = _speller(attribute)
    cells = field.cells.tolist()
    spellings = {cell: None if cell is None else spell(cell) for cell in dict.fromkeys(cells)}
    column = TextColumn.of([spellings[cell] for cell in cells])
    for at in np.flatnonzero(filled(field.cells) & ~column.defined).tolist():
        if enum_table:
            field.report_dangling(at, enum_table.name)
        elif isinstance(cells[at], bytes) and cells[at]:
            field.report_unreadable(at, Text("it holds binary data, or text that is not UTF-8."))
    return column


def _speller(attribute: Attribute) -> Callable[[Any], str | None]:
    declared = attribute.type
    storage = storage_for(declared, [])
    is_binary = isinstance(declared, BlackboxType) and declared.kind == "BINARY"
    is_xml = isinstance(declared, BlackboxType) and declared.kind == "XML"
    has_time = isinstance(declared, FormattedType) and declared.temporal in ("time", "datetime")
    is_old_date = any(domain.qualified_name == "INTERLIS.INTERLIS_1_DATE" for domain in _domains(attribute))

    def spell(cell: Any) -> str | None:
        if isinstance(cell, bytes):
            return base64.b64encode(cell).decode() if is_binary else None
        text = storage.spell(cell)
        if has_time:
            return text.removesuffix("Z")  # A GeoPackage demands this mark, whatever the time zone is.
        if is_old_date and _ISO_DATE.fullmatch(text):
            return text.replace("-", "")
        return _XML_DECLARATION.sub("", text) if is_xml else text

    return spell


def _enum_speller(attribute: Attribute, declared: EnumType, table: Rows | None) -> Callable[[Any], str | None]:
    """A number is the T_Id of a row in the enumeration's table if there is one, and else the value's place from 0."""
    in_original = original(attribute).type
    assert isinstance(in_original, EnumType)
    translated = dict(zip(in_original.nodes, declared.nodes, strict=False))
    if table:
        codes = dict(zip(table.ids.tolist(), map(str, table.column("ilicode")), strict=True))
    else:
        codes = dict(enumerate(in_original.values))

    def spell(cell: Any) -> str | None:
        if isinstance(cell, bytes) or (table and not isinstance(cell, str) and cell not in codes):
            return None
        text = Storage().spell(codes.get(cell) or cell)
        return translated.get(text, text)

    return spell


def _enum_table(mapping: Ili2dbMapping, field: Field, attribute: Attribute) -> Rows | None:
    """Return the table whose T_Id the column holds, in a file that was made with --createEnumTabsWithId."""
    column = field.column
    if not mapping.has_enum_ids or all(cell is None or isinstance(cell, str) for cell in field.cells.tolist()):
        return None
    # An extended enumeration shares the table of its base.
    definitions: list[Definition] = []
    for version in overridden(attribute):
        assert isinstance(version, Attribute)
        definitions += [version, *_domains(version)]
    names = [mapping.foreign_keys.get((column.table, column.name), ""), *map(mapping.sql_name, definitions)]
    for name in names:
        if name in mapping.database.names and "ilicode" in mapping.database.table(name).types:
            return mapping.database.table(name)
    raise mapping.unknown(f"createEnumTabsWithId, {column.table}.{column.name}")


def _domains(attribute: Attribute) -> list[Domain]:
    """Return the attribute's domain and those that it extends."""
    domains = []
    domain = attribute.domain
    while domain is not None:
        domains.append(domain)
        domain = domain.base
    return domains


def geometries(field: Field, kind: Kind, *, multi: bool) -> GeometryColumn:
    """Return the cells as geometries, and report those that are none of this kind."""
    # Shapes take far more memory than a column, so few are held at a time.
    batches = [GeometryColumn.of(kind, [])]
    for start in range(0, len(field.cells), _BATCH):
        end = min(start + _BATCH, len(field.cells))
        batches.append(GeometryColumn.of(kind, [_shape(field, at, kind, multi) for at in range(start, end)]))
    return GeometryColumn.concat(batches)


def _shape(field: Field, at: int, kind: Kind, multi: bool) -> Shape | None:
    cell = field.cells[at]
    if cell is None:
        return None
    if kind == "point" and isinstance(cell, float):
        return point(cell)  # A coordinate with one axis is stored as a number.
    try:
        shape = wkb.decode(cell, kind)
    except ValueError:
        name = wkb.GeometryForm(kind, multi=multi).name
        field.report_unreadable(
            at, Text("the geometry is no {kind} in two or three dimensions: draw it again.", kind=name)
        )
        return None
    if shape and len(shape) > 1 and not multi:
        field.report_unreadable(
            at, Text("the geometry has several parts, but the model allows one: split the feature.")
        )
        return None
    return shape
