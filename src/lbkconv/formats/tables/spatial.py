"""The geometry of a table that is being read."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from lbkconv.formats.tables import gdal
from lbkconv.formats.tables.crs import identify
from lbkconv.formats.tables.fields import Layer, Rejected, damaged
from lbkconv.formats.tables.parts import TableFormat
from lbkconv.graph.geometry import Kind, round_coordinates
from lbkconv.graph.shapes import from_shapely
from lbkconv.text import Text

_KINDS: tuple[Kind, ...] = ("point", "line", "surface")
_DECLARED: dict[str, Kind] = {"Point": "point", "Line": "line", "Polygon": "surface"}


def add_geometry(layer: Layer, path: Path, parts: Iterable[Path], format: TableFormat, kind: Kind | None) -> None:
    shapes = gdal.read_shapes(path, parts, format)
    if shapes.wkb is None:
        return
    if layer.records is None or not np.array_equal(shapes.records, layer.records):
        cause = Text("{found} of its {total} geometries can be read", found=len(shapes.records), total=len(layer))
        raise damaged(path, cause)
    with np.errstate(invalid="ignore"):
        geometries = shapely.from_wkb(shapes.wkb, on_invalid="ignore")
    dimensions = np.where(shapely.is_empty(geometries), -1, shapely.get_dimensions(geometries))
    stored = np.array([wkb is not None for wkb in shapes.wkb], bool) & ~shapely.is_empty(geometries)
    if kind is None and (dimensions >= 0).any():
        kind = _KINDS[np.bincount(dimensions[dimensions >= 0]).argmax()]
    kind = kind or next((found for word, found in _DECLARED.items() if word in (shapes.declared or "")), None)
    if kind is None and not stored.any():
        # MapInfo gives every table a map, if only an empty one.
        return
    layer.geometry = from_shapely(kind or "surface", geometries)
    layer.crs = identify(shapes.crs) if shapes.crs and not shapes.crs.startswith("LOCAL_CS") else None
    for row in np.flatnonzero(stored & ~layer.geometry.defined).tolist():
        layer.rejected[row] = _rejected(geometries[row], shapes.wkb[row])
    if format == "tab":
        _drop_noise(layer.geometry.xyz)


def _rejected(geometry: Any, wkb: bytes) -> Rejected:
    shown = shapely.from_wkb(wkb, on_invalid="fix") if geometry is None else geometry
    points = shapely.get_coordinates(shown)[:1]
    position = (float(points[0, 0]), float(points[0, 1])) if len(points) and np.isfinite(points).all() else None
    if geometry is None:
        return Rejected("broken", position)
    mixed = shapely.get_type_id(geometry) == shapely.GeometryType.GEOMETRYCOLLECTION
    return Rejected("collection" if mixed else _KINDS[shapely.get_dimensions(geometry)], position)


def _drop_noise(xyz: Any) -> None:
    """TAB stores integers, and scaling them back leaves 700000.1230000001 for 700000.123."""
    for axis in (0, 1):
        rounded = round_coordinates(xyz[:, axis], 3)
        near = np.abs(rounded - xyz[:, axis]) <= np.abs(rounded) * 1e-14
        xyz[near, axis] = rounded[near]
