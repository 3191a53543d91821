import pytest

from tests.interlis.checks.geometry.drawing import LINE, judged, verdicts

LV95 = "COORD 2460000.000 .. 2870000.000, 1045000.000 .. 1310000.000"
LV03 = "COORD 460000.000 .. 870000.000, 45000.000 .. 310000.000"


@pytest.mark.parametrize(
    ("declared", "drawing", "expected"),
    [
        ("Plane", "1000.0004 -0.0005", []),
        ("Plane", "1000.0005 0", ["error coord.range"]),
        ("Plane", "0 -0.0006", ["error coord.range"]),
        ("Plane", "1 2 3", ["error coord.dimension"]),
        ("Plane", "1", ["error coord.dimension"]),
        ("Space", "1 2", ["error coord.dimension"]),
        ("Space", "1 2 100.04", []),
        ("Space", "1 2 100.05", ["error coord.range"]),
        ("COORD 0.0 .. 9.0", "1", []),
        ("COORD 0.0 .. 9.0", "1 2", ["warning coord.surplus-axes"]),
        ("MULTICOORD 0 .. 9, 0 .. 9", "1 2#10 2#11 2", ["error coord.range"]),
        (LINE, "1 1,5 1~3 -3", ["error coord.range"]),
        (LINE, "1 1,2000 1,3000 1,1e300 1", ["error coord.range"]),
        (LINE, "1 1 1,5 1 1", ["error coord.dimension"]),
    ],
)
def test_axes_and_ranges(tmp_path, declared, drawing, expected):
    assert verdicts(judged(tmp_path, declared, drawing)) == expected


@pytest.mark.parametrize(
    ("declared", "drawing", "hint"),
    [
        (LV95, "600000 200000", "looks like LV03, but"),
        (LV95, "200000 600000", "LV03 with swapped axes"),
        (LV95, "1200000 2600000", "axes seem to be swapped"),
        (LV95, "7.44 46.95", "degrees"),
        (LV95, "0 0", "missing"),
        (LV03, "2600000 1200000", "looks like LV95, but"),
    ],
)
def test_usual_mistakes_are_named(tmp_path, declared, drawing, hint):
    (finding,) = judged(tmp_path, declared, drawing)
    assert hint in finding.message


def test_the_finding_gives_the_vertex_and_the_range(tmp_path):
    (finding,) = judged(tmp_path, LINE, "1 1,2 2", "1 1,5 1200.5,9 9")
    assert (finding.tid, finding.attribute, finding.position) == ("o2", "g", (5, 1200.5))
    assert finding.message == "The coordinate (5, 1200.5) is out of range: C2 must lie in 0.000 .. 1000.000."
