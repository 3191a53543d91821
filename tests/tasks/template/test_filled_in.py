"""From a template that was filled in, by the command that it names, to a transfer that ilivalidator accepts."""

import shlex
import tomllib
from datetime import date
from pathlib import Path

import openpyxl
import pytest
from shapely import LineString, Point

from tests.support import CODELISTS, oracle, run_cli, write_model
from tests.tasks.template.support import POINT, TREES, Code, fill, values_in

pytestmark = pytest.mark.parametrize("name", ["filled.gpkg", "filled.xlsx"])

CALCULATION = {
    "TID": "d0",
    "dispersionmodel": "SEMIBEL",
    "dispersionapplication": "CadnaA v4.6",
    "refyear_register": 2021,
    "NPR_name": "Istzustand 2021",
}


@pytest.fixture(autouse=True)
def _in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def deliver(name, objects, model, *options):
    """Write the template, fill it in, and do as its last line says. Return the values of the transfer."""
    made = run_cli("template", model, "-o", name, *options)
    fill(Path(name), objects, catalog="codes.xml")
    command = made.out.splitlines()[-1].rpartition("lbkconv ")[2]
    delivered = run_cli(*shlex.split(command))
    assert delivered.status == 0, delivered.out + delivered.err
    # These registers are too small to have every class.
    assert [line for line in delivered.err.splitlines() if "rail.class-missing" not in line] == []
    return values_in("filled.xtf")


def test_a_register(name):
    Path("codes.xml").write_bytes(CODELISTS.read_bytes().replace(b'"lbk.', b'"agency.'))
    track = LineString([(2600000, 1200000, 500), (2600400, 1200000, 501.5)])
    section = {"TID": "s1", "geometry_E": track, "kml_oid": "ch14uvag00000001", "kml_number": 290, "data_owner": "SBB"}
    section |= {"km_from": 1, "km_to": 1.4, "op_from.didok_nr": 7000, "op_from.name": "Bern"}
    section |= {"lrE_day": 72.1, "lrE_night": 65, "emodel_railway": Code("sonRAIL")}
    section |= {"train_number_day": 100, "train_number_night": 25}
    point = {"TID": "007", "geometry_pod": Point(2600100, 1200050, 504.25), "Lr_day": 66, "Lr_night": 49.5, "EGID": 7}
    # A workbook's lists are in the user's language, whereas a form stores the id.
    facade = Code("Point de façade" if name.endswith(".xlsx") else "Fassadenpunkt")
    point |= {"es": Code("III"), "pointofdetermination_t": facade, "floor": "01"}
    point |= {"exposure_limit_date": date(2021, 3, 4), "dispersion_calculation": "d0"}
    objects = {
        "railwayemission": [section],
        "dispersion_calculation": [CALCULATION | {"I_measurement": False}],
        "pointofdetermination": [point],
    }
    found = deliver(name, objects, "railway", "--catalog", "codes.xml", "--lang", "fr")

    verdict = oracle("codes.xml", "filled.xtf", all_objects=True)
    assert verdict.valid, verdict.log
    assert {("name", "Bern"), ("km_to", "1.400"), ("level_correction_night", "-10.0")} <= set(found["s1"])
    assert {("floor", "01"), ("exposure_limit_date", "2021-03-04"), ("C3", "504.250")} <= set(found["007"])
    assert ("Reference", "agency.es.III") in found["007"]
    assert ("I_measurement", "false") in found["d0"]


def test_another_model(name, tmp_path):
    model = write_model(tmp_path, TREES, before=POINT)
    serial = 123456789012345678
    tree = {"TID": "t1", "planted": date(1987, 6, 5), "kind": "fir.red", "height": 12.5, "protected": True}
    tree |= {"serial": str(serial) if name.endswith(".xlsx") else serial}
    tree |= {"place": Point(2600000.5, 1200000), "note.text": "0815", "owner": "o1"}
    objects = {
        "Owner": [{"TID": "o1", "name": "Zoë & Co"}],
        "Tree": [tree, {"TID": "t2", "kind": "oak", "owner": "o1"}],
        "Path": [{"TID": "p1", "axis": LineString([(2600000, 1200001), (2600009, 1200002)])}],
        "Shades": [{"shading": "t1", "path": "p1"}],
    }
    found = deliver(name, objects, model)

    verdict = oracle("filled.xtf", modeldirs=[tmp_path])
    assert verdict.valid, verdict.log
    assert found["t1"] == [
        *[("planted", "1987-06-05"), ("kind", "fir.red"), ("height", "12.5"), ("serial", str(serial))],
        *[("protected", "true"), ("C1", "2600000.5"), ("C2", "1200000.0"), ("text", "0815"), ("owner", "o1")],
    ]
    assert found["t2"] == [("kind", "oak"), ("owner", "o1")]
    assert found["o1"] == [("name", "Zoë & Co")]
    assert found[None] == [("shading", "t1"), ("path", "p1")]


def features(path, geometry_name, columns):
    fiona = pytest.importorskip("fiona")
    with fiona.open(path) as layer:
        for feature in layer:
            row = {name: feature.properties[column] for name, column in columns.items()}
            yield row | {geometry_name: LineString(feature.geometry.coordinates)}


def test_the_offices_data(name, corpus):
    office = corpus / "office"
    Path("codes.xml").write_bytes((office / "codes.xml").read_bytes())
    mapped = {table["class"]: table for table in tomllib.loads((office / "mapping.toml").read_text("utf-8"))["table"]}
    sections = list(features(office / "Abschnitte.shp", "geometry_E", mapped["railwayemission"]["columns"]))
    for section in sections:
        section |= {"data_owner": "SBB", "emodel_railway": Code(section["emodel_railway"])}
    wall_columns = mapped["noisebarrier"]["columns"] | {"material": "MATERIAL"}
    walls = list(features(office / "Wände.shp", "geometry_nb", wall_columns))
    for wall in walls:
        wall |= {"material": Code(wall["material"]), "has_glass": wall["has_glass"] == "ja"}
    points = []
    rows = list(openpyxl.load_workbook(office / "Empfangspunkte.xlsx")["Punkte"].values)[3:]
    for tid, east, north, height, egid, floor, level, day, night, _ in rows:
        point = {"TID": tid, "geometry_pod": Point(east, north, height), "EGID": egid, "floor": str(floor)}
        point |= {"es": Code(["I", "II", "III", "IV"][level - 1]), "Lr_day": day, "Lr_night": night}
        points.append(point | {"pointofdetermination_t": Code("Fassadenpunkt"), "dispersion_calculation": "d0"})
    objects = {
        "railwayemission": sections,
        "dispersion_calculation": [CALCULATION],
        "pointofdetermination": points,
        "noisebarrier": walls,
    }
    assert deliver(name, objects, "railway", "--catalog", "codes.xml") == values_in(office / "expected.xtf")
    assert oracle("codes.xml", "filled.xtf", all_objects=True).valid
