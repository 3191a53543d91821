"""Identifiers, references, cardinalities and code lists."""

import pytest

import lbkconv
from tests.support import CODELISTS, FIXTURES, check, rules, write_model, write_transfer

TOPIC = """
CLASS A = END A; CLASS A2 EXTENDS A = END A2; CLASS B = END B; CLASS C = END C; CLASS D = END D;
CLASS U = OID AS INTERLIS.UUIDOID; END U;
STRUCTURE S = near: REFERENCE TO A; far: REFERENCE TO (EXTERNAL) A; u: REFERENCE TO U; END S;
CLASS R = s: S; END R;
ASSOCIATION ab = a -- {1} A; b -- {0..2} B; END ab;
ASSOCIATION cd = c -- {1..*} C; d -- {0..2} D; END cd;
"""
A, C = '<M.T.A TID="a"/>', '<M.T.C TID="c"/>'
UUID = "123e4567-e89b-12d3-a456-426655440000"


def b(tid, target):
    return f'<M.T.B TID="{tid}"><a REF="{target}"/></M.T.B>'


def r(name, target):
    return f'<M.T.R TID="r"><s><M.T.S><{name} REF="{target}"/></M.T.S></s></M.T.R>'


def d(tid):
    return f'<M.T.D TID="{tid}"/><M.T.cd><c REF="c"/><d REF="{tid}"/></M.T.cd>'


CASES = {
    "embedded": ([A + b("x", "a") + b("y", "a")], []),
    "extension as target": (['<M.T.A2 TID="a"/>' + b("x", "a")], []),
    "links": ([C + d("x") + d("y")], []),
    "role missing": (['<M.T.B TID="x"/>'], [("ref.cardinality", "x")]),
    "too many at the silent end": ([A + b("x", "a") + b("y", "a") + b("z", "a")], [("ref.cardinality", "a")]),
    "too many links": ([C + d("x") + d("y") + d("z")], [("ref.cardinality", "c")]),
    "no link": (['<M.T.D TID="x"/>'], [("ref.cardinality", "x")]),
    "link twice": ([C + d("x") + '<M.T.cd><c REF="c"/><d REF="x"/></M.T.cd>'], [("ref.link-duplicate", None)]),
    "half a link": ([C + '<M.T.cd><c REF="c"/></M.T.cd>'], [("ref.link-incomplete", None)]),
    "link with a TID": ([C + d("x").replace("<M.T.cd>", '<M.T.cd TID="l">')], [("id.surplus", "l")]),
    "dangling role": ([b("x", "none")], [("ref.dangling", "x")]),
    "dangling attribute": ([r("near", "none")], [("ref.dangling", "r")]),
    "wrong class": ([C + b("x", "c")], [("ref.class", "x")]),
    "other basket": ([A, r("near", "a")], [("ref.basket", "r")]),
    "external in another basket": ([A, r("far", "a")], []),
    "external and absent": ([r("far", "none")], []),
    "external of the wrong class": ([C, r("far", "c")], [("ref.class", "r")]),
    "target of an unknown class": (['<M.T.Aa TID="a"/>' + b("x", "a")], [("xtf.unknown-class", "a")]),
    "no TID": (["<M.T.A/>"], [("id.missing", None)]),
    "TID with a blank": (['<M.T.A TID="a b"/>'], [("id.format", "a b")]),
    "TID that is no UUID": (['<M.T.U TID="u"/>'], [("id.format", "u")]),
    "TID twice": ([A, '<M.T.C TID="a"/>'], [("id.duplicate", "a")]),
    "TID of the basket": (['<M.T.A TID="b1"/>'], [("id.duplicate", "b1")]),
    "UUID in another case": ([f'<M.T.U TID="{UUID}"/>' + r("u", UUID.upper())], []),
    "UUID twice": ([f'<M.T.U TID="{UUID}"/><M.T.U TID="{UUID.upper()}"/>'], [("id.duplicate", UUID.upper())]),
}


@pytest.mark.parametrize("case", CASES)
def test_each_fault_is_reported_once(tmp_path, case):
    baskets, expected = CASES[case]
    assert [(finding.rule, finding.tid) for finding in check(tmp_path, TOPIC, *baskets).findings] == expected


def test_external_targets_count_only_when_all_objects_are_accessible(tmp_path):
    assert "--all-objects-accessible" in str(check(tmp_path, TOPIC, r("far", "none")).not_checked[0])
    assert rules(check(tmp_path, TOPIC, r("far", "none"), all_objects_accessible=True)) == ["ref.dangling"]


def test_files_are_checked_together(tmp_path):
    write_model(tmp_path, TOPIC)
    first, second = write_transfer(tmp_path, r("far", "a")), write_transfer(tmp_path, A, name="second.xtf")
    assert lbkconv.validate(first, second, second, all_objects_accessible=True).findings == ()
    (finding,) = lbkconv.validate(second, write_transfer(tmp_path, A, name="third.xtf")).findings
    assert (finding.rule, finding.file, "second.xtf:4" in finding.message) == (
        "id.duplicate",
        str(tmp_path / "third.xtf"),
        True,
    )


def test_mandatory_attribute_of_an_embedded_link(tmp_path):
    topic = "CLASS A = END A; CLASS B = END B; ASSOCIATION ab = a -- {1} A; b -- B; v: MANDATORY 0 .. 1; END ab;"
    (finding,) = check(tmp_path, topic, A + b("x", "a")).findings
    assert (finding.rule, finding.attribute) == ("value.mandatory", "a.v")


def edited(source, target, old, new):
    text = source.read_text(encoding="utf-8")
    assert old in text
    target.write_text(text.replace(old, new), encoding="utf-8")
    return target


@pytest.fixture
def foreign(tmp_path):
    """The register and its code lists, with the sensitivity levels under identifiers that are not ours."""
    register = edited(FIXTURES / "register.xtf", tmp_path / "register.xtf", '"lbk.es.', '"es')
    return register, edited(CODELISTS, tmp_path / "codes.xml", '"lbk.es.', '"es')


def test_foreign_codes_give_one_warning_per_list(foreign):
    report = lbkconv.validate(foreign[0])
    assert (report.valid, rules(report)) == (True, ["code.not-checked", "code.stand-in"])
    assert "--catalog" in report.findings[0].message


def test_a_catalogue_settles_them(foreign, tmp_path):
    register, codes = foreign
    assert lbkconv.validate(register, catalogs=[codes]).findings == ()
    wrong = edited(register, tmp_path / "wrong.xtf", '"esII"', '"4711"')
    for report in (lbkconv.validate(wrong, catalogs=[codes]), lbkconv.validate(wrong, codes)):
        assert {(finding.rule, finding.attribute) for finding in report.findings} == {("code.unknown", "es")}


@pytest.mark.parametrize(("code", "rule"), [("lbk.es.V", "code.unknown"), ("lbk.es.", "code.unknown")])
def test_our_own_codes_need_no_catalogue(tmp_path, code, rule):
    wrong = edited(FIXTURES / "register.xtf", tmp_path / "wrong.xtf", '"lbk.es.II"', f'"{code}"')
    report = lbkconv.validate(wrong)
    assert set(rules(report, "error")) == {rule}
    assert "lbk.es.III" in report.findings[0].message


REGISTER = FIXTURES / "register.xtf"


def test_our_own_codes_get_one_note_that_fails_nothing():
    report = lbkconv.validate(REGISTER, strict=True)
    (note,) = report.findings
    assert (report.valid, note.rule, note.severity) == (True, "code.stand-in", "note")
    uses = REGISTER.read_text(encoding="utf-8").count('REF="lbk.')
    assert f": {uses}. " in note.message


@pytest.mark.parametrize("all_objects", [False, True])
def test_a_given_list_is_the_only_truth(foreign, all_objects):
    codes, options = foreign[1], {"all_objects_accessible": all_objects}
    for report in (
        lbkconv.validate(REGISTER, catalogs=[codes], **options),
        lbkconv.validate(codes, REGISTER, **options),
    ):
        assert {(finding.rule, finding.attribute) for finding in report.findings} == {("code.unknown", "es")}
        about_level_2 = next(finding for finding in report.findings if '"lbk.es.II"' in finding.message)
        assert about_level_2.message.endswith('write "esII" instead.')


def test_a_catalogue_says_nothing_about_the_lists_that_it_lacks(foreign, tmp_path):
    register, codes = foreign
    lines = codes.read_text(encoding="utf-8").splitlines()
    codes.write_text("\n".join(line for line in lines if 'TID="lbk.' not in line), encoding="utf-8")
    assert rules(lbkconv.validate(register, catalogs=[codes])) == ["code.stand-in"]


def test_no_identifier_is_suggested_where_the_catalogue_lacks_the_meaning(foreign):
    codes = foreign[1]
    lines = codes.read_text(encoding="utf-8").splitlines()
    codes.write_text("\n".join(line for line in lines if 'TID="esII"' not in line), encoding="utf-8")
    messages = [f.message for f in lbkconv.validate(REGISTER, catalogs=[codes]).findings if '"lbk.es.II"' in f.message]
    assert messages[0].endswith('choose the item that means "II".')


def test_with_all_objects_accessible_our_lists_count_only_as_a_file():
    report = lbkconv.validate(REGISTER, all_objects_accessible=True)
    assert set(rules(report)) == {"ref.dangling"}
    assert CODELISTS.name in report.findings[0].message
    assert lbkconv.validate(REGISTER, catalogs=[CODELISTS], all_objects_accessible=True).findings == ()
