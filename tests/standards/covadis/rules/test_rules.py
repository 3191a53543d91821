"""One fault per case, in a delivery that is otherwise valid. Each must give exactly one finding."""

import pytest

from lbkconv.interlis.dataset.dataset import Dataset
from lbkconv.interlis.dataset.geometry import line, point, surface
from lbkconv.tasks.verdict import check_dataset
from tests.covadis_delivery import (
    AIRPORTS,
    ARCS,
    BLACK_SPOTS,
    CURVES,
    MAPS,
    PLANS,
    RELATIONS,
    ROADS,
    SOURCES,
    STAKE_ZONES,
    STAKES,
    ZONES,
    X,
    Y,
    at,
    band,
    brief,
    dataset,
    delivery,
    published,
    ring,
)

BOW_TIE = surface(at((0, 0), (10, 10), (10, 0), (0, 10), (0, 0)))


def check(*edits, only=None, **options):
    return check_dataset(dataset(delivery(*edits, only=only), **options))


def test_the_example_has_no_findings():
    assert brief(check()) == []


@pytest.mark.parametrize(
    ("table", "row", "column", "value", "rule"),
    [
        (STAKES, 1, "CATEGORIE", "08", "code"),
        (STAKE_ZONES, 0, "NATURE", "1", "code"),
        (SOURCES, 0, "SOURCE", "06", "code"),
        (PLANS, 0, "TYPEPPBE", "04", "code"),
        (MAPS, 1, "ETATDOC", "09", "code"),
        (MAPS, 0, "CBSTYPE", "E", "code"),
        (ZONES, 0, "LEGENDE", "55", "code"),
        (ZONES, 0, "ZONEDEF", "07", "code"),
        (ZONES, 0, "INDICETYPE", "LDEN", "code"),
        (ARCS, 0, "CODELIGNE", "57000", "format"),
        (ARCS, 0, "PRDEB", "12.345", "format"),
        (AIRPORTS, 0, "CODEOACI", "LYS", "format"),
        (ROADS, 0, "CODEROUTE", "690X0007", "format"),
        (ROADS, 0, "AUTORITE", "D82LY0690000", "format"),
        (ROADS, 0, "AUTORITE", "X82000690000", "format"),
        (CURVES, 0, "ISOPHONE", "LD57", "format"),
        (ZONES, 0, "ANNEE", "15", "format"),
        (MAPS, 0, "DATEARRETE", None, "decree-date"),
        (PLANS, 0, "DATEARRETE", None, "decree-date"),
        (ARCS, 0, "VALIDEFIN", "2015-05-27", "period"),
        (ZONES, 2, "IDCBS", "9", "key"),
        (ZONES, 0, "IDEXT", "9", "key"),
        (MAPS, 0, "IDINFRA", "9", "key"),
        (BLACK_SPOTS, 0, "IDENJEU", "0", "key"),
        (RELATIONS, 1, "IDZONE", "2", "key"),
        (SOURCES, 1, "IDMAP", "11", "key"),
        (PLANS, 0, "CBSALN", "1", "map-type"),
        (PLANS, 0, "CBSBB", "3", "map-type"),
        (MAPS, 1, "INDICETYPE", "Lden", "index"),
        (MAPS, 0, "INDICETYPE", None, "index"),
        (ZONES, 2, "INDICETYPE", "Ln", "index"),
        (ZONES, 0, "INDICETYPE", None, "index"),
        (ZONES, 0, "INDICETYPE", "Ln", "index"),
        (ZONES, 0, "ZONEDEF", "02", "zone-definition"),
        (ZONES, 2, "ZONEDEF", "01", "zone-definition"),
        (ZONES, 1, "LEGENDE", "06", "legend"),
        (ZONES, 2, "LEGENDE", "02", "legend"),
        (ZONES, 3, "LEGENDE", "08", "legend"),
        (ZONES, 2, "IDEXT", "1", "curve"),
        (ZONES, 3, "IDINT", "3", "curve"),
        (ZONES, 1, "IDINT", "2", "curve"),
        (ZONES, 0, "IDEXT", "3", "curve"),
        (ZONES, 0, "IDEXT", "2", "curve"),
        (CURVES, 0, "geometry", line(ring(40)[:-1]), "open-curve"),
        (CURVES, 0, "geometry", line(at((0, 0), (5, 5), (0, 0))), "open-curve"),
        (CURVES, 0, "geometry", line(ring(40)) + line(ring(40, 2000)), "geometry-type"),
        (STAKES, 0, "geometry", point(X, Y) + point(X + 1, Y), "geometry-type"),
        (STAKE_ZONES, 0, "geometry", BOW_TIE, "geometry"),
        (STAKE_ZONES, 0, "geometry", surface(ring(5)[:-1]), "geometry"),
        (ARCS, 0, "geometry", line(at((0, 0), (0, 0))), "geometry"),
        (ZONES, 1, "geometry", surface(at((0, 0), (0, 1e300), (9, 0), (0, 0))), "geometry"),
        (ZONES, 1, "geometry", band(21), "overlap"),
    ],
)
def test_errors(table, row, column, value, rule):
    report = check((table, row, column, value))
    assert brief(report) == [(f"covadis.{rule}", "error", row + 1, column)]
    assert report.findings[0].file == f"{table}_069"


@pytest.mark.parametrize(
    ("table", "row", "column", "value", "rule"),
    [
        (MAPS, 1, "VALIDEDEB", None, "empty"),
        (MAPS, 1, "IDINFRA", "0", "empty"),
        (BLACK_SPOTS, 0, "RESORBE", "2014", "period"),
        (MAPS, 0, "IDANCIEN", "77", "key"),
        (ZONES, 3, "LEGENDE", "09", "short-legend"),
        (STAKES, 0, "geometry", point(2600000, 1200000), "extent"),
    ],
)
def test_warnings(table, row, column, value, rule):
    assert brief(check((table, row, column, value))) == [(f"covadis.{rule}", "warning", row + 1, column)]


@pytest.mark.parametrize(
    "edit",
    [
        (STAKES, 0, "CATEGORIE", "99"),
        (SOURCES, 0, "SOURCE", "05"),
        (MAPS, 0, "CBSTYPE", "01"),
        (MAPS, 4, "ETATDOC", "04"),
        (ARCS, 0, "VALIDEFIN", "2015-05-28"),
        (ARCS, 0, "PRDEB", "-0+250"),
        (ROADS, 0, "AUTORITE", "S8200690ASF"),
        (ROADS, 0, "AUTORITE", "C82LY6912300"),
        (ROADS, 0, "AUTORITE", "I82LY0004697"),
        (ROADS, 0, "CODEROUTE", "2A0N0193"),
        (ZONES, 0, "IDINT", "0"),
        (ZONES, 0, "IDEXT", None),
        (ZONES, 3, "LEGENDE", "10"),
        (ZONES, 1, "geometry", band(20.02)),
        (CURVES, 0, "INDICE", None),
        (ARCS, 0, "geometry", line([(X, Y, 170.0), (X + 9, Y, 171.0)])),
    ],
)
def test_what_an_honest_reader_of_the_standard_may_write(edit):
    assert brief(check(edit)) == []


@pytest.mark.parametrize(
    ("table", "row", "column", "value", "words"),
    [
        (ARCS, 0, "CODELIGNE", None, "CODELIGNE"),
        (STAKES, 0, "geometry", None, "geometry"),
        (STAKES, 0, "POPULATION", "-1", "-1"),
        (ARCS, 0, "NOM", "x" * 41, "40"),
        (STAKES, 0, "CATEGORIE", "123", "123"),
        (STAKES, 1, "IDENJEU", "1", "IDENJEU"),
        (RELATIONS, 1, "IDCBS", "1", "IDCBS"),
    ],
)
def test_what_the_model_itself_demands(table, row, column, value, words):
    (finding,) = check((table, row, column, value)).findings
    assert (finding.severity, finding.line) == ("error", row + 1)
    assert words in finding.message


@pytest.mark.parametrize(("column", "value"), [("INDICE", "65"), ("INDICETYPE", "Ln")])
def test_an_isophone_code_agrees_with_its_row(column, value):
    errors = [each for each in brief(check((CURVES, 0, column, value), only=[CURVES])) if each[1] == "error"]
    assert errors == [("covadis.isophone", "error", 1, "ISOPHONE")]


def test_geometry_faults_lie_where_they_are():
    (crossing,) = check((STAKE_ZONES, 0, "geometry", BOW_TIE)).findings
    assert crossing.position == (X + 5, Y + 5)
    (overlap,) = check((ZONES, 1, "geometry", band(21))).findings
    assert f"{1042 * 42 - 1040 * 40}.0 m²" in overlap.message


def test_keys_into_absent_tables_are_reported_as_not_checked():
    report = check(only=[ZONES])
    assert report.valid
    assert sorted(brief(report)) == [
        ("covadis.key-unchecked", "warning", None, name) for name in ("IDCBS", "IDEXT", "IDINT")
    ]


def test_without_its_map_a_zone_must_still_agree_with_itself():
    report = check((ZONES, 0, "LEGENDE", "12"), only=[ZONES])
    assert ("covadis.legend", "error", 1, "LEGENDE") in brief(report)


def test_keys_into_an_empty_table_dangle():
    report = check_dataset(dataset(delivery() | {STAKES: []}))
    assert brief(report) == [("covadis.key", "error", 1, "IDENJEU")]


def test_each_department_has_its_own_keys():
    other = delivery((STAKES, 0, "IDENJEU", "7"))
    report = check_dataset(Dataset.merge([dataset(), dataset(other, department="038")]))
    assert [(each.rule, each.file) for each in report.findings] == [("covadis.key", "N_POINT_NOIR_BRUIT_038")]


def test_a_regional_table_serves_the_departments():
    parts = [dataset(delivery(only=[BLACK_SPOTS])), dataset(delivery(only=[STAKES]), department="082")]
    assert brief(check_dataset(Dataset.merge(parts))) == []


@pytest.mark.parametrize(
    ("department", "crs", "position", "expected"),
    [
        ("069", "EPSG:3946", (1840000, 5170000), ["error"]),
        ("974", "EPSG:2154", (X, Y), ["error"]),
        ("974", "EPSG:2975", (340000, 7690000), []),
        ("971", "EPSG:32620", (650000, 1790000), []),
        ("972", "EPSG:5490", (710000, 1620000), []),
        ("02A", "EPSG:2154", (1176000, 6108000), []),
        ("000", "EPSG:2056", (2600000, 1200000), ["warning"]),
    ],
)
def test_the_legal_system_of_the_department(department, crs, position, expected):
    edits = [(STAKES, row, "geometry", point(*position)) for row in (0, 1)]
    report = check(*edits, only=[STAKES], department=department, crs=crs)
    assert brief(report) == [("covadis.crs", severity, None, None) for severity in expected]


def test_the_published_example_has_no_findings():
    assert brief(check_dataset(published(maps=[{}]))) == []


@pytest.mark.parametrize(
    ("row", "column", "value", "rule"),
    [
        (0, "LEGENDE", "05", "code"),
        (0, "LEGENDE", "73", "legend"),
        (0, "LEGENDE", None, "empty"),
        (0, "ZONEDEF", "02", "zone-definition"),
        (0, "ANNEE", "22222", "format"),
        (0, "IDZONBRUIT", "60", "format"),
        (1, "IDZONBRUIT", "ZBRD2022069123456789.F-A-LD.60", "duplicate"),
        (2, "IDCBS", "CBSD2022069123456789.F-A-LN", "key"),
        (2, "INDICETYPE", "00", "index"),
        (1, "geometry", band(30), "overlap"),
        (1, "geometry", None, "empty"),
    ],
)
def test_the_published_layout_only_warns(row, column, value, rule):
    report = check_dataset(published((row, column, value), maps=[{}]))
    assert brief(report) == [(f"covadis.{rule}", "warning", row + 1, column)]


def test_a_published_file_holds_the_map_that_its_name_says():
    report = check_dataset(published(name="N_BRUIT_ZBRD_INFRA_F_C_LD_S_069", maps=[{}]))
    assert {each[:2] for each in brief(report)} == {("covadis.map-type", "warning")}


def test_an_invalid_polygon_is_an_error_in_the_published_layout_too():
    report = check_dataset(published((2, "geometry", BOW_TIE), maps=[{}]))
    assert brief(report) == [("covadis.geometry", "error", 3, "geometry")]
