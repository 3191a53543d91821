"""The length of a noise barrier, against its geometry."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from lbkconv.findings import WARNING, Finding, Rule, by_object
from lbkconv.interlis.checks.context import Context
from lbkconv.standards.railway.register import Register
from lbkconv.standards.railway.rules.lines import Lines

LENGTH = Rule(
    "rail.barrier-length",
    WARNING,
    "Barrier length does not fit the geometry",
    "length_nb is {found} m, but geometry_nb is {expected} m long.",
    "The length must be that of the line, in plan or along its slope, within 1 m or 2 %, whichever is more.",
    "Correct the geometry, or run lbkconv recompute to rewrite the length.",
    identity=by_object("expected", "found"),
)


def check(register: Register, context: Context) -> Iterator[Finding]:
    barriers = register["noisebarrier"]
    found = barriers.numbers("length_nb")
    lines = Lines(barriers, "geometry_nb")
    off = np.minimum(np.abs(found - lines.length), np.abs(found - lines.slope_length))
    for row, place in barriers.where(off > np.maximum(1, 0.02 * lines.length), "length_nb"):
        yield LENGTH.at(place, found=f"{found[row]:.2f}", expected=f"{lines.length[row]:.2f}")
