import pytest

import lbkconv
from tests.reference_files import write_road, write_zones


def found(path, **options):
    report = lbkconv.validate(path, **options)
    assert report.valid, [finding.message for finding in report.findings]
    return [(f.rule.removeprefix("road."), f.tid) for f in report.findings if f.rule.startswith("road.")]


@pytest.mark.parametrize("model", ["LBK_Haupt_uebrigeStrassen_V1_3", "NoisePollutionRegisterForNationalRoads_V1_1"])
@pytest.mark.parametrize(
    ("tid", "values", "rule"),
    [
        ("p", {}, None),
        ("p", {"day_exposure_limit_value": "alarm"}, "exposure-class"),
        ("p", {"day_exposure_limit_value": "below"}, None),  # right in level IV
        ("p", {"EGID": 0}, "address"),
        ("p", {"EGID": 0, "address_pod": "Parzelle 7"}, None),
        ("p", {"EGID": None, "pointofdetermination_t": "field"}, None),
        ("p", {"Lr_day": 63.4}, None),
        ("p", {"Lr_day": 63.5}, "level-exceeded"),
        ("p", {"geometry_pod": (200, 30, 400)}, "decree-distance"),
        ("g", {"PV_day": 501}, "people"),
        ("h", {"BFSNr": "0351"}, "municipality-twice"),
        ("in", {"aDTF": 10_400}, None),
        ("in", {"aDTF": 11_000}, "daily-traffic"),
        ("in", {"Nt": 9280, "Nn": 720}, "daily-traffic"),
        ("road", {"emodel_street": "son"}, "model-inputs"),
        ("road", {"emodel_street": "son18"}, "model-inputs"),
        ("road", {"emodel_street": "other"}, None),
        ("road", {"tram_noise": "street"}, "tram-inputs"),
        ("road", {"tram_noise": "apart"}, None),
        ("tram", {"K2_day_tram": -2.5}, "tram-k2"),
        ("tram", {"LqN_tram": -0.1}, "tram-k2"),
        ("tram", {"K2_day_tram": 0, "LqN_tram": -5}, None),
    ],
)
def test_rules(tmp_path, model, tid, values, rule):
    assert found(write_road(tmp_path / "road.xtf", model, **{tid: values})) == ([(rule, tid)] if rule else [])


def test_against_the_zones(tmp_path):
    road = write_road(tmp_path / "road.xtf")
    assert found(road, refdata=[write_zones(tmp_path / "zones.xtf", ("ES_II", 0, 50))]) == []
    road = write_road(tmp_path / "road.xtf", p={"date_exposure_limit": 2021})
    zones = write_zones(tmp_path / "zones.xtf", ("ES_III", 0, 50))
    assert found(road, refdata=[zones]) == [("exposure-class", "p"), ("zone-date", "p"), ("zone", "v")]


@pytest.mark.parametrize("with_catalogue", [False, True])
def test_the_sample_of_solothurn(corpus, tmp_path, with_catalogue):
    swiss = corpus / "real" / "swiss"
    options = {
        "modeldirs": [swiss / "road", swiss / "repositories/geoadmin/models.geo.admin.ch/BAFU/replaced"],
        "catalogs": [swiss / "xtf/LBK_Haupt_uebrigeStrassen_Catalogues_V1_1.xml"] if with_catalogue else [],
    }
    sample = swiss / "road" / "strassenlaerm_KGDM_20190806.xtf"
    findings = found(sample, **options)
    assert {rule for rule, _ in findings} == {"people"}
    assert len({tid for _, tid in findings}) == 2
    # Only the canton's own attribute tells that these classes are wrong now.
    text = sample.read_text(encoding="utf-8").replace(">II</empfindlichkeitsstufe>", ">IV</empfindlichkeitsstufe>")
    (tmp_path / "changed.xtf").write_text(text, encoding="utf-8")
    assert "exposure-class" in {rule for rule, _ in found(tmp_path / "changed.xtf", **options)}
