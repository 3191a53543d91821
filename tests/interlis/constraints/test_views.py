"""ilivalidator checks projections in the models of the data. Other views follow the manual, and give warnings."""

import pytest

import lbkconv
from lbkconv.interlis.constraints import views
from tests.interlis.constraints.building import GEOMETRY, found, square, x
from tests.support import check, transfer, write_model

CLASSES = """STRUCTURE S = v: 0 .. 9; END S;
CLASS A = key: 0 .. 9; n: 0 .. 9; s: BAG OF S; END A; CLASS A2 EXTENDS A = extra: 0 .. 9; END A2;
CLASS B = key: 0 .. 9; m: 0 .. 9; END B;"""
DATA = (
    x.A("a1", key=1, n=1, s=[x.S(v=1)])
    + x.A("a2", key=1, n=5, s=[x.S(v=1), x.S(v=6)])
    + x.A2("a3", key=2, n=5, extra=3)
    + x.B("p1", key=1, m=3)
    + x.B("p2", key=7, m=5)
)
SELECTION = "PROJECTION OF Base ~ A; WHERE Base->key == 1; ="
JOIN = "JOIN OF A, B; WHERE A->key == B->key; ="
UNION = "UNION OF A, B; = size: 0 .. 9 := A->n, B->m;"
GROUPS = "AGGREGATION OF A EQUAL (A->key); ="


@pytest.mark.parametrize(
    ("view", "expected"),
    [
        (f"{SELECTION} ALL OF Base; MANDATORY CONSTRAINT n < 5;", ["mandatory a2"]),
        (f"{SELECTION} size := Base->n; MANDATORY CONSTRAINT size < 5;", ["mandatory a2"]),
        (f"{SELECTION} ALL OF Base; UNIQUE n;", []),
        (f"{SELECTION} ALL OF Base; UNIQUE key;", ["unique a2"]),
        (f"{SELECTION} ALL OF Base; SET CONSTRAINT INTERLIS.objectCount(ALL) == 2;", []),
        (f"{SELECTION} ALL OF Base; SET CONSTRAINT INTERLIS.objectCount(ALL) == 3;", ["set -"]),
        (f"{SELECTION} ALL OF Base; CONSTRAINT >= 60% n == 5;", ["plausibility -"]),
        (f"{SELECTION} ALL OF Base; EXISTENCE CONSTRAINT n REQUIRED IN B: m;", ["existence a1"]),
        ("PROJECTION OF A; BASE A EXTENDED BY A2 = MANDATORY CONSTRAINT NOT (DEFINED(A2));", ["mandatory a3"]),
        (f"{JOIN} MANDATORY CONSTRAINT A->n < B->m;", ["mandatory a2?"]),
        (f"{JOIN} SET CONSTRAINT INTERLIS.objectCount(ALL) == 2;", []),
        ("JOIN OF A, B; WHERE A->n > B->m; = SET CONSTRAINT INTERLIS.objectCount(ALL) == 2;", []),
        ("JOIN OF A, B; = MANDATORY CONSTRAINT A->n < B->m;", ["mandatory a2?", "mandatory a3?"]),
        ("JOIN OF A, B; = SET CONSTRAINT INTERLIS.objectCount(ALL) == 5;", ["set -?"]),
        ("JOIN OF A, B (OR NULL); WHERE A->key == B->key; = MANDATORY CONSTRAINT DEFINED(B);", ["mandatory a3?"]),
        (f"{UNION} UNIQUE size;", ["unique a3?", "unique p2?"]),
        (f"{UNION} MANDATORY CONSTRAINT size <= 5;", []),
        (f"{GROUPS} MANDATORY CONSTRAINT INTERLIS.objectCount(AGGREGATES) == 2;", ["mandatory a3?"]),
        ("AGGREGATION OF A ALL; = MANDATORY CONSTRAINT INTERLIS.objectCount(AGGREGATES) == 3;", []),
        ("INSPECTION OF E ~ A->s; = MANDATORY CONSTRAINT E->v <= PARENT->n;", ["mandatory a2?"]),
    ],
)
def test_view(tmp_path, view, expected):
    assert found(check(tmp_path, f"{CLASSES} VIEW V {view} END V;", DATA, all_objects_accessible=True)) == expected


def test_a_view_of_a_view(tmp_path):
    topic = f"""{CLASSES} VIEW V {SELECTION} ALL OF Base; END V;
    VIEW W PROJECTION OF V; WHERE V->n == 5; = ALL OF V; MANDATORY CONSTRAINT key == 9; END W;"""
    assert found(check(tmp_path, topic, DATA)) == ["mandatory a2"]


def test_a_view_in_a_topic_that_is_not_delivered_binds(tmp_path):
    before = """TOPIC Base = CLASS A = n: 0 .. 9; END A; END Base;
    VIEW TOPIC Extra = DEPENDS ON Base;
    VIEW V PROJECTION OF M.Base.A; = ALL OF A; MANDATORY CONSTRAINT n == 1; END V; END Extra;"""
    report = check(tmp_path, "DEPENDS ON Base; CLASS B EXTENDS M.Base.A = END B;", x.B("b", n=2), before=before)
    assert found(report) == ["mandatory b"]


@pytest.mark.parametrize(("additional", "expected"), [(False, ["mandatory a?"]), (True, ["mandatory a"])])
def test_a_view_of_a_model_that_the_header_merely_lists_binds_if_asked_for(tmp_path, additional, expected):
    write_model(tmp_path, "CLASS A = n: 0 .. 9; END A;")
    (tmp_path / "Extra.ili").write_text(
        """INTERLIS 2.3; MODEL Extra (en) AT "https://example.org" VERSION "1" = IMPORTS M;
        VIEW TOPIC Checks = DEPENDS ON M.T;
        VIEW V PROJECTION OF M.T.A; = ALL OF A; MANDATORY CONSTRAINT n == 1; END V; END Checks; END Extra."""
    )
    listed = '<MODEL NAME="Extra" VERSION="1" URI="https://example.org"/></MODELS>'
    path = tmp_path / "data.xtf"
    path.write_text(transfer(x.A("a", n=2)).replace("</MODELS>", listed))
    config = tmp_path / "config.ini"
    config.write_text('["PARAMETER"]\nadditionalModels="Extra"\n')
    assert found(lbkconv.validate(path, config=config if additional else None)) == expected


@pytest.mark.parametrize(
    ("where", "expected"),
    [
        ("A->key == 1", ["mandatory one", "mandatory unset"]),
        ("NOT (A->key == 1)", ["mandatory two", "mandatory unset"]),
        ("DEFINED(A->key) AND A->key == 1", ["mandatory one"]),
    ],
)
def test_a_view_keeps_an_object_for_which_its_where_is_undefined(tmp_path, where, expected):
    topic = f"{CLASSES} VIEW V PROJECTION OF A; WHERE {where}; = ALL OF A; MANDATORY CONSTRAINT DEFINED(n); END V;"
    assert found(check(tmp_path, topic, x.A("one", key=1) + x.A("two", key=2) + x.A("unset"))) == expected


def test_a_join_that_is_too_large_is_not_checked(tmp_path, monkeypatch):
    monkeypatch.setattr(views, "MOST_JOINED_ROWS", 5)
    topic = f"{CLASSES} VIEW V JOIN OF A, B; = MANDATORY CONSTRAINT #false; END V;"
    assert found(check(tmp_path, topic, DATA)) == ["not-checked -?"]


def test_an_inspection_of_surfaces_is_not_checked(tmp_path):
    topic = f"{GEOMETRY} CLASS A = g: Surface; END A; VIEW V INSPECTION OF A->g; = MANDATORY CONSTRAINT #false; END V;"
    assert found(check(tmp_path, topic, x.A("a", g=square(1, 1)))) == ["not-checked -?"]


def test_a_derived_association_is_not_checked(tmp_path):
    topic = f"""{CLASSES} VIEW V {JOIN} END V;
    ASSOCIATION N DERIVED FROM V = a -- A := V->A; b -- B := V->B; MANDATORY CONSTRAINT #false; END N;"""
    assert found(check(tmp_path, topic, DATA)) == ["not-checked -?"]
