"""Geometry between the Swiss frame and the reference system of the tables."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import shapely

from lbkconv.geo.projection import outside_switzerland, project
from lbkconv.geo.spellings import in_degrees
from lbkconv.interlis.dataset.arcs import stroked
from lbkconv.interlis.dataset.geometry import GeometryColumn, round_coordinates
from lbkconv.interlis.dataset.many_holes import are_valid
from lbkconv.interlis.dataset.shapes import from_shapely, to_shapely


def moved(column: GeometryColumn, source: str, target: str) -> GeometryColumn:
    """Return the geometry in the target system, unrounded and with straight lines for its arcs.

    A row that leaves the Swiss range, or cannot be transformed, becomes undefined.
    """
    column = stroked(column)
    if not len(column.xyz):
        return column
    before = column.xyz[:, :2]
    after = before if source == target else project(before, source, target)
    outside = outside_switzerland(before, source) | outside_switzerland(after, target)
    lost = outside | ~np.isfinite(after).all(axis=1)
    result = replace(column, xyz=np.column_stack([after, column.xyz[:, 2]]))
    if not lost.any():
        return result
    rows = np.arange(len(column))
    rows[column.vertex_rows()[lost]] = -1
    return result.take(rows)


def rounded(column: GeometryColumn, decimals: int = 3) -> GeometryColumn:
    """Return the geometry with east and north rounded to `decimals`, and heights to the millimetre."""
    east = round_coordinates(column.xyz[:, 0], decimals)
    north = round_coordinates(column.xyz[:, 1], decimals)
    height = round_coordinates(column.xyz[:, 2], 3)
    return replace(column, xyz=np.column_stack([east, north, height]))


def placed(column: GeometryColumn, source: str, target: str) -> GeometryColumn:
    """Return the geometry as the tables hold it: to the millimetre, and valid for a GIS, or else undefined."""
    decimals = 8 if in_degrees(target) else 3
    column = rounded(moved(column, source, target), decimals)
    if column.kind == "point":
        return column
    shapes = to_shapely(column)
    invalid = ~are_valid(shapes) & ~shapely.is_missing(shapes)
    if column.kind == "surface":
        # INTERLIS lets boundaries touch and overlap a little, and rounding can add to that.
        mended = shapely.make_valid(shapes[invalid], method="structure", keep_collapsed=False)
        shapes[invalid] = shapely.set_precision(mended, 10.0**-decimals)
    else:
        shapes[invalid] = None
    return rounded(from_shapely(column.kind, shapes), decimals)
