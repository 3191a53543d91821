import json
import shutil
import zipfile
from pathlib import Path

import pytest

from lbkconv.reports.formats import FORMATS
from tests.support import FIXTURES, run_cli, write_model, write_transfer

GOOD, FAULTY = FIXTURES / "register.xtf", FIXTURES / "register-faulty.xtf"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("GITHUB_STEP_SUMMARY", raising=False)
    return tmp_path


def text(name):
    return Path(name).read_text(encoding="utf-8")


def test_exit_statuses():
    assert [run_cli("validate", path).status for path in (GOOD, FAULTY, "missing.xtf")] == [0, 1, 2]


def test_strict_fails_on_warnings():
    Path("a.xtf").write_text(text(GOOD).replace("2003-06-17", "2003-02-30"), encoding="utf-8")
    assert [run_cli("validate", "a.xtf", *more).status for more in ([], ["--strict"])] == [0, 1]


def test_select_and_ignore():
    report = json.loads(run_cli("validate", FAULTY, "--select=value,ref", "--ignore=value.range", "--format=json").out)
    assert {finding["rule"] for finding in report["findings"]} == {"value.number", "value.format", "ref.dangling"}
    assert "value.range (--ignore)" in report["not_checked"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "Still required: PATH"),
        (["missing.xtf"], "missing.xtf does not exist"),
        (["ilidata:1"], "No repository lists ilidata:1"),
        ([GOOD, "--modeldir", "nowhere"], "model folder nowhere does not exist"),
        ([GOOD, "--select", "valeu"], "Did you mean value?"),
        ([GOOD, "--stirct"], "Did you mean --strict?"),
        ([GOOD, "--jobs", "-1"], "--jobs"),
        ([GOOD, "--config", "absent.toml"], "absent.toml does not exist"),
        ([GOOD, "--format", "pdf"], "allowed: text, json"),
        ([GOOD, "--format", "htm"], "Did you mean html?"),
        ([GOOD, "-o"], "needs a value"),
        ([GOOD, "-o", "r.pdf"], "choose .html"),
        ([GOOD, "--report", "html"], "Write FORMAT=FILE"),
        (["*.xtf"], "*.xtf does not exist"),
        ([GOOD, "--format", "gpkg"], "name a file with -o"),
        ([GOOD, "--report", "report"], "json=report"),
        ([GOOD, "--report", "junt=a.xml"], "Did you mean junit?"),
        ([GOOD, "-o", "a.json", "--report", "./a.json"], "two reports"),
        ([GOOD, "-o", GOOD / "a.json"], "cannot be written"),
        ([GOOD, "-o", "."], "is a folder"),
    ],
)
def test_could_not_run_is_one_line(folder, arguments, message):
    status, out, err = run_cli("validate", *arguments)
    assert (status, out, err.count("\n"), list(folder.iterdir())) == (2, "", 1, [])
    assert message in err


def test_wildcards_work_without_a_shell():
    for name in ("[1] a.xtf", "[1] b.xtf", "1 c.xtf"):
        shutil.copy(GOOD, name)
    report = json.loads(run_cli("validate", "[1] *.xtf", "--separate", "--format=json").out)
    assert [file["path"] for file in report["files"]] == ["[1] a.xtf", "[1] b.xtf"]


def test_a_path_with_spaces_and_no_quotes():
    shutil.copy(GOOD, "Lärm in Zürich.xtf")
    assert 'in quotes: "Lärm in Zürich.xtf"' in run_cli("validate", "Lärm", "in", "Zürich.xtf").err


@pytest.mark.parametrize(("lang", "form"), [("en", "YYYY-MM-DD"), ("de", "JJJJ-MM-TT"), ("FR", "AAAA-MM-JJ")])
def test_the_language_may_stand_before_the_command(lang, form):
    assert form in run_cli("--lang", lang, "validate", FAULTY).out


def test_a_repository_warns_in_the_language_of_the_run():
    Path("models").mkdir()
    write_model(Path("models"), "CLASS A = END A;")
    entry = "<Name>M</Name><SchemaLanguage>ili2_3</SchemaLanguage><File>models/M.ili</File><md5>0</md5>"
    index = f"<TRANSFER><DATASECTION><B><R.ModelMetadata>{entry}</R.ModelMetadata></B></DATASECTION></TRANSFER>"
    Path("ilimodels.xml").write_text(index, encoding="utf-8")
    status, _, err = run_cli("validate", write_transfer(Path(), ""), "--modeldir", ".", "--lang", "de")
    assert (status, "M.ili hat " in err, err.count("\n")) == (0, True, 1)


def test_every_format_from_one_run(folder):
    status, out, _ = run_cli("validate", FAULTY, *(f"--report={name}=r.{name}" for name in FORMATS))
    assert (status, out) == (1, text("r.text"))
    contents = {name: Path(f"r.{name}").read_bytes() for name in FORMATS}
    with zipfile.ZipFile("r.xlsx") as workbook:
        contents["xlsx"] = workbook.read("xl/worksheets/sheet2.xml")
    assert [name for name in FORMATS if b"12,800" not in contents[name]] == []
    assert len(list(folder.iterdir())) == len(FORMATS)


def test_the_name_of_the_output_tells_the_format():
    status, out, err = run_cli("validate", FAULTY, "-o", "new/r.sarif")
    assert (status, out, json.loads(text("new/r.sarif"))["version"]) == (1, "", "2.1.0")
    assert err.startswith("Not valid: 6 errors")
    run_cli("validate", FAULTY, "-o", "r.sarif", "--format", "json")
    assert json.loads(text("r.sarif"))["valid"] is False


def test_a_report_replaces_only_with_force_and_is_refused_before_the_check():
    Path("r.json").write_text("mine", encoding="utf-8")
    assert "exists already" in run_cli("validate", "missing.xtf", "--report", "r.json").err
    assert text("r.json") == "mine"
    assert run_cli("validate", GOOD, "--report", "r.json", "--force").status == 0
    assert json.loads(text("r.json"))["valid"]


@pytest.mark.parametrize("arguments", [["a.xtf", "-o"], [".", "-o"], ["a.xtf", "--xtflog"], [".", "--log"]])
def test_a_report_never_replaces_an_input(arguments):
    shutil.copy(GOOD, "a.xtf")
    assert "also an input" in run_cli("validate", "--force", *arguments, "a.xtf").err
    assert text("a.xtf") == text(GOOD)


def test_github_adds_to_the_job_summary(monkeypatch):
    Path("summary").write_text("earlier step\n", encoding="utf-8")
    monkeypatch.setenv("GITHUB_STEP_SUMMARY", "summary")
    run_cli("validate", FAULTY)
    assert text("summary") == "earlier step\n"
    assert run_cli("validate", FAULTY, "--format", "github").out.count("::error ") == 6
    assert text("summary").startswith("earlier step\n#")


def test_a_folder_has_its_findings_on_the_map():
    for name in ("a.xtf", "b.xtf"):
        shutil.copy(FAULTY, name)
    shutil.copytree(FIXTURES / "covadis", "covadis")
    alone, both = (json.loads(run_cli("validate", path, "--format=geojson").out)["features"] for path in ("a.xtf", "."))
    assert [feature["geometry"] for feature in both] == 2 * [feature["geometry"] for feature in alone]
    assert run_cli("validate", ".", "-o", "r.html").status == 1
