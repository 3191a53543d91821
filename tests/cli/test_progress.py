import re
import shutil
import sys
from pathlib import Path

import pytest

from lbkconv.cli import progress, run
from tests.support import run_cli

FIXTURES = Path(__file__).parents[2] / "fixtures"
COMMANDS = {
    "validate register.xtf": ["Reading", "Checking"],
    "convert register.xtf -o out.gpkg": ["Reading", "Writing"],
    "fix register-faulty.xtf -o out.xtf": ["Reading", "Checking", "Mending"],
    "import --mapping office/mapping.toml -o out.xtf": ["Reading", "Converting", "Checking", "Writing"],
    "xtf-to-covadis register.xtf -o out": ["Reading", "Checking", "Converting", "Writing"],
    "covadis-to-xtf tables -o out.xtf": ["Reading", "Converting", "Checking", "Writing"],
}


@pytest.fixture(autouse=True)
def _inputs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(FIXTURES / "office", "office")
    for name in ("register.xtf", "register-faulty.xtf"):
        shutil.copy(FIXTURES / name, tmp_path)


@pytest.mark.parametrize("command", COMMANDS)
def test_a_terminal_gets_a_bar_that_names_each_stage(command, monkeypatch, capsys):
    from rich.progress import Progress

    if "tables" in command:
        run_cli("xtf-to-covadis", "register.xtf", "-o", "tables")
    update = Progress.update
    # A bar is drawn ten times a second, and these files take less.
    monkeypatch.setattr(Progress, "update", lambda *given, **named: update(*given, **named, refresh=True))
    monkeypatch.setattr(progress, "_WORTH_A_BAR", 1000)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setenv("TERM", "xterm")
    run(command.split())
    labels = re.findall(r"[A-Z][a-z]+ing\b", capsys.readouterr().err)
    assert list(dict.fromkeys(labels)) == COMMANDS[command]


def test_a_pipe_gets_no_progress(monkeypatch):
    monkeypatch.setattr(progress, "_WORTH_A_BAR", 1000)
    assert run_cli("convert", "register.xtf", "-o", "out.gpkg").err == ""


def test_the_plug_in_gets_rising_percentages(monkeypatch):
    monkeypatch.setenv("LBKCONV_PROGRESS", "lines")
    done = run_cli("xtf-to-covadis", "register.xtf", "-o", "out")
    percentages = [int(number) for number in re.findall(r"^lbkconv-progress (\d+)$", done.err, re.MULTILINE)]
    assert len(percentages) > 2
    assert percentages == sorted(set(percentages))
    assert percentages[-1] < 100
