"""Read a GeoPackage that ili2gpkg made, as `ili2gpkg --export` would write it to a transfer."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from lbkconv.formats.gpkg.container import reading
from lbkconv.formats.ili2gpkg.baskets import StoredBaskets, class_in
from lbkconv.formats.ili2gpkg.identifiers import Identifiers, object_tables
from lbkconv.formats.ili2gpkg.leftovers import report_leftovers
from lbkconv.formats.ili2gpkg.mapping import Ili2dbMapping
from lbkconv.formats.ili2gpkg.members import MemberReader
from lbkconv.formats.ili2gpkg.rows import Database, filled
from lbkconv.formats.ili2gpkg.selection import Selection, by_class, select
from lbkconv.interlis.dataset.dataset import Basket, Dataset, ModelEntry, Source
from lbkconv.interlis.dataset.table import TID, UNREADABLE, Column, Table, merge_by_class
from lbkconv.interlis.dataset.text_column import TextColumn
from lbkconv.interlis.model.schema import Schema, is_embedded
from lbkconv.text import Text

if TYPE_CHECKING:
    from lbkconv.interlis.compiler.library import ModelLibrary


def read_ili2gpkg(path: Path, library: ModelLibrary) -> Dataset:
    """Return the objects of all datasets in the file. An object's line is its T_Id."""
    with reading(path) as connection:
        database = Database(connection, path)
        mapping = Ili2dbMapping(database, library)
        identifiers = Identifiers(mapping)
        members = MemberReader(mapping, identifiers)
        source = Source(str(path), "ili2gpkg", has_reference_bids=False)
        selections = list(_selections(mapping))
        baskets = StoredBaskets(mapping, identifiers, source, [selection.cls for selection in selections])
        tables = []
        for selection in selections:
            for table in _objects(selection, baskets, members):
                source.table_names[table.cls.qualified_name] = selection.tables[0]
                tables.append(table)
        report_leftovers(mapping)
    source.models = _named_models(mapping, baskets.baskets)
    return Dataset(mapping.schema, [source], baskets.baskets, merge_by_class(_in_order(tables)), database.faults)


def _selections(mapping: Ili2dbMapping) -> Iterator[Selection]:
    """Yield the objects and link objects, class by class. Embedded links are read with the objects that hold them."""
    for table in object_tables(mapping):
        if not is_embedded(mapping.classes[table.name]):
            for selection, _ in by_class(mapping, table, np.arange(len(table.ids))):
                yield selection


def _objects(selection: Selection, baskets: StoredBaskets, members: MemberReader) -> Iterator[Table]:
    """Yield the objects in one table for each language that their baskets have."""
    numbers = baskets.numbers(selection)
    classes = [class_in(basket.topic, selection.cls) for basket in baskets.baskets]
    for cls in dict.fromkeys(classes):
        chosen = np.array([other is cls for other in classes])[numbers]
        if not chosen.any():
            continue
        part = selection if chosen.all() else select(selection.mapping, selection.cls, selection.ids[chosen])
        columns = members.columns(part, cls)
        if cls.identified:
            columns = {**_tids(part, members.identifiers), **columns}
        yield Table(cls, parent=numbers[chosen], position=part.ids, line=part.ids, columns=columns)


def _tids(selection: Selection, identifiers: Identifiers) -> dict[str, Column]:
    """Return the column of TIDs, and report the empty ones where the model wants identifiers that last."""
    root = selection.mapping.database.table(selection.tables[-1])
    rows = selection.rows_in(root)
    columns: dict[str, Column] = {TID: TextColumn.of(identifiers.tids[root.name][rows].tolist())}
    is_empty = ~filled(root.take("t_ili_tid", rows))
    if selection.cls.oid and is_empty.any():
        problem = Text("it is empty, but the model wants a lasting identifier (OID): fill it in.")
        for row in rows[is_empty].tolist():
            root.report_unreadable(row, "T_Ili_Tid", problem)
        # The mark keeps the checks from judging the form of a stand-in that the user never wrote.
        columns[TID + UNREADABLE] = TextColumn.of(["NULL" if empty else None for empty in is_empty.tolist()])
    return columns


def _in_order(tables: list[Table]) -> list[Table]:
    """Return the tables with all objects numbered by basket and T_Id, which is the order of their import."""
    if not tables:
        return []
    baskets = np.concatenate([table.parent for table in tables])
    ids = np.concatenate([table.line for table in tables])
    ranks = np.argsort(np.lexsort((ids, baskets)))
    ends = np.cumsum([len(table) for table in tables])
    positions = np.split(ranks, ends[:-1])
    return [replace(table, position=position) for table, position in zip(tables, positions, strict=True)]


def _named_models(mapping: Ili2dbMapping, baskets: list[Basket]) -> tuple[ModelEntry, ...]:
    """Return the models for a transfer's header: those of the baskets, and any other that has rows."""
    models = {basket.topic.model for basket in baskets}
    imported = Schema(models).models
    for name, cls in mapping.classes.items():
        if cls.model.name not in imported and mapping.has_table(cls) and len(mapping.database.table(name).ids):
            models.add(cls.model)
    in_order = [model for model in mapping.schema.models.values() if model in models]
    return tuple(ModelEntry(model.name, model.version, model.uri) for model in in_order)
