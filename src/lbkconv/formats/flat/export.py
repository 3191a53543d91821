"""Any Dataset as a folder of CSV files, shapefiles or MapInfo tables, with a finding for all that they cannot hold."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import Literal

import numpy as np
import shapely

from lbkconv.errors import LbkconvError
from lbkconv.findings import Finding, Place
from lbkconv.formats.flat import rules
from lbkconv.formats.flat.gis_export import short_names, write_gis_table
from lbkconv.formats.flat.labels import Labels
from lbkconv.formats.flat.layers import BASKET, ID, PARENT, POSITION, FlatLayer, UniqueNames, basket_names, layers_of
from lbkconv.formats.flat.surfaces import for_gis
from lbkconv.formats.flat.values import Storage, TypedColumn, storage_for
from lbkconv.formats.gis.storage import NAME_LENGTH
from lbkconv.formats.spreadsheet.csv_text import inert, write_csv
from lbkconv.interlis.dataset.dataset import Dataset
from lbkconv.interlis.dataset.geometry import GeometryColumn
from lbkconv.interlis.dataset.shapes import to_shapely
from lbkconv.interlis.dataset.text_column import TextColumn
from lbkconv.text import Text

FlatFormat = Literal["csv", "shp", "tab", "mif"]
LEGEND = "_columns.csv"


def export(dataset: Dataset, folder: Path, format: FlatFormat) -> list[Finding]:
    """Write one file per layer that has rows, and the legend, which lists them with their columns."""
    data = dataset.without_catalogs()
    labels = Labels(dataset)
    baskets = TextColumn.of(basket_names(data))
    findings: list[Finding] = []
    legend: dict[str, list[str]] = {"table": [], "column": [], "full_name": []}
    shortened = 0
    for layer in layers_of(data):
        if not len(layer):
            continue
        columns = _columns(layer, labels, baskets)
        findings += _prepare_geometry(data, layer, format)
        if format == "csv":
            stored_names = {name: name for name in columns}
            findings += _write_csv_table(layer, columns, folder)
        else:
            stored_names = short_names(columns, NAME_LENGTH[format])
            findings += write_gis_table(layer, columns, stored_names, folder, format)
        for full_name, stored_name in stored_names.items():
            legend["table"].append(layer.name)
            legend["column"].append(stored_name)
            legend["full_name"].append(full_name)
            if stored_name != full_name:
                shortened += 1

    write_csv(folder / LEGEND, {title: TextColumn.of(cells) for title, cells in legend.items()})
    if shortened:
        findings.append(rules.NAMES.at(Place(), count=shortened, most=NAME_LENGTH[format], file=LEGEND))
    findings.append(rules.ONE_WAY.at(Place()))
    return findings


def _prepare_geometry(data: Dataset, layer: FlatLayer, format: FlatFormat) -> list[Finding]:
    """Regroup the layer's surfaces for a GIS. Return the findings on invalid surfaces, and on the arcs to be lost."""
    if layer.geometry is None:
        return []
    layer.geometry.column, findings = for_gis(data, layer, format)
    arcs = len(layer.geometry.column.arcs)
    if arcs:
        findings.append(rules.ARCS.at(Place(), table=layer.name, count=arcs))
    return findings


def _columns(layer: FlatLayer, labels: Labels, baskets: TextColumn) -> dict[str, TypedColumn]:
    """Return the layer's fields by name, each followed by its labels, and then the columns that link the layers."""
    columns = {}
    names = UniqueNames(field.name for field in layer.fields)
    for field in layer.fields:
        columns[field.name] = TypedColumn(field.column, storage_for(field.declared, field.column.values))
        label_of = {tid: _with_plain_signs(label) for tid, label in labels.of(field.declared).items()}
        if label_of:
            columns[names.claim(f"{field.name}_label")] = TypedColumn(field.column.rewrite(label_of.get))

    for name, numbers in ((ID, layer.ids), (PARENT, layer.parents), (POSITION, layer.positions)):
        if numbers is not None:
            texts = list(map(str, numbers.tolist()))
            columns[name] = TypedColumn(TextColumn.of(texts), Storage("integer"))
    if layer.owner is None:
        columns[BASKET] = TypedColumn(baskets.take(layer.baskets))
    return columns


def _with_plain_signs(label: str) -> str:
    """Return the label without the signs for which MapInfo would put a question mark."""
    return label.replace("≥", ">=").replace("≤", "<=")


def _write_csv_table(layer: FlatLayer, columns: dict[str, TypedColumn], folder: Path) -> Iterator[Finding]:
    """Write the layer as CSV, and yield a finding for each column in which cells got an apostrophe."""
    texts = {name: column.texts for name, column in columns.items()}
    for name, column in texts.items():
        is_guarded = column.map(lambda value: inert(value) != value, False, bool)
        if is_guarded.any():
            yield rules.FORMULAS.at(Place(), table=layer.name, column=name, count=int(is_guarded.sum()))
    if layer.geometry:
        # GDAL and QGIS take a column of this name for the geometry.
        title = UniqueNames(texts).claim("WKT")
        texts[title] = _as_wkt(layer.geometry.column, layer.name)
    write_csv(folder / f"{layer.name}.csv", texts)


def _as_wkt(column: GeometryColumn, table: str) -> TextColumn:
    """Return the geometry as WKT. Raises LbkconvError if that would lose a shape or a height."""
    shapes = to_shapely(column)
    has_height = np.zeros(len(column), bool)
    has_height[column.vertex_rows()[~np.isnan(column.xyz[:, 2])]] = True
    loses_shape = column.defined & shapely.is_missing(shapes)
    loses_height = has_height & ~shapely.has_z(shapes)
    refused_rows = np.flatnonzero(loses_shape | loses_height)
    if len(refused_rows):
        raise LbkconvError(
            Text(
                "The geometry in row {row} of {table} has an open ring, too few points, or heights on only some "
                "of them, which CSV cannot hold: correct it, or write a GeoPackage.",
                row=refused_rows[0] + 1,
                table=table,
            )
        )
    return TextColumn.of(shapely.to_wkt(shapes, rounding_precision=-1).tolist())
