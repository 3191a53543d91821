import json

import pytest

from tests.support import run_cli, transfer, write_model, write_transfer

TOPIC = """
CLASS Place = n: 0 .. 5; MANDATORY CONSTRAINT n != 9; END Place;
CLASS Post = at: 0 .. 9; EXISTENCE CONSTRAINT at REQUIRED IN Place: n; END Post;
ASSOCIATION Stands = post -- Post; place (EXTERNAL) -- {0..1} Place; END Stands;
"""
POST = '<M.T.Post TID="a"><at>2</at><place REF="p" BID="good"/></M.T.Post>'
PLACE = '<M.T.Place TID="p"><n>2</n></M.T.Place>'
FAULTY_PLACE = '<M.T.Place TID="q"><n>9</n><unknown/></M.T.Place>'


@pytest.fixture(autouse=True)
def _files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_model(tmp_path, TOPIC)
    write_transfer(tmp_path, POST)
    for name, body in (("good", PLACE), ("faulty", FAULTY_PLACE)):
        (tmp_path / f"{name}.xtf").write_text(transfer(body).replace("b1", name), encoding="utf-8")


def found(*arguments):
    report = json.loads(run_cli("validate", "data.xtf", "--allObjectsAccessible", "--format=json", *arguments).out)
    return sorted({finding["rule"] for finding in report["findings"]})


def test_references_and_constraints_see_reference_data():
    assert found("--refdata", "faulty.xtf") == ["constraint.existence", "ref.dangling"]
    assert found("--refdata", "good.xtf") == []


def test_reference_data_are_not_judged_and_the_report_says_so():
    assert found("--refdata", "good.xtf;faulty.xtf") == []
    assert found("--refdata", "good.xtf", "--refdata", "faulty.xtf", "--refdata", "./good.xtf") == []
    assert "good.xtf (reference data)" in run_cli("validate", "data.xtf", "--refdata", "good.xtf").out


def test_a_file_that_is_data_too_is_judged():
    assert "value.range" in found("faulty.xtf", "--refdata", "good.xtf;faulty.xtf")


def test_reference_data_in_another_format():
    assert run_cli("convert", "good.xtf", "-o", "good.gpkg").status == 0
    assert found("--refdata", "good.gpkg") == []


def test_a_tid_that_the_reference_data_have_too_is_an_error(tmp_path):
    write_transfer(tmp_path, POST + PLACE)
    assert "id.duplicate" in found("--refdata", "good.xtf")


def test_cut_reference_data_give_no_verdict(tmp_path):
    (tmp_path / "cut.xtf").write_text(transfer(PLACE)[:-30], encoding="utf-8")
    status, _, err = run_cli("validate", "data.xtf", "--refdata", "cut.xtf")
    assert (status, "cut.xtf cannot be read whole" in err) == (2, True)
