"""The page, as people use it in a browser. axe looks at each screen."""

import re
import shutil
import threading
import tomllib
import zipfile
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import openpyxl
import pytest

import lbkconv
from lbkconv.web import words
from lbkconv.web.orders import REPORT_FILES, Order
from tests.browsing import launched, violations
from tests.interlis.compiler.test_repository import on_disk, site
from tests.serving import serving
from tests.support import CODELISTS, FIXTURES, transfer, write_model

VALID = (FIXTURES / "register.xtf").read_text(encoding="utf-8")
WITH_COMMA = VALID.replace("<km_to>12.800<", "<km_to>12,800<", 1)
MARKUP = "<img src=x onerror=alert(1)>"
PHONE = {"width": 360, "height": 740}
_DROP = """(target, files) => {
  const dataTransfer = new DataTransfer();
  for (const [name, text] of Object.entries(files)) dataTransfer.items.add(new File([text], name));
  target.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
}"""


@pytest.fixture(scope="module")
def browser():
    with launched() as started:
        yield started


@pytest.fixture(scope="module")
def client():
    with serving() as client:
        yield client


@pytest.fixture
def visit(browser):
    """Opens a server's page. No script may fail on it, and no request may go elsewhere."""
    pages = []
    mishaps = []

    def opened(client, **options):
        url = client.server.url
        page = browser.new_page(**{"locale": "en-GB"} | options)
        page.set_default_timeout(120_000)
        page.on("pageerror", lambda error: mishaps.append(error))
        page.on("request", lambda request: request.url.startswith((url, "blob:", "data:")) or mishaps.append(request))
        page.goto(url)
        page.wait_for_selector("#check")
        pages.append(page)
        return page

    yield opened
    for page in pages:
        page.close()
    assert mishaps == []


def drop(page, files):
    page.locator("#check").evaluate(_DROP, files)


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def see(page, heading):
    """Wait for the screen with this heading. It must have no barrier, and fit the window's width."""
    page.get_by_role("heading", level=1, name=heading).wait_for()
    if page.locator(".report").count():
        page.frame_locator("iframe").locator(".framed #findings").wait_for()
    assert violations(page) == []
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def save(page, name, folder):
    with page.expect_download() as download:
        page.locator("a, button").filter(has_text=name).click()
    path = folder / download.value.suggested_filename
    download.value.save_as(path)
    return path


def test_a_dropped_faulty_file_becomes_a_valid_download(visit, client, tmp_path):
    page = visit(client)
    see(page, "Check, mend and convert")
    drop(page, {"Lärm.xtf": WITH_COMMA})
    see(page, "Not valid: 1 error")
    report = page.frame_locator("iframe")
    assert "12,800" in report.locator(".rule li").first.inner_text()
    assert report.locator("#map").is_visible()

    press(page, "Mend 1 fault")
    see(page, re.compile("^Valid"))
    assert page.locator("del, ins").all_inner_texts() == ["12,800", "12.800"]
    mended = save(page, "Download the mended copy", tmp_path)
    assert (mended.name, mended.read_text(encoding="utf-8")) == ("Lärm-mended.xtf", VALID)

    page.go_back()
    page.reload()
    page.get_by_role("heading", name="Not valid: 1 error").wait_for()


def test_the_office_example_becomes_a_valid_xtf(visit, client, tmp_path):
    page = visit(client)
    press(page, "an office's tables")
    see(page, "Build a delivery")
    assert page.locator(".gaps").inner_text().startswith("Nothing is missing")
    press(page, "Build the XTF")
    see(page, "Your file is ready")
    assert lbkconv.validate(save(page, "Download the XTF", tmp_path)).valid


def test_tables_without_a_mapping_are_completed_in_pick_lists(visit, client, tmp_path):
    page = visit(client, viewport=PHONE)
    tables = shutil.copytree(FIXTURES / "office", tmp_path / "tables", ignore=shutil.ignore_patterns("*.toml"))
    page.set_input_files("#import [webkitdirectory]", tables)
    see(page, "Build a delivery")
    sections, barriers, receivers = (
        page.locator(".table").filter(has=page.get_by_role("heading", name=name))
        for name in ("sections.shp", "barriers.csv", "receivers.xlsx")
    )
    assert sections.locator("h2").inner_text() == "sections.shp"
    assert "74.3" in sections.locator("samp").all_inner_texts()
    assert "--set" not in page.inner_text("main")
    press(page, "Build the XTF")
    page.wait_for_selector(".attribute.warning select:focus")

    for name, value in (("kml_oid", "ch14uvag00090001"), ("data_owner", "too long" * 9)):
        sections.get_by_label(name, exact=True).select_option(label="(a fixed value)")
        sections.get_by_label(f"Value of {name}").fill(value)
    barriers.locator("summary").click()
    barriers.get_by_label("height_above_track").select_option(label="Höhe")
    receivers.get_by_label("pointofdetermination_t").select_option(label="(a fixed value)")
    receivers.get_by_label("Value of pointofdetermination_t").select_option(index=1)
    for spelling, code in (("2", "II"), ("3", "III")):
        receivers.locator(".codes label").filter(has_text=spelling).locator("select").select_option(label=code)
    press(page, "Add one dispersion_calculation")
    calculation = {
        "dispersionmodel": "SEMIBEL",
        "dispersionapplication": "CadnaA 2023",
        "refyear_register": "2024",
        "NPR_name": "Istzustand",
    }
    for name, value in calculation.items():
        page.get_by_label(f"Value of {name}").fill(value)
    press(page, "Build the XTF")
    see(page, "No file was written")
    press(page, "Back to the mapping")
    page.get_by_label("Value of data_owner").fill("SBB")
    page.get_by_text("Nothing is missing").wait_for()
    assert violations(page) == []

    press(page, "Build the XTF")
    see(page, "Your file is ready")
    delivery = save(page, "Download the XTF", tmp_path)
    assert lbkconv.validate(delivery).valid
    assert re.search(r"<height_above_track>2\.50*<", delivery.read_text(encoding="utf-8"))
    mapping = tomllib.loads(save(page, "Save the mapping", tmp_path).read_text(encoding="utf-8"))
    by_class = {entry["class"]: entry for entry in mapping["table"]}
    assert by_class["railwayemission"]["values"]["data_owner"] == "SBB"
    assert set(by_class["pointofdetermination"]["codes"]["es"]) == {"2", "3"}


def test_a_table_of_unknown_class_gets_its_columns_once_the_class_is_chosen(visit, client):
    page = visit(client)
    page.locator("#import").evaluate(_DROP, {"list.csv": f"Baujahr;{MARKUP}\n2009;{MARKUP}\n"})
    page.get_by_label("Class").select_option("")
    page.get_by_text("Columns that are not used: Baujahr, <img").wait_for()
    page.get_by_label("Class").select_option("noisebarrier")
    page.locator("samp", has_text="2009").wait_for()
    assert page.get_by_label("year_construction").input_value() == "column:Baujahr"
    assert page.locator("main img").count() == 0


def test_a_phone_in_german_converts_the_example_and_switches_to_french(visit, client, tmp_path):
    page = visit(client, locale="de-CH", viewport=PHONE)
    see(page, "Lärmdaten")
    page.get_by_role("button", name="ohne Fehler").focus()
    page.keyboard.press("Enter")
    page.get_by_role("heading", name="Gültig").wait_for()
    assert page.evaluate("document.activeElement.tagName") == "H1"
    page.get_by_role("button", name="Berichte").click()
    see(page, "Gültig")
    assert openpyxl.load_workbook(save(page, "Excel-Arbeitsmappe", tmp_path)).sheetnames

    page.get_by_role("button", name="Konvertieren").click()
    page.get_by_label("Departement").fill("074")
    assert violations(page) == []
    page.get_by_role("button", name="COVADIS-Tabellen").click()
    see(page, "Ihre Datei ist bereit")
    with zipfile.ZipFile(save(page, "Herunterladen", tmp_path)) as archive:
        assert any(name.endswith("_074.shp") for name in archive.namelist())

    press(page, "Zurück")
    page.get_by_role("heading", name="Gültig").wait_for()
    page.select_option("#language", "fr")
    see(page, "Valide")
    assert page.frame_locator("iframe").locator("#findings h2").text_content() == "Constats"
    page.goto(client.server.url)
    page.get_by_role("heading", name="Contrôler une livraison").wait_for()


def test_a_folder_is_checked_as_one_delivery(visit, client):
    page = visit(client)
    page.set_input_files("#check [webkitdirectory]", FIXTURES / "covadis")
    see(page, re.compile("^Valid"))
    assert page.locator(".headline p").inner_text().startswith("covadis · Objects")


def test_loose_shapefiles_are_named_by_their_tables(visit, client):
    page = visit(client)
    page.locator("#check input").first.set_input_files(sorted((FIXTURES / "covadis").glob("N_ZONE_BRUIT_S_069.*")))
    see(page, re.compile("^Valid"))
    assert page.locator(".headline p").inner_text().startswith("N_ZONE_BRUIT_S_069.shp · Objects")


def test_a_conversion_of_faulty_data_does_not_look_valid(visit, client):
    page = visit(client)
    drop(page, {"a.xtf": WITH_COMMA})
    press(page, "Convert")
    page.get_by_role("button", name="INTERLIS (XTF)").click()
    see(page, "Your file is ready")
    assert "The data were not valid" in page.locator(".banner.warning").inner_text()


def test_a_catalogue_comes_with_the_data_and_users_text_stays_text(visit, client):
    page = visit(client)
    marked = VALID.replace('TID="section1"', 'TID="&lt;b>"').replace("<km_to>12.800<", f"<km_to>&lt;{MARKUP[1:]}<", 1)
    drop(page, {"a&amp;.xtf": marked, "codes.xml": CODELISTS.read_text(encoding="utf-8")})
    see(page, "Not valid")
    assert re.match(r"a&amp;\.xtf · .*Catalogue: codes\.xml", page.locator(".headline p").inner_text())
    assert MARKUP in page.frame_locator("iframe").locator("#findings").inner_text()
    assert page.locator("main img").count() == page.frame_locator("iframe").locator("img").count() == 0


@pytest.fixture
def repository(tmp_path, monkeypatch):
    """The address of a stand-in for the public repository, on loopback."""
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    folder = on_disk(tmp_path, site({"Name": "M", "File": "M.ili", "md5": ""}))
    write_model(folder, "CLASS C = a : TEXT*5; END C;")
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=folder)) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


def test_a_missing_model_has_a_button_that_fetches_it(visit, repository):
    with serving(repository=repository) as client:
        page = visit(client)
        drop(page, {"a.xtf": transfer('<M.T.C TID="1"><a>x</a></M.T.C>')})
        see(page, "A model is missing")
        page.get_by_role("button", name="Fetch the model").click()
        see(page, re.compile("^Valid"))


def test_too_large_busy_and_gone_are_told(visit):
    with serving(upload_bytes=1 << 20, workers=1, waiting=0) as client:
        page = visit(client)
        drop(page, {"a.xtf": " " * (1 + (1 << 20))})
        see(page, "The upload is too large")
        assert "1 MB" in page.locator(".cause").inner_text()
        press(page, "Back")

        client.server.jobs.reserve(Order("check", "en"))
        press(page, "with faults")
        see(page, "The server is busy")
    press(page, "Try again")
    see(page, "lbkconv does not answer")


def test_the_plugin_is_downloaded_and_the_server_quit(visit, tmp_path):
    with serving() as client:
        page = visit(client)
        assert zipfile.is_zipfile(save(page, "Download the plug-in", tmp_path))
        press(page, "Quit")
        see(page, "lbkconv has ended")


def test_a_waiting_job_can_be_cancelled(visit, client):
    page = visit(client)
    job = client.server.jobs.reserve(Order("check", "en"))  # it is never started
    page.goto(f"{client.server.url}#{job.id}")
    see(page, "Checking the delivery")
    press(page, "Cancel")
    page.wait_for_selector("#check")
    assert client.get(f"api/jobs/{job.id}").status_code == 404
    page.go_back()
    see(page, "This result is no longer there")


def test_the_scripts_and_the_words_have_the_same_keys():
    scripts = "".join(file.read_text("utf-8") for file in Path(words.__file__).with_name("static").rglob("*.js"))
    known = words.page_words()["en"]
    assert set(re.findall(r'say\("([^"]+)"', scripts)) <= set(known)
    # The other keys are put together from a kind or a format.
    plain = [key for key in known if "." not in key and not key.startswith(("check", "import"))]
    assert {key for key in plain if f'"{key}"' not in scripts} <= {"error", "warning", "note"}
    assert {f"report.{format}" for format in REPORT_FILES} <= set(known)
