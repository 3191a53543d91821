"""Write a Dataset as a GeoPackage.

The layers hold the data. What a typed cell or a simple feature cannot show (`005` for 5, a ring that is made of
several lines or touches itself) goes to `lbkconv_originals`, and counts only as long as the cell or geometry still
agrees with it.
"""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from lbkconv.findings import Finding
from lbkconv.formats import manifest
from lbkconv.formats.flat.labels import Labels
from lbkconv.formats.flat.layers import (
    BASKET,
    ID,
    PARENT,
    POSITION,
    FlatField,
    FlatLayer,
    Geometry,
    Names,
    basket_names,
    layers_of,
)
from lbkconv.formats.flat.surfaces import for_gis
from lbkconv.formats.flat.values import Storage, storage_for
from lbkconv.formats.gpkg import wkb
from lbkconv.formats.gpkg.container import FORMAT_VERSION, Package, creating, identifier, literal
from lbkconv.formats.manifest import Json
from lbkconv.formats.requests import LayerStyles
from lbkconv.interlis.dataset.dataset import Dataset
from lbkconv.interlis.model.types import EnumType, TextType

PlainTable = Mapping[str, Sequence[str | int | float | bytes | None]]
_SQL_TYPES = {"text": "TEXT", "integer": "INTEGER", "real": "REAL", "boolean": "BOOLEAN", "date": "DATE"}
_ORIGINALS = ("layer", "field", "id", "original")
_BATCH = 2000
_MOST_LABELS = 1000


def write_gpkg(
    dataset: Dataset,
    path: Path,
    *,
    styles: LayerStyles,
    extras: Mapping[str, PlainTable] | None = None,
    metadata: Mapping[str, str] | None = None,
) -> list[Finding]:
    """The findings name the surfaces that a GIS will call invalid.

    `extras` (tables by column) and `metadata` are stored out of sight, for `read_extra` and `read_metadata`.
    """
    data = dataset.without_catalogs()
    description = manifest.describe(data)
    with creating(Path(path)) as package:
        writer = _Writer(package, data, Labels(dataset), basket_names(data), styles)
        description["layers"] = [writer.layer(layer) for layer in layers_of(data)]
        info = {"version": FORMAT_VERSION, "manifest": description, "metadata": dict(metadata or {})}
        package.insert("lbkconv_info", ("key", "value"), [(key, json.dumps(value)) for key, value in info.items()])
        for name, columns in (extras or {}).items():
            table = f"lbkconv_extra_{name}"
            package.connection.execute(f"CREATE TABLE {identifier(table)} ({', '.join(map(identifier, columns))})")
            package.insert(table, list(columns), zip(*columns.values(), strict=True))
    return writer.findings


@dataclass
class _Columns:
    """A layer's table as it is put together."""

    definitions: list[str] = field(default_factory=lambda: ["fid INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL"])
    cells: dict[str, Sequence[object]] = field(default_factory=dict)

    def add(self, name: str, sql_type: str, cells: Sequence[object]) -> None:
        self.definitions.append(f"{identifier(name)} {sql_type}")
        self.cells[name] = cells


@dataclass
class _Writer:
    package: Package
    data: Dataset
    labels: Labels
    baskets: list[str]
    styles: LayerStyles
    findings: list[Finding] = field(default_factory=list)

    def layer(self, layer: FlatLayer) -> Json:
        columns = _Columns()
        self.package.add(
            "gpkg_contents",
            table_name=layer.name,
            data_type="features" if layer.geometry else "attributes",
            identifier=layer.name,
            description=layer.cls.qualified_name,
        )
        names = Names(*(item.name for item in layer.fields), layer.geometry.name if layer.geometry else "")
        entry = {
            "name": layer.name,
            "class": layer.cls.qualified_name,
            "rows": len(layer),
            "owner": layer.owner.name if layer.owner is not None else None,
            "path": layer.path,
            "structures": [{"path": path, "class": cls.qualified_name} for path, cls in layer.structures.items()],
            "geometry": layer.geometry and self.geometry(layer, layer.geometry, columns),
            "fields": [self.field(layer, item, columns, names) for item in layer.fields],
        }
        self.bookkeeping(layer, columns)
        self.package.connection.execute(f"CREATE TABLE {identifier(layer.name)} ({', '.join(columns.definitions)})")
        self.package.insert(layer.name, list(columns.cells), zip(*columns.cells.values(), strict=True))
        for number, (title, qml) in enumerate(self.styles(layer, self.labels)):
            self.package.add(
                "layer_styles",
                f_table_catalog="",
                f_table_schema="",
                f_table_name=layer.name,
                f_geometry_column=layer.geometry and layer.geometry.name,
                styleName=title,
                styleQML=qml,
                useAsDefault=number == 0,
            )
        return entry

    def bookkeeping(self, layer: FlatLayer, columns: _Columns) -> None:
        # Not the fid: a tool that rewrites a layer numbers it afresh, and lists would go to the wrong rows.
        columns.add(ID, "INTEGER", layer.ids.tolist())
        if layer.parents is None:
            columns.add(BASKET, "TEXT", [self.baskets[number] for number in layer.baskets.tolist()])
        else:
            columns.add(PARENT, "INTEGER", layer.parents.tolist())
        if layer.positions is not None:
            columns.add(POSITION, "INTEGER", layer.positions.tolist())

    def field(self, layer: FlatLayer, item: FlatField, columns: _Columns, names: Names) -> Json:
        values = item.column.values
        storage = storage_for(item.declared, values)
        cells = [storage.store(value) for value in values]
        columns.add(item.name, _sql_type(item, storage), item.column.spread(cells, None, object).tolist())
        if storage.kind in ("integer", "real"):
            unusual = item.column.spread(map(str.__ne__, map(storage.spell, cells), values), False, bool)
            originals = [(int(layer.ids[row]), item.column[row]) for row in np.flatnonzero(unusual)]
            self.package.insert("lbkconv_originals", _ORIGINALS, ((layer.name, item.name, *pair) for pair in originals))
        entry: Json = {"name": item.name, "path": item.path, "kind": storage.kind, "decimals": storage.decimals}
        if labels := self.labels.of(item.declared):
            if len(labels) > _MOST_LABELS:
                labels = {value: labels[value] for value in values if value in labels}
            self.choices(layer, item, labels)
            entry["label"] = names.claim(f"{item.name}_label")
            entry["labels"] = labels
            columns.definitions.append(_label_column(entry["label"], item.name, labels))
        elif isinstance(item.declared, EnumType) and storage.kind == "text":
            self.choices(layer, item, {value: value for value in item.declared.values})
        return entry

    def choices(self, layer: FlatLayer, item: FlatField, labels: dict[str, str]) -> None:
        """QGIS shows these labels in place of the values, and offers them in a list when editing."""
        name = f"{layer.name}.{item.name}".lower()
        self.package.add("gpkg_data_columns", table_name=layer.name, column_name=item.name, constraint_name=name)
        every = labels | {value: value for value in item.column.values if value not in labels}
        self.package.insert(
            "gpkg_data_column_constraints",
            ("constraint_name", "constraint_type", "value", "description"),
            ((name, "enum", value, label) for value, label in every.items()),
        )

    def geometry(self, layer: FlatLayer, geometry: Geometry, columns: _Columns) -> Json:
        column = geometry.column
        form = wkb.Form(column.kind, bool(len(column.arcs)), geometry.multi)
        srs_id = self.package.srs_id(geometry.crs)
        columns.add(geometry.name, form.name, list(self.blobs(layer, geometry, form, srs_id)))
        heights = ~np.isnan(column.xyz[:, 2])
        self.package.add(
            "gpkg_geometry_columns",
            table_name=layer.name,
            column_name=geometry.name,
            geometry_type_name=form.name,
            srs_id=srs_id,
            z=(1 if heights.all() else 2 if heights.any() else 0) if len(heights) else int(geometry.declares_height),
            m=0,
        )
        if form.curved:
            for name in dict.fromkeys([form.name, form._replace(multi=False).name, "COMPOUNDCURVE", "CIRCULARSTRING"]):
                self.package.extension(layer.name, geometry.name, f"gpkg_geom_{name}", "extension_geometry_types")
        points = np.concatenate([column.xyz[:, :2], column.via[:, :2]])
        points = points[np.isfinite(points).all(axis=1)]
        extent = [*points.min(axis=0).tolist(), *points.max(axis=0).tolist()] if len(points) else [None] * 4
        self.package.connection.execute(
            "UPDATE gpkg_contents SET min_x = ?, min_y = ?, max_x = ?, max_y = ?, srs_id = ? WHERE table_name = ?",
            (*extent, srs_id, layer.name),
        )
        return {"name": geometry.name, "path": geometry.path, "form": form, "srs_id": srs_id}

    def blobs(self, layer: FlatLayer, geometry: Geometry, form: wkb.Form, srs_id: int) -> Iterator[bytes | None]:
        surfaces = for_gis(self.data, layer, "gpkg")
        self.findings += surfaces.findings
        for start in range(0, len(layer), _BATCH):
            rows = np.arange(start, min(start + _BATCH, len(layer)))
            given = geometry.column.take(rows).to_list()
            shown = given if surfaces.column is geometry.column else surfaces.column.take(rows).to_list()
            for number, shape, shown_shape in zip(layer.ids[rows].tolist(), given, shown, strict=True):
                blob = wkb.encode(shown_shape, form, srs_id) if shown_shape else None
                if blob and not wkb.same(wkb.decode(blob, form.kind), shape):
                    original = (layer.name, geometry.name, number, json.dumps(shape))
                    self.package.insert("lbkconv_originals", _ORIGINALS, [original])
                yield blob


def _sql_type(item: FlatField, storage: Storage) -> str:
    limit = item.declared.max_length if isinstance(item.declared, TextType) else None
    if limit and max(map(len, item.column.values), default=0) <= limit:
        return f"TEXT({limit})"
    return _SQL_TYPES[storage.kind]


def _label_column(name: str, source: str, labels: dict[str, str]) -> str:
    """SQLite computes it from the identifier whenever it is read, so no edit can set the two apart."""
    cases = "".join(f" WHEN {literal(value)} THEN {literal(label)}" for value, label in labels.items())
    expression = f"CASE {identifier(source)}{cases} END" if cases else "NULL"
    return f"{identifier(name)} TEXT GENERATED ALWAYS AS ({expression}) VIRTUAL"
