"""One COVADIS table as rows of its class, with the faults of its cells and shapes."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from lbkconv.findings import WARNING, Finding, Place
from lbkconv.formats.gis.cells import mislabelled
from lbkconv.formats.gis.fields import FieldType, GisField, GisLayer, spell
from lbkconv.formats.gis.storage import stored_name
from lbkconv.interlis.dataset.dataset import Dataset
from lbkconv.interlis.dataset.scope import Scope
from lbkconv.interlis.dataset.table import UNREADABLE, Column, Table
from lbkconv.interlis.dataset.text_column import TextColumn
from lbkconv.interlis.model.definitions import Attribute, ClassDef
from lbkconv.standards.covadis import definitions
from lbkconv.standards.covadis.definitions import ABSENT, GEOMETRY, TableSource
from lbkconv.standards.covadis.mends import ValidPolygon, cell_mend
from lbkconv.standards.covadis.tables import rules
from lbkconv.text import Text, quote

_EXPECTED = {
    "integer": Text("a whole number such as 65"),
    "decimal": Text("a number with a decimal point, such as 65.3"),
    "date": Text("a day of the calendar, stored as YYYYMMDD"),
    "logical": Text("a logical value, stored as T or F"),
}
_EXPECTED_AS_TEXT = {
    "decimal": Text("a number such as 65.3"),
    "date": Text("a day of the calendar, such as 2024-01-31 or 31/01/2024"),
    "logical": Text("a logical value, such as true or false"),
}
_FRENCH_DATE = re.compile(r"([0-9]{2})/([0-9]{2})/([0-9]{4})")


def fill(dataset: Dataset, source: TableSource, cls: ClassDef, layer: GisLayer) -> None:
    """Put the layer's rows, and the faults of its cells and shapes, into the part that was started for it."""
    assert layer.records is not None
    source.crs = layer.crs
    source.fields = _fields(layer, cls)
    source.spatial = layer.geometry is not None
    source.encoding = layer.encoding
    source.mislabelled = mislabelled(layer)
    source.widened = _widened(layer, source.fields)
    columns = _cells(layer, cls, source) | _geometry(layer, cls)
    rows = replace(Table.of(cls, columns, size=len(layer)), line=layer.records)
    table = definitions.identified(rows, dataset.baskets[0].bid or "")
    if len(table):
        dataset.tables[cls.qualified_name] = table
        scope = Scope(dataset, table)
        dataset.faults += [*_bad_cells(scope, source), *_bad_shapes(scope, layer)]


def _fields(layer: GisLayer, cls: ClassDef) -> dict[str, GisField]:
    """The stored columns by attribute name. Case does not matter, and ten characters of a name will do."""
    stored = {field.name.upper(): field for field in layer.fields}
    fields = {}
    for name in definitions.columns_of(cls):
        field = stored.pop(name.upper(), None) or stored.pop(stored_name(name.upper(), "shp"), None)
        if field:
            fields[name] = field
    if cls.meta.get("role") == "codes":
        # The standard does not name these columns, so their order decides.
        missing = [name for name in cls.attributes if name not in fields]
        for name, title in zip(missing, list(stored), strict=False):
            fields[name] = stored.pop(title)
    for field in stored.values():
        # An extra column must not take the geometry's place.
        key = f"{field.name}_" if field.name == GEOMETRY else field.name
        fields[key] = field
    return fields


def _widened(layer: GisLayer, fields: dict[str, GisField]) -> frozenset[str]:
    """The columns of a UTF-8 table that a value with accents fills to the last byte."""
    if layer.encoding != "utf-8":
        return frozenset()
    found = set()
    for key, field in fields.items():
        accented = (value for value in layer.columns[field.name].values if not value.isascii())
        if any(len(value.encode()) == field.width for value in accented):
            found.add(key)
    return frozenset(found)


def _cells(layer: GisLayer, cls: ClassDef, source: TableSource) -> dict[str, Column]:
    """The layer's cells by attribute. Those of an absent column are marked as unreadable."""
    columns: dict[str, Column] = {}
    is_mapinfo = source.format in ("tab", "mif")
    for key, field in source.fields.items():
        attribute = cls.attributes.get(key)
        if attribute is None:
            columns[key] = layer.values(field.name)
            continue
        cells = layer.columns[field.name]
        if is_mapinfo and field.type == "integer" and "stored" in definitions.meta(attribute):
            # An identifier that is kept as a number is never 0: that is MapInfo's empty cell.
            cells = cells.rewrite(lambda cell: None if cell == "0" else cell)
        columns |= _values(cells, field, attribute)
    absent = [name for name in definitions.columns_of(cls) if name not in source.fields]
    return columns | {name + UNREADABLE: TextColumn.of([ABSENT] * len(layer)) for name in absent}


def _values(cells: TextColumn, field: GisField, attribute: Attribute) -> dict[str, Column]:
    """The column in INTERLIS spelling, and a second one with the cells that have none, if there are any."""
    wanted = definitions.value_type(attribute)
    spelled = {cell: _value(cell, field.type, wanted) for cell in cells.values}
    columns: dict[str, Column] = {attribute.name: cells.rewrite(spelled.__getitem__)}
    if None in spelled.values():
        columns[attribute.name + UNREADABLE] = cells.rewrite(lambda cell: cell if spelled[cell] is None else None)
    return columns


def _value(cell: str, stored: FieldType, wanted: FieldType) -> str | None:
    """The cell in INTERLIS spelling, or None if it is no value of the wanted type."""
    if wanted == "text":
        value = spell(cell, stored)
        return cell if value is None else value
    if stored == "text" and wanted == "date":
        french = _FRENCH_DATE.fullmatch(cell)
        if french:
            day, month, year = french.groups()
            cell = year + month + day
    return spell(cell, wanted)


def _geometry(layer: GisLayer, cls: ClassDef) -> dict[str, Column]:
    if not definitions.geometry_kind(cls):
        return {}
    if layer.geometry is None:
        return {GEOMETRY + UNREADABLE: TextColumn.of([ABSENT] * len(layer))}
    columns: dict[str, Column] = {GEOMETRY: layer.geometry}
    if layer.rejected:
        found = (layer.rejected[row].found if row in layer.rejected else None for row in range(len(layer)))
        columns[GEOMETRY + UNREADABLE] = TextColumn.of(found)
    return columns


def _bad_cells(scope: Scope, source: TableSource) -> Iterator[Finding]:
    cls = scope.table.cls
    for name, attribute in definitions.columns_of(cls).items():
        if name not in source.fields:
            continue  # reported once, as a missing column
        cells = scope.table.text(name + UNREADABLE)
        rows = np.flatnonzero(cells.defined)
        for row, place in zip(rows.tolist(), scope.places(rows, name.upper()), strict=True):
            expected = _EXPECTED[definitions.value_type(attribute)]
            if not source.has_column_types:
                expected = _EXPECTED_AS_TEXT.get(definitions.value_type(attribute), expected)
            finding = rules.CELL.at(place, column=name.upper(), value=quote(cells[row] or ""), expected=expected)
            mend = cell_mend(cells[row] or "", source.fields[name], definitions.value_type(attribute), attribute.type)
            finding = finding.with_mend(mend)
            yield finding if definitions.layout_of(cls) == "0.3" else finding._replace(severity=WARNING)


def _bad_shapes(scope: Scope, layer: GisLayer) -> Iterator[Finding]:
    cls = scope.table.cls
    kind = definitions.geometry_kind(cls)
    if not kind:
        if layer.geometry is not None and (layer.rejected or layer.geometry.defined.any()):
            yield rules.EXTRA_GEOMETRY.at(Place(scope.place(0).file, class_name=cls.qualified_name), table=cls.name)
        return
    places = scope.places(np.array(list(layer.rejected), int), GEOMETRY)
    for place, (found, position) in zip(places, layer.rejected.values(), strict=True):
        place = place._replace(position=position)
        if found == "broken":
            # It has a position only if closing its rings is enough to build it.
            mend = ValidPolygon(False, was_open=True) if kind == "surface" and position else None
            yield rules.INVALID.at(place, cause=rules.UNBUILDABLE).with_mend(mend)
        elif found == "text":
            yield rules.INVALID.at(place, cause=Text("its cell holds no WKT, such as POINT (845200 6520015)"))
        else:
            yield rules.GEOMETRY_TYPE.at(place, found=rules.KIND_FOUND[found], expected=rules.KIND_EXPECTED[kind])
