"""Geometry in another reference system, and a Dataset in the other Swiss frame."""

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
    """The same shapes in another system, unrounded. Heights and the radii of arcs stay as they are."""
    if source_crs == target_crs or not len(column.xyz):
        return column
    from lbkconv.geo.projection import outside_switzerland, project

    before = np.concatenate([column.xyz[:, :2], column.via[:, :2]])
    after = project(before, source_crs, target_crs)
    abroad = outside_switzerland(before, source_crs) | outside_switzerland(after, target_crs)
    failed = ~(np.isfinite(after[:, 0]) & np.isfinite(after[:, 1]))
    count = len(column.xyz)
    if (abroad | failed).any():
        at = int(np.argmax(abroad | failed))
        row = int(column.vertex_rows()[at if at < count else column.arcs[at - count]])
        point = "{:.3f}, {:.3f}".format(*before[at])
        lost = failed[at] and not outside_switzerland(before[at : at + 1], source_crs)[0]
        raise OutOfRange(_beyond_reach(point) if lost else _abroad(point), row)
    xyz = np.column_stack([after[:count], column.xyz[:, 2]])
    return replace(column, xyz=xyz, via=np.column_stack([after[count:], column.via[:, 2]]))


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
    if frame not in FRAMES:
        raise LbkconvError(Text("{frame} is no Swiss frame: choose LV95 or LV03.", frame=quote(frame)))


def reframe(dataset: Dataset, library: ModelLibrary, frame: str) -> Dataset:
    """The data in "LV03" or "LV95", under the models for that frame. Coordinates get their domain's precision."""
    check_frame(frame)
    twins: dict[str, Model] = {}
    for basket in dataset.baskets:
        _pair(basket.topic.model, frame, library, Path(basket.source.path).parent, twins)
    renamed = {name: twin.name for name, twin in twins.items()}
    # A model that imports the old frame would bring it back into the schema.
    kept = [model for model in dataset.schema.models.values() if renamed.keys().isdisjoint(Schema([model]).models)]
    schema = Schema([*kept, *twins.values(), *(b.topic.model for b in dataset.baskets if _name(b) not in renamed)])
    move = _Move(dataset, schema, frame, renamed)
    sources = {source: move.source(source) for source in dataset.sources}
    baskets = [move.basket(basket, sources[basket.source]) for basket in dataset.baskets]
    tables = [move.table(Scope(dataset, table), move.twin(table.cls)) for table in dataset.tables.values()]
    return Dataset(schema, list(sources.values()), baskets, merge_by_class(tables), dataset.faults)


def _name(basket: Basket) -> str:
    return basket.topic.model.name


def _other(frame: str) -> str:
    return "LV03" if frame == "LV95" else "LV95"


def _frames_of(model: Model) -> set[str | None]:
    """Of its attributes, and of those in all that it imports."""
    classes = Schema([model]).classes.values()
    return {declared_crs(attribute.type) for cls in classes for attribute in cls.attributes.values()}


def _pair(model: Model, frame: str, library: ModelLibrary, near: Path, twins: dict[str, Model]) -> None:
    """Find the model for the other frame, and likewise for its imports."""
    old = _other(frame)
    if model.name in twins or (old not in model.name and FRAMES[old] not in _frames_of(model)):
        return
    # Of some pairs, only one model has the frame in its name.
    names = [model.name.replace(old, frame), model.name.replace(f"_{old}", "")]
    names.append(re.sub(r"(_[Vv]\d[\d_]*)?$", rf"_{frame}\1", model.name, count=1))
    folders = [near, Path(model.file).parent] if model.file else [near]
    for name, folder in ((name, folder) for name in names if name != model.name for folder in folders):
        if library.has(name, model.ili_version, near=folder):
            twins[model.name] = library.load(name, model.ili_version, near=folder)
            for imported in model.imports:
                if imported.name not in Schema([twins[model.name]]).models:
                    _pair(imported, frame, library, near, twins)
            return


@dataclass
class _Move:
    dataset: Dataset
    schema: Schema
    frame: str
    renamed: dict[str, str] = field(default_factory=dict)

    def rename(self, qualified_name: str) -> str:
        model, dot, rest = qualified_name.partition(".")
        return self.renamed.get(model, model) + dot + rest

    def source(self, source: Source) -> Source:
        entries = []
        for entry in source.models:
            twin = self.schema.models[self.renamed[entry.name]] if entry.name in self.renamed else None
            entries.append(ModelEntry(twin.name, twin.version, twin.uri) if twin else entry)
        return replace(source, models=tuple(dict.fromkeys(entries)), crs=source.crs and FRAMES[self.frame])

    def basket(self, basket: Basket, source: Source) -> Basket:
        topic = self.schema.topics.get(self.rename(basket.topic.qualified_name))
        if topic is None:
            raise self.unmatched(basket.topic)
        properties = dict(basket.properties)
        if "TOPICS" in properties:
            properties["TOPICS"] = re.sub(r"[\w.]+", lambda name: self.rename(name[0]), properties["TOPICS"])
        if "DOMAINS" in properties:
            properties["DOMAINS"] = properties["DOMAINS"].replace(_other(self.frame), self.frame)
        return replace(basket, topic=topic, source=source, properties=properties)

    def twin(self, cls: ClassDef) -> ClassDef:
        if cls.model.name not in self.renamed:
            return cls
        if (found := self.schema.classes.get(self.rename(cls.qualified_name))) is None:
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
        old_members, members = self.dataset.schema.members(scope.table.cls), self.schema.members(cls)
        columns: dict[str, Column] = {}
        for key, column in scope.table.columns.items():
            if key in old_members and key not in members:
                raise self.unmatched(old_members[key])
            declared = cls.attributes[key].type if key in cls.attributes else None
            if isinstance(column, NestedColumn):
                column = replace(column, tables=tuple(self.nested(scope, key, child, cls) for child in column.tables))
            elif isinstance(column, GeometryColumn):
                column = self.geometry(scope, key, column, declared)
            elif isinstance(column, TextColumn) and isinstance(declared, ClassType | AttributePathType):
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
            open_frame = basket.source.crs or _other(self.frame) in basket.properties.get("DOMAINS", "")
            if not open_frame and scope.table.cls.attributes[key].type is declared:
                raise self.no_twin(basket)
            column = self.moved(scope, column, rows, crs, declared)
        return column

    def crs_of(self, scope: Scope, key: str, basket: Basket, column: GeometryColumn) -> str:
        attribute = scope.table.cls.attributes.get(key)
        crs = basket.source.crs or declared_crs(attribute.type if attribute else None)
        crs = crs or (swiss_frame_at(*column.xyz[0, :2].tolist()) if len(column.xyz) else FRAMES[self.frame])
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
                model=_name(basket),
            )
        )

    def moved(
        self, scope: Scope, column: GeometryColumn, chosen: Bools, crs: str, declared: Type | None
    ) -> GeometryColumn:
        rows: Ints = np.flatnonzero(chosen)
        try:
            part = transform(column.take(rows), crs, FRAMES[self.frame])
        except OutOfRange as error:
            place = scope.place(int(rows[error.row]))
            name = quote(place.tid) if place.tid else f"{scope.root.table.cls.name} {place.line}"
            text = Text("{path}, object {name}: {cause}", path=place.file, name=name, cause=error.text)
            raise LbkconvError(text) from None
        coordinates = coordinate_type(declared)
        axes = coordinates.axes if coordinates else ()
        xyz, via = column.xyz.copy(), column.via.copy()
        vertices = chosen[column.vertex_rows()]
        for axis in (0, 1):
            decimals = axes[axis].decimals if axis < len(axes) and axes[axis].min is not None else 3
            xyz[vertices, axis] = round_coordinates(part.xyz[:, axis], decimals)
            via[vertices[column.arcs], axis] = round_coordinates(part.via[:, axis], decimals)
        return replace(column, xyz=xyz, via=via)
