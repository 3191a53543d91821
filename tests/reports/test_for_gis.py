"""GeoJSON, GeoPackage and ilivalidator's logs."""

import csv
import json
import sqlite3
from contextlib import closing
from xml.etree import ElementTree

import pytest

from lbkconv.findings import Report
from lbkconv.reports import formats
from tests.reports.examples import AWKWARD, FAULTY, awkward, finding, mixed, rendered, report_of, validated
from tests.support import FIXTURES, oracle

BERN = [7.438632, 46.951083]
"""The origin of both Swiss frames in WGS 84, as swisstopo gives it."""
XTF = {"": "http://www.interlis.ch/INTERLIS2.3"}


@pytest.mark.parametrize("origin", [(2_600_000.0, 1_200_000.0), (600_000.0, 200_000.0)])
def test_geojson_is_in_wgs84(origin):
    document = json.loads(rendered("geojson", report_of(finding(position=origin), finding())))
    (feature,) = document["features"]
    assert (document["type"], feature["type"], feature["geometry"]["type"]) == ("FeatureCollection", "Feature", "Point")
    assert "crs" not in document
    assert feature["geometry"]["coordinates"] == pytest.approx(BERN, abs=2e-6)
    assert (feature["properties"]["east"], feature["properties"]["north"]) == origin
    assert (document["report"]["valid"], document["report"]["without_position"]) == (False, 1)


def test_a_table_gives_its_own_reference_system():
    dataset, _ = validated(FIXTURES / "covadis")
    file = next(source.path for source in dataset.sources if source.crs)
    report = report_of(finding(file=file, position=(700_000.0, 6_600_000.0)))  # the origin of Lambert-93
    (feature,) = json.loads(rendered("geojson", report, dataset))["features"]
    assert feature["geometry"]["coordinates"] == pytest.approx([3, 46.5], abs=1e-7)


def test_an_unknown_reference_system_gives_no_invented_place():
    (feature,) = json.loads(rendered("geojson", report_of(finding(position=(7.0, 46.0)))))["features"]
    assert feature["geometry"] is None


def test_geopackage_in_the_frame_of_the_data(tmp_path):
    fiona = pytest.importorskip("fiona")
    dataset, report = validated(FAULTY)
    formats.write("gpkg", report, dataset, tmp_path / "r.gpkg")
    with fiona.open(tmp_path / "r.gpkg", layer="findings") as layer:
        assert layer.crs.to_epsg() == 2056
        points = {feature.properties["tid"]: feature.geometry.coordinates for feature in layer}
    assert list(points) == [each.tid for each in report.findings if each.severity == "error"]
    assert points["section1"] == report.findings[0].position
    # An object without geometry lies at its section, and numbers in LV03 where they were meant to be.
    assert points["part2a"] != points["section1"]
    assert points["part2a"] == pytest.approx(points["section1"], abs=1000)
    assert points["point2"] == pytest.approx((2_609_208.4, 1_192_085.8), abs=1.5)


def test_a_link_lies_at_its_objects_but_a_tid_of_another_file_lies_nowhere():
    dataset, report = validated(FAULTY)
    links = next(table for table in dataset.tables.values() if table.cls.kind == "association")
    link = finding(file=str(FAULTY), line=int(links.line[0]), class_name=links.cls.qualified_name)
    stranger = report.findings[0]._replace(file="other.xtf", position=None)
    (feature,) = json.loads(rendered("geojson", report_of(link, stranger), dataset))["features"]
    assert feature["properties"]["line"] == link.line
    assert feature["geometry"]["coordinates"] == pytest.approx([7.56, 46.88], abs=0.02)


def test_geopackage_keeps_the_verdict_and_the_findings_without_a_place(tmp_path):
    formats.write("gpkg", mixed(strict=True), None, tmp_path / "r.gpkg")
    with closing(sqlite3.connect(tmp_path / "r.gpkg")) as package:
        assert package.execute("SELECT tid FROM findings").fetchall() == [("o1",)]
        assert package.execute("SELECT count(*) FROM findings_without_position").fetchone() == (3,)
        about = package.execute("SELECT key, value FROM summary").fetchall()
        assert not package.execute("PRAGMA foreign_key_check").fetchall()
    assert {("valid", "false"), ("strict", "true"), ("not_checked", "areas")} <= set(about)


def test_log_lines_have_ilivalidators_form():
    lines = rendered("ililog", mixed()).splitlines()
    assert lines[1:3] == ["Info: dataFile <a.xtf>", "Error: line 7: M.T.C: tid o1: Too loud. [value.range]"]
    assert lines[3].startswith("Warning: line 9: ")
    assert lines[-1] == "Info: ...validation failed"
    assert rendered("ililog", report_of(), lang="de").endswith("Info: ...validation done\n")


def test_csvlog_has_the_attributes_of_the_model():
    (error,) = (row for row in csv.DictReader(rendered("csvlog", mixed()).splitlines()) if row["Type"] == "Error")
    assert (error["Tid"], error["Line"], error["TechDetails"] != "") == ("o1", "7", True)
    assert (len(error), error["Geometry_x"], error["Geometry_y"]) == (12, "2600000.0", "1200000.0")


def test_xtflog_has_coordinates_in_lv95():
    report = report_of(finding(tid="o1", position=(600_000.0, 200_000.0)))
    root = ElementTree.fromstring(rendered("xtflog", report).encode())
    assert [float(axis.text) for axis in root.find(".//COORD", XTF)] == pytest.approx([2_600_000, 1_200_000], abs=0.2)


def test_ilivalidator_accepts_the_xtflog(tmp_path):
    dataset, report = validated(FAULTY)
    long = "é😀" * 200
    beyond = finding(message=long, file=long, tid=long, class_name=long, attribute="a", position=(7e5, 6.6e6))
    others = [each for value in AWKWARD for each in awkward(value).findings]
    report = Report((*report.findings, *mixed().findings, *others, beyond, finding(message=" ")), report.files)
    formats.write("xtflog", report, dataset, tmp_path / "log.xtf")
    details = [element.text for element in ElementTree.parse(tmp_path / "log.xtf").iterfind(".//TechDetails", XTF)]
    assert f"Message: {long}" in details[-2]
    assert "700000.0 6600000.0" in details[-2]
    verdict = oracle(tmp_path / "log.xtf")
    assert verdict.valid, verdict.log
