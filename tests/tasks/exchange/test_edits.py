import pytest

from lbkconv.interlis.dataset.geometry import line, point, surface
from tests.covadis_edits import (
    ARCS,
    FORMATS,
    REGISTER,
    SECTION_VALUES,
    SOURCES,
    STAKES,
    ZONES,
    Converted,
    lambert,
    messages,
    objects,
    vertices,
)
from tests.registers import Sample
from tests.support import oracle

ORIGINAL = objects(REGISTER)
SECTION = vertices(ORIGINAL["section1"]["geometry_E"])


def near(*coordinates):
    return pytest.approx(coordinates, abs=0.002)


def changes(tables, **options):
    report = tables.back(**options)
    assert report.valid, [finding.message for finding in report.findings]
    return tables.changes()


def refusal(tables, rule="convert.misfit", **options):
    report = tables.back(**options)
    assert (report.valid, tables.output.exists()) == (False, False)
    return " ".join(messages(report, rule))


@pytest.mark.parametrize("to", FORMATS)
def test_cells_win_and_all_else_stays(tmp_path, to):
    tables = Converted(tmp_path, to)
    tables.edit(ARCS, 0, PRDEB="12+45", CODELIGNE="000901", REFEXT="other", VALIDEDEB="2023-05-06")
    tables.edit(STAKES, 1, REFEXT="77", DESCRIPTION="Rue de l'Été 3")
    tables.edit(ZONES, 0, NOM="Neuwil", POPULATION="2500")
    assert changes(tables) == {
        "section1": {"km_from": "12.045", "kml_number": "901", "kml_oid": "other", "year_evaluation": "2023"},
        "point2": {"EGID": "77", "address_pod": "Rue de l'Été 3"},
        "municipality1": {"GemN": "Neuwil", "sum_people": "2500.0"},
    }


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("Musterwil - Neu - Ost", ("Musterwil", "Neu - Ost")),
        ("Alt - West - Beispielbrügg", ("Alt - West", "Beispielbrügg")),
        ("A - B", ("A", "B")),
        (None, (None, None)),
    ],
)
def test_a_name_goes_to_the_operating_points(tmp_path, name, expected):
    tables = Converted(tmp_path)
    tables.edit(ARCS, 0, NOM=name)
    assert changes(tables).keys() == {"section1"}
    ends = [objects(tables.output)["section1"][end][0].cells for end in ("op_from", "op_to")]
    assert tuple(end.get("name") for end in ends) == expected
    assert [end["didok_nr"] for end in ends] == ["9901", "9902"]


def test_the_half_of_a_name_that_was_cut_comes_back_whole(tmp_path):
    long = "Łódź " + "x" * 40
    text = REGISTER.read_text(encoding="utf-8").replace("Beispielbrügg", long)
    (tmp_path / "r.xtf").write_text(text, encoding="utf-8")
    tables = Converted(tmp_path, "tab", tmp_path / "r.xtf")
    tables.edit(ARCS, 0, NOM=tables.rows(ARCS)[0]["NOM"].replace("Musterwil", "Neuwil"))
    assert changes(tables)["section1"].keys() == {"op_from"}


@pytest.mark.parametrize("to", FORMATS)
def test_moved_and_added_vertices(tmp_path, to):
    tables = Converted(tmp_path, to)
    rows = tables.rows(ARCS)
    old = vertices(rows[0]["geometry"])
    rows[0]["geometry"] = line([old[0], lambert(2609143.9235, 1192266.6725), *old[1:]])
    second = vertices(ORIGINAL["section2"]["geometry_E"])
    old = vertices(rows[1]["geometry"])
    rows[1]["geometry"] = line((*lambert(x + 30, y), *z[2:]) for (x, y, _), z in zip(second, old, strict=True))
    tables.save(ARCS, rows)
    found = changes(tables)
    assert {tid: list(cells) for tid, cells in found.items()} == {
        "section1": ["geometry_E"],
        "section2": ["geometry_E"],
    }
    first, added, *rest = vertices(found["section1"]["geometry_E"])
    assert ([first, *rest], added) == (SECTION, near(2609143.9235, 1192266.6725, 531.4))
    assert vertices(found["section2"]["geometry_E"]) == [near(x + 30, y, z) for x, y, z in second]


def test_a_reversed_arc_and_a_new_height(tmp_path):
    tables = Converted(tmp_path)
    *others, last = vertices(tables.rows(ARCS)[0]["geometry"])[::-1]
    tables.edit(ARCS, 0, geometry=line([*others, (*last[:2], 540.0)]))
    assert vertices(changes(tables)["section1"]["geometry_E"]) == [*SECTION[:0:-1], (*SECTION[0][:2], 540.0)]


@pytest.mark.parametrize("to", ["shp", "tab"])
def test_a_moved_building_and_a_redrawn_zone(tmp_path, to):
    tables = Converted(tmp_path, to)
    tables.edit(STAKES, 0, geometry=point(*lambert(2609170, 1192160)))
    corners = [(2608000, 1191000), (2608000, 1193000), (2610000, 1193000), (2608000, 1191000)]
    tables.edit(ZONES, 0, geometry=surface(lambert(*corner) for corner in corners))
    found = changes(tables)
    assert found.keys() == {"point1", "municipality1"}
    assert vertices(found["point1"]["geometry_pod"]) == [near(2609170, 1192160, 533.5)]
    assert vertices(found["municipality1"]["gemarea"]) == [near(*corner) for corner in corners]


def test_a_deleted_row_takes_what_depends_on_it(tmp_path):
    tables = Converted(tmp_path, register=Sample(tmp_path).write())
    for table in (ARCS, SOURCES):
        tables.save(table, tables.rows(table)[1:3])
    tables.delete(STAKES)
    tables.save(ZONES, [])
    spectra = [f"s{period}{n}" for period in "dn" for n in range(5)]
    gone = ["e0", "o0a", "o0b", "z0", "t0", "e3", "o3a", "o3b", "z3", "t3", *spectra, "p0", "p1", "d", "g"]
    assert changes(tables) == dict.fromkeys(gone, "removed")
    report = tables.back()
    assert "2 railwayemission2railwayemission_legal" in messages(report, "convert.removed")[-1]
    assert messages(report, "convert.no-place") == []
    assert oracle(tables.output).valid


def test_rows_that_were_numbered_afresh_keep_their_levels(tmp_path):
    tables = Converted(tmp_path)
    tables.save(ARCS, [row | {"IDMAP": str(number)} for number, row in enumerate(tables.rows(ARCS)[1:], 1)])
    found = changes(tables)
    assert (found["section1"], set(found.values())) == ("removed", {"removed"})
    assert not found.keys() & {"section2", "section3"}


@pytest.mark.parametrize("to", ["shp", "tab"])
def test_added_rows(tmp_path, to):
    tables = Converted(tmp_path, to)
    arc = {"CODELIGNE": "000901", "PRDEB": "0+000", "PRFIN": "0+100", "REFEXT": "new", "lrE_day": "75.5"}
    arc["geometry"] = line([lambert(2609000, 1192000), lambert(2609100, 1192000)])
    tables.save(ARCS, [*tables.rows(ARCS), arc], extra=[("lrE_day", "decimal", 6, 1)])
    tables.save(
        STAKES, [*tables.rows(STAKES), {"IDENJEU": "9", "REFEXT": "5", "geometry": point(*lambert(2609e3, 1192e3))}]
    )
    missing = refusal(tables, "convert.missing")
    assert ("data_owner" in missing, "exposure_limit_value_d" in missing, "lrE_day" in missing) == (True, True, False)
    exposure = {"exposure_limit_value_d": "keine_ES", "exposure_limit_value_n": "keine_ES"}
    found = changes(tables, values=SECTION_VALUES | exposure | {"height": "530"})
    assert list(found.values()) == ["added", "added"]
    section, receiver = (objects(tables.output)[tid] for tid in sorted(found))
    assert [section[name] for name in ("lrE_day", "lrE_night", "kml_oid", "km_to")] == ["75.5", "61.5", "new", "0.100"]
    assert vertices(section["geometry_E"]) == [near(2609000, 1192000, 530), near(2609100, 1192000, 530)]
    assert (receiver["EGID"], receiver["dispersion_calculation"]) == ("5", ORIGINAL["point1"]["dispersion_calculation"])
    assert to != "shp" or oracle(tables.output).valid


def test_a_row_from_another_delivery_is_a_new_row(tmp_path):
    tables, other = Converted(tmp_path / "a"), Converted(tmp_path / "b", register=Sample(tmp_path).write())
    tables.save(ARCS, [*tables.rows(ARCS), other.rows(ARCS)[0]])
    assert list(changes(tables, values=SECTION_VALUES).values()) == ["added"]


def test_edits_without_a_place_are_reported(tmp_path):
    tables = Converted(tmp_path, estimate=True)
    tables.edit(ARCS, 0, NOM="Ligne du lac", VALIDEFIN="2030-01-01", VALIDEDEB="2021-06-01")
    tables.edit(STAKES, 0, CATEGORIE="01", REFEXT="BATIMENT7")
    tables.edit(SOURCES, 0, SOURCE="01")
    tables.edit("N_ZONE_BRUIT_S", 0, geometry=tables.rows("N_ZONE_BRUIT_S")[1]["geometry"])
    tables.delete("N_POINT_NOIR_BRUIT")
    tables.save(ZONES, [tables.rows(ZONES)[0] | {"AVIS": "oui"}], extra=[("AVIS", "text", 9)])
    assert changes(tables, values={"data_owner": "X"}) == {}
    told = " ".join(messages(tables.back(values={"data_owner": "X"}), "convert.no-place"))
    for what in ("Ligne du lac", "2030-01-01", "2021-06-01", "CATEGORIE", "BATIMENT7", "SOURCE is", "geometry was"):
        assert what in told
    assert ("N_POINT_NOIR_BRUIT" in told, "AVIS" in told, "data_owner" in told) == (True, True, True)


def test_a_column_that_was_dropped_changes_nothing(tmp_path):
    tables = Converted(tmp_path)
    tables.save(ARCS, tables.rows(ARCS), without=["PRDEB"])
    assert changes(tables) == {}


ABROAD = line([(652000, 6862000), (652100, 6862000)])
APART = [
    *line([lambert(2609e3, 1192e3), lambert(2609e3, 1193e3)]),
    *line([lambert(2610e3, 1192e3), lambert(2610e3, 1193e3)]),
]


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        ({"CODELIGNE": "570000"}, "from 0 to 9999"),
        ({"PRFIN": "12,8"}, "12+345"),
        ({"PRFIN": None}, "demands km_to"),
        ({"REFEXT": "x" * 17}, "at most 16"),
        ({"IDMAP": "2"}, "there twice"),
        ({"geometry": ABROAD}, "outside the Swiss range"),
        ({"geometry": APART}, "several parts"),
        ({"geometry": None}, "no geometry"),
    ],
)
def test_what_the_register_cannot_hold_is_refused(tmp_path, cells, cause):
    tables = Converted(tmp_path)
    tables.edit(ARCS, 0, **cells)
    assert cause in refusal(tables)


def test_a_damaged_table_is_not_a_deleted_one(tmp_path):
    tables = Converted(tmp_path)
    path = tables.path(STAKES).with_suffix(".dbf")
    path.write_bytes(path.read_bytes()[:-200])
    assert not tables.back().valid
    assert not tables.output.exists()


def test_the_result_is_validated(tmp_path):
    tables = Converted(tmp_path)
    knot = [(2608000, 1191000), (2610000, 1193000), (2610000, 1191000), (2608000, 1193500), (2608000, 1191000)]
    tables.edit(ZONES, 0, geometry=surface(lambert(*corner) for corner in knot))
    report = tables.back()
    assert ({f.tid for f in report.findings if f.severity == "error"}, tables.output.exists()) == (
        {"municipality1"},
        False,
    )


@pytest.mark.parametrize("to", FORMATS)
def test_every_vertex_that_moved_by_two_millimetres_counts(tmp_path, to):
    tables = Converted(tmp_path, to)
    old = vertices(tables.rows(ARCS)[0]["geometry"])
    tables.edit(ARCS, 0, geometry=line([old[0], *((x + 0.002, *rest) for x, *rest in old[1:])]))
    new = vertices(changes(tables)["section1"]["geometry_E"])
    assert new[0] == SECTION[0]
    assert [round(a[0] - b[0], 3) for a, b in zip(new[1:], SECTION[1:], strict=True)] == [
        pytest.approx(0.002, abs=0.0011)
    ] * (len(old) - 1)


def test_an_edited_code_table_is_reported(tmp_path):
    tables = Converted(tmp_path)
    tables.save("BRUIT_CBS_TYPE", tables.rows("BRUIT_CBS_TYPE")[::-1])
    tables.edit("BRUIT_ENJEU_TYPE", 0, LIBELLE="école")
    (message,) = messages(tables.back(), "convert.no-place")
    assert "BRUIT_ENJEU_TYPE" in message


def test_a_second_source_and_an_extra_column_of_the_sources_are_reported(tmp_path):
    tables = Converted(tmp_path)
    rows = [*tables.rows(SOURCES), {"IDINFRA": "9", "SOURCE": "02", "IDMAP": "1", "REMARQUE": "tram"}]
    tables.save(SOURCES, rows, extra=[("REMARQUE", "text", 9)])
    column, row = messages(tables.back(), "convert.no-place")
    assert ("REMARQUE" in column, f"1 row of {SOURCES}" in row) == (True, True)


def test_an_edited_outline_keeps_its_direction(tmp_path):
    tables = Converted(tmp_path)
    ring = vertices(tables.rows(ZONES)[0]["geometry"])
    tables.edit(ZONES, 0, geometry=surface([ring[0], (ring[1][0] + 3, ring[1][1]), *ring[2:]]))
    old, new = (vertices(cells["municipality1"]["gemarea"]) for cells in (ORIGINAL, changes(tables)))
    assert sum(a[:2] != b[:2] for a, b in zip(old, new, strict=True)) == 1


def test_a_table_that_lost_only_its_tab_file_is_not_deleted(tmp_path):
    tables = Converted(tmp_path, "tab")
    tables.path(ARCS).unlink()
    assert "its .tab file is missing" in refusal(tables, "covadis.damaged")


def test_a_note_gives_the_value_as_the_register_holds_it(tmp_path):
    tables = Converted(tmp_path)
    rows = tables.rows(ARCS)
    tables.save(ARCS, [rows[0] | {"lrE_day": "66.66"}, *rows[1:]], extra=[("lrE_day", "decimal", 9, 2)])
    assert messages(tables.back(), "convert.edit") == ['lrE_day of "section1" is now "66.7".']
