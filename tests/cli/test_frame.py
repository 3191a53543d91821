"""What all commands share: help, errors, consoles and pipes."""

import os
import subprocess
import sys

import pytest

from lbkconv import __version__
from tests.support import FIXTURES, run_cli

FAULTY = FIXTURES / "register-faulty.xtf"
PROGRAM = [sys.executable, "-m", "lbkconv"]
posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX terminals")


def test_version():
    assert run_cli("--version") == (0, f"lbkconv {__version__}\n", "")


def test_no_command_and_a_misspelt_one():
    assert run_cli()[:2] == (2, "")
    status, _, err = run_cli("valdate")
    assert (status, "Did you mean validate?" in err, err.count("\n")) == (2, True, 1)


def test_help_as_a_command():
    assert (run_cli("help"), run_cli("help", "diff")) == (run_cli("--help"), run_cli("diff", "--help"))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([FAULTY], f'lbkconv validate "{FAULTY}"'),
        (["convert", FAULTY], "add -o and a name"),
        (["convert", FAULTY, "--lang=de"], "Ergänzen Sie -o"),
        (["model", "xsd", "M", "--forse", "--lang", "fr"], "Vouliez-vous dire --force"),
        (["model", "chek"], "Did you mean check?"),
        (["diff", "my", "old.xtf", "new.xtf"], "in quotes"),
        (["explain", "--lang", "it"], "allowed: en, de, fr"),
        (["validate", FAULTY, "-o", "--force"], "-o needs a value"),
        (["validate", FAULTY, "--strict=no"], "--strict takes no value"),
        (["validate", FAULTY, "-x"], "There is no option -x."),
        (["validate", FAULTY, "--jobs", "-1", "--lang", "de"], "ganze Zahl"),
        (["validate", FAULTY, "--format", "[bold]x[/]"], '"[bold]x[/]"'),
        (["validate", "--lang", "fr"], "CHEMIN"),
        (["validate", "--", "--help"], "--help does not exist"),
        (["stock", "emission", "Corail", "--speed", "80kmh"], "a number without a unit"),
        (["stock", "emission", "Corail"], "Still required: --speed. See `lbkconv stock emission --help`."),
    ],
)
def test_a_slip_gets_one_line_of_advice(arguments, message):
    status, out, err = run_cli(*arguments)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err


@pytest.mark.parametrize(
    ("arguments", "unwanted"),
    [
        (["validate", "--help"], ["numpy", "pyogrio", "rich", "pydantic"]),
        (["--help"], ["numpy", "typer", "lbkconv.cli.commands.validate"]),
        (
            ["validate", str(FAULTY)],
            ["lbkconv.project", "lbkconv.interlis.checks.switches", "jsonschema", "pyogrio", "rich"],
        ),
        (["validate", str(FAULTY)], ["pydantic", "lbkconv.cli.commands.convert"]),
    ],
)
def test_only_what_is_used_is_imported(tmp_path, arguments, unwanted):
    code = f"import sys, lbkconv.cli as c; c.run({arguments}); print([m for m in {unwanted} if m in sys.modules])"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, cwd=tmp_path).stdout.split()[-1] == b"[]"


def test_a_cp1252_console(tmp_path):
    (path := tmp_path / "a.xtf").write_bytes(FAULTY.read_bytes().replace(b"12,800", "ü≥北".encode()))
    environment = os.environ | {"PYTHONIOENCODING": "cp1252"}
    for form, expected in (("text", b"\xfc\\u2265\\u5317"), ("json", "ü≥北".encode())):
        done = subprocess.run([*PROGRAM, "validate", path, "--format", form], capture_output=True, env=environment)
        assert (done.returncode, done.stderr, expected in done.stdout) == (1, b"", True)


@pytest.mark.parametrize(("arguments", "status"), [(["validate", FAULTY], 1), (["--help"], 0)])
def test_a_closed_pipe_keeps_the_status(arguments, status):
    reading, writing = os.pipe()
    os.close(reading)
    done = subprocess.run([*PROGRAM, *arguments], stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert (done.returncode, done.stderr) == (status, b"")


@posix
@pytest.mark.parametrize(("no_color", "coloured"), [("", True), ("1", False)])
def test_colours_on_a_terminal(no_color, coloured):
    ours, theirs = os.openpty()
    environment = os.environ | {"NO_COLOR": no_color, "FORCE_COLOR": "", "TERM": "xterm"}
    with subprocess.Popen([*PROGRAM, "validate", FAULTY, "--select=ref"], stdout=theirs, env=environment):
        first = os.read(ours, 10)
    os.close(ours)
    os.close(theirs)
    assert first.startswith(b"\x1b[") is coloured
