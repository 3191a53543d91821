"""What is, against what was decreed: emissions, levels, and the sections that the decrees cover.

All lines are laid end to end on one axis of metres. With the decreed sections sorted along it, a binary search finds
those that share kilometres with an actual section, and the gaps between them. Links in the file come before that.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from lbkconv.findings import WARNING, Finding, Rule, by_object
from lbkconv.immission.decrees import Pairs, check_distances, check_levels, excesses
from lbkconv.immission.periods import PERIODS
from lbkconv.interlis.checks.context import Context
from lbkconv.interlis.dataset.arrays import Bools, Floats, Ints, owners, ranges
from lbkconv.standards.railway.register import Register
from lbkconv.standards.railway.rules.stretches import LINE_SPACING, SLACK, Stretches, km
from lbkconv.text import Text

EMISSION = Rule(
    "rail.emission-exceeded",
    WARNING,
    "Emission above the decreed emission",
    "{name} is {found} dB, {excess} dB above the {limit} dB that the section {other} decrees.",
    "A section is compared with the decreed sections that it is linked to or, without links, with those that share its "
    "kilometres. A decreed level of 0.0 counts as none. An excess may be lawful, but marks a stretch to examine.",
    "Check both levels and the link. If they are right, the finding is about the railway, not about the file.",
    identity=by_object("excess", "found", "limit", "name", "other"),
)
LEVEL = Rule(
    "rail.level-exceeded",
    WARNING,
    "Level above the decreed level",
    "{name} is {found} dB, {excess} dB above the {limit} dB that the point {other} decrees.",
    "A point is compared with the decreed point that it refers to (art. 37a LSV). A level that rounds to a decree in "
    "whole decibels is within it, and a decreed level of 0.0 counts as none.",
    "Check both levels and the reference. If they are right, the finding is about the railway, not about the file.",
    identity=by_object("excess", "found", "limit", "name", "other"),
)
DISTANCE = Rule(
    "rail.decree-distance",
    WARNING,
    "Point far from its decreed point",
    "The point lies {metres} m from its decreed point {other}.",
    "A decreed point need not lie where its points do, but more than 100 m suggests a wrong reference.",
    "Correct the reference pointofdetermination_legal, or the position of one of the points.",
    identity=by_object("other"),
)
COVER = Rule(
    "rail.decree-cover",
    WARNING,
    "Section not covered by decreed sections",
    "{problem}",
    "The decreed sections must cover the actual ones, though they may be cut differently. The rule compares the "
    "kilometres on the same line of the same owner, and requires three points of each section to lie within 20 m of "
    "those decreed sections, or of the linked ones.",
    "Add the missing railwayemission_legal, or correct its line number, kilometres or geometry.",
    identity=by_object("problem"),
)

_FURTHEST = 20
"""Metres by which a section may stray from its decreed sections."""
_SAMPLES = (0.1, 0.5, 0.9)
"""Where that is measured, as shares of the section's length."""
_MOST_PAIRS = 5_000_000


def check_points(register: Register) -> Iterator[Finding]:
    points = register["pointofdetermination"]
    decreed_points = register["pointofdetermination_legal"]
    yield from check_levels(LEVEL, points, decreed_points)
    yield from check_distances(DISTANCE, points, decreed_points, "geometry_pod")


def check_sections(register: Register, context: Context, actual: Stretches, decreed: Stretches) -> Iterator[Finding]:
    if not len(actual.objects) or not len(decreed.objects):
        return
    table = register["railwayemission2railwayemission_legal"]
    links = Pairs(
        table.targets("railwayemission", actual.objects), table.targets("railwayemission_legal", decreed.objects)
    )
    linked = np.isin(np.arange(len(actual.line)), links.actual)
    links = links.only((links.actual >= 0) & (links.decreed >= 0))
    # Links made by a spatial join also name the neighbours, which only touch the section.
    links = links.only(~_touching(actual, decreed, links))
    alongside = _sharing_kilometres(actual, decreed)
    if alongside is None:
        context.skipped(Text("decreed sections by their kilometres, because too many of them overlap"))
    compared = links
    if alongside is not None and register.whole:
        yield from _cover(actual, decreed, links, alongside)
        same_oid = actual.oid[alongside.actual] == decreed.oid[alongside.decreed]
        compared = links.joined(alongside.only(same_oid & ~linked[alongside.actual]))
    for period in PERIODS:
        limits = decreed.objects.numbers(f"lrE_max_{period.name}")
        slack = np.full(len(limits), 0.05)
        yield from excesses(EMISSION, actual.objects, f"lrE_{period.name}", decreed.objects, limits, slack, compared)


def _shared_metres(actual: Stretches, decreed: Stretches, pairs: Pairs) -> Ints:
    end = np.minimum(actual.end[pairs.actual], decreed.end[pairs.decreed])
    return np.asarray(end - np.maximum(actual.start[pairs.actual], decreed.start[pairs.decreed]))


def _touching(actual: Stretches, decreed: Stretches, pairs: Pairs) -> Bools:
    """Return which pairs only meet end to end on one line."""
    one, other = pairs
    same_line = actual.known[one] & decreed.known[other] & (actual.line[one] == decreed.line[other])
    long = (actual.end - actual.start > SLACK)[one]
    return np.asarray(same_line & long & (np.abs(_shared_metres(actual, decreed, pairs)) <= SLACK))


def _on_axis(decreed: Stretches) -> tuple[Ints, Ints, Ints]:
    """Return the rows in order along all lines, where each starts, and how far it and those before it reach."""
    shift = decreed.line * LINE_SPACING
    rows = np.flatnonzero(decreed.known)
    rows = rows[np.argsort((decreed.start + shift)[rows], kind="stable")]
    return rows, (decreed.start + shift)[rows], np.maximum.accumulate((decreed.end + shift)[rows])


def _sharing_kilometres(actual: Stretches, decreed: Stretches) -> Pairs | None:
    """Return the sections that overlap in their kilometres, or None if there are too many to hold in memory."""
    rows, starts, reach = _on_axis(decreed)
    shift = actual.line * LINE_SPACING
    first = np.searchsorted(reach, actual.start + shift, "right")
    beyond = np.searchsorted(starts, actual.end + shift)
    counts = np.where(actual.known, np.maximum(beyond - first, 0), 0)
    if counts.sum() > _MOST_PAIRS:
        return None
    pairs = Pairs(owners(counts), rows[ranges(first, counts)])
    return pairs.only(_shared_metres(actual, decreed, pairs) > SLACK)


def _first_gaps(actual: Stretches, decreed: Stretches) -> tuple[Ints, Ints]:
    """Return, per section, the first metres that no decree covers. If it is covered, they end before they start."""
    _, starts, reach = _on_axis(decreed)
    far = np.iinfo(np.int64).max // 2
    # A gap lies before the first decree, between any two, and after the last.
    gap_starts = np.append(-far, reach)
    gap_ends = np.append(starts, far)
    real = gap_ends - gap_starts > SLACK
    gap_starts = gap_starts[real]
    gap_ends = gap_ends[real]
    shift = actual.line * LINE_SPACING
    gap = np.searchsorted(gap_ends, actual.start + shift + SLACK, "right")
    return np.maximum(gap_starts[gap] - shift, actual.start), np.minimum(gap_ends[gap] - shift, actual.end)


def _distances(actual: Stretches, decreed: Stretches, pairs: Pairs) -> Floats:
    """Return how far each section strays from its decreed ones; NaN if it has none, or a geometry is faulty."""
    sound = actual.lines.sound[pairs.actual] & decreed.lines.sound[pairs.decreed]
    rows, others = pairs.only(sound)
    nearest = np.full((len(_SAMPLES), len(actual.line)), np.nan)
    for sample, share in zip(nearest, _SAMPLES, strict=True):
        points = actual.lines.at(rows, share * actual.lines.length[rows])
        np.fmin.at(sample, rows, decreed.lines.distances(others, points))
    nearest[:, pairs.actual[~sound]] = np.nan
    return np.asarray(nearest.max(axis=0))


def _cover(actual: Stretches, decreed: Stretches, links: Pairs, alongside: Pairs) -> Iterator[Finding]:
    """Yield the sections whose kilometres no decree covers, and those that lie far from their decrees."""
    # A decree whose line or kilometres are faulty may be the one that lacks.
    unclear = ~decreed.known
    judged = actual.known & ~np.isin(actual.line, decreed.line[unclear]) & ~np.isin(actual.oid, decreed.oid[unclear])
    judged[links.actual[unclear[links.decreed]]] = False
    distance = _distances(actual, decreed, links.joined(alongside))
    start, end = _first_gaps(actual, decreed)
    gap = judged & (end - start > SLACK)
    numbers = actual.objects.numbers("kml_number")
    for row, place in actual.objects.where(gap):
        line = f"{numbers[row]:.0f}"
        problem = Text(
            "No decreed section covers km {start} to {end} of line {line}.",
            start=km(start[row]),
            end=km(end[row]),
            line=line,
        )
        yield COVER.at(place, problem=problem)
    for row, place in actual.objects.where(judged & ~gap & (distance > _FURTHEST), "geometry_E"):
        problem = Text(
            "The section runs up to {metres} m away from its decreed sections.", metres=f"{distance[row]:.0f}"
        )
        yield COVER.at(place, problem=problem)
