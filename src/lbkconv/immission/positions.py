"""Where points lie."""

from __future__ import annotations

import numpy as np

from lbkconv.geo.crs import LV95, SWISS_RANGES, declared_crs
from lbkconv.interlis.dataset.arrays import Floats
from lbkconv.interlis.objects import Objects


def frame_of(objects: Objects, name: str) -> str:
    """Return the Swiss frame in which the model has this geometry."""
    attribute = objects.attribute(name)
    crs = declared_crs(attribute.type if attribute else None)
    return crs if crs is not None and crs in SWISS_RANGES else LV95


def positions(points: Objects, name: str) -> Floats:
    """Return east and north of each point; NaN where it has no position, or one outside the model's range."""
    column = points.geometry(name)
    found = np.full((len(points), 2), np.nan)
    found[column.vertex_rows()] = column.xyz[:, :2]
    box = SWISS_RANGES[frame_of(points, name)]
    inside = ((found >= (box.west, box.south)) & (found <= (box.east, box.north))).all(axis=1)
    found[~inside] = np.nan
    return found
