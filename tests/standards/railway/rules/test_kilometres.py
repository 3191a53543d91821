import pytest

from tests.registers import Sample, track


@pytest.fixture
def sample(tmp_path):
    return Sample(tmp_path)


@pytest.mark.parametrize("tid", ["e1", "l1"])
def test_swapped_kilometres_are_one_finding(sample, tid):
    assert sample.set(tid, km_from=0.8, km_to=0.4).found() == [("km-order", tid)]


def test_kilometres_against_the_geometry(sample):
    assert sample.set("e3 l3", km_to=1.625).found() == []
    assert sample.set("e3 l3", km_to=1.7).found() == [("km-length", "e3"), ("km-length", "l3")]
    assert sample.findings()[0].message == "Km 1.200 to 1.700 is 500 m, but the geometry is 400 m long."


def test_overlap_on_the_same_track(sample):
    assert sample.set("e1", km_from=0.399).found() == []
    sample.set("e2", km_from=0.75, geometry_E=track(750, 1200))
    assert sample.message() == 'Km 0.750 to 1.200 overlaps "e1" (km 0.399 to 0.800) on the same line by 50 m.'


def test_a_section_that_is_there_twice(sample):
    sample.add_section(4, 400, 800)
    assert sample.found() == [("km-overlap", "e4"), ("km-overlap", "l4")]


def test_a_short_section_does_not_hide_a_long_one(sample):
    sample.add_section(4, 410, 450)
    sample.add_section(5, 500, 550)
    assert sample.remove("l4", "l5", "link4", "link5").found() == [("km-overlap", "e4"), ("km-overlap", "e5")]


@pytest.mark.parametrize("tid", ["e1", "e3"])
def test_a_section_whose_kilometres_slipped(sample, tid):
    values = sample.objects[tid]
    sample.set(tid, km_from=round(values["km_from"] - 0.2, 3), km_to=round(values["km_to"] - 0.2, 3))
    assert sample.found() == [("km-overlap", tid)]


@pytest.mark.parametrize("other", [{"data_owner": "BLS"}, {"kml_number": 501}, {"kml_oid": "branch"}])
def test_other_lines_may_have_the_same_kilometres(sample, other):
    sample.add_section(4, 400, 800)
    assert sample.set("e4 l4", **other).found() == []


def test_other_years_may_have_the_same_kilometres(sample):
    sample.add_section(4, 400, 800)
    assert sample.set("e4", year_evaluation=2015).set("l4", lrE_max_date="2015-01-01").found() == []


def test_a_small_overlap_in_the_middle_of_a_line(sample):
    assert sample.set("e1", km_to=0.81).found() == [("km-overlap", "e2")]


@pytest.mark.parametrize(("jump", "found"), [(-0.1, [("km-overlap", "e2"), ("km-overlap", "l2")]), (0.3, [])])
def test_kilometres_may_jump_forwards_only(sample, jump, found):
    sample.set("e2 l2", km_from=round(0.8 + jump, 3), km_to=round(1.2 + jump, 3))
    assert sample.set("e3 l3", km_from=round(1.2 + jump, 3), km_to=round(1.6 + jump, 3)).found() == found


def test_emission_against_the_linked_decree(sample):
    assert sample.set("l1", lrE_max_day=68.0, lrE_max_night=0.0).found() == []
    message = sample.set("l1", lrE_max_day=67.9).message()
    assert message == 'lrE_day is 68 dB, 0.1 dB above the 67.9 dB that the section "l1" decrees.'


def test_without_links_the_kilometres_find_the_decree(sample):
    sample.remove("link", "l2").set("l1", km_to=1.2, geometry_E_legal=track(400, 1200), lrE_max_night=50)
    assert sample.found() == [("emission-exceeded", "e1"), ("emission-exceeded", "e2")]


def test_a_linked_decree_that_only_touches_does_not_count(sample):
    sample.add("railwayemission2railwayemission_legal", "link9", railwayemission="e0", railwayemission_legal="l1")
    assert sample.set("l1", lrE_max_day=60).found() == [("emission-exceeded", "e1")]


def test_decrees_may_be_cut_differently(sample):
    sample.set("l0", km_to=0.55, geometry_E_legal=track(0, 550))
    assert sample.set("l1", km_from=0.551, geometry_E_legal=track(551, 800)).found() == []
    sample.set("l1", km_from=0.6, geometry_E_legal=track(600, 800))
    assert sample.message() == "No decreed section covers km 0.550 to 0.600 of line 500."


@pytest.mark.parametrize("n", [0, 1, 3])
def test_a_section_without_a_decree(sample, n):
    assert sample.remove(f"l{n}", f"link{n}").found() == [("decree-cover", f"e{n}")]


def test_a_decree_that_lies_elsewhere(sample):
    assert sample.set("l1", geometry_E_legal=track(800, 400, north=5)).found() == []
    message = sample.set("l1", geometry_E_legal=track(400, 800, north=300)).message()
    assert message == "The section runs up to 300 m away from its decreed sections."


def test_a_linked_decree_on_another_line_covers_nothing(sample):
    assert sample.set("l1", kml_number=77).found() == [("decree-cover", "e1")]


def test_barrier_length(sample):
    assert sample.set("w", length_nb=101.5).found() == []
    assert sample.set("w", length_nb=None).found() == []
    assert sample.set("w", length_nb=103).message() == "length_nb is 103.00 m, but geometry_nb is 100.00 m long."
    assert sample.set("w", geometry_nb=[(0, 6, 402), (60, 86, 427)]).found() == []
