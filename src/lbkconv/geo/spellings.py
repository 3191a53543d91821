"""Reference systems as table files spell them: without a code, under any name, with parallels in either order.

Such definitions cannot be compared as text. Two count as the same if they project a few sample points alike.
"""

from __future__ import annotations

from functools import cache

import numpy as np
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError

from lbkconv.geo.crs import LV03, LV95
from lbkconv.interlis.dataset.arrays import Floats

_LAMBERT_93 = "EPSG:2154"
# The last four are the French overseas systems.
_USUAL = (_LAMBERT_93, LV95, LV03, "EPSG:5490", "EPSG:2972", "EPSG:2975", "EPSG:4471")
_TOLERANCE_METRES = 0.01


@cache
def identify(text: str) -> str:
    """Return the code of a usual system that projects as this one does; else the text itself."""
    if text in _USUAL:
        return text
    if text.startswith("EPSG:"):
        # The same projection goes by several codes since RGF93 has versions.
        return _LAMBERT_93 if same_projection(text, _LAMBERT_93) else text
    for code in _USUAL:
        if same_projection(text, code):
            return code
    return text


@cache
def same_projection(text: str, code: str) -> bool:
    """Whether both give the same coordinates all over the area of `code`, each on its own ellipsoid."""
    if text == code:
        return True
    try:
        differences = _sample_points(text, area_of=code) - _sample_points(code, area_of=code)
        return bool(np.abs(differences).max() < _TOLERANCE_METRES)
    except (ProjError, ValueError):
        return False


def flat_system(system: CRS) -> CRS:
    """Return the system without heights, and without a shift to WGS 84 that its file may have bound to it."""
    system = system.to_2d()
    if system.is_bound and system.source_crs:
        return system.source_crs
    return system


def _sample_points(text: str, area_of: str, margin: float = 0) -> Floats:
    """Return three by three points across the area of use of `area_of`, projected with the system `text`."""
    system = flat_system(CRS(text))
    area = CRS(area_of).area_of_use
    if area is None or system.geodetic_crs is None:
        raise ValueError(text)
    longitudes, latitudes = np.meshgrid(
        np.linspace(area.west - margin, area.east + margin, 3),
        np.linspace(area.south - margin, area.north + margin, 3),
    )
    projection = Transformer.from_crs(system.geodetic_crs, system, always_xy=True)
    return np.column_stack(projection.transform(longitudes.ravel(), latitudes.ravel(), errcheck=True))


def extent(text: str, margin: float = 0) -> tuple[Floats, Floats] | None:
    """Return the lowest and highest coordinates in the system's area of use, widened by `margin` degrees."""
    try:
        points = _sample_points(text, area_of=text, margin=margin)
    except (ProjError, ValueError):
        return None
    return points.min(axis=0), points.max(axis=0)


def describe(text: str) -> str:
    """Return a short name of the system, for messages."""
    try:
        name = CRS(text).name
    except ProjError:
        return text[:40]
    return f"{text} ({name})" if text.startswith("EPSG:") else name


def in_degrees(text: str) -> bool:
    """Whether the system's coordinates are longitudes and latitudes."""
    try:
        return bool(CRS(text).is_geographic)
    except ProjError:
        return False
