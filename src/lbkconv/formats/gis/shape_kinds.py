"""A table's geometries as a column of one kind, and those that do not fit into it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import shapely

from lbkconv.formats.gis.fields import Rejected
from lbkconv.interlis.dataset.geometry import GeometryColumn, Kind
from lbkconv.interlis.dataset.shapes import Geometries, from_shapely

Position = tuple[float, float] | None

# In the order of their dimensions.
_KINDS: tuple[Kind, ...] = ("point", "line", "surface")
_DECLARED: dict[str, Kind] = {"POINT": "point", "LINE": "line", "POLYGON": "surface"}


def parsed_wkb(blobs: Sequence[bytes | None]) -> tuple[Geometries, dict[int, Position]]:
    """Return the geometries, and by row where those begin that cannot be built."""
    with np.errstate(invalid="ignore"):
        geometries = shapely.from_wkb(np.asarray(blobs, object), on_invalid="ignore")
    broken = {}
    for row in np.flatnonzero(shapely.is_missing(geometries)).tolist():
        blob = blobs[row]
        if blob is not None:
            broken[row] = _position(shapely.from_wkb(blob, on_invalid="fix"))
    return geometries, broken


def sorted_shapes(
    geometries: Geometries, broken: Mapping[int, Position], kind: Kind | None, declared: str = ""
) -> tuple[GeometryColumn | None, dict[int, Rejected]]:
    """Return the column, and by row what is left out of it; no column if nothing is stored or tells its kind.

    Without a `kind`, the most frequent one is taken, or else the type that the file has `declared`.
    """
    stored = ~shapely.is_missing(geometries) & ~shapely.is_empty(geometries)
    if kind is None:
        kind = _most_frequent_kind(geometries[stored]) if stored.any() else _declared_kind(declared)
    if kind is None and not broken:
        return None, {}
    column = from_shapely(kind or "surface", geometries)
    rejected = {row: Rejected("broken", position) for row, position in broken.items()}
    for row in np.flatnonzero(stored & ~column.defined).tolist():
        geometry = geometries[row]
        if shapely.get_type_id(geometry) == shapely.GeometryType.GEOMETRYCOLLECTION:
            rejected[row] = Rejected("collection", _position(geometry))
        else:
            rejected[row] = Rejected(_KINDS[shapely.get_dimensions(geometry)], _position(geometry))
    return column, dict(sorted(rejected.items()))


def _most_frequent_kind(geometries: Geometries) -> Kind:
    counts = np.bincount(shapely.get_dimensions(geometries))
    return _KINDS[int(counts.argmax())]


def _declared_kind(type_name: str) -> Kind | None:
    for word, kind in _DECLARED.items():
        if word in type_name.upper():
            return kind
    return None


def _position(geometry: Any) -> Position:
    """Return the first point of a geometry; None if it has none that could be shown."""
    points = shapely.get_coordinates(geometry)
    if not len(points) or not np.isfinite(points[0]).all():
        return None
    return float(points[0, 0]), float(points[0, 1])
