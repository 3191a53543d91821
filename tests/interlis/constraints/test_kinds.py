import subprocess
import sys

import pytest

import lbkconv
from lbkconv.interlis.checks.context import Options
from lbkconv.tasks.verdict import check_dataset
from tests.interlis.constraints.building import GEOMETRY, found, line, point, square, x, x24
from tests.support import check, transfer, write_model, write_transfer

PAIR = "STRUCTURE S = v: 0 .. 9; w: 0 .. 9; END S;"


def objects(name, values, writer=x):
    return "".join(writer.A(f"o{n}", **{name: value}) for n, value in enumerate(values))


def test_mandatory_names_the_constraint_and_the_values(tmp_path):
    topic = "CLASS A = low: 0 .. 9; high: 0 .. 9; t: TEXT*9; MANDATORY CONSTRAINT low <= high OR DEFINED(t); END A;"
    (finding,) = check(tmp_path, topic, x.A("good", low=1, high=2) + x.A("bad", low=5, high=3)).findings
    assert (finding.rule, finding.tid, finding.line) == ("constraint.mandatory", "bad", 5)
    for part in ("low <= high OR DEFINED(t)", "A.Constraint1", "low = 5, high = 3", "Without a value: t"):
        assert part in finding.message


def test_constraints_are_inherited_and_hold_in_structures(tmp_path):
    topic = """STRUCTURE S = v: 0 .. 9; MANDATORY CONSTRAINT v > 1; END S; STRUCTURE S2 EXTENDS S = END S2;
    CLASS A = n: 0 .. 9; s: BAG OF S; MANDATORY CONSTRAINT n > 1; END A; CLASS B EXTENDS A = END B;"""
    report = check(tmp_path, topic, x.B("b", n=1) + x.A("a", n=2, s=[x.S(v=2), x.S2(v=1)]))
    assert sorted((finding.tid, finding.attribute) for finding in report.findings) == [("a", "s.v"), ("b", "n")]


def test_domain_constraints_are_inherited_and_hold_in_bags(tmp_path):
    topic = """DOMAIN Big = 0 .. 99 CONSTRAINTS Least: THIS > 10;
    Medium EXTENDS Big = 0 .. 50 CONSTRAINTS Most: THIS < 40;
    CLASS A = n: Medium; many: BAG OF Big; END A;"""
    data = objects("n", [5, 20, 45, None], x24) + x24.A("bag", many=[11, 9]) + x24.A("fine", many=[11, 90])
    assert sorted(found(check(tmp_path, topic, data, version="2.4"))) == [
        "mandatory bag",
        "mandatory o0",
        "mandatory o2",
    ]


@pytest.mark.parametrize(
    ("declared", "first", "different", "same"),
    [
        ("TEXT*9", "a", "A", "a"),
        ("0.0 .. 9.0", "1", "1.05", "1.04"),
        ("0 .. 999999999999999999", "900000000000000001", "900000000000000002", "900000000000000001.2"),
        ("(a, b)", "a", "b", "a"),
        ("Point", point(1, 2), point(2, 1), point(1.04, 2)),
        ("Line", line((1, 1), (3, 1)), line((1, 1), (3, 1, 2, 2)), line((1, 1), (3.01, 1))),
        ("Surface", square(1, 1), square(1, 1, 3), square(1, 1)),
        ("S", x.S(v=1), x.S(w=1), x.S(v="1.2")),
    ],
)
def test_unique_on_each_type(tmp_path, declared, first, different, same):
    topic = f"{GEOMETRY} {PAIR} CLASS A = v: {declared}; UNIQUE v; END A;"
    assert found(check(tmp_path, topic, objects("v", [first, different, None, None, same]))) == ["unique o4"]


def test_unique_ignores_the_case_of_a_uuid(tmp_path):
    data = objects("v", [f"{first}4afa88e-0f2e-467c-98d7-d5aba6f61d5e" for first in "feF"], x24)
    assert found(check(tmp_path, "CLASS A = v: INTERLIS.UUIDOID; UNIQUE v; END A;", data, version="2.4")) == [
        "unique o2"
    ]


def test_unique_is_on_the_later_object_across_classes_and_baskets(tmp_path):
    topic = "CLASS A = v: 0 .. 9; w: 0 .. 9; UNIQUE v, w; END A; CLASS B EXTENDS A = END B;"
    first = x.A("half", v=1) + x.B("first", v=1, w=2) + x.A("swapped", v=2, w=1) + x.A("second", v=1, w=2)
    report = check(tmp_path, topic, first, x.A("half2", v=1) + x.B("third", v=1, w=2))
    assert found(report) == ["unique second", "unique third"]
    assert all('"first" (line 5)' in f.message and "v = 1, w = 2" in f.message for f in report.findings)


def test_unique_per_basket(tmp_path):
    topic = "CLASS A = v: 0 .. 9; UNIQUE (BASKET) v; END A;"
    report = check(tmp_path, topic, x24.A("a", v=1), x24.A("b", v=1) + x24.A("c", v=1), version="2.4")
    assert found(report) == ["unique c"]


def test_unique_with_where(tmp_path):
    topic = "CLASS A = n: 0 .. 9; v: 0 .. 9; UNIQUE WHERE n == 1: v; END A;"
    data = "".join(x.A(f"o{i}", n=n, v=1) for i, n in enumerate([2, None, 1, 2, None, 1]))
    assert found(check(tmp_path, topic, data)) == ["unique o5"]


def test_unique_ignores_faulty_values(tmp_path):
    report = check(tmp_path, "CLASS A = v: 0 .. 9; UNIQUE v; END A;", objects("v", ["x", "y", "x"]))
    assert [finding.rule for finding in report.findings if finding.rule.startswith("constraint")] == []


def test_unique_on_a_role_to_another_file_is_a_warning(tmp_path):
    topic = "CLASS A = END A; CLASS B = END B; ASSOCIATION N (OID) = a (EXTERNAL) -- A; b -- B; UNIQUE a; END N;"
    links = [x.N(f"n{n}", a=f"@{a}", b=f"@p{n}") for n, a in enumerate(["far", "farther", "far"])]
    assert found(check(tmp_path, topic, x.B("p0") + x.B("p1") + x.B("p2") + "".join(links))) == ["unique n2?"]


def test_local_unique_spans_all_levels_of_one_object(tmp_path):
    topic = f"{PAIR} STRUCTURE R = s: BAG OF S; END R; CLASS A = r: BAG OF R; UNIQUE (LOCAL) r->s: v; END A;"
    one, two, empty = (x.R(s=[x.S(v=v)]) for v in (1, 2, None))
    assert found(check(tmp_path, topic, objects("r", [[one, two, empty, empty], [one, two, one]]))) == ["unique o1"]


def test_local_unique_of_plain_values(tmp_path):
    topic = "CLASS A = v: BAG OF 0 .. 9; UNIQUE (LOCAL) v; END A;"
    assert found(check(tmp_path, topic, objects("v", [[1, 2], [1, 2, "1.2"]], x24), version="2.4")) == ["unique o1"]


def test_local_unique_of_a_structure_is_a_warning(tmp_path):
    topic = f"{PAIR} STRUCTURE R = s: BAG OF S; UNIQUE (LOCAL) s: v; END R; CLASS A = r: BAG OF R; END A;"
    once, twice = x.R(s=[x.S(v=1)]), x.R(s=[x.S(v=1)] * 2)
    assert found(check(tmp_path, topic, objects("r", [[once, once], [twice]]))) == ["unique o1?"]


@pytest.mark.parametrize(
    ("cls", "paths", "expected"),
    [
        ("A", "b", ["unique a2"]),
        ("AB", "b", ["unique a2"]),
        ("AB", "b->t", ["unique a2", "unique a3"]),
        ("AB", "a, b", []),
        ("A", "s->r", ["unique a3"]),
        ("A", "s", ["unique a3?"]),
    ],
)
def test_unique_on_roles_and_references(tmp_path, cls, paths, expected):
    topic = f"""CLASS B = t: TEXT*9; END B; STRUCTURE S = r: REFERENCE TO B; END S; CLASS A = s: S; END A;
    ASSOCIATION AB = a -- A; b -- {{0..1}} B; END AB; CONSTRAINTS OF {cls} = UNIQUE {paths}; END;"""
    links = [("p1", "p1"), ("p2", "p1"), ("p1", "p2")]
    data = "".join(x.A(f"a{n}", s=x.S(r=f"@{r}"), b=f"@{b}") for n, (r, b) in enumerate(links, 1))
    assert found(check(tmp_path, topic, x.B("p1", t="x") + x.B("p2", t="x") + data)) == expected


@pytest.mark.parametrize(
    ("own", "other", "listed", "present", "absent"),
    [
        ("TEXT*9", "TEXT*9", ["a", "b"], "b", "c"),
        ("0.0 .. 9.0", "0.0 .. 9.0", ["1.0"], "1.04", "1.05"),
        ("Point", "Point", [point(1, 2)], point(1, 2), point(2, 1)),
        ("Line", "Line", [line((1, 1), (2, 2))], line((1, 1), (2, 2)), line((2, 2), (1, 1))),
        ("Line", "Point", [point(1, 1), point(2, 2)], line((1, 1), (2, 2)), line((1, 1), (3, 3))),
        ("S", "S", [x.S(v=1, w=2)], x.S(v=1, w=2), x.S(v=1)),
        ("BAG OF S", "BAG OF S", [[x.S(v=1), x.S(v=2)]], [x.S(v=1), x.S(v=2)], [x.S(v=1)]),
    ],
)
def test_existence(tmp_path, own, other, listed, present, absent):
    topic = f"""{GEOMETRY} {PAIR} CLASS B = v: {other}; END B; CLASS C = v: {other}; END C;
    CLASS A = v: {own}; EXISTENCE CONSTRAINT v REQUIRED IN B: v OR C: v; END A;"""
    data = objects("v", [present, absent, None]) + "".join(x.C(f"c{n}", v=v) for n, v in enumerate(listed))
    assert found(check(tmp_path, topic, data, all_objects_accessible=True)) == ["existence o1"]


def test_existence_is_no_error_unless_all_objects_are_accessible(tmp_path):
    topic = "CLASS B = v: 0 .. 9; END B; CLASS A = v: 0 .. 9; EXISTENCE CONSTRAINT v REQUIRED IN B: v; END A;"
    assert found(check(tmp_path, topic, x.A("a", v=1) + x.B("b", v=2))) == ["existence a?"]
    report = check(tmp_path, topic, x.A("a", v=1))
    assert found(report) == []
    assert any("EXISTENCE" in str(text) for text in report.not_checked)
    assert found(check(tmp_path, topic, x.A("a", v=1), all_objects_accessible=True)) == ["existence a"]


@pytest.mark.parametrize(
    ("where", "values", "valid"),
    [
        ("", [1, 2], True),
        ("", [1, 2, 3], False),
        ("", [], False),
        ("WHERE v == 1:", [1, 1, 2, None], True),
        ("WHERE v == 1:", [2, 2], False),
        ("WHERE v == 1:", [], True),
    ],
)
def test_set(tmp_path, where, values, valid):
    topic = f"CLASS A = v: 0 .. 9; SET CONSTRAINT {where} INTERLIS.objectCount(ALL) == 2; END A;"
    assert found(check(tmp_path, topic, objects("v", values))) == ([] if valid else ["set -"])


def test_set_per_basket(tmp_path):
    topic = "CLASS A = SET CONSTRAINT (BASKET) INTERLIS.objectCount(ALL) == 1; END A;"
    report = check(tmp_path, topic, x24.A("a"), x24.A("b") + x24.A("c"), "", version="2.4")
    assert [(finding.rule, finding.line) for finding in report.findings] == [("constraint.set", n) for n in (7, 12)]


def test_set_with_a_path_holds_for_each_object(tmp_path):
    topic = "CLASS A = v: 0 .. 9; SET CONSTRAINT INTERLIS.objectCount(ALL) == v; END A;"
    assert found(check(tmp_path, topic, objects("v", [2, 3]))) == ["set o1"]


@pytest.mark.parametrize(
    ("share", "valid"), [(">= 75", True), ("<= 75", True), (">= 75.01", False), ("<= 74.99", False)]
)
def test_plausibility_counts_what_is_undefined_as_met(tmp_path, share, valid):
    topic = f"CLASS A = v: 0 .. 9; CONSTRAINT {share}% v == 1; END A;"
    report = check(tmp_path, topic, objects("v", [1, 1, None, 2]))
    assert found(report) == ([] if valid else ["plausibility -"])
    assert valid or "3 of 4" in report.findings[0].message


def test_constraints_on_all_objects_step_aside_in_a_truncated_file(tmp_path):
    write_model(tmp_path, "CLASS A = SET CONSTRAINT INTERLIS.objectCount(ALL) == 3; END A;")
    path = tmp_path / "data.xtf"
    path.write_text(transfer(x.A("a") + x.A("b")).partition("</M.T>")[0], encoding="utf-8")
    report = lbkconv.validate(path)
    assert not report.valid
    assert "set -" not in found(report)


def test_constraints_can_be_switched_off(tmp_path):
    write_model(tmp_path, "CLASS A = MANDATORY CONSTRAINT #false; END A;")
    dataset = lbkconv.read(write_transfer(tmp_path, x.A("a")))
    assert not check_dataset(dataset).valid
    report = check_dataset(dataset, Options(constraints=False))
    assert report.valid
    assert any("constraints" in str(text) for text in report.not_checked)


def test_a_translated_model_shares_its_constraints_with_the_original(tmp_path):
    model = write_model(
        tmp_path, "CLASS A = v: 0 .. 9; e: (good, bad); UNIQUE v; MANDATORY CONSTRAINT e == #good; END A;"
    )
    french = """MODEL F (fr) AT "https://example.org" VERSION "1" TRANSLATION OF M ["1"] = TOPIC U =
    CLASS B = w: 0 .. 9; f: (bon, mauvais); UNIQUE w; MANDATORY CONSTRAINT f == #bon; END B; END U; END F."""
    model.write_text(model.read_text(encoding="utf-8") + french, encoding="utf-8")
    basket = """<F.U BID="f"><F.U.B TID="f1"><w>1</w><f>bon</f></F.U.B>
    <F.U.B TID="f2"><w>2</w><f>mauvais</f></F.U.B></F.U></DATASECTION>"""
    text = transfer(x.A("a", v=1, e="good")).replace("</DATASECTION>", basket)
    path = tmp_path / "data.xtf"
    path.write_text(
        text.replace("</MODELS>", '<MODEL NAME="F" VERSION="1" URI="https://example.org"/></MODELS>'), encoding="utf-8"
    )
    assert found(lbkconv.validate(path)) == ["unique f1", "mandatory f2"]


def test_simple_constraints_load_no_functions_and_no_geometry(tmp_path):
    write_model(tmp_path, "CLASS A = v: 0 .. 9; MANDATORY CONSTRAINT DEFINED(v) AND v > 1; UNIQUE v; END A;")
    script = "import sys, lbkconv; assert not lbkconv.validate(sys.argv[1]).valid; print(*sys.modules)"
    command = [sys.executable, "-c", script, str(write_transfer(tmp_path, x.A("a", v=1)))]
    loaded = subprocess.run(command, capture_output=True, encoding="utf-8", check=True).stdout.split()
    assert not {"shapely", "lbkconv.interlis.constraints.functions.interlis"} & set(loaded)
