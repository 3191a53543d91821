"""What an exporting tool does throughout a file is told once."""

import json
from pathlib import Path

import pytest

import lbkconv
from lbkconv.api.convert import convert
from lbkconv.reports.identity import fingerprint
from tests.support import rules, run_cli, write_model, write_transfer

TOPIC = """
CLASS A = m: 0 .. 9; n: 0 .. 9; END A; CLASS B = u: 0 .. 9; v: 0 .. 9; END B; CLASS C = END C;
ASSOCIATION ac = a (EXTERNAL) -- {0..1} A; c -- C; END ac;
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_model(tmp_path, TOPIC)


def disordered(count, name="data.xtf", prefix="a", more=""):
    objects = [f'<M.T.A TID="{prefix}{number}"><n>1</n><m>1</m></M.T.A>' for number in range(count)]
    return write_transfer(Path(), "\n".join([*objects, more]), name=name)


B = '<M.T.B TID="b"><v>1</v><u>1</u></M.T.B>'


def test_one_finding_per_file_has_the_count_and_the_first_place():
    report = lbkconv.validate(disordered(300, more=B), disordered(1, "other.xtf", "o"))
    many, single = report.findings
    assert (many.rule, many.file, many.line, many.tid) == ("xtf.order", "data.xtf", 4, "a0")
    assert many.message.endswith("This is the first of 301 such places in the file. They are in: m, u.")
    assert (single.file, "first of" in single.message) == ("other.xtf", False)


def test_a_wrong_bid_is_not_hidden_among_missing_ones():
    links = [f'<M.T.C TID="c{number}"><a REF="a"/></M.T.C>' for number in range(5)]
    links.append('<M.T.C TID="wrong"><a REF="a" BID="b9"/></M.T.C>')
    missing, wrong = lbkconv.validate(write_transfer(Path(), '<M.T.A TID="a"/>', "\n".join(links))).findings
    assert (missing.rule, "first of 5" in missing.message) == ("ref.bid", True)
    assert (wrong.rule, wrong.tid, '"b9"' in wrong.message) == ("ref.bid", "wrong", True)


def test_each_foreign_xml_attribute_is_a_kind_of_its_own():
    objects = [f'<M.T.A TID="a{n}"><m {("unit", "colour")[n % 2]}="{n}">1</m></M.T.A>' for n in range(6)]
    unit, colour = lbkconv.validate(write_transfer(Path(), "\n".join(objects))).findings
    assert ("unit=" in unit.message, "colour=" in colour.message, "first of 3" in unit.message) == (True, True, True)
    assert fingerprint(unit) != fingerprint(colour)


def test_convert_tells_it_once_too():
    assert rules(convert(disordered(60), output="out.xtf")) == ["xtf.order"]


@pytest.mark.parametrize(("level", "expected"), [("off", []), ("error", [("error", "a0")])])
def test_an_override_takes_its_class_out_of_the_summary(level, expected):
    Path("lbkconv.toml").write_text(f'[[override]]\nclasses = ["A"]\nseverity = {{ "xtf.order" = "{level}" }}\n')
    report = lbkconv.validate(disordered(3, more=B), config="lbkconv.toml")
    assert [(finding.severity, finding.tid) for finding in report.findings] == [*expected, ("warning", "b")]


@pytest.mark.parametrize(("count", "prefix"), [(1, "a"), (9, "a"), (4, "renamed")])
def test_a_summary_stays_known_when_its_count_or_places_change(count, prefix):
    assert run_cli("validate", disordered(3), "--baseline", "known.json", "--update-baseline").status == 0
    assert len(json.loads(Path("known.json").read_text())["findings"]) == 1
    assert lbkconv.validate(disordered(count, prefix=prefix), baseline="known.json").findings == ()
    assert rules(lbkconv.validate(disordered(3, "other.xtf"), baseline="known.json")) == ["xtf.order"]


def test_a_baseline_that_lists_the_single_places_knows_the_summary():
    # As the first release wrote it for disordered(2).
    marks = {"a0": "e728f73d9a69cb88d992b7b1ee2720bb", "a1": "eab6b58c1f4134ec9f37183bbf4a8b7e"}
    entry = {"file": "data.xtf", "rule": "xtf.order", "attribute": "m", "count": 1}
    entries = [{**entry, "tid": tid, "fingerprint": mark} for tid, mark in marks.items()]
    Path("known.json").write_text(json.dumps({"format": "lbkconv-baseline", "version": 1, "findings": entries}))
    status, out, _ = run_cli("validate", disordered(2), "--baseline", "known.json", "--strict")
    assert (status, "mended" in out) == (0, False)
    assert lbkconv.validate(disordered(50), baseline="known.json").findings == ()
