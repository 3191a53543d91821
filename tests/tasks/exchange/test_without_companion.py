import math

import pytest

import lbkconv
from lbkconv.tasks.emission.by_train import train_emissions
from tests.covadis_edits import ARCS, REGISTER, SECTION_VALUES, STAKES, ZONES, Converted, messages, objects, vertices
from tests.registers import Sample
from tests.support import FIXTURES, oracle, run_cli

FIRST = f"{ARCS}_000.1"
TRAFFIC = """IDTRONCON,ENGMOTEUR,VMAX,TDIURNE,TSOIR,TNUIT
1,CORAIL,160,12,4,0
1,FRET,100,8,1,14
2,X72500-2U2,160,70,30,0
"""


@pytest.fixture
def tables(tmp_path):
    return Converted(tmp_path).without_companion()


def item(cell):
    return cell[0].cells["Reference"]


def test_what_is_missing_is_listed_and_nothing_written(tables):
    run = run_cli("covadis-to-xtf", tables.folder, "-o", tables.output, "--set", "data_owner=SNCF")
    assert (run.status, tables.output.exists()) == (1, False)
    assert {name for name in SECTION_VALUES if f"{name} is missing in 3" in run.err} == set(SECTION_VALUES) - {
        "data_owner"
    }


@pytest.mark.parametrize("frame", ["LV95", "LV03"])
def test_arcs_become_sections(tables, frame):
    report = tables.back(values=SECTION_VALUES, frame=frame)
    found, original = objects(tables.output), objects(REGISTER)["section1"]
    assert len(found) == 3
    for name in ("kml_oid", "kml_number", "km_from", "km_to", "year_evaluation"):
        assert found[FIRST][name] == original[name]
    assert (found[FIRST]["lrE_day"], item(found[FIRST]["emodel_railway"])) == ("70.0", "lbk.emodel_rail.andere")
    start, slack = ((2609120.45, 1192310.82, 531.2), 0.002) if frame == "LV95" else ((609120.45, 192310.82, 531.2), 1)
    assert vertices(found[FIRST]["geometry_E"])[0] == pytest.approx(start, abs=slack)
    assert any(STAKES in message and "left out" in message for message in messages(report, "convert.no-place"))


def test_all_three_tables_and_the_oracle(tables):
    receivers = {"exposure_limit_value_d": "<PW", "exposure_limit_value_n": "PW_NO", "dispersionmodel": "NMPB"}
    receivers |= {"dispersionapplication": "x", "refyear_register": "2020", "NPR_name": "Test", "Lr_day": "50"}
    people = {f"{limit}_{period}": "0" for limit in ("PV", "ALV", "AV") for period in ("day", "night")}
    assert tables.back(values=SECTION_VALUES | receivers | people | {"bfsnr": "9"}).valid
    found = objects(tables.output)
    assert (len(found), found[f"{ZONES}_000.1"]["GemN"]) == (3 + 5 + 1 + 1, "Musterwil")
    assert item(found[f"{STAKES}_000.1"]["exposure_limit_value_d"]) == "lbk.exposure_limit_value.unter_PW"
    assert oracle(tables.output).valid


def test_extra_columns_may_be_cut_to_ten_characters(tables):
    cells = {"DATA_OWNER": "BLS", "lre_day": "71.04", "lrE_night": "60", "emodel_rai": "Semibel"}
    cells |= {"level_corr": "-5", "level_co_1": "-8"}
    tables.save(ARCS, [row | cells for row in tables.rows(ARCS)], extra=[(name, "text", 9) for name in cells])
    assert tables.back(values={"data_owner": "unused"}).valid
    section = objects(tables.output)[FIRST]
    names = ("data_owner", "lrE_day", "level_correction_day", "level_correction_night")
    assert [section[name] for name in names] == ["BLS", "71.0", "-5.0", "-8.0"]


def test_k1_follows_from_train_numbers_and_codes_from_the_catalogue(tables, tmp_path):
    codes = Sample(tmp_path).write_catalogue(emodel_rail={"1004": "autre"})
    values = {name: value for name, value in SECTION_VALUES.items() if "correction" not in name}
    assert tables.back(values=values | {"train_number_day": "250", "train_number_night": "25"}, catalogs=[codes]).valid
    section = objects(tables.output)[FIRST]
    assert (section["level_correction_day"], section["level_correction_night"]) == ("-5.0", "-10.0")
    assert item(section["emodel_railway"]) == "1004"


def test_missing_heights_are_announced(tmp_path):
    tables = Converted(tmp_path, "mif").without_companion()
    assert "--set height" in messages(tables.back(values=SECTION_VALUES), "convert.not-derived")[0]


@pytest.mark.parametrize(
    ("setting", "cause"),
    [
        ("lrE_dy=70", "Did you mean lrE_day"),
        ("lrE_day=70,5", "decimal comma"),
        ("lrE_day=170", "from 0.0 to 120.0"),
        ("emodel_railway=CNOSSOS", "one of sonRAIL"),
        ("lrE_day", "ATTRIBUTE=VALUE"),
        ("height=high", "a number"),
    ],
)
def test_a_wrong_setting(tmp_path, setting, cause):
    run = run_cli("covadis-to-xtf", FIXTURES / "covadis", "-o", tmp_path / "x.xtf", "--set", setting)
    assert (run.status, cause in run.err) == (2, True)


def test_a_delivery_from_lyon_lies_outside_the_swiss_range(tmp_path):
    run = run_cli("covadis-to-xtf", FIXTURES / "covadis", "-o", tmp_path / "x.xtf")
    assert (run.status, "outside the Swiss range" in run.err, list(tmp_path.iterdir())) == (1, True, [])


def write_traffic(folder, text=TRAFFIC):
    (folder / "traffic.csv").write_text(text, encoding="utf-8")
    return folder / "traffic.csv"


def test_traffic_fills_the_levels(tables, tmp_path):
    traffic = write_traffic(tmp_path)
    assert "in 1 row of" in messages(tables.back(traffic=traffic, values={"data_owner": "SNCF"}), "convert.missing")[0]
    tables.save(ARCS, tables.rows(ARCS)[:2])
    assert tables.back(traffic=traffic, values={"data_owner": "SNCF"}).valid
    found = objects(tables.output)
    section, coaches, freight = found[FIRST], found[f"{FIRST}.CORAIL"], found[f"{FIRST}.FRET"]
    counts = ("train_number_day", "train_number_night", "train_number_freight_d", "train_number_freight_n")
    assert [section[name] for name in counts] == ["25.0", "14.0", "9.0", "14.0"]
    assert (section["level_correction_day"], section["level_correction_night"]) == ("-10.0", "-12.5")
    night_power = train_emissions(traffic, ["1"]).lwa[1, 2]
    assert float(freight["leq_part_night"]) == pytest.approx(night_power - 6.02, abs=0.051)
    total = 10 * math.log10(sum(10 ** (float(part["leq_part_day"]) / 10) for part in (coaches, freight)))
    assert (float(section["lrE_day"]), coaches["leq_part_night"]) == (pytest.approx(total - 10, abs=0.051), "0.0")
    assert (item(section["emodel_railway"]), "CNOSSOS" in section["lrE_remark"]) == ("lbk.emodel_rail.andere", True)
    assert [f.message for f in lbkconv.validate(tables.output).findings if f.rule in ("rail.k1", "rail.sum")] == []
    assert oracle(tables.output).valid


@pytest.mark.parametrize(
    ("unit", "warned", "trains"),
    [({}, True, "2.0"), ({"per_period": True}, False, "2.0"), ({"per_hour": True}, False, "16.0")],
)
def test_the_unit_of_the_counts(tmp_path, unit, warned, trains):
    tables = Converted(tmp_path, register=Sample(tmp_path).write())
    rows = [row | {"IDSECTION": f"t{n}"} for n, row in enumerate(tables.rows(ARCS))]
    tables.save(ARCS, rows, extra=[("IDSECTION", "text", 9)])
    traffic = write_traffic(tmp_path, "IDSECTION,TRAINTYPE,TDAY,TEVENING,TNIGHT\nt3,FRET,1,1,2\n")
    assert bool(messages(tables.back(traffic=traffic, **unit), "traffic.unit")) == warned
    assert objects(tables.output)["e3"]["train_number_night"] == trains


def test_traffic_replaces_the_calculation_of_its_sections_only(tmp_path):
    tables = Converted(tmp_path, register=Sample(tmp_path).write())
    extra = [("IDTRONCON", "text", 9), ("VMAXINFRA", "integer", 3)]
    tables.save(
        ARCS, [row | {"IDTRONCON": f"t{n}", "VMAXINFRA": "60"} for n, row in enumerate(tables.rows(ARCS))], extra=extra
    )
    traffic = write_traffic(tmp_path, TRAFFIC.splitlines()[0] + "\nt3,FRET,100,8,1,14\n")
    assert tables.back(traffic=traffic).valid
    changes = tables.changes()
    assert (changes.pop("e3.FRET"), "lrE_day" in changes.pop("e3")) == ("added", True)
    assert (set(changes.values()), len(changes)) == ({"removed"}, 2 + 2 + 10)
    slow = train_emissions(traffic, ["t3"], properties={"VMAXINFRA": ["60"]}).lwa[0, 2]
    assert float(objects(tables.output)["e3.FRET"]["leq_part_night"]) == pytest.approx(slow - 6.02, abs=0.051)


def test_an_unknown_train_stops_the_conversion(tmp_path):
    tables = Converted(tmp_path)
    report = tables.back(traffic=write_traffic(tmp_path, TRAFFIC + "3,NAUTILUS,100,1,1,1\n"))
    assert (len(messages(report, "traffic.train")), tables.output.exists()) == (1, False)
