"""The exposure class of a point, against its level, its sensitivity level and its use.

The limit values for roads (LSV, annex 3) and for railways (annex 4) are the same.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from lbkconv.acoustics.swiss import SENSITIVITY_LEVELS, exposure_band, limit_values
from lbkconv.findings import Finding, Rule
from lbkconv.immission.periods import EPSILON, Period
from lbkconv.interlis.checks.context import Context
from lbkconv.interlis.dataset.arrays import Bools, Floats, Ints
from lbkconv.interlis.dataset.text_column import TextColumn
from lbkconv.interlis.objects import Objects, among
from lbkconv.text import Text, quote

UNKNOWN = -1
NO_LEVEL = 4
"""Two more values beside the bands 0 to 3 of `exposure_band`, and beside the indexes of the four sensitivity levels."""
BANDS = {"below": 0, "planning_no": 1, "planning_yes": 1, "impact": 2, "alarm": 3, "none": NO_LEVEL}
# French has its own abbreviations. Baselines know a finding by `name`, which is the same in every language.
_BAND_NAMES = (
    Text("<PW", name="<PW"),
    Text("≥PW, <IGW", name="≥PW, <IGW"),
    Text("≥IGW, <AW", name="≥IGW, <AW"),
    Text("≥AW", name="≥AW"),
)
_SENSITIVITY = {name: index for index, name in enumerate((*SENSITIVITY_LEVELS, "none"))}
# Levels are compared in whole decibels in practice, and BAFU's documentation has both "≥" and ">".
_TOLERANCE = 0.5 + EPSILON


def sensitivities(meanings: TextColumn) -> Ints:
    """Return, for meanings of the list `es`, the index of each sensitivity level, or NO_LEVEL, or UNKNOWN."""
    return meanings.map(_SENSITIVITY.__getitem__, UNKNOWN, np.int8)


class Assessment:
    """The class of every point in one period, and the class that it should have."""

    def __init__(
        self, points: Objects, period: Period, *, name: str, use: str, stated: TextColumn, zoned: Ints | None
    ) -> None:
        """`name` and `use` are the attributes for the class and for the use of the room.

        `stated` has the meanings of the points' own sensitivity levels. `zoned` has the levels of their zones, which
        count where a point states none.
        """
        self.points = points
        self.name = name
        self.use = use
        self.level_name = f"Lr_{period.name}"
        self.night = period.night
        self.level = points.numbers(self.level_name)
        self.found: Ints = points.meanings(name).map(BANDS.__getitem__, UNKNOWN, np.int8)
        self.sensitivity = sensitivities(stated)
        self.unexplained: Bools = points.references("es").defined & ~stated.defined
        """The points whose sensitivity level is an id without a meaning."""
        self.is_zoned: Bools = np.zeros(len(points), bool)
        if zoned is not None:
            self.is_zoned = ~stated.defined & (zoned != UNKNOWN)
            self.sensitivity = np.where(self.is_zoned, zoned, self.sensitivity)
        uses = points.meanings(use)
        self.business = among(uses, "business")
        self._maybe_business = self.business | (points.references(use).defined & ~uses.defined)
        self._zone = np.clip(self.sensitivity, 0, len(SENSITIVITY_LEVELS) - 1)

    def _limits(self, zone: Ints, business: Bools | bool) -> Floats:
        return limit_values(zone, night=self.night, business=business)

    def fits(self) -> Bools:
        """Return where the class is right, or may be right for all that is known."""
        anywhere = self.sensitivity == UNKNOWN
        # What is not known gives a range of limits, and so a range of classes that may be right.
        lenient = self._limits(np.where(anywhere, len(SENSITIVITY_LEVELS) - 1, self._zone), self._maybe_business)
        # A business room may be classed like a dwelling (BAFU's documentation, 5.2).
        strict = self._limits(np.where(anywhere, 0, self._zone), False)
        lowest = exposure_band(self.level - _TOLERANCE, lenient)
        highest = exposure_band(self.level + _TOLERANCE, strict)
        in_band = (self.found >= lowest) & (self.found <= highest) & (self.sensitivity != NO_LEVEL)
        # A level of 0.0 stands for a period that was not assessed.
        unclassed = (self.found == NO_LEVEL) & (anywhere | (self.sensitivity == NO_LEVEL) | (self.level == 0))
        return np.asarray(in_band | unclassed | np.isnan(self.level))

    @cached_property
    def _takes_bonus(self) -> Bools:
        """Select the business rooms whose present class is nearer to the one with the bonus than to the one without."""
        with_bonus = exposure_band(self.level, self._limits(self._zone, True))
        return np.asarray(self.business & (self.found != UNKNOWN) & (self.found <= with_bonus))

    def expected(self) -> Ints:
        """Return the right class; UNKNOWN where it depends on something that is not known.

        Two classes may be right for a business room. It gets the nearer one, and without a class that of a dwelling.
        """
        band = exposure_band(self.level, self._limits(self._zone, self._takes_bonus))
        band = np.where(~np.isnan(band) & (self.sensitivity != UNKNOWN), band, UNKNOWN)
        return np.where(self.sensitivity == NO_LEVEL, NO_LEVEL, band).astype(np.int8)

    def reason(self, row: int) -> Text:
        """Return the sentence that says why the point has its expected class."""
        return self.assessment(row, business=self._takes_bonus[row])

    def assessment(self, row: int, *, business: bool) -> Text:
        """Return the sentence that gives the class of the point's level, in a business room or in a dwelling."""
        level = Text("{name} = {level} dB", name=self.level_name, level=f"{self.level[row]:g}")
        if self.sensitivity[row] == NO_LEVEL and self.is_zoned[row]:
            return Text("the point lies in a zone without a sensitivity level.")
        if self.sensitivity[row] == NO_LEVEL:
            return Text("es says that the point has no sensitivity level.")
        if self.sensitivity[row] == UNKNOWN:
            return Text("{level} has that class in no sensitivity level.", level=level)
        zone: Text | str = SENSITIVITY_LEVELS[self.sensitivity[row]]
        limits = limit_values(self.sensitivity[row], night=self.night, business=business)
        if business:
            zone = Text("{zone} for a business room", zone=zone)
        planning, impact, alarm = limits
        return Text(
            '{level} is "{band}" in sensitivity level {zone} (PW {planning}, IGW {impact}, AW {alarm} dB).',
            level=level,
            band=_BAND_NAMES[int(exposure_band(self.level[row], limits))],
            zone=zone,
            planning=f"{planning:g}",
            impact=f"{impact:g}",
            alarm=f"{alarm:g}",
        )

    def fits_business_room(self) -> Bools:
        """Return where the class is that of a business room."""
        band = exposure_band(self.level, self._limits(self._zone, True))
        return np.asarray((self.found == band) & (self.sensitivity == self._zone))


def check_classes(rule: Rule, assessed: Assessment, context: Context) -> Iterator[Finding]:
    """Yield the points whose class does not fit."""
    points = assessed.points
    name = assessed.name
    unknown = (points.references(name).defined & (assessed.found == UNKNOWN)) | assessed.unexplained
    if unknown.any():
        context.skipped(Text("exposure classes, where no catalogue (--catalog) explains their ids"))
    wrong = ~assessed.fits() & (assessed.found != UNKNOWN) & ~unknown
    if not wrong.any():
        return
    labels = points.labels(name)
    as_business = assessed.fits_business_room()
    for row, place in points.where(wrong, name):
        hint: Text | str = ""
        if assessed.is_zoned[row]:
            hint = Text("The sensitivity level comes from the reference data.")
        elif as_business[row]:
            hint = Text("The class would fit a business room: check {name}.", name=assessed.use)
        reason = assessed.assessment(row, business=assessed.business[row])
        yield rule.at(place, name=name, found=quote(labels[row] or ""), reason=reason, hint=hint)
