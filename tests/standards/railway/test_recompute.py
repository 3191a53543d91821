import gzip
import xml.etree.ElementTree as ET

import pytest

import lbkconv
from tests.registers import Sample, track
from tests.support import CODELISTS, FIXTURES, oracle


@pytest.fixture
def sample(tmp_path):
    return Sample(tmp_path)


def content(path):
    """Every value of a transfer's data, by the standard library's reader."""
    values = {}
    for basket in ET.parse(path).getroot()[1]:
        for number, element in enumerate(basket):
            for attribute in element:
                leaves = [leaf.get("REF") or leaf.text for leaf in attribute.iter() if not len(leaf)]
                values[basket.get("BID"), number, element.get("TID"), attribute.tag.partition("}")[2]] = leaves
    return values


def mend(sample, **options):
    """What differs in the written file. That must be what was reported, and a second run must find nothing."""
    source, target = sample.write(), sample.folder / "out.xtf"
    sample.result = lbkconv.recompute(source, target, force=True, **options)
    before, after = content(source), content(target)
    differences = {key[2:]: after[key][0] for key in before | after if before.get(key) != after[key]}
    assert differences == {(change.tid, change.attribute): change.new for change in sample.result.changes}
    assert lbkconv.recompute(target, **options).changes == ()
    return differences


def left_alone(sample):
    return " ".join(sample.result.left_alone)


def test_a_consistent_register_is_copied(tmp_path):
    assert lbkconv.recompute(FIXTURES / "register.xtf", tmp_path / "out.xtf").changes == ()
    assert (tmp_path / "out.xtf").read_bytes() == (FIXTURES / "register.xtf").read_bytes()


def test_a_packed_register_comes_out_as_xml(sample):
    plain, packed = sample.write(), sample.folder / "register.xtf.gz"
    packed.write_bytes(gzip.compress(plain.read_bytes()))
    assert lbkconv.recompute(packed, sample.folder / "out.xtf").changes == ()
    assert content(sample.folder / "out.xtf") == content(plain)


def test_a_stray_xml_attribute_is_not_dropped_in_silence(sample):
    path = sample.set("w", length_nb=7).write()
    path.write_text(path.read_text(encoding="utf-8").replace("<GemN>", '<GemN stray="x">'), encoding="utf-8")
    assert "xtf.irregular" in lbkconv.recompute(path).left_alone[0]


def test_everything_is_mended_at_once(sample):
    sample.set("e1", train_number_day=25).set("o2a", leq_part_night=0).set("w", length_nb=7).set("p0", Lr_day=71)
    assert mend(sample) == {
        ("e1", "level_correction_day"): "-10.0",
        ("e1", "lrE_day"): "63.0",
        ("e2", "lrE_night"): "50.0",
        ("p0", "exposure_limit_value_d"): "lbk.exposure_limit_value.AW",
        ("w", "length_nb"): "100.00",
    }
    assert lbkconv.validate(sample.folder / "out.xtf", catalogs=[CODELISTS]).findings == ()
    assert oracle(sample.folder / "out.xtf").valid


def test_what_rounding_explains_stays(sample):
    sample.set("e1", lrE_day=68.1).set("p0", Lr_day=59.6).set("w", length_nb="1E2")
    assert mend(sample) == {}


def test_faulty_and_missing_results_are_filled_in(sample):
    sample.set("e1", level_correction_day="0", lrE_night=None).set("p0", exposure_limit_value_n=None)
    assert mend(sample.set("w", length_nb=None)) == {
        ("e1", "level_correction_day"): "-5.0",
        ("e1", "lrE_night"): "53.0",
        ("p0", "exposure_limit_value_n"): "lbk.exposure_limit_value.PW_NO",
    }


@pytest.mark.parametrize(
    ("tids", "values", "why"),
    [
        ("e1", {"train_number_day": None, "level_correction_day": -9, "lrE_day": 64}, "number of trains is missing"),
        ("o1a", {"leq_part_day": 500}, "a part or K1 is missing or faulty"),
        ("o1a o1b", {"leq_part_day": 0}, "all parts are 0.0 dB"),
        ("o1a", {"segment": "nowhere"}, "names no section"),
        ("w", {"geometry_nb": track(0, 10_000)}, "outside the model's range"),
        ("w", {"geometry_nb": [(0, 0, 0)]}, "geometry is missing or faulty"),
        ("p0", {"es": "#2", "Lr_day": 80}, "no catalogue"),
        ("p0", {"exposure_limit_value_d": "#8005"}, "no catalogue"),
        ("p0", {"es": None, "Lr_day": 20}, "not known"),
        ("p0", {"Lr_day": 200}, "not known"),
    ],
)
def test_what_cannot_be_recomputed_is_named(sample, tids, values, why):
    assert mend(sample.set(tids, **values)) == {}
    assert why in left_alone(sample)


def test_yes_is_kept_and_follows_the_other_period(sample):
    sample.set("p0", Lr_day=57, exposure_limit_value_n="PW_YES")
    assert mend(sample) == {("p0", "exposure_limit_value_d"): "lbk.exposure_limit_value.PW_YES"}


@pytest.mark.parametrize("given", ["IGW", "PW_NO"])
def test_a_business_room_keeps_its_class_with_or_without_the_bonus(sample, given):
    assert mend(sample.set("p0", operation_status="Betrieb", exposure_limit_value_d=given)) == {}


@pytest.mark.parametrize(("given", "right"), [("AW", "IGW"), ("unter_PW", "PW_NO"), (None, "IGW")])
def test_a_business_room_gets_the_nearer_class_or_that_of_a_dwelling(sample, given, right):
    sample.set("p0", operation_status="Betrieb", exposure_limit_value_d=given)
    assert mend(sample) == {("p0", "exposure_limit_value_d"): f"lbk.exposure_limit_value.{right}"}


@pytest.mark.parametrize("given", ["IGW", "PW_NO"])
def test_a_level_at_a_limit_keeps_either_class(sample, given):
    assert mend(sample.set("p0", Lr_day=60.0, exposure_limit_value_d=given)) == {}


def test_a_class_comes_from_the_catalogue_that_the_file_uses(sample):
    unused = sample.write_catalogue("unused.xml", exposure_limit_value={"1": ">= VA", "2": "< VP"})
    used = sample.write_catalogue(exposure_limit_value={"8001": ">= VA", "8002": ">= VLI, < VA"})
    sample.set("p0", exposure_limit_value_d="#8002", Lr_day=75).set("p1", exposure_limit_value_d="#8002", Lr_day=40)
    assert mend(sample, catalogs=[unused, used]) == {("p0", "exposure_limit_value_d"): "8001"}
    assert "no item for the right class" in left_alone(sample)


def test_the_author_s_reading_is_kept(sample):
    sample.set("e1", lrE_day=70.0, lrE_night=55.0, lrE_remark="with a model correction", train_number_day=25)
    assert mend(sample) == {("e1", "level_correction_day"): "-10.0", ("e1", "lrE_day"): "65.0"}
    sample.set("e0 e2 e3", lrE_day=73.0, lrE_night=63.0).set("e1", train_number_day=100, lrE_remark=None)
    assert mend(sample) == {("e1", "lrE_day"): "73.0", ("e1", "lrE_night"): "63.0"}


def test_semibel_only_on_request(sample):
    catalogs = [sample.write_catalogue(brake_type={"7": ("disques", -7, 22)})]
    assert mend(sample.set("z0", brake_type="#7"), catalogs=catalogs) == {}
    # -7 + 22 lg 100 + 10 lg(640 × 25/16) + 3 is the 70 dB that is there; by night 32 × 25/8 gives the 60 dB.
    assert mend(sample, catalogs=catalogs, semibel=True) == {}
    sample.set("t0", track_bridge=10).set("z0", vehicule_number_night=0)
    assert mend(sample, catalogs=catalogs, semibel=True) == {
        ("o0a", "leq_part_day"): "80.0",
        ("o0a", "leq_part_night"): "0.0",
        ("e0", "lrE_day"): "75.4",
        ("e0", "lrE_night"): "50.0",
    }


def test_semibel_refuses_the_shipped_placeholders(sample):
    with pytest.raises(lbkconv.LbkconvError, match="needs A and B"):
        lbkconv.recompute(sample.write(), semibel=True)


@pytest.mark.parametrize("damage", [lambda text: text[:-200], lambda text: text.replace("GemN>", "Name>")])
def test_a_file_that_is_not_read_whole_is_refused(sample, damage):
    path = sample.set("w", length_nb=7).write()
    path.write_text(damage(path.read_text(encoding="utf-8")), encoding="utf-8")
    with pytest.raises(lbkconv.LbkconvError, match="cannot be read"):
        lbkconv.recompute(path, sample.folder / "out.xtf")
    assert not (sample.folder / "out.xtf").exists()
