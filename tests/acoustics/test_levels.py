import numpy as np
import pytest

from lbkconv.acoustics import levels


def test_the_sum_printed_in_the_road_model():
    assert levels.energetic_sum([71, 70, 68]) == pytest.approx(74.6, abs=0.05)


def test_silence_adds_nothing_and_unknown_spreads():
    assert levels.energetic_sum([60, -np.inf]) == pytest.approx(60)
    assert np.isnan(levels.energetic_sum([60, np.nan]))
    assert levels.energetic_sum_by([0, 0, 2], [60, 60, 50], 3) == pytest.approx([63.01, -np.inf, 50], abs=0.005)


def test_a_weights_follow_the_curve_of_iec_61672():
    f2 = 10 ** (np.arange(17, 41) / 5)
    response = 12194**2 * f2**2 / ((f2 + 20.6**2) * np.sqrt((f2 + 107.7**2) * (f2 + 737.9**2)) * (f2 + 12194**2))
    assert np.abs(20 * np.log10(response) + 2 - levels.A_WEIGHTS).max() < 0.06


def test_level_at_one_metre_is_the_sum_of_point_sources():
    along = np.arange(-5000, 5000, 0.05)
    intensity = (10**8 * 0.05 / (4 * np.pi * (1 + along**2))).sum()
    assert levels.level_at_one_metre(80) == pytest.approx(10 * np.log10(intensity), abs=0.001)
