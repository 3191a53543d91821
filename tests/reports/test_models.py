"""The receiver's model counts, and every report says which one that was."""

import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from jsonschema import Draft202012Validator

from tests.support import ROOT, run_cli, write_model, write_transfer

SCHEMA = json.loads((ROOT / "src/lbkconv/reports/report.schema.json").read_text(encoding="utf-8"))
CURRENT = str(Path("models", "M.ili"))
DATA = str(Path("delivery", "data.xtf"))


@pytest.fixture(autouse=True)
def delivery(tmp_path, monkeypatch):
    """A height of 80, which the sender's version 1 allows and the receiver's version 2024 does not."""
    monkeypatch.chdir(tmp_path)
    for folder in ("delivery", "models"):
        Path(folder).mkdir()
    sent = write_model(Path("delivery"), "CLASS C = height: 0..100; note: TEXT; END C;", before="IMPORTS Units;")
    current = sent.read_text(encoding="utf-8").replace("0..100", "0..50").replace('VERSION "1"', 'VERSION "2024"')
    Path(CURRENT).write_text(current, encoding="utf-8")
    write_transfer(Path("delivery"), '<M.T.C TID="o1"><height>80</height><note>keep</note></M.T.C>')


def models_in(*arguments):
    document = json.loads(run_cli(*arguments, "--format", "json").out)
    Draft202012Validator(SCHEMA).validate(document)
    return {model.pop("name"): model for model in document["models"]}


def test_json_names_each_model_and_its_imports():
    models = models_in("validate", DATA, "--modeldir", "models")
    assert list(models) == ["M", "Units"]
    assert models["M"] == {
        "version": "2024",
        "origin": "file",
        "file": CURRENT,
        "header_version": "1",
        "used_by": [DATA],
    }
    assert (models["Units"]["origin"], models["Units"]["file"]) == ("shipped", "base-2.3/Units.ili")
    assert models_in("validate", DATA)["M"]["header_version"] is None


@pytest.mark.parametrize("name", ["text", "html", "markdown", "junit", "github", "geojson", "sarif", "ililog"])
def test_each_format_names_the_file_and_version(name):
    assert (
        run_cli("validate", DATA, "--modeldir", "models", "--ignore", "xtf", "--all", "--report", f"{name}=r").status
        == 1
    )
    report = Path("r").read_text(encoding="utf-8")
    assert [word for word in ("M.ili", "2024", "Units", "header") if word not in report] == []


def test_the_geopackage_names_them_in_its_summary():
    run_cli("validate", DATA, "--modeldir", "models", "--report", "r.gpkg")
    with closing(sqlite3.connect("r.gpkg")) as connection:
        rows = connection.execute("SELECT value FROM summary WHERE key = 'model'").fetchall()
    assert [CURRENT in value for (value,) in rows] == [True, False]


def test_the_terminal_counts_shipped_imports():
    lines = run_cli("validate", DATA, "--modeldir", " models ; delivery").out.splitlines()
    assert f'Model: M, version "2024" ({CURRENT}); the header gives "1"' in lines
    assert "Imported models that ship with lbkconv: 1" in lines


def test_deliveries_with_models_of_one_name_are_told_apart():
    shutil.copy(DATA, "models")
    document = json.loads(run_cli("validate", ".", "--format", "json").out)
    found = [(model["version"], len(model["used_by"])) for model in document["models"] if model["name"] == "M"]
    assert found == [("1", 1), ("2024", 1)]


def test_model_check_names_what_was_imported():
    assert {name: model["origin"] for name, model in models_in("model", "check", CURRENT).items()} == {
        "Units": "shipped",
        "M": "file",
    }


@pytest.mark.parametrize("stored", ["data.gpkg", "data.json"])
def test_an_embedded_model_does_not_beat_the_modeldir(stored):
    assert run_cli("convert", DATA, "-o", stored).status == 0
    assert models_in("validate", stored)["M"]["origin"] == "embedded"
    assert run_cli("validate", stored).status == 0
    assert run_cli("validate", stored, "--modeldir", "models").status == 1


@pytest.mark.parametrize("stored", ["data.gpkg", "data.json"])
def test_a_value_that_the_other_model_lacks_is_not_dropped_in_silence(stored):
    run_cli("convert", DATA, "-o", stored)
    write_model(Path("models"), "CLASS C = height: 0..100; END C;", before="IMPORTS Units;")
    run = run_cli("convert", stored, "-o", "back.xtf", "--modeldir", "models")
    assert "note" in run.out + run.err
