"""Findings and computed tables as workbooks hold what the other formats hold."""

import csv
import json

import openpyxl
import pytest

from tests.support import FIXTURES, run_cli

FAULTY = FIXTURES / "register-faulty.xtf"
ACOUSTICS = FIXTURES / "acoustics"


def sheets_of(path):
    return {sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook(path)}


def test_the_findings_are_those_of_the_json_report(tmp_path):
    run = run_cli("validate", FAULTY, "--format", "json", "--report", tmp_path / "r.xlsx")
    report = json.loads(run.out)
    sheets = sheets_of(tmp_path / "r.xlsx")
    header, *rows = sheets["Findings"]
    found = [dict(zip(header, row, strict=True)) for row in rows]
    assert run.status == 1
    assert [(row["Rule"], row["Message"], row["Line"], row["TID"]) for row in found] == [
        (finding["rule"], finding["message"], finding["line"], finding["tid"]) for finding in report["findings"]
    ]
    assert sheets["Summary"][1][1].startswith("Not valid")
    gaps = [text for label, text in sheets["Summary"] if label == "Not checked"]
    assert gaps == (report["not_checked"] or ["nothing"])
    assert sum(row[2] for row in sheets["Rules"][1:]) == len(found)


@pytest.mark.parametrize(("lang", "name"), [("de", "Befunde"), ("fr", "Constats")])
def test_the_report_is_in_the_users_language(tmp_path, lang, name):
    run_cli("validate", FAULTY, "-o", tmp_path / "r.xlsx", "--lang", lang)
    assert name in sheets_of(tmp_path / "r.xlsx")


@pytest.mark.parametrize("command", [("validate", FAULTY), ("road", ACOUSTICS / "roads.csv")])
def test_a_workbook_is_not_printed(command):
    run = run_cli(*command, "--format", "xlsx")
    assert (run.status, run.out) == (2, "")
    assert "name a file with -o" in run.err


def as_typed(cell):
    try:
        return float(cell)
    except ValueError:
        return cell or None


@pytest.mark.parametrize(
    "command",
    [
        ("road", ACOUSTICS / "roads.csv"),
        ("emission", ACOUSTICS / "sections.csv", "--traffic", ACOUSTICS / "traffic.csv", "--bands"),
    ],
)
def test_results_are_those_of_the_csv_with_numbers_as_numbers(tmp_path, command):
    assert run_cli(*command, "-o", tmp_path / "r.csv").status == 0
    assert run_cli(*command, "-o", tmp_path / "r.xlsx").status == 0
    with open(tmp_path / "r.csv", encoding="utf-8-sig", newline="") as stream:
        expected = [tuple(map(as_typed, row)) for row in csv.reader(stream)]
    assert sheets_of(tmp_path / "r.xlsx")[command[0]] == expected


def test_the_faults_of_the_input_travel_with_the_results(tmp_path):
    (tmp_path / "in.csv").write_text("receiver,n1_up,v1_kmh,distance_m\n007,fast,50,10\n", encoding="utf-8")
    assert run_cli("road", tmp_path / "in.csv", "-o", tmp_path / "r.xlsx").status == 1
    sheets = sheets_of(tmp_path / "r.xlsx")
    assert sheets["road"][1][:3] == ("007", "fast", 50)
    assert sheets["Summary"][1][1].startswith("Not valid")
    assert any('"fast"' in row[2] for row in sheets["Findings"])
