"""What the page asks for: checks, reports, mends and conversions."""

import io
import zipfile

import openpyxl
import pytest

import lbkconv
from tests.serving import serving
from tests.support import CODELISTS, FIXTURES, transfer, write_model

FAULTY = FIXTURES / "register-faulty.xtf"


@pytest.fixture(scope="module")
def client():
    with serving() as client:
        yield client


@pytest.fixture(scope="module")
def faulty(client):
    return client.check({"Lärm 1.2.xtf": FAULTY})


def test_validate_answers_200_with_the_json_report_for_faulty_data(client):
    answer = client.upload("api/validate?lang=fr", {"a.xtf": FAULTY})
    report = answer.json()
    assert (answer.status_code, answer.headers["content-type"]) == (200, "application/json")
    assert (report["version"], report["valid"]) == (1, False)
    errors = [finding for finding in report["findings"] if finding["severity"] == "error"]
    # fixtures/README.md lists these objects.
    assert {finding["tid"] for finding in errors} == {"section1", "decreed1", "part2a", "point2", "point3", "barrier1"}
    assert {finding["file"] for finding in errors} == {"a.xtf"}
    assert "virgule" in answer.text


def test_a_check_gives_its_verdict_in_any_language(client, faulty):
    assert faulty["result"]["verdict"] == "Not valid: 6 errors, 0 warnings."
    german = client.get(f"api/jobs/{faulty['id']}", headers={"Accept-Language": "it, de-CH;q=0.8"}).json()
    assert german["result"]["verdict"] == "Nicht gültig: 6 Fehler, 0 Warnungen."


def test_the_report_names_the_users_file_and_may_be_framed_only_by_the_page(client, faulty):
    answer = client.get(faulty["result"]["report_url"])
    assert "Lärm 1.2.xtf" in answer.text
    assert "lbkconv-serve" not in answer.text
    assert answer.headers["content-security-policy"] == "frame-ancestors 'self'"


def test_further_reports_are_downloads(client, faulty):
    urls = {report["format"]: report["url"] for report in faulty["result"]["reports"]}
    answer = client.get(urls["xlsx"])
    assert answer.headers["content-disposition"] == 'attachment; filename="report.xlsx"'
    sheets = openpyxl.load_workbook(io.BytesIO(answer.content))
    assert "value.number" in {cell.value for sheet in sheets for row in sheet for cell in row}


def test_mending_gives_the_changes_the_file_and_its_verdict(client, faulty, tmp_path):
    result = client.then(faulty, "fix")["result"]
    assert [(change["before"], change["after"]) for change in result["changes"]] == [
        ("12,800", "12.800"),
        ("17.06.2003", "2003-06-17"),
    ]
    assert result["counts"]["error"] == 4
    mended = client.save(result["download"], tmp_path)
    assert mended.name == "Lärm 1.2-mended.xtf"
    assert mended.read_bytes() == FAULTY.read_bytes().replace(b"12,800", b"12.800").replace(
        b"17.06.2003", b"2003-06-17"
    )


def test_a_folder_finds_its_models_and_is_mended_as_a_zip(client, tmp_path):
    model = write_model(tmp_path, "CLASS C = level : 0.0 .. 9.9; END C;")
    data = transfer('<M.T.C TID="1"><level>1,5</level></M.T.C>')
    job = client.check({"box/data/a.xtf": data, "box/models/M.ili": model, "box/lbkconv.toml": "ignore = ['*']"})
    assert job["result"]["valid"] is False
    assert job["result"]["notes"] == ["Not checked: box/lbkconv.toml (settings are not applied here)."]
    mended = client.then(job, "fix")["result"]
    assert mended["valid"] is True
    with zipfile.ZipFile(client.save(mended["download"], tmp_path)) as archive:
        assert archive.read("data/a.xtf").decode() == data.replace("1,5", "1.5")


def test_a_register_goes_to_covadis_and_back_without_its_dropped_catalogue(client, tmp_path):
    register = FIXTURES / "register.xtf"
    job = client.check({"register.xtf": register, "codes.xml": CODELISTS})
    assert (job["result"]["valid"], job["result"]["catalogs"]) == (True, ["codes.xml"])
    assert job["result"]["conversions"] == ["covadis", "gpkg", "xtf", "LV03"]
    tables = client.then(job, "convert", to="covadis", department="74")
    with zipfile.ZipFile(client.save(tables["result"]["download"], tmp_path)) as archive:
        assert "N_ARC_FERROVIAIRE_AH_L_074.shp" in archive.namelist()
    back = client.save(client.then(tables, "convert", to="xtf")["result"]["download"], tmp_path)
    assert back.read_text(encoding="utf-8").count(" TID=") == register.read_text(encoding="utf-8").count(" TID=")
    assert lbkconv.validate(back).valid


def test_the_plugin_is_a_zip(client):
    with zipfile.ZipFile(io.BytesIO(client.get("api/qgis-plugin").content)) as archive:
        assert "lbkconv_qgis/metadata.txt" in archive.namelist()


@pytest.mark.parametrize("rest", ["files/order.json", "files/..%2Forder.json", "reports/pdf"])
def test_only_what_a_job_offers_can_be_fetched(client, faulty, rest):
    assert client.get(f"api/jobs/{faulty['id']}/{rest}").status_code == 404


@pytest.mark.parametrize("body", ["[]", "{", "[" * 100_000], ids=["list", "broken", "deep"])
def test_options_must_be_a_json_object(client, faulty, body):
    assert client.post(f"api/jobs/{faulty['id']}/fix", content=body).status_code == 400


def test_the_servers_catalogue_does_not_clash_with_a_copy_in_a_zip():
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.write(FIXTURES / "register.xtf", "register.xtf")
        archive.write(CODELISTS, "codes.xml")
    with serving(catalogs=[CODELISTS]) as client:
        assert client.upload("api/validate", {"all.zip": packed.getvalue()}).json()["valid"]


def test_an_uploaded_model_that_the_servers_overrules_is_named(tmp_path):
    strict = write_model(tmp_path, "CLASS C = a : TEXT*2; END C;")
    lax = strict.read_text(encoding="utf-8").replace("TEXT*2", "TEXT*9")
    files = {"a.xtf": transfer('<M.T.C TID="1"><a>long</a></M.T.C>'), "M.ili": lax}
    with serving(modeldirs=[tmp_path]) as client:
        report = client.upload("api/validate", files).json()
    assert not report["valid"]
    assert report["not_checked"] == ["M.ili (the server's model counts)"]
