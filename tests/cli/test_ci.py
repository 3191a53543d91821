"""The pre-commit hook and the GitHub Action, run with the installed program."""

import os
import shutil
import subprocess
import sys
import sysconfig

import pytest

from tests.support import FIXTURES, ROOT

yaml = pytest.importorskip("yaml")
PATH = sysconfig.get_path("scripts") + os.pathsep + os.environ["PATH"]
pytestmark = pytest.mark.skipif(
    sys.platform == "win32" or not all(shutil.which(name, path=PATH) for name in ("bash", "git", "lbkconv")),
    reason="needs bash, git and an installed lbkconv",
)
ACTION = yaml.safe_load((ROOT / "action.yml").read_text(encoding="utf-8"))


def run(folder, *command, **variables):
    inherited = {name: value for name, value in os.environ.items() if not name.startswith(("GIT_", "GITHUB_"))}
    environment = inherited | {"PATH": PATH} | {name: str(value) for name, value in variables.items()}
    return subprocess.run(command, cwd=folder, env=environment, capture_output=True, encoding="utf-8")


def test_the_hook_blocks_a_faulty_file(tmp_path):
    pytest.importorskip("pre_commit")
    (folder := tmp_path / "data").mkdir()
    (hook,) = yaml.safe_load((ROOT / ".pre-commit-hooks.yaml").read_text(encoding="utf-8"))
    # As published, but with the installed program in place of an environment from the network.
    config = {"repos": [{"repo": "local", "hooks": [hook | {"language": "system"}]}]}
    (folder / ".pre-commit-config.yaml").write_text(yaml.safe_dump(config), encoding="utf-8")
    own = {"PRE_COMMIT_HOME": tmp_path / "cache", "GIT_CONFIG_GLOBAL": os.devnull}
    assert run(folder, "git", "init", **own).returncode == 0
    assert run(folder, sys.executable, "-m", "pre_commit", "install", **own).returncode == 0

    def commit():
        run(folder, "git", "add", ".", **own)
        return run(
            folder, "git", "-c", "user.name=Test", "-c", "user.email=test@example.org", "commit", "-m", "Data", **own
        )

    (folder / "pom.xml").write_text("<project/>", encoding="utf-8")
    shutil.copy(FIXTURES / "register.xtf", folder / "2023.xtf")
    shutil.copy(FIXTURES / "register-faulty.xtf", folder / "2024.xtf")
    refused = commit()
    assert (refused.returncode, "2024.xtf:24" in refused.stderr) == (1, True)
    shutil.copy(FIXTURES / "register.xtf", folder / "2024.xtf")
    assert commit().returncode == 0


def run_action(folder, **inputs):
    """The last step, with its variables filled in as the runner does."""
    step = ACTION["runs"]["steps"][-1]
    values = {name: spec["default"] for name, spec in ACTION["inputs"].items()} | inputs
    expressions = {f"${{{{ inputs.{name} }}}}": value for name, value in values.items()}
    variables = {name: expressions.get(expression, "") for name, expression in step["env"].items()}
    files = {"GITHUB_ACTION_PATH": ROOT, "GITHUB_OUTPUT": folder / "output", "GITHUB_STEP_SUMMARY": folder / "summary"}
    return run(folder, "bash", "-ec", step["run"], LBKCONV="lbkconv", **variables, **files)


def test_the_action_annotates_and_fails(tmp_path):
    shutil.copy(FIXTURES / "register-faulty.xtf", tmp_path / "a.xtf")
    done = run_action(tmp_path, reports="r.sarif\n\njunit=r.xml\n")
    assert (done.returncode, done.stdout.count("::error file=a.xtf,line=")) == (1, 6)
    assert (tmp_path / "output").read_text(encoding="utf-8") == "valid=false\n"
    assert {path.name for path in tmp_path.iterdir()} == {"a.xtf", "output", "summary", "r.sarif", "r.xml"}


def test_the_action_takes_inputs_as_text(tmp_path):
    name = "--my $(touch ran) *.xtf"
    shutil.copy(FIXTURES / "register.xtf", tmp_path / name)
    assert run_action(tmp_path, paths=name + "\r\n", strict="true").returncode == 0
    assert {path.name for path in tmp_path.iterdir()} == {name, "output", "summary"}
    assert run_action(tmp_path, strict="yes").returncode == 2
    assert [step for step in ACTION["runs"]["steps"] if "${{" in step.get("run", "")] == []
