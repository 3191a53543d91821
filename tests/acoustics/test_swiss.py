import numpy as np
import pytest

from lbkconv.acoustics.swiss import exposure_band, k1, limit_values, semibel


def test_k1_is_constant_outside_8_to_79_trains():
    np.testing.assert_allclose(
        k1([0, 7.9, 25, 50, 79.1, 1e5, np.nan]), [-15, -15, -10, -6.99, -5, -5, np.nan], atol=0.01
    )


@pytest.mark.parametrize(
    ("index", "day", "night", "business_day"),
    [
        (0, [50, 55, 65], [40, 45, 60], [55, 60, 65]),
        (1, [55, 60, 70], [45, 50, 65], [60, 65, 70]),
        (2, [60, 65, 70], [50, 55, 65], [65, 70, 70]),
        (3, [65, 70, 75], [55, 60, 70], [65, 70, 75]),
    ],
)
def test_limit_values_of_annex_4(index, day, night, business_day):
    assert limit_values(index, night=True).tolist() == night
    assert limit_values([index, index], night=False, business=[False, True]).tolist() == [day, business_day]


def test_a_limit_belongs_to_the_band_above():
    np.testing.assert_equal(exposure_band([54.9, 55, 60, 69.9, 70, np.nan], [55, 60, 70]), [0, 1, 2, 2, 3, np.nan])


def test_semibel():
    levels = semibel(3, 25, [100, 100, 0, 0], [1000, 0, 0, 10], 2)
    np.testing.assert_allclose(levels, [3 + 50 + 30 + 2, -np.inf, -np.inf, np.nan])
