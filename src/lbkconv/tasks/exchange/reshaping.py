"""Edited geometry on its way back into the register. All of it is in the Swiss frame here.

A way through another reference system moves every vertex a little, and may drop its height. So a vertex that still
lies where we wrote it gets the original's coordinates back, and only the others count as edited.
"""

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
    """Return which rows were reshaped. Heights that were dropped, and rings that were turned, do not count."""
    new, old = to_shapely(now), to_shapely(then)
    if now.kind == "surface":
        new, old = shapely.normalize(new), shapely.normalize(old)
    differs: Bools = ~np.asarray(shapely.equals_exact(new, old, tolerance))
    if now.kind != "surface":
        rows = np.flatnonzero(~differs)
        same_in_plan = now.take(rows)
        new_z = _heights(same_in_plan.xyz)
        old_z = then.take(rows).xyz[:, 2]
        raised = ~np.isnan(new_z) & ~(np.abs(new_z - old_z) <= SAME_M)
        differs[rows[same_in_plan.vertex_rows()[raised]]] = True
    return differs


def _heights(xyz: Floats) -> Floats:
    """Return the heights, with NaN for 0: a GIS gives that to a new vertex, and no Swiss ground lies there."""
    return np.where(xyz[:, 2] == 0, np.nan, xyz[:, 2])


def single(shape: Any) -> Any:
    """Return the geometry in one part, as the register needs it, or None."""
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
    """Return the path to the millimetre, and without the repeated vertices that a double click leaves."""
    path = np.column_stack([round_coordinates(path[:, axis], 3) for axis in range(3)])
    moves_on = (path[1:, :2] != path[:-1, :2]).any(axis=1)
    kept: Floats = path[np.append(True, moves_on)]
    return kept


def _interpolated(path: Floats) -> Floats:
    """Return the heights, with missing ones from the vertices on either side; all NaN if none has one."""
    heights = _heights(path)
    known = ~np.isnan(heights)
    if not known.any():
        return heights
    steps = np.diff(path[:, :2], axis=0)
    along = np.append(0, np.cumsum(np.hypot(steps[:, 0], steps[:, 1])))
    return np.where(known, heights, np.interp(along, along[known], heights[known]))


def as_new(shape: Any, height: float) -> tuple[Shape, bool]:
    """Return the shape for a new object, and whether it took `height` for want of its own."""
    paths = _paths(shape)
    flat = shape.geom_type != "Polygon" and bool(np.isnan(_heights(paths[0])).all())
    for path in paths:
        path[:, 2] = height if flat else _interpolated(path)
    return _shape(shape.geom_type, list(map(_tidy, paths))), flat


def restored(shape: Any, written: Any, original: Any, tolerance: float) -> Shape | None:
    """Return the edited shape, with the original's vertices where it still has those that were written.

    Returns None if nothing is new.
    """
    old = shapely.get_coordinates(original, include_z=True)
    original_vertices = shapely.STRtree(np.asarray(shapely.points(old[:, :2])))
    written_vertices = shapely.STRtree(np.asarray(shapely.points(shapely.get_coordinates(written))))
    if shape.geom_type == "Polygon" and shape.exterior.is_ccw != original.exterior.is_ccw:
        shape = shape.reverse()  # the table's format chose the direction of the rings
    paths = _paths(shape)
    for path in paths:
        points = np.asarray(shapely.points(path[:, :2]))
        unmoved = written_vertices.query_nearest(points, tolerance, all_matches=False)[0]
        near, twin = original_vertices.query_nearest(points[unmoved], tolerance + ROUNDING_M, all_matches=False)
        near = unmoved[near]  # vertices of the path, each with its `twin` among the original's
        path[:, 2] = _heights(path)
        path[near, :2] = old[twin, :2]
        path[near, 2] = np.where(np.isnan(path[near, 2]), old[twin, 2], path[near, 2])
        if shape.geom_type != "Polygon":
            path[:, 2] = _kept_heights(path, old, original, in_place=bool((near == twin).all()))
    result = _shape(shape.geom_type, list(map(_tidy, paths)))
    return None if _same(result, original) else result


def _kept_heights(path: Floats, old: Floats, original: Any, *, in_place: bool) -> Floats:
    """Return the heights. A vertex that was only moved keeps its own, a new one gets that of the old line nearby."""
    heights = path[:, 2].copy()
    missing = np.isnan(heights)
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
