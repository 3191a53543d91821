"""The rules of the road noise registers that their models cannot state. All are warnings."""

from __future__ import annotations

from collections.abc import Iterator

from lbkconv.findings import Finding
from lbkconv.interlis.checks.context import Context
from lbkconv.standards.road import inputs, points, traffic
from lbkconv.standards.road.register import registers
from lbkconv.text import Text


def check(context: Context) -> Iterator[Finding]:
    for register in registers(context.dataset):
        context.did(Text("acoustic consistency of the road register"))
        yield from points.check(register, context)
        yield from traffic.check(register)
        yield from inputs.check(register, context)
