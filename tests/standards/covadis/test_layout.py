import pytest

from lbkconv.errors import LbkconvError
from lbkconv.interlis.dataset.dataset import Dataset
from lbkconv.standards.covadis import tables
from lbkconv.standards.covadis.layout.conversion import convert_layout
from lbkconv.tasks.verdict import check_dataset
from tests.covadis_delivery import (
    ARCS,
    CURVES,
    LIBRARY,
    MAPS,
    ZONES,
    band,
    cells,
    dataset,
    delivery,
    published,
    validate,
    write,
)

PUBLISHED_ZONES = "N_BRUIT_ZBR"


def told(findings, rule):
    return {finding.attribute or finding.class_name.rpartition(".")[2] for finding in findings if finding.rule == rule}


def test_to_the_published_layout(tmp_path):
    result, findings = convert_layout(dataset(), LIBRARY, "published")
    assert cells(result, PUBLISHED_ZONES, "LEGENDE") == ["70", "75", "00", "65", "-2"]
    assert cells(result, PUBLISHED_ZONES, "INDICETYPE") == ["LD", "LD", "00", "LN", "LD"]
    assert cells(result, PUBLISHED_ZONES, "CODINFRA") == ["999000"] * 5
    assert cells(result, PUBLISHED_ZONES, "IDZONBRUIT")[0] == "ZBRD2015069000000000.F-A-LD.1"
    assert cells(result, "N_BRUIT_CBS", "Uri")[0] == "https://example.org/a"
    assert told(findings, "layout.left-out") == {"IDINT", "IDEXT", "IDINFRA", "IDANCIEN", *delivery()} - {MAPS, ZONES}
    assert told(findings, "layout.assumed") == {"PRODUCTEUR", "ANNEE"}
    assert validate(write(tmp_path, result)).valid
    assert (tmp_path / "N_BRUIT_ZBRD_F_A_LD_S_069.shp").exists()


def test_there_and_back_keeps_keys_codes_and_geometry():
    original = dataset()
    back, _ = convert_layout(convert_layout(original, LIBRARY, "published")[0], LIBRARY, "0.3")
    kept = {
        ZONES: ("IDZONE", "IDCBS", "ZONEDEF", "LEGENDE", "ANNEE", "INDICETYPE"),
        MAPS: ("IDCBS", "Reference", "ETATDOC", "DATEARRETE", "CBSTYPE", "INDICETYPE", "VALIDEDEB"),
    }
    for table, columns in kept.items():
        assert [cells(back, table, name) for name in columns] == [cells(original, table, name) for name in columns]
    name = f"COVADIS_Bruit_V0_3.Bruit.{ZONES}"
    assert back.tables[name].geometry("geometry").to_list() == original.tables[name].geometry("geometry").to_list()


def test_to_version_03_infrastructures_whose_bands_overlap_get_a_map_each():
    result, findings = convert_layout(published(), LIBRARY, "0.3")
    assert cells(result, ZONES, "IDZONE") == ["60", "61", "75"]
    assert cells(result, ZONES, "IDCBS") == ["1", "1", "2"]
    assert cells(result, ZONES, "LEGENDE") == ["05", "07", "02"]
    assert told(findings, "layout.assumed") == {"ETATDOC"}
    assert told(findings, "layout.left-out") == {"IDZONBRUIT"}
    assert check_dataset(result).valid


def test_infrastructures_that_lie_apart_share_their_map():
    result, _ = convert_layout(published((2, "geometry", band(30, x=5000))), LIBRARY, "0.3")
    assert cells(result, ZONES, "IDCBS") == ["1", "1", "1"]


@pytest.mark.parametrize("third_zone", [band(30, x=500), band(30, x=5000)])
def test_road_and_rail_come_back_as_they_were(tmp_path, third_zone):
    as_road = [(row, "TYPESOURCE", "R") for row in range(3)]
    for row in range(3):
        as_road.append((row, "IDCBS", "CBSD2022069123456789.R-A-LD"))
        as_road.append((row, "IDZONBRUIT", f"ZBRD2022069123456789.R-A-LD.{row + 1}"))
    road = published(*as_road, name="N_BRUIT_ZBRD_INFRA_R_A_LD_S_069")
    original = Dataset.merge([published((2, "geometry", third_zone)), road])
    standard = tables.read(write(tmp_path, convert_layout(original, LIBRARY, "0.3")[0]), LIBRARY)
    back, _ = convert_layout(standard, LIBRARY, "published")
    for name in ("IDZONBRUIT", "IDCBS", "UUEID", "CODINFRA", "TYPESOURCE", "TYPETERR", "PRODUCTEUR", "LEGENDE"):
        assert cells(back, PUBLISHED_ZONES, name) == cells(original, PUBLISHED_ZONES, name)
    assert cells(back, "N_BRUIT_CBS", "IDCBS") == ["CBSD2022069123456789.F-A-LD", "CBSD2022069123456789.R-A-LD"]
    assert {basket.bid for basket in back.baskets} == {"N_BRUIT_CBS_069", *(each.bid for each in original.baskets)}


def test_a_table_of_maps_gives_their_state():
    result, findings = convert_layout(published(maps=[{"ETATDOC": "02", "DATEARRETE": "2022-06-30"}]), LIBRARY, "0.3")
    assert cells(result, MAPS, "ETATDOC") == ["02", "02"]
    assert told(findings, "layout.assumed") == set()


@pytest.mark.parametrize(
    ("map_type", "index", "definition", "decibels", "code"),
    [
        ("A", "LN", "02", "50", "01"),
        ("A", "LN", "02", "70", "06"),
        ("A", "LN", "02", "65", "04"),
        ("B", "00", "00", "00", "00"),
        ("C", "LD", "03", "68", "08"),
        ("C", "LD", "03", "73", "09"),
        ("C", "LN", "04", "62", "10"),
        ("C", "LN", "04", "65", "11"),
        ("D", "LD", "05", "+8", "12"),
        ("D", "LN", "06", "+0", "15"),
        ("D", "LD", "05", "-8", "18"),
    ],
)
def test_legends_both_ways(map_type, index, definition, decibels, code):
    values = {"CBSTYPE": map_type, "INDICETYPE": index, "ZONEDEF": definition, "LEGENDE": decibels}
    result, _ = convert_layout(published(*((0, *pair) for pair in values.items())), LIBRARY, "0.3")
    assert cells(result, ZONES, "LEGENDE")[0] == code
    back, _ = convert_layout(result, LIBRARY, "published")
    assert {name: cells(back, PUBLISHED_ZONES, name)[0] for name in values} == values


def test_night_bands_without_a_definition_get_theirs():
    result, _ = convert_layout(published((0, "INDICETYPE", "LN"), (0, "ZONEDEF", "00")), LIBRARY, "0.3")
    assert cells(result, ZONES, "ZONEDEF")[0] == "02"


def test_a_map_that_uses_the_short_list_is_read_by_it():
    rows = delivery((ZONES, 4, "LEGENDE", "12"))
    rows[ZONES].append(rows[ZONES][4] | {"IDZONE": "6", "LEGENDE": "10"})
    result, _ = convert_layout(dataset(rows), LIBRARY, "published")
    assert cells(result, PUBLISHED_ZONES, "LEGENDE")[4:] == ["+2", "+8"]


def test_the_curve_gives_a_limit_that_has_no_legend():
    result, _ = convert_layout(dataset(delivery((CURVES, 2, "ISOPHONE", "LN60"))), LIBRARY, "published")
    assert cells(result, PUBLISHED_ZONES, "LEGENDE")[3] == "60"


def test_a_value_without_an_equivalent_is_told():
    result, findings = convert_layout(published((1, "LEGENDE", "80")), LIBRARY, "0.3")
    assert cells(result, ZONES, "LEGENDE") == ["05", None, "02"]
    assert [(each.line, each.attribute) for each in findings if each.rule == "layout.no-equivalent"] == [(2, "LEGENDE")]


def test_extra_columns_give_what_the_other_layout_needs():
    rows = delivery(*((ZONES, row, "PRODUCTEUR", "123456789") for row in range(5)), only=[ZONES])
    result, findings = convert_layout(dataset(rows), LIBRARY, "published")
    assert cells(result, PUBLISHED_ZONES, "IDCBS")[0] == "CBSD2015069123456789.A-LD.1"
    assert told(findings, "layout.assumed") == set()
    result, findings = convert_layout(published(*((row, "ETATDOC", "05") for row in range(3))), LIBRARY, "0.3")
    assert cells(result, MAPS, "ETATDOC") == ["05", "05"]
    assert told(findings, "layout.assumed") == set()


def test_what_cannot_be_converted():
    data = dataset()
    assert convert_layout(data, LIBRARY, "0.3") == (data, [])
    with pytest.raises(LbkconvError, match="mixes both"):
        convert_layout(Dataset.merge([data, published()]), LIBRARY, "0.3")
    with pytest.raises(LbkconvError, match="more than once"):
        convert_layout(Dataset.merge([data, data]), LIBRARY, "published")
    with pytest.raises(LbkconvError, match="no noise map"):
        convert_layout(dataset(delivery(only=[ARCS])), LIBRARY, "published")


def test_real_zones_keep_their_true_faults_and_gain_none(corpus, tmp_path):
    data = tables.read(corpus / "real/french/zones/N_BRUIT_ZBRD_INFRA_F_C_LD_S_033.shp", LIBRARY)
    result, _ = convert_layout(data, LIBRARY, "0.3")
    assert cells(result, ZONES, "LEGENDE") == ["09"] * 4
    assert cells(result, MAPS, "IDCBS") == ["1"]
    errors = [each.rule for each in validate(write(tmp_path, result)).findings if each.severity == "error"]
    assert errors == ["covadis.geometry"] * 4


def test_the_columns_that_keep_the_source_are_named_but_not_blamed(tmp_path):
    converted, _ = convert_layout(published(), LIBRARY, "0.3")
    report = validate(write(tmp_path, converted))
    assert told(report.findings, "covadis.extra-column") == set()
    assert "ID_PUBLIE" in " ".join(map(str, report.not_checked))
