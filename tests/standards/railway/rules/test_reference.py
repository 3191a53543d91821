"""The register against the rail network and the sensitivity zones."""

import pytest

import lbkconv
from tests.reference_files import write_network, write_zones
from tests.registers import Sample, track


@pytest.fixture
def sample(tmp_path):
    return Sample(tmp_path)


def validate(sample, *refdata):
    report = lbkconv.validate(sample.write(), refdata=refdata)
    assert report.valid
    return report


def found(sample, *refdata):
    rules = ("rail.network", "rail.zone", "rail.exposure")
    findings = validate(sample, *refdata).findings
    return [(finding.rule.removeprefix("rail."), finding.tid) for finding in findings if finding.rule.startswith(rules)]


def gaps(report):
    return " ".join(map(str, report.not_checked))


@pytest.mark.parametrize("register_frame", ["LV03", "LV95"])
@pytest.mark.parametrize("frame", ["LV03", "LV95"])
def test_either_frame(tmp_path, register_frame, frame):
    sample = Sample(tmp_path, frame=register_frame)
    network = write_network(tmp_path / "net.xtf", frame=frame)
    zones = write_zones(tmp_path / "zones.xtf", ("ES_II", 0, 50), frame=frame, role="ES")
    assert found(sample, network, zones) == []
    sample.set("e1", geometry_E=track(400, 800, north=12)).set("p1", es="I", Lr_day=56, Lr_night=42)
    assert found(sample, network, zones) == [("network-geometry", "e1"), ("zone", "p1")]


@pytest.mark.parametrize(
    ("values", "faults"),
    [
        ({"data_owner": "CFF"}, []),
        ({"data_owner": "BLS"}, ["network-line"]),
        ({"kml_number": 501}, ["network-line"]),
        ({"kml_oid": "unknown"}, ["network-line"]),
        ({"kml_oid": "line600"}, ["network-line"]),
        ({"kml_oid": "unknown", "kml_number": 7}, ["network-line"]),
        ({"km_to": 0.802}, []),
        ({"km_to": 0.803}, ["network-km"]),
        ({"km_from": 1.7, "km_to": 2.1}, ["network-km"]),
        ({"km_from": 1.0, "km_to": 1.4}, ["network-geometry"]),
        ({"geometry_E": track(400, 800, north=9)}, []),
        ({"op_from": 2571}, []),
        ({"op_from": 8502571}, []),
        ({"op_from": 8002571}, ["network-point"]),
        ({"op_from": 2572}, ["network-point"]),
    ],
)
def test_a_section_against_the_network(sample, tmp_path, values, faults):
    assert found(sample.set("e1", **values), write_network(tmp_path / "net.xtf")) == [(rule, "e1") for rule in faults]


def test_a_decreed_section_may_span_segments(sample, tmp_path):
    assert found(sample, write_network(tmp_path / "net.xtf", limits=(0, 600, 1600))) == [("network-km", "e1")]


def test_a_fault_of_every_section_is_told_once(sample, tmp_path):
    sample.set("e0 e1 e2 e3", kml_oid="ours")
    assert found(sample, write_network(tmp_path / "net.xtf")) == [("network-line", "e0")]


@pytest.mark.parametrize(("border", "faults"), [(9.0, ["p0", "p1"]), (9.6, []), (11.0, [])])
def test_a_point_on_a_border_fits_both_zones(sample, tmp_path, border, faults):
    west = write_zones(tmp_path / "west.xtf", ("ES_II", 0, border))
    east = write_zones(tmp_path / "east.xtf", ("ES_III", border, 50))
    assert found(sample, west, east) == [("zone", tid) for tid in faults]


@pytest.mark.parametrize("options", [{"status": "laufendeAenderungen"}, {}])
def test_points_outside_the_zones_in_force_are_counted(sample, tmp_path, options):
    zones = write_zones(tmp_path / "zones.xtf", ("ES_IV", 0 if options else 20, 50), **options)
    assert found(sample, zones) == []
    assert "outside the given zones (pointofdetermination: 2 of 2)" in gaps(validate(sample, zones))


def test_a_class_without_es_is_judged_by_the_zone(sample, tmp_path):
    sample.set("p0 p1", es=None).set("p1", Lr_day=66, Lr_night=52)
    assert found(sample, write_zones(tmp_path / "zones.xtf", ("ES_III", 0, 50))) == [("exposure-class", "p0")] * 2


def test_the_date_of_the_zone(sample, tmp_path):
    sample.set("p0", exposure_limit_date="2022-09-06").set("p1", exposure_limit_date="2022-09-07")
    assert found(sample, write_zones(tmp_path / "zones.xtf", ("ES_II", 0, 50))) == [("zone-date", "p1")]


def test_reference_data_that_no_check_uses_are_named(sample, tmp_path):
    zones = write_zones(tmp_path / "zones.xtf", ("ES_II", 0, 50))
    network = write_network(tmp_path / "net.xtf")
    assert "no check uses" not in gaps(validate(sample, zones, network))
    report = validate(sample.remove("p", "v", "d"), zones, network)
    assert "zones.xtf (reference data that no check uses)" in gaps(report)
    assert "net.xtf (reference data)" in gaps(report)


def test_a_missing_model_is_named(sample, tmp_path):
    network = write_network(tmp_path / "net.xtf")
    (tmp_path / "Schienennetz_LV95_V1_3.ili").unlink()
    with pytest.raises(lbkconv.LbkconvError, match=r"Schienennetz_LV95_V1_3.*--modeldir"):
        validate(sample, network)


@pytest.mark.parametrize(
    ("rule", "values"), [("zone", {"es": "I"}), ("zone-date", {"exposure_limit_date": "2001-01-01"})]
)
@pytest.mark.parametrize(("count", "told"), [(9, 9), (10, 1)])
def test_many_points_of_a_zone_with_one_fault_are_told_once(sample, tmp_path, rule, values, count, told):
    sample.set("p0 p1", exposure_limit_date="2022-09-06")
    for n in range(count):
        sample.add("pointofdetermination", f"more{n}", **sample.objects["p0"] | values)
    report = validate(sample, write_zones(tmp_path / "zones.xtf", ("ES_II", 0, 50)))
    findings = [finding for finding in report.findings if finding.rule == f"rail.{rule}"]
    assert len(findings) == told
    assert ("10 points in the zone" in findings[0].message) == (told == 1)
