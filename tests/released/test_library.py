"""The public names of the release keep their signatures and attributes. Additions fail no test here."""

import inspect

import pytest

import lbkconv
from tests.released.release import DELIVERIES, REPOSITORY, pinned

FUNCTIONS = pinned("functions.json")
OTHER_NAMES = ("Dataset", "Finding", "LbkconvError", "Report", "__version__")


def described(parameter):
    description = {"name": parameter.name, "kind": parameter.kind.name}
    if parameter.default is not parameter.empty:
        description["default"] = repr(parameter.default)
    return description


def positional(parameters):
    return [parameter for parameter in parameters if parameter["kind"] != "KEYWORD_ONLY"]


def test_every_name_is_still_public():
    assert {*FUNCTIONS, *OTHER_NAMES} <= set(lbkconv.__all__)
    assert isinstance(lbkconv.__version__, str)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_takes_what_it_took(name):
    released = FUNCTIONS[name]
    today = [described(parameter) for parameter in inspect.signature(getattr(lbkconv, name)).parameters.values()]
    assert [parameter for parameter in released if parameter not in today] == []
    assert positional(today)[: len(positional(released))] == positional(released)
    assert all("default" in parameter for parameter in today if parameter not in released)


def test_a_report_and_its_findings():
    path = REPOSITORY / "data" / "things.xtf"
    report = lbkconv.validate(path, modeldirs=[REPOSITORY / "models"], select=["coord.range"])
    (finding,) = report.findings
    assert isinstance(report, lbkconv.Report)
    assert isinstance(finding, lbkconv.Finding)
    assert report.valid is False
    assert (finding.rule, finding.severity) == ("coord.range", "error")
    assert (finding.file, finding.line, finding.column) == (str(path), 11, None)
    assert (finding.tid, finding.class_name, finding.attribute) == ("t2", "M.T.Thing", "p")
    assert finding.position == (200, 1)
    assert "200" in finding.message


def test_a_dataset_has_a_length():
    dataset = lbkconv.read(DELIVERIES / "2.4" / "data.xtf")
    assert isinstance(dataset, lbkconv.Dataset)
    assert len(dataset) == 4


def test_a_recomputation_and_its_changes():
    result = lbkconv.recompute(REPOSITORY / "data" / "register.xtf")
    (change,) = (change for change in result.changes if change.attribute == "length_nb")
    assert (change.line, change.tid, change.old, change.new) == (34, "w", "103", "100.00")
    assert change.class_name.endswith(".noisebarrier")
    assert "length_nb" in change.message
    assert any("--catalog" in sentence for sentence in result.left_alone)


def test_the_error_says_what_failed(tmp_path):
    with pytest.raises(lbkconv.LbkconvError, match=r"nowhere\.xtf"):
        lbkconv.validate(tmp_path / "nowhere.xtf")
