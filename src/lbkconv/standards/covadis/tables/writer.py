"""A COVADIS Dataset as a folder of tables."""

from __future__ import annotations

import re
from pathlib import Path

import numpy as np

from lbkconv.errors import LbkconvError
from lbkconv.findings import NOTE, Finding, Place, Rule, by_object
from lbkconv.formats.flat.rules import HEIGHTS
from lbkconv.formats.gis.fields import MAX_TEXT_WIDTH, GisField, GisLayer
from lbkconv.formats.gis.layers import write_layer
from lbkconv.formats.gis.parts import TableFormat
from lbkconv.formats.gis.storage import encoding_for, stored_as, stored_geometry, stored_name
from lbkconv.interlis.dataset.dataset import Dataset, Source
from lbkconv.interlis.dataset.table import UNREADABLE, Table
from lbkconv.interlis.dataset.text_column import TextColumn
from lbkconv.interlis.model.definitions import ClassDef
from lbkconv.standards.covadis import definitions
from lbkconv.standards.covadis.definitions import ABSENT, GEOMETRY
from lbkconv.text import Text

EMPTY_CELLS = Rule(
    "convert.empty-cells",
    NOTE,
    "MapInfo has no empty numbers",
    "{count} empty cell of {column} is stored as {stored}, because MapInfo cannot leave it empty.",
    "A MapInfo table holds 0 for a number without a value, and false for a logical.",
    "Write a shapefile or a GeoPackage to keep empty cells apart from 0.",
    identity=by_object("column", "count", "stored"),
    plural="{count} empty cells of {column} are stored as {stored}, because MapInfo cannot leave them empty.",
)


def write_tables(dataset: Dataset, folder: Path, format: TableFormat) -> list[Finding]:
    """Write each table, and the code tables that are not among them. Returns what the format could not keep."""
    findings: list[Finding] = []
    files = _files(dataset)
    for name, (table, sources) in files.items():
        definitions.refuse_copies(name, table)
        layer = _layer(name, table, sources, format, findings)
        if layer.geometry is not None:
            layer.crs = _crs(name, table.cls, sources)
        write_layer(layer, folder, format)
    for model in {table.cls.model for table, _ in files.values()}:
        for cls in model.all_classes():
            if cls.meta.get("role") == "codes" and cls.name not in files:
                write_layer(_layer(cls.name, definitions.code_table(cls), [], format, findings), folder, format)
    return findings


def _files(dataset: Dataset) -> dict[str, tuple[Table, list[Source]]]:
    """For each file to write, by its name, the rows and the sources that they come from."""
    baskets: dict[tuple[str, ClassDef], list[int]] = {}
    for number, basket in enumerate(dataset.baskets):
        given = definitions.basket_name(basket).upper()
        department = definitions.department_in(given)
        for cls in definitions.classes_in(dataset, number):
            if definitions.is_file_name(cls, given):
                name = given
            else:
                name = definitions.file_name(cls, department or definitions.NATIONAL)
            baskets.setdefault((name, cls), []).append(number)
    files = {}
    for (name, cls), numbers in baskets.items():
        table = dataset.tables.get(cls.qualified_name) or Table.of(cls, {}, size=0)
        # Each delivery brings the same code tables.
        wanted = numbers[:1] if cls.meta.get("role") == "codes" else numbers
        rows = np.flatnonzero(np.isin(table.parent, wanted))
        sources = [dataset.baskets[number].source for number in numbers]
        files[name] = (table if len(rows) == len(table) else table.take(rows), sources)
    return files


def _crs(name: str, cls: ClassDef, sources: list[Source]) -> str | None:
    systems = {source.crs for source in sources}
    if len(systems) > 1:
        raise LbkconvError(
            Text("The tables that make up {table} are in different reference systems: convert each alone.", table=name)
        )
    if systems != {None} or any(isinstance(source, definitions.TableSource) for source in sources):
        return systems.pop()
    # XTF names no system for these tables, and the standard leaves no choice.
    return definitions.legal_systems(cls, definitions.department_in(name))[0]


def _layer(name: str, table: Table, sources: list[Source], format: TableFormat, findings: list[Finding]) -> GisLayer:
    _refuse_unreadable(name, table)
    layer = GisLayer(name, [], {})
    fields = _fields(table, sources)
    encoding = encoding_for((field.name for field in fields.values()), map(table.text, fields), format)
    for key, field in fields.items():
        field = field._replace(name=stored_name(field.name, format, encoding))
        column = table.text(key)
        null = stored_as(TextColumn.undefined(1), field, format)[0]
        empty = np.flatnonzero(~column.defined)
        if null is not None and len(empty):
            column = column.replace(empty, [null] * len(empty))
            findings.append(EMPTY_CELLS.at(Place(name, attribute=key), count=len(empty), column=key, stored=null))
        layer.fields.append(_widened(field, column) if _may_widen(table.cls, key) else field)
        layer.columns[field.name] = column
    if definitions.geometry_kind(table.cls) and not _came_without_geometry(table):
        given = table.geometry(GEOMETRY)
        layer.geometry = stored_geometry(given, format)
        flat_before = np.isnan(given.xyz[:, 2]).sum()
        flat_after = np.isnan(layer.geometry.xyz[:, 2]).sum()
        # Arcs are stored as many vertices, so with them the counts say nothing.
        if flat_before != flat_after and not len(given.arcs):
            findings.append(HEIGHTS.at(Place(name), table=name))
    return layer


def _came_without_geometry(table: Table) -> bool:
    absent = table.text(GEOMETRY + UNREADABLE).map(lambda cell: cell == ABSENT, False, bool)
    return len(table) > 0 and bool(absent.all())


def _refuse_unreadable(name: str, table: Table) -> None:
    for key in table.cls.attributes:
        cells = table.text(key + UNREADABLE)
        rows = np.flatnonzero(cells.map(lambda cell: cell != ABSENT, False, bool))
        if len(rows):
            raise LbkconvError(
                Text(
                    "{table} cannot be written without losing {column} of record {record}, which is faulty: "
                    "validate the table and correct it first.",
                    table=name,
                    column=key,
                    record=table.line[rows[0]],
                )
            )


def _fields(table: Table, sources: list[Source]) -> dict[str, GisField]:
    """The standard's columns, then the extra ones as they were stored."""
    fields = {name: definitions.field_of(attribute) for name, attribute in definitions.columns_of(table.cls).items()}
    for key, field in fields.items():
        # Corsica's 02A does not fit where one tool stores a number.
        if field.type == "integer" and definitions.value_type(table.cls.attributes[key]) == "text":
            values = table.text(key).values
            if not all(re.fullmatch("[1-9][0-9]*", value) for value in values):
                fields[key] = field._replace(type="text")
    for source in sources:
        if isinstance(source, definitions.TableSource):
            for key, field in source.fields.items():
                fields.setdefault(key, field)
    for key, column in table.columns.items():
        if key not in fields and "@" not in key and isinstance(column, TextColumn) and column.values:
            fields[key] = GisField(key, "text", 1)
    return fields


def _may_widen(cls: ClassDef, key: str) -> bool:
    """Whether a column may grow to fit its values. Only version 0.3's own tables have widths that bind."""
    return key not in cls.attributes or definitions.layout_of(cls) != "0.3" or cls.meta.get("role") == "codes"


def _widened(field: GisField, column: TextColumn) -> GisField:
    if field.type != "text":
        return field
    needed = max(map(len, column.values), default=1)
    return field._replace(width=min(max(field.width, needed), MAX_TEXT_WIDTH))
