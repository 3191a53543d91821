"""The acoustic consistency of a railway register, and its upgrade."""

import re

import lbkconv
from tests.reference_files import write_network, write_zones
from tests.registers import Sample, track
from tests.rules.frame import fires
from tests.support import FIXTURES

MODEL_CORRECTION = "inkl. Modellkorrektur"


@fires("rail.k1", "rail.freight", "rail.speed", "rail.spectrum-height", "rail.model-inputs", "rail.barrier-length")
def inputs(folder):
    sample = Sample(folder)
    sample.set("e1", level_correction_night=-7.0)
    sample.set("e2", train_number_freight_n=26)
    sample.set("z0", trainspeed_eff=130)
    sample.set("sd1", height=1.0)
    sample.set("e0", emodel_railway="sonRAIL")
    sample.set("w", length_nb=103)
    return lbkconv.validate(sample.write())


@fires("rail.spectra")
def spectrum_repeated(folder):
    return lbkconv.validate(Sample(folder).set("sn1", height=2).write())


@fires("rail.spectra", "rail.class-missing")
def objects_missing(folder):
    return lbkconv.validate(Sample(folder).remove("sn1", "sn4", "g", "w", "p", "d").write())


@fires("rail.emission-sum", "rail.emission-reading")
def sums(folder):
    sample = Sample(folder)
    sample.set("e0", lrE_day=73.0)
    sample.set("e1", lrE_day=69.5, lrE_night=54.5, lrE_remark=MODEL_CORRECTION)
    sample.set("o2a o2b", leq_part_night=0)
    return lbkconv.validate(sample.write())


@fires("rail.emission-sum", "rail.emission-reading")
def sums_whose_parts_include_k1(folder):
    return lbkconv.validate(Sample(folder).set("e0 e1 e2 e3", lrE_day=73, lrE_night=63).set("e2", lrE_day=68).write())


@fires("rail.km-order", "rail.km-length", "rail.km-overlap")
def kilometres(folder):
    sample = Sample(folder)
    sample.set("e0", km_from=0.4, km_to=0.0)
    sample.set("e2", km_from=0.75, geometry_E=track(750, 1200))
    sample.set("l3", km_to=1.7)
    return lbkconv.validate(sample.write())


@fires("rail.emission-exceeded", "rail.level-exceeded", "rail.decree-cover")
def decrees(folder):
    sample = Sample(folder)
    sample.set("l0", lrE_max_day=66.5)
    sample.set("l1", geometry_E_legal=track(400, 800, north=300))
    sample.remove("l3", "link3")
    sample.set("p1", Lr_day=67.5)
    return lbkconv.validate(sample.write())


@fires("rail.level-missing", "rail.address", "rail.people")
def points(folder):
    sample = Sample(folder)
    sample.set("p0", Lr_day=None, Lr_night=None)
    sample.set("p1", EGID=None)
    sample.set("g", AV_day=31)
    return lbkconv.validate(sample.write())


@fires("rail.exposure-class")
def classes_against_the_limits(folder):
    return lbkconv.validate(Sample(folder).set("p0", Lr_night=66).write())


@fires("rail.exposure-class")
def class_of_a_business_room(folder):
    return lbkconv.validate(Sample(folder).set("p1", operation_status="Betrieb", exposure_limit_value_d="AW").write())


@fires("rail.exposure-class")
def classes_without_a_sensitivity_level(folder):
    sample = Sample(folder).set("p0", es="keine").set("p1", es=None, exposure_limit_value_d="AW")
    return lbkconv.validate(sample.write())


@fires("rail.part-models", "rail.part-inputs", "rail.part-traffic", "rail.input-abstract", "rail.curve-radius")
def parts(folder):
    sample = Sample(folder).set("t3", track_curve=120).set("z0", vehicule_number_night=0)
    sample.add("input_train_semibel", "z1", **sample.objects["z0"] | {"output": "o3a", "vehicule_number_night": 1})
    sample.add("input_trassee_semibel", "t1", **sample.objects["t0"] | {"output": "o1a"})
    sample.add("inputdata_Etrassee", "plain", track_number=2)
    return lbkconv.validate(sample.write())


@fires("rail.municipality-twice", "rail.decree-distance")
def municipality_twice_and_far_decree(folder):
    sample = Sample(folder).set("v", geometry_pod=(10, 530, 404))
    sample.add("affected_analysis", "g2", **sample.objects["g"])
    return lbkconv.validate(sample.write())


@fires("rail.network-line", "rail.network-km", "rail.network-geometry", "rail.network-point")
def against_the_network(folder):
    sample = Sample(folder).set("e0", op_from=1, geometry_E=track(0, 400, north=15))
    sample.set("l0", kml_oid="other").set("l1", data_owner="BLS").set("l2", kml_oid="none", kml_number=7)
    return lbkconv.validate(sample.write(), refdata=[write_network(folder / "net.xtf", limits=(0, 600, 1500))])


@fires("rail.zone", "rail.zone-date")
def against_the_zones(folder):
    sample = Sample(folder).set("p0", es="III").set("p1", exposure_limit_date="2001-01-01")
    return lbkconv.validate(sample.write(), refdata=[write_zones(folder / "zones.xtf", ("ES_II", 0, 50))])


@fires("upgrade.gap", "convert.upgraded")
def register_of_the_first_model(folder):
    text = (FIXTURES / "register.xtf").read_text(encoding="utf-8")
    text = re.sub(r"<(year_evaluation|receptor|es|floor|gemarea)>.*?</\1>", "", text, flags=re.DOTALL)
    text = re.sub("<geometry_E_legal>.*?</geometry_E_legal>", _without_heights, text, flags=re.DOTALL)
    text = text.replace("_V1_3", "_V1").replace("2019-07-08", "2016-11-22").replace("<BFSNr>9901<", "<BFSNr>BE-9901<")
    (folder / "old.xtf").write_text(text, encoding="utf-8")
    return lbkconv.convert_files(folder / "old.xtf", output=folder / "new.xtf")


def _without_heights(found):
    return re.sub("<C3>.*?</C3>", "", found[0])
