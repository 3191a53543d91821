"""The two lists: they are complete, cheap to load, and all that a new standard or format needs."""

import ast
import compileall
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path
from xml.etree import ElementTree

import pytest

import lbkconv
from lbkconv import cli
from lbkconv.api.convert import convert
from lbkconv.tasks import registry
from tests.support import FIXTURES
from tests.tasks import toy

PACKAGE = Path(lbkconv.__file__).parent
TREES = "orchard\nt1 4\nt2 12"


@pytest.fixture
def orchard(tmp_path, monkeypatch):
    """A toy file beside its model, with the toy standard and the toy format in the lists."""
    monkeypatch.setattr(registry, "STANDARDS", [toy.STANDARD, *registry.STANDARDS])
    monkeypatch.setattr(registry, "FORMATS", [*registry.FORMATS, toy.FORMAT])
    (tmp_path / "orchard.ili").write_text(toy.MODEL)
    (tmp_path / "trees.toy").write_text(TREES)
    return tmp_path / "trees.toy"


def told(report):
    return [(finding.rule, finding.tid) for finding in report.findings]


def test_a_new_standard_checks_a_new_format(orchard):
    assert told(lbkconv.validate(orchard)) == [("orchard.too-tall", "t2")]
    assert told(lbkconv.validate(orchard, ignore=["orchard"])) == []


def test_a_new_standard_checks_a_model_that_extends_its_own(orchard):
    orchard.with_name("farm.ili").write_text(
        'INTERLIS 2.3; MODEL Farm AT "https://example.org" VERSION "1" = IMPORTS Orchard_V1;\n'
        "TOPIC Trees EXTENDS Orchard_V1.Trees = CLASS Tree (EXTENDED) = END Tree; END Trees; END Farm."
    )
    transfer = orchard.with_name("farm.xtf")
    transfer.write_text(
        '<TRANSFER xmlns="http://www.interlis.ch/INTERLIS2.3"><HEADERSECTION SENDER="a" VERSION="2.3"><MODELS>'
        '<MODEL NAME="Farm" VERSION="1" URI="https://example.org"/></MODELS></HEADERSECTION><DATASECTION>'
        '<Farm.Trees BID="b"><Farm.Trees.Tree TID="t3"><height>20</height></Farm.Trees.Tree></Farm.Trees>'
        "</DATASECTION></TRANSFER>"
    )
    assert told(lbkconv.validate(transfer, select=["orchard"])) == [("orchard.too-tall", "t3")]


def test_a_new_rule_is_explained(orchard, capsys):
    assert cli.run(["explain", "orchard.too-tall"]) == 0
    assert "No ladder is longer than 10 m." in capsys.readouterr().out


def test_a_new_format_is_converted_both_ways(orchard):
    transfer = orchard.with_name("trees.xtf")
    convert(orchard, output=transfer)
    assert "<height>12</height>" in transfer.read_text()
    convert(transfer, output=orchard.with_name("by-suffix.toy"))
    convert(transfer, output=orchard.with_name("by-name"), to="toy")
    assert orchard.with_name("by-suffix.toy").read_text() == TREES
    assert orchard.with_name("by-name").read_text() == TREES
    assert registry.output_names() == ["xtf", "gpkg", "shp", "tab", "mif", "json", "csv", "toy"]


@pytest.mark.parametrize("name", ["trees.toy", "trees.gpkg"])
def test_a_new_format_is_found_in_a_folder(orchard, name):
    orchard.rename(orchard.with_name(name))
    orchard.with_name("notes.toy").write_text("no data")
    report = lbkconv.validate(orchard.parent)
    assert [Path(file.path).name for file in report.files] == [name]
    assert told(report) == [("orchard.too-tall", "t2")]


def test_a_new_standard_styles_its_geopackage(orchard):
    convert(orchard, output=orchard.with_name("trees.gpkg"))
    with closing(sqlite3.connect(orchard.with_name("trees.gpkg"))) as connection:
        ((name, qml),) = connection.execute("SELECT styleName, styleQML FROM layer_styles")
    assert (name, ElementTree.fromstring(qml).text) == ("Green", "green")


def test_a_format_for_some_data_refuses_other_data(orchard, monkeypatch):
    monkeypatch.setattr(registry, "FORMATS", [toy.FORMAT._replace(suits=lambda data: toy.TREE in data.tables)])
    with pytest.raises(lbkconv.LbkconvError, match="cannot be written as toy"):
        convert(FIXTURES / "register.xtf", output=orchard.with_name("register.toy"))


def test_the_html_report_of_the_command_has_the_standards_colours(tmp_path):
    cli.run(["validate", str(FIXTURES / "register.xtf"), "-o", str(tmp_path / "report.html")])
    assert "dB(A)" in (tmp_path / "report.html").read_text(encoding="utf-8").partition('id="data"')[2]


def rule_ids_in_the_source():
    ids = set()
    for path in PACKAGE.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Call) and ast.unparse(node.func).rpartition(".")[2] == "Rule":
                arguments = node.args or [keyword.value for keyword in node.keywords if keyword.arg == "id"]
                ids.add(ast.literal_eval(arguments[0]))
    return ids


def printed(code, **options):
    done = subprocess.run([sys.executable, "-c", code], stdout=subprocess.PIPE, text=True, check=True, **options)
    return done.stdout.split()


def test_every_rule_in_the_source_is_listed():
    assert set(registry.all_rules()) == rule_ids_in_the_source()


def test_the_rules_are_found_without_source_files(tmp_path):
    copy = shutil.copytree(PACKAGE, tmp_path / "lbkconv", ignore=shutil.ignore_patterns("__pycache__"))
    assert compileall.compile_dir(copy, quiet=1, legacy=True)
    for source in list(copy.rglob("*.py")):
        source.unlink()
    code = "from lbkconv.tasks import registry; print(registry.__file__.rpartition('.')[2], *registry.all_rules())"
    assert printed(code, cwd=tmp_path) == ["pyc", *registry.all_rules()]


def test_the_lists_load_no_numpy():
    assert "numpy" not in printed("import sys, lbkconv.tasks.registry; print(*sys.modules)")


def test_a_foreign_transfer_loads_only_the_records_of_the_standards(orchard):
    convert(orchard, output=orchard.with_name("trees.xtf"))
    records = printed("import sys, lbkconv.tasks.registry; print(*sys.modules)")
    code = "import sys, lbkconv; assert lbkconv.validate('trees.xtf').valid; print(*sys.modules)"
    loaded = set(printed(code, cwd=orchard.parent)) - set(records)
    assert [name for name in loaded if name.startswith(("lbkconv.standards", "shapely", "pyogrio", "pyproj"))] == []
