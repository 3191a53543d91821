"""Our verdicts beside ilivalidator's, on the corpus. The cases left over stand in known_differences.tsv."""

import csv
import re
import subprocess
import sys
from pathlib import Path

import pytest

import lbkconv

SUITES = {
    "real": ("real/swiss/verdicts.tsv", lbkconv.validate, {}),
    "transfers": ("interlis/transfers.tsv", lbkconv.validate, {}),
    "all-objects": ("interlis/transfers-all-objects.tsv", lbkconv.validate, {"all_objects_accessible": True}),
    "models": ("interlis/models.tsv", lbkconv.check_model, {}),
}


def rows(table):
    with table.open(encoding="utf-8", newline="") as lines:
        return list(csv.DictReader(lines, delimiter="\t", quoting=csv.QUOTE_NONE))


def run(table, row, check, **options):
    modeldirs = [table.parent / folder for folder in row["modeldirs"].split(";")]
    return check(table.parent / row["file"], modeldirs=modeldirs, **options)


def agrees(row, report):
    if row["verdict"] == "valid" or report.valid:
        return report.valid == (row["verdict"] == "valid")
    expected = set(filter(None, row.get("tids", "").split(";")))
    return not expected or any(finding.tid in expected for finding in report.findings if finding.severity == "error")


@pytest.mark.parametrize("suite", SUITES)
def test_only_the_known_cases_differ(corpus, suite):
    name, check, options = SUITES[suite]
    differing = set()
    for row in rows(corpus / name):
        try:
            same = agrees(row, run(corpus / name, row, check, **options))
        except lbkconv.LbkconvError:
            same = False
        if not same:
            differing.add(row["case"])
    known = rows(Path(__file__).with_name("known_differences.tsv"))
    assert all(row["reason"] for row in known)
    assert differing == {row["case"] for row in known if row["suite"] == suite}


def test_what_the_official_suite_rejects_gets_a_warning(corpus):
    table = corpus / "interlis/transfers.tsv"
    disputed = {row["case"] for row in rows(corpus / "interlis/disputed.tsv")}
    reports = {row["case"]: run(table, row, lbkconv.validate) for row in rows(table) if row["case"] in disputed}
    assert reports.keys() == disputed
    assert [case for case, report in reports.items() if not (report.valid and report.count("warning"))] == []


def test_railway_cases(corpus, tmp_path):
    register, codes = tmp_path / "register.xtf", tmp_path / "codes.xml"
    generator = corpus.parent / "tools/make_register.py"
    if not generator.exists():
        pytest.skip("the corpus has no generator beside it")
    subprocess.run([sys.executable, generator, "5", register, "--catalog", codes], check=True)
    assert lbkconv.validate(register, catalogs=[codes]).findings == ()
    original = register.read_text(encoding="utf-8")
    for row in rows(corpus / "railway/cases.tsv"):
        register.write_text(re.sub(row["pattern"], row["replacement"], original, count=1), encoding="utf-8")
        assert agrees(row, lbkconv.validate(register, catalogs=[codes])), row["case"]
