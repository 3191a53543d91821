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

_KINDS: tuple[Kind, ...] = ("point", "line", "surface")
_DECLARED: dict[str, Kind] = {"POINT": "point", "LINE": "line", "POLYGON": "surface"}


def parsed_wkb(blobs: Sequence[bytes | None]) -> tuple[Geometries, dict[int, Position]]:
    """The geometries, and by row where those begin that cannot be built."""
    with np.errstate(invalid="ignore"):
        geometries = shapely.from_wkb(np.asarray(blobs, object), on_invalid="ignore")
    broken = {}
    for row in np.flatnonzero(shapely.is_missing(geometries)).tolist():
        if (blob := blobs[row]) is not None:
            broken[row] = _position(shapely.from_wkb(blob, on_invalid="fix"))
    return geometries, broken


def sorted_shapes(
    geometries: Geometries, broken: Mapping[int, Position], kind: Kind | None, declared: str = ""
) -> tuple[GeometryColumn | None, dict[int, Rejected]]:
    """The column, and by row what is left out of it. No column if nothing tells its kind and nothing is stored.

    Without a `kind`, the most frequent one is taken, or else the type that the file has `declared`.
    """
    stored = ~shapely.is_missing(geometries) & ~shapely.is_empty(geometries)
    if kind is None and stored.any():
        kind = _KINDS[np.bincount(shapely.get_dimensions(geometries[stored])).argmax()]
    kind = kind or next((found for word, found in _DECLARED.items() if word in declared.upper()), None)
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


def _position(geometry: Any) -> Position:
    points = shapely.get_coordinates(geometry)[:1]
    return (float(points[0, 0]), float(points[0, 1])) if len(points) and np.isfinite(points).all() else None
