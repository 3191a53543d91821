"""Sections as stretches of kilometres on their lines."""

from __future__ import annotations

import numpy as np

from lbkconv.interlis.dataset.arrays import Bools, Floats, Ints
from lbkconv.interlis.objects import Objects
from lbkconv.standards.railway.register import Register
from lbkconv.standards.railway.rules.lines import Lines

SLACK = 2
"""Metres by which two kilometre values may differ and still mean one place."""
LINE_SPACING = 4_000_000
"""More metres than the model's range of kilometres has: with this between them, all lines fit on one axis."""


class Stretches:
    """The sections of one class. `start` and `end` are whole metres, in order, and mean nothing unless `known`."""

    def __init__(self, objects: Objects, geometry: str, numbering: dict[object, int]) -> None:
        """`numbering` gives each line and each kml_oid a number, and grows by those that it lacks."""
        self.objects = objects
        self.km_from = objects.numbers("km_from")
        self.km_to = objects.numbers("km_to")
        self.lines = Lines(objects, geometry)

        def number_of(key: object) -> int:
            return numbering.setdefault(key, len(numbering))

        line_numbers = np.nan_to_num(np.round(objects.numbers("kml_number")), nan=-1).tolist()
        owners = objects.text("data_owner").rewrite(lambda owner: owner.strip().casefold()).to_list()
        lines = []
        for owner, line_number in zip(owners, line_numbers, strict=True):
            # A line's number is unique only among those of its owner.
            lines.append(number_of((owner, line_number)) if owner and line_number >= 0 else -1)
        self.line: Ints = np.array(lines, np.int64)
        self.oid: Ints = objects.text("kml_oid").map(number_of, -1, np.int64)
        self.known: Bools = (self.line >= 0) & ~np.isnan(self.km_from + self.km_to)
        metres = np.round(np.nan_to_num([self.km_from, self.km_to]) * 1000).astype(np.int64)
        self.start: Ints = metres.min(axis=0)
        self.end: Ints = metres.max(axis=0)

    def length_misfit(self) -> Floats:
        """Return by how many metres kilometres and geometry differ beyond what is usual; NaN if either is faulty."""
        span = np.abs(self.km_to - self.km_from) * 1000
        usual = 10 + 0.05 * np.minimum(span, self.lines.length)
        return np.asarray(np.abs(span - self.lines.length) - usual)


def stretches(register: Register) -> tuple[Stretches, Stretches]:
    """Return the actual and the decreed sections, with their lines numbered alike."""
    numbering: dict[object, int] = {}
    return (
        Stretches(register["railwayemission"], "geometry_E", numbering),
        Stretches(register["railwayemission_legal"], "geometry_E_legal", numbering),
    )


def km(metres: float) -> str:
    return f"{metres / 1000:.3f}"
