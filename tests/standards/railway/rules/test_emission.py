import pytest

from tests.registers import Sample


@pytest.fixture
def sample(tmp_path):
    return Sample(tmp_path)


def test_wrong_k1_is_one_finding_whichever_k1_the_emission_was_made_with(sample):
    sample.set("e1", level_correction_night=-7.0)
    assert sample.message() == "level_correction_night is -7 dB, but 25 trains give K1 = -10.0 dB."
    assert sample.set("e1", lrE_night=56.0).found() == [("k1", "e1")]


@pytest.mark.parametrize(
    ("trains", "k1", "fits"),
    [(0, -15, True), (3, -15, True), (3, -14.5, False), (50, -7.0, True), (50, -7.3, False), (10, -13.8, True),
     (10.1, -13.7, False), (79.1, -5, True), (9000, -5, True), (9000, -5.5, False), (None, -12, True)],
)  # fmt: skip
def test_k1_allows_for_rounding(sample, trains, k1, fits):
    sample.set("e1", train_number_night=trains, train_number_freight_n=0, level_correction_night=k1, lrE_night=63 + k1)
    assert sample.found() == ([] if fits else [("k1", "e1")])


@pytest.mark.parametrize("k1", [-15, -5])
def test_a_night_without_trains_is_fine(sample, k1):
    sample.set("e1", train_number_night=0, train_number_freight_n=0, level_correction_night=k1, lrE_night=0)
    assert sample.set("o1a o1b", leq_part_night=0).found() == []


def test_a_silent_part_adds_nothing(sample):
    assert sample.set("o1a", leq_part_night=0).set("e1", lrE_night=50.0).found() == []


def test_emission_against_its_parts(sample):
    assert sample.set("e1", lrE_day=68.2).found() == []
    expected = "lrE_day is 68.3 dB, but 68.0 dB is expected: its parts add up to 73.0 dB, and K1 is -5 dB."
    assert sample.set("e1", lrE_day=68.3).message() == expected


def test_the_message_says_which_reading_fits(sample):
    assert sample.set("e1", lrE_day=73.0).message().endswith("It fits the sum without K1.")
    findings = sample.set("e1", lrE_day=69.5, lrE_night=54.5).findings()
    assert [f.message.endswith("+1.5 dB, which fits a model correction.") for f in findings] == [True, True]


def test_a_declared_model_correction_is_a_note(sample):
    sample.set("e1", lrE_day=69.5, lrE_night=54.5, lrE_remark="inkl. Modellkorrektur")
    assert [(f.rule, f.severity) for f in sample.findings()] == [("rail.emission-reading", "note")]
    assert sample.set("e1", lrE_night=57).found() == [("emission-sum", "e1")] * 2


def test_a_register_whose_parts_include_k1_is_judged_that_way(sample):
    sample.set("e0 e1 e2 e3", lrE_day=73.0, lrE_night=63.0)
    assert [(f.rule, f.severity) for f in sample.findings()] == [("rail.emission-reading", "note")]
    assert sample.set("e2", lrE_day=68.0).found().count(("emission-sum", "e2")) == 1


def test_sections_without_parts_are_listed_as_not_checked(sample):
    assert sample.remove("o1").set("e1", lrE_day=10).found() == []
    assert any("without output_Erailway" in str(text) for text in sample.report().not_checked)


def test_freight_within_the_total(sample):
    assert sample.set("e1", train_number_freight_n=25.4).found() == []
    assert sample.set("e1", train_number_freight_n=26).found() == [("freight", "e1")]


@pytest.mark.parametrize("tid", ["z0", "z3"])
def test_effective_speed_within_the_maximum(sample, tid):
    assert sample.set(tid, trainspeed_eff=120).found() == []
    assert sample.set(tid, trainspeed_eff=121).found() == [("speed", tid)]
    assert sample.set(tid, trainspeed=None).found() == []


def test_spectrum_at_another_height(sample):
    assert sample.set("sd1", height=1.0).found() == [("spectrum-height", "sd1")]


def test_spectrum_repeated(sample):
    assert sample.set("sn1", height=2).message() == "The section has more than one spectrum by night at 2 m."


def test_spectra_missing(sample):
    assert sample.remove("sn1", "sn4").message() == "The section has spectra, but none by night at 0.5, 4 m."
    assert sample.remove("sn").found() == [("spectra", "e3")]
    sample.set("e3", train_number_night=0, train_number_freight_n=0, lrE_night=0).set("o3a o3b", leq_part_night=0)
    assert sample.found() == []


@pytest.mark.parametrize(
    ("tid", "model", "fits"),
    [("e0", "sonRAIL", False), ("e3", "Semibel", False), ("e0", "Semibel_sonRAIL", True), ("e3", "andere", True)],
)
def test_inputs_match_the_model(sample, tid, model, fits):
    assert sample.set(tid, emodel_railway=model).found() == ([] if fits else [("model-inputs", tid)])
