"""The people above the limit values, who are counted per municipality."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from lbkconv.findings import Finding, Rule
from lbkconv.immission.periods import EPSILON, PERIODS
from lbkconv.interlis.objects import Objects
from lbkconv.text import quote


def check_counts(rule: Rule, areas: Objects) -> Iterator[Finding]:
    """Yield the counts that exceed a count which includes them."""
    # Each count, with the count that includes it.
    nested = [("withoutsensitivitylevel", "sum_people")]
    for period in PERIODS:
        planning, impact, alarm = (f"{limit}_{period.name}" for limit in ("PV", "ALV", "AV"))
        nested += [(alarm, impact), (impact, planning), (planning, "sum_people")]
    for name, outer_name in nested:
        inner = areas.numbers(name)
        outer = areas.numbers(outer_name)
        # People are shared out over buildings, so the counts are fractions, and some are rounded to whole people.
        for row, place in areas.where(inner > outer + 0.5 + EPSILON, name):
            yield rule.at(
                place, name=name, found=f"{inner[row]:.10g}", outer_name=outer_name, outer=f"{outer[row]:.10g}"
            )


def check_municipalities(rule: Rule, areas: Objects) -> Iterator[Finding]:
    """Yield each analysis of a municipality and a year that an earlier one has too."""
    numbers = areas.text("BFSNr").to_list()
    years = areas.text("analysis_year").to_list()
    has_year = areas.given("analysis_year")
    first_rows: dict[tuple[str, str | None], int] = {}
    earlier = np.full(len(areas), -1)
    for row, (number, year) in enumerate(zip(numbers, years, strict=True)):
        if number is None or (has_year[row] and year is None):
            continue
        first = first_rows.setdefault((number.strip().lstrip("0"), year), row)
        if first != row:
            earlier[row] = first
    for row, place in areas.where(earlier >= 0, "BFSNr"):
        yield rule.at(place, number=quote(numbers[row] or ""), other=quote(areas.tids[earlier[row]] or ""))
