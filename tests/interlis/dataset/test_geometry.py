from math import nan

import numpy as np
import pytest

from lbkconv.interlis.dataset.geometry import GeometryColumn, line, round_coordinates

ARC = line([(0.0, 0.0, 1.0), (4.0, 0.0, 2.0, 2.0, 2.0, 2.0)])
STRAIGHT = line([(5.0, 6.0), (7.0, 8.0)])
SHAPES = [STRAIGHT, None, ARC, STRAIGHT + ARC]


def test_shapes_come_back_as_given():
    column = GeometryColumn.of("line", SHAPES)
    assert column.to_list() == [column[row] for row in range(4)] == SHAPES
    assert column.defined.tolist() == [True, False, True, True]


def test_take_keeps_arcs_with_their_rows():
    assert GeometryColumn.of("line", SHAPES).take(np.array([3, -1, 2, 2])).to_list() == [SHAPES[3], None, ARC, ARC]


def test_concat():
    pieces = [GeometryColumn.of("line", SHAPES), GeometryColumn.undefined("line", 1), GeometryColumn.of("line", [ARC])]
    assert GeometryColumn.concat(pieces).to_list() == [*SHAPES, None, ARC]


def test_first_vertices():
    found = GeometryColumn.of("line", SHAPES).first_vertices()
    np.testing.assert_array_equal(found, [[5, 6, nan], [nan] * 3, [0, 0, 1], [5, 6, nan]])


@pytest.mark.parametrize(
    ("value", "decimals", "expected"),
    [(2493302.1520000002, 3, 2493302.152), (1.0005, 3, 1.001), (-1.0005, 3, -1.0), (2.675, 2, 2.68), (0.4, 0, 0)],
)
def test_ties_round_upwards_by_their_decimal_spelling(value, decimals, expected):
    assert round_coordinates(np.array([value]), decimals).tolist() == [expected]
