"""The expected severities are those of ilivalidator 1.13, which the first test confirms."""

import re

import pytest

from tests.support import check, oracle, rules, run_cli, write_model, write_transfer

TOPIC = """
DOMAIN P = COORD 0.0 .. 100.0, 0.0 .. 100.0;
STRUCTURE S = !!@ ilivalid.type=warning
  low: 0 .. 5; high: 0 .. 5; END S;
STRUCTURE Need = m: MANDATORY TEXT*2; END Need;
CLASS B = END B;
STRUCTURE R = !!@ ilivalid.target=warning
  low: REFERENCE TO B; !!@ ilivalid.type=off
  high: REFERENCE TO B; END R;
CLASS A =
  !!@ ilivalid.type=off
  off: 0 .. 5;
  !!@ ilivalid.type=warning
  low: 0 .. 5;
  !!@ ilivalid.type=OFF
  upper: 0 .. 5;
  s: S;
  !!@ ilivalid.type=off
  sOff: Need;
  !!@ ilivalid.type=warning
  sLow: Need;
  !!@ ilivalid.type=off
  pOff: P;
  !!@ ilivalid.type=warning
  pLow: P;
  r: R;
  MANDATORY CONSTRAINT low < 20;
END A;
CLASS A2 EXTENDS A = off (EXTENDED): 0 .. 4; END A2;
CLASS A3 EXTENDS A = END A3;
CLASS MOff = !!@ ilivalid.multiplicity=off
  m: MANDATORY 0 .. 5; END MOff;
CLASS MLow = !!@ ilivalid.multiplicity=warning
  m: MANDATORY 0 .. 5; END MLow;
CLASS TOff = !!@ ilivalid.type=off
  m: MANDATORY 0 .. 5; END TOff;
CLASS C = END C;
CLASS D = END D;
ASSOCIATION AB = a -- {0..*} A; !!@ ilivalid.target=off
  b -- {0..1} B; END AB;
ASSOCIATION CD = !!@ ilivalid.multiplicity=warning
  c -- {1..*} C; d -- {0..1} D; END CD;
"""
FAR = "<COORD><C1>500</C1><C2>1</C2></COORD>"
CASES = [
    ("A", "<off>9</off>", None),
    ("A", "<off>x</off>", None),
    ("A", "<low>9</low>", "warning"),
    ("A", "<low>30</low>", "error"),
    ("A", "<upper>9</upper>", "error"),
    ("A", "<s><M.T.S><low>9</low></M.T.S></s>", "warning"),
    ("A", "<s><M.T.S><high>9</high></M.T.S></s>", "error"),
    ("A", "<sOff><M.T.Need/></sOff>", None),
    ("A", "<sLow><M.T.Need/></sLow>", "error"),
    ("A", f"<pOff>{FAR}</pOff>", None),
    ("A", f"<pLow>{FAR}</pLow>", "error"),
    ("A", '<r><M.T.R><low REF="x1"/></M.T.R></r>', "warning"),
    ("A", '<r><M.T.R><high REF="x2"/></M.T.R></r>', "error"),
    ("A", '<b REF="x3"/>', None),
    ("A2", "<off>9</off>", "error"),
    ("A3", "<off>9</off>", None),
    ("MOff", "", None),
    ("MOff", "<m>9</m>", "error"),
    ("MLow", "", "warning"),
    ("TOff", "", "error"),
    ("D", "", "warning"),
]
OBJECTS = "\n".join(f'<M.T.{cls} TID="o{n}">{body}</M.T.{cls}>' for n, (cls, body, _) in enumerate(CASES))
EXPECTED = {f"o{n}": severity for n, (_, _, severity) in enumerate(CASES) if severity}


def gravest(pairs):
    return dict(sorted(pairs, key=lambda pair: pair[1] == "error"))


def test_ilivalidator_agrees_with_the_cases(tmp_path):
    write_model(tmp_path, TOPIC)
    log = oracle(write_transfer(tmp_path, OBJECTS), modeldirs=[tmp_path]).log
    found = re.findall(r"^(Error|Warning): .*tid (o\d+):", log, re.MULTILINE)
    assert gravest((tid, kind.lower()) for kind, tid in found) == EXPECTED


def test_meta_attributes_apply_in_the_library_call(tmp_path):
    report = check(tmp_path, TOPIC, OBJECTS)
    assert gravest((finding.tid, finding.severity) for finding in report.findings if finding.tid) == EXPECTED
    assert [finding.rule for finding in report.findings if not finding.tid] == ["config.unused"]  # for OFF
    left_out = " ".join(map(str, report.not_checked))
    assert [name for name in ("A.off", "A.sOff", "MOff.m", "AB.b") if name not in left_out] == []


def test_a_word_for_a_number_that_is_let_pass_does_not_break_a_constraint(tmp_path):
    report = check(tmp_path, TOPIC, '<M.T.A TID="a"><low>x</low></M.T.A>')
    assert "value.number" in rules(report, "warning")


@pytest.mark.parametrize(("lang", "start"), [("en", "No. 7 {typo}: n is"), ("de", "Nr. 7: ")])
def test_keymsg_names_the_object(tmp_path, lang, start):
    topic = (
        '!!@ ilivalid.keymsg="No. {nr} {typo}"; ilivalid.keymsg_de="Nr. {nr}"\nCLASS A = nr: TEXT; n: 0 .. 5; END A;'
    )
    report = check(tmp_path, topic, '<M.T.A TID="a"><nr>7</nr><n>9</n></M.T.A>')
    assert report.findings[0].text.render(lang).startswith(start)


def test_elements_of_a_bag_follow_their_attribute(tmp_path):
    topic = "DOMAIN N = 0 .. 5;\nCLASS A =\n!!@ ilivalid.type=warning\nn: BAG OF N; END A;"
    report = check(tmp_path, topic, '<A ili:tid="a"><n>9</n></A>', version="2.4")
    assert (report.valid, rules(report)) == (True, ["value.range"])


def test_required_basket(tmp_path):
    topic = """CLASS A = END A; CLASS B = END B;
    ASSOCIATION AB = a -- A; !!@ ilivalid.requiredIn=b2
    b (EXTERNAL) -- {0..1} B; END AB;"""
    first = '<M.T.B TID="near"/><M.T.A TID="a1"><b REF="near"/></M.T.A><M.T.A TID="a2"><b REF="far" BID="b2"/></M.T.A>'
    report = check(tmp_path, topic, first, '<M.T.B TID="far"/>')
    assert [(finding.rule, finding.tid) for finding in report.findings] == [("ref.required-basket", "a1")]


def test_force_type_validation_leaves_only_multiplicities_relaxed(tmp_path):
    write_model(tmp_path, TOPIC)
    for body, status in (('<M.T.A TID="a"><off>9</off></M.T.A>', 1), ('<M.T.MOff TID="a"/>', 0)):
        assert run_cli("validate", write_transfer(tmp_path, body), "--forceTypeValidation").status == status
