import json
from pathlib import Path

import pytest

import lbkconv
from tests.support import run_cli, transfer, write_transfer

KNOWN = [
    '<M.T.A TID="a"><n>9</n></M.T.A>',
    '<M.T.A TID="b"><n>1</n><key>k</key></M.T.A>',
    '<M.T.A TID="c"><n>1</n><key>k</key></M.T.A>',
    '<M.T.B TID="twice"/>',
    '<M.T.B TID="twice"/>',
]
UPDATE = ("--baseline", "known.json", "--update-baseline")


@pytest.fixture
def known(repository):
    write_transfer(repository, "\n".join(KNOWN))
    assert run_cli("validate", ".").status == 1
    assert run_cli("validate", ".", *UPDATE).status == 0
    return repository / "known.json"


def entries(path):
    return [(entry["file"], entry["rule"]) for entry in json.loads(path.read_text(encoding="utf-8"))["findings"]]


def test_it_survives_moves_another_folder_and_another_language(known, repository, monkeypatch):
    data = write_transfer(repository, "\n\n\n".join(reversed(KNOWN)))
    monkeypatch.chdir(repository.parent)
    assert run_cli("validate", data, "--baseline", "repository/known.json", "--lang", "fr").status == 0
    status, out, _ = run_cli("validate", "repository", "--baseline", known)
    assert (status, "(known findings: 3)" in out) == (0, True)
    assert lbkconv.validate(data, baseline=known).findings == ()


@pytest.mark.parametrize(
    "more", ['<M.T.A TID="d"><n>9</n></M.T.A>', '<M.T.B TID="twice"/>', '<M.T.A TID="d"><n>1</n><key>k</key></M.T.A>']
)
def test_a_second_identical_fault_is_new(known, repository, more):
    write_transfer(repository, "\n".join([*KNOWN, more]))
    assert len(lbkconv.validate(".", baseline=known).findings) == 1


def test_another_wrong_value_is_new(known, repository):
    write_transfer(repository, "\n".join(KNOWN).replace("9", "8"))
    status, out, _ = run_cli("validate", ".", "--baseline", known)
    assert (status, "known findings: 2; mended since: 1" in out) == (1, True)


def test_the_same_findings_give_the_same_bytes(known, repository, monkeypatch):
    before = known.read_bytes()
    write_transfer(repository, "\n\n" + "\n".join(KNOWN))
    monkeypatch.chdir(repository.parent)
    assert run_cli("validate", repository, "--baseline", known, "--update-baseline", "--lang", "de").status == 0
    assert known.read_bytes() == before
    assert len(before.splitlines()) == 6 + 3


def test_an_update_keeps_what_the_run_left_out(known, repository):
    before = entries(known)
    other = write_transfer(repository, KNOWN[0], name="other.xtf")
    run_cli("validate", other, *UPDATE)
    run_cli("validate", ".", "--select", "id", *UPDATE)
    assert entries(known) == [*before, ("other.xtf", "value.range")]
    other.unlink()
    write_transfer(repository, KNOWN[0])
    run_cli("validate", ".", *UPDATE)
    assert entries(known) == [("data.xtf", "value.range")]


def test_a_cut_file_cannot_be_baselined_and_costs_no_entry(known):
    before = known.read_bytes()
    Path("data.xtf").write_text(transfer(KNOWN[0])[:-30], encoding="utf-8")
    assert run_cli("validate", ".", *UPDATE).status == 1
    assert known.read_bytes() == before


@pytest.mark.parametrize(
    "content",
    [
        "",
        "[]",
        '{"valid": true, "findings": []}',
        '{"format": "lbkconv-baseline", "version": 1, "findings": [{"file": 1}]}',
        '{"format": "lbkconv-baseline", "version": 2, "findings": []}',
    ],
)
def test_no_other_file_is_taken_or_replaced(known, content):
    known.write_text(content, encoding="utf-8")
    status, _, err = run_cli("validate", ".", *UPDATE)
    assert (status, err.count("\n"), known.read_text(encoding="utf-8")) == (2, 1, content)


def test_a_missing_baseline_is_not_an_empty_one(repository):
    write_transfer(repository, "")
    assert "--update-baseline" in run_cli("validate", ".", "--baseline", "typo.json").err
    assert "--baseline FILE" in run_cli("validate", ".", "--update-baseline").err
