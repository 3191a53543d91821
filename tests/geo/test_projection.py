import hashlib
import shutil

import numpy as np
import pyproj
import pytest

from lbkconv.errors import LbkconvError
from lbkconv.geo.frames import OutOfRange, transform
from lbkconv.geo.projection import GRID, grid_transformer
from lbkconv.interlis.dataset.geometry import GeometryColumn, line, point

LV03, LV95, LAMBERT = "EPSG:21781", "EPSG:2056", "EPSG:2154"
# swisstopo's control points: LV03, LV95, and ETRS89 in degrees, minutes and seconds.
CONTROL = [
    ((602030.680, 191775.030), (2602030.740, 1191775.030), ((7, 27, 54.983506), (46, 52, 37.540562))),
    ((617306.300, 268507.300), (2617306.920, 1268507.870), ((7, 40, 6.983077), (47, 34, 1.385301))),
    ((776668.105, 265372.681), (2776668.590, 1265372.250), ((9, 47, 3.697723), (47, 30, 55.172797))),
    ((497313.292, 145625.438), (2497312.650, 1145626.140), ((6, 6, 7.326361), (46, 27, 14.690021))),
    ((722758.810, 87649.670), (2722759.060, 1087648.190), ((9, 1, 16.389053), (45, 55, 45.438020))),
]


def moved(xy, source, target):
    return transform(GeometryColumn.of("point", [point(*xy)]), source, target).xyz[0, :2]


@pytest.mark.parametrize(("old", "new", "_"), CONTROL)
def test_control_points_within_a_centimetre(old, new, _):
    assert np.hypot(*(moved(old, LV03, LV95) - new)) < 0.01
    assert np.hypot(*(moved(new, LV95, LV03) - old)) < 0.01


@pytest.mark.parametrize(("old", "new", "etrs"), CONTROL)
def test_lambert_93_goes_through_the_grid_and_back(old, new, etrs):
    degrees = [d + m / 60 + s / 3600 for d, m, s in etrs]
    expected = pyproj.Transformer.from_crs(4171, 2154, always_xy=True).transform(*degrees)
    # The published ETRS89 values hold at each summit's height, which moves them by up to 5 cm.
    assert np.hypot(*(moved(old, LV03, LAMBERT) - expected)) < 0.05
    assert np.hypot(*(moved(old, LV03, LAMBERT) - moved(new, LV95, LAMBERT))) < 0.01
    assert np.hypot(*(moved(moved(old, LV03, LAMBERT), LAMBERT, LV03) - old)) < 1e-5


@pytest.mark.parametrize("version", ["WKT1_ESRI", "WKT1_GDAL", "WKT2_2019"])
def test_lv03_is_recognised_without_its_code(version):
    old, new, _ = CONTROL[4]
    assert np.hypot(*(moved(old, pyproj.CRS(LV03).to_wkt(version), LV95) - new)) < 0.01


def test_heights_and_radii_stay_and_arc_points_move():
    start, via, end = (CONTROL[n][0] for n in range(3))
    column = transform(
        GeometryColumn.of("line", [None, line([(*start, 500.5), (*end, 600.25, *via, 9.0)])]), LV03, LV95
    )
    assert column.xyz[:, 2].tolist() == [500.5, 600.25]
    assert column.via[0] == pytest.approx([*CONTROL[1][1], 9.0], abs=0.01)
    assert column[0] is None


@pytest.mark.parametrize(
    ("xy", "source", "target", "words"),
    [
        ((870000, 310000), LV03, LV95, "CHENyx06"),
        ((652000, 6862000), LAMBERT, LV95, "Swiss range"),
        ((600000, 200000), LV95, LAMBERT, "Swiss range"),
    ],
)
def test_points_out_of_reach_are_refused(xy, source, target, words):
    with pytest.raises(OutOfRange, match=words) as caught:
        transform(GeometryColumn.of("point", [None, point(*xy)]), source, target)
    assert caught.value.row == 1


def test_unknown_system():
    with pytest.raises(LbkconvError, match="no known reference system"):
        moved((600000, 200000), LV03, "EPSG:0")


def test_the_grid_is_swisstopos():
    digest = hashlib.sha256(GRID.read_bytes()).hexdigest()
    assert digest == "627255fa2ac09a42399e30b2c89db2f73267e22da8b87ee64b62205e685e9313"


@pytest.mark.parametrize("folder", ["Program Files/Données +x=1 é", "Müller, Zoë"])
def test_the_grid_loads_from_any_folder(tmp_path, folder):
    (tmp_path / folder).mkdir(parents=True)
    copy = shutil.copy(GRID, tmp_path / folder)
    old, new, _ = CONTROL[4]
    assert grid_transformer(tmp_path / folder / GRID.name).transform(*old) == pytest.approx(new, abs=0.01), copy
