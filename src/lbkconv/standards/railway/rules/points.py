"""What a point of determination must say, and how the people above the limits add up."""

from __future__ import annotations

from collections.abc import Iterator

from lbkconv.findings import WARNING, Finding, Rule, by_object
from lbkconv.interlis.checks.context import Context
from lbkconv.standards.railway.register import Objects, Register, among
from lbkconv.standards.railway.rules.periods import EPSILON, PERIODS
from lbkconv.text import Text, quote

LEVEL = Rule(
    "rail.level-missing",
    WARNING,
    "Point without a level",
    "The point has neither Lr_day nor Lr_night.",
    "Each level is optional in the model, but BAFU's documentation demands at least one of the two.",
    "Enter the day level, the night level or both, or remove the point.",
    identity=by_object(),
)
ADDRESS = Rule(
    "rail.address",
    WARNING,
    "Point without EGID or address",
    "The point is of the kind {kind}, but has neither EGID nor address_pod.",
    "Except in the open field, BAFU's documentation demands the building's federal identifier (EGID) or an address. "
    "The rule needs the code lists.",
    "Enter EGID or address_pod, or mark the point as lying in the open field in pointofdetermination_t.",
    identity=by_object("kind"),
)
PEOPLE = Rule(
    "rail.people",
    WARNING,
    "Counts of people are not nested",
    "{name} is {found}, but {outer_name}, which includes these people, is only {outer}.",
    "The people above the alarm value (AV) are among those above the impact threshold (ALV), and these among those "
    "above the planning value (PV). No count exceeds the population, sum_people.",
    "Count everyone above each limit, not only those between it and the next.",
    identity=by_object("found", "name", "outer", "outer_name"),
)


def check(register: Register, context: Context) -> Iterator[Finding]:
    points = register["pointofdetermination"]
    for _, place in points.where(~points.given("Lr_day") & ~points.given("Lr_night")):
        yield LEVEL.at(place)
    yield from _addresses(points, context)
    yield from _addresses(register["pointofdetermination_legal"], context)
    yield from _people(register["affected_analysis"])


def _addresses(points: Objects, context: Context) -> Iterator[Finding]:
    nameless = ~points.given("EGID")
    if not nameless.any():
        return
    nameless &= ~points.given("address_pod") | points.written("address_pod").map(str.isspace, False, bool)
    name = "pointofdetermination_t"
    kinds = points.meanings(name)
    labels = points.labels(name)
    if (nameless & points.references(name).defined & ~kinds.defined).any():
        context.skipped(Text("EGID or address, where no catalogue (--catalog) explains the kind of point"))
    for row, place in points.where(nameless & kinds.defined & ~among(kinds, "open_field"), "EGID"):
        yield ADDRESS.at(place, kind=quote(labels[row] or ""))


def _people(areas: Objects) -> Iterator[Finding]:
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
            yield PEOPLE.at(
                place, name=name, found=f"{inner[row]:.10g}", outer_name=outer_name, outer=f"{outer[row]:.10g}"
            )
