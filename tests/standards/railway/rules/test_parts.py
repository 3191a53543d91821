import pytest

from tests.registers import Sample


@pytest.fixture
def sample(tmp_path):
    return Sample(tmp_path)


def test_a_part_has_the_inputs_of_one_model(sample):
    assert sample.set("e0 e3", emodel_railway="andere").found() == []
    sample.add("input_train_semibel", "z1", **sample.objects["z0"] | {"output": "o3a"})
    assert sample.found() == [("part-models", "o3a")]


@pytest.mark.parametrize(("tid", "part"), [("t0", "o0a"), ("z0", "o0a"), ("t3", "o3a"), ("z3", "o3a")])
def test_inputs_are_for_train_and_track(sample, tid, part):
    assert sample.remove(tid).found() == [("part-inputs", part)]


def test_inputs_may_be_left_out_and_a_habit_is_told_once(sample):
    assert "2 of 2" in sample.remove("t0", "t3").message()
    assert sample.remove("z0", "z3").found() == []


def test_an_input_that_names_no_part_is_only_an_error(sample):
    assert sample.set("t0", output=None).found(valid=False) == []


@pytest.mark.parametrize("name", ["vehicule_number_day", "vehicule_number_night", "trainspeed_eff"])
def test_a_part_with_a_level_has_traffic(sample, name):
    assert [(f.rule, f.attribute) for f in sample.set("z0", **{name: 0}).findings()] == [("rail.part-traffic", name)]


def test_a_silent_part_needs_no_traffic(sample):
    sample.set("z0", vehicule_number_night=0).set("o0a", leq_part_night=0).set("e0", lrE_night=50)
    assert sample.found() == []


def test_the_base_classes_are_abstract(sample):
    sample.add("inputdata_Etrassee", "plain", track_number=2)
    assert sample.found() == [("input-abstract", "plain")]


@pytest.mark.parametrize(("radius", "fits"), [(299, False), (300, True), (0, True)])
def test_the_tightest_curve_of_sonrail(sample, radius, fits):
    assert sample.set("t3", track_curve=radius).found() == ([] if fits else [("curve-radius", "t3")])
