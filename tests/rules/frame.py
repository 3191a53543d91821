"""Scenarios that make each rule fire, and the fingerprints that their findings must keep.

To add a rule, put a function into any file of `scenarios/`, and run `python -m tests.rules.pin`:

    @fires("value.number")
    def decimal_comma(folder):
        return check(folder, "CLASS C = a : 0.0 .. 9.9; END C;", '<M.T.C TID="1"><a>1,5</a></M.T.C>')

A scenario writes its inputs into `folder` and returns a Report or a list of findings. `folder` is the working
directory and a relative path, so that no fingerprint depends on where the test runs.
"""

import contextlib
import importlib
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from lbkconv.reports.identity import fingerprint

HERE = Path(__file__).resolve().parent
PINS = HERE / "pins"


class Scenario(NamedTuple):
    family: str
    name: str
    rules: tuple[str, ...]
    function: Callable

    def __str__(self):
        return f"{self.family}.{self.name}"


class Pin(NamedTuple):
    """One finding. Its message is not compared: it tells a reader which finding the fingerprint stands for."""

    scenario: str
    rule: str
    fingerprint: str
    message: str


_SCENARIOS = {}


def fires(*rules):
    """Mark a function as a scenario that gives at least one finding of each of these rules."""

    def register(function):
        _add(function, function.__name__, rules)
        return function

    return register


def fires_in_each(*rows):
    """Make a scenario of each row: a rule's id, a name, and what the function takes after the folder."""

    def register(function):
        for rule, name, *arguments in rows:
            _add(function, name, (rule,), *arguments)
        return function

    return register


def _add(function, name, rules, *arguments):
    family = function.__module__.rpartition(".")[2]
    scenario = Scenario(family, name, rules, lambda folder: function(folder, *arguments))
    if _SCENARIOS.setdefault(str(scenario), scenario) is not scenario:
        raise ValueError(f"there are two scenarios named {scenario}")


def all_scenarios():
    for path in sorted((HERE / "scenarios").glob("*.py")):
        importlib.import_module(f"tests.rules.scenarios.{path.stem}")
    return list(_SCENARIOS.values())


def play(scenario):
    """Run a scenario in an empty folder. The result has a Pin for each finding of the scenario's rules."""
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        result = scenario.function(Path())
        findings = [finding for finding in getattr(result, "findings", result) if finding.rule in scenario.rules]
        return sorted(Pin(scenario.name, f.rule, fingerprint(f), " ".join(f.message.split())) for f in findings)


def pin_file(scenario):
    return PINS / f"{scenario.family}.tsv"


def read_pins(path):
    lines = path.read_text(encoding="utf-8").splitlines() if path.exists() else []
    return [Pin(*line.split("\t")) for line in lines]


def stored_pins(scenario):
    return sorted(pin for pin in read_pins(pin_file(scenario)) if pin.scenario == scenario.name)
