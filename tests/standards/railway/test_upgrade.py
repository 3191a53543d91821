import re

import pytest
from lxml import etree

from lbkconv.errors import LbkconvError
from lbkconv.formats.xtf.writer import write_xtf
from lbkconv.interlis.compiler.library import ModelLibrary
from lbkconv.standards.railway.upgrade import is_outdated, upgrade
from lbkconv.tasks.reading import read_paths
from tests.support import CODELISTS, FIXTURES, MODELS, oracle, run_cli

RAILWAY = "NoisePollutionRegisterForRailwayInfrastructure"
REGISTER = (FIXTURES / "register.xtf").read_text(encoding="utf-8")
DATES = {"V1": "2016-11-22", "V1_1": "2018-07-09", "V1_2": "2019-01-15"}


def as_version(version, text=REGISTER):
    if version == "V1":
        text = re.sub(r"<(year_evaluation|receptor|es|floor|gemarea)>.*?</\1>", "", text, flags=re.S)
        flatten = lambda found: re.sub("<C3>.*?</C3>", "", found[0])  # noqa: E731
        text = re.sub("<geometry_E_legal>.*?</geometry_E_legal>", flatten, text, flags=re.S)
    return text.replace("_V1_3", f"_{version}").replace("2019-07-08", DATES[version])


def upgraded(folder, text, modeldirs=()):
    (folder / "old.xtf").write_text(text, encoding="utf-8")
    library = ModelLibrary(modeldirs)
    dataset = read_paths([folder / "old.xtf"], library)
    assert is_outdated(dataset)
    result = upgrade(dataset, library)
    assert not is_outdated(result)
    write_xtf(result.without_catalogs(), folder / "new.xtf")
    return result


def content(text):
    """The objects, as an XML parser sees them."""

    def value(text):
        return float(text) if re.fullmatch(r"-?[\d.]+", text) else text

    objects = etree.fromstring(text.encode()).iterfind("{*}DATASECTION/*/*")
    return sorted(repr([(e.tag, dict(e.attrib), value((e.text or "").strip())) for e in o.iter()]) for o in objects)


def written(folder):
    return (folder / "new.xtf").read_text(encoding="utf-8")


@pytest.mark.parametrize("version", ["V1_1", "V1_2"])
@pytest.mark.parametrize("original", [REGISTER, CODELISTS.read_text(encoding="utf-8")], ids=["data", "lists"])
def test_changes_only_the_model(tmp_path, version, original):
    assert upgraded(tmp_path, as_version(version, original)).faults == []
    assert content(written(tmp_path)) == content(original)
    assert DATES[version] not in written(tmp_path)


def test_v1_keeps_every_value_and_names_what_is_missing(tmp_path):
    old = as_version("V1").replace("<BFSNr>9901<", "<BFSNr>BE-9901<")
    result = upgraded(tmp_path, old)
    assert content(written(tmp_path)) == content(re.sub(rf"({RAILWAY}_\w+)_V1\b", r"\1_V1_3", old))
    assert sorted((f.rule, f.tid, f.attribute) for f in result.faults) == [
        ("upgrade.gap", "decreed1", "geometry_E_legal"),
        ("upgrade.gap", "decreed2", "geometry_E_legal"),
        ("upgrade.gap", "municipality1", "BFSNr"),
        ("upgrade.gap", "municipality1", "gemarea"),
    ]


def test_an_empty_optional_reference_is_left_out(tmp_path):
    old = as_version("V1_2").replace('<Reference REF="lbk.noisebarrier_material.Holz"/>', "")
    assert upgraded(tmp_path, old).faults == []
    assert written(tmp_path).count("<material>") == 1
    verdict = oracle(tmp_path / "new.xtf")
    assert verdict.valid, verdict.log


def test_an_empty_mandatory_reference_is_a_finding(tmp_path):
    old = as_version("V1_2").replace('<Reference REF="lbk.emodel_rail.sonRAIL"/>', "")
    assert [(f.tid, f.attribute) for f in upgraded(tmp_path, old).faults] == [("section3", "emodel_railway.Reference")]


def test_refuses_an_edited_model_with_more_attributes(tmp_path):
    model = (MODELS / "railway" / f"{RAILWAY}_LV95_V1_2.ili").read_text(encoding="utf-8")
    (tmp_path / "edited.ili").write_text(model.replace("k2:", "colour: TEXT; k2:"), encoding="utf-8")
    with pytest.raises(LbkconvError, match="would lose data"):
        upgraded(tmp_path, as_version("V1_2"), [tmp_path])


def test_leaves_a_current_register_alone():
    library = ModelLibrary([])
    dataset = read_paths([FIXTURES / "register.xtf"], library)
    assert upgrade(dataset, library) is dataset


def test_convert_upgrades_and_shows_the_gaps(tmp_path):
    (tmp_path / "old.xtf").write_text(as_version("V1"), encoding="utf-8")
    run = run_cli("convert", tmp_path / "old.xtf", "-o", tmp_path / "new.xtf")
    assert f"{RAILWAY}_LV95_V1_3.emission_railway" in written(tmp_path)
    assert "gemarea" in run.out + run.err
