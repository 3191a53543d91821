"""Write a Dataset as a GeoPackage that can be read back without loss.

The layers hold the data. What a typed cell or a simple feature cannot show (`005` for 5, a ring that is made of
several lines or touches itself) goes to `lbkconv_originals`, and counts only as long as the cell or geometry still
agrees with it. `lbkconv_info` holds the manifest, which tells the reader what each layer and column stands for.
"""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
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
    FlatGeometry,
    FlatLayer,
    UniqueNames,
    basket_names,
    layers_of,
)
from lbkconv.formats.flat.surfaces import for_gis
from lbkconv.formats.flat.values import Storage, storage_for
from lbkconv.formats.gpkg import points, wkb
from lbkconv.formats.gpkg.container import FORMAT_VERSION, identifier
from lbkconv.formats.gpkg.forms import Forms, feature_title
from lbkconv.formats.gpkg.package import GpkgLayer, LabelColumn, LayerGeometry, Package, StoredColumn, creating
from lbkconv.formats.manifest import Json
from lbkconv.formats.qgis.form import with_form
from lbkconv.formats.requests import CodeChoices, LayerStyles
from lbkconv.interlis.dataset.dataset import Dataset
from lbkconv.interlis.model.types import EnumType, TextType

PlainTable = Mapping[str, Sequence[str | int | float | bytes | None]]
"""Cells by the names of their columns."""
# A boolean is 0 or 1 in a plain number column. In a BOOLEAN one, the check box of QGIS 3.22 saves "undefined" as
# false, and its pick list saves "true" as false.
_SQL_TYPES = {"text": "TEXT", "integer": "INTEGER", "real": "REAL", "boolean": "TINYINT", "date": "DATE"}
_INFO_COLUMNS = ("key TEXT NOT NULL PRIMARY KEY", "value TEXT NOT NULL")
_ORIGINALS_COLUMNS = ("layer TEXT NOT NULL", "field TEXT NOT NULL", "id INTEGER NOT NULL", "original TEXT NOT NULL")
# Of a longer code list, only the items in use get a label.
_MOST_LABELS = 1000


def write_gpkg(
    dataset: Dataset,
    path: Path,
    *,
    styles: LayerStyles,
    lang: str = "en",
    code_choices: CodeChoices | None = None,
    extras: Mapping[str, PlainTable] | None = None,
    metadata: Mapping[str, str] | None = None,
) -> list[Finding]:
    """Write the GeoPackage, and return a finding for each surface that a GIS will call invalid.

    `lang` is the language of the labels and forms. A Dataset that has baskets but no objects gives empty layers.
    `extras` and `metadata` are stored out of sight, for `read_extra` and `read_metadata`.
    """
    data = dataset.without_catalogs()
    description = manifest.describe(data)
    with creating(Path(path)) as package:
        package.ensure_style_table()
        package.create_table("lbkconv_info", _INFO_COLUMNS)
        package.create_table("lbkconv_originals", _ORIGINALS_COLUMNS)

        layers = layers_of(data)
        labels = Labels(dataset, lang)
        forms = Forms(data, layers, labels, code_choices)
        writer = _LayerWriter(package, data, labels, basket_names(data), styles, forms)
        description["layers"] = [writer.write(layer) for layer in layers]

        info = {"version": FORMAT_VERSION, "manifest": description, "metadata": dict(metadata or {})}
        package.insert("lbkconv_info", ("key", "value"), [(key, json.dumps(value)) for key, value in info.items()])
        for name, columns in (extras or {}).items():
            table = f"lbkconv_extra_{name}"
            # Columns without a type keep each cell as it is given.
            package.create_table(table, map(identifier, columns))
            package.insert(table, list(columns), zip(*columns.values(), strict=True))
    return writer.findings


@dataclass
class _Draft:
    """The columns of a layer as they are put together."""

    names: UniqueNames
    columns: list[StoredColumn | LabelColumn] = field(default_factory=list)
    cells: list[Sequence[object]] = field(default_factory=list)

    def add(self, column: StoredColumn, cells: Sequence[object]) -> None:
        self.columns.append(column)
        self.cells.append(cells)


@dataclass
class _LayerWriter:
    """Writes the flat layers of one Dataset, and the originals that they cannot show."""

    package: Package
    data: Dataset
    labels: Labels
    basket_names: list[str]
    styles: LayerStyles
    forms: Forms
    findings: list[Finding] = field(default_factory=list)

    def write(self, layer: FlatLayer) -> Json:
        """Write a layer, and return its entry in the manifest."""
        taken = [flat_field.name for flat_field in layer.fields]
        if layer.geometry:
            taken.append(layer.geometry.name)
        draft = _Draft(UniqueNames(taken))
        field_entries = [self._add_field(draft, layer, flat_field) for flat_field in layer.fields]
        self._add_links(draft, layer)

        stored = GpkgLayer(layer.name, draft.columns, description=layer.cls.qualified_name)
        stored.styles = self._styles_with_form(layer, draft)
        if layer.geometry:
            stored.geometry = self._geometry_for_gis(layer, layer.geometry)
        self.package.add_layer(stored, zip(*draft.cells, strict=True))

        geometry_entry = None
        if layer.geometry and stored.geometry:
            if not points.are_ordinary(layer.geometry.column, stored.geometry.form):
                self._keep_original_shapes(layer, layer.geometry)
            geometry_entry = {
                "name": layer.geometry.name,
                "path": layer.geometry.path,
                "form": stored.geometry.form,
                "srs_id": self.package.srs_id(layer.geometry.crs),
            }
        return {
            "name": layer.name,
            "class": layer.cls.qualified_name,
            "rows": len(layer),
            "owner": layer.owner.name if layer.owner is not None else None,
            "path": layer.path,
            "structures": [{"path": path, "class": cls.qualified_name} for path, cls in layer.structures.items()],
            "geometry": geometry_entry,
            "fields": field_entries,
        }

    def _styles_with_form(self, layer: FlatLayer, draft: _Draft) -> list[tuple[str, str]]:
        """Return the standard's styles, or else one without symbols. In QGIS the form is a part of each."""
        fields = self.forms.fields(layer, draft.columns)
        styles = list(self.styles(layer, self.labels)) or [("default", "")]
        return [(name, with_form(qml, fields, feature_title(layer))) for name, qml in styles]

    def _add_links(self, draft: _Draft, layer: FlatLayer) -> None:
        """Add the columns that tie each row to its basket, or to the row that owns it."""
        # Not the fid: a tool that rewrites a layer numbers it afresh, and lists would go to the wrong rows.
        draft.add(StoredColumn(ID, "INTEGER"), layer.ids.tolist())
        if layer.parents is None:
            draft.add(StoredColumn(BASKET, "TEXT"), [self.basket_names[number] for number in layer.baskets.tolist()])
        else:
            draft.add(StoredColumn(PARENT, "INTEGER"), layer.parents.tolist())
        if layer.positions is not None:
            draft.add(StoredColumn(POSITION, "INTEGER"), layer.positions.tolist())

    def _add_field(self, draft: _Draft, layer: FlatLayer, flat_field: FlatField) -> Json:
        """Add a field's column, and that of its labels if it has some. Return its entry in the manifest."""
        column = flat_field.column
        storage = storage_for(flat_field.declared, column.values)
        labels = self.labels.of(flat_field.declared)
        has_labels = bool(labels)
        is_whole_list = len(labels) <= _MOST_LABELS
        if not is_whole_list:
            labels = {value: labels[value] for value in column.values if value in labels}

        choices = None
        if has_labels:
            choices = _with_values_in_use(labels, column.values)
        elif isinstance(flat_field.declared, EnumType) and storage.kind == "text":
            choices = _with_values_in_use({value: value for value in flat_field.declared.values}, column.values)

        distinct_cells = [storage.store(value) for value in column.values]
        cells = column.spread(distinct_cells, None, object).tolist()
        draft.add(StoredColumn(flat_field.name, _sql_type(flat_field, storage), choices), cells)
        if storage.kind in ("integer", "real"):
            self._keep_original_numbers(layer, flat_field, [storage.spell(cell) for cell in distinct_cells])

        entry: Json = {
            "name": flat_field.name,
            "path": flat_field.path,
            "kind": storage.kind,
            "decimals": storage.decimals,
        }
        if has_labels:
            entry["label"] = draft.names.claim(f"{flat_field.name}_label")
            entry["labels"] = labels
            if is_whole_list:
                entry["wordings"] = self.labels.wordings(flat_field.declared)
            draft.columns.append(LabelColumn(entry["label"], flat_field.name, labels))
        return entry

    def _geometry_for_gis(self, layer: FlatLayer, geometry: FlatGeometry) -> LayerGeometry:
        regrouped, findings = for_gis(self.data, layer, "gpkg")
        self.findings += findings
        form = wkb.GeometryForm(geometry.column.kind, curved=len(geometry.column.arcs) > 0, multi=geometry.multi)
        return LayerGeometry(geometry.name, regrouped, form, geometry.crs, geometry.declares_height)

    def _keep_original_numbers(self, layer: FlatLayer, flat_field: FlatField, usual_spellings: list[str]) -> None:
        """Keep each number that the data spells in another way than the reader would."""
        column = flat_field.column
        differs = [usual != given for usual, given in zip(usual_spellings, column.values, strict=True)]
        rows = np.flatnonzero(column.spread(differs, False, bool))
        self._keep(layer, flat_field.name, [(int(layer.ids[row]), column[row]) for row in rows])

    def _keep_original_shapes(self, layer: FlatLayer, geometry: FlatGeometry) -> None:
        """Keep each shape that its written blob would not give back."""
        blobs = self.package.written_cells(layer.name, geometry.name)
        for row_id, shape, blob in zip(layer.ids.tolist(), wkb.shapes_of(geometry.column), blobs, strict=True):
            if blob and not wkb.same(wkb.decode(blob, geometry.column.kind), shape):
                self._keep(layer, geometry.name, [(row_id, json.dumps(shape))])

    def _keep(self, layer: FlatLayer, column_name: str, originals: Sequence[tuple[int, str | None]]) -> None:
        rows = [(layer.name, column_name, row_id, original) for row_id, original in originals]
        self.package.insert("lbkconv_originals", ("layer", "field", "id", "original"), rows)


def _with_values_in_use(labels: dict[str, str], values: list[str]) -> dict[str, str]:
    """Return the labels, and each unknown value as its own label, so that a GIS shows a faulty value too."""
    unknown = {value: value for value in values if value not in labels}
    return labels | unknown


def _sql_type(flat_field: FlatField, storage: Storage) -> str:
    """Return the column's type, with the model's limit on a text's length unless a value exceeds it."""
    declared = flat_field.declared
    if isinstance(declared, TextType) and declared.max_length:
        longest = max(map(len, flat_field.column.values), default=0)
        if longest <= declared.max_length:
            return f"TEXT({declared.max_length})"
    return _SQL_TYPES[storage.kind]
