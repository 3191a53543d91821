"""The geometry of a table that is being read."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path

import numpy as np

from lbkconv.formats.gis import gdal
from lbkconv.formats.gis.fields import GisLayer, damaged
from lbkconv.formats.gis.parts import TableFormat
from lbkconv.formats.gis.shape_kinds import parsed_wkb, sorted_shapes
from lbkconv.geo.spellings import identify
from lbkconv.interlis.dataset.arrays import Floats
from lbkconv.interlis.dataset.geometry import Kind, round_coordinates
from lbkconv.text import Text


def add_geometry(layer: GisLayer, path: Path, parts: Iterable[Path], format: TableFormat, kind: Kind | None) -> None:
    """Give the layer, whose cells have been read, its geometry and reference system."""
    shapes = gdal.read_shapes(path, parts, format)
    if shapes.wkb is None:
        return
    if layer.records is None or not np.array_equal(shapes.records, layer.records):
        cause = Text("{found} of its {total} geometries can be read", found=len(shapes.records), total=len(layer))
        raise damaged(path, cause)
    geometries, broken = parsed_wkb(shapes.wkb)
    layer.geometry, layer.rejected = sorted_shapes(geometries, broken, kind, shapes.declared or "")
    if layer.geometry is None:
        # MapInfo gives every table a map, if only an empty one.
        return
    # A local system is GDAL's way of saying that the file names none.
    if shapes.crs and not shapes.crs.startswith("LOCAL_CS"):
        layer.crs = identify(shapes.crs)
    if format == "tab":
        _drop_noise(layer.geometry.xyz)


def _drop_noise(xyz: Floats) -> None:
    """Round in place what is next to a millimetre: scaling TAB's integers back gives 700000.1230000001."""
    for axis in (0, 1):
        rounded = round_coordinates(xyz[:, axis], 3)
        near = np.abs(rounded - xyz[:, axis]) <= np.abs(rounded) * 1e-14
        xyz[near, axis] = rounded[near]
