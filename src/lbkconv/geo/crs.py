"""The two Swiss frames, their extent, and the reference system that a model gives its coordinates."""

from __future__ import annotations

from typing import NamedTuple

from lbkconv.interlis.model.types import CoordType, LineType, Type

LV03 = "EPSG:21781"
LV95 = "EPSG:2056"
LV95_OFFSET = (2_000_000, 1_000_000)
"""What LV95 adds to the east and north of LV03, so that the two cannot be confused."""


class Box(NamedTuple):
    """A rectangle on the map, edges included."""

    west: float
    south: float
    east: float
    north: float

    def contains(self, east: float, north: float) -> bool:
        return self.west <= east <= self.east and self.south <= north <= self.north

    def shifted(self, east: float, north: float) -> Box:
        return Box(self.west + east, self.south + north, self.east + east, self.north + north)

    def widened(self, *, west: float, south: float, east: float, north: float) -> Box:
        return Box(self.west - west, self.south - south, self.east + east, self.north + north)


_RANGE_IN_LV03 = Box(west=460_000, south=45_000, east=870_000, north=310_000)
SWISS_RANGES = {LV03: _RANGE_IN_LV03, LV95: _RANGE_IN_LV03.shifted(*LV95_OFFSET)}
"""By frame, the coordinates that the Swiss base models allow."""
# Other models allow more, and a faulty point may lie a little outside. Its frame is still beyond doubt.
_SURROUNDINGS = {
    frame: box.widened(west=60_000, south=45_000, east=80_000, north=90_000) for frame, box in SWISS_RANGES.items()
}


def swiss_frame_at(east: float, north: float) -> str | None:
    """Return the frame in which these numbers lie in or near Switzerland; None if they do so in neither."""
    for frame, box in _SURROUNDINGS.items():
        if box.contains(east, north):
            return frame
    return None


def coordinate_type(declared: Type | None) -> CoordType | None:
    """Return the type of a point, or of the vertices of a line or surface; None for any other type."""
    if isinstance(declared, LineType):
        return declared.vertex
    return declared if isinstance(declared, CoordType) else None


def declared_crs(declared: Type | None) -> str | None:
    """Return the reference system of a geometry type; None if the model does not tell."""
    coordinates = coordinate_type(declared)
    if coordinates is None:
        return None
    if coordinates.crs or len(coordinates.axes) < 2:
        return coordinates.crs
    # Older Swiss models name no system, but their ranges give the frame away.
    east, north = coordinates.axes[:2]
    if east.min is None or east.max is None or north.min is None or north.max is None:
        return None
    frame_of_lowest = swiss_frame_at(float(east.min), float(north.min))
    frame_of_highest = swiss_frame_at(float(east.max), float(north.max))
    return frame_of_lowest if frame_of_lowest == frame_of_highest else None
