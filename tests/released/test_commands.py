"""The commands, flags, exit statuses and JSON fields of the release keep working. Additions fail no test here."""

import json
import shlex
import shutil
import tomllib
from itertools import pairwise
from pathlib import Path

import pytest

from tests.released.release import INTERFACE, RULES, pinned
from tests.support import run_cli

COMMANDS = pinned("commands.json")
JSON_FIELDS = pinned("json-fields.json")
LINES = tomllib.loads((INTERFACE / "command-lines.toml").read_text(encoding="utf-8"))
TAKEN = ("taken.csv", "taken.json", "taken.xsd", "taken.xtf", "taken/M.ili", "taken/N_ARC_FERROVIAIRE_AH_L_000.dbf")

pytestmark = pytest.mark.usefixtures("working_folder")


def run(words):
    """The exit status, and one text with all that was printed and the names and contents of the files in out/."""
    out = Path("out")
    shutil.rmtree(out, ignore_errors=True)
    (out / "taken").mkdir(parents=True)
    for name in TAKEN:
        (out / name).write_text("earlier", encoding="utf-8")
    done = run_cli(*words)
    pieces = [done.out, done.err]
    for path in sorted(out.rglob("*")):
        if path.is_file():
            pieces += [path.name, path.read_text(encoding="utf-8", errors="replace")]
    return done.status, "\n".join(pieces)


def command_of(words):
    two_words = " ".join(words[:2])
    return two_words if two_words in COMMANDS else " ".join(words[:1])


def with_choice(words, choice):
    return [choice if word == "CHOICE" else word for word in words]


def choices_of(words):
    name = words[words.index("CHOICE") - 1]
    return next(flag["choices"] for flag in COMMANDS[command_of(words)] if name in flag["names"])


def check(words, expected):
    status, result = run(words)
    assert status == expected["status"], result[:1000]
    assert [text for text in expected.get("shows", ()) if text not in result] == [], result[:1000]
    assert [text for text in expected.get("hides", ()) if text in result] == []
    return result


@pytest.mark.parametrize("line", [line for line in LINES if "CHOICE" not in line])
def test_a_command_line_does_what_it_did(line):
    check(shlex.split(line), LINES[line])


@pytest.mark.parametrize("line", [line for line in LINES if "CHOICE" in line])
def test_each_choice_gives_a_result_of_its_own(line):
    words = shlex.split(line)
    results = [check(with_choice(words, choice), LINES[line]) for choice in choices_of(words)]
    assert len(set(results)) == len(results)
    check(with_choice(words, "nonsense"), {"status": 2})


@pytest.mark.parametrize("line", [line for line in LINES if "--force " in f"{line} "])
def test_nothing_is_replaced_without_force(line):
    words = shlex.split(line)
    words.remove("--force")
    check(words, {"status": 2, "shows": ["--force"]})


@pytest.mark.parametrize("command", COMMANDS)
def test_the_lines_use_every_flag(command):
    lines = [words for words in map(shlex.split, LINES) if command_of(words) == command]
    assert lines
    for flag in COMMANDS[command]:
        for name in flag["names"]:
            most_uses = max(words.count(name) for words in lines)
            assert most_uses >= (2 if flag["takes"] == "values" else 1), name
        if "choices" in flag:
            assert any((flag["names"][-1], "CHOICE") in pairwise(words) for words in lines), flag


@pytest.mark.parametrize("command", COMMANDS)
def test_each_command_has_help(command):
    check([*command.split(), "--help"], {"status": 0, "shows": [f"lbkconv {command}"]})


def test_every_rule_id_is_still_known():
    listed = {line.split()[0] for line in run_cli("explain").out.splitlines()}
    assert set(RULES) - listed == set()


def fields(value, path=""):
    """Each member that has a value, as `findings[].line: number`."""
    if isinstance(value, dict):
        return {field for key, member in value.items() for field in fields(member, f"{path}.{key}".lstrip("."))}
    if isinstance(value, list):
        return {field for element in value for field in fields(element, f"{path}[]")}
    if value is None:
        return set()
    kind = {bool: "boolean", str: "string"}.get(type(value), "number")
    return {f"{path}: {kind}"}


@pytest.mark.parametrize("line", JSON_FIELDS)
def test_json_keeps_its_fields(line):
    document = json.loads(run_cli(*shlex.split(line)).out)
    assert set(JSON_FIELDS[line]) - fields(document) == set()
