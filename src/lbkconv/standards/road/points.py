"""The points of a road register, and the people above the limits."""

from __future__ import annotations

from collections.abc import Iterator

from lbkconv.findings import WARNING, Finding, Rule, by_object, by_pair
from lbkconv.immission.addresses import check_addresses
from lbkconv.immission.decrees import check_distances, check_levels
from lbkconv.immission.exposure import Assessment, check_classes
from lbkconv.immission.people import check_counts, check_municipalities
from lbkconv.immission.periods import PERIODS
from lbkconv.immission.zones import locate
from lbkconv.interlis.checks.context import Context
from lbkconv.interlis.dataset.text_column import TextColumn
from lbkconv.interlis.objects import Objects
from lbkconv.standards.road.register import RoadRegister

CLASS = Rule(
    "road.exposure-class",
    WARNING,
    "Exposure class does not fit the level",
    "{name} is {found}, but {reason} {hint}",
    "The limit values of annex 3 of the LSV are those of rail.exposure-class, and so are the tolerances. The "
    "sensitivity level comes from a canton's attribute empfindlichkeitsstufe, or else from the zones (--refdata). "
    "Without either, the class must fit one of the four levels.",
    "Correct the class, the level or the use of the room.",
    identity=by_object("found", "name", "reason"),
)
ADDRESS = Rule(
    "road.address",
    WARNING,
    "Point without EGID or address",
    "The point is of the kind {kind}, but has neither EGID nor address_pod. {hint}",
    "Except in the open field, BAFU's documentation demands the building's federal identifier (EGID) or an address. "
    "The rule needs the code lists.",
    "Enter EGID or address_pod, or mark the point as lying in the open field in pointofdetermination_t.",
    identity=by_object("kind"),
)
PEOPLE = Rule(
    "road.people",
    WARNING,
    "Counts of people are not nested",
    "{name} is {found}, but {outer_name}, which includes these people, is only {outer}.",
    "The people above the alarm value (AV) are among those above the impact threshold (ALV), and these among those "
    "above the planning value (PV). No count exceeds the population, sum_people.",
    "Count everyone above each limit, not only those between it and the next.",
    identity=by_object("found", "name", "outer", "outer_name"),
)
MUNICIPALITY = Rule(
    "road.municipality-twice",
    WARNING,
    "Municipality analysed twice",
    "The municipality {number} has a second affected_analysis for the same analysis_year: {other}.",
    "The people affected are one sum per municipality and year. With two, any total counts people twice.",
    "Merge the two objects, or correct BFSNr or analysis_year.",
    identity=by_pair("other"),
)
LEVEL = Rule(
    "road.level-exceeded",
    WARNING,
    "Level above the decreed level",
    "{name} is {found} dB, {excess} dB above the {limit} dB that the point {other} decrees.",
    "A point is compared with the decreed point that it refers to (art. 37a LSV). A level that rounds to a decree in "
    "whole decibels is within it, and a decreed level of 0.0 counts as none.",
    "Check both levels and the reference. If they are right, the finding is about the road, not about the file.",
    identity=by_object("excess", "found", "limit", "name", "other"),
)
DISTANCE = Rule(
    "road.decree-distance",
    WARNING,
    "Point far from its decreed point",
    "The point lies {metres} m from its decreed point {other}.",
    "A decreed point need not lie where its points do, but more than 100 m suggests a wrong reference.",
    "Correct the reference pointofdetermination_legal, or the position of one of the points.",
    identity=by_object("other"),
)
ZONE = Rule(
    "road.zone",
    WARNING,
    "Sensitivity level differs from the zone's",
    "The point has the sensitivity level {found}, but lies in the zone {zone}, which has {expected}.",
    "With the cantons' sensitivity zones as --refdata, a point is compared with the zone in force that holds it, and "
    "with those within 0.5 m. Points outside the zones are only counted.",
    "Correct the sensitivity level and then the exposure classes, or give the zones of the register's year.",
    identity=by_object("found", "expected"),
)
ZONE_DATE = Rule(
    "road.zone-date",
    WARNING,
    "Date differs from the zone's",
    "{name} is {found}, but the zone {zone} was published on {expected}.",
    "The date says which state of the sensitivity zones the exposure classes rest on: publiziertAb of the point's "
    "zone. The rule needs the zones as --refdata.",
    "Check that the classes fit the present zone, and enter its date.",
    identity=by_object("found", "expected"),
)

_CANTONAL_LEVEL = "empfindlichkeitsstufe"


def check(register: RoadRegister, context: Context) -> Iterator[Finding]:
    points = register["pointofdetermination"]
    decreed = register["pointofdetermination_legal"]
    yield from check_addresses(ADDRESS, [points, decreed], context)
    yield from check_levels(LEVEL, points, decreed)
    yield from check_distances(DISTANCE, points, decreed, "geometry_l_pod")
    yield from check_counts(PEOPLE, register["affected_analysis"])
    yield from check_municipalities(MUNICIPALITY, register["affected_analysis"])

    level_name, stated = _cantonal_levels(points)
    located, located_decreed = locate([(points, "geometry_pod"), (decreed, "geometry_l_pod")], context)
    if located:
        yield from located.check_levels(ZONE, level_name, stated, context)
        yield from located.check_dates(ZONE_DATE, points.spelling("date_exposure_limit", "exposure_limit_date"))
    if located_decreed:
        yield from located_decreed.check_levels(ZONE, "es", decreed.meanings("es"), context)

    zoned = located.levels() if located else None
    use = points.spelling("commercial_use", "operation_status")
    for period in PERIODS:
        name = points.spelling(f"{period.name}_exposure_limit_value", f"exposure_limit_value_{period.letter}")
        assessed = Assessment(points, period, name=name, use=use, stated=stated, zoned=zoned)
        yield from check_classes(CLASS, assessed, context)


def _cantonal_levels(points: Objects) -> tuple[str, TextColumn]:
    """Return the attribute in which a canton's extension gives the sensitivity level, and what its values mean.

    The federal models have no such attribute.
    """
    names = (name for table in points.tables for name in table.cls.attributes if name.casefold() == _CANTONAL_LEVEL)
    name = next(names, _CANTONAL_LEVEL)
    return name, points.text(name).rewrite(lambda text: points.register.meaning_of("es", [text]))
