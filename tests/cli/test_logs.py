import shutil
from pathlib import Path

import pytest

from tests.support import FIXTURES, oracle, run_cli

GOOD = FIXTURES / "register.xtf"
LOGS = {"--log": "log.txt", "--xtflog": "log.xtf", "--csvlog": "log.csv"}
ALL_LOGS = [f"{option}={name}" for option, name in LOGS.items()]


@pytest.fixture(autouse=True)
def _folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    ("slip", "cause"),
    [("absent.xtf", "absent.xtf"), ("--plugins=jars", "--plugins"), ("--runtimeParams=P", "Model.Parameter=value")],
)
def test_every_log_says_why_the_check_could_not_run(slip, cause):
    assert run_cli("validate", GOOD, *ALL_LOGS).status == 0
    assert run_cli("validate", GOOD, slip, *ALL_LOGS).status == 2
    for name in LOGS.values():
        log = Path(name).read_text(encoding="utf-8")
        assert (cause in log, "validation failed" in log, "validation done" in log) == (True, True, False)


def test_ilivalidator_accepts_the_log_of_a_failure():
    run_cli("validate", "absent.xtf", "--xtflog", "log.xtf")
    assert oracle(Path("log.xtf").absolute()).valid


@pytest.mark.parametrize("option", LOGS)
@pytest.mark.parametrize("data", [GOOD, "absent.xtf"])
def test_a_log_replaces_no_delivery(option, data):
    shutil.copy(GOOD, "2023.xtf")
    status, _, err = run_cli("validate", option, "2023.xtf", data)
    assert (status, "is no log" in err, Path("2023.xtf").read_bytes()) == (2, True, GOOD.read_bytes())


def test_force_replaces_any_file_but_an_input():
    Path("notes.txt").write_text("mine", encoding="utf-8")
    assert run_cli("validate", GOOD, "--log", "notes.txt", "--force").status == 0
    shutil.copy(GOOD, "a.xtf")
    assert run_cli("validate", GOOD, "--refdata", "a.xtf", "--xtflog", "a.xtf", "--force").status == 2
    assert Path("a.xtf").read_bytes() == GOOD.read_bytes()


def test_a_log_with_ilivalidators_times_is_replaced():
    Path("log.txt").write_text("2026-01-05 08:00:00.443Z: Info: ilivalidator-1.13.3\n", encoding="utf-8")
    assert run_cli("validate", GOOD, "--log", "log.txt").status == 0
