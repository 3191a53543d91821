"""The quick proof of validity gives the answers of GEOS, whatever is wrong among many holes."""

import numpy as np
import pytest
import shapely

from lbkconv.interlis.dataset.many_holes import are_valid


def square(x, y, side=2):
    return shapely.box(x, y, x + side, y + side).exterior


def diamond(x, y, reach):
    return [(x - reach, y), (x, y + reach), (x + reach, y), (x, y - reach)]


# The harmless holes fill the east, and leave the west to each case.
SHELL = [(0, 0), (5000, 0), (5000, 60), (50, 60), (50, 100), (0, 100)]
HOUSES = [square(200 + 4 * number, 10) for number in range(1100)]
LAKE = shapely.Point(100, 30).buffer(20, quad_segs=200).exterior
CHAIN = [diamond(150, y, 5) for y in range(5, 60, 10)]

CASES = {
    "plain": (True, [], []),
    "a hole touches the shell": (True, [diamond(5, 20, 5)], []),
    "a chain touches the shell once": (True, CHAIN[:-1], []),
    "a chain cuts it in two": (False, CHAIN, []),
    "holes enclose a piece": (False, [diamond(x, y, 5) for x in (20, 30) for y in (20, 30)], []),
    "a hole beside the shell": (False, [square(70, 80)], []),
    "a hole far away": (False, [square(-70, 80)], []),
    "a hole crosses the shell": (False, [square(70, 59)], []),
    "holes overlap": (False, [square(20, 20), square(21, 21)], []),
    "a hole twice": (False, [square(20, 20), square(20, 20)], []),
    "a hole in a hole": (False, [square(20, 20, 9), square(21, 21)], []),
    "a twisted hole": (False, [[(20, 20), (22, 22), (22, 20), (20, 22)]], []),
    "a large hole": (True, [LAKE], []),
    "a hole in a large hole": (False, [LAKE, square(100, 30)], []),
    "an island in a hole": (True, [square(20, 20, 9)], [square(21, 21)]),
    "an island fills its hole": (False, [square(20, 20)], [square(20, 20)]),
    "a part on the surface": (False, [], [square(21, 21)]),
    "a part around a hole": (False, [square(21, 21)], [square(20, 20, 9)]),
    "a part beside it": (True, [], [square(70, 80)]),
}


@pytest.mark.parametrize("name", CASES)
def test_answers_are_those_of_geos(name):
    expected, holes, other_parts = CASES[name]
    surface = shapely.Polygon(SHELL, [*HOUSES, *holes])
    if other_parts:
        surface = shapely.MultiPolygon([surface, *map(shapely.Polygon, other_parts)])
    assert surface.is_valid == expected
    assert are_valid(np.array([None, surface, shapely.Point(0, 0)])).tolist() == [False, expected, True]


def test_a_surface_with_large_holes_only():
    lakes = [shapely.Point(100 + 20 * number, 30).buffer(5, quad_segs=101).exterior for number in range(201)]
    assert are_valid(np.array([shapely.Polygon(SHELL, lakes)])).tolist() == [True]
