"""Numbers of trains, the level correction K1 that follows from them, and speeds."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lbkconv.acoustics.swiss import k1
from lbkconv.findings import WARNING, Finding, Rule, by_object
from lbkconv.immission.periods import EPSILON, PERIODS, Period
from lbkconv.interlis.checks.context import Context
from lbkconv.interlis.dataset.arrays import Bools, Floats
from lbkconv.interlis.objects import Objects
from lbkconv.standards.railway.register import Register

K1 = Rule(
    "rail.k1",
    WARNING,
    "K1 does not fit the number of trains",
    "{name} is {found} dB, but {trains} trains give K1 = {expected} dB.",
    "Annex 4 of the LSV sets K1 = 10 lg(N/250) for N trains in the period, kept within -15 to -5 dB. The rule allows "
    "0.1 dB and the rounding of N. Where lines run side by side, K1 may rightly come from their trains together.",
    "Correct the number of trains, or run lbkconv recompute to rewrite K1 and Lr,e.",
    identity=by_object("expected", "found", "name", "trains"),
)
FREIGHT = Rule(
    "rail.freight",
    WARNING,
    "More freight trains than trains",
    "{name} is {found}, but {total_name}, which includes the freight trains, is only {total}.",
    "The number of trains of a period counts passenger and freight trains together.",
    "Add the freight trains to the total, or check whether day and night were swapped.",
    identity=by_object("found", "name", "total", "total_name"),
)
SPEED = Rule(
    "rail.speed",
    WARNING,
    "Effective speed above the maximum",
    "trainspeed_eff is {found} km/h, above the maximum of {maximum} km/h in trainspeed.",
    "trainspeed is the speed that the brakes allow, and trainspeed_eff the speed really driven. Without better data, "
    "BAFU recommends 90 % of the maximum for passenger trains and 80 % for freight trains. A maximum of 0 is ignored.",
    "Check whether the two speeds were swapped.",
    identity=by_object("found", "maximum"),
)


class Correction(NamedTuple):
    """K1 of every section in one period."""

    name: str
    trains: Floats
    found: Floats
    expected: Floats
    fits: Bools


def correction(sections: Objects, period: Period) -> Correction:
    name = f"level_correction_{period.name}"
    trains = sections.numbers(f"train_number_{period.name}")
    found = sections.numbers(name)
    slack = _count_rounding(trains)
    lowest = k1(np.maximum(trains - slack, 0)) - 0.1
    highest = k1(trains + slack) + 0.1
    # With no train and no emission there is nothing to correct, and any value fills the mandatory attribute.
    idle = (trains == 0) & (sections.numbers(f"lrE_{period.name}") == 0) & ~np.isnan(found)
    fits = idle | ((found >= lowest - EPSILON) & (found <= highest + EPSILON))
    return Correction(name, trains=trains, found=found, expected=k1(trains), fits=fits)


def _count_rounding(counts: Floats) -> Floats:
    """Return how far rounding may have moved each count. They are yearly means, which some round to whole trains."""
    return np.where(counts == np.round(counts), 0.5, 0.05)


def check(register: Register, context: Context) -> Iterator[Finding]:
    sections = register["railwayemission"]
    for period in PERIODS:
        yield from _k1(sections, period)
        yield from _freight(sections, period)
    yield from _speeds(register["inputdata_Etrain"])


def _k1(sections: Objects, period: Period) -> Iterator[Finding]:
    name, trains, found, expected, fits = correction(sections, period)
    known = ~np.isnan(found) & ~np.isnan(expected)
    for row, place in sections.where(known & ~fits, name):
        yield K1.at(
            place, name=name, found=f"{found[row]:.10g}", trains=f"{trains[row]:.10g}", expected=f"{expected[row]:.1f}"
        )


def _freight(sections: Objects, period: Period) -> Iterator[Finding]:
    name = f"train_number_freight_{period.letter}"
    total_name = f"train_number_{period.name}"
    freight = sections.numbers(name)
    total = sections.numbers(total_name)
    slack = np.maximum(_count_rounding(total), _count_rounding(freight))
    for row, place in sections.where(freight > total + slack + EPSILON, name):
        yield FREIGHT.at(
            place, name=name, found=f"{freight[row]:.10g}", total_name=total_name, total=f"{total[row]:.10g}"
        )


def _speeds(vehicles: Objects) -> Iterator[Finding]:
    speed = vehicles.numbers("trainspeed_eff")
    maximum = vehicles.numbers("trainspeed")
    for row, place in vehicles.where((maximum > 0) & (speed > maximum + 0.5), "trainspeed_eff"):
        yield SPEED.at(place, found=f"{speed[row]:.10g}", maximum=f"{maximum[row]:.10g}")
