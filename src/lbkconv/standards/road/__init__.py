"""The Swiss road noise registers: of main and other roads, and of national roads. Their models are not shipped."""

from __future__ import annotations

from collections.abc import Iterable
from types import ModuleType
from typing import TYPE_CHECKING

from lbkconv.standards import Standard

if TYPE_CHECKING:
    from lbkconv.findings import Finding
    from lbkconv.interlis.checks.context import Context


def _rule_modules() -> list[ModuleType]:
    from lbkconv.standards.road import inputs, points, traffic

    return [inputs, points, traffic]


def _check(context: Context) -> Iterable[Finding]:
    from lbkconv.standards.road.checking import check

    return check(context)


ROAD = Standard(
    model_prefix=("LBK_Haupt_uebrigeStrassen", "NoisePollutionRegisterForNationalRoads"),
    rule_modules=_rule_modules,
    check=_check,
    reference_models=("Laermempfindlichkeitsstufen_",),
)
