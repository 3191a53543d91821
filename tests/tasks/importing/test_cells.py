"""Numbers, dates, codes and geometry as people write them."""

import json
from pathlib import Path

import pytest

from tests.tasks.importing.support import found, run, tids, write, written


def column(name, *cells):
    rows = "".join(f"t{number};{cell}\n" for number, cell in enumerate(cells))
    return run(write("tree.csv", f"TID;{name}\n{rows}"))


@pytest.mark.parametrize(
    ("name", "cells", "expected"),
    [
        ("height", ["12,5", "1'234,5", "1 234.5", "7", "12 m", "-"], ["12.5", "1234.5", "1234.5", "7.0", "12.0"]),
        ("height", ["0,5", "1,200"], ["0.5", "1.2"]),
        ("leaves", ["12’000", "007"], ["12000", "7"]),
        ("protected", ["ja", "Non", "x", "WAHR", "0", "J"], ["true", "false", "true", "true", "false", "true"]),
        ("kind", ["OAK", "red", "fir silver", "Föhre"], ["oak", "fir.red", "fir.silver", "Foehre"]),
        ("planted", ["4.3.2021", "4. März 2021", "2021-03-04 00:00:00", "20210304"], ["2021-03-04"] * 4),
        ("planted", ["04/03/2021", "25/03/2021"], ["2021-03-04", "2021-03-25"]),
        ("seen", ["4.3.2021 7:05"], ["2021-03-04T07:05:00.000"]),
    ],
)
def test_what_has_one_reading(name, cells, expected):
    assert column(name, *cells).findings == ()
    assert written(name) == expected


@pytest.mark.parametrize(
    ("name", "cells", "rule", "expected"),
    [
        ("planted", ["04/03/2021"], "import.assumed", "2021-03-04"),
        ("leaves", ["1.250"], "import.assumed", "1250"),
        ("height", ["12,25"], "import.changed", "12.3"),
    ],
)
def test_what_is_read_with_a_remark(name, cells, rule, expected):
    assert found(column(name, *cells)) == [(rule, 2)]
    assert written(name) == [expected]


@pytest.mark.parametrize(
    ("name", "cells", "expected"),
    [
        ("height", ["0,5", "1.250"], [("import.ambiguous", 3)]),
        ("leaves", ["1,250"], [("import.ambiguous", 2)]),
        ("planted", ["04/03/2021", "03/25/2021"], [("import.ambiguous", 2), ("value.format", 3)]),
        ("planted", ["4.3.21", "2021-03-04 12:00"], [("value.format", 2), ("value.format", 3)]),
        ("height", ["tall"], [("value.number", 2)]),
        ("kind", ["oak", "elm", "elm", "fir"], [("import.code", 3), ("import.code", 5)]),
        ("name", ["a\x1bb"], [("import.unplaced", 2)]),
    ],
)
def test_what_is_refused(name, cells, expected):
    report = column(name, *cells)
    assert found(report, "error") == expected
    assert all(each.file == "tree.csv" and f'column "{name}"' in each.message for each in report.findings)
    assert not Path("out.xtf").exists()


def test_another_unit_in_the_header():
    assert found(column("Height [cm]", "120")) == [("import.assumed", None)]


def test_lv03_goes_through_the_grid():
    # Geneva lies about a metre from where the false origins alone would put it.
    report = run(write("tree.csv", "name,E,N\na,500000,118000\n"))
    east, north = float(written("C1")[0]), float(written("C2")[0])
    assert 0.5 < abs(complex(east - 2_500_000, north - 1_118_000)) < 1.6
    assert [rule for rule, _ in found(report)] == ["import.guess", "import.changed"]


def test_x_may_be_the_north():
    report = run(write("tree.csv", "N°,name,X,Y\n1,a,1200000,2600000\n"))
    assert [each.message for each in report.findings] == ['Guessed: "Y" -> place.x, "X" -> place.y.']
    assert written("C1") == ["2600000.000"]


def test_geojson_in_degrees():
    # The old observatory of Bern, which is the origin of LV95.
    point = {"type": "MultiPoint", "coordinates": [[7.4386324, 46.9510828]]}
    run(write("tree.geojson", json.dumps({"type": "Feature", "geometry": point, "properties": {"name": "a"}})))
    assert float(written("C1")[0]) == pytest.approx(2_600_000, abs=0.1)
    assert float(written("C2")[0]) == pytest.approx(1_200_000, abs=0.1)


def test_heights_are_asked_for():
    table = write("path.csv", "TID;WKT\np;MULTILINESTRING ((2600000 1200000, 2600010 1200000))\n")
    (finding,) = run(table).findings
    assert (finding.rule, finding.attribute) == ("import.missing", "axis.z")
    assert run(table, values={"axis.z": "540,5"}).valid
    assert written("C3") == ["540.500", "540.500"]


def test_one_height_for_all_rows_replaces_none():
    run(write("path.csv", "TID;WKT\np;LINESTRING Z (2600000 1200000 1, 2600010 1200000 2)\n"), values={"axis.z": 9})
    assert written("C3") == ["1.000", "2.000"]


@pytest.mark.parametrize(
    "cell",
    [
        "MULTILINESTRING Z ((2600000 1200000 1, 2600010 1200000 1), (2600020 1200000 1, 2600030 1200000 1))",
        "POINT Z (2600000 1200000 1)",
        "along the river",
    ],
)
def test_geometry_that_does_not_fit(cell):
    assert found(run(write("path.csv", f"TID;axis\np;{cell}\n"))) == [("import.unplaced", 2)]


def made_tids(*rows, **options):
    assert run(write("tree.csv", "name;height;place.x;place.y\n" + "\n".join(rows)), **options).valid
    return tids()


def test_tids_outlast_sorting_inserting_and_new_values():
    a, b, c = made_tids("a;1;2600000;1200000", "b;2;2600000;1200000", "c;3;2600009;1200000")
    later = made_tids(
        "renamed;3,5;2600009;1200000", "new;1;2600005;1200000", "b;9;2600000;1200000", "a;1;2600000;1200000"
    )
    assert [later[0], later[2], later[3]] == [c, b, a]
    assert len(set(later)) == 4


def test_equal_rows_get_different_tids():
    assert len(set(made_tids("a;1;;", "a;1;;"))) == 2


@pytest.mark.parametrize("oid", ["UUIDOID", "STANDARDOID", "I32OID"])
def test_tids_have_the_form_that_the_model_demands_and_follow_its_key(oid):
    topic = f"OID AS INTERLIS.{oid}; CLASS Tree = name: TEXT*9; height: 0 .. 9; place: Point; UNIQUE name; END Tree;"
    before = made_tids("a;1;2600000;1200000", topic=topic, version="2.4")
    assert made_tids("a;2;2600007;1200000", topic=topic, version="2.4") == before
