"""What the type and the index of a map demand of its zones, their curves, and the plans that name it."""

from __future__ import annotations

import re
from collections.abc import Iterator

import numpy as np

from lbkconv.findings import ERROR, WARNING, Finding, Rule, by_object
from lbkconv.interlis.dataset.text_column import TextColumn
from lbkconv.standards.covadis import definitions
from lbkconv.standards.covadis.rules.cells import well_formed
from lbkconv.standards.covadis.rules.delivery import NO_INDEX, ClassRows, Delivery, combinations
from lbkconv.text import Text, listing, quote

INDEX = Rule(
    "covadis.index",
    ERROR,
    "The index does not fit the map",
    "INDICETYPE is {value}, but {demand}.",
    "Maps of type A, C and D have an index, and maps of type B have none. A zone has the index of its map.",
    "Correct INDICETYPE, or the type of the map.",
    identity=by_object("demand", "value"),
)
ZONE_DEFINITION = Rule(
    "covadis.zone-definition",
    ERROR,
    "The definition of a zone does not fit its map",
    "ZONEDEF is {value}, but on {map} it must be {codes}.",
    "00 goes with maps of type B. For Lden and Ln, type A takes 01 and 02, type C 03 and 04, and type D 05 and 06.",
    "Correct ZONEDEF, or assign the zone to the right map.",
    identity=by_object("codes", "map", "value"),
)
LEGEND = Rule(
    "covadis.legend",
    ERROR,
    "The legend of a zone does not fit its map",
    "LEGENDE is {value}, but on {map} it must be one of {codes}.",
    "Each legend code belongs to one type of map, and some to one index. Without the table of maps, ZONEDEF gives "
    "the type.",
    "Correct LEGENDE, or assign the zone to the right map.",
    identity=by_object("codes", "map", "value"),
)
SHORT_LEGEND = Rule(
    "covadis.short-legend",
    WARNING,
    "A legend code comes from the standard's shorter list",
    "LEGENDE is {value}, which fits {map} only in the list of section B.3.8; the code table has {codes} for it.",
    "The standard has two lists of legend codes, which differ from 09 on. Its tables use the longer one, of section "
    "B.3.14, so a receiver will probably read this code as something else.",
    "Recode the zones of this map by the list that runs from 00 to 18.",
    identity=by_object("codes", "map", "value"),
)
CURVE = Rule(
    "covadis.curve",
    ERROR,
    "A zone refers to a curve that cannot bound it",
    "{column} is {value}, but {cause}.",
    "Zones of type B have no curves, and those of type C and the loudest band have no inner one. A curve has the "
    "index of its zone, and a level that bounds the zone's legend.",
    "Correct the key, or leave it empty.",
    identity=by_object("cause", "column", "value"),
)
MAP_TYPE = Rule(
    "covadis.map-type",
    ERROR,
    "A map of another type is named",
    "{column} stands for {expected}, but this is {found}.",
    "Each of a plan's seven keys names one kind of map. In the published layout, a zone repeats the type of its map, "
    "and so does the name of its file.",
    "Correct the key, the file's name or the type of the map.",
    identity=by_object("column", "expected", "found"),
)
_CURVES = {"IDINT": "inner", "IDEXT": "outer"}
_DEFINED_INDICES = ("Lden", "Ln")
_IN_FILE_NAME = re.compile(r"_([A-D])_(L[DN]|00)_S_")


def check(delivery: Delivery, rows: ClassRows) -> Iterator[Finding]:
    if rows.role == "maps":
        yield from _own_index(rows, rows.meaning("CBSTYPE"))
    elif rows.role == "plans":
        yield from _plans(delivery, rows)
    elif rows.role == "zones":
        types, indices = map_of(delivery, rows)
        yield from _own_index(rows, types)
        yield from _map_index(delivery, rows, types)
        yield from _codes(rows, "ZONEDEF", types, indices)
        yield from _codes(rows, "LEGENDE", types, indices)
        if "CBSTYPE" in rows.cls.attributes:
            yield from _repeated_type(delivery, rows)
        for name in _CURVES:
            if name in rows.cls.attributes:
                yield from _curves(delivery, rows, name, types, indices)


def map_of(delivery: Delivery, zones: ClassRows) -> tuple[TextColumn, TextColumn]:
    """Each zone's map type and index: its map's in version 0.3, and else what the zone itself says."""
    if "CBSTYPE" in zones.cls.attributes:
        return zones.meaning("CBSTYPE"), zones.index
    link = delivery.link(zones, "IDCBS")
    by_definition = {each["code"]: each["map"] for each in definitions.codes_of(zones.cls.attributes["ZONEDEF"])}
    own_types = zones.table.text("ZONEDEF").rewrite(by_definition.get)
    types = _filled_from(link.meaning("CBSTYPE"), own_types)
    indices = _filled_from(link.meaning("INDICETYPE"), zones.index)
    return types, indices


def _filled_from(column: TextColumn, fallback: TextColumn) -> TextColumn:
    """The column, with the fallback's values where it has none."""
    rows = np.arange(len(column))
    return TextColumn.concat([column, fallback]).take(np.where(column.defined, rows, rows + len(column)))


def fitting(codes: list[dict[str, str]], map_type: str | None, index: str | None) -> list[dict[str, str]]:
    """The codes that go with such a map. The standard ties none to Ld and Le, so these take them all."""
    if map_type is not None:
        codes = [each for each in codes if each["map"] == map_type]
    if index in _DEFINED_INDICES:
        codes = [each for each in codes if each.get("index") in (None, index)]
    return list(codes)


def described(map_type: str | None, index: str | None) -> Text:
    """The words for such a map, to go into a message."""
    if index in (None, NO_INDEX) or map_type == "B":
        return Text("a map of type {type}", type=map_type)
    return Text("a map of type {type} for {index}", type=map_type, index=index)


def _shown(rows: ClassRows, name: str, row: int) -> Text | str:
    value = rows.table.text(name)[row]
    return quote(value) if value else Text("empty")


def _indices_conflict(one: str | None, other: str | None) -> bool:
    """Whether both are real indices, and differ. A faulty or a missing one is reported elsewhere."""
    unknown = (None, NO_INDEX)
    return one not in unknown and other not in unknown and one != other


def _own_index(rows: ClassRows, types: TextColumn) -> Iterator[Finding]:
    """Check that a row has an index, unless its map is of type B."""
    for (map_type, index), at in combinations(types, rows.index):
        if not map_type or not index:
            continue
        if map_type == "B" and index != NO_INDEX:
            demand = Text("a map of type B has no index")
        elif map_type != "B" and index == NO_INDEX:
            demand = Text("a map of type {type} needs an index", type=map_type)
        else:
            continue
        yield from rows.report(INDEX, at, "INDICETYPE", value=_shown(rows, "INDICETYPE", at[0]), demand=demand)


def _map_index(delivery: Delivery, zones: ClassRows, types: TextColumn) -> Iterator[Finding]:
    """Check that a zone has the index of its map."""
    link = delivery.link(zones, "IDCBS")
    for (map_type, own, maps), at in combinations(types, zones.index, link.take(lambda maps: maps.index)):
        if map_type != "B" and _indices_conflict(own, maps):
            demand = Text("the zone's map is for {index}", index=maps)
            yield from zones.report(INDEX, at, "INDICETYPE", value=_shown(zones, "INDICETYPE", at[0]), demand=demand)


def _codes(zones: ClassRows, name: str, types: TextColumn, indices: TextColumn) -> Iterator[Finding]:
    """Check ZONEDEF or LEGENDE against the type and the index of each zone's map."""
    codes = definitions.codes_of(zones.cls.attributes[name])
    for (value, map_type, index), at in combinations(zones.meaning(name), types, indices):
        allowed = fitting(codes, map_type, index)
        listed = list(dict.fromkeys(each["code"] for each in allowed if "tolerated" not in each))
        tolerated = any(each["code"] == value for each in allowed)
        if not value or not map_type or value in listed:
            continue
        if name == "LEGENDE":
            rule = SHORT_LEGEND if tolerated else LEGEND
        elif tolerated:
            continue
        else:
            rule = ZONE_DEFINITION
        yield from zones.report(rule, at, name, value=value, map=described(map_type, index), codes=listing(listed))


def _curves(
    delivery: Delivery, zones: ClassRows, name: str, types: TextColumn, indices: TextColumn
) -> Iterator[Finding]:
    """Check that the curve which IDINT or IDEXT names can bound its zone."""
    link = delivery.link(zones, name)
    keyed = zones.keyed(name)
    legends = definitions.codes_of(zones.cls.attributes["LEGENDE"])
    curve_indices = link.meaning("INDICETYPE")
    isophones = link.take(lambda curves: well_formed(curves, "ISOPHONE"))
    for values, at in combinations(zones.meaning("LEGENDE"), types, indices, curve_indices, isophones):
        legend, map_type, index, curve_index, isophone = values
        readings = [each for each in fitting(legends, map_type, index) if each["code"] == legend]
        levels = _bounding_levels(readings, side=_CURVES[name])
        if readings and not levels:
            cause = Text("a zone with LEGENDE {legend} has no such curve", legend=legend)
        elif curve_index and index not in (None, NO_INDEX, curve_index):
            cause = Text("that curve is for {found} and the zone for {index}", found=curve_index, index=index)
        elif isophone and levels and int(isophone[2:]) not in levels:
            cause = Text(
                "that curve is {isophone}, and LEGENDE {legend} calls for the level {levels}",
                isophone=isophone,
                legend=legend,
                levels=" / ".join(map(str, levels)),
            )
        else:
            continue
        for row in at[keyed[at]]:
            yield from zones.report(
                CURVE, np.array([row]), name, column=name, value=zones.sound(name)[row], cause=cause
            )


def _bounding_levels(legends: list[dict[str, str]], side: str) -> list[int]:
    """The levels that the inner or the outer curve may have, for a zone with one of these legends."""
    levels: set[int] = set()
    for legend in legends:
        levels.update(int(level) for level in legend.get(side, "").split())
    return sorted(levels)


def differs(map_type: str | None, index: str | None, wanted_type: str | None, wanted_index: str | None) -> bool:
    """Whether a map is known to be of another kind than the wanted one."""
    if map_type is None or wanted_type is None:
        return False
    return map_type != wanted_type or _indices_conflict(index, wanted_index)


def _plans(delivery: Delivery, plans: ClassRows) -> Iterator[Finding]:
    """Check that each key of a plan names the kind of map that the model says it `holds`, such as "A Lden"."""
    for name, attribute in plans.cls.attributes.items():
        if "holds" not in attribute.meta:
            continue
        link = delivery.link(plans, name)
        wanted_type, _, rest = attribute.meta["holds"].partition(" ")
        wanted_index = rest or None
        for (map_type, index), at in combinations(link.meaning("CBSTYPE"), link.take(lambda maps: maps.index)):
            if differs(map_type, index, wanted_type, wanted_index):
                expected = described(wanted_type, wanted_index)
                found = described(map_type, index)
                keyed = at[plans.keyed(name)[at]]
                yield from plans.report(MAP_TYPE, keyed, name, column=name, expected=expected, found=found)


def _repeated_type(delivery: Delivery, zones: ClassRows) -> Iterator[Finding]:
    """Check that a published zone's row, its map and its file's name agree on the type of the map."""
    link = delivery.link(zones, "IDCBS")
    means = {each["code"]: each["means"] for each in definitions.codes_of(zones.cls.attributes["INDICETYPE"])}
    names = TextColumn.of([definitions.basket_name(basket) for basket in delivery.dataset.baskets])
    columns = (zones.meaning("CBSTYPE"), zones.index, link.meaning("CBSTYPE"))
    for (own, index, maps, file), at in combinations(*columns, names.take(zones.table.parent)):
        found = described(own, index)
        named = _IN_FILE_NAME.search(file or "")
        if differs(own, None, maps, None):
            yield from zones.report(
                MAP_TYPE, at, "CBSTYPE", column="IDCBS", expected=described(maps, None), found=found
            )
        elif named and differs(own, index, named[1], means[named[2]]):
            expected = described(named[1], means[named[2]])
            yield from zones.report(MAP_TYPE, at, "CBSTYPE", column=quote(file or ""), expected=expected, found=found)
