"""The rules of the railway noise register that its model cannot state. All are warnings or notes."""

from __future__ import annotations

from collections.abc import Iterator

from lbkconv.checks.context import Context
from lbkconv.checks.rail import barriers, classes, decrees, emission, exposure, inputs, kilometres, points, traffic
from lbkconv.checks.rail.stretches import stretches
from lbkconv.checks.register import registers
from lbkconv.findings import Finding
from lbkconv.text import Text

_MODULES = (classes, traffic, emission, inputs, exposure, points, barriers)


def check(context: Context) -> Iterator[Finding]:
    for register in registers(context.dataset):
        context.did(Text("acoustic consistency of the railway register"))
        if not register.whole:
            context.skipped(Text("register rules that need every object, because a file is cut short or is an update"))
        for module in _MODULES:
            yield from module.check(register, context)
        actual, decreed = stretches(register)
        yield from kilometres.check(actual, decreed)
        yield from decrees.check_sections(register, context, actual, decreed)
        yield from decrees.check_points(register)
