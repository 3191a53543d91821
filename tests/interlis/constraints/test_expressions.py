"""Expected values are those of the reference manual, and of ilivalidator where it differs."""

import pytest

from tests.interlis.constraints.building import GEOMETRY, found, point, truth, x, x24
from tests.support import check

TOPIC = (
    GEOMETRY
    + """Grade = (top, middle (high, low), bottom) ORDERED;
STRUCTURE S = v: 0 .. 9; t: TEXT*9; END S;
CLASS A = unset: 0 .. 9; n: 0.0 .. 20.0; m: 0.0 .. 20.0; t: TEXT*9; t2: TEXT*9; yes: BOOLEAN; no: BOOLEAN;
  top: Grade; low: Grade; day: INTERLIS.XMLDate; later: INTERLIS.XMLDate; p: Point; near: Point; far: Point;
  s: S; same: S; other: S; nothing: S; list: LIST OF S; END A;"""
)
DATA = x.A(
    "a",
    n="9.04",
    m="9",
    t="5",
    t2="05",
    yes="true",
    no="false",
    top="top",
    low="middle.low",
    day="2020-09-30",
    later="2020-10-01",
    p=point(1, 2),
    near=point(1.04, 2),
    far=point(2, 1),
    s=x.S(v=1),
    same=x.S(v="1.2"),
    other=x.S(v=1, t="x"),
    list=[x.S(v=1), x.S(v=2), x.S(t="z")],
)


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("n == m", True),
        ("n == 9.04", False),
        ("n < 10", True),
        ("n > 9", False),
        ("n >= 9 AND n <= 9", True),
        ("n <> m", False),
        ("t == t2", False),
        ('t == "5"', True),
        ("yes", True),
        ("yes == no", False),
        ("yes > no", True),
        ("top < low", True),
        ("low >= #bottom", False),
        ("low == #middle.low", True),
        ("day < later", True),
        ('day >= "2021-01-01"', False),
        ("p == near", True),
        ("p == far", False),
        ("s == same", True),
        ("s == other", False),
        ("(n == m) == (yes == yes)", True),
        ("DEFINED(n)", True),
        ("DEFINED(unset)", False),
        ("DEFINED(nothing->v)", False),
        ("DEFINED(list)", True),
        ("list[FIRST]->v == 1", True),
        ("list[2]->v == 1", False),
        ('list[LAST]->t == "z"', True),
        ("DEFINED(list[4])", False),
        ("unset == 1", None),
        ("nothing->v == 1", None),
        ("unset == 1 OR no", None),
        ("unset == 1 AND no", None),
        ("no AND unset == 1", False),
        ("yes OR unset == 1", True),
        ("no OR no OR yes", True),
    ],
)
def test_expression(tmp_path, expression, expected):
    assert truth(tmp_path, TOPIC, DATA, expression) is expected


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("(a + b) == 10", True),
        ("(a - b) == 10", False),
        ("(a * b) == 16", True),
        ("(b / a) == 0.25", True),
        ("(a / (b - 2)) > 1", None),
        ("(a + unset) > 1", None),
        ("a == 8 => b == 2", True),
        ("a == 8 => b == 3", False),
        ("a == 7 => unset == 3", True),
    ],
)
def test_operators_of_2_4(tmp_path, expression, expected):
    topic = "CLASS A = a: 0 .. 9; b: 0 .. 9; unset: 0 .. 9; END A;"
    assert truth(tmp_path, topic, x24.A("a", a=8, b=2), expression, version="2.4") is expected


def test_each_object_takes_its_own_way_through_and_and_or(tmp_path):
    topic = "CLASS A = a: 0 .. 9; b: 0 .. 9; MANDATORY CONSTRAINT a == 1 OR (a == 2 AND b == 2); END A;"
    values = [(1, None), (2, 2), (2, 3), (3, None), (None, 3), (2, None)]
    data = "".join(x.A(f"o{n}", a=a, b=b) for n, (a, b) in enumerate(values))
    assert found(check(tmp_path, topic, data)) == ["mandatory o2", "mandatory o3"]


def test_an_undefined_boolean_alone_is_false(tmp_path):
    topic = "CLASS A = b: BOOLEAN; MANDATORY CONSTRAINT b; END A;"
    assert found(check(tmp_path, topic, x.A("a") + x.A("b", b="true"))) == ["mandatory a"]


@pytest.mark.parametrize(
    "expression", ["unset != UNDEFINED", "n == UNDEFINED", "p[1] == 2", "unset == UNDEFINED AND no"]
)
def test_what_only_the_manual_rejects_is_a_warning(tmp_path, expression):
    report = check(tmp_path, f"{TOPIC} CONSTRAINTS OF A = MANDATORY CONSTRAINT {expression}; END;", DATA)
    assert found(report) == ["mandatory a?"]
    assert "ilivalidator does not report this" in report.findings[0].message


@pytest.mark.parametrize("expression", ["unset == UNDEFINED", "n != UNDEFINED", "p[1] == 1 AND near[1] == 1"])
def test_what_the_manual_accepts_gives_no_warning(tmp_path, expression):
    assert found(check(tmp_path, f"{TOPIC} CONSTRAINTS OF A = MANDATORY CONSTRAINT {expression}; END;", DATA)) == []


@pytest.mark.parametrize("value", ["abc", "77", " 5 ", "<b>1</b>"])
@pytest.mark.parametrize("expression", ["n == 1", "DEFINED(n)", "NOT (n > 1)"])
def test_a_faulty_value_is_reported_once(tmp_path, value, expression):
    report = check(tmp_path, f"CLASS A = n: 0 .. 9; MANDATORY CONSTRAINT {expression}; END A;", x.A("a", n=value))
    assert not report.valid
    assert not any(finding.rule.startswith("constraint.") for finding in report.findings)


def test_a_faulty_value_does_not_hide_a_missing_one(tmp_path):
    topic = "CLASS A = n: 0 .. 9; m: 0 .. 9; MANDATORY CONSTRAINT DEFINED(n) AND DEFINED(m); END A;"
    assert "mandatory a" in found(check(tmp_path, topic, x.A("a", n="abc")))


@pytest.mark.parametrize(
    ("condition", "values", "expected"),
    [
        ("height > 2 => approved", {"height": 3}, ["mandatory a"]),
        ("height > 2 => approved", {"height": 3, "approved": "false"}, ["mandatory a"]),
        ("height > 2 => approved", {"height": 3, "approved": "true"}, []),
        ("height > 2 => approved", {"height": 1}, []),
        ("height > 2 => approved", {"approved": "false"}, []),
        ("approved => height > 2", {"approved": "true"}, []),
        ("approved => height > 2", {"height": 1}, []),
    ],
)
def test_an_implication_with_undefined_values(tmp_path, condition, values, expected):
    topic = f"CLASS A = height: 0 .. 9; approved: BOOLEAN; MANDATORY CONSTRAINT {condition}; END A;"
    assert found(check(tmp_path, topic, x24.A("a", **values), version="2.4")) == expected
