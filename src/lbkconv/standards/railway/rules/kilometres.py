"""The kilometres of actual and decreed sections: their order, their overlaps, and the length of the geometry."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from lbkconv.findings import WARNING, Finding, Rule, by_object, by_pair
from lbkconv.standards.railway.rules.stretches import LINE_SPACING, SLACK, Stretches, km
from lbkconv.text import quote

ORDER = Rule(
    "rail.km-order",
    WARNING,
    "Kilometres run backwards",
    "km_from is {start}, beyond km_to, which is {end}.",
    "A section runs from its lower kilometre to its higher one.",
    "Swap km_from and km_to.",
    identity=by_object("end", "start"),
)
OVERLAP = Rule(
    "rail.km-overlap",
    WARNING,
    "Sections overlap on a line",
    "Km {start} to {end} overlaps {other} (km {other_start} to {other_end}) on the same line by {metres} m.",
    "All tracks of a line make one section, so each kilometre has one emission. Sections are compared if their "
    "data_owner, kml_number, kml_oid and year or date are the same, and may overlap by 2 m.",
    "Correct the kilometres, or remove the section that is there twice. If the line's kilometres really repeat, "
    "ignore this rule.",
    identity=by_pair("other"),
)
LENGTH = Rule(
    "rail.km-length",
    WARNING,
    "Kilometres do not fit the geometry",
    "Km {start} to {end} is {span} m, but the geometry is {length} m long.",
    "The difference of the kilometres must be the length of the line in plan, within 10 m plus 5 %. A larger jump in "
    "the kilometres inside a section gives this warning too.",
    "Correct the kilometres or the geometry. Where the kilometres jump, split the section.",
    identity=by_object("end", "length", "span", "start"),
)


def check(actual: Stretches, decreed: Stretches) -> Iterator[Finding]:
    yield from _order_and_length(actual)
    yield from _overlaps(actual, editions=("year_evaluation",))
    yield from _order_and_length(decreed)
    yield from _overlaps(decreed, editions=("lrE_max_year", "lrE_max_date"))


def _order_and_length(sections: Stretches) -> Iterator[Finding]:
    for row, place in sections.objects.where(sections.km_from > sections.km_to + 0.0005, "km_from"):
        yield ORDER.at(place, start=f"{sections.km_from[row]:.3f}", end=f"{sections.km_to[row]:.3f}")
    for row, place in sections.objects.where(sections.length_misfit() > 0, "km_to"):
        start = sections.start[row]
        end = sections.end[row]
        length = f"{sections.lines.length[row]:.0f}"
        yield LENGTH.at(place, start=km(start), end=km(end), span=int(end - start), length=length)


def _overlaps(sections: Stretches, editions: tuple[str, ...]) -> Iterator[Finding]:
    """Yield the sections that overlap another on their line. Only those that agree in `editions` are compared."""
    edition_codes = [sections.objects.written(name).codes for name in editions]
    keys = np.column_stack([sections.line, sections.oid, *edition_codes])
    _, group = np.unique(keys, axis=0, return_inverse=True)
    # The groups are laid end to end on one axis, so that one sort orders them all.
    shift = group.reshape(-1) * LINE_SPACING
    start = sections.start + shift
    end = sections.end + shift
    order = np.flatnonzero(sections.known & (sections.oid >= 0))
    order = order[np.argsort(start[order], kind="stable")]
    # Each section is compared with the one before it that reaches furthest.
    reach = np.maximum.accumulate(end[order])
    later = order[1:]
    earlier = order[np.searchsorted(reach, reach[:-1])]
    metres = np.minimum(end[later], end[earlier]) - start[later]
    pairs = np.flatnonzero(metres > SLACK)
    for pair, place in zip(pairs.tolist(), sections.objects.places(later[pairs], "km_from"), strict=True):
        row = later[pair]
        other = earlier[pair]
        yield OVERLAP.at(
            place,
            start=km(sections.start[row]),
            end=km(sections.end[row]),
            other=quote(sections.objects.tids[other] or ""),
            other_start=km(sections.start[other]),
            other_end=km(sections.end[other]),
            metres=int(metres[pair]),
        )
