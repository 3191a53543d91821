"""`shapely.is_valid` in linear time for surfaces with thousands of holes, such as a noise band with its houses.

GEOS walks around the whole outline for every hole. So the small holes are judged among themselves, in a plain frame,
and an index shows which of them lie clear of the outline. GEOS then judges the surface without those. This can only
prove a surface valid: wherever it fails, GEOS judges the original.
"""

from __future__ import annotations

from typing import Any

import numpy as np
import shapely

from lbkconv.interlis.dataset.arrays import Bools

_MANY_VERTICES = 5000
_MANY_HOLES = 200
_SMALL_HOLE = 400
"""In vertices."""


def are_valid(geometries: Any) -> Bools:
    """The same answers as `shapely.is_valid` gives for an array."""
    valid = np.zeros(len(geometries), bool)
    for at in np.flatnonzero(shapely.get_num_coordinates(geometries) > _MANY_VERTICES):
        valid[at] = _is_proven_valid(geometries[at])
    valid[~valid] = shapely.is_valid(geometries[~valid])
    return valid


def _is_proven_valid(geometry: Any) -> bool:
    if not isinstance(geometry, shapely.Polygon | shapely.MultiPolygon):
        return False
    parts = shapely.get_parts(geometry)
    perforated = np.flatnonzero(shapely.get_num_interior_rings(parts) > _MANY_HOLES)
    if not len(perforated):
        return False
    corners = shapely.get_point(shapely.get_exterior_ring(parts), 0)
    for at in perforated:
        parts[at] = _without_harmless_holes(parts[at], corners)
        if parts[at] is None:
            return False
    return bool(shapely.is_valid(shapely.multipolygons(parts)))


def _without_harmless_holes(polygon: Any, corners: Any) -> Any:
    """The polygon with only the holes that may yet make it invalid, or None if a flaw shows on the way.

    `corners` has a vertex of each part of the surface. A hole that may hold such a part as an island stays.
    """
    shell = polygon.exterior
    rings = shapely.get_rings(polygon)[1:]
    is_small = shapely.get_num_coordinates(rings) <= _SMALL_HOLE
    small = rings[is_small]
    large = rings[~is_small]
    outline = _polygon(shell, large)
    if not outline.is_valid:
        return None
    west, south, east, north = outline.bounds
    frame = shapely.box(west - 1, south - 1, east + 1, north + 1)
    if not _polygon(frame.exterior, small).is_valid:
        return None
    holes: Any = shapely.polygons(small)
    tree = shapely.STRtree(holes)
    shapely.prepare(outline)
    kept = ~shapely.contains_properly(outline, holes)
    # A chain of holes that touches the outline at both ends cuts the surface in two, so such chains stay whole.
    added = np.flatnonzero(kept)
    while len(added):
        _, touched = tree.query(holes[added], predicate="intersects")
        added = np.unique(touched[~kept[touched]])
        kept[added] = True
    _, around_islands = tree.query(corners)
    kept[around_islands] = True
    return _polygon(shell, np.concatenate([large, small[kept]]))


def _polygon(shell: Any, holes: Any) -> Any:
    return shapely.polygons(shell, holes if len(holes) else None)
