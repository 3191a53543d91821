import subprocess
import sys

import pytest

import lbkconv
from tests.registers import Sample
from tests.support import FIXTURES


def rail(report):
    return [finding for finding in report.findings if finding.rule.startswith("rail.")]


@pytest.mark.parametrize(("frame", "version"), [("LV95", "V1_3"), ("LV03", "V1_3"), ("LV95", "V1_2"), ("LV03", "V1_1")])
def test_every_version_and_frame(tmp_path, frame, version):
    sample = Sample(tmp_path, frame, version)
    assert rail(sample.report()) == []
    assert [f.rule for f in rail(sample.set("e1", train_number_day=50).report())] == ["rail.k1"]


def test_the_first_version_has_no_sensitivity_levels(tmp_path):
    sample = Sample(tmp_path, version="V1").set("p0 p1", es=None, exposure_limit_value_d="#2")
    catalogs = [sample.write_catalogue(exposure_limit_value={"2": ">= VLI, < VA"})]
    assert rail(sample.report(catalogs=catalogs)) == []
    assert [f.rule for f in rail(sample.set("p0", Lr_day=30).report(catalogs=catalogs))] == ["rail.exposure-class"]


def test_the_example_register_is_consistent():
    assert rail(lbkconv.validate(FIXTURES / "register.xtf")) == []


@pytest.mark.parametrize(("seed", "frame"), [(1, "LV95"), (2, "LV03")])
def test_generated_registers_are_consistent(corpus, tmp_path, seed, frame):
    register, codes = tmp_path / "r.xtf", tmp_path / "codes.xml"
    tool = corpus.parent / "tools" / "make_register.py"
    if not tool.exists():
        pytest.skip("the generator is not beside the corpus")
    arguments = ["25", register, "--catalog", codes, "--seed", str(seed), "--frame", frame]
    subprocess.run([sys.executable, tool, *arguments], check=True)
    for catalogs in ([], [codes]):
        assert rail(lbkconv.validate(register, catalogs=catalogs)) == []
        assert lbkconv.recompute(register, catalogs=catalogs).changes == ()


def test_two_registers_with_the_same_ids_are_checked_apart(tmp_path):
    old = Sample(tmp_path, "LV03").set("o1a", leq_part_day=60).write("old.xtf")
    findings = rail(lbkconv.validate(Sample(tmp_path).write(), old))
    assert [(f.rule, f.tid, f.file) for f in findings] == [("rail.emission-sum", "e1", str(old))]


@pytest.mark.parametrize(
    ("tid", "values"),
    [
        ("e1", {"level_correction_day": 0}),
        ("e1", {"lrE_day": 130}),
        ("e1", {"train_number_day": -4}),
        ("e1", {"km_to": "0,8"}),
        ("l1", {"km_from": 4000}),
        ("l1", {"kml_number": None}),
        ("l1", {"geometry_E_legal": [(400, 0, 400)]}),
        ("e1", {"geometry_E": [(400, 0, 400), (-2_000_000, 0, 400)]}),
        ("o1a", {"leq_part_day": "NaN"}),
        ("o1a", {"segment": None}),
        ("o1a", {"segment": "nowhere"}),
        ("sd1", {"height": 5}),
        ("sd1", {"is_day": "1"}),
        ("sd1", {"segment": None}),
        ("z0", {"trainspeed_eff": 400}),
        ("p1", {"Lr_day": 200, "Lr_night": None}),
        ("p0", {"EGID": "x"}),
        ("w", {"length_nb": -1}),
        ("g", {"PV_day": -1}),
    ],
)
def test_an_error_gets_no_warning_on_top(tmp_path, tid, values):
    assert Sample(tmp_path).set(tid, **values).found(valid=False) == []


def test_a_file_that_is_cut_short_gets_no_warning_for_what_it_lacks(tmp_path):
    path = Sample(tmp_path).write()
    text = path.read_text(encoding="utf-8")
    path.write_text(text[: text.index('TID="o1b"')], encoding="utf-8")
    report = lbkconv.validate(path)
    assert not report.valid
    assert rail(report) == []


@pytest.mark.parametrize(
    ("removed", "name"), [("w", "noisebarrier"), ("g", "affected_analysis"), ("l", "railwayemission_legal")]
)
def test_obligatory_classes(tmp_path, removed, name):
    assert Sample(tmp_path).remove(removed).message().endswith(f"obligatory classes: {name}.")


@pytest.mark.parametrize("removed", ["dvpwg", "elozts"])
def test_a_delivery_may_hold_one_topic(tmp_path, removed):
    assert Sample(tmp_path).remove(*removed).found() == []
