"""Limit values: the one that a map of type C shows, and what makes a building a black spot."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from lbkconv.findings import ERROR, WARNING, Finding, Rule, by_object
from lbkconv.interlis.checks.context import Context
from lbkconv.interlis.dataset.text_column import TextColumn
from lbkconv.standards.covadis import definitions
from lbkconv.standards.covadis.rules.cells import well_formed
from lbkconv.standards.covadis.rules.delivery import ClassRows, Delivery, combinations
from lbkconv.standards.covadis.rules.maps import map_of
from lbkconv.text import Text

LIMIT = Rule(
    "covadis.limit",
    ERROR,
    "A map shows the limit value of another kind of source",
    "The zone shows where {index} exceeds {level} dB, but the limit for {source} is {limits}.",
    "The limits for Lden and Ln are 68 and 62 dB for roads and high-speed lines, 73 and 65 dB for conventional lines, "
    "71 and 60 dB for industry, and an Lden of 55 dB for airports (section B.3.8). Legends 09 and 11 are for "
    "conventional lines only. A limit that is too high hides exceedances.",
    "Draw the zone for the limit of its source, or correct its legend or the source of its map.",
    identity=by_object("index", "level"),
)
NO_LIMIT = Rule(
    "covadis.no-limit",
    ERROR,
    "A map shows a limit value that does not exist",
    "The zone shows where Ln exceeds the limit, but airports have no limit for Ln.",
    "For airports, section B.3.8 gives a limit for Lden only.",
    "Correct the index or the source of the zone's map.",
    identity=by_object(),
)
NO_CRITERION = Rule(
    "covadis.black-spot",
    ERROR,
    "A black spot exceeds no limit",
    "CRITERLDEN and CRITERLN are both false, but a black spot exceeds at least one limit.",
    "The glossary and section B.3.12 define a black spot by its exceedance. One that has been cleared gets a warning.",
    "Set the criterion that the building meets, or delete the row.",
    identity=by_object(),
)
NOT_SENSITIVE = Rule(
    "covadis.black-spot-stake",
    ERROR,
    "A black spot is no sensitive building",
    "The stake of this black spot has CATEGORIE {category}, but only 01 to 04 are sensitive buildings.",
    "Black spots are homes, or buildings for teaching, health or social care (glossary, section B.3.12). Tourism (05) "
    "gets a warning, because it may be housing.",
    "Correct IDENJEU or the category of the stake, or delete the row.",
    identity=by_object("category"),
)

_ROAD, _RAIL, _AIR, _INDUSTRY = "01", "02", "03", "04"
_LIMITS: dict[str, dict[str, tuple[int, ...]]] = {
    _ROAD: {"Lden": (68,), "Ln": (62,)},
    _RAIL: {"Lden": (68, 73), "Ln": (62, 65)},
    _AIR: {"Lden": (55,), "Ln": ()},
    _INDUSTRY: {"Lden": (71,), "Ln": (60,)},
}
_CONVENTIONAL = {("Lden", "09"): 73, ("Ln", "11"): 65}
_MISPRINTED_NIGHT_LIMITS = (68, 73)
"""The standard also gives these for conventional lines, in legend 11 and in section B.1.2."""
_SOURCE_NAMES = {_ROAD: Text("roads"), _RAIL: Text("railways"), _AIR: Text("airports"), _INDUSTRY: Text("industry")}
_TOURISM, _PARK, _LEISURE, _OTHER = "05", "06", "07", "99"


def check(delivery: Delivery, rows: ClassRows, context: Context) -> Iterator[Finding]:
    if rows.role == "zones":
        yield from _zones(delivery, rows, context)
    if "CRITERLDEN" in rows.cls.attributes:
        yield from _criteria(rows)
        yield from _stakes(delivery, rows, context)
        context.skipped(Text("the levels at black spots and the age of their buildings: the tables hold neither"))


def _zones(delivery: Delivery, zones: ClassRows, context: Context) -> Iterator[Finding]:
    types, indices = map_of(delivery, zones)
    sources, levels = _sources_and_levels(delivery, zones)
    for (map_type, index, source, legend, drawn), at in combinations(
        types, indices, sources, zones.meaning("LEGENDE"), levels
    ):
        if map_type != "C" or not index or not legend:
            continue
        if source not in _LIMITS or index not in _LIMITS[source]:
            context.skipped(Text("the limit on maps of type C whose source or index has no known limit"))
            continue
        if source == _RAIL:
            context.skipped(Text("whether a line has the limit of high-speed or of conventional lines"))
        limits = _LIMITS[source][index]
        if not limits:
            yield from zones.report(NO_LIMIT, at, "LEGENDE")
            continue
        name = _SOURCE_NAMES[source]
        conventional = _CONVENTIONAL.get((index, legend))
        if conventional and source == _RAIL:
            name = Text("conventional lines")
            limits = (conventional,)
        about = {"index": index, "source": name, "limits": " / ".join(f"{limit} dB" for limit in limits)}
        tolerated = _MISPRINTED_NIGHT_LIMITS if (source, index) == (_RAIL, "Ln") else ()
        if conventional and source != _RAIL:
            yield from zones.report(LIMIT, at, "LEGENDE", level=conventional, **about)
        elif drawn and int(drawn) not in (*limits, *tolerated):
            column = "IDEXT" if "IDEXT" in zones.cls.attributes else "LEGENDE"
            yield from zones.report(LIMIT, at, column, level=int(drawn), **about)


def _sources_and_levels(delivery: Delivery, zones: ClassRows) -> tuple[TextColumn, TextColumn]:
    """Each zone's kind of source, as a code of version 0.3, and the level at its outer edge."""
    if "TYPESOURCE" in zones.cls.attributes:
        same = {each["code"]: each["same"] for each in definitions.codes_of(zones.cls.attributes["TYPESOURCE"])}
        return zones.table.text("TYPESOURCE").rewrite(same.get), zones.meaning("LEGENDE")
    sources = delivery.link(zones, "IDCBS").take(lambda maps: delivery.link(maps, "IDINFRA").meaning("SOURCE"))
    isophones = delivery.link(zones, "IDEXT").take(lambda curves: well_formed(curves, "ISOPHONE"))
    return sources, isophones.rewrite(lambda code: code[2:])


def _criteria(spots: ClassRows) -> Iterator[Finding]:
    neither = spots.holds("CRITERLDEN", "false") & spots.holds("CRITERLN", "false")
    standing = spots.empty("RESORBE")
    yield from spots.report(NO_CRITERION, np.flatnonzero(neither & standing), "CRITERLDEN")
    for finding in spots.report(NO_CRITERION, np.flatnonzero(neither & ~standing), "CRITERLDEN"):
        yield finding._replace(severity=WARNING)


def _stakes(delivery: Delivery, spots: ClassRows, context: Context) -> Iterator[Finding]:
    for (category,), at in combinations(delivery.link(spots, "IDENJEU").meaning("CATEGORIE")):
        if category == _OTHER:
            context.skipped(Text("whether black spots with CATEGORIE 99 are sensitive buildings"))
        elif category in (_TOURISM, _PARK, _LEISURE):
            for finding in spots.report(NOT_SENSITIVE, at, "IDENJEU", category=category):
                yield finding._replace(severity=WARNING) if category == _TOURISM else finding
