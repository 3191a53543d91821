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
    """Return the one table of a shapefile or MapInfo file. Its geometry is read only when it is asked for."""
    cells = read_layer(path, geometry=False)

    def read(geometry: bool, kind: Kind | None) -> Features:
        layer = read_layer(path, kind=kind) if geometry else cells
        return Features(_as_text_table(layer, path), layer.geometry, layer.crs, layer.rejected)

    return StoredTable(FORMAT_OF[path.suffix.lower()], None, [field.name for field in cells.fields], read)


def _as_text_table(layer: GisLayer, path: Path) -> TextTable:
    header = []
    columns = []
    numbers = {}
    for at, field in enumerate(layer.fields):
        column = layer.values(field.name).rewrite(_shortest if field.type == "decimal" else str.strip)
        header.append(field.name)
        columns.append(column)
        if field.type in ("integer", "decimal"):
            # A cell with a comma is no number of the format's, so it has to be understood as a text.
            numbers[at] = frozenset(value for value in column.values if "," not in value)
    records = np.arange(1, len(layer) + 1) if layer.records is None else layer.records
    return TextTable(str(path), header, columns, records, typed=True, numbers=numbers)


def _shortest(number: str) -> str:
    """Return 12 for 12.00, as an identifier is the same whether its column has decimals or not."""
    return re.sub(r"\.0*$", "", number.strip())
