"""From the railway models V1, V1_1 and V1_2 to V1_3. Each later version kept every class and attribute name."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from lbkconv.errors import LbkconvError
from lbkconv.findings import NOTE, WARNING, Finding, Place, Rule, by_object
from lbkconv.interlis.checks.values import faulty
from lbkconv.interlis.compiler.library import ModelLibrary
from lbkconv.interlis.dataset.dataset import Basket, Dataset, ModelEntry, Source
from lbkconv.interlis.dataset.geometry import GeometryColumn
from lbkconv.interlis.dataset.scope import Scope
from lbkconv.interlis.dataset.table import Column, NestedColumn, Table, merge_by_class
from lbkconv.interlis.dataset.text_column import TextColumn
from lbkconv.interlis.model.definitions import Attribute, ClassDef, Model
from lbkconv.interlis.model.schema import Schema
from lbkconv.interlis.model.types import LineType
from lbkconv.text import Text, quote

_OLD = re.compile(r"\b(NoisePollutionRegisterForRailwayInfrastructure_(?:Codelisten|LV03|LV95))_V1(?:_[12])?\b")

UPGRADED = Rule(
    "convert.upgraded",
    NOTE,
    "An old railway model was replaced",
    "The data follow an earlier version of the railway model, and were written under V1_3.",
    "The versions V1, V1_1 and V1_2 of the railway model are superseded. Every object and value is carried over.",
    "Nothing needs to be done, unless findings of upgrade.gap name values that V1_3 demands.",
    identity=by_object(),
)
GAP = Rule(
    "upgrade.gap",
    WARNING,
    title="The upgraded register lacks something that V1_3 demands",
    message="{what} The upgraded register is not valid until this is mended.",
    explanation="V1_3 demands things that older versions of the railway model did not: the outline of each "
    "municipality, heights on decreed sections, a number for BFSNr, and a target in every code-list reference. "
    "The upgrade keeps what is there and invents nothing.",
    fix="Supply the values in the upgraded file, then validate it.",
    identity=by_object("what"),
)


def is_outdated(dataset: Dataset) -> bool:
    """Return whether it uses an old railway model that we can replace.

    We cannot if someone's own model builds on the old one: only its owner can move that.
    """
    models = dataset.schema.models.values()
    for model in models:
        if not _is_old(model) and any(_is_old(imported) for imported in model.imports):
            return False
    return any(_is_old(model) for model in models)


def upgrade_with_note(dataset: Dataset, library: ModelLibrary) -> tuple[Dataset, list[Finding]]:
    """The result of `upgrade`, and a note if that changed the model."""
    if not is_outdated(dataset):
        return dataset, []
    return upgrade(dataset, library), [UPGRADED.at(Place())]


def upgrade(dataset: Dataset, library: ModelLibrary) -> Dataset:
    """Return the same objects under V1_3. What V1_3 demands and they lack is added to `faults`, as `upgrade.gap`."""
    if not is_outdated(dataset):
        return dataset
    schema = Schema(_model(model, library) for model in dataset.schema.models.values())
    sources = {source: _source(source, schema) for source in dataset.sources}
    baskets = [_basket(basket, schema, sources[basket.source]) for basket in dataset.baskets]
    tables = merge_by_class(_table(table, schema) for table in dataset.tables.values())
    gaps: list[Finding] = []
    for table in dataset.tables.values():
        for scope in Scope(dataset, table).walk():
            gaps += _gaps(scope, schema)
    return Dataset(schema, list(sources.values()), baskets, tables, [*dataset.faults, *gaps])


def _is_old(model: Model) -> bool:
    return bool(_OLD.fullmatch(model.name))


def _current(name: str) -> str:
    """Return the text with every old model name in it replaced by that of V1_3."""
    return _OLD.sub(r"\1_V1_3", name)


def _model(model: Model, library: ModelLibrary) -> Model:
    return library.load(_current(model.name), "2.3") if _is_old(model) else model


def _basket(basket: Basket, schema: Schema, source: Source) -> Basket:
    properties = dict(basket.properties)
    if "TOPICS" in properties:
        properties["TOPICS"] = _current(properties["TOPICS"])
    topic = schema.topics[_current(basket.topic.qualified_name)]
    return replace(basket, topic=topic, source=source, properties=properties)


def _source(source: Source, schema: Schema) -> Source:
    def entry(old: ModelEntry) -> ModelEntry:
        model = schema.models.get(_current(old.name))
        return ModelEntry(model.name, model.version, model.uri) if model and model.name != old.name else old

    return replace(source, models=tuple(dict.fromkeys(map(entry, source.models))))


def _class(old: ClassDef, schema: Schema) -> ClassDef:
    if not _is_old(old.model):
        return old
    new = schema.classes.get(_current(old.qualified_name))
    # The published versions pass; a copy that someone has edited may not.
    if new is None or not old.attributes.keys() <= new.attributes.keys():
        raise LbkconvError(
            Text(
                "{name} in {path} has no full counterpart in V1_3, so an upgrade would lose data: "
                "use the published model.",
                name=old.qualified_name,
                path=old.model.file,
            )
        )
    return new


def _table(table: Table, schema: Schema) -> Table:
    cls = _class(table.cls, schema)
    columns = dict(table.columns)
    for key, column in columns.items():
        if isinstance(column, NestedColumn):
            children = [_table(child, schema) for child in column.tables]
            if cls is not table.cls and key in cls.attributes and not cls.attributes[key].mandatory:
                children = [_without_empty_references(child) for child in children]
                children = [child for child in children if len(child)]
            columns[key] = NestedColumn(column.size, tuple(children))
    return replace(table, cls=cls, columns=columns)


def _is_list_reference(cls: ClassDef) -> bool:
    return any(base.name == "CatalogueReference" for base in cls.lineage())


def _without_empty_references(table: Table) -> Table:
    """Drop the empty structures by which the old versions could say "no entry". V1_3 leaves the attribute out."""
    if not _is_list_reference(table.cls):
        return table
    filled = np.zeros(len(table), bool)
    for column in table.columns.values():
        filled |= column.defined
    return table if filled.all() else table.take(np.flatnonzero(filled))


def _gaps(scope: Scope, schema: Schema) -> Iterator[Finding]:
    """Yield what V1_3 demands of these old objects and they lack."""
    table = scope.table
    if not _is_old(table.cls.model):
        return
    if scope.outer and _is_list_reference(table.cls):
        holder = _class(scope.outer.table.cls, schema).attributes[scope.key]
        if not holder.mandatory:
            return  # the upgrade drops these references if they are empty
    for name, new in _class(table.cls, schema).attributes.items():
        old = table.cls.attributes.get(name)
        if new.mandatory and not (old and old.mandatory):
            what = Text("V1_3 demands a value for {name}, and there is none.", name=scope.path(name))
            yield from GAP.at_each(scope.places(np.flatnonzero(~table.defined(name)), name), what=what)
        if old and name in table.columns:
            yield from _misfits(scope, table.columns[name], old, new)


def _misfits(scope: Scope, column: Column, old: Attribute, new: Attribute) -> Iterator[Finding]:
    """Yield the values that the old attribute allowed and the new one does not."""
    if isinstance(column, GeometryColumn) and _axes(new) > _axes(old):
        rows = np.unique(column.vertex_rows()[np.isnan(column.xyz[:, 2])])
        what = Text("V1_3 demands heights for {name}, and there are none.", name=new.name)
        yield from GAP.at_each(scope.places(rows, new.name), what=what)
    elif isinstance(column, TextColumn):
        rows = np.flatnonzero(faulty(column, new.type) & ~faulty(column, old.type))
        for row, place in zip(rows, scope.places(rows, new.name), strict=True):
            what = Text("V1_3 does not allow {value} for {name}.", value=quote(column[row] or ""), name=new.name)
            yield GAP.at(place, what=what)


def _axes(attribute: Attribute) -> int:
    vertex = attribute.type.vertex if isinstance(attribute.type, LineType) else None
    return len(vertex.axes) if vertex else 0
