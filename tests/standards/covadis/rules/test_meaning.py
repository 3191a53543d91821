"""Deliveries that fit the tables' schema, but cannot be true. The rules are those of sections B.1 and B.3."""

import pytest

from lbkconv.interlis.dataset.dataset import Dataset
from lbkconv.interlis.dataset.geometry import line, point
from lbkconv.tasks.verdict import check_dataset
from tests.covadis_delivery import (
    ARCS,
    BLACK_SPOTS,
    CURVES,
    MAPS,
    PLANS,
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
    validate,
    write,
)


def check(*edits, only=None, **options):
    return check_dataset(dataset(delivery(*edits, only=only), **options))


def rules(report):
    return [(finding.rule.removeprefix("covadis."), finding.severity) for finding in report.findings]


@pytest.mark.parametrize(
    ("table", "row", "column", "bad", "good", "rule"),
    [
        (STAKE_ZONES, 0, "SUPERFICIE", "240000.0", "0.3", "area"),
        (STAKE_ZONES, 0, "SUPERFICIE", "0.4", None, "area"),
        (ARCS, 0, "PRFIN", "11+999", "12+000", "backwards"),
        (ARCS, 0, "PRFIN", "9+500", "100+000", "backwards"),
        (ROADS, 0, "PRFIN", "0-250", "0+250", "backwards"),
        (MAPS, 0, "IDANCIEN", "1", "0", "predecessor"),
        (MAPS, 2, "IDANCIEN", "5", None, "predecessor"),
        (PLANS, 0, "IDANCIEN", "1", None, "predecessor"),
        (PLANS, 0, "TYPEPPBE", "02", "03", "plan-type"),
        (ROADS, 0, "AUTORITE", "S8200690XXXX", "S8200690ASF_", "concession"),
        (ROADS, 0, "AUTORITE", "D82009990000", "D82009740000", "department"),
        (ROADS, 0, "CODEROUTE", "960N0007", "069N0007", "department"),
        (ZONES, 0, "ANNEE", "0000", "2007", "year"),
        (ZONES, 0, "ANNEE", "2215", "2040", "year"),
        (MAPS, 0, "DATEARRETE", "1899-12-30", "2015-07-01", "year"),
        (STAKES, 1, "geometry", point(X - 400_000, Y), point(X - 90_000, Y), "far"),
    ],
)
def test_doubtful_cells(table, row, column, bad, good, rule):
    assert brief(check((table, row, column, bad))) == [(f"covadis.{rule}", "warning", row + 1, column)]
    assert brief(check((table, row, column, good))) == []


@pytest.mark.parametrize(
    ("edits", "expected"),
    [
        ([(BLACK_SPOTS, 0, "CRITERLDEN", "false")], [("black-spot", "warning")]),
        ([(BLACK_SPOTS, 0, "CRITERLDEN", "false"), (BLACK_SPOTS, 0, "RESORBE", None)], [("black-spot", "error")]),
        ([(BLACK_SPOTS, 0, "CRITERLDEN", "false"), (BLACK_SPOTS, 0, "CRITERLN", "true")], []),
        ([(STAKES, 0, "CATEGORIE", "06")], [("black-spot-stake", "error")]),
        ([(STAKES, 0, "CATEGORIE", "05")], [("black-spot-stake", "warning")]),
        ([(STAKES, 0, "CATEGORIE", "04"), (STAKES, 1, "CATEGORIE", "07")], []),
        ([(MAPS, 4, "IDANCIEN", "1")], [("predecessor", "warning")] * 2),
        ([(MAPS, 4, "VALIDEDEB", "2020-01-01")], [("predecessor", "warning")]),
        ([(PLANS, 0, "ETATDOC", "05")], [("end-date", "warning")]),
        ([(PLANS, 0, "ETATDOC", "05"), (PLANS, 0, "VALIDEFIN", "2999-12-31")], []),
        ([(PLANS, 0, "IDINFRA", "3")], [("plan-type", "warning")]),
        ([(PLANS, 0, "IDINFRA", "3"), (PLANS, 0, "TYPEPPBE", "02")], []),
        ([(MAPS, 4, "ETATDOC", "02")], [("empty-map", "warning")]),
        ([(CURVES, 0, "IDINFRA", "1")], [("curve-source", "warning")]),
        ([(CURVES, 0, "geometry", line(ring(40, x=20_000)))], [("off-curve", "warning")]),
        ([(CURVES, 1, "geometry", line(ring(30)))], [("off-curve", "warning")] * 2),
        ([(CURVES, 0, "geometry", line(ring(41)))], []),
        ([(ZONES, 3, "geometry", band(25) + band(900, x=4000))], []),
    ],
)
def test_rows_against_each_other(edits, expected):
    assert rules(check(*edits)) == expected


@pytest.mark.parametrize(
    ("source", "legend", "isophone", "rule"),
    [
        ("1", "08", "LD68", None),
        ("1", "10", "LN62", None),
        ("1", "09", "LD68", "limit"),
        ("1", "11", "LN65", "limit"),
        ("1", "08", "LD73", "limit"),
        ("2", "08", "LD68", None),
        ("2", "09", "LD73", None),
        ("2", "09", "LD68", "limit"),
        ("2", "08", "LD55", "limit"),
        ("3", "08", "LD55", None),
        ("3", "08", "LD68", "limit"),
        ("3", "10", "LN62", "no-limit"),
        ("4", "08", "LD71", None),
        ("4", "10", "LN60", None),
        ("4", "10", "LN62", "limit"),
    ],
)
def test_the_limit_is_that_of_the_source(source, legend, isophone, rule):
    index, definition = ("Lden", "03") if isophone.startswith("LD") else ("Ln", "04")
    rows = delivery((PLANS, 0, "CBSCLN", None))
    rows[MAPS][2] |= {"IDINFRA": source, "INDICETYPE": index}
    rows[CURVES][2] |= {"IDINFRA": source, "INDICETYPE": index, "INDICE": None, "ISOPHONE": isophone}
    rows[ZONES][3] |= {"INDICETYPE": index, "ZONEDEF": definition, "LEGENDE": legend}
    assert rules(check_dataset(dataset(rows))) == ([(rule, "error")] if rule else [])


@pytest.mark.parametrize(("source", "level", "count"), [("R", "73", 3), ("R", "68", 0), ("F", "73", 0), ("F", "68", 0)])
def test_the_limit_in_the_published_layout(source, level, count):
    cells = {"TYPESOURCE": source, "CBSTYPE": "C", "ZONEDEF": "03", "LEGENDE": level}
    edits = [(row, *cell) for row in range(3) for cell in cells.items()]
    data = published(*edits, name=f"N_BRUIT_ZBRD_INFRA_{source}_C_LD_S_069", maps=[{"CBSTYPE": "C"}])
    assert rules(check_dataset(data)) == [("limit", "warning")] * count


@pytest.mark.parametrize(("index", "expected"), [("LD", [("empty-map", "warning")]), ("LN", [])])
def test_a_published_map_has_zones_if_their_file_was_given(index, expected):
    other = {"IDCBS": "CBSD2022069123456789.other", "INDICETYPE": index}
    assert rules(check_dataset(published(maps=[{}, other]))) == expected


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ({"geometry": line(at((1000, 0), (2000, 0)))}, []),
        ({"geometry": line(at((1000.5, 0), (2000, 0)))}, []),
        ({"geometry": line(at((1050, 0), (2000, 0)))}, [("gap", "warning")]),
        ({"geometry": line(at((2000, 0), (1000, 0)))}, [("reversed", "warning")]),
        ({"geometry": line(at((0, 0), (-1000, 0)))}, [("reversed", "warning")]),
        ({"geometry": line(at((1050, 0), (2000, 0))), "PRDEB": "13+050"}, []),
        ({"geometry": line(at((1050, 0), (2000, 0))), "CODELIGNE": "998000"}, []),
    ],
)
def test_the_next_arc_joins(cells, expected):
    rows = delivery(only=[ARCS])
    rows[ARCS].append(rows[ARCS][0] | {"IDMAP": "22", "PRDEB": "13+000", "PRFIN": "14+000"} | cells)
    assert rules(check_dataset(dataset(rows))) == expected


@pytest.mark.parametrize(("department", "count"), [("999", 1), ("096", 1), ("020", 1), ("02B", 0), ("000", 0)])
def test_the_department_of_a_file(department, count):
    assert rules(check(only=[STAKES], department=department)) == [("department", "warning")] * count


def test_departments_and_years_in_the_published_layout():
    report = check_dataset(published((0, "CODEDEPT", "099"), (1, "ANNEE", "1022"), maps=[{}]))
    assert sorted(rules(report)) == [("department", "warning"), ("year", "warning")]


def test_only_the_data_of_one_department_must_lie_together():
    far = [(STAKES, row, "geometry", point(X - 400_000, Y)) for row in (0, 1)]
    assert rules(check(*far)) == [("far", "warning")]
    assert rules(check(*far, department="000")) == []
    apart = [dataset(delivery(only=[ARCS])), dataset(delivery(*far, only=[STAKES]), department="033")]
    assert rules(check_dataset(Dataset.merge(apart))) == []


def test_mapinfo_has_no_empty_area(tmp_path):
    data = dataset(delivery((STAKE_ZONES, 0, "SUPERFICIE", None), only=[STAKE_ZONES]))
    assert brief(validate(write(tmp_path, data, "tab"))) == []


@pytest.mark.parametrize(
    ("edits", "options", "words"),
    [
        ([], {}, "how sections join"),
        ([], {}, "high-speed"),
        ([], {}, "age of their buildings"),
        ([(STAKES, 0, "CATEGORIE", "99")], {}, "CATEGORIE 99"),
        ([(SOURCES, 1, "SOURCE", "05")], {}, "no known limit"),
        ([], {"only": [MAPS]}, "each map has a zone"),
        ([], {"crs": "EPSG:3857"}, "areas and distances"),
    ],
)
def test_the_report_names_what_was_not_checked(edits, options, words):
    assert any(words in text.render() for text in check(*edits, **options).not_checked)
