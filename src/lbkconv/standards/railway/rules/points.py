"""What a point of determination must say, and how the people above the limits add up."""

from __future__ import annotations

from collections.abc import Iterator

from lbkconv.findings import WARNING, Finding, Rule, by_object, by_pair
from lbkconv.immission.addresses import check_addresses
from lbkconv.immission.people import check_counts, check_municipalities
from lbkconv.interlis.checks.context import Context
from lbkconv.standards.railway.register import Register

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
    "The point is of the kind {kind}, but has neither EGID nor address_pod. {hint}",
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
MUNICIPALITY = Rule(
    "rail.municipality-twice",
    WARNING,
    "Municipality analysed twice",
    "The municipality {number} has a second affected_analysis for the same analysis_year: {other}.",
    "The people affected are one sum per municipality and year. With two, any total counts people twice.",
    "Merge the two objects, or correct BFSNr or analysis_year.",
    identity=by_pair("other"),
)


def check(register: Register, context: Context) -> Iterator[Finding]:
    points = register["pointofdetermination"]
    for _, place in points.where(~points.given("Lr_day") & ~points.given("Lr_night")):
        yield LEVEL.at(place)
    yield from check_addresses(ADDRESS, [points, register["pointofdetermination_legal"]], context)
    yield from check_counts(PEOPLE, register["affected_analysis"])
    yield from check_municipalities(MUNICIPALITY, register["affected_analysis"])
