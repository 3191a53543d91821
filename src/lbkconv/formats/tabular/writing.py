"""Computed columns as a worksheet, or as GIS files with the geometry of the table that they were computed from."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from lbkconv.formats.gis.layers import GisField, GisLayer, stored_geometry, write_layer
from lbkconv.formats.gpkg.package import GpkgLayer, LayerGeometry, StoredColumn, creating
from lbkconv.formats.gpkg.wkb import GeometryForm
from lbkconv.formats.spreadsheet.sheets import Cell, Sheet, SheetColumn
from lbkconv.formats.tabular.text_table import Features
from lbkconv.interlis.dataset.arrays import Floats
from lbkconv.interlis.dataset.text_column import TextColumn

Columns = Mapping[str, TextColumn | Floats]
"""Texts or numbers by title. Numbers that are not finite are written as empty cells."""
_DECIMALS = 2
_NUMBER_WIDTH = 12


def spelled(column: TextColumn | Floats) -> TextColumn:
    """Return the column as text, with numbers rounded to two decimals."""
    if isinstance(column, TextColumn):
        return column
    # Adding zero turns -0.0 into 0.0.
    rounded = column.round(_DECIMALS) + 0.0
    rounded[~np.isfinite(column)] = np.inf
    distinct, codes = np.unique(rounded, return_inverse=True)
    texts = [f"{number:.{_DECIMALS}f}" if number < np.inf else None for number in distinct.tolist()]
    return TextColumn.of(texts).take(codes)


def as_sheet(columns: Columns, name: str) -> Sheet:
    """Return the columns as a sheet of a workbook, with numbers rounded as in every other format."""
    sheet_columns = []
    cells: list[Sequence[Cell]] = []
    for title, column in columns.items():
        if isinstance(column, TextColumn):
            sheet_columns.append(SheetColumn(title))
            cells.append(column.to_list())
        else:
            sheet_columns.append(SheetColumn(title, f"{0:.{_DECIMALS}f}"))
            cells.append([None if text is None else float(text) for text in spelled(column).to_list()])
    return Sheet(name, sheet_columns, zip(*cells, strict=True))


def write_shapefile(columns: Columns, like: Features, folder: Path, name: str) -> None:
    """Write the columns as a shapefile with the geometry of `like`; without one, as a lone .dbf."""
    layer = GisLayer(name, fields=[], columns={}, crs=like.crs)
    for title, column in columns.items():
        if isinstance(column, TextColumn):
            longest = max(map(len, column.values), default=1)
            layer.fields.append(GisField(title, "text", longest))
        else:
            layer.fields.append(GisField(title, "decimal", _NUMBER_WIDTH, _DECIMALS))
        layer.columns[title] = spelled(column)
    if like.geometry is not None:
        layer.geometry = stored_geometry(like.geometry, "shp")
    write_layer(layer, folder, "shp")


def write_geopackage(
    columns: Columns, like: Features, path: Path, name: str, description: str, style: str = ""
) -> None:
    """Write the columns as the one layer of a GeoPackage, with the geometry of `like` and a QML style."""
    stored = []
    cells: list[Sequence[object]] = []
    for title, column in columns.items():
        if isinstance(column, TextColumn):
            stored.append(StoredColumn(title, "TEXT"))
            cells.append(column.to_list())
        else:
            stored.append(StoredColumn(title, "REAL"))
            # SQLite stores NaN as NULL.
            cells.append(np.where(np.isfinite(column), column.round(_DECIMALS), np.nan).tolist())
    layer = GpkgLayer(name, stored, _simple_geometry(like), description)
    if style:
        layer.styles = [("default", style)]
    with creating(path) as package:
        package.add_layer(layer, zip(*cells, strict=True))


def _simple_geometry(features: Features) -> LayerGeometry | None:
    """Return the geometry in a form that any program reads: arcs as straights, and without what cannot be built."""
    if features.geometry is None:
        return None
    from lbkconv.interlis.dataset.shapes import from_shapely, to_shapely

    given = features.geometry
    simple = from_shapely(given.kind, to_shapely(given))
    form = GeometryForm(given.kind, multi=bool((given.parts > 1).any()))
    return LayerGeometry("geom", simple, form, features.crs)
