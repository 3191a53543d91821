import json

import pytest
import xmlschema

from tests.support import FIXTURES, MODELS, run_cli, transfer, write_model, write_transfer

RAILWAY = "NoisePollutionRegisterForRailwayInfrastructure"


def names(folder):
    return sorted(path.name for path in folder.iterdir())


def model_text(name, body="", version="1", head=""):
    return f'MODEL {name} (en) AT "https://example.org" VERSION "{version}" {head} =\n{body}\nEND {name}.\n'


def write_ili(path, *models):
    path.parent.mkdir(exist_ok=True)
    path.write_text("INTERLIS 2.3;\n" + "".join(models), encoding="utf-8")
    return path


def test_check_accepts_a_model(tmp_path):
    assert run_cli("model", "check", write_model(tmp_path, "CLASS C = END C;")).status == 0


def test_check_reports_the_faults_of_every_file(tmp_path):
    good = MODELS / "base-2.3" / "Units.ili"
    bad = write_model(tmp_path, "CLASS C = a: Nothing; END C;")
    run = run_cli("model", "check", good, bad, "--format", "json")
    report = json.loads(run.out)
    assert (run.status, report["valid"]) == (1, False)
    assert [(f["file"], f["line"]) for f in report["findings"]] == [(str(bad), 5)]
    assert "Nothing" in run_cli("model", "check", bad).out


@pytest.mark.parametrize(
    "arguments", [["check", "no.ili"], ["xsd", "NoSuchModel"], ["xsd", "no.ili"], ["fetch", "no.xtf", "-o", "o"], []]
)
def test_could_not_run(tmp_path, monkeypatch, arguments):
    monkeypatch.chdir(tmp_path)
    run = run_cli("model", *arguments)
    assert (run.status, run.out, run.err.count("\n")) == (2, "", 1)
    assert names(tmp_path) == []


def test_fetch_copies_a_delivery_s_models_with_their_imports(tmp_path):
    assert run_cli("model", "fetch", FIXTURES / "register.xtf", "-o", tmp_path / "m").status == 0
    expected = "CatalogueObjects_V1 CoordSys GeometryCHLV95_V1 InternationalCodes_V1 LocalisationCH_V1 Localisation_V1"
    expected += f" {RAILWAY}_Codelisten_V1_3 {RAILWAY}_LV95_V1_3 Units"
    assert names(tmp_path / "m") == [f"{name}.ili" for name in expected.split()]
    assert (tmp_path / "m/Units.ili").read_bytes() == (MODELS / "base-2.3/Units.ili").read_bytes()


def test_fetch_replaces_a_changed_file_only_with_force(tmp_path):
    command = ("model", "fetch", "Units", "-o", tmp_path)
    assert run_cli(*command).status == run_cli(*command).status == 0
    (tmp_path / "Units.ili").write_text("mine", encoding="utf-8")
    assert "--force" in run_cli(*command).err
    assert (tmp_path / "Units.ili").read_text(encoding="utf-8") == "mine"
    assert run_cli(*command, "--force").status == 0
    assert (tmp_path / "Units.ili").read_bytes() == (MODELS / "base-2.3/Units.ili").read_bytes()


def test_fetch_takes_the_version_of_the_header_from_a_repository(tmp_path):
    row = (
        "<R.I.ModelMetadata><Name>M</Name><SchemaLanguage>ili2_3</SchemaLanguage>"
        "<File>v{0}/M.ili</File><Version>{0}</Version></R.I.ModelMetadata>"
    )
    (tmp_path / "r").mkdir()
    index = f"<TRANSFER><DATASECTION><R.I>{row.format(1)}{row.format(2)}</R.I></DATASECTION></TRANSFER>"
    (tmp_path / "r/ilimodels.xml").write_text(index, encoding="utf-8")
    first, _ = (write_ili(tmp_path / f"r/v{n}/M.ili", model_text("M", "TOPIC T = END T;", n)) for n in (1, 2))
    data = write_transfer(tmp_path, "")
    assert run_cli("model", "fetch", data, "--modeldir", tmp_path / "r", "-o", tmp_path / "m").status == 0
    assert (tmp_path / "m/M.ili").read_bytes() == first.read_bytes()
    assert run_cli("validate", data, "--modeldir", tmp_path / "m").status == 0


def test_fetch_covers_originals_neighbours_in_a_file_and_equal_file_names(tmp_path):
    write_ili(tmp_path / "a/m.ili", model_text("French", head='TRANSLATION OF German ["1"]'))
    write_ili(tmp_path / "b/M.ili", model_text("German"), model_text("Other", "IMPORTS Units;"))
    folders = f"{tmp_path / 'a'};{tmp_path / 'b'}"
    assert run_cli("model", "fetch", "French", "--modeldir", folders, "-o", tmp_path / "m").status == 0
    assert names(tmp_path / "m") == ["M-2.ili", "Units.ili", "m.ili"]


def test_fetch_writes_nothing_if_an_import_is_missing(tmp_path):
    model = write_ili(tmp_path / "a.ili", model_text("A", "IMPORTS Units, Absent;"))
    run = run_cli("model", "fetch", model, "-o", tmp_path / "m")
    assert run.status == 2
    assert "Absent" in run.err and "--modeldir" in run.err
    assert names(tmp_path) == ["a.ili"]


def test_xsd_by_name_goes_to_standard_output():
    run = run_cli("model", "xsd", f"{RAILWAY}_LV95_V1_3")
    assert (run.status, run.err) == (0, "")
    xmlschema.validate(FIXTURES / "register.xtf", xmlschema.XMLSchema(run.out))


def test_xsd_of_a_2_4_file_comes_with_its_imports(tmp_path):
    model = write_model(tmp_path, "CLASS C = END C;", version="2.4")
    assert "-o" in run_cli("model", "xsd", model).err
    command = ("model", "xsd", model, "-o", tmp_path / "x/s.xsd")
    assert run_cli(*command).status == 0
    assert names(tmp_path / "x") == ["s.geom.xsd", "s.ili.xsd", "s.xsd"]
    xmlschema.XMLSchema(tmp_path / "x/s.xsd", allow="local").validate(transfer('<C ili:tid="1"/>', version="2.4"))
    assert (run_cli(*command).status, run_cli(*command, "--force").status) == (2, 0)
    assert run_cli("model", "xsd", model, "-o", model, "--force").status == 2
