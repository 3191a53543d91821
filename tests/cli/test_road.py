import csv
import io
import json
from math import log10

import pytest

from tests.support import FIXTURES, run_cli

ROADS = FIXTURES / "acoustics" / "roads.csv"
FLOWS = ["n1_up", "n1_down", "n2_up", "n2_down", "n_tram"]
NAMES = [*FLOWS, "v1_kmh", "gradient_pct", "b0", "b1", "b2", "do_closed_db", "distance_m", "angle_deg"]
# The nine examples of the publication, with the Lr of its calculator form. In the fifth that form's own terms add up
# to 56.9, not to its 56.6; the ninth has the hand form's Lr, and the distance that goes with the printed attenuation.
PRINTED = [
    ((1008, 1008, 39, 39, 48, 50, 0, 0.7, 0.7, 0, 0, 11, 180), 73.3),
    ((813, 813, 77, 76, 0, 50, 2, 0.7, 0.8, 0, 0, 24, 180), 70.2),
    ((204, 204, 31, 32, 0, 50, 0, 0.3, 0.3, 0, 20, 68, 180), 56.6),
    ((650, 650, 45, 45, 26, 60, 0, 0.3, 0.5, 0.5, 20, 80, 120), 54.2),
    ((83, 83, 5, 5, 0, 60, 0, 0.5, 0.8, 0, 0, 35, 135), 56.9),
    ((116, 116, 23, 22, 0, 60, 0, 0.6, 0.6, 0, 0, 17, 135), 64.6),
    ((155, 155, 14, 14, 3, 60, 0, 0.6, 0.6, 0, 0, 15, 180), 65.8),
    ((123, 123, 7, 7, 0, 60, 0, 0, 0.3, 0, 10, 45, 180), 54.7),
    ((267, 267, 74, 73, 0, 60, 0, 0.5, 0.6, 0, 0, 21, 180), 69.2),
]


@pytest.fixture
def road(tmp_path):
    def run(*rows):
        rows = [{"v1_kmh": 50, "distance_m": 10} | row for row in rows]
        path = tmp_path / "roads.csv"
        with path.open("w", encoding="utf-8", newline="") as stream:
            writer = csv.DictWriter(stream, list(dict.fromkeys(name for row in rows for name in row)))
            writer.writeheader()
            writer.writerows(rows)
        done = run_cli("road", path, "--format", "json")
        result = json.loads(done.out)
        assert done.status == any(finding["severity"] == "error" for finding in result["findings"])
        return result["rows"], [(finding["rule"], finding["attribute"]) for finding in result["findings"]]

    return run


def near(value):
    return pytest.approx(value, abs=0.006)


@pytest.mark.parametrize(("inputs", "printed"), PRINTED)
def test_the_printed_examples(road, inputs, printed):
    (row,), findings = road(dict(zip(NAMES, inputs, strict=True)))
    assert row["lr"] == pytest.approx(printed, abs=0.101)
    assert findings == []


def test_the_reference_results(corpus):
    path = corpus / "road1988" / "examples.csv"
    done = run_cli("road", path, "--format", "csv")
    assert (done.status, "warning" in done.err) == (0, False)
    expected = list(csv.DictReader(io.StringIO(path.read_text(encoding="utf-8"))))
    for row, reference in zip(csv.DictReader(io.StringIO(done.out)), expected, strict=True):
        assert float(row["lr"]) == pytest.approx(float(reference["lr_computed"]), abs=0.02)
        for term in ("leq_motor", "k1", "lr_emission", "d_reflection", "d_obstacle", "d_distance", "d_angle"):
            assert float(row[term]) == pytest.approx(float(reference[term]), abs=0.02)


@pytest.mark.parametrize(("flow", "k1"), [(10, -5), (50, -3.01), (100, 0), (400, 0)])
def test_k1_counts_motor_vehicles_only(road, flow, k1):
    assert road({"n1": flow, "n_tram": 1})[0][0]["k1"] == near(k1)


def test_gradient_is_weighted_by_all_uphill_traffic(road):
    (row,), _ = road({"n1_up": 300, "n1_down": 0, "n2_down": 100, "gradient_pct": "8 %"})
    assert (row["weighted_gradient"], row["e1"], row["e2"]) == (6, near(48.2), near(58.7))


def test_values_beyond_the_range_are_clamped_with_a_warning(road):
    (slow, steep), findings = road(
        {"n1": 100, "n2": 10, "v1_kmh": 30, "v2_kmh": 100}, {"n1_up": 100, "gradient_pct": 14, "distance_m": 200}
    )
    assert (slow["e1"], slow["e2"]) == (near(12.8 + 19.5 * log10(45)), near(34 + 13.3 * log10(90)))
    assert (steep["e1"], steep["d_distance"]) == (near(51.4), near(-26.41))
    assert findings == [("road.range", name) for name in ("v1_kmh", "v2_kmh", "weighted_gradient", "distance_m")]


def test_trams_alone_take_no_surface_correction(road):
    (row,), findings = road({"n_tram": 10, "surface_db": 6, "v1_kmh": "", "k2": 0})
    assert (row["lr_emission"], row["leq_motor"]) == (66, None)
    assert findings == [("road.range", "n_tram")]


def test_tram_emission_from_measurements(road):
    passes = "45/45/45/45/18@65+18@65"  # 36 s of an hour are 20 dB less
    (row,), findings = road({"n_tram": 1, "tram_leq": passes, "tram_distance_m": 10, "tram_b0": 0.5, "tram_b1": 0.5})
    assert (row["e_tram_used"], findings) == (near(45 + 10.17 - 2), [])


def test_low_buildings_do_not_reflect(road):
    rows, _ = road(*({"n1": 100, "b0": 1, "building_height_m": h, "street_width_m": 20} for h in (5.9, 6)))
    assert [row["d_reflection"] for row in rows] == [0, 3]


def test_daily_traffic_gives_day_and_night(road):
    rows, _ = road({"count_daily": "11500/12000/12500", "count_days": "20/31/15", "month": "6/7/8", "road_type": "RGD"})
    assert [(row["period"], round(row["tjm_used"])) for row in rows] == [("day", 11249), ("night", 11249)]
    assert rows[1]["n2_used"] == near(11248.6 * 0.0086 * 0.05)


@pytest.mark.parametrize(("night", "findings"), [("220/230/240", []), ("100/100/100", [("road.range", "count_22_23")])])
def test_short_counts(road, night, findings):
    rows, found = road({"count_14_15": 500, "count_22_23": night, "month": 6, "road_type": "rp", "setting": "town"})
    assert rows[0]["tjm_used"] == near((500 * 16.80 + int(night[4:7]) * 36.36) / 2 * 0.87)
    assert found == findings


@pytest.mark.parametrize(
    ("zone", "limits", "verdict"),
    [
        ({"sensitivity": "II", "period": "day"}, [55, 60, 70], "impact_threshold"),
        ({"sensitivity": "2", "period": "jour", "business": "oui"}, [60, 65, 70], "planning_value"),
        ({"sensitivity": "IV", "period": "day", "business": "yes"}, [65, 70, 75], "below_planning_value"),
        ({"sensitivity": "I", "period": "night"}, [40, 45, 60], "alarm_value"),
    ],
)
def test_the_verdict_is_on_the_sum_of_the_roads(road, zone, limits, verdict):
    rows, _ = road(*[{"receiver": "A", "n1": 200} | zone] * 2)
    assert (rows[0]["lr"], rows[0]["lr_receiver"]) == (near(58.77), near(61.78))
    assert [rows[0][name] for name in ("planning_value", "impact_threshold", "alarm_value")] == limits
    assert rows[1]["verdict"] == verdict


@pytest.mark.parametrize(
    ("cells", "column"),
    [
        ({"n1": "many"}, "n1"),
        ({"n1": -1}, "n1"),
        ({"n1": 1, "b0": 70}, "b0"),
        ({"n1": 1, "distance_m": 0}, "distance_m"),
        ({"n1": 1, "v1_kmh": ""}, "v1_kmh"),
        ({"n1": 1, "tjm": 5000}, "n1"),
        ({"n1": 1, "period": "evening"}, "period"),
        ({"tjm": 5000, "n_tram": 6}, "n_tram_night"),
        ({"count_14_15": 5, "road_type": "RGD", "count_22_23": 2}, "month"),
        ({}, "n1_up"),
    ],
)
def test_a_faulty_row_leaves_its_receiver_without_a_level(road, cells, column):
    rows, findings = road({"receiver": "A"} | cells, {"receiver": "A", "n1": 200}, {"receiver": "B", "n1": 200})
    assert findings == [("road.value", column)]
    assert [row["lr_receiver"] for row in rows] == [None, None, near(58.77)]


def test_doubts_about_columns_and_receivers(road):
    assert road({"n1": 100, "gradient": 8, "owner": "x"})[1] == [("road.column", "gradient")]
    assert road({"n1": 100, "sensitivity": "II"})[1] == [("road.receiver", "sensitivity")]
    assert road({"receiver": "A", "tjm": 900}, {"receiver": "A", "n1": 9, "period": "day"})[1] == [
        ("road.receiver", "period")
    ]


def test_the_form_rounds_once(tmp_path):
    (tmp_path / "r.csv").write_text("n2,v1_kmh,distance_m\n10,60,10\n", encoding="utf-8")
    (line,) = (line for line in run_cli("road", tmp_path / "r.csv").out.splitlines() if " E2 " in line)
    assert line.endswith("57.6")  # 57.649


def test_output_files(tmp_path):
    assert run_cli("road", ROADS, "-o", tmp_path / "levels.csv").status == 0
    assert run_cli("road", ROADS, "-o", tmp_path / "levels.csv").status == 2
    assert run_cli("road", ROADS, "-o", tmp_path / "levels.ods").status == 2
    again = run_cli("road", tmp_path / "levels.csv", "--format", "csv")
    assert again.out == (tmp_path / "levels.csv").read_text(encoding="utf-8-sig")
    assert [path.name for path in tmp_path.iterdir()] == ["levels.csv"]


def test_names_stay_text(tmp_path):
    (tmp_path / "r.csv").write_text("receiver,n1,v1_kmh,distance_m\n=1+1\x1b[2J,10,60,10\n", encoding="utf-8")
    assert "\n'=1+1" in run_cli("road", tmp_path / "r.csv", "--format", "csv").out
    assert "\x1b" not in run_cli("road", tmp_path / "r.csv").out


def test_night_trams_are_never_dropped(road):
    assert road({"n1": 500, "n_tram": 10, "n_tram_night": 2})[1] == [("road.value", "period")]
    (row,), _ = road({"n_tram_night": 10, "period": "night"})
    assert row["leq_tram"] == near(66)


@pytest.mark.parametrize("written", ["ES III", "DS 3", "iii"])
def test_sensitivity_levels_as_zoning_plans_write_them(road, written):
    (row,), found = road({"n1": 500, "period": "day", "sensitivity": written})
    assert (row["impact_threshold"], found) == (65, [])


def test_a_speed_of_zero_is_clamped_for_both_categories(road):
    assert road({"n1": 500, "n2": 50, "v1_kmh": 0})[1] == [("road.range", "v1_kmh"), ("road.range", "v2_kmh")]


def test_defaults_and_unused_columns_are_named(tmp_path):
    (tmp_path / "roads.csv").write_text("n1,v1_kmh,distance_m,b0,month,pente\n500,50,10,0,3,4\n", encoding="utf-8")
    done = run_cli("road", tmp_path / "roads.csv", "--format", "csv")
    for words in ("gradient_pct = 0", "angle_deg = 180", "n2_up = 0", "month was not used in 1 row", '"pente"'):
        assert words in done.err
    for given_or_needless in ("b0 =", "k2 =", "v2_kmh ="):
        assert given_or_needless not in done.err
