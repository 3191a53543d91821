from xml.etree import ElementTree

import pytest
import shapely

import lbkconv
from lbkconv.api.covadis import xtf_to_covadis
from tests.covadis_edits import ARCS, FORMATS, REGISTER, SOURCES, STAKES, ZONES, Converted, lambert, messages, vertices
from tests.registers import Sample, track
from tests.support import CODELISTS, FIXTURES, run_cli

SPOTS, MAPS, SECTORS = "N_POINT_NOIR_BRUIT", "N_CARTE_BRUIT_STRATEGIQUE", "N_ZONE_BRUIT_S"


@pytest.mark.parametrize("to", FORMATS)
def test_the_tables_are_valid_and_fiona_reads_them(tmp_path, to):
    fiona = pytest.importorskip("fiona")
    tables = Converted(tmp_path, to, estimate=True, department="74")
    assert lbkconv.validate(tables.folder, strict=True).valid
    with fiona.open(tables.folder / f"{ARCS}_074.{to}") as layer:
        types, first = layer.schema["properties"], next(iter(layer))
        assert layer.crs.to_epsg() == 2154
    assert [types[name] for name in ("NOM", "CODELIGNE", "PRDEB", "VALIDEDEB")] == ["str:40", "str:6", "str:8", "date"]
    cells = [first.properties[name] for name in ("NOM", "CODELIGNE", "PRDEB", "PRFIN", "REFEXT", "VALIDEDEB")]
    assert cells == ["Musterwil - Beispielbrügg", "000900", "12+400", "12+800", "ch14uvag00090001", "2021-01-01"]
    assert first.geometry.coordinates[0][:2] == pytest.approx(lambert(2609120.450, 1192310.820), abs=0.0011)
    assert first.geometry.coordinates[0][2:] == ((531.2,) if to == "shp" else ())
    with fiona.open(tables.path(ZONES)) as layer:
        assert layer.schema["properties"]["SUPERFICIE"] == "float:10.1"
        zone = next(iter(layer))
    assert [zone.properties[name] for name in ("NOM", "NATURE", "POPULATION")] == ["Musterwil", "01", 2140]
    assert zone.properties["SUPERFICIE"] == pytest.approx(shapely.geometry.shape(zone.geometry).area / 1e6, abs=0.06)
    assert [(row["SOURCE"], row["IDMAP"]) for row in tables.rows(SOURCES)] == [("02", "1"), ("02", "2"), ("02", "3")]


def test_the_command_says_what_went_where_and_estimates_nothing(tmp_path):
    run = run_cli("xtf-to-covadis", REGISTER, "-o", tmp_path / "out")
    assert run.status == 0
    for line in (f"{ARCS}_000: 3 arcs", "5 façade points among 6", "all 47 objects", "department 000"):
        assert line in run.out
    assert "CATEGORIE is 99" in run.err
    assert {path.stem[:-4] for path in (tmp_path / "out").glob("N_*")} == {ARCS, SOURCES, STAKES, ZONES}


def test_a_building_is_one_stake_at_its_loudest_facade_point(tmp_path):
    sample = Sample(tmp_path).set("p1", Lr_day=64.0, geometry_pod=(20, 30, 407))
    model = sample.objects["p0"]
    sample.add("pointofdetermination", "field", **model | {"pointofdetermination_t": "Freifeldpunkt", "EGID": None})
    for tid, address in (("a1", "Weg 1\nAu"), ("a2", "Weg 1 Au"), ("b", "Weg 2")):
        sample.add("pointofdetermination", tid, **model | {"EGID": 0, "address_pod": address})
    stakes = Converted(tmp_path, "mif", sample.write()).rows(STAKES)
    assert [(row["REFEXT"], row["DESCRIPTION"]) for row in stakes] == [
        ("1234", None),
        ("TID a1", "Weg 1 Au"),
        ("TID b", "Weg 2"),
    ]
    assert vertices(stakes[0]["geometry"])[0] == pytest.approx(lambert(2_600_020, 1_200_030), abs=0.0011)


def test_opaque_codes_convert_and_a_catalogue_explains_them(tmp_path):
    sample = Sample(tmp_path).set("p0", pointofdetermination_t="#1").set("p1", pointofdetermination_t="#2", EGID=9)
    guessed = Converted(tmp_path / "a", register=sample.write())
    assert len(guessed.rows(STAKES)) == 2
    assert "--catalog" in messages(guessed.report, "convert.not-derived")[0]
    codes = sample.write_catalogue(pointofdetermination={"1": "Point en façade", "2": "Point en champ libre"})
    known = Converted(tmp_path / "b", register=sample.write(), catalogs=[codes, CODELISTS])
    assert [row["REFEXT"] for row in known.rows(STAKES)] == ["1234"]


@pytest.mark.parametrize(
    ("day", "night", "criteria"),
    [
        # K1 is -5 and -10 here. Lden of 70 and 60 dB is 70 + 10 lg((12 + 4 * 3.162 + 8) / 24) = 71.3.
        (65.0, 50.0, None),
        (66.7, 51.7, ("true", "false")),
        (66.6, 51.6, None),
        (50.0, 55.0, ("false", "true")),
        (None, 60.0, ("true", "true")),
    ],
)
def test_black_spots_take_k1_out_of_the_rating_level(tmp_path, day, night, criteria):
    sample = Sample(tmp_path).set("p0", Lr_day=day, Lr_night=night, address_pod="Weg 1")
    tables = Converted(tmp_path, register=sample.write(), estimate=True)
    assert [(row["CRITERLDEN"], row["CRITERLN"]) for row in tables.rows(SPOTS)] == ([criteria] if criteria else [])
    assert tables.rows(STAKES)[0]["DESCRIPTIO"] == ("Estimation PNB : Weg 1" if criteria else "Weg 1")


def test_sectors_have_the_width_of_their_category(tmp_path):
    # Lr,e + 5 - 10.73 + 3 against the bounds 84, 79, 73, 68 and 63 of conventional lines.
    sample = Sample(tmp_path).set("e0", lrE_day=86.8).set("e1", lrE_day=86.7).set("e2", lrE_day=65.7)
    tables = Converted(tmp_path, register=sample.write(), estimate=True)
    areas = [shapely.Polygon(vertices(row["geometry"])).area for row in tables.rows(SECTORS)]
    assert areas == pytest.approx([400 * (2 * width + 1.435) for width in (300, 250, 10)], rel=0.005)
    maps = tables.rows(MAPS)
    assert [(row["IDINFRA"], row["CBSTYPE"], row["ETATDOC"]) for row in maps] == [(n, "B", "01") for n in "124"]
    assert all(row["REFERENCE"].startswith("Estimation") for row in maps)
    assert not list(tables.folder.glob("N_COURBE*"))


def test_styles_have_the_colours_of_the_standard(tmp_path):
    folder = Converted(tmp_path, estimate=True).folder
    assert {path.stem for path in folder.glob("*.qml")} == {path.stem for path in folder.glob("*.shp")}
    style = ElementTree.parse(folder / f"{SECTORS}_000.qml")

    def option(code, name):
        symbol = style.find(f".//category[@value='{code}']").get("symbol")
        return style.find(f".//symbol[@name='{symbol}']//Option[@name='{name}']").get("value")

    assert (option("00", "outline_color"), option("00", "style")) == ("255,0,0,255", "diagonal_x")
    assert (option("01", "color"), option("07", "color")) == ("0,155,0,255", "70,0,200,255")


def test_a_register_with_errors_needs_the_flag(tmp_path):
    command = ("xtf-to-covadis", FIXTURES / "register-faulty.xtf", "-o", tmp_path / "out")
    refused = run_cli(*command)
    assert (refused.status, "--ignore-errors" in refused.err, list(tmp_path.iterdir())) == (1, True, [])
    run = run_cli(*command, "--ignore-errors")
    assert (run.status, f"{ARCS}_000: 2 arcs" in run.out, "neither in the tables" in run.err) == (1, True, True)
    assert lbkconv.validate(tmp_path / "out", strict=True).valid
    back = ("covadis-to-xtf", tmp_path / "out", "-o", tmp_path / "back.xtf")
    assert (run_cli(*back).status, (tmp_path / "back.xtf").exists()) == (1, False)
    run_cli(*back, "--ignore-errors")
    assert "<km_to>12,800</km_to>" in (tmp_path / "back.xtf").read_text(encoding="utf-8")


def test_a_file_that_is_cut_short_is_never_converted(tmp_path):
    (tmp_path / "cut.xtf").write_bytes(REGISTER.read_bytes()[:9000])
    assert not xtf_to_covadis(tmp_path / "cut.xtf", output=tmp_path / "out", ignore_errors=True).valid
    assert not (tmp_path / "out").exists()


def test_force_replaces_the_whole_earlier_delivery(tmp_path):
    folder = Converted(tmp_path, estimate=True).folder
    (folder / "notes.txt").write_text("mine", encoding="utf-8")
    with pytest.raises(lbkconv.LbkconvError, match="--force"):
        Converted(tmp_path, "mif", department="001")
    Converted(tmp_path, "mif", department="001", force=True)
    assert {path.suffix for path in folder.iterdir()} == {".mif", ".mid", ".qml", ".gpkg", ".txt"}
    assert not list(folder.glob("*_000.*"))


@pytest.mark.parametrize(
    ("options", "cause"),
    [({"department": "Ain"}, "no department"), ({"crs": "EPSG:1"}, "no known"), ({"to": "csv"}, "no table format")],
)
def test_wrong_options(tmp_path, options, cause):
    with pytest.raises(lbkconv.LbkconvError, match=cause):
        xtf_to_covadis(REGISTER, output=tmp_path, **options)


def test_other_data_is_no_register(tmp_path):
    with pytest.raises(lbkconv.LbkconvError, match="no Swiss railway noise register"):
        Converted(tmp_path, register=FIXTURES / "covadis")


def test_kilometres_before_the_origin_and_a_hairpin(tmp_path):
    sample = Sample(tmp_path).set("e0", km_from="-999.999", km_to="-0.0504", geometry_E=[*track(0, 90), (0, 1, 400)])
    tables = Converted(tmp_path, "tab", sample.set("e0", lrE_day=90).write(), estimate=True)
    assert [tables.rows(ARCS)[0][name] for name in ("PRDEB", "PRFIN")] == ["0-999999", "0-050"]
    assert lbkconv.validate(tables.folder, strict=True).valid
