"""One sitting in QGIS, in German. `user.py` does the work there."""

import shutil
import sys
from pathlib import Path

import pytest
from lxml import etree

from tests.qgis_plugin.desktop import run_in_desktop
from tests.support import oracle, run_cli, write_model, write_transfer

REGISTER = Path(__file__).parents[2] / "fixtures" / "register.xtf"
ODD_TID = "x' OR '1'='1"
# Stands in for an lbkconv that has much to do.
SLOW = """#!{python}
import pathlib, signal, sys, time
signal.signal(signal.SIGTERM, lambda *_: (pathlib.Path(__file__).with_name("stopped").touch(), sys.exit(143)))
print("lbkconv-progress 40", flush=True)
time.sleep(100)
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("Lärm und Bahn")
    shutil.copy(REGISTER, folder)
    shutil.copytree(REGISTER.with_name("covadis"), folder / "lyon")
    (folder / "models").mkdir()
    write_model(folder / "models", "CLASS Thing = size: 0 .. 9; END Thing;")
    things = f'<M.T.Thing TID="a"><size>1</size></M.T.Thing><M.T.Thing TID="{ODD_TID}"><size>12</size></M.T.Thing>'
    write_transfer(folder, things, name="-odd & <b>.xtf")
    (folder / "slow").write_text(SLOW.format(python=sys.executable))
    (folder / "slow").chmod(0o755)
    return folder


@pytest.fixture(scope="module")
def seen(folder):
    run_cli("qgis-plugin", "-o", folder / "plugin.zip")
    return run_in_desktop(Path(__file__).with_name("user.py"), folder / "plugin.zip", folder, folder=folder, lang="de")


def values(path):
    """Each object's attributes, as another XML reader finds them."""
    found = {}
    for element in etree.parse(path).iterfind(".//*[@TID]"):
        for child in element.iterchildren(etree.Element):
            found[element.get("TID"), etree.QName(child).localname] = (child.text or "").strip() or child.get("REF")
    return found


def test_a_delivery_opens_beside_its_file_with_styles_and_relations(seen, folder):
    assert seen["opened"] == {"OUTPUT": str(folder / "register.gpkg")}
    assert seen["renderer"] == "graduatedSymbol"
    assert seen["relations"] == ["dispersion_calculation", "pointofdetermination_legal"]
    assert (folder / "register.xtf").read_bytes() == REGISTER.read_bytes()


def test_the_map_goes_to_a_later_delivery_that_lies_elsewhere(seen):
    assert seen["elsewhere"]["in view"]
    assert seen["elsewhere"]["width"] < 50_000


def test_pending_edits_are_neither_passed_over_nor_saved_unasked(seen):
    assert "In pointofdetermination gibt es offene Änderungen" in seen["pending"]
    assert seen["kept pending"]


def test_the_panel_lists_a_faulty_edit_and_leads_to_it(seen):
    assert "Nicht gültig: 1 Fehler" in seen["faulty"]["verdict"]
    severity, name, message, rule = seen["faulty"]["rows"][0]
    assert (severity, name, rule) == ("Fehler", "pointofdetermination point2", "value.range")
    assert "655" in message
    assert (seen["scale"], seen["in view"], seen["form"]) == (1000, True, "point2")


def test_the_saved_transfer_has_the_mend_and_no_other_change(seen, folder):
    assert "Gültig: 0 Fehler" in seen["mended"]["verdict"]
    assert seen["saved"]["VALID"]
    assert values(folder / "saved.xtf") == values(REGISTER) | {("point2", "Lr_day"): "57.5"}


@pytest.mark.usefixtures("seen")
def test_ilivalidator_accepts_the_saved_transfer(folder):
    verdict = oracle(folder / "saved.xtf")
    assert verdict.valid, verdict.log


@pytest.mark.usefixtures("seen")
def test_the_layers_become_covadis_tables(folder):
    assert list((folder / "tables").rglob("*_074.shp"))
    assert run_cli("validate", folder / "tables").status == 0


def test_a_model_folder_can_be_given_and_is_remembered(seen):
    assert "--modeldir" in seen["no model"]
    assert seen["file"] == {"VALID": False, "ERRORS": 2}
    assert [row[3] for row in seen["remembered model"]["rows"]] == ["id.format", "value.range"]


def test_names_and_identifiers_stay_text(seen):
    assert seen["remembered model"]["verdict"].startswith("-odd & <b>.gpkg: ")
    assert seen["odd form"] == ODD_TID


def test_it_does_not_guess_which_delivery_is_meant(seen):
    assert "keine Lieferung offen" in seen["nothing open"]["verdict"]
    assert "mehrere Lieferungen offen" in seen["several"]


def test_a_program_that_is_gone_is_named_and_leaves_no_old_findings(seen, folder):
    assert f"{folder / 'gone'} existiert nicht" in seen["gone"]["verdict"]
    assert seen["gone"]["rows"] == []


def test_a_run_shows_progress_and_can_be_cancelled(seen, folder):
    assert seen["cancelled"] == "Abgebrochen."
    assert (folder / "stopped").exists()


def test_unloading_takes_the_algorithms_away(seen):
    assert seen["unloaded"]
