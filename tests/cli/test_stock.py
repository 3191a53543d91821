import csv
import json

import numpy as np
import pytest

from lbkconv.acoustics.levels import BANDS_HZ
from lbkconv.api.stock import train_emission
from tests.support import FIXTURES, run_cli

SHEETS = FIXTURES / "acoustics" / "sheets.csv"


def emission(*arguments):
    done = run_cli("stock", "emission", *arguments, "--format", "json")
    assert done.status == 0, done.err
    return json.loads(done.out)


def bands(result, source="A"):
    return np.array(result[source]["bands"])


@pytest.mark.parametrize(("file", "names"), [("vehicles.csv", ["sheet"]), ("trains.csv", ["train", "composition"])])
def test_every_reference_row(corpus, file, names):
    with (corpus / "cnossos" / file).open(encoding="utf-8") as stream:
        rows = list(csv.DictReader(stream))
    assert len(rows) > 50
    for row, name in ((row, name) for row in rows for name in names):
        flags = ["--speed", row["speed_kmh"], "--track", row["track_transfer"], "--roughness", row["rail_roughness"]]
        flags += ["--impact"] * (row["impact"] == "yes") + ["--radius", row["curve_radius_m"]] * bool(
            row["curve_radius_m"]
        )
        result = emission(row[name], *flags)[row["source"]]
        expected = [float(row[name]) for name in (*(f"lw_{hz}" for hz in BANDS_HZ), "lwa") if row[name]]
        assert ([*result["bands"], result["lwa"]] if result else []) == pytest.approx(expected, abs=0.02), row


@pytest.mark.parametrize(("name", "speed", "lwa"), [("Corail", 80, 81.64), ("Corail", 30, 77.06), ("TGV-SE", 30, 69.8)])
def test_reference_totals(name, speed, lwa):
    assert emission(name, "--speed", speed)["A"]["lwa"] == pytest.approx(lwa, abs=0.02)


def test_traction_is_on_every_car():
    # 75.0 dB per car at 1 kHz in table G-5, three cars, and one train in 100 km.
    assert bands(train_emission("Z27500 tricaisse", 100), "B")[13] == pytest.approx(75 + 4.77 - 50, abs=0.01)


def test_aerodynamic_noise_starts_above_200():
    assert train_emission("TGV-SE", 200)["B"] is None
    expected = 110.2 + 50 * np.log10(250 / 300) + 10 * np.log10(10 / 250_000)
    assert bands(train_emission("TGV-SE", 250), "B")[0] == pytest.approx(expected, abs=0.01)


@pytest.mark.parametrize(("radius", "added"), [(300, 8), (301, 5), (500, 5), (501, 0)])
def test_squeal(radius, added):
    curve, straight = (train_emission("Wagon FRET freiné fonte", 80, radius_m=r) for r in (radius, None))
    assert bands(curve) - bands(straight) == pytest.approx([added] * 24, abs=0.011)


def test_below_fifty_only_the_time_on_the_track_grows():
    slow, floor = (
        train_emission("Wagon FRET freiné fonte", 5, impact=True),
        train_emission("Wagon FRET freiné fonte", 50),
    )
    assert bands(slow) - bands(floor) == pytest.approx([10] * 24, abs=0.011)
    assert slow["warnings"] == ["Impact noise is left out below 50 km/h."]


def test_tracks_by_some_words_or_by_number():
    assert {emission("HLP", "--speed", "80,5", "--track", track)["track"] for track in ("BOIS", "SNCF7")} == {
        "Traverse en bois"
    }


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (["HLP", "--speed", "0"], "from 1 to 400"),
        (["HLP", "--speed", "nan"], "from 1 to 400"),
        (["HLP", "--speed", "80", "--radius", "-1"], "radius"),
        (["HLP", "--speed", "80", "--track", "bibloc"], "Traverse bibloc sur semelle rigide"),
        (["Z55500", "--speed", "80"], "courte2"),
        (["Coreil", "--speed", "80"], "Did you mean CORAIL?"),
    ],
)
def test_refusals(arguments, said):
    done = run_cli("stock", "emission", *arguments)
    assert (done.status, done.out) == (2, "")
    assert said in done.err


def test_the_table_has_a_bar_per_band():
    done = run_cli("stock", "emission", "Corail", "--speed", "200")
    assert sum("#" in line for line in done.out.splitlines()) == 24
    assert "maximum of 160 km/h" in done.err


def test_list_and_show():
    assert len(run_cli("stock", "list").out.splitlines()) == 1 + 81
    assert len(json.loads(run_cli("stock", "list", "regio", "2n", "--format", "json").out)["sheets"]) == 7
    assert "19 cars, 325.72 m" in run_cli("stock", "show", "fret").out
    shown = run_cli("stock", "show", "BB", "425172")
    assert shown.out.startswith("BB25200")
    assert "BB25100, which has no sheet" in shown.err


def test_own_sheets_join_the_others():
    assert len(run_cli("stock", "list", "--sheets", SHEETS).out.splitlines()) == 1 + 83
    own, twin = emission("Z99000-3U1", "--speed", 90, "--sheets", SHEETS), emission("Z27500-3U1", "--speed", 90)
    assert (own["A"], own["B"]) == (twin["A"], twin["B"])


def test_a_shown_sheet_can_be_edited_and_used(tmp_path):
    document = json.loads(run_cli("stock", "show", "U25500", "--format", "json").out)
    document["sheets"][0]["tram"] = True
    (tmp_path / "own.json").write_text(json.dumps(document), encoding="utf-8")
    as_tram = emission("U25500", "--speed", 30, "--sheets", tmp_path / "own.json")
    assert as_tram["A"]["lwa"] < emission("U25500", "--speed", 30)["A"]["lwa"] - 1


def test_nothing_is_computed_from_faulty_sheets(tmp_path):
    (tmp_path / "own.csv").write_bytes(SHEETS.read_bytes().replace(b"type D", b"type Z"))
    done = run_cli("stock", "emission", "BB98000", "--speed", 90, "--sheets", tmp_path / "own.csv")
    assert done.status == 2
    assert "type Z" in done.err
