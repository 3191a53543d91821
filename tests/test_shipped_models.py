"""The files in models/, codelists/ and fixtures/."""

import dataclasses
import re
from decimal import Decimal

import pytest
from lxml import etree

import lbkconv
from lbkconv.interlis.compiler.library import ModelLibrary
from lbkconv.interlis.model.definitions import Definition
from tests.support import CODELISTS, FIXTURES, MODELS, oracle

RAILWAY = "NoisePollutionRegisterForRailwayInfrastructure"
RESTATED = sorted(path for folder in ("railway", "base-2.3", "base-2.4") for path in (MODELS / folder).glob("*.ili"))
NOT_INTERFACE = {"line", "file", "file_text", "origin", "meta", "value_meta", "source", "holder", "explanation"}


def ili_version(path):
    return re.search(r"^INTERLIS (2\.\d);", path.read_text(encoding="utf-8"), re.M)[1]


def differences(ours, theirs, where, seen):
    """Walk two compiled models side by side, through every field and in order."""
    if type(ours) is not type(theirs):
        yield f"{where}: {ours!r} is not {theirs!r}"
    elif dataclasses.is_dataclass(ours):
        if (id(ours), id(theirs)) not in seen:
            seen.add((id(ours), id(theirs)))
            where = ours.qualified_name if isinstance(ours, Definition) else where
            for name in [field.name for field in dataclasses.fields(ours) if field.name not in NOT_INTERFACE]:
                yield from differences(getattr(ours, name), getattr(theirs, name), f"{where}/{name}", seen)
    elif isinstance(ours, dict | list | tuple):
        left, right = ([*v.keys(), *v.values()] if isinstance(v, dict) else v for v in (ours, theirs))
        if len(left) != len(right):
            yield f"{where}: {ours!r} is not {theirs!r}"
        for one, other in zip(left, right, strict=False):
            yield from differences(one, other, where, seen)
    elif ours != theirs or (isinstance(ours, Decimal) and str(ours) != str(theirs)):
        yield f"{where}: {ours!r} is not {theirs!r}"


@pytest.mark.parametrize("folder", sorted({path.parent.name for path in MODELS.rglob("*.ili")}))
def test_every_model_compiles(folder):
    for path in (MODELS / folder).glob("*.ili"):
        assert [f.message for f in lbkconv.check_model(path).findings if f.severity == "error"] == [], path


def test_ours_equal_the_published_models(corpus):
    mirror = corpus / "real/swiss/repositories"
    folders = [corpus / "interlis/standard-models", *sorted({path.parent for path in mirror.rglob("*.ili")})]
    ours, theirs, seen = ModelLibrary([]), ModelLibrary(folders), set()
    for path in RESTATED:
        one, other = (library.load(path.stem, ili_version(path)) for library in (ours, theirs))
        assert path.samefile(one.file)
        assert other.file.startswith(str(corpus))
        assert list(differences(one, other, path.stem, seen)) == []


def test_the_comparison_notices_a_changed_range(tmp_path):
    name = f"{RAILWAY}_LV95_V1_3"
    text = (MODELS / "railway" / f"{name}.ili").read_text(encoding="utf-8")
    (tmp_path / "edited.ili").write_text(text.replace("k2: 0 .. 8", "k2: 0 .. 9"), encoding="utf-8")
    (difference,) = differences(ModelLibrary([]).load(name), ModelLibrary([tmp_path]).load(name), name, set())
    assert "pointofdetermination.k2" in difference


def code_lists():
    lists = {}
    for item in etree.parse(CODELISTS).iterfind(".//*[@TID]"):
        lists.setdefault(item.tag.rpartition(".")[2].removesuffix("_Catalogue"), []).append(item)
    return lists


def test_the_code_lists_have_the_printed_number_of_values():
    # Counted in table 6 of the model documentation.
    assert [len(items) for items in code_lists().values()] == [4, 2, 3, 7, 7, 5, 6, 9, 9, 3, 6, 5, 4, 3, 3, 6, 5]


def test_the_readme_lists_every_identifier_and_marks_the_incomplete_lists():
    listed = (CODELISTS.parent / "README.md").read_text(encoding="utf-8")
    classes = ModelLibrary([]).load(CODELISTS.stem).topics["codelists"].classes
    for name, items in code_lists().items():
        values = [item.get("TID").removeprefix(f"lbk.{name}.") for item in items]
        assert all(re.fullmatch(r"\w+", value, re.ASCII) for value in values)
        mark = "incomplete |" if classes[f"{name}_Catalogue"].meta.get("lbkconv.incomplete") == "true" else "|"
        assert f"| `{name}` | {', '.join(f'`{value}`' for value in values)} | {mark}\n" in listed


def test_the_semibel_coefficients_are_marked_as_unknown():
    brake_type = ModelLibrary([]).load(CODELISTS.stem).topics["codelists"].classes["brake_type_Catalogue"]
    for name in ("a_param", "b_param"):
        held = {item.findtext(f"{{*}}{name}") for item in code_lists()["brake_type"]}
        assert held == {brake_type.attributes[name].meta["lbkconv.nodata"]}


def test_the_register_and_the_code_lists_give_no_finding():
    assert lbkconv.validate(FIXTURES / "register.xtf", catalogs=[CODELISTS]).findings == ()
    assert lbkconv.validate(CODELISTS).findings == ()


def test_the_faulty_register_has_the_faults_that_its_readme_lists():
    listed = re.findall(r"^\| (\d+) \| `(\w+)` \|", (FIXTURES / "README.md").read_text(encoding="utf-8"), re.M)
    errors = [f for f in lbkconv.validate(FIXTURES / "register-faulty.xtf").findings if f.severity == "error"]
    assert len(listed) == 6
    assert sorted(error.tid for error in errors) == sorted(tid for _, tid in listed)
    good, bad = ((FIXTURES / f"{name}.xtf").read_bytes().splitlines() for name in ("register", "register-faulty"))
    changed = [number for number, (one, other) in enumerate(zip(good, bad, strict=True), 1) if one != other]
    assert changed == [int(line) for line, _ in listed]


def test_ilivalidator_accepts_the_register_and_the_code_lists():
    verdict = oracle(FIXTURES / "register.xtf", CODELISTS, all_objects=True)
    assert verdict.valid, verdict.log


def test_ilivalidator_rejects_the_faulty_register():
    verdict = oracle(FIXTURES / "register-faulty.xtf", CODELISTS, all_objects=True)
    assert not verdict.valid
    named = set(re.findall(r"^Error: .* tid (\w+):", verdict.log, re.M))
    assert named == {"section1", "decreed1", "part2a", "point2", "point3", "barrier1"}
