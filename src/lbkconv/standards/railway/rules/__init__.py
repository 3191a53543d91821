"""The rules of the railway noise register that its model cannot state. All are warnings or notes."""

from __future__ import annotations

from collections.abc import Iterator

from lbkconv.findings import Finding
from lbkconv.immission.zones import locate
from lbkconv.interlis.checks.context import Context
from lbkconv.standards.railway.register import Register, registers
from lbkconv.standards.railway.rules import (
    barriers,
    classes,
    decrees,
    emission,
    exposure,
    inputs,
    kilometres,
    network,
    parts,
    points,
    traffic,
    zones,
)
from lbkconv.standards.railway.rules.stretches import stretches
from lbkconv.text import Text

_MODULES = (classes, traffic, emission, inputs, parts, points, barriers)


def check(context: Context) -> Iterator[Finding]:
    for register in registers(context.dataset):
        context.did(Text("acoustic consistency of the railway register"))
        if not register.whole:
            context.skipped(Text("register rules that need every object, because a file is cut short or is an update"))
        for module in _MODULES:
            yield from module.check(register, context)
        yield from _points(register, context)
        actual, decreed = stretches(register)
        yield from kilometres.check(actual, decreed)
        yield from decrees.check_sections(register, context, actual, decreed)
        yield from network.check(actual, decreed, context)


def _points(register: Register, context: Context) -> Iterator[Finding]:
    classes = [(register[name], "geometry_pod") for name in ("pointofdetermination", "pointofdetermination_legal")]
    actual, decreed = locate(classes, context)
    yield from zones.check(actual, context)
    yield from zones.check(decreed, context)
    yield from exposure.check(register, context, actual.levels() if actual else None)
    yield from decrees.check_points(register)
