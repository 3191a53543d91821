import json
import shutil
from pathlib import Path

import pytest
from jsonschema import Draft202012Validator

import lbkconv
from lbkconv.project.config import SCHEMA
from lbkconv.project.patterns import fits
from tests.support import CODELISTS, FIXTURES, rules, run_cli, transfer, write_transfer

FAULTY = '<M.T.A TID="a"><n>9</n></M.T.A>\n<M.T.B TID="b"><n>9</n></M.T.B>\n<M.T.A TID="c"/>'


def configure(text, encoding="utf-8"):
    Path("lbkconv.toml").write_text(text, encoding=encoding)


def severities(*paths):
    return {(Path(f.file).stem, f.tid): f.severity for f in lbkconv.validate(*paths, config="lbkconv.toml").findings}


def test_the_schema_is_one():
    Draft202012Validator.check_schema(json.loads(SCHEMA.read_text(encoding="utf-8")))


def test_severities_by_rule_class_and_path(repository):
    for name in ("new.xtf", "old.xtf"):
        write_transfer(repository, FAULTY, name=name)
    configure("""
        [severity]
        value.range = "note"
        "value.*" = "warning"
        [[override]]
        classes = ["T.B"]
        severity = { "value.range" = "error" }
        [[override]]
        paths = ["old.*"]
        severity = { value = "off" }
    """)
    assert severities(".") == {("new", "a"): "note", ("new", "b"): "error", ("new", "c"): "warning"}
    out = run_cli("validate", ".").out
    assert "with the settings of lbkconv.toml" in out
    assert "Not checked: value for old.* (switched off in lbkconv.toml)." in out


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_it_is_found_upward_and_its_paths_start_at_it(repository, monkeypatch, encoding):
    for name in ("modèles", "data/2024"):
        Path(name).mkdir(parents=True)
    Path("M.ili").rename("modèles/M.ili")
    data = write_transfer(repository / "data/2024", '<M.T.A TID="a"><n>1</n><day>2023-02-30</day></M.T.A>')
    configure('modeldirs = ["modèles"]\nstrict = true', encoding)
    monkeypatch.chdir("data")
    assert run_cli("validate", "2024/data.xtf").status == 1
    assert run_cli("validate", "2024/data.xtf", "--no-config").status == 2
    monkeypatch.chdir(repository.parent)
    assert run_cli("validate", data).status == 1
    with pytest.raises(lbkconv.LbkconvError, match="model M was not found"):
        lbkconv.validate(data)


def test_catalogues_serve_only_those_who_use_them(repository):
    lists = CODELISTS.read_text(encoding="utf-8").replace('TID="lbk.', 'TID="office.')
    Path("codes.xml").write_text(lists, encoding="utf-8")
    register = (FIXTURES / "register.xtf").read_text(encoding="utf-8").replace('REF="lbk.', 'REF="office.')
    Path("register.xtf").write_text(register, encoding="utf-8")
    write_transfer(repository, '<M.T.B TID="office.es.II"/>')
    configure('catalogs = ["codes.xml"]')
    assert [severities(path) for path in ("register.xtf", "data.xtf", ".")] == [{}, {}, {}]


def test_excluded_paths_are_named_and_can_still_be_asked_for(repository):
    Path("archive").mkdir()
    shutil.copy("M.ili", "archive")
    write_transfer(repository / "archive", FAULTY)
    write_transfer(repository, "")
    configure('exclude = ["archive/"]')
    status, out, _ = run_cli("validate", ".")
    assert (status, "archive (excluded)" in out) == (0, True)
    assert run_cli("validate", "--separate", "archive/data.xtf").status == 0
    assert [run_cli("validate", path).status for path in ("archive", "archive/data.xtf")] == [1, 1]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("modeldir = []", 'There is no key "modeldir". Did you mean modeldirs?'),
        ('[severity]\n"value.rnage" = "off"', "Did you mean value.range?"),
        ('[severity]\nvalue.range = "warn"', "Did you mean warning?"),
        ('[severty]\nvalue = "off"', "Did you mean severity?"),
        ('[severity]\nvalue = "off"\nstrict = true', "strict must stand above"),
        ('[[override]]\npath = ["a"]\nseverity = {}', "Did you mean paths?"),
        ('[[override]]\npaths = ["a"]', "needs a severity"),
        ("[[override]]\npaths = []\nseverity = {}", "override.paths must not be empty"),
        ('[override]\npaths = ["a"]', "[[override]]"),
        ('strict = "true"', "strict must be true or false, without quotes."),
        ('catalogs = "a.xml"', "catalogs must be a list"),
        ("catalogs = [1]", "Each entry of catalogs must be a text"),
        ('catalogs = ["a.xml"]', "a.xml does not exist"),
        ('modeldirs = ["C:\\models"]', "Write paths with /"),
        ("version = 2\nnew = 1", "update lbkconv"),
        ("version = 0", "version must be 1"),
        ("a = " + "[" * 5000, "not valid TOML"),
        ('[severity]\n"xml.syntax" = "warning"', "always an error"),
        ('[severity]\nxml = "off"', "always an error"),
    ],
    ids=lambda value: value[:25],
)
def test_mistakes_get_one_sentence(repository, text, message):
    configure(text)
    status, out, err = run_cli("validate", write_transfer(repository, ""))
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert "lbkconv.toml" in err
    assert message in err


def test_a_misspelt_class_gets_a_suggestion(repository):
    configure('[[override]]\nclasses = ["noisebarier"]\nseverity = { value = "off" }')
    (finding,) = lbkconv.validate(FIXTURES / "register.xtf", catalogs=[CODELISTS], config="lbkconv.toml").findings
    assert (finding.rule, "Did you mean noisebarrier?" in finding.message) == ("config.unused", True)


def test_a_cut_file_is_never_valid(repository):
    Path("data.xtf").write_text(transfer(FAULTY)[:-30], encoding="utf-8")
    configure('[severity]\n"*" = "off"')
    assert rules(lbkconv.validate("data.xtf", config="lbkconv.toml", ignore=["xml"]), "error") == ["xml.syntax"]


@pytest.mark.parametrize(
    ("pattern", "path", "expected"),
    [
        ("*.xtf", "a/b.xtf", True),
        ("old", "a/old/b.xtf", True),
        ("old", "a/older/b.xtf", False),
        (".*", ".", False),
        (".*", "../a.xtf", False),
        ("../data", "../data/a.xtf", True),
        ("/old", "a/old/b.xtf", False),
        ("./a/*.xtf", "a/b.xtf", True),
        ("a/*.xtf", "a/c/b.xtf", False),
        ("a/**/*.xtf", "a/b.xtf", True),
        ("a/**", "a/c/b.xtf", True),
        ("a\\c", "a/c/b.xtf", True),
    ],
)
def test_patterns(pattern, path, expected):
    assert fits([pattern], ".", path) is expected
