"""Sections as stretches of kilometres on their lines."""

from __future__ import annotations

import numpy as np

from lbkconv.interlis.dataset.arrays import Bools, Floats, Ints
from lbkconv.standards.railway.register import Objects, Register
from lbkconv.standards.railway.rules.lines import Lines

SLACK = 2
"""Metres by which two kilometre values may differ and still mean one place."""
LINE_SPACING = 4_000_000
"""More metres than the model's range of kilometres has: with this between them, all lines fit on one axis."""


class Stretches:
    """The sections of one class. `start` and `end` are whole metres, in order, and mean nothing unless `known`."""

    def __init__(self, objects: Objects, geometry: str, lines: dict[object, int]) -> None:
        self.objects = objects
        self.km_from, self.km_to = objects.numbers("km_from"), objects.numbers("km_to")
        self.lines = Lines(objects, geometry)
        numbers = np.nan_to_num(np.round(objects.numbers("kml_number")), nan=-1).tolist()
        owners = objects.text("data_owner").rewrite(lambda owner: owner.strip().casefold()).to_list()
        # A line's number is unique only among those of its owner.
        keys = [
            (owner, number) if owner and number >= 0 else None for owner, number in zip(owners, numbers, strict=True)
        ]
        self.line: Ints = np.array([lines.setdefault(key, len(lines)) if key else -1 for key in keys], np.int64)
        self.oid: Ints = objects.text("kml_oid").map(lambda oid: lines.setdefault(oid, len(lines)), -1, np.int64)
        self.known: Bools = (self.line >= 0) & ~np.isnan(self.km_from + self.km_to)
        metres = np.round(np.nan_to_num([self.km_from, self.km_to]) * 1000).astype(np.int64)
        self.start: Ints = metres.min(axis=0)
        self.end: Ints = metres.max(axis=0)

    def length_misfit(self) -> Floats:
        """By how many metres the kilometres and the geometry differ beyond what is usual; NaN if either is faulty."""
        span = np.abs(self.km_to - self.km_from) * 1000
        return np.asarray(np.abs(span - self.lines.length) - (10 + 0.05 * np.minimum(span, self.lines.length)))


def stretches(register: Register) -> tuple[Stretches, Stretches]:
    """The actual and the decreed sections, with their lines numbered alike."""
    lines: dict[object, int] = {}
    return (
        Stretches(register["railwayemission"], "geometry_E", lines),
        Stretches(register["railwayemission_legal"], "geometry_E_legal", lines),
    )


def km(metres: float) -> str:
    return f"{metres / 1000:.3f}"
