"""Any Dataset as a folder of CSV files, shapefiles or MapInfo tables, with a finding for all that they cannot hold."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from pathlib import Path
from typing import Literal

import numpy as np
import shapely

from lbkconv.errors import LbkconvError
from lbkconv.findings import Finding, Place
from lbkconv.formats.flat import rules
from lbkconv.formats.flat.labels import Labels
from lbkconv.formats.flat.layers import (
    BASKET,
    ID,
    PARENT,
    POSITION,
    FlatLayer,
    Geometry,
    Names,
    basket_names,
    layers_of,
)
from lbkconv.formats.flat.surfaces import for_gis
from lbkconv.formats.flat.values import Storage, storage_for
from lbkconv.formats.gis import layers as gis
from lbkconv.formats.gis.fields import MAX_TEXT_WIDTH
from lbkconv.formats.gis.parts import TableFormat
from lbkconv.formats.gis.storage import NAME_LENGTH
from lbkconv.formats.spreadsheet.csv_text import inert
from lbkconv.interlis.dataset.dataset import Dataset
from lbkconv.interlis.dataset.shapes import to_shapely
from lbkconv.interlis.dataset.text_column import TextColumn
from lbkconv.text import Text, quote

FlatFormat = Literal["csv", "shp", "tab", "mif"]
LEGEND = "_columns.csv"
_Columns = dict[str, tuple[TextColumn, Storage]]


def export(dataset: Dataset, folder: Path, format: FlatFormat) -> list[Finding]:
    """Write one file per layer that has rows, and the legend, which lists them with their columns."""
    data = dataset.without_catalogs()
    labels, baskets = Labels(dataset), TextColumn.of(basket_names(data))
    findings: list[Finding] = []
    legend: list[tuple[str, str, str]] = []
    for layer in filter(len, layers_of(data)):
        columns = _columns(layer, labels, baskets)
        if layer.geometry:
            surfaces = for_gis(data, layer, format)
            layer.geometry.column = surfaces.column
            findings += surfaces.findings
        if layer.geometry and len(layer.geometry.column.arcs):
            findings.append(rules.ARCS.at(Place(), table=layer.name, count=len(layer.geometry.column.arcs)))
        if format == "csv":
            names = {name: name for name in columns}
            findings += _write_csv(layer, columns, folder)
        else:
            names = _short_names(columns, NAME_LENGTH[format])
            findings += _write_table(layer, columns, names, folder, format)
        legend += [(layer.name, short, name) for name, short in names.items()]
    _write_rows(folder / LEGEND, [("table", "column", "full_name"), *legend])
    if format != "csv" and (cut := sum(short != name for _, short, name in legend)):
        findings.append(rules.NAMES.at(Place(), count=cut, most=NAME_LENGTH[format], file=LEGEND))
    return [*findings, rules.ONE_WAY.at(Place())]


def _columns(layer: FlatLayer, labels: Labels, baskets: TextColumn) -> _Columns:
    columns: _Columns = {}
    names = Names(*(item.name for item in layer.fields))
    for item in layer.fields:
        columns[item.name] = item.column, storage_for(item.declared, item.column.values)
        # MapInfo would put a question mark for these signs.
        if known := {tid: text.replace("≥", ">=").replace("≤", "<=") for tid, text in labels.of(item.declared).items()}:
            columns[names.claim(f"{item.name}_label")] = item.column.rewrite(known.get), Storage()
    for name, numbers in ((ID, layer.ids), (PARENT, layer.parents), (POSITION, layer.positions)):
        if numbers is not None:
            columns[name] = TextColumn.of(list(map(str, numbers.tolist()))), Storage("integer")
    if layer.owner is None:
        columns[BASKET] = baskets.take(layer.baskets), Storage()
    return columns


def _write_rows(path: Path, rows: Iterable[Sequence[str | None]]) -> None:
    # Without the mark, Excel takes the accents for another code page.
    with open(path, "w", encoding="utf-8-sig", errors="backslashreplace", newline="") as stream:
        csv.writer(stream).writerows(rows)


def _write_csv(layer: FlatLayer, columns: _Columns, folder: Path) -> Iterator[Finding]:
    cells = {}
    for name, (column, _) in columns.items():
        if guarded := int(column.map(lambda value: inert(value) != value, False, bool).sum()):
            yield rules.FORMULAS.at(Place(), table=layer.name, column=name, count=guarded)
            column = column.rewrite(inert)
        cells[name] = column.to_list()
    if layer.geometry:
        # GDAL and QGIS take a column of this name for the geometry.
        cells[Names(*cells).claim("WKT")] = _wkt(layer, layer.geometry)
    _write_rows(folder / f"{layer.name}.csv", [list(cells), *zip(*cells.values(), strict=True)])


def _wkt(layer: FlatLayer, geometry: Geometry) -> list[str | None]:
    shapes, column = to_shapely(geometry.column), geometry.column
    raised = np.zeros(len(column), bool)
    raised[column.vertex_rows()[~np.isnan(column.xyz[:, 2])]] = True
    for row in np.flatnonzero((column.defined & shapely.is_missing(shapes)) | (raised & ~shapely.has_z(shapes)))[:1]:
        raise LbkconvError(
            Text(
                "The geometry in row {row} of {table} has an open ring, too few points, or heights on only some "
                "of them, which CSV cannot hold: correct it, or write a GeoPackage.",
                row=row + 1,
                table=layer.name,
            )
        )
    return list(shapely.to_wkt(shapes, rounding_precision=-1).tolist())


def _short_names(names: Iterable[str], most: int) -> dict[str, str]:
    """Long names keep their start and their last word, which tells day from night."""
    names = list(names)
    taken = {name.lower() for name in names if len(name) <= most and _is_plain(name)}
    result = {}
    for name in names:
        short = name
        if len(name) > most or not _is_plain(name):
            plain = re.sub(r"^(?=\d)|[^A-Za-z0-9_]", "_", name)
            tail = "_" + plain.rpartition("_")[2][: most // 3] if "_" in plain[1:] and len(plain) > most else ""
            short, number = plain[: most - len(tail)] + tail, 1
            while short.lower() in taken:
                number += 1
                short = f"{plain[: most - len(tail) - len(str(number))]}{number}{tail}"
            taken.add(short.lower())
        result[name] = short
    return result


def _is_plain(name: str) -> bool:
    return name.isascii() and name.isidentifier()


def _write_table(
    layer: FlatLayer, columns: _Columns, names: dict[str, str], folder: Path, format: TableFormat
) -> Iterator[Finding]:
    table = gis.GisLayer(layer.name, [], {})
    as_text = 0
    encoding = gis.encoding_for(names.values(), (column for column, _ in columns.values()), format)
    for name, (column, storage) in columns.items():
        field = _typed_field(names[name], column, storage, format)
        as_text += field is None and storage.kind != "text" and bool(column.values)
        if field is None:
            needed = max((len(value.encode("utf-8", "replace")) for value in column.values), default=1)
            field = gis.GisField(names[name], "text", min(needed, MAX_TEXT_WIDTH))
            stored = gis.stored_as(column, field, format, encoding)
            changed = [a for a, b in zip(column.to_list(), stored.to_list(), strict=True) if a and a != b]
            if changed:
                yield rules.TEXTS.at(
                    Place(), table=layer.name, column=name, count=len(changed), value=quote(changed[0])
                )
            column = stored
        table.fields.append(field)
        table.columns[field.name] = column
    if as_text:
        yield rules.AS_TEXT.at(Place(), table=layer.name, count=as_text)
    if layer.geometry:
        given, table.crs = layer.geometry.column, layer.geometry.crs
        table.geometry = gis.stored_geometry(given, format)
        heights = ~np.isnan(given.xyz[:, 2])
        if heights.any() and (format != "shp" or not heights.all()):
            yield rules.heights(layer.name)
    gis.write_layer(table, folder, format)


def _typed_field(name: str, column: TextColumn, storage: Storage, format: TableFormat) -> gis.GisField | None:
    """None where only text keeps the values: MapInfo would make 0 dB of an empty level."""
    if storage.kind == "text" or (format != "shp" and storage.kind != "date" and not column.defined.all()):
        return None
    if storage.kind == "real":
        numbers = list(map(Decimal, column.values))
        decimals = max([storage.decimals, *(-int(number.as_tuple().exponent) for number in numbers)])
        whole = max((max(number.adjusted(), 0) for number in numbers), default=0)
        field = gis.GisField(name, "decimal", whole + decimals + 3, decimals)
        if field.floating or decimals > 15:
            return None
    elif storage.kind == "integer":
        field = gis.GisField(name, "integer", max([9, *map(len, column.values)]))
    else:
        field = gis.GisField(name, "date" if storage.kind == "date" else "logical")
    stored = gis.stored_as(TextColumn.of(column.values), field, format).to_list()
    return field if all(gis.same_value(a, b, field) for a, b in zip(column.values, stored, strict=True)) else None
