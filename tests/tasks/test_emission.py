import csv
from math import log10

import numpy as np
import pytest

from lbkconv.acoustics.cnossos import squeal
from lbkconv.api.emission import emission
from lbkconv.api.stock import train_emission
from lbkconv.errors import LbkconvError
from lbkconv.formats.gis.layers import GisField, GisLayer, write_layer
from lbkconv.interlis.dataset.geometry import GeometryColumn, line
from lbkconv.interlis.dataset.text_column import TextColumn
from lbkconv.tasks.emission.by_train import train_emissions
from tests.support import FIXTURES, rules, run_cli

HEADER = "IDTRONCON,ENGMOTEUR,VMAX,TDIURNE,TSOIR,TNUIT\n"
HOURLY_CORAIL = "a,CORAIL,160,12,4,8\n"
CORAIL_AT_80 = 81.64  # the reference level of one train per hour


def rows_of(path):
    with path.open(encoding="utf-8-sig") as stream:
        return list(csv.DictReader(stream))


@pytest.fixture
def network(tmp_path):
    def run(sections="IDTRONCON,VMAXINFRA\na,80\n", traffic=HOURLY_CORAIL, header=HEADER, **options):
        (tmp_path / "s.csv").write_text(sections, encoding="utf-8")
        (tmp_path / "t.csv").write_text(header + traffic, encoding="utf-8")
        report = emission(tmp_path / "s.csv", tmp_path / "t.csv", tmp_path / "out.csv", force=True, **options)
        return rows_of(tmp_path / "out.csv"), report

    return run


def near(value):
    return pytest.approx(value, abs=0.016)


def test_periods_and_their_weighted_mean(network):
    (row,), report = network(traffic="a,CORAIL,160,12,8,0.8\n", bands=True)
    assert [float(row[f"LWA_{p}_A"]) for p in "DEN"] == near([CORAIL_AT_80, CORAIL_AT_80 + 3.01, CORAIL_AT_80 - 10])
    assert float(row["LWA_DEN"]) == near(CORAIL_AT_80 + 10 * log10((12 + 4 * 2 * 10**0.5 + 8) / 24))
    assert (float(row["D_A_1000"]), row["D_B_1000"], row["LWA_D_B"]) == (near(76.19), "", "")
    assert report.findings == ()
    assert "per period" in str(report.checked[0])


def test_counts_per_hour(network):
    (row,), report = network(traffic="a,CORAIL,,1,1,0\n", per_hour=True)
    assert (float(row["LWA_D"]), row["LWA_N"], row["TRAINS_D"]) == (near(CORAIL_AT_80), "", "12.00")
    assert "per hour" in str(report.checked[0])


@pytest.mark.parametrize(
    ("names", "cells", "options"),
    [
        ("VMAXINFRA", "200", {"speed_kmh": 160}),
        ("VMAXINFRA", "0", {"speed_kmh": 160}),
        ("TRACKSPD,COMSPD", "140,90", {"speed_kmh": 90}),
        ("BASEVOIE,SEMELLE", "W,M", {"track": "bois"}),
        ("BASEVOIE,SEMELLE", "c,S", {"track": "bibloc souple"}),
        ("BASEVOIE", "N", {"track": "ponts"}),
        ("TRANSFER,BRIDGE", "SNCF5,1", {"track": "ponts"}),
        ("TRANSFER,BRIDGE", "SNCF7,0", {"track": "bois"}),
        ("TYPELIGNE,RUGOSITE", "2,M", {"roughness": "LGV"}),
        ("ROUGHNESS", "SNCF2", {"roughness": "LGV"}),
        ("IMPACT", "1", {"impact": True}),
        ("JOINTRAIL,COURBURE", "S,H", {"impact": True, "radius_m": 250}),
        ("TRANSFER,ROUGHNESS", "7,2", {"track": "bois", "roughness": "LGV"}),
        ("TRANSFER,ROUGHNESS", "4.0,0", {"track": "bibloc souple"}),
        ("IMPACT,CURVATURE", "SNCF1,1", {"impact": True, "radius_m": 400}),
        ("CURVATURE", "2", {"radius_m": 250}),
        ("JOINTRAIL,IMPACT", ",1", {"impact": True}),
        ("BRIDGE,JOINTRAIL", "VRAI,oui", {"track": "ponts", "impact": True}),
        ("BRIDGE,JOINTRAIL,COURBURE,RAYON", "FAUX,aucun,Néant,sans", {}),
        ("RAYON", "450", {"radius_m": 450}),
    ],
)
def test_columns_of_the_sections(network, names, cells, options):
    (row,), report = network(f"IDSECTION,{names}\na,{cells}\n")
    assert float(row["LWA_D"]) == near(train_emission("CORAIL", **{"speed_kmh": 160} | options)["lwa"])
    assert report.findings == ()


def test_tables_beside_the_sections_are_joined(network, tmp_path):
    for name, text in {
        "VITESSE_038": "IDTRONCON;VITESSE\na;100\n",
        "LIGNE": "IDLIGNE,TYPELIGNE\nl,02\n",
        "PONT_METALLIQUE": "IDPONT,IDTRONCON\np,a\n",
        "TUNNEL": "IDTUNNEL,IDTRONCON\nt,a\n",
    }.items():
        (tmp_path / f"N_FERROVIAIRE_{name}.csv").write_text(text, encoding="utf-8")
    (row,), _ = network("IDTRONCON,IDLIGNE\na,l\n")
    assert float(row["LWA_D"]) == near(train_emission("CORAIL", 100, track="ponts", roughness="LGV")["lwa"])
    assert row["TUNNEL"] == "yes"


@pytest.mark.parametrize(
    ("extra", "rule", "complete"),
    [
        ("a,TRABANT,160,1,1,1\n", "traffic.train", "no"),
        ("a,X72500,160,1,1,1\n", "traffic.train", "no"),
        ("a,,160,1,1,1\n", "traffic.value", "no"),
        ("a,FRET,fast,1,1,1\n", "traffic.value", "no"),
        ("a,FRET,1e-300,1,1,1\n", "traffic.value", "no"),
        ("a,FRET,100,-1,1,1\n", "traffic.value", "no"),
        (",FRET,100,1,1,1\n", "traffic.value", "yes"),
        ("z,FRET,100,1,1,1\n", "traffic.orphan", "yes"),
        ("a,FRET,100,,0,0\n", "traffic.assumed", "yes"),
    ],
)
def test_rows_that_add_nothing_are_findings(network, extra, rule, complete):
    (row,), report = network(traffic=HOURLY_CORAIL + extra)
    assert [(finding.rule, finding.line) for finding in report.findings] == [(rule, 3)]
    assert (float(row["LWA_D"]), row["COMPLETE"]) == (near(CORAIL_AT_80), complete)


def test_case_counts_only_where_it_tells_sections_apart(network):
    rows, _ = network("IDTRONCON\nA\nb\nB\n", HOURLY_CORAIL + "B,FRET,100,5,0,0\n")
    assert [row["TRAINS_D"] for row in rows] == ["12.00", "0.00", "5.00"]


def test_doubts_about_sections(network):
    rows, report = network("IDTRONCON,VMAXINFRA,RUGOSITE\na,80,B\na,80,\nb,80,\n")
    assert rules(report) == ["traffic.duplicate", "traffic.assumed", "traffic.none"]
    assert [row["LWA_D"] for row in rows] == ["81.64", "81.64", ""]


def test_a_locomotive_with_coaches_is_not_passed_as_a_light_engine(network):
    (row,), report = network(traffic="a,BB22200,160,1,1,1,8\n", header=HEADER.replace("\n", ",NBVOIWAG\n"))
    assert (rules(report), row["COMPLETE"]) == (["traffic.assumed"], "no")


def test_tables_without_rows(network):
    assert rules(network(traffic="")[1]) == ["traffic.none"]
    assert network(sections="IDTRONCON\n")[0] == []
    with pytest.raises(LbkconvError, match="no column TNUIT"):
        network(header=HEADER.replace("TNUIT", "X"))


def test_emission_by_train_type(tmp_path):
    (tmp_path / "t.csv").write_text(HEADER + "b,FRET,100,2,1,5\n" + HOURLY_CORAIL * 2, encoding="utf-8")
    result = train_emissions(tmp_path / "t.csv", ["a", "b"], properties={"VMAXINFRA": ["80", None]})
    assert (result.section.tolist(), result.train.to_list()) == ([0, 1], ["CORAIL", "FRET"])
    assert (result.counts.tolist(), result.speed_kmh.tolist()) == ([[24, 8, 16], [2, 1, 5]], [80, 100])
    assert (result.freight.tolist(), result.length_m.tolist()) == ([False, True], [255.08, 325.72])
    assert [*result.lwa[0], result.lwa_day_and_evening[0]] == near([CORAIL_AT_80 + 3.01] * 4)


@pytest.mark.parametrize("suffix", ["gpkg", "shp"])
def test_gis_files_by_an_independent_reader(tmp_path, suffix):
    fiona = pytest.importorskip("fiona")
    track = [(700000.0, 6600000.0, 5.0), (700100.5, 6600000.0, 6.0)]
    columns = {"IDTRONCON": TextColumn.of(["a", "é"]), "VMAXINFRA": TextColumn.of(["80", "80"])}
    fields = [GisField("IDTRONCON", "text", 8), GisField("VMAXINFRA", "integer", 3)]
    write_layer(
        GisLayer("s", fields, columns, GeometryColumn.of("line", [line(track)] * 2), "EPSG:2154"), tmp_path, "shp"
    )
    (tmp_path / "t.csv").write_text(HEADER + HOURLY_CORAIL, encoding="utf-8")
    arguments = ["emission", tmp_path / "s.shp", "--traffic", tmp_path / "t.csv", "-o", tmp_path / f"out.{suffix}"]
    assert [run_cli(*arguments, *force).status for force in ([], [], ["--force"])] == [0, 2, 0]
    with fiona.open(tmp_path / f"out.{suffix}") as layer:
        assert layer.crs.to_epsg() == 2154
        assert [(f.properties["IDTRONCON"], f.properties["LWA_D"]) for f in layer] == [("a", 81.64), ("é", None)]
        assert [f.geometry.coordinates for f in layer] == [track] * 2
    emission(tmp_path / f"out.{suffix}", tmp_path / "t.csv", tmp_path / "again.gpkg")
    with fiona.open(tmp_path / "again.gpkg") as layer:
        assert (layer.crs.to_epsg(), [f.geometry.coordinates for f in layer]) == (2154, [track] * 2)


@pytest.mark.parametrize(("name", "said"), [("out.shp", "no geometry"), ("out.ods", "should end in")])
def test_outputs_that_cannot_be_written(tmp_path, name, said):
    with pytest.raises(LbkconvError, match=said):
        emission(FIXTURES / "acoustics" / "sections.csv", FIXTURES / "acoustics" / "traffic.csv", tmp_path / name)
    assert list(tmp_path.iterdir()) == []


def test_the_real_network(corpus, tmp_path):
    fiona = pytest.importorskip("fiona")
    sections, traffic = (corpus / "real/french/traffic" / name for name in ("RAIL_SECTIONS.shp", "RAIL_TRAFFIC.dbf"))
    done = run_cli("emission", sections, "--traffic", traffic, "-o", tmp_path / "out.csv")
    assert done.status == 0
    assert "592 sections, 0 incomplete; 22 of 22 train codes resolved" in done.out
    with fiona.open(sections) as s, fiona.open(traffic) as t:
        sample, flows = [f.properties for f in s][::37], [f.properties for f in t]
    for section, row in zip(sample, rows_of(tmp_path / "out.csv")[::37], strict=True):
        track = {"track": section["TRANSFER"], "roughness": section["ROUGHNESS"], "impact": bool(section["IMPACT"])}
        own = [flow for flow in flows if flow["IDSECTION"] == section["IDSECTION"]]
        levels = [train_emission(f["TRAINTYPE"], min(f["TRAINSPD"], section["TRACKSPD"]), **track)["lwa"] for f in own]
        power = np.dot(10 ** (np.array(levels) / 10), [flow["TDAY"] / 12 for flow in own])
        assert float(row["LWA_D"]) == near(10 * log10(power))


@pytest.mark.parametrize(
    "filler", ["0", "0.0", "-", "NULL", "<Null>", "N/A", "FAUX", "Aucun", "néant", "sans objet", "pas de pont", "N"]
)
def test_fillers_name_no_bridge_and_no_tunnel(network, filler):
    (row,), _ = network(f"IDTRONCON,VMAXINFRA,IDPONT,IDTUNNEL\na,80,{filler},{filler}\n")
    assert (float(row["LWA_D"]), row["TUNNEL"]) == (near(CORAIL_AT_80), "no")


def test_defaults_for_some_sections_and_speeds_beyond_the_sheet_are_told(network):
    _, report = network("IDTRONCON,VMAXINFRA,BASEVOIE,TYPELIGNE\na,200,,01\nb,80,W,\n", "a,CORAIL,180,1,1,1\n")
    said = " ".join(map(str, report.checked))
    for words in ("1 section names no track", "1 section names no line type", "1 traffic row runs faster"):
        assert words in said


def test_words_of_a_spectrum_may_be_singular_or_plural():
    result = train_emission("Corail", 80, track="traverses bois", roughness="classique")
    assert (result["track"], result["roughness"]) == ("Traverse en bois", "Lignes Classiques")


def test_an_identifier_in_a_decimal_column_meets_its_traffic(tmp_path):
    fields = [GisField("IDTRONCON", "decimal", 10, 2), GisField("VMAXINFRA", "integer", 3)]
    columns = {"IDTRONCON": TextColumn.of(["10"]), "VMAXINFRA": TextColumn.of(["80"])}
    write_layer(GisLayer("s", fields, columns, None, None), tmp_path, "shp")
    (tmp_path / "t.csv").write_text(HEADER + "10,CORAIL,160,12,4,8\n", encoding="utf-8")
    assert emission(tmp_path / "s.dbf", tmp_path / "t.csv", tmp_path / "out.csv").findings == ()
    assert float(rows_of(tmp_path / "out.csv")[0]["LWA_D"]) == near(CORAIL_AT_80)


@pytest.mark.parametrize(("cell", "tunnel"), [("1", "yes"), ("true", "yes"), ("0", "no"), ("FAUX", "no"), ("", "no")])
def test_the_tunnel_flag(network, cell, tunnel):
    (row,), report = network(f"IDSECTION,ISTUNNEL\na,{cell}\n")
    assert (row["TUNNEL"], report.findings) == (tunnel, ())


@pytest.mark.parametrize(
    ("name", "cell", "rule"),
    [
        ("CURVATURE", "7", "traffic.assumed"),
        ("RUGOSITE", "B", "traffic.assumed"),
        ("POS_SOL", "deep", "traffic.value"),
        ("RAYON_M", "250", "traffic.column"),
        ("JOINTS_RAIL", "M", "traffic.column"),
    ],
)
def test_a_disregarded_value_makes_its_section_incomplete(network, name, cell, rule):
    rows, report = network(f"IDTRONCON,{name}\na,{cell}\nb,\n", HOURLY_CORAIL + "b,FRET,100,1,1,1\n")
    assert (rules(report), [row["COMPLETE"] for row in rows]) == ([rule], ["no", "yes"])


def test_unused_columns_and_all_defaults_are_named(network):
    header = HEADER.replace("\n", ",TYPVOITWAG\n")
    (row,), report = network("IDTRONCON,BASEVOIE,PROTECTSUP,RAMPE\na,C,D,3\n", "a,CORAIL,,1,1,1,x\n", header)
    said = " ".join(map(str, report.checked))
    assert '"PROTECTSUP", "RAMPE"' in said
    for words in ('"TYPVOITWAG"', "no rail pad", "jointless", "tunnels", "straight", "no speed limit"):
        assert words in said
    assert (report.findings, row["COMPLETE"]) == ((), "yes")


@pytest.mark.parametrize(
    ("unit", "found", "trains"),
    [({}, ["traffic.unit"], "2.00"), ({"per_period": True}, [], "2.00"), ({"per_hour": True}, [], "24.00")],
)
def test_counts_under_english_headers_need_their_unit(network, unit, found, trains):
    (row,), report = network(traffic="a,FRET,2,1,1\n", header="IDSECTION,TRAINTYPE,TDAY,TEVENING,TNIGHT\n", **unit)
    assert (rules(report), row["TRAINS_D"]) == (found, trains)


def test_counts_have_one_unit(network):
    with pytest.raises(LbkconvError, match="either per hour or per period"):
        network(per_hour=True, per_period=True)


def test_trams_squeal_less_and_only_in_tighter_curves():
    radii = np.array([200, 201, 300, 500, 501])
    assert squeal(radii, tram=True).tolist() == [5, 0, 0, 0, 0]
    assert squeal(radii, tram=False).tolist() == [8, 8, 8, 5, 0]
