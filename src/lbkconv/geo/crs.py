"""The reference system that a model gives its coordinates."""

from __future__ import annotations

from lbkconv.interlis.model.types import CoordType, LineType, Type

LV03 = "EPSG:21781"
LV95 = "EPSG:2056"


def coordinate_type(declared: Type | None) -> CoordType | None:
    if isinstance(declared, LineType):
        return declared.vertex
    return declared if isinstance(declared, CoordType) else None


def swiss_frame_at(east: float, north: float) -> str | None:
    """The frame in which these numbers lie in or near Switzerland."""
    for crs, x, y in ((LV03, east, north), (LV95, east - 2_000_000, north - 1_000_000)):
        if 400_000 <= x <= 950_000 and 0 <= y <= 400_000:
            return crs
    return None


def declared_crs(declared: Type | None) -> str | None:
    """Older Swiss models name no system, but their ranges give the frame away."""
    coordinates = coordinate_type(declared)
    if coordinates is None or coordinates.crs or len(coordinates.axes) < 2:
        return coordinates.crs if coordinates else None
    east, north = coordinates.axes[:2]
    if east.min is None or east.max is None or north.min is None or north.max is None:
        return None
    low = swiss_frame_at(float(east.min), float(north.min))
    return low if low == swiss_frame_at(float(east.max), float(north.max)) else None
