"""How ilivalidator's settings change what the checks of values, geometry and constraints find."""

import pytest

import lbkconv
from lbkconv.interlis.checks.context import Options
from lbkconv.interlis.checks.switches import with_switches
from lbkconv.tasks.verdict import check_dataset
from tests.interlis.checks.geometry.drawing import AREA, DOMAINS, LINE, SQUARE, SURFACE, objects, topic
from tests.interlis.constraints.building import x
from tests.support import rules, write_model, write_transfer

OUT_OF_RANGE = "5 5,1500 5,15 15,5 15,5 5"
DOUBLED_VERTEX = "5 5,15 5,15 5,15 15,5 15,5 5"
WITH_HEIGHTS = "5 5 1,15 5 1,15 15 1,5 5 1"
BOW_TIE = "50 50,60 60,60 50,50 60,50 50"
ARE_AREAS = "SET CONSTRAINT INTERLIS.areAreas(ALL, UNDEFINED, >>g);"


def checked(folder, model, data, *, before=DOMAINS, **settings):
    write_model(folder, model, before=before)
    dataset, options = lbkconv.read(write_transfer(folder, data)), Options(**settings)
    return with_switches(check_dataset(dataset, options), dataset, options)


@pytest.mark.parametrize(
    ("model", "data", "rounded", "as_written"),
    [
        ("CLASS A = n: 0.0 .. 9.0; END A;", x.A("a", n="9.04"), [], ["value.range"]),
        ("CLASS A = n: 0.0 .. 9.0; END A;", x.A("a", n="9.000"), [], []),
        ("CLASS A = n: 0 .. 9; UNIQUE n; END A;", x.A("a", n="1.1") + x.A("b", n="1.2"), ["constraint.unique"], []),
        ("CLASS A = n: 0 .. 9; MANDATORY CONSTRAINT n <= 5; END A;", x.A("a", n="5.2"), [], ["constraint.mandatory"]),
        (
            "CLASS A = n: 0 .. 9; MANDATORY CONSTRAINT n < 5; END A;",
            x.A("a", n="9.2"),
            ["constraint.mandatory"],
            ["value.range"],
        ),
        (topic("Plane"), objects("COORD", ["1000.0004 5"]), [], ["coord.range"]),
        ("CLASS C = g: Plane; UNIQUE g; END C;", objects("COORD", ["1 1", "1.0003 1"]), ["constraint.unique"], []),
        (topic(LINE), objects(LINE, ["1 1,1.0003 1,5 1"]), ["geometry.duplicate-vertex"], []),
        (topic(SURFACE), objects(SURFACE, ["0 0,9 0,9 9,0.0003 0.0002"]), [], ["geometry.not-closed"]),
        (topic(AREA), objects(AREA, [SQUARE, "8.9997 0,19 9,9 9,8.9997 0"]), [], ["area.overlap"]),
    ],
)
def test_rounding(tmp_path, model, data, rounded, as_written):
    assert rules(checked(tmp_path, model, data)) == rounded
    assert rules(checked(tmp_path, model, data, rounding=False)) == as_written


@pytest.mark.parametrize(
    ("drawing", "expected"),
    [("0 0,9 0,9 9,0 9,0 0,3 1,1 3,0 0", ["geometry.rings"]), (f"{SQUARE}|0 0,3 1,1 3,0 0", [])],
)
def test_a_simple_boundary_does_not_touch_itself(tmp_path, drawing, expected):
    data = objects(SURFACE, [drawing])
    assert rules(checked(tmp_path, topic(SURFACE), data)) == []
    assert rules(checked(tmp_path, topic(SURFACE), data, simple_boundary=True)) == expected


@pytest.mark.parametrize(
    ("condition", "given", "met"),
    [
        ("n <= PARAMETER M.Most", {"M.Most": "10"}, True),
        ("n <= PARAMETER M.Most", {"M.Most": "8"}, False),
        ("n == PARAMETER M.Most", {"M.Most": "9.0"}, True),
        ("n <= PARAMETER M.Most", {}, True),
        ('PARAMETER M.Canton == "SO"', {"M.Canton": "SO"}, True),
        ('PARAMETER M.Canton == "SO"', {"M.Canton": "BE"}, False),
        ("DEFINED(PARAMETER M.Canton)", {}, False),
    ],
)
def test_runtime_parameters(tmp_path, condition, given, met):
    model = f"CLASS A = n: 0 .. 9; MANDATORY CONSTRAINT {condition}; END A;"
    before = "PARAMETER Most: 0 .. 99; Canton: TEXT*2;"
    report = checked(tmp_path, model, x.A("a", n=9), before=before, runtime_parameters=given)
    assert rules(report) == ([] if met else ["constraint.mandatory"])


@pytest.mark.parametrize("level", ["off", "warning"])
@pytest.mark.parametrize("other", ["5 5,15 5,15 15,5 5", OUT_OF_RANGE, DOUBLED_VERTEX, WITH_HEIGHTS])
def test_relaxed_geometry_hides_no_overlap(tmp_path, level, other):
    report = checked(tmp_path, topic(AREA), objects(AREA, [SQUARE, other]), geometry=level)
    assert rules(report, "error") == ["area.overlap"]


def test_an_area_without_an_outline_is_named_as_not_checked(tmp_path):
    report = checked(tmp_path, topic(AREA), objects(AREA, [SQUARE, BOW_TIE]), geometry="off")
    assert report.valid
    assert "whether the malformed surfaces of g overlap others" in map(str, report.not_checked)


def test_the_setting_of_one_attribute_switches_its_overlaps_off(tmp_path):
    model = f"CLASS C =\n!!@ ilivalid.type=off\ng: {AREA}; END C;"
    assert rules(checked(tmp_path, model, objects(AREA, [SQUARE, OUT_OF_RANGE]))) == []


@pytest.mark.parametrize(
    ("drawings", "expected"),
    [
        ([SQUARE, OUT_OF_RANGE], ["constraint.set"]),
        ([SQUARE, DOUBLED_VERTEX], ["constraint.set"]),
        ([SQUARE, WITH_HEIGHTS], ["constraint.set"]),
        ([BOW_TIE], ["constraint.set"]),
        ([SQUARE, "50 50,1500 50,55 55,50 50"], []),
        ([SQUARE, "50 50"], ["constraint.not-checked"]),
    ],
)
def test_are_areas_takes_in_surfaces_whose_own_check_is_off(tmp_path, drawings, expected):
    data = objects(SURFACE, drawings)
    assert rules(checked(tmp_path, f"CLASS C = g: {SURFACE}; {ARE_AREAS} END C;", data, geometry="off")) == expected
    model = f"CLASS C =\n!!@ ilivalid.type=off\ng: {SURFACE}; {ARE_AREAS} END C;"
    assert rules(checked(tmp_path, model, data)) == expected
