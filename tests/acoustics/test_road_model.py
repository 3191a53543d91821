import numpy as np
import pytest

from lbkconv.acoustics import road, road_traffic

THIRDS = np.array([0, 1 / 3, 2 / 3, 1])


def test_the_printed_table_of_reflection():
    printed = [[0, 1, 2, 3], [0, 1.2, 2.4, 3.7], [0, 1.4, 2.9, 4.3], [0, 1.7, 3.3, 5]]
    assert road.reflection(THIRDS, THIRDS[:, None]) == pytest.approx(np.array(printed), abs=0.05)


@pytest.mark.parametrize(
    ("closed", "printed"), [(5, [-1.1, -2.1, -3.3, -5]), (10, [-1.5, -3, -5.2, -10]), (20, [-1.7, -3.5, -6.4, -20])]
)
def test_the_printed_table_of_screening(closed, printed):
    assert road.screening(THIRDS, 1 / 3, closed) == pytest.approx(printed, abs=0.05)


def test_the_printed_traffic_example():
    assert road_traffic.annual_mean([11500, 12000, 12500], [20, 31, 15], [6, 7, 8], "RGD") == pytest.approx(
        11248.6, 1e-5
    )
    assert road_traffic.hourly_flows(11250, "RGD", night=False) == pytest.approx((654.75 * 0.92, 654.75 * 0.08))
    assert road_traffic.hourly_flows(11250, "RGD", night=True) == pytest.approx((96.75 * 0.95, 96.75 * 0.05))


def test_the_ordinances_shares_and_mopeds():
    assert road_traffic.hourly_flows(1000, None, night=False) == pytest.approx((52.2, 5.8))
    assert road_traffic.hourly_flows(1000, "RC", night=True, add_mopeds=True) == pytest.approx((7.125 * 1.1, 0.375))


def test_the_slant_distance_counts_above_forty_degrees():
    assert (road.path_length(40, 30), road.path_length(30, -40)) == (40, 50)
