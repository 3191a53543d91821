"""Our GeoPackage, after edits with plain SQL and with GDAL."""

import sqlite3
from contextlib import closing

import fiona
import pytest

import lbkconv
from tests.support import CODELISTS, FIXTURES

REGISTER = (FIXTURES / "register.xtf").read_text(encoding="utf-8")
VERTEX = "<COORD><C1>2609167.397</C1><C2>1192222.525</C2><C3>531.600</C3></COORD>"


def package(folder, text=REGISTER):
    (folder / "in.xtf").write_text(text, encoding="utf-8")
    lbkconv.write(lbkconv.read(folder / "in.xtf"), folder / "a.gpkg")
    return folder / "a.gpkg"


def sql(path, query):
    with closing(sqlite3.connect(path)) as connection, connection:
        return connection.execute(query).fetchall()


def as_transfer(path):
    lbkconv.write(lbkconv.read(path), path.with_name("back.xtf"), force=True)
    return path.with_name("back.xtf").read_text(encoding="utf-8").partition("<DATASECTION>")[2]


def test_slips_are_mended_and_all_else_stays(tmp_path):
    spoilt = REGISTER.replace(">73.7<", ">73,7<").replace(">2003-06-17<", ">17.6.2003<").replace(">true<", ">TRUE<")
    spoilt = spoilt.replace(">9901<", "> 9901<").replace(VERTEX, VERTEX * 2)
    path = package(tmp_path, spoilt)
    sql(path, "UPDATE railwayemission SET lrE_night = '67,9' WHERE fid = 1")
    sql(path, "CREATE TABLE mine AS SELECT '1,5' AS note")
    styles = sql(path, "SELECT * FROM layer_styles")

    fixed = lbkconv.fix(path, tmp_path / "b.gpkg")
    assert fixed.report.valid
    assert {"lrE_day", "lrE_night", "op_from.didok_nr", "geometry_E"} <= {change.attribute for change in fixed.changes}
    (tmp_path / "right").mkdir()
    assert as_transfer(tmp_path / "b.gpkg") == as_transfer(package(tmp_path / "right"))
    assert sql(tmp_path / "b.gpkg", "SELECT * FROM layer_styles") == styles
    assert sql(tmp_path / "b.gpkg", "SELECT * FROM mine") == [("1,5",)]
    assert lbkconv.fix(tmp_path / "b.gpkg").changes == ()


def test_codes_get_the_identifiers_of_the_catalogue(tmp_path):
    path = package(tmp_path)
    sql(path, "UPDATE pointofdetermination SET es = 'II' WHERE es = 'lbk.es.II'")
    (tmp_path / "codes.xml").write_bytes(CODELISTS.read_bytes().replace(b'"lbk.', b'"c.'))
    fixed = lbkconv.fix(path, in_place=True, catalogs=[tmp_path / "codes.xml"])
    assert fixed.report.valid
    assert ("c.es.II",) in sql(path, "SELECT es FROM pointofdetermination")
    assert 'REF="lbk.' not in as_transfer(path)


def test_a_spatial_index_follows_a_moved_point(tmp_path):
    path = package(
        tmp_path, REGISTER.replace(VERTEX, VERTEX.replace("C1", "CX").replace("C2", "C1").replace("CX", "C2"))
    )
    with fiona.open(path, layer="railwayemission") as layer:
        meta, features = layer.meta, list(layer)
    with fiona.open(path, "w", layer="railwayemission", OVERWRITE="YES", **meta) as layer:
        layer.writerecords(features)
    assert len(lbkconv.fix(path, in_place=True, unsafe=True).changes) == REGISTER.count(VERTEX)
    (index,) = sql(
        path, "SELECT name FROM sqlite_master WHERE name LIKE 'rtree_railwayemission_%' AND sql LIKE '%VIRTUAL%'"
    )
    assert sql(path, f"SELECT min(minx) FROM {index[0]}")[0][0] == pytest.approx(2609120.45, abs=1)


def test_a_file_that_is_open_is_copied_with_its_journal_but_not_replaced(tmp_path):
    path = package(tmp_path)
    with closing(sqlite3.connect(path)) as connection:
        connection.execute("PRAGMA journal_mode = WAL")
        connection.execute("UPDATE railwayemission SET data_owner = 'New' WHERE fid = 1")
        connection.commit()
        with pytest.raises(lbkconv.LbkconvError, match="open in another program"):
            lbkconv.fix(path, in_place=True)
        lbkconv.fix(path, tmp_path / "b.gpkg")
    assert sql(tmp_path / "b.gpkg", "SELECT data_owner FROM railwayemission WHERE fid = 1") == [("New",)]
