"""Expected values follow the section "Umfang der Transferdatei" of ilivalidator's manual."""

import json

import pytest

from tests.support import run_cli, transfer, write_model, write_transfer


def found(*arguments):
    report = json.loads(run_cli("validate", "--format=json", *arguments).out)
    return [finding["rule"] for finding in report["findings"]]


@pytest.fixture(autouse=True)
def _model(tmp_path):
    write_model(tmp_path, "CLASS C = END C;", before="TOPIC U = END U;")


@pytest.mark.parametrize(
    ("options", "rules"),
    [
        ("--mandatoryBaskets=M.T", []),
        ("--mandatoryBaskets=ANY", []),
        ("--mandatoryBaskets=M.T;M.U", ["basket.missing"]),
        ("--mandatoryBaskets=M.U", ["basket.missing"]),
        ("--optionalBaskets=M.T;M.U", []),
        ("--optionalBaskets=ANY", []),
        ("--optionalBaskets=M.U", ["basket.banned"]),
        ("--optionalBaskets=M.U --mandatoryBaskets=M.T", []),
        ("--optionalBaskets=M.U --bannedBaskets=Other.T", []),
        ("--bannedBaskets=M.T", ["basket.banned"]),
        ("--bannedBaskets=M.U", []),
        ("--bannedBaskets=ANY", ["basket.banned"]),
        ("--bannedBaskets=ANY --mandatoryBaskets=M.T", []),
        ("--bannedBaskets=M.t", ["config.unused"]),
        ("--bannedBaskets=T", ["config.unused"]),
    ],
)
def test_a_file_with_one_basket(tmp_path, options, rules):
    assert found(write_transfer(tmp_path, ""), *options.split()) == rules


def test_any_demands_some_basket(tmp_path):
    assert "basket.missing" in found(write_transfer(tmp_path), "--mandatoryBaskets=ANY")


def test_files_count_together_but_catalogues_do_not(tmp_path):
    data, other = write_transfer(tmp_path, ""), tmp_path / "other.xtf"
    other.write_text(transfer("").replace("M.T", "M.U").replace("b1", "u1"), encoding="utf-8")
    assert found(data, other, "--mandatoryBaskets=M.T;M.U") == []
    assert found(data, "--catalog", other, "--mandatoryBaskets=M.U") == ["basket.missing"]
    assert found(data, "--refdata", other, "--bannedBaskets=M.U") == []
