"""Reference systems as table files spell them: without a code, under any name, with parallels in either order."""

from __future__ import annotations

from functools import cache

import numpy as np
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError

from lbkconv.interlis.dataset.arrays import Floats

# Lambert-93, LV95, LV03 and the French overseas systems.
_USUAL = ("EPSG:2154", "EPSG:2056", "EPSG:21781", "EPSG:5490", "EPSG:2972", "EPSG:2975", "EPSG:4471")
_TOLERANCE = 0.01


@cache
def identify(text: str) -> str:
    """The code of a usual system that projects as this one does; else the text itself."""
    if text in _USUAL:
        return text
    if text.startswith("EPSG:"):
        # The same projection goes by several codes since RGF93 has versions.
        return _USUAL[0] if same_projection(text, _USUAL[0]) else text
    return next((code for code in _USUAL if same_projection(text, code)), text)


@cache
def same_projection(text: str, code: str) -> bool:
    """Whether both give the same coordinates all over the area of `code`, each on its own ellipsoid."""
    try:
        return text == code or bool(np.abs(_corners(text, code) - _corners(code, code)).max() < _TOLERANCE)
    except (ProjError, ValueError):
        return False


def _corners(text: str, area_of: str, margin: float = 0) -> Floats:
    crs, area = CRS(text).to_2d(), CRS(area_of).area_of_use
    crs = crs.source_crs if crs.is_bound and crs.source_crs else crs
    if area is None or crs.geodetic_crs is None:
        raise ValueError(text)
    west, south, east, north = np.add(area.bounds, (-margin, -margin, margin, margin))
    project = Transformer.from_crs(crs.geodetic_crs, crs, always_xy=True)
    grid = np.meshgrid(np.linspace(west, east, 3), np.linspace(south, north, 3))
    return np.column_stack(project.transform(grid[0].ravel(), grid[1].ravel(), errcheck=True))


def extent(text: str, margin: float = 0) -> tuple[Floats, Floats] | None:
    """The lowest and highest coordinates in the system's area of use, widened by `margin` degrees."""
    try:
        corners = _corners(text, text, margin)
    except (ProjError, ValueError):
        return None
    return corners.min(axis=0), corners.max(axis=0)


def describe(text: str) -> str:
    """A short name for messages."""
    try:
        name = CRS(text).name
    except ProjError:
        return text[:40]
    return f"{text} ({name})" if text.startswith("EPSG:") else name


def in_degrees(text: str) -> bool:
    try:
        return bool(CRS(text).is_geographic)
    except ProjError:
        return False
