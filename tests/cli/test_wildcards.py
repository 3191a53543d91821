"""Patterns that no shell has expanded."""

import os
import shutil
from pathlib import Path

import pytest

from lbkconv.cli.wildcards import expanded
from tests.support import FIXTURES, run_cli

FILES = ["a.xtf", "data/b.xtf", "data/b.txt", "data/[n]/c.xtf", "data/[n]/deep/d.xtf", "data/.git/e.xtf"]
BELOW_DATA = ["data/[n]/c.xtf", "data/[n]/deep/d.xtf", "data/b.xtf"]


@pytest.fixture
def tree(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for path in map(Path, FILES):
        path.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(FIXTURES / "register.xtf", path)


@pytest.mark.parametrize(
    ("pattern", "expected"),
    [
        ("*.xtf", ["a.xtf"]),
        ("data/*/?.xtf", ["data/[n]/c.xtf"]),
        ("data/[n]/*.xtf", ["data/[n]/c.xtf"]),
        ("data/**/*.xtf", BELOW_DATA),
        ("data/**.xtf", BELOW_DATA),
        ("da**.xtf", BELOW_DATA),
        ("**/*.xtf", ["a.xtf", *BELOW_DATA]),
        ("**/deep/**/*.xtf", ["data/[n]/deep/d.xtf"]),
        ("data/**", ["data"]),
        ("**", ["."]),
    ],
)
def test_two_stars_span_any_number_of_folders(tree, pattern, expected):
    assert [Path(path).as_posix() for path in expanded(pattern)] == expected


def test_an_absolute_pattern_and_a_loop_of_links(tree, tmp_path):
    os.symlink(tmp_path / "data", tmp_path / "data" / "loop", target_is_directory=True)
    assert expanded(f"{tmp_path}/data/**/*.xtf") == [str(tmp_path / name) for name in BELOW_DATA]


@pytest.mark.parametrize(
    "arguments", [["validate"], ["info"], ["convert", "-o", "out.json", "--force"], ["diff", "a.xtf"]]
)
def test_every_command_fills_in_patterns_and_names_one_without_a_match(tree, arguments):
    assert run_cli(*arguments, "**/d.xtf").status == 0
    status, _, err = run_cli(*arguments, "**/z.xtf")
    assert (status, "**/z.xtf does not exist" in err) == (2, True)


def test_where_one_file_is_wanted_several_matches_are_refused(tree):
    status, _, err = run_cli("diff", "a.xtf", "data/**/*.xtf")
    assert (status, "matches several files" in err) == (2, True)


def test_a_pattern_without_a_match_fails_the_run_beside_good_files_and_is_logged(tree):
    assert run_cli("validate", "a.xtf", "nowhere/**/*.xtf", "--log", "run.log").status == 2
    assert "no file matches this pattern" in Path("run.log").read_text(encoding="utf-8")
