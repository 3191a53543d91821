"""ilivalidator rejects every sliver by which two arcs overlap, and most of those that they leave open."""

import re

import pytest

from tests.interlis.checks.geometry.drawing import AREA, DOMAINS, SURFACE, objects, topic, verdicts
from tests.support import check, oracle

MODELS = {
    "area.overlap": topic(AREA),
    "constraint.set": f"CLASS C = g: {SURFACE}; SET CONSTRAINT INTERLIS.areAreas(ALL, UNDEFINED, >>g); END C;",
}
OUTER, INNER = "109.119 82.200", "108.057 81.695"
"""Two points of one circle, each rounded."""


def neighbours(own, other):
    return [
        f"100 100,101.328 80.044,115.420 87.263~{own},100 100",
        f"115.420 87.263,101.328 80.044~{other},102.656 60.088,130.839 74.525,115.420 87.263",
    ]


@pytest.mark.parametrize("rule", MODELS)
@pytest.mark.parametrize(("other", "valid"), [(OUTER, True), (INNER, False)])
def test_a_sliver_of_overlap_is_an_error(tmp_path, rule, other, valid):
    report = check(tmp_path, MODELS[rule], objects(AREA, neighbours(OUTER, other)), before=DOMAINS)
    assert verdicts(report.findings) == ([] if valid else [f"error {rule}"])
    assert oracle(tmp_path / "data.xtf", modeldirs=[tmp_path]).valid is valid


@pytest.mark.parametrize("rule", MODELS)
def test_open_slivers_give_one_warning_with_their_count(tmp_path, rule):
    drawings = []
    for east in (10, 110, 210):
        drawings.append(f"{east} 5,{east} 15~{east + 2} 10,{east - 9} 10,{east} 5")
        drawings.append(f"{east} 5,{east} 15~{east + 2}.001 10,{east + 20} 30,{east + 20} 0,{east} 5")
    (finding,) = check(tmp_path, MODELS[rule], objects(AREA, drawings), before=DOMAINS).findings
    assert (finding.rule, finding.severity, finding.tid) == ("area.shared-arc", "warning", "o1")
    assert re.search(r"\b3\b", finding.message)


def test_different_points_of_exactly_one_circle_fit(tmp_path):
    drawings = ["10 5,10 15~13 14,0 10,10 5", "10 5,10 15~14 7,30 30,30 0,10 5"]
    assert check(tmp_path, topic(AREA), objects(AREA, drawings), before=DOMAINS).findings == ()
