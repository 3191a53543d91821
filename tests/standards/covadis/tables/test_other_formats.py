"""COVADIS tables in GeoPackage, GeoJSON, workbooks and CSV. GDAL, through fiona, writes them from the fixture."""

import json
import shutil
import zipfile

import pytest

import lbkconv
from lbkconv.errors import LbkconvError
from tests.formats.tabular.test_text_table import workbook
from tests.support import FIXTURES, rules, run_cli

fiona = pytest.importorskip("fiona")
DELIVERY = FIXTURES / "covadis"
ZONES, MAPS, STAKES = "N_ZONE_BRUIT_S_069", "N_CARTE_BRUIT_STRATEGIQUE_069", "N_BRUIT_ENJEU_P_069"
DRIVERS = {".gpkg": "GPKG", ".geojson": "GeoJSON", ".csv": "CSV"}
MAP_CELLS = {"A1": "IDCBS", "B1": "CODEDEPT", "C1": "CBSTYPE", "D1": "ETATDOC", "E1": "ANNEE"}
MAP_CELLS |= {"A2": "CBS2022054130018310", "B2": 54, "C2": "Z", "D2": 1, "E2": 22}


def translate(table, target, folder=DELIVERY, **options):
    shapes = folder / f"{table}.shp"
    if target.suffix == ".csv":
        options |= {"GEOMETRY": "AS_WKT", "CREATE_CSVT": "YES", "SEPARATOR": "SEMICOLON"}
    with fiona.open(shapes if shapes.exists() else shapes.with_suffix(".dbf")) as source:
        schema = source.schema | {"geometry": "Unknown" if shapes.exists() else "None"}
        with fiona.open(target, "w", DRIVERS[target.suffix], schema, source.crs, **options) as copy:
            copy.writerecords(source)
    return target


def found(report, rule):
    return [finding for finding in report.findings if finding.rule == rule]


@pytest.mark.parametrize("suffix", DRIVERS)
def test_a_delivery_is_the_same_in_any_format(tmp_path, suffix):
    folder = tmp_path / "in"
    folder.mkdir()
    for table in DELIVERY.glob("*.dbf"):
        if suffix == ".gpkg":
            translate(table.stem, folder / "livraison.gpkg", layer=table.stem)
        else:
            translate(table.stem, folder / f"{table.stem}{suffix}")
    assert rules(lbkconv.validate(folder)) == []
    assert run_cli("diff", DELIVERY, folder)[0] == 0
    assert run_cli("convert", folder, "--to", "shp", "-o", tmp_path / "out")[0] == 0
    assert run_cli("diff", DELIVERY, tmp_path / "out")[0] == 0


def test_geojson_has_its_cells_geometry_and_system_checked(tmp_path):
    path = translate(ZONES, tmp_path / f"{ZONES}.geojson")
    document = json.loads(path.read_text(encoding="utf-8"))
    first, second = document["features"][:2]
    first["properties"]["LEGENDE"] = "77"
    first["geometry"] = {"type": "Polygon", "coordinates": [[[0, 0], [1, 0], [1, 1], [0, 1]]]}
    second["geometry"] = {"type": "Point", "coordinates": [840000, 6520000]}
    document["crs"]["properties"]["name"] = "urn:ogc:def:crs:EPSG::3946"
    path.write_text(json.dumps(document), encoding="utf-8")
    errors = {(f.rule, f.line) for f in lbkconv.validate(path).findings if f.severity == "error"}
    assert errors == {("covadis.code", 1), ("covadis.geometry", 1), ("covadis.geometry-type", 2), ("covadis.crs", None)}


@pytest.mark.parametrize("packed", [False, True])
def test_a_workbook_in_a_delivery_is_checked_and_the_rest_is_named(tmp_path, packed):
    folder = tmp_path / "in"
    folder.mkdir()
    for part in DELIVERY.glob(f"{STAKES}.*"):
        shutil.copy(part, folder)
    workbook(folder / "N_BRUIT_CBS_INFRA_054.xlsx", {"A1": "Lisez-moi"}, MAP_CELLS)
    (folder / "notes.csv").write_text("a,b\n1,2\n", encoding="utf-8")
    (folder / "zones.gml").write_text("<gml/>", encoding="utf-8")
    report = lbkconv.validate(shutil.make_archive(tmp_path / "in", "zip", folder) if packed else folder)
    # The numbers 54 and 1 stand for 054 and 01, but 22 is no year.
    assert [(f.attribute, f.line) for f in found(report, "covadis.code")] == [("CBSTYPE", 2)]
    assert [f.attribute for f in found(report, "covadis.format")] == ["ANNEE"]
    assert sorted(f.message.split()[0] for f in found(report, "covadis.unknown-table")) == ["S1", "notes"]
    assert [f.message.split()[0] for f in found(report, "table.not-read")] == ["zones.gml"]


def test_a_zip_of_one_geopackage(tmp_path):
    translate(STAKES, tmp_path / "x.gpkg", layer=STAKES)
    translate(ZONES, tmp_path / "x.gpkg", layer="zones")
    with zipfile.ZipFile(tmp_path / "x.zip", "w") as archive:
        archive.write(tmp_path / "x.gpkg", "x.gpkg")
    report = lbkconv.validate(tmp_path / "x.zip")
    assert [file.path.rpartition("x.zip/")[2] for file in report.files] == [f"x.gpkg/{STAKES}", "x.gpkg/zones"]
    assert rules(report, "error") == ["covadis.name"]


def test_a_damaged_table_does_not_stop_the_others(tmp_path):
    translate(STAKES, tmp_path / f"{STAKES}.geojson")
    (tmp_path / f"{MAPS}.xlsx").write_text("IDCBS\n1\n", encoding="utf-8")
    (damaged,) = found(lbkconv.validate(tmp_path), "covadis.damaged")
    assert "named as a workbook, but is plain text" in damaged.message


def test_a_foreign_table_is_told_what_was_expected(tmp_path):
    path = workbook(tmp_path / "levels.xlsx", {"A1": "receiver", "A2": "a"})
    with pytest.raises(LbkconvError, match=r"no COVADIS noise table.* no rolling-stock sheets"):
        lbkconv.validate(path)


def test_our_csv_export_is_no_delivery(tmp_path):
    assert run_cli("convert", DELIVERY, "--to", "csv", "-o", tmp_path)[0] == 0
    with pytest.raises(LbkconvError, match="No delivery was found"):
        lbkconv.validate(tmp_path)


@pytest.mark.parametrize("suffix", DRIVERS)
def test_a_register_comes_back_from_tables_saved_in_another_format(tmp_path, suffix):
    register, folder = FIXTURES / "register.xtf", tmp_path / "tables"
    lbkconv.xtf_to_covadis(register, output=folder, department="069")
    for shapes in list(folder.glob("*.shp")):
        translate(shapes.stem, tmp_path / f"{shapes.stem}{suffix}", folder=folder)
        for part in list(folder.glob(f"{shapes.stem}.*")):
            part.unlink()
        shutil.move(tmp_path / f"{shapes.stem}{suffix}", folder)
    assert lbkconv.covadis_to_xtf(folder, output=tmp_path / "back.xtf").valid
    assert run_cli("diff", register, tmp_path / "back.xtf")[0] == 0


def test_a_cell_that_is_no_wkt_is_told_from_a_broken_geometry(tmp_path):
    path = tmp_path / f"{ZONES}.csv"
    path.write_text("IDZONE;WKT\n1;see the map\n2;POLYGON ((0 0, 1 0, 1 1, 0 1))\n", encoding="utf-8")
    text, ring = found(lbkconv.validate(path), "covadis.geometry")
    assert "holds no WKT" in text.message
    assert "a ring is open" in ring.message


@pytest.mark.parametrize(("dropped", "missing"), [("VALIDEFIN", []), ("IDENJEU", ["IDENJEU"]), (None, [])])
def test_geojson_is_not_blamed_for_columns_without_values(tmp_path, dropped, missing):
    path = translate(STAKES, tmp_path / f"{STAKES}.geojson")
    document = json.loads(path.read_text(encoding="utf-8"))
    if dropped is None:
        document["features"] = []
    for feature in document["features"]:
        del feature["properties"][dropped]
    path.write_text(json.dumps(document), encoding="utf-8")
    assert [f.attribute for f in lbkconv.validate(path).findings if f.severity == "error"] == missing


def test_a_csv_file_named_with_all_its_parts_is_read_once(tmp_path):
    translate(STAKES, tmp_path / f"{STAKES}.csv")
    report = lbkconv.validate(*tmp_path.iterdir())
    assert (len(list(tmp_path.iterdir())), len(report.files), report.valid) == (3, 1, True)


@pytest.mark.parametrize("command", ["info", "diff", "convert"])
def test_every_command_names_what_it_left_in_the_folder(tmp_path, command):
    folder = tmp_path / "in"
    folder.mkdir()
    translate(STAKES, folder / f"{STAKES}.geojson")
    workbook(folder / "notes.xlsx", {"A1": "Lisez-moi"})
    shutil.copy(FIXTURES / "register.xtf", folder)
    rest = {"info": [], "diff": [folder], "convert": ["-o", tmp_path / "out.json"]}[command]
    status, _, said = run_cli(command, folder, *rest)
    assert (status, "notes was not checked" in said, "register.xtf was not read" in said) == (0, True, True)
    assert not found(lbkconv.validate(folder), "table.not-read")
