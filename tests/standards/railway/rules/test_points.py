import pytest

from tests.registers import Sample
from tests.support import CODELISTS


@pytest.fixture
def sample(tmp_path):
    return Sample(tmp_path)


@pytest.mark.parametrize(
    ("level", "es", "use", "given", "fits"),
    [
        (54.0, "II", None, "unter_PW", True),
        (54.0, "II", None, "PW_NO", False),
        (57.0, "II", None, "PW_NO", True),
        (57.0, "II", None, "PW_YES", True),
        (59.4, "II", None, "IGW", False),
        (59.5, "II", None, "IGW", True),
        (60.4, "II", None, "PW_NO", True),
        (60.6, "II", None, "PW_NO", False),
        (62.0, "II", "Betrieb", "PW_NO", True),
        (62.0, "II", "Betrieb", "IGW", True),
        (62.0, "II", "Betrieb", "AW", False),
        (62.0, "II", "Betrieb", "unter_PW", False),
        (62.0, "II", "Nicht_Betrieb", "PW_NO", False),
        (60.0, "II", None, "PW_NO", True),
        (60.0, "II", None, "IGW", True),
        (62.0, "II", "nicht_beruecksichtigt", "IGW", True),
        (72.0, "II", "Betrieb", "AW", True),
        (72.0, "IV", "Betrieb", "IGW", True),
        (72.0, "IV", "Betrieb", "PW_NO", False),
        (62.0, "II", None, "keine_ES", False),
        (62.0, "keine", None, "keine_ES", True),
        (62.0, "keine", None, "IGW", False),
        (62.0, None, None, "keine_ES", True),
        (62.0, None, None, "unter_PW", True),
        (62.0, None, None, "AW", False),
        (0.0, "II", None, "unter_PW", True),
        (0.0, "II", None, "keine_ES", True),
        (None, "II", None, "AW", True),
    ],
)
def test_exposure_class(sample, level, es, use, given, fits):
    sample.set("p0", Lr_day=level, es=es, operation_status=use, exposure_limit_value_d=given)
    sample.set("p0", exposure_limit_value_n="keine_ES", Lr_night=0)
    assert sample.found() == ([] if fits else [("exposure-class", "p0")])


def test_exposure_message_gives_the_limits(sample):
    assert sample.set("p0", Lr_night=66).message() == (
        'exposure_limit_value_n is "≥PW, <IGW NO", but Lr_night = 66 dB is "≥AW" in sensitivity level II '
        "(PW 45, IGW 50, AW 65 dB)."
    )


def test_foreign_ids_are_judged_only_with_their_catalogue(sample):
    sample.set("p0", exposure_limit_value_d="#8001", pointofdetermination_t="#3001", EGID=None)
    sample.set("e0", emodel_railway="#1")
    assert sample.found() == []
    assert sum("--catalog" in str(text) for text in sample.report().not_checked) == 3
    catalogue = sample.write_catalogue(
        exposure_limit_value={"8001": ">= VA"},
        pointofdetermination={"3001": "Point de façade"},
        emodel_rail={"1": "sonRAIL"},
    )
    assert sorted(sample.found(catalogs=[catalogue, CODELISTS])) == [
        ("address", "p0"),
        ("exposure-class", "p0"),
        ("model-inputs", "e0"),
    ]


def test_a_use_without_a_meaning_may_be_business_or_not(sample):
    assert sample.set("p0", operation_status="#4001", exposure_limit_value_d="PW_NO").found() == []
    assert sample.set("p0", exposure_limit_value_d="AW").found() == [("exposure-class", "p0")]


def test_one_level_is_enough(sample):
    assert sample.set("p0", Lr_day=None).found() == []
    assert sample.set("p0", Lr_night=None).found() == [("level-missing", "p0")]


@pytest.mark.parametrize("tid", ["p0", "v"])
def test_egid_or_address(sample, tid):
    assert sample.set(tid, EGID=None).found() == [("address", tid)]
    assert sample.set(tid, address_pod="Bahnweg 1").found() == []
    assert sample.set(tid, address_pod=None, pointofdetermination_t="Freifeldpunkt").found() == []


def test_level_against_its_decree(sample):
    assert sample.set("p1", Lr_day=66.4, Lr_night=56.4, exposure_limit_value_n="IGW").found() == []
    assert sample.set("p1", Lr_day=66.5).found() == [("level-exceeded", "p1")]
    message = sample.set("v", lr_max_day=None).set("p1", Lr_night=56.6).message()
    assert message == 'Lr_night is 56.6 dB, 0.2 dB above the 56.4 dB that the point "v" decrees.'


@pytest.mark.parametrize(
    ("name", "most"), [("AV_day", 30), ("ALV_night", 400), ("PV_night", 1000), ("withoutsensitivitylevel", 1000)]
)
def test_people_are_nested(sample, name, most):
    assert sample.set("g", **{name: most}).found() == []
    assert [(f.rule, f.attribute) for f in sample.set("g", **{name: most + 1}).findings()] == [("rail.people", name)]


def test_egid_zero_is_none(sample):
    assert "EGID 0 names no building." in sample.set("p0", EGID=0).message()
    assert sample.set("p0", address_pod="Parzelle 12").found() == []


def test_no_egid_anywhere_is_told_once(sample):
    assert sample.set("p0 p1", EGID=None).found() == [("address", "p0"), ("address", "p1")]
    assert "3 of 3" in sample.set("v", EGID=None).message()


def test_one_analysis_per_municipality_and_year(sample):
    sample.add("affected_analysis", "g2", **sample.objects["g"])
    assert sample.found() == [("municipality-twice", "g2")]
    assert sample.set("g2", analysis_year=2021).found() == []
    assert sample.set("g2", analysis_year=2020, BFSNr=2).found() == []


def test_a_decreed_point_is_near_its_point(sample):
    assert sample.set("v", geometry_pod=(70, 109, 404)).found() == []
    assert sample.set("v", geometry_pod=(310, 430, 404)).message() == 'The point lies 500 m from its decreed point "v".'
    assert sample.set("v", geometry_pod=(-2_000_000, 30, 404)).found(valid=False) == []
