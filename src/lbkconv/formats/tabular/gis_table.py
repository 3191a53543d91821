"""A shapefile or a MapInfo table as a text table."""

from __future__ import annotations

import re
from pathlib import Path

import numpy as np

from lbkconv.formats.gis.fields import GisLayer
from lbkconv.formats.gis.layer_reading import read_layer
from lbkconv.formats.gis.parts import FORMAT_OF
from lbkconv.formats.tabular.text_table import Features, StoredTable, TextTable
from lbkconv.interlis.dataset.geometry import Kind


def layer_table(path: Path) -> StoredTable:
    cells = read_layer(path, geometry=False)

    def read(geometry: bool, kind: Kind | None) -> Features:
        layer = read_layer(path, kind=kind) if geometry else cells
        return Features(_grid(layer, path), layer.geometry, layer.crs, layer.rejected)

    return StoredTable(FORMAT_OF[path.suffix.lower()], None, [field.name for field in cells.fields], read)


def _grid(layer: GisLayer, path: Path) -> TextTable:
    columns, numbers = [], {}
    for at, field in enumerate(layer.fields):
        columns.append(layer.values(field.name).rewrite(_shortest if field.type == "decimal" else str.strip))
        if field.type in ("integer", "decimal"):
            numbers[at] = frozenset(value for value in columns[at].values if "," not in value)
    records = np.arange(1, len(layer) + 1) if layer.records is None else layer.records
    return TextTable(str(path), [field.name for field in layer.fields], columns, records, typed=True, numbers=numbers)


def _shortest(number: str) -> str:
    """An identifier is the same whether its column has decimals or not."""
    return re.sub(r"\.0*$", "", number.strip())
