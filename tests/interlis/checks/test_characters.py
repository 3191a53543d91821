"""What XML 1.0 (section 2.2) forbids is an error in every format that can store it."""

import shutil
import sqlite3
from contextlib import closing

import pytest

import lbkconv
from tests.ili2gpkg_files import write_ili2gpkg
from tests.support import FIXTURES, rules, run_cli, write_model, write_transfer

TOPIC = "STRUCTURE S = inner : MTEXT; END S; CLASS C = word : TEXT*20; part : S; n : 0 .. 999; END C;"
BODY = '<M.T.C TID="1"><word>alpha</word><part><M.T.S><inner>beta</inner></M.T.S></part><n>789</n></M.T.C>'
FORBIDDEN = ["value.forbidden-character"]


def converted(folder, name):
    write_model(folder, TOPIC)
    assert run_cli("convert", write_transfer(folder, BODY), "-o", folder / name).status == 0
    return folder / name


@pytest.mark.parametrize(("code", "expected"), [(1, FORBIDDEN), (0x1F, FORBIDDEN), (9, []), (0x85, [])])
def test_ili2gpkg(tmp_path, code, expected):
    sql = f"CREATE TABLE a (T_Id INTEGER PRIMARY KEY, t); INSERT INTO a VALUES (1, 'x' || char({code}) || 'y');"
    path = write_ili2gpkg(tmp_path, "CLASS A = t : MTEXT; END A;", classes="A a", columns="A.t t a", sql=sql)
    assert rules(lbkconv.validate(path)) == expected


def test_our_geopackage(tmp_path):
    path = converted(tmp_path, "data.gpkg")
    with closing(sqlite3.connect(path)) as connection, connection:
        connection.execute("UPDATE C SET word = 'x' || char(1)")
    (finding,) = lbkconv.validate(path).findings
    assert (finding.tid, finding.attribute) == ("1", "word")
    assert "U+0001" in str(finding.text)


@pytest.mark.parametrize("escape", ["0001", "ffff"])
@pytest.mark.parametrize("value", ["alpha", "beta", "tests"])
def test_json_texts_nested_texts_and_the_sender(tmp_path, value, escape):
    path = converted(tmp_path, "data.json")
    path.write_text(path.read_text("utf-8").replace(f'"{value}"', f'"x\\u{escape}"'), "utf-8")
    assert rules(lbkconv.validate(path)) == FORBIDDEN


def test_an_imported_sender(tmp_path):
    (tmp_path / "C.csv").write_text("word\nalpha\n")
    model = write_model(tmp_path, TOPIC)
    report = lbkconv.import_tables(tmp_path / "C.csv", output=tmp_path / "out.xtf", model=model, sender="a\x01")
    assert rules(report, "error") == FORBIDDEN


def test_covadis_tables_may_hold_one(tmp_path):
    folder = shutil.copytree(FIXTURES / "covadis", tmp_path / "tables")
    table = folder / "N_AEROPORT_S_069.dbf"
    data = table.read_bytes()
    records = int.from_bytes(data[8:10], "little")
    blanks = data.index(b"     ", records + 1)
    table.write_bytes(data[:blanks] + b"\x01x" + data[blanks + 2 :])
    columns = [column for each in lbkconv.read(folder).tables.values() for column in each.columns.values()]
    assert any("\x01" in value for column in columns for value in getattr(column, "values", ()))
    assert FORBIDDEN[0] not in rules(lbkconv.validate(folder))
