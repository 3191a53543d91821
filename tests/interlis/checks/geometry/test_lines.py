import pytest

from tests.interlis.checks.geometry.drawing import LINE, SIMPLE_LINE, judged, verdicts


@pytest.mark.parametrize(
    ("drawing", "expected"),
    [
        ("1 1,1.001 1", []),
        ("1 1", ["error geometry.too-few-vertices"]),
        ("1 1,1.0004 1,5 5,5 5", ["error geometry.duplicate-vertex"]),
        ("1 1,5 1~1 1", ["error geometry.duplicate-vertex"]),
        ("1 1,5 1~5 1", ["error geometry.duplicate-vertex"]),
        ("5 1~3 3,7 7", ["error geometry.segment"]),
        ("5 1~3 3,7 7,9 9", ["warning geometry.arc"]),
        ("1 1,5 1~3 1", ["warning geometry.arc"]),
        ("1 1,1 1~5 1", ["warning geometry.arc"]),
        ("1 1,5 1~3 3 2", []),
        ("1 1,5 1~3 3 -2", []),
        ("1 1,5 1~3 3 50", ["warning geometry.arc"]),
        ("0 0,5 5,5 0,0 5", ["warning geometry.self-crossing"]),
        ("1 1,5 1,3 1", ["warning geometry.self-crossing"]),
        ("1 1,5 1,5 5,1 1", []),
    ],
)
def test_lines(tmp_path, drawing, expected):
    assert verdicts(judged(tmp_path, LINE, drawing)) == expected


def test_heights_do_not_tell_vertices_apart(tmp_path):
    assert verdicts(judged(tmp_path, LINE.replace("Plane", "Space"), "1 1 1,1 1 2")) == [
        "error geometry.duplicate-vertex"
    ]


@pytest.mark.parametrize(("form", "wrong"), [("ARCS", "o1"), ("STRAIGHTS", "o2")])
def test_only_the_declared_forms(tmp_path, form, wrong):
    found = judged(tmp_path, f"POLYLINE WITH ({form}) VERTEX Plane", "1 1,5 1", "1 1,5 1~3 3")
    assert [(finding.rule, finding.tid) for finding in found] == [("geometry.segment", wrong)]


@pytest.mark.parametrize(
    ("drawing", "position"),
    [
        ("0 1,1 1,5 1,5 5,1 1,0 5", None),
        ("0 0,5 5,5 0,0 5", (2.5, 2.5)),
        ("0 0,10 0,10 10,5 0", (5, 0)),
        ("1 1,5 1~3 3,1 1~3 3", (5, 1)),
        ("1 1,5 1~3 1.01,1 1", None),
        # The circle around (10, 10) with radius 5.
        ("5 10,15 10~10 15,20 20,13 20,13 12", (13, 14)),
        ("5 10,15 10~10 15,20 20,13 20,13 14", (13, 14)),
        # An arc swings out over the straight before it: by 0.02, by 0.1, and by 0.02 over the one before that.
        ("100 80,100 100,119.98 98.736~99.98 99.368", None),
        ("100 65,100 100,119.8 97.179~99.9 98.589", (100, 97.179)),
        ("100 65,100 99,100 100,119.98 98.736~99.98 99.368", (100, 98.735)),
    ],
)
def test_without_overlaps(tmp_path, drawing, position):
    found = judged(tmp_path, SIMPLE_LINE, drawing)
    assert verdicts(found) == (["error geometry.intersection"] if position else [])
    if position:
        assert found[0].position == pytest.approx(position, abs=0.001)


def test_two_arcs_cross_where_their_circles_do(tmp_path):
    (finding,) = judged(tmp_path, SIMPLE_LINE, "15 10,5 10~10 15,5 30,30 30,21 10,11 10~16 15")
    assert finding.position == pytest.approx((13, 14))


def test_the_lines_of_a_multi_line_may_cross_each_other(tmp_path):
    found = judged(tmp_path, "MULTI" + SIMPLE_LINE, "0 0,5 5#5 0,0 5", "7 7,8 8#0 0,5 5,5 0,0 5")
    assert [finding.tid for finding in found] == ["o2"]
