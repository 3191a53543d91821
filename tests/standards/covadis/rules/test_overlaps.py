"""Large polygons are cut down before they are compared, which must change no result."""

import numpy as np
import pytest
import shapely

from lbkconv.standards.covadis.rules.overlaps import overlapping

BANDS = np.array([0, 1])


def holes(count, grown=0.0):
    return [shapely.box(10 * n + 2 - grown, 2, 10 * n + 8, 8) for n in range(count)]


def sieve(count):
    return shapely.Polygon(shapely.box(0, 0, 10 * count, 10).exterior, [hole.exterior for hole in holes(count)])


@pytest.mark.parametrize(("grown", "areas"), [(0, []), (0.08, []), (0.5, [300 * 0.5 * 6])])
def test_a_band_whose_holes_the_next_one_fills(grown, areas):
    found = overlapping(np.array([sieve(300), shapely.MultiPolygon(holes(300, grown))]), BANDS)
    assert [area for area, _ in found.values()] == pytest.approx(areas)


def test_one_part_among_many_overlaps():
    parts = holes(300)
    parts[200] = shapely.box(2002, 2, 2009, 8)
    ((area, position),) = overlapping(np.array([sieve(300), shapely.MultiPolygon(parts)]), BANDS).values()
    assert (area, position.tolist()) == (6, [[2008.5, 5]])


@pytest.mark.parametrize(("shift", "areas"), [(10, []), (9.95, []), (9.5, [9000 * 0.5])])
def test_two_large_bands_side_by_side(shift, areas):
    moved = shapely.transform(sieve(900), lambda points: points + np.array([0, shift]))
    found = overlapping(np.array([sieve(900), moved]), BANDS)
    assert [area for area, _ in found.values()] == pytest.approx(areas)
