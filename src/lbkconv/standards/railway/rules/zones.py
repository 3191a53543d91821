"""The register's points against the cantons' sensitivity zones, if those are given as reference data."""

from __future__ import annotations

from collections.abc import Iterator

from lbkconv.findings import WARNING, Finding, Rule, by_object
from lbkconv.immission.zones import ZonedPoints
from lbkconv.interlis.checks.context import Context

ZONE = Rule(
    "rail.zone",
    WARNING,
    "Sensitivity level differs from the zone's",
    "The point has the sensitivity level {found}, but lies in the zone {zone}, which has {expected}.",
    "With the cantons' sensitivity zones as --refdata, a point is compared with the zone in force that holds it, and "
    "with those within 0.5 m. Points outside the zones are only counted.",
    "Correct the sensitivity level and then the exposure classes, or give the zones of the register's year.",
    identity=by_object("found", "expected"),
)
ZONE_DATE = Rule(
    "rail.zone-date",
    WARNING,
    "Date differs from the zone's",
    "{name} is {found}, but the zone {zone} was published on {expected}.",
    "The date says which state of the sensitivity zones the exposure classes rest on: publiziertAb of the point's "
    "zone. The rule needs the zones as --refdata.",
    "Check that the classes fit the present zone, and enter its date.",
    identity=by_object("found", "expected"),
)


def check(located: ZonedPoints | None, context: Context) -> Iterator[Finding]:
    if located:
        yield from located.check_levels(ZONE, "es", located.points.meanings("es"), context)
        yield from located.check_dates(ZONE_DATE, "exposure_limit_date")
