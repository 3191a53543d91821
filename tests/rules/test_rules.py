"""Every rule fires without the corpus, and its findings keep the fingerprints that users' baselines hold."""

import pytest

from tests.rules.frame import all_scenarios, play, stored_pins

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
