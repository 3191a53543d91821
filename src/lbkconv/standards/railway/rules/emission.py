"""The rated emission Lr,e of a section, against the energetic sum of its parts.

BAFU's documentation can be read in several ways. So `reading` first finds out from the whole register which way its
author took, and only then is each section judged, by that reading.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lbkconv.acoustics.levels import energetic_sum_by, energy, level
from lbkconv.findings import NOTE, WARNING, Finding, Rule, by_object
from lbkconv.immission.periods import EPSILON, PERIODS, Period
from lbkconv.interlis.checks.context import Context
from lbkconv.interlis.dataset.arrays import Bools, Floats, Ints
from lbkconv.interlis.objects import Objects
from lbkconv.standards.railway.register import Register
from lbkconv.standards.railway.rules.traffic import Correction, correction
from lbkconv.text import Text

SUM = Rule(
    "rail.emission-sum",
    WARNING,
    "Lr,e does not fit its parts",
    "{name} is {found} dB, but {expected} dB is expected: {inputs} {hint}",
    "Lr,e is the energetic sum of the section's output_Erailway levels, plus K1. The rule allows 0.2 dB for rounding, "
    "and a part of 0.0 dB counts as no traffic. BAFU's documentation can also be read as if the parts included K1, and "
    "it lets Lr,e include a model correction: the message says if one of these fits.",
    'Run lbkconv recompute, or add the missing parts. If Lr,e includes a model correction, write "Modellkorrektur" or '
    '"model correction" in lrE_remark.',
    identity=by_object("expected", "found", "inputs", "name"),
)
READING = Rule(
    "rail.emission-reading",
    NOTE,
    "Lr,e follows another reading of the documentation",
    "{reading}",
    "Lr,e is normally the energetic sum of the section's parts plus K1. Two other readings are accepted. If Lr,e "
    "equals the sum alone in most sections, and in three at least, the parts are taken to include K1. If lrE_remark "
    "names a model correction, Lr,e may differ by the same amount day and night.",
    "Nothing needs to change if this is intended. lbkconv recompute keeps to the same reading.",
    identity=by_object("reading"),
)

# A part, K1 and Lr,e itself are each rounded to 0.1 dB.
TOLERANCE = 0.2 + EPSILON
_FEWEST_FOR_A_HABIT = 3
_MODEL_CORRECTION = r"(?i)modell?[ -]?(korr|corr)|corre[cz]t?ione? (du |de |del |di )?mod|[kc]alibr(ier|at|age|az)"


class Balance(NamedTuple):
    """Lr,e of every section in one period, and what it is made of."""

    name: str
    found: Floats
    parts: Ints
    total: Floats
    """The energetic sum: -inf if all parts are silent; NaN without parts, or with a faulty one."""
    k1: Correction
    stray: float
    """The energy of the parts that name no section, or none that is there."""

    @property
    def audible(self) -> Bools:
        """The sections in which both Lr,e and the sum of the parts are real levels."""
        return np.asarray(np.isfinite(self.total) & (self.found > 0))

    def excess(self, addend: Floats | float) -> Floats:
        """Return by how much Lr,e exceeds the sum of its parts plus `addend`; NaN where it is not audible."""
        return np.where(self.audible, self.found - self.total - addend, np.nan)

    def fits(self, addend: Floats | float) -> Bools:
        """Return which sections have an Lr,e that is the sum of their parts plus `addend`."""
        # The model has no level below 0.0.
        return np.asarray(np.abs(self.found - np.maximum(self.total + addend, 0)) <= TOLERANCE)

    def lacks_stray_part(self, addend: Floats) -> Bools:
        """Return where Lr,e is too high by no more than the stray parts would add."""
        ceiling = level(energy(self.total) + self.stray) + addend + TOLERANCE
        return (self.found > self.total + addend + TOLERANCE) & (self.found <= ceiling)


class Reading(NamedTuple):
    """How a register's author has read the documentation."""

    parts_include_k1: bool
    offset: Floats
    """Per section, by how much Lr,e is off both day and night; 0 if it is not, or not by the same."""
    declared: Bools
    """The remark calls that offset a model correction."""

    def addend(self, k1: Floats) -> Floats:
        """Return what Lr,e has beyond the sum of its parts."""
        return np.where(self.declared, self.offset, 0) + (0 if self.parts_include_k1 else k1)


def balance(register: Register, period: Period) -> Balance:
    sections = register["railwayemission"]
    parts = register["output_Erailway"]
    owner = parts.targets("segment", sections)
    levels = parts.numbers(f"leq_part_{period.name}")
    # A part of 0.0 dB stands for no traffic.
    levels = np.where(levels == 0, -np.inf, levels)
    owned = owner >= 0
    count = np.bincount(owner[owned], minlength=len(sections))
    total = np.where(count > 0, energetic_sum_by(owner[owned], levels[owned], len(sections)), np.nan)
    name = f"lrE_{period.name}"
    return Balance(
        name,
        found=sections.numbers(name),
        parts=count,
        total=total,
        k1=correction(sections, period),
        stray=float(np.nansum(energy(levels[~owned]))),
    )


def reading(register: Register, day: Balance, night: Balance) -> Reading:
    """Find out whether the parts include K1, and which sections have a model correction."""
    judged = day.audible | night.audible
    sum_alone = judged & (day.fits(0) | ~day.audible) & (night.fits(0) | ~night.audible)
    include_k1 = bool(sum_alone.sum() >= _FEWEST_FOR_A_HABIT and 2 * sum_alone.sum() > judged.sum())
    remarks = register["railwayemission"].written("lrE_remark")
    declared = remarks.map(lambda remark: bool(re.search(_MODEL_CORRECTION, remark)), False, bool)
    # One period alone is always "off by the same": only the remark makes that a correction.
    comparable = declared | (day.audible & night.audible)
    offset = np.full(len(judged), np.nan)
    # Lr,e may have been made with the K1 beside it or, if that is wrong, with the right one.
    for day_k1, night_k1 in ((day.k1.found, night.k1.found), (day.k1.expected, night.k1.expected)):
        by_day = day.excess(0 if include_k1 else day_k1)
        by_night = night.excess(0 if include_k1 else night_k1)
        low = np.fmin(by_day, by_night)
        high = np.fmax(by_day, by_night)
        alike = comparable & (high - low <= TOLERANCE) & np.isnan(offset)
        beyond_rounding = np.maximum(-low, high) > TOLERANCE
        mean = np.round((low + high) / 2, 1)
        offset[alike] = np.where(beyond_rounding, mean, 0)[alike]
    offset = np.nan_to_num(offset)
    return Reading(parts_include_k1=include_k1, offset=offset, declared=declared & (offset != 0))


def check(register: Register, context: Context) -> Iterator[Finding]:
    sections = register["railwayemission"]
    if not register.whole or not len(sections):
        return
    day, night = (balance(register, period) for period in PERIODS)
    if not day.parts.all():
        context.skipped(Text("Lr,e of sections without output_Erailway, because they have no parts to add up"))
    read = reading(register, day, night)
    for sums in (day, night):
        addend = read.addend(sums.k1.found)
        # A wrong K1 has its own finding.
        fits = sums.fits(addend) | (~sums.k1.fits & sums.fits(read.addend(sums.k1.expected)))
        wrong = ~fits & ~np.isnan(sums.found + sums.total + addend) & ~sums.lacks_stray_part(addend)
        without_k1 = sums.fits(0)
        with_k1 = sums.fits(sums.k1.found)
        for row, place in sections.where(wrong, sums.name):
            yield SUM.at(
                place,
                name=sums.name,
                found=f"{sums.found[row]:g}",
                expected=f"{max(sums.total[row] + addend[row], 0):.1f}",
                inputs=sum_inputs(sums, read, row),
                hint=_hint(without_k1[row], with_k1[row], 0 if read.declared[row] else read.offset[row]),
            )
    yield from _other_readings(sections, read, day, night)


def _other_readings(sections: Objects, read: Reading, day: Balance, night: Balance) -> Iterator[Finding]:
    """Yield one note for each unusual reading, at the first section that shows it."""
    if read.parts_include_k1:
        rows = np.flatnonzero(day.fits(0) | night.fits(0))
        text = Text("In most sections Lr,e is the sum of its parts without K1, so the parts are taken to include K1.")
        yield READING.at(sections.places(rows[:1])[0], reading=text)
    rows = np.flatnonzero(read.declared)
    if len(rows):
        text = Text(
            "Lr,e includes a model correction, as lrE_remark says: {offset} dB here. Sections of this kind: {count}.",
            offset=f"{read.offset[rows[0]]:+.1f}",
            count=len(rows),
        )
        yield READING.at(sections.places(rows[:1])[0], reading=text)


def sum_inputs(sums: Balance, read: Reading, row: int) -> Text:
    """Return the sentence that says what a section's expected Lr,e is made of."""
    if np.isneginf(sums.total[row]):
        return Text("all its parts are 0.0 dB.")
    total = f"{sums.total[row]:.1f}"
    k1 = f"{sums.k1.found[row]:g}"
    if read.parts_include_k1:
        text = Text("its parts, which include K1 in this register, add up to {total} dB.", total=total)
    else:
        text = Text("its parts add up to {total} dB, and K1 is {k1} dB.", total=total, k1=k1)
    if read.declared[row]:
        return Text("{inputs} The model correction is {offset} dB.", inputs=text, offset=f"{read.offset[row]:+.1f}")
    return text


def _hint(without_k1: bool, with_k1: bool, offset: float) -> Text | str:
    if without_k1:
        return Text("It fits the sum without K1.")
    if with_k1:
        return Text("It fits the sum plus K1.")
    if offset:
        return Text(
            "Day and night are both off by {offset} dB, which fits a model correction.", offset=f"{offset:+.1f}"
        )
    return ""
