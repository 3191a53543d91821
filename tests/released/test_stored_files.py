"""Files that the release wrote, and that users keep, still open and lose nothing."""

import json
import shutil
import sqlite3
import zipfile
from contextlib import closing
from decimal import Decimal

import pytest
from lxml import etree

import lbkconv
from tests.covadis_delivery import patch_dbf
from tests.released.release import DELIVERIES, REPOSITORY, RULES
from tests.support import CODELISTS, run_cli

AXES = ("C1", "C2", "C3", "A1", "A2", "R")


def elements(path):
    """The baskets of a transfer as an XML parser sees them. Only coordinates may be spelt in another way."""
    found = []
    for element in etree.parse(path).getroot()[-1].iter():
        text = element.text or ""
        if len(element):
            text = text.strip()
        elif etree.QName(element).localname.upper() in AXES:
            text = Decimal(text)
        found.append((element.tag, dict(element.attrib), text, len(element)))
    return found


def changed_texts(old, new):
    return [
        (before[2], after[2]) for before, after in zip(elements(old), elements(new), strict=True) if before != after
    ]


@pytest.mark.parametrize("name", ["data.gpkg", "data.json"])
@pytest.mark.parametrize("version", ["2.3", "2.4"])
def test_a_delivery_gives_back_its_transfer(tmp_path, version, name):
    """The copy has no model beside it: the file brings its own."""
    delivery = shutil.copy(DELIVERIES / version / name, tmp_path)
    assert lbkconv.validate(delivery).valid
    lbkconv.convert_files(delivery, output=tmp_path / "back.xtf")
    assert elements(tmp_path / "back.xtf") == elements(DELIVERIES / version / "data.xtf")
    assert run_cli("diff", DELIVERIES / version / "data.xtf", delivery).status == 0


@pytest.mark.parametrize("name", ["data.gpkg", "data.json"])
def test_a_delivery_gives_back_its_header(tmp_path, name):
    lbkconv.convert_files(DELIVERIES / "2.3" / name, output=tmp_path / "back.xtf")
    header = etree.parse(tmp_path / "back.xtf").getroot()[0]
    assert header.get("SENDER") == "tests"
    assert [dict(model.attrib) for model in header[0]] == [{"NAME": "M", "VERSION": "1", "URI": "https://example.org"}]


def test_an_edit_of_a_geopackage_arrives(tmp_path):
    delivery = shutil.copy(DELIVERIES / "2.3" / "data.gpkg", tmp_path)
    with closing(sqlite3.connect(delivery)) as connection, connection:
        connection.execute("UPDATE Owner SET name = 'Carla' WHERE TID = 'o2'")
    lbkconv.convert_files(delivery, output=tmp_path / "back.xtf")
    assert changed_texts(DELIVERIES / "2.3" / "data.xtf", tmp_path / "back.xtf") == [("Beat", "Carla")]


def test_tables_and_their_companion_give_back_the_register(tmp_path):
    report = lbkconv.covadis_to_xtf(DELIVERIES / "tables.zip", output=tmp_path / "back.xtf")
    assert [finding.rule for finding in report.findings if finding.rule.startswith("convert.")] == []
    assert elements(tmp_path / "back.xtf") == elements(DELIVERIES / "register.xtf")


def test_an_edit_of_the_tables_arrives(tmp_path):
    with zipfile.ZipFile(DELIVERIES / "tables.zip") as tables:
        tables.extractall(tmp_path / "tables")
    patch_dbf(tmp_path / "tables" / "N_BRUIT_ZONE_ENJEUX_S_000.dbf", 1, "NOM", b"Neuwil")
    lbkconv.covadis_to_xtf(tmp_path / "tables", output=tmp_path / "back.xtf")
    assert changed_texts(DELIVERIES / "register.xtf", tmp_path / "back.xtf") == [("Musterwil", "Neuwil")]


@pytest.fixture
def repository(tmp_path):
    folder = shutil.copytree(REPOSITORY, tmp_path / "repository")
    # With all-objects-accessible, the register's lbk.* codes count only where their lists are at hand as a file.
    shutil.copy(CODELISTS, folder / "lists")
    return folder


def findings_of_released_rules(folder):
    report = lbkconv.validate(folder, config=folder / "lbkconv.toml")
    return [finding for finding in report.findings if finding.rule in RULES]


def keep_in_baseline(repository, keeps):
    path = repository / "baseline.json"
    baseline = json.loads(path.read_text(encoding="utf-8"))
    baseline["findings"] = list(filter(keeps, baseline["findings"]))
    path.write_text(json.dumps(baseline), encoding="utf-8")


def test_the_baseline_knows_every_finding(repository):
    assert findings_of_released_rules(repository) == []


def test_the_baseline_holds_in_its_own_folder_too(repository, monkeypatch):
    monkeypatch.chdir(repository)
    report = json.loads(run_cli("validate", ".", "--format", "json").out)
    assert [finding for finding in report["findings"] if finding["rule"] in RULES] == []


def test_a_finding_that_the_baseline_lacks_is_reported(repository):
    keep_in_baseline(repository, lambda entry: entry["rule"] != "value.text-length")
    assert [finding.rule for finding in findings_of_released_rules(repository)] == ["value.text-length"]


def test_each_key_of_the_configuration_has_its_effect(repository):
    keep_in_baseline(repository, lambda entry: False)
    findings = findings_of_released_rules(repository)
    severities = {(finding.rule, finding.tid): finding.severity for finding in findings}
    assert severities["value.range", "t2"] == "error"  # modeldirs
    assert severities["code.unknown", "p1"] == "error"  # catalogs
    assert severities["ref.dangling", "t4"] == "error"  # all-objects-accessible
    assert severities["rail.k1", "e1"] == "error"  # the severity of a family
    assert severities["rail.people", "g"] == "note"  # the severity of a rule
    assert ("value.leading-zeros", "t3") not in severities  # a rule that is off
    assert severities["value.range", "t1"] == "warning"  # an override by path
    assert severities["value.range", "o2"] == "note"  # an override by class
    assert not any("archive" in finding.file for finding in findings)  # exclude


def test_the_configuration_makes_the_run_strict(repository):
    keep_in_baseline(repository, lambda entry: False)
    report = lbkconv.validate(repository / "data" / "legacy.xtf", config=repository / "lbkconv.toml")
    assert not report.valid
    assert "error" not in {finding.severity for finding in report.findings}
