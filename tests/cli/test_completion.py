"""What the shell is offered when the user presses Tab."""

import shlex
import shutil
import subprocess
import sys

import pytest

from tests.support import run_cli


@pytest.mark.parametrize(
    ("typed", "offered"),
    [
        ("xtf-", ["xtf-to-covadis"]),
        ("help vali", ["validate"]),
        ("--lang de model ", ["check", "fetch", "xsd"]),
        ("--lang ", ["en", "de", "fr"]),
        ("model xsd --fo", ["--force"]),
        ("validate --select value.ran", ["value.range"]),
        ("validate --format=sa", ["--format=sarif"]),
        ("validate --format = sa", ["sarif"]),
        ("explain value.ran", ["value.range"]),
        ("completion f", ["fish"]),
        ("validate reg", []),
        ("validate -o ", []),
        ("nonsense ", []),
    ],
)
def test_offers(typed, offered):
    *before, current = typed.split(" ")
    status, out, err = run_cli(f"--complete={current}", *before)
    assert (status, out.splitlines(), err) == (0, offered, "")


@pytest.mark.skipif(sys.platform == "win32" or not shutil.which("bash"), reason="needs bash")
@pytest.mark.parametrize(("typed", "offered"), [("vali", "validate"), ("validate --upd", "--update-baseline")])
def test_bash_completes(typed, offered):
    script = f"""
lbkconv() {{ {shlex.quote(sys.executable)} -m lbkconv "$@"; }}
{run_cli("completion", "bash").out}
COMP_WORDS=(lbkconv {typed}); COMP_CWORD={len(typed.split())}; _lbkconv; echo "${{COMPREPLY[@]}}"
"""
    assert subprocess.run(["bash"], input=script, capture_output=True, encoding="utf-8").stdout.split() == [offered]
