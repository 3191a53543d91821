"""`python -m tests.rules.pin [FAMILY...]` stores the fingerprints of scenarios that have none yet.

It never changes a pin: users' baselines hold the same fingerprints. To pin a new scenario of a released rule, run it
with the source of that release on PYTHONPATH.
"""

import sys

from tests.rules.frame import all_scenarios, pin_file, play, stored_pins


def add_pins(families):
    for scenario in all_scenarios():
        if families and scenario.family not in families:
            continue
        unpinned = set(scenario.rules) - {pin.rule for pin in stored_pins(scenario)}
        if not unpinned:
            continue
        new = [pin for pin in play(scenario) if pin.rule in unpinned]
        with pin_file(scenario).open("a", encoding="utf-8", newline="\n") as file:
            file.writelines("\t".join(pin) + "\n" for pin in new)
        silent = unpinned - {pin.rule for pin in new}
        print(f"{scenario}: {len(new)} pinned" + (f"; did not fire: {', '.join(sorted(silent))}" if silent else ""))


if __name__ == "__main__":
    add_pins(sys.argv[1:])
