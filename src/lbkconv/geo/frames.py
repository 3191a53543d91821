"""Geometry in another reference system, and a Dataset in the other Swiss frame.

A Swiss model comes as a pair of twins, one for LV03 and one for LV95, which differ only in their names and their
coordinate domains. To change the frame, each object moves to the twin's class of the same name.
"""

from __future__ import annotations

import re
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from lbkconv.errors import LbkconvError
from lbkconv.geo.crs import LV03, LV95, coordinate_type, declared_crs, swiss_frame_at
from lbkconv.interlis.dataset.arrays import Bools, Ints
from lbkconv.interlis.dataset.dataset import Basket, Dataset, ModelEntry, Source
from lbkconv.interlis.dataset.geometry import GeometryColumn, round_coordinates
from lbkconv.interlis.dataset.scope import Scope
from lbkconv.interlis.dataset.table import Column, NestedColumn, Table, element_class, is_element_class, merge_by_class
from lbkconv.interlis.dataset.text_column import TextColumn
from lbkconv.interlis.model.definitions import ClassDef, Definition, Model
from lbkconv.interlis.model.schema import Schema
from lbkconv.interlis.model.types import AttributePathType, ClassType, Type
from lbkconv.text import Text, quote

if TYPE_CHECKING:
    from lbkconv.interlis.compiler.library import ModelLibrary

FRAMES = {"LV03": LV03, "LV95": LV95}


class OutOfRange(LbkconvError):
    """A point that cannot be transformed. `row` lets the caller say which object it belongs to."""

    def __init__(self, text: Text, row: int) -> None:
        super().__init__(text)
        self.row = row


def transform(column: GeometryColumn, source_crs: str, target_crs: str) -> GeometryColumn:
    """Return the same shapes in another system, unrounded. Heights and the radii of arcs stay as they are."""
    if source_crs == target_crs or not len(column.xyz):
        return column
    from lbkconv.geo.projection import outside_switzerland, project

    # The vertices come first, and then the points that give arcs their shape.
    before = np.concatenate([column.xyz[:, :2], column.via[:, :2]])
    after = project(before, source_crs, target_crs)
    vertex_count = len(column.xyz)

    starts_abroad = outside_switzerland(before, source_crs)
    ends_abroad = outside_switzerland(after, target_crs)
    failed = ~(np.isfinite(after[:, 0]) & np.isfinite(after[:, 1]))
    refused = starts_abroad | ends_abroad | failed
    if refused.any():
        first = int(np.argmax(refused))
        vertex = first if first < vertex_count else column.arcs[first - vertex_count]
        row = int(column.vertex_rows()[vertex])
        east, north = before[first]
        point = f"{east:.3f}, {north:.3f}"
        if failed[first] and not starts_abroad[first]:
            raise OutOfRange(_beyond_reach(point), row)
        raise OutOfRange(_abroad(point), row)

    xyz = np.column_stack([after[:vertex_count], column.xyz[:, 2]])
    via = np.column_stack([after[vertex_count:], column.via[:, 2]])
    return replace(column, xyz=xyz, via=via)


def _abroad(point: str) -> Text:
    return Text(
        "The point ({point}) lies outside the Swiss range (in LV95: east 2460000 to 2870000, north 1045000 to "
        "1310000): correct it, or check the reference system of the data.",
        point=point,
    )


def _beyond_reach(point: str) -> Text:
    return Text(
        "The point ({point}) lies outside the area that the transformation covers (for LV03, the CHENyx06 grid of "
        "Switzerland): correct it, or check the reference system of the data.",
        point=point,
    )


def check_frame(frame: str) -> None:
    """Raise LbkconvError unless this is the name of a Swiss frame."""
    if frame not in FRAMES:
        raise LbkconvError(Text("{frame} is no Swiss frame: choose LV95 or LV03.", frame=quote(frame)))


def reframe(dataset: Dataset, library: ModelLibrary, frame: str) -> Dataset:
    """Return the data in "LV03" or "LV95", under that frame's models. Coordinates get their domain's precision."""
    check_frame(frame)
    twins: dict[str, Model] = {}
    for basket in dataset.baskets:
        _find_twins(basket.topic.model, frame, library, near=Path(basket.source.path).parent, twins=twins)
    schema = _schema_with(twins, dataset)
    renamed = {name: twin.name for name, twin in twins.items()}

    move = _Move(dataset, schema, frame, renamed)
    sources = {source: move.source(source) for source in dataset.sources}
    baskets = [move.basket(basket, sources[basket.source]) for basket in dataset.baskets]
    tables = [move.table(Scope(dataset, table), move.twin(table.cls)) for table in dataset.tables.values()]
    return Dataset(schema, list(sources.values()), baskets, merge_by_class(tables), dataset.faults)


def _schema_with(twins: dict[str, Model], dataset: Dataset) -> Schema:
    """Return the Dataset's schema with each twin in the place of the model whose name it is listed under."""
    models = []
    for model in dataset.schema.models.values():
        # A model that imports the old frame would bring it back into the schema.
        if twins.keys().isdisjoint(Schema([model]).models):
            models.append(model)
    models += twins.values()
    for basket in dataset.baskets:
        if basket.topic.model.name not in twins:
            models.append(basket.topic.model)
    return Schema(models)


def _other_frame(frame: str) -> str:
    return "LV03" if frame == "LV95" else "LV95"


def _systems_of(model: Model) -> set[str | None]:
    """Return the reference systems that a model's attributes use, imported models included."""
    systems = set()
    for cls in Schema([model]).classes.values():
        for attribute in cls.attributes.values():
            systems.add(declared_crs(attribute.type))
    return systems


def _find_twins(model: Model, frame: str, library: ModelLibrary, *, near: Path, twins: dict[str, Model]) -> None:
    """Add to `twins` the model's twin in `frame` if it needs and has one, and likewise those of its imports."""
    old_frame = _other_frame(frame)
    if model.name in twins:
        return
    if old_frame not in model.name and FRAMES[old_frame] not in _systems_of(model):
        return
    twin = _load_twin(model, frame, library, near)
    if twin is None:
        return
    twins[model.name] = twin
    shared_models = Schema([twin]).models
    for imported in model.imports:
        if imported.name not in shared_models:
            _find_twins(imported, frame, library, near=near, twins=twins)


def _load_twin(model: Model, frame: str, library: ModelLibrary, near: Path) -> Model | None:
    old_frame = _other_frame(frame)
    # Of some pairs, only one model has the frame in its name, where it stands before the version.
    names = [
        model.name.replace(old_frame, frame),
        model.name.replace(f"_{old_frame}", ""),
        re.sub(r"(_[Vv]\d[\d_]*)?$", rf"_{frame}\1", model.name, count=1),
    ]
    folders = [near, Path(model.file).parent] if model.file else [near]
    for name in names:
        if name == model.name:
            continue
        for folder in folders:
            if library.has(name, model.ili_version, near=folder):
                return library.load(name, model.ili_version, near=folder)
    return None


@dataclass
class _Move:
    """Takes the pieces of a Dataset to the new frame. Each method returns the new form of what it is named for."""

    dataset: Dataset
    schema: Schema
    """The schema of the result."""
    frame: str
    renamed: dict[str, str] = field(default_factory=dict)
    """The names of the twins, by those of the old models."""

    def rename(self, qualified_name: str) -> str:
        model, dot, rest = qualified_name.partition(".")
        return self.renamed.get(model, model) + dot + rest

    def source(self, source: Source) -> Source:
        entries = []
        for entry in source.models:
            if entry.name in self.renamed:
                twin = self.schema.models[self.renamed[entry.name]]
                entries.append(ModelEntry(twin.name, twin.version, twin.uri))
            else:
                entries.append(entry)
        crs = FRAMES[self.frame] if source.crs else None
        return replace(source, models=tuple(dict.fromkeys(entries)), crs=crs)

    def basket(self, basket: Basket, source: Source) -> Basket:
        topic = self.schema.topics.get(self.rename(basket.topic.qualified_name))
        if topic is None:
            raise self.unmatched(basket.topic)
        properties = dict(basket.properties)
        if "TOPICS" in properties:
            properties["TOPICS"] = re.sub(r"[\w.]+", lambda name: self.rename(name[0]), properties["TOPICS"])
        if "DOMAINS" in properties:
            properties["DOMAINS"] = properties["DOMAINS"].replace(_other_frame(self.frame), self.frame)
        return replace(basket, topic=topic, source=source, properties=properties)

    def twin(self, cls: ClassDef) -> ClassDef:
        if cls.model.name not in self.renamed:
            return cls
        found = self.schema.classes.get(self.rename(cls.qualified_name))
        if found is None:
            raise self.unmatched(cls)
        return found

    def unmatched(self, definition: Definition) -> LbkconvError:
        return LbkconvError(
            Text(
                "The model {model} has nothing that matches {name}, so the data cannot be moved to {frame}.",
                model=self.rename(definition.model.name),
                name=definition.qualified_name,
                frame=self.frame,
            )
        )

    def table(self, scope: Scope, cls: ClassDef) -> Table:
        old_members = self.dataset.schema.members(scope.table.cls)
        members = self.schema.members(cls)
        columns: dict[str, Column] = {}
        for key, column in scope.table.columns.items():
            if key in old_members and key not in members:
                raise self.unmatched(old_members[key])
            declared = cls.attributes[key].type if key in cls.attributes else None
            if isinstance(column, NestedColumn):
                children = [self.nested(scope, key, child, cls) for child in column.tables]
                column = replace(column, tables=tuple(children))
            elif isinstance(column, GeometryColumn):
                column = self.geometry(scope, key, column, declared)
            elif isinstance(column, TextColumn) and isinstance(declared, ClassType | AttributePathType):
                # These values are themselves names from a model.
                column = column.rewrite(self.rename)
            columns[key] = column
        return replace(scope.table, cls=cls, columns=columns)

    def nested(self, scope: Scope, key: str, child: Table, owner: ClassDef) -> Table:
        cls = element_class(owner.attributes[key]) if is_element_class(child.cls) else self.twin(child.cls)
        return self.table(Scope(self.dataset, child, scope, key), cls)

    def geometry(self, scope: Scope, key: str, column: GeometryColumn, declared: Type | None) -> GeometryColumn:
        target = FRAMES[self.frame]
        baskets = scope.baskets(np.arange(len(column)))
        for number in np.unique(baskets[column.defined]).tolist():
            rows = baskets == number
            basket = self.dataset.baskets[number]
            crs = self.crs_of(scope, key, basket, column.take(np.flatnonzero(rows)))
            if crs == target:
                continue
            # Without a twin, the type stays that of the old frame, unless the file itself chooses the frame.
            file_chooses_frame = basket.source.crs or _other_frame(self.frame) in basket.properties.get("DOMAINS", "")
            if not file_chooses_frame and scope.table.cls.attributes[key].type is declared:
                raise self.no_twin(basket)
            column = self.moved(scope, column, rows, crs, declared)
        return column

    def crs_of(self, scope: Scope, key: str, basket: Basket, column: GeometryColumn) -> str:
        """Return the system in which the column is now: by its file, else its model, else its first point."""
        attribute = scope.table.cls.attributes.get(key)
        stated = basket.source.crs or declared_crs(attribute.type if attribute else None)
        if stated:
            return stated
        if not len(column.xyz):
            return FRAMES[self.frame]
        east, north = column.xyz[0, :2].tolist()
        crs = swiss_frame_at(east, north)
        if crs is None:
            raise LbkconvError(
                Text(
                    "{path}: the reference system of {name} is not known, so it cannot be moved to {frame}.",
                    path=basket.source.path,
                    name=f"{scope.table.cls.name}.{key}",
                    frame=self.frame,
                )
            )
        return crs

    def no_twin(self, basket: Basket) -> LbkconvError:
        return LbkconvError(
            Text(
                "{path}: no {frame} version of the model {model} was found: name its folder with --modeldir.",
                path=basket.source.path,
                frame=self.frame,
                model=basket.topic.model.name,
            )
        )

    def moved(
        self, scope: Scope, column: GeometryColumn, chosen: Bools, crs: str, declared: Type | None
    ) -> GeometryColumn:
        """Return the column with the chosen rows transformed from `crs`, and rounded as `declared` says."""
        rows: Ints = np.flatnonzero(chosen)
        try:
            part = transform(column.take(rows), crs, FRAMES[self.frame])
        except OutOfRange as error:
            place = scope.place(int(rows[error.row]))
            name = quote(place.tid) if place.tid else f"{scope.root.table.cls.name} {place.line}"
            text = Text("{path}, object {name}: {cause}", path=place.file, name=name, cause=error.text)
            raise LbkconvError(text) from None
        xyz = column.xyz.copy()
        via = column.via.copy()
        chosen_vertices = chosen[column.vertex_rows()]
        chosen_arcs = chosen_vertices[column.arcs]
        for axis in (0, 1):
            decimals = _decimals_of(declared, axis)
            xyz[chosen_vertices, axis] = round_coordinates(part.xyz[:, axis], decimals)
            via[chosen_arcs, axis] = round_coordinates(part.via[:, axis], decimals)
        return replace(column, xyz=xyz, via=via)


def _decimals_of(declared: Type | None, axis: int) -> int:
    """Return the decimals of an axis of a geometry type; those of a millimetre if it has no range."""
    coordinates = coordinate_type(declared)
    if coordinates and axis < len(coordinates.axes) and coordinates.axes[axis].min is not None:
        return coordinates.axes[axis].decimals
    return 3
