import cmath
import random
import re

import numpy as np
import pytest
import shapely

from lbkconv import LbkconvError
from lbkconv.interlis.checks.geometry import boxes
from tests.interlis.checks.geometry.drawing import SQUARE, SURFACE, judged, verdicts
from tests.support import oracle

INTERSECTION, OPEN, RINGS = "error geometry.intersection", "error geometry.not-closed", "error geometry.rings"
NESTING = "warning geometry.nesting"
HOLE = "2 2,3 2,3 3,2 2"


def drawn(points):
    return ",".join(f"{point.real:.3f} {point.imag:.3f}" for point in points)


@pytest.mark.parametrize(
    ("drawing", "expected"),
    [
        (f"{SQUARE}|{HOLE}", None),
        ("0 0,9 0,9 9,0 0.0004", None),
        ("0 0,9 0/9 9,0 9/9 9,9 0/0 9,0 0", None),
        (f"{SQUARE}/{HOLE}", None),
        (f"{SQUARE},2 1,1 2,0 0", None),
        (f"{SQUARE}|0 0,2 1,1 2,0 0", None),
        (f"{SQUARE}|{HOLE}|3 3,5 4,4 5,3 3", None),
        ("1 5,5 5~3 7,1 5~3 3", None),
        ("1 5,9 5~5 9,1 5~5 1|4 5,6 5,5 6,4 5", None),
        ("1 5,5 5~3 5.01,1 5~3 5.02", None),
        ("100 80,100 100,119.98 98.736~99.98 99.368,119.98 80,100 80", None),
        ("100 50,100 100,100 150,150 150,150 50,100 50|100 100,119.98 98.736~99.98 99.368,110 110,100 100", None),
        # Between two lines, ilivalidator tolerates an overlap only of their first or last segments.
        ("100 100,120 100,120 120,80 120,80 100,100 100|100 100,110 101~105 100.2,105 108,100 100", None),
        ("120 120,80 120,80 100,100 100,120 100,120 120|100 100,110 101~105 100.2,105 108,100 100", INTERSECTION),
        ("100 65,100 100,119.8 97.179~99.9 98.589,119.8 65,100 65", INTERSECTION),
        ("0 0,5 5,5 0,0 5,0 0", INTERSECTION),
        ("0 0,9 0,0 0", INTERSECTION),
        ("1 5,5 5~3 7,1 5~3 7", INTERSECTION),
        (f"{SQUARE}|{SQUARE}", INTERSECTION),
        (f"{SQUARE}|4 0,5 5,3 5,4 0", INTERSECTION),
        ("0 1,9 1,9 9,0 9,0 1|2 3,6 3~4 0.99,2 3", INTERSECTION),
        ("0 0,9 0,9 9,0 0.001", OPEN),
        (f"{SQUARE}/0 0,2 2|{HOLE}", OPEN),
        (f"{HOLE}|{SQUARE}", RINGS),
        (f"{SQUARE}|20 20,21 20,21 21,20 20", RINGS),
        ("0 0,5 5,9 0,9 9,5 5,0 9,0 0", RINGS),
        (f"{SQUARE}|0 0,6 3,9 9,3 6,0 0", RINGS),
        ("1 1,1 1~5 1", "error geometry.segment"),
        (f"{SQUARE}|2 2", "error geometry.too-few-vertices"),
        ("0 0,2000 2000,2000 0,0 5,0 0", "error coord.range"),
        (f"{SQUARE}|1 1,8 1,8 8,1 8,1 1|{HOLE}", NESTING),
        ("0 0,9 0,0 9,0 0|7 7,8 7,8 8,7 7", RINGS),
        ("0 0,20 0,20 5,5 5,5 20,0 20,0 0|5 5,12 10,10 12,5 5", RINGS),
        (f"{SQUARE}|0 0,5 3,9 0,5 5,0 0", NESTING),
        (f"{SQUARE}|1 5,4 2,8 5,4 4,1 5|1 5,4 6,8 5,4 8,1 5", NESTING),
    ],
)
def test_surfaces(tmp_path, drawing, expected):
    assert verdicts(judged(tmp_path, SURFACE, drawing)) == ([expected] if expected else [])


def test_an_open_boundary_is_shown_at_a_loose_end(tmp_path):
    (finding,) = judged(tmp_path, SURFACE, "5 5,9 5,9 9/5 5,5 9")
    assert finding.position in ((9, 9), (5, 9))


def test_in_2_4_a_boundary_is_one_simple_ring(tmp_path):
    found = judged(tmp_path, SURFACE, f"{SQUARE}|0 0,2 1,1 2,0 0", f"{SQUARE},2 1,1 2,0 0", version="2.4")
    assert [(finding.rule, finding.tid) for finding in found] == [("geometry.rings", "o2")]


@pytest.mark.parametrize(
    ("drawing", "expected"),
    [
        (f"{SQUARE}#9 9,19 9,19 19,9 9", []),
        (f"{SQUARE}|1 1,8 1,8 8,1 8,1 1#{HOLE}", []),
        (f"{SQUARE}#9 0,19 9,9 9,9 0", [INTERSECTION]),
        (f"{SQUARE}#9 9,19 9,19 19", [OPEN]),
        (f"{SQUARE}#{HOLE}", [NESTING]),
    ],
)
def test_multi_surfaces(tmp_path, drawing, expected):
    assert verdicts(judged(tmp_path, "MULTI" + SURFACE, drawing)) == expected


def test_polygons_in_general_position_are_judged_as_by_geos(tmp_path):
    generator = np.random.default_rng(1)
    shells = generator.uniform(0, 100, (400, 4, 2)).round(3)
    holes = (generator.uniform(30, 70, (400, 2, 1, 2)) + generator.uniform(-6, 6, (400, 2, 3, 2))).round(3)
    polygons = [
        shapely.Polygon(shell, list(inner[: n % 3])) for n, (shell, inner) in enumerate(zip(shells, holes, strict=True))
    ]
    drawings = [
        "|".join(drawn(complex(*p) for p in ring.coords) for ring in shapely.get_rings(one)) for one in polygons
    ]
    invalid = [f"o{n}" for n, polygon in enumerate(polygons, 1) if not polygon.is_valid]
    assert 50 < len(invalid) < 350
    assert [finding.tid for finding in judged(tmp_path, SURFACE, *drawings)] == invalid


def test_overlaps_near_the_tolerance_are_judged_as_by_ilivalidator(tmp_path):
    generator = random.Random(1)

    def cusp():
        turn, flat = cmath.exp(1j * generator.uniform(0, 7)), generator.uniform(-0.02, 0.02)
        bent, angle = flat + generator.uniform(0.01, 0.1), -generator.uniform(0, 0.15)

        def at(heading, curvature, way):
            return drawn(
                [100 + 100j + turn * cmath.rect(1, heading) * (cmath.rect(1, curvature * way) - 1) / curvature / 1j]
            )

        start = at(0, flat, 20)
        return f"{start},100 100~{at(0, flat, 10)},{at(angle, bent, 20)}~{at(angle, bent, 10)},{start}"

    blamed = {finding.tid for finding in judged(tmp_path, SURFACE, *(cusp() for _ in range(60)))}
    assert 10 < len(blamed) < 50
    assert blamed == set(re.findall(r"tids? (o\d+)", oracle(tmp_path / "data.xtf", modeldirs=[tmp_path]).log))


def star(count):
    radii = np.random.default_rng(2).uniform(100, 500, count)
    return 500 + 500j + radii * np.exp(2j * np.pi * np.arange(count) / count)


def test_one_crossing_is_found_among_thousands_of_spikes(tmp_path):
    sound, crossed = star(6000), star(6000)
    crossed[[4000, 4007]] = crossed[[4007, 4000]]
    found = judged(tmp_path, SURFACE, drawn([*sound, sound[0]]), drawn([*crossed, crossed[0]]))
    assert [finding.tid for finding in found] == ["o2"]


def test_what_would_take_too_long_is_refused_not_passed(tmp_path, monkeypatch):
    monkeypatch.setattr(boxes, "_MOST_ANYWAY", 0)
    monkeypatch.setattr(boxes, "_MOST_PER_ITEM", 2)
    with pytest.raises(LbkconvError, match=r"data\.xtf, M\.T\.C\.g: The lines near"):
        judged(tmp_path, SURFACE, drawn([*star(100), star(100)[0]]))
