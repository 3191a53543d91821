"""The traffic from which a road's emission was computed."""

from __future__ import annotations

import numpy as np

from lbkconv.acoustics.swiss import DAY_HOURS, NIGHT_HOURS
from lbkconv.findings import WARNING, Finding, Rule, by_object
from lbkconv.immission.repeats import told_once
from lbkconv.standards.road.register import RoadRegister

DAILY = Rule(
    "road.daily-traffic",
    WARNING,
    "Daily traffic does not fit the hourly traffic",
    "aDTF is {found}, but Nt = {day} and Nn = {night} vehicles an hour make {expected} a day.",
    "Nt and Nn are hourly means over the 16 hours of the day and the 8 of the night (LSV, annex 3). The daily traffic "
    "may differ from their total by 5 % and 12 vehicles.",
    "Give Nt and Nn per hour and aDTF per day, for the same year and the same directions.",
    identity=by_object("found", "day", "night"),
)

_ROUNDING = 0.5 * (DAY_HOURS + NIGHT_HOURS)
"""Vehicles a day that hourly counts in whole numbers may lose."""
_SHARE = 0.05


def check(register: RoadRegister) -> list[Finding]:
    inputs = register["inputdata_Estreet"]
    daily = inputs.numbers("aDTF")
    day = inputs.numbers("Nt")
    night = inputs.numbers("Nn")
    expected = DAY_HOURS * day + NIGHT_HOURS * night
    findings = []
    for row, place in inputs.where(np.abs(daily - expected) > _ROUNDING + _SHARE * expected, "aDTF"):
        findings.append(
            DAILY.at(
                place,
                found=f"{daily[row]:.10g}",
                day=f"{day[row]:.10g}",
                night=f"{night[row]:.10g}",
                expected=f"{expected[row]:.0f}",
            )
        )
    return told_once(findings, len(inputs))
