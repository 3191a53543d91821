"""The exposure class of a point, against its level, its sensitivity level and its use."""

from __future__ import annotations

from collections.abc import Iterator

from lbkconv.findings import WARNING, Finding, Rule, by_object
from lbkconv.immission.exposure import NO_LEVEL, UNKNOWN, Assessment, check_classes
from lbkconv.immission.periods import PERIODS, Period
from lbkconv.interlis.checks.context import Context
from lbkconv.interlis.dataset.arrays import Ints
from lbkconv.interlis.objects import Objects
from lbkconv.standards.railway.register import Register

__all__ = ["NO_LEVEL", "UNKNOWN", "Exposure", "check"]

CLASS = Rule(
    "rail.exposure-class",
    WARNING,
    "Exposure class does not fit the level",
    "{name} is {found}, but {reason} {hint}",
    "The class compares the level with the planning value (PW), impact threshold (IGW) and alarm value (AW) of the "
    "point's sensitivity level, from annex 4 of the LSV. For business rooms in levels I to III, PW and IGW are 5 dB "
    "higher (art. 42), but BAFU's documentation classes them without that as a rule, so both classes fit. Within "
    "0.5 dB of a limit both neighbouring classes fit, and YES and NO both fit their band. If es is not given, the "
    "class must fit one of the four levels. The rule needs the code lists.",
    "Correct es or operation_status, or run lbkconv recompute to rewrite the class.",
    identity=by_object("found", "name", "reason"),
)


class Exposure(Assessment):
    """An Assessment under the railway register's names."""

    def __init__(self, points: Objects, period: Period, zoned: Ints | None = None) -> None:
        name = f"exposure_limit_value_{period.letter}"
        super().__init__(points, period, name=name, use="operation_status", stated=points.meanings("es"), zoned=zoned)


def check(register: Register, context: Context, zoned: Ints | None) -> Iterator[Finding]:
    for period in PERIODS:
        yield from check_classes(CLASS, Exposure(register["pointofdetermination"], period, zoned), context)
