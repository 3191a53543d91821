"""Neighbours that give their common arc through different mid points.

Each mid point is rounded by itself, so the two arcs have the same ends but not the same circle. The surfaces then
overlap by a sliver, which ilivalidator always rejects, or leave one open, which it rejects in most cases.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from lbkconv.findings import WARNING, Finding, Place, Rule, by_object
from lbkconv.interlis.checks.geometry.edges import Edges, changes
from lbkconv.interlis.checks.geometry.faults import spelled

GAP = Rule(
    "area.shared-arc",
    WARNING,
    "Neighbours give their common arc through different mid points",
    "The arc at {where} has another mid point than the same arc of the neighbour, which leaves a thin gap.",
    "Two arcs with the same ends lie on different circles if their mid points were rounded separately. The standard "
    "allows the gap between them, but ilivalidator turns arcs into straights, and then usually finds an overlap "
    "there.",
    "Write the same mid point (A1, A2) in both surfaces.",
    identity=by_object("where"),
    habit=(),
)

_WIDEST = 3
"""In units of the last decimal. Rounding cannot cause more, so a wider gap is meant."""


class Sliver(NamedTuple):
    one: int
    other: int
    """The owners of the two arcs."""
    position: complex
    overlaps: bool
    """If not, it is a gap."""


def slivers(outlines: Edges, unit: float) -> list[Sliver]:
    """The slivers between arcs that are meant to be one. `outlines` have their owner to the left."""
    arcs = outlines[outlines.sweep != 0]
    backward = arcs.backward()
    forward = arcs.turned(backward)
    order = np.lexsort((forward.heights(), forward.end.imag, forward.end.real, forward.start.imag, forward.start.real))
    repeats = np.flatnonzero(~changes(forward.start[order], forward.end[order]))
    one, other = order[repeats - 1], order[repeats]
    neighbours = (backward[one] != backward[other]) & (arcs.owner[one] != arcs.owner[other])
    # A height is measured away from the arc's own surface, so those of two arcs that fit cancel out.
    overlap = arcs[one].heights() + arcs[other].heights()
    thin = (np.abs(overlap) > arcs.noise) & (np.abs(overlap) <= _WIDEST * unit)
    middles = arcs[one].at(0.5)
    return [
        Sliver(
            one=int(arcs.owner[one[at]]),
            other=int(arcs.owner[other[at]]),
            position=complex(middles[at]),
            overlaps=bool(overlap[at] > 0),
        )
        for at in np.flatnonzero(neighbours & thin)
    ]


def gap_finding(place: Place) -> Finding:
    return GAP.at(place, where=spelled(*place.position or ()))
