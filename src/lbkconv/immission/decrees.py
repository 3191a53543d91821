"""Levels against the levels that were decreed for them (LSV, art. 37a)."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lbkconv.findings import Finding, Rule
from lbkconv.immission.periods import EPSILON, PERIODS
from lbkconv.immission.positions import positions
from lbkconv.interlis.dataset.arrays import Bools, Floats, Ints
from lbkconv.interlis.objects import Objects
from lbkconv.text import quote

_FURTHEST = 100
"""Metres between a point and its decreed point, which need not be the same but stands for the same building."""


class Pairs(NamedTuple):
    """Rows of actual objects, each with a row of decreed ones."""

    actual: Ints
    decreed: Ints

    def only(self, chosen: Bools) -> Pairs:
        return Pairs(self.actual[chosen], self.decreed[chosen])

    def joined(self, other: Pairs) -> Pairs:
        """Return the pairs of both, each once."""
        # Without return_index, numpy imports its masked arrays, which takes longer than checking a small file.
        unique, _ = np.unique(np.concatenate([self, other], axis=1), axis=1, return_index=True)
        return Pairs(actual=unique[0], decreed=unique[1])


def _linked(points: Objects, decreed_points: Objects) -> Pairs:
    targets = points.targets("pointofdetermination_legal", decreed_points)
    return Pairs(np.arange(len(points)), targets).only(targets >= 0)


def check_levels(rule: Rule, points: Objects, decreed_points: Objects) -> Iterator[Finding]:
    """Yield the levels that exceed those of their decreed point."""
    pairs = _linked(points, decreed_points)
    for period in PERIODS:
        limits = decreed_points.numbers(f"lr_max_{period.name}")
        # A level is within its decree if it rounds to it, and most decrees are in whole decibels.
        slack = np.where(limits == np.round(limits), 0.5, 0.05)
        yield from excesses(rule, points, f"Lr_{period.name}", decreed_points, limits, slack, pairs)


def check_distances(rule: Rule, points: Objects, decreed_points: Objects, decreed_geometry: str) -> Iterator[Finding]:
    """Yield the points that lie far from their decreed point."""
    pairs = _linked(points, decreed_points)
    if not len(pairs.actual):
        return
    here = positions(points, "geometry_pod")[pairs.actual]
    there = positions(decreed_points, decreed_geometry)[pairs.decreed]
    metres = np.linalg.norm(here - there, axis=1)
    far = np.flatnonzero(metres > _FURTHEST)
    for pair, place in zip(far, points.places(pairs.actual[far], "geometry_pod"), strict=True):
        other = quote(decreed_points.tids[pairs.decreed[pair]] or "")
        yield rule.at(place, metres=f"{metres[pair]:.0f}", other=other)


def excesses(
    rule: Rule, objects: Objects, name: str, decrees: Objects, limits: Floats, slack: Floats, pairs: Pairs
) -> Iterator[Finding]:
    """Yield one finding per object, for the lowest of the decrees that it exceeds."""
    levels = objects.numbers(name)
    is_decreed = limits[pairs.decreed] > 0
    is_above = levels[pairs.actual] >= (limits + slack - EPSILON)[pairs.decreed]
    pairs = pairs.only(is_decreed & is_above)
    lowest_first = np.argsort(limits[pairs.decreed], kind="stable")
    rows, first = np.unique(pairs.actual[lowest_first], return_index=True)
    for row, other, place in zip(rows, pairs.decreed[lowest_first[first]], objects.places(rows, name), strict=True):
        found = levels[row]
        limit = limits[other]
        tid = quote(decrees.tids[other] or "")
        yield rule.at(
            place, name=name, found=f"{found:g}", excess=f"{found - limit:.1f}", limit=f"{limit:g}", other=tid
        )
