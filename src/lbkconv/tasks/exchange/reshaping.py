"""Edited geometry. All of it is in the Swiss frame here."""

from __future__ import annotations

from typing import Any

import numpy as np
import shapely

from lbkconv.interlis.dataset import geometry
from lbkconv.interlis.dataset.arrays import Bools, Floats
from lbkconv.interlis.dataset.geometry import GeometryColumn, Shape, round_coordinates
from lbkconv.interlis.dataset.shapes import to_shapely

SAME_M = 0.0006
"""Under the millimetre to which both sides are rounded."""
ROUNDING_M = 0.0015
"""How far a vertex of the tables may lie from the one that it was made of."""


def differing(now: GeometryColumn, then: GeometryColumn, tolerance: float) -> Bools:
    """Per row, whether it was reshaped. Heights that were dropped, and rings that were turned, do not count."""
    new, old = to_shapely(now), to_shapely(then)
    if now.kind == "surface":
        new, old = shapely.normalize(new), shapely.normalize(old)
    differs: Bools = ~np.asarray(shapely.equals_exact(new, old, tolerance))
    if now.kind != "surface":
        rows = np.flatnonzero(~differs)
        new_z, old_z = _heights(now.take(rows).xyz), then.take(rows).xyz[:, 2]
        raised = ~np.isnan(new_z) & ~(np.abs(new_z - old_z) <= SAME_M)
        differs[rows[now.take(rows).vertex_rows()[raised]]] = True
    return differs


def _heights(xyz: Floats) -> Floats:
    """A GIS gives a new vertex the height 0, at which no Swiss ground lies."""
    return np.where(xyz[:, 2] == 0, np.nan, xyz[:, 2])


def single(shape: Any) -> Any:
    """The geometry in one part, as the register needs it, or None."""
    if shape.geom_type == "MultiLineString":
        shape = shapely.line_merge(shape, directed=True)
    return None if shape.geom_type.startswith("Multi") else shape


def _paths(shape: Any) -> list[Floats]:
    pieces = shapely.get_rings(shape) if shape.geom_type == "Polygon" else [shape]
    return [shapely.get_coordinates(piece, include_z=True) for piece in pieces]


def _shape(kind: str, paths: list[Floats]) -> Shape:
    if kind == "Polygon":
        return geometry.surface(*(map(tuple, path[:, :2].tolist()) for path in paths))
    return geometry.line(map(tuple, paths[0].tolist()))


def _tidy(path: Floats) -> Floats:
    """To the millimetre, and without the repeated vertices that a double click leaves."""
    path = np.column_stack([round_coordinates(path[:, axis], 3) for axis in range(3)])
    kept: Floats = path[np.append(True, (path[1:, :2] != path[:-1, :2]).any(axis=1))]
    return kept


def _interpolated(path: Floats) -> Floats:
    """Missing heights from the vertices on either side; all NaN if none has one."""
    heights = _heights(path)
    if (known := ~np.isnan(heights)).any():
        along = np.append(0, np.cumsum(np.hypot(*np.diff(path[:, :2], axis=0).T)))
        heights = np.where(known, heights, np.interp(along, along[known], heights[known]))
    return heights


def as_new(shape: Any, height: float) -> tuple[Shape, bool]:
    """The shape for a new object, and whether it took `height` for want of its own."""
    paths = _paths(shape)
    flat = shape.geom_type != "Polygon" and bool(np.isnan(_heights(paths[0])).all())
    for path in paths:
        path[:, 2] = height if flat else _interpolated(path)
    return _shape(shape.geom_type, list(map(_tidy, paths))), flat


def restored(shape: Any, written: Any, original: Any, tolerance: float) -> Shape | None:
    """The edited shape, with the original's vertices where it still has those written. None if nothing is new."""
    old = shapely.get_coordinates(original, include_z=True)
    tree = shapely.STRtree(np.asarray(shapely.points(old[:, :2])))
    as_written = shapely.STRtree(np.asarray(shapely.points(shapely.get_coordinates(written))))
    if shape.geom_type == "Polygon" and shape.exterior.is_ccw != original.exterior.is_ccw:
        shape = shape.reverse()  # the table's format chose the direction of the rings
    paths = _paths(shape)
    for path in paths:
        points = np.asarray(shapely.points(path[:, :2]))
        unmoved = as_written.query_nearest(points, tolerance, all_matches=False)[0]
        near, twin = tree.query_nearest(points[unmoved], tolerance + ROUNDING_M, all_matches=False)
        near = unmoved[near]
        path[:, 2] = _heights(path)
        path[near, :2] = old[twin, :2]
        path[near, 2] = np.where(np.isnan(path[near, 2]), old[twin, 2], path[near, 2])
        if shape.geom_type != "Polygon":
            path[:, 2] = _kept_heights(path, old, original, in_place=bool((near == twin).all()))
    result = _shape(shape.geom_type, list(map(_tidy, paths)))
    return None if _same(result, original) else result


def _kept_heights(path: Floats, old: Floats, original: Any, *, in_place: bool) -> Floats:
    """Vertices that were only moved keep their heights. New ones get that of the nearest spot on the old line."""
    missing, heights = np.isnan(path[:, 2]), path[:, 2].copy()
    if len(path) == len(old) and in_place:
        heights[missing] = old[missing, 2]
    elif missing.any():
        along = shapely.line_locate_point(original, shapely.points(path[missing, :2]))
        heights[missing] = shapely.get_z(shapely.line_interpolate_point(original, along))
    return heights


def _same(shape: Shape, original: Any) -> bool:
    kind = original.geom_type
    old = _shape(kind, list(map(_tidy, _paths(original))))
    if kind != "Polygon":
        return shape == old
    one, other = shapely.normalize(to_shapely(GeometryColumn.of("surface", [shape, old])))
    return bool(shapely.equals_exact(one, other, 0))
