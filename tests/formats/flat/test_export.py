import csv

import pytest
import shapely

from lbkconv.api.writing import write
from lbkconv.errors import LbkconvError
from tests.samples import FIRST_BASKET, load, write_sample
from tests.support import FIXTURES


def rows(path):
    with open(path, encoding="utf-8-sig", newline="") as stream:
        return list(csv.DictReader(stream))


def features(path):
    fiona = pytest.importorskip("fiona")
    with fiona.open(path) as layer:
        return list(layer)


def exported(tmp_path, to, first=FIRST_BASKET):
    report = write(load(write_sample(tmp_path, first)), tmp_path / "out", to=to, force=True)
    return tmp_path / "out", {finding.rule for finding in report.findings}


def test_csv(tmp_path):
    folder, rules = exported(tmp_path, "csv")
    first, second = rows(folder / "Thing.csv")
    assert (first["name"], first["level"], second["level"]) == ("Zürich\n'=1' & \"so\"", "5.50", "-3")
    assert first["Name_2"] == "'=SUM(A1)"
    assert shapely.from_wkt(first["WKT"]).coords[0] == (2600001.25, 1200002.5, 400.125)
    steps = [step["word"] for step in rows(folder / "Thing_steps.csv") if step["_parent"] == first["_id"]]
    assert steps == ["one", "two", "three"]
    assert rules == {"convert.formulas", "convert.arcs", "convert.one-way"}


def test_shapefile(tmp_path):
    folder, rules = exported(tmp_path, "shp")
    first, second = features(folder / "Thing.shp")
    names = {row["full_name"]: row["column"] for row in rows(folder / "_columns.csv")}
    assert first.geometry.coordinates == (2600001.25, 1200002.5, 400.125)
    assert (first.properties["level"], first.properties[names["owner_link_share"]]) == (5.5, 50)
    assert second.properties[names["owner_link_share"]] is None
    assert rules == {"convert.names", "convert.arcs", "convert.one-way"}


@pytest.mark.parametrize("to", ["tab", "mif"])
def test_mapinfo_invents_no_zero(tmp_path, to):
    folder, rules = exported(tmp_path, to)
    first, second = features(folder / f"Thing.{to}")
    assert first.geometry.coordinates == pytest.approx((2600001.25, 1200002.5), abs=1e-4)
    assert (first.properties["main_weight"], second.properties["main_weight"]) == ("1.0", "")
    assert rules == {"convert.heights", "convert.texts", "convert.as-text", "convert.arcs", "convert.one-way"}


def test_cut_texts_are_reported(tmp_path):
    folder, rules = exported(tmp_path, "shp", f'<M.T.Thing TID="t"><name>{"Ж" * 200}</name></M.T.Thing>')
    assert features(folder / "Thing.shp")[0].properties["name"] == "Ж" * 127
    assert "convert.texts" in rules


def test_an_earlier_export_leaves_nothing_stale(tmp_path):
    folder, _ = exported(tmp_path, "csv")
    (folder / "mine.csv").touch()
    with pytest.raises(LbkconvError, match="--force"):
        write(load(tmp_path / "data.xtf"), folder, to="csv")
    exported(tmp_path, "csv", "")
    assert sorted(path.name for path in folder.iterdir()) == ["Owner.csv", "_columns.csv", "mine.csv"]


def test_the_register_has_labels_and_tells_day_from_night(tmp_path):
    write(load(FIXTURES / "register.xtf"), tmp_path / "out", to="shp")
    names = {row["full_name"]: row["column"] for row in rows(tmp_path / "out" / "_columns.csv")}
    assert (names["level_correction_day"][-4:], names["level_correction_night"][-4:]) == ("_day", "_nig")
    assert "II" in {point.properties["es_label"] for point in features(tmp_path / "out" / "pointofdetermination.shp")}
