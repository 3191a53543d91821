"""Every rule fires without the corpus, and its findings keep the fingerprints that users' baselines hold."""

import pytest

from tests.rules.frame import PINS, all_scenarios, pin_file, play, read_pins, stored_pins
from tests.support import run_cli

SCENARIOS = all_scenarios()


def compared(pins):
    return [(pin.rule, pin.fingerprint) for pin in pins]


@pytest.mark.parametrize("scenario", SCENARIOS, ids=str)
def test_the_rules_fire_with_their_pinned_fingerprints(scenario):
    found, stored = play(scenario), stored_pins(scenario)
    assert {pin.rule for pin in found} == set(scenario.rules)
    assert {pin.rule for pin in stored} == set(scenario.rules), f"run: python -m tests.rules.pin {scenario.family}"
    lost = [pin.message for pin in stored if (pin.rule, pin.fingerprint) not in compared(found)]
    new = [pin.message for pin in found if (pin.rule, pin.fingerprint) not in compared(stored)]
    assert compared(found) == compared(stored), f"pinned: {lost}\nfound: {new}"


def test_every_rule_has_a_scenario():
    listed = {line.split()[0] for line in run_cli("explain").out.splitlines()}
    covered = {rule for scenario in SCENARIOS for rule in scenario.rules}
    assert listed == covered


def test_every_pin_has_its_scenario():
    """Otherwise a scenario could be renamed or dropped, and its pins would hold nothing."""
    held = {(pin_file(scenario).name, scenario.name) for scenario in SCENARIOS}
    pinned = {(path.name, pin.scenario) for path in PINS.glob("*.tsv") for pin in read_pins(path)}
    assert pinned <= held
