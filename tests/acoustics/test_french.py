import numpy as np
import pytest

from lbkconv.acoustics.french import sector_width, sound_category


@pytest.mark.parametrize(
    ("high_speed", "day", "night"),
    [(True, [81, 76, 70, 65, 60], [76, 71, 65, 60, 55]), (False, [84, 79, 73, 68, 63], [79, 74, 68, 63, 58])],
)
def test_a_category_applies_above_its_bound(high_speed, day, night):
    for step, expected in ((0.1, [1, 2, 3, 4, 5]), (0, [2, 3, 4, 5, 0])):
        assert sound_category(np.add(day, step), high_speed=high_speed).tolist() == expected
        assert sound_category(np.nan, np.add(night, step), high_speed=high_speed).tolist() == expected


def test_the_louder_period_decides():
    assert sound_category([85, 64, np.nan], [59, 75, np.nan]).tolist() == [1, 2, 0]


def test_widths():
    assert sector_width([1, 2, 3, 4, 5, 0]).tolist() == [300, 250, 100, 30, 10, 0]
