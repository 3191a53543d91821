"""What the type and the index of a map demand of its zones, their curves, and the plans that name it."""

from __future__ import annotations

import re
from collections.abc import Iterator

import numpy as np

from lbkconv.findings import ERROR, WARNING, Finding, Rule, by_object
from lbkconv.interlis.dataset.text_column import TextColumn
from lbkconv.standards.covadis import definitions
from lbkconv.standards.covadis.rules.cells import well_formed
from lbkconv.standards.covadis.rules.delivery import NO_INDEX, Delivery, Rows, combinations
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


def check(delivery: Delivery, rows: Rows) -> Iterator[Finding]:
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
        for name in filter(rows.cls.attributes.__contains__, _CURVES):
            yield from _curves(delivery, rows, name, types, indices)


def map_of(delivery: Delivery, zones: Rows) -> tuple[TextColumn, TextColumn]:
    """Each zone's map type and index: its map's in version 0.3, and else what the zone itself says."""
    if "CBSTYPE" in zones.cls.attributes:
        return zones.meaning("CBSTYPE"), zones.index
    link = delivery.link(zones, "IDCBS")
    by_definition = {each["code"]: each["map"] for each in definitions.codes_of(zones.cls.attributes["ZONEDEF"])}
    types = link.meaning("CBSTYPE")
    indices = link.meaning("INDICETYPE")
    return _or(types, zones.table.text("ZONEDEF").rewrite(by_definition.get)), _or(indices, zones.index)


def _or(column: TextColumn, fallback: TextColumn) -> TextColumn:
    return TextColumn.concat([column, fallback]).take(np.arange(len(column)) + len(column) * ~column.defined)


def fitting(codes: list[dict[str, str]], map_type: str | None, index: str | None) -> list[dict[str, str]]:
    """The codes that go with such a map. The standard ties none to Ld and Le, so these take them all."""
    return [
        each
        for each in codes
        if map_type in (None, each["map"]) and (index not in _DEFINED_INDICES or each.get("index", index) == index)
    ]


def described(map_type: str | None, index: str | None) -> Text:
    if index in (None, NO_INDEX) or map_type == "B":
        return Text("a map of type {type}", type=map_type)
    return Text("a map of type {type} for {index}", type=map_type, index=index)


def _shown(rows: Rows, name: str, row: int) -> Text | str:
    return quote(value) if (value := rows.table.text(name)[row]) else Text("empty")


def _own_index(rows: Rows, types: TextColumn) -> Iterator[Finding]:
    for (map_type, index), at in combinations(types, rows.index):
        if map_type and index and (map_type == "B") != (index == NO_INDEX):
            demand = (
                Text("a map of type B has no index")
                if map_type == "B"
                else Text("a map of type {type} needs an index", type=map_type)
            )
            yield from rows.report(INDEX, at, "INDICETYPE", value=_shown(rows, "INDICETYPE", at[0]), demand=demand)


def _map_index(delivery: Delivery, zones: Rows, types: TextColumn) -> Iterator[Finding]:
    link = delivery.link(zones, "IDCBS")
    for (map_type, own, maps), at in combinations(types, zones.index, link.take(lambda maps: maps.index)):
        if map_type != "B" and own != maps and not {own, maps} & {None, NO_INDEX}:
            demand = Text("the zone's map is for {index}", index=maps)
            yield from zones.report(INDEX, at, "INDICETYPE", value=_shown(zones, "INDICETYPE", at[0]), demand=demand)


def _codes(zones: Rows, name: str, types: TextColumn, indices: TextColumn) -> Iterator[Finding]:
    codes = definitions.codes_of(zones.cls.attributes[name])
    for (value, map_type, index), at in combinations(zones.meaning(name), types, indices):
        allowed = fitting(codes, map_type, index)
        listed = list(dict.fromkeys(each["code"] for each in allowed if "tolerated" not in each))
        tolerated = any(each["code"] == value for each in allowed)
        if value and map_type and value not in listed and (name == "LEGENDE" or not tolerated):
            rule = SHORT_LEGEND if tolerated else LEGEND if name == "LEGENDE" else ZONE_DEFINITION
            yield from zones.report(rule, at, name, value=value, map=described(map_type, index), codes=listing(listed))


def _curves(delivery: Delivery, zones: Rows, name: str, types: TextColumn, indices: TextColumn) -> Iterator[Finding]:
    link, keyed = delivery.link(zones, name), zones.keyed(name)
    legends = definitions.codes_of(zones.cls.attributes["LEGENDE"])
    curve_indices = link.meaning("INDICETYPE")
    isophones = link.take(lambda curves: well_formed(curves, "ISOPHONE"))
    for values, at in combinations(zones.meaning("LEGENDE"), types, indices, curve_indices, isophones):
        legend, map_type, index, curve_index, isophone = values
        readings = [each for each in fitting(legends, map_type, index) if each["code"] == legend]
        levels = sorted({int(level) for each in readings for level in each.get(_CURVES[name], "").split()})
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


def _differs(map_type: str | None, index: str | None, wanted_type: str | None, wanted_index: str | None) -> bool:
    if None in (map_type, wanted_type):
        return False
    return map_type != wanted_type or (index != wanted_index and not {index, wanted_index} & {None, NO_INDEX})


def _plans(delivery: Delivery, plans: Rows) -> Iterator[Finding]:
    for name, attribute in plans.cls.attributes.items():
        if "holds" in attribute.meta:
            link = delivery.link(plans, name)
            wanted_type, _, wanted_index = attribute.meta["holds"].partition(" ")
            for (map_type, index), at in combinations(link.meaning("CBSTYPE"), link.take(lambda maps: maps.index)):
                if _differs(map_type, index, wanted_type, wanted_index or None):
                    expected, found = described(wanted_type, wanted_index or None), described(map_type, index)
                    at = at[plans.keyed(name)[at]]
                    yield from plans.report(MAP_TYPE, at, name, column=name, expected=expected, found=found)


def _repeated_type(delivery: Delivery, zones: Rows) -> Iterator[Finding]:
    """The published layout states a zone's map type in its row, in its map and in its file's name."""
    link = delivery.link(zones, "IDCBS")
    means = {each["code"]: each["means"] for each in definitions.codes_of(zones.cls.attributes["INDICETYPE"])}
    names = TextColumn.of([definitions.basket_name(basket) for basket in delivery.dataset.baskets])
    columns = (zones.meaning("CBSTYPE"), zones.index, link.meaning("CBSTYPE"))
    for (own, index, maps, file), at in combinations(*columns, names.take(zones.table.parent)):
        found = described(own, index)
        if _differs(own, None, maps, None):
            yield from zones.report(
                MAP_TYPE, at, "CBSTYPE", column="IDCBS", expected=described(maps, None), found=found
            )
        elif (named := _IN_FILE_NAME.search(file or "")) and _differs(own, index, named[1], means[named[2]]):
            expected = described(named[1], means[named[2]])
            yield from zones.report(MAP_TYPE, at, "CBSTYPE", column=quote(file or ""), expected=expected, found=found)
