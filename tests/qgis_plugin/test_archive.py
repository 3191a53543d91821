import ast
import configparser
import json
import os
import subprocess
import zipfile

import pytest

from lbkconv.version import __version__
from tests.support import run_cli


@pytest.fixture(scope="module")
def members(tmp_path_factory):
    path = tmp_path_factory.mktemp("plugin") / "lbkconv.zip"
    assert run_cli("qgis-plugin", "-o", path).status == 0
    with zipfile.ZipFile(path) as archive:
        return {name.removeprefix("lbkconv_qgis/"): archive.read(name).decode() for name in archive.namelist()}


def test_it_has_one_folder_with_what_qgis_demands(members):
    assert [name for name in members if "/" in name] == []
    assert "def classFactory(" in members["__init__.py"]
    metadata = configparser.ConfigParser()
    metadata.read_string(members["metadata.txt"])
    assert metadata["general"]["qgisMinimumVersion"] == "3.22"
    assert metadata["general"]["icon"] in members


def test_its_modules_suit_python_3_9_and_either_qt(members):
    for name, source in members.items():
        if name.endswith(".py"):
            tree = ast.parse(source, feature_version=(3, 9))
            imported = [node.module or "" for node in ast.walk(tree) if isinstance(node, ast.ImportFrom)]
            assert [module for module in imported if module.startswith(("PyQt", "lbkconv"))] == []


def test_it_knows_how_to_start_this_lbkconv(members, tmp_path):
    recorded = json.loads(members["installation.json"])
    environment = {name: value for name, value in os.environ.items() if not name.startswith("PYTHON")}
    command = [recorded["python"], "-P", "-c", "import lbkconv; print(lbkconv.__path__[0], lbkconv.__version__)"]
    printed = subprocess.check_output(command, cwd=tmp_path, env=environment | recorded["environment"], text=True)
    assert printed.strip() == f"{recorded['package']} {__version__}"


def test_it_speaks_three_languages(members):
    words = json.loads(members["words.json"])
    assert {lang: words[lang]["Cancel"] for lang in words} == {"en": "Cancel", "de": "Abbrechen", "fr": "Annuler"}


def test_it_refuses_another_suffix_and_an_existing_file(tmp_path):
    assert "should end in .zip" in run_cli("qgis-plugin", "-o", tmp_path / "plugin").err
    (tmp_path / "mine.zip").write_text("mine")
    assert run_cli("qgis-plugin", "-o", tmp_path / "mine.zip").status == 2
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"mine.zip": "mine"}
