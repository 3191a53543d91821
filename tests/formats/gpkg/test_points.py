"""Columns of points as arrays of bytes, against GEOS's WKB."""

from math import inf, nan

import pytest
import shapely

from lbkconv.formats.gpkg import points, wkb
from lbkconv.interlis.dataset.geometry import GeometryColumn, point

FORM = wkb.GeometryForm("point")
# "GP", version 0, little endian and no envelope, EPSG:2056.
HEADER = b"GP\x00\x01" + (2056).to_bytes(4, "little")


def blob(*coordinates, byte_order=1):
    return HEADER + shapely.to_wkb(shapely.Point(coordinates), flavor="iso", byte_order=byte_order)


@pytest.mark.parametrize("positions", [[(1.5, 2), (0, -4.25)], [(1.5, 2, 3), (2600000.001, 4, 0)]])
def test_ordinary_points_both_ways(positions):
    shapes = [point(*position) for position in positions]
    blobs = [blob(*position) for position in positions]
    assert points.encode(GeometryColumn.of("point", shapes), 2056) == blobs
    assert points.decode(blobs, FORM, 2056).to_list() == shapes


@pytest.mark.parametrize("other", [None, point(1, 2), point(nan, 2, 3), point(1, 2, inf), point(1, 2, 3) * 2])
def test_one_unusual_point_makes_a_column_unusual(other):
    assert not points.are_ordinary(GeometryColumn.of("point", [point(1, 2, 3), other]), FORM)


@pytest.mark.parametrize("other", [None, "text", blob(1, 2), blob(1, 2, 3, byte_order=0), blob(1, 2, 3)[:-1]])
def test_other_blobs_are_left_to_the_general_reader(other):
    assert points.decode([blob(1, 2, 3), other], FORM, 2056) is None
