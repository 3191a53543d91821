from math import nan, pi

import numpy as np
import pytest
import shapely

from lbkconv.interlis.dataset.arcs import lengths, stroked
from lbkconv.interlis.dataset.geometry import GeometryColumn, line, point, surface
from lbkconv.interlis.dataset.shapes import from_shapely, to_shapely

SQUARE = [(0, 0), (4, 0), (4, 4), (0, 4), (0, 0)]
HALF_CIRCLE = [(10, 0), (-10, 0, nan, 0, 10, nan)]


def wkt(geometries):
    return [None if geometry is None else geometry.wkt for geometry in geometries]


@pytest.mark.parametrize(
    ("kind", "texts"),
    [
        ("point", ["POINT (1 2)", None, "POINT Z (1 2 3)", "MULTIPOINT ((1 2), (3 4))"]),
        ("line", [None, "LINESTRING Z (0 0 1, 1 1 2)", "MULTILINESTRING ((0 0, 1 1), (2 2, 3 3))"]),
        ("surface", ["POLYGON ((0 0, 9 0, 9 9, 0 0), (5 1, 7 1, 7 2, 5 1))", None]),
        ("surface", ["MULTIPOLYGON (((0 0, 1 0, 1 1, 0 0)), ((5 1, 7 1, 7 2, 5 1)))"]),
        ("surface", [None]),
        ("line", []),
    ],
)
def test_round_trip(kind, texts):
    assert wkt(to_shapely(from_shapely(kind, shapely.from_wkt(np.array(texts, object))))) == texts


def test_multi_wraps_single_parts():
    assert wkt(to_shapely(GeometryColumn.of("point", [point(1, 2)]), multi=True)) == ["MULTIPOINT ((1 2))"]


def test_empty_and_foreign_geometries_are_undefined():
    texts = ["LINESTRING EMPTY", "POINT (1 2)", "GEOMETRYCOLLECTION (MULTILINESTRING ((0 0, 1 1)))"]
    assert from_shapely("line", shapely.from_wkt(texts)).to_list() == [None, None, line([(0, 0), (1, 1)])]


def test_broken_rings_give_none():
    broken = [surface(SQUARE[:-1]), surface(SQUARE, []), surface([(0, 0), (nan, 1), (1, 1), (0, 0)]), [[]], [[[]]]]
    found = to_shapely(GeometryColumn.of("surface", [*broken, [[[SQUARE[:3], SQUARE[2:]]]]]))
    assert wkt(found) == [None] * 5 + ["POLYGON ((0 0, 4 0, 4 4, 0 4, 0 0))"]


def test_lengths_follow_arcs():
    flat = [(0, 0), (8, 0, nan, 4, 0, nan)]
    column = GeometryColumn.of("line", [line(HALF_CIRCLE), None, line([(0, 0, 0), (3, 4, 99)]), line(flat)])
    assert lengths(column) == pytest.approx([10 * pi, nan, 5, 8], nan_ok=True)


@pytest.mark.parametrize("tolerance", [1, 0.01, 0.0001])
def test_strokes_stay_within_the_tolerance(tolerance):
    xy = stroked(GeometryColumn.of("line", [line(HALF_CIRCLE)]), tolerance).xyz[:, :2]
    assert np.hypot(*xy.T) == pytest.approx(10)
    assert (xy[:, 1] >= 0).all()
    assert tolerance / 2 < 10 - np.hypot(*((xy[1:] + xy[:-1]) / 2).T).min() <= tolerance


def test_an_arc_is_stroked_alike_in_both_directions():
    there, back = [(1.1, 0.3, 5), (9.7, 2.9, 7, 4.2, 3.3, nan)], [(9.7, 2.9, 7), (1.1, 0.3, 5, 4.2, 3.3, nan)]
    one, other = to_shapely(GeometryColumn.of("line", [line(there), line(back)]))
    assert list(one.coords) == list(other.coords)[::-1]
    assert np.diff(np.array(one.coords)[:, 2]).min() > 0


@pytest.mark.parametrize(
    "rings",
    [
        [[SQUARE[:3], SQUARE[:1:-1]]],
        [[SQUARE[:2], SQUARE[2:0:-1], SQUARE[2:]]],
        [[SQUARE[:3]], [SQUARE[2:]]],
    ],
)
def test_lines_in_any_order_and_direction_give_the_surface(rings):
    assert to_shapely(GeometryColumn.of("surface", [[rings]]))[0].equals(shapely.box(0, 0, 4, 4))


def test_a_loose_line_is_not_dropped():
    assert to_shapely(GeometryColumn.of("surface", [[[[SQUARE, [(1, 1), (2, 2)]]]]]))[0] is None


def test_a_ring_that_closes_only_after_rounding_is_built():
    assert to_shapely(GeometryColumn.of("surface", [surface([*SQUARE[:-1], (0, 0.0004)])]))[0].area == 16
