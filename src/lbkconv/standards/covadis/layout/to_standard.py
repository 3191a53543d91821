"""From the published layout to version 0.3."""

from __future__ import annotations

import re
from typing import NamedTuple

from lbkconv.standards.covadis import definitions
from lbkconv.standards.covadis.layout.rows import Conversion, Row
from lbkconv.standards.covadis.rules.delivery import NO_INDEX
from lbkconv.standards.covadis.rules.maps import fitting
from lbkconv.text import Text

Cells = dict[str, str | None]
_NUMBER_AT_END = re.compile(r"(?:^|\.)([1-9][0-9]{0,8})$")
_SAME_MAP = ("IDCBS", "UUEID", "CODINFRA", "CBSTYPE", "INDICETYPE")
# Without a table of maps, these come from the zones, the first two as extra columns.
_OF_THE_MAP = ("ETATDOC", "DATEARRETE", "VALIDEDEB", "VALIDEFIN")


class _Map(NamedTuple):
    """A map of version 0.3 is about one source, so a published map gives one for each infrastructure in it."""

    identifier: str | None
    row: Row | None
    zones: list[Row]

    @property
    def origin(self) -> Row:
        return self.row or self.zones[0]


def convert(conversion: Conversion) -> None:
    by_department: dict[str, list[_Map]] = {}
    for each in _maps(conversion):
        by_department.setdefault((each.zones or [each.origin])[0].department, []).append(each)
    for department, maps in by_department.items():
        for number, each in zip(_numbers([each.identifier for each in maps]), maps, strict=True):
            cells = {"IDCBS": number} | _map(conversion, each.row, each.zones)
            conversion.add(definitions.file_name(conversion.cls("maps"), department), "maps", cells, each.origin)
            for zone in each.zones:
                zone.result["IDCBS"] = number
                for name in _OF_THE_MAP:
                    zone.take_if(name, cells[name])
        zones = [row for row in conversion.zones if row.department == department]
        for number, zone in zip(_numbers([row.cells.get("IDZONBRUIT") for row in zones]), zones, strict=True):
            cells = {"IDZONE": number, "IDCBS": zone.result["IDCBS"]} | _zone(conversion, zone)
            conversion.add(definitions.file_name(conversion.cls("zones"), department), "zones", cells, zone)


def _maps(conversion: Conversion) -> list[_Map]:
    groups: dict[tuple[str | None, ...], list[Row]] = {}
    for zone in conversion.zones:
        groups.setdefault((*map(zone.cells.get, _SAME_MAP), zone.department), []).append(zone)
    described = {row.cells["IDCBS"]: row for row in reversed(conversion.maps) if "IDCBS" in row.cells}
    maps = [_Map(key[0], described.get(key[0] or ""), zones) for key, zones in groups.items()]
    used = {each.row for each in maps}
    return maps + [_Map(row.cells.get("IDCBS"), row, []) for row in conversion.maps if row not in used]


def _numbers(identifiers: list[str | None]) -> list[str]:
    """The numbers with which the identifiers end, if they tell the rows apart; else 1, 2, 3…"""
    ends = [found[1] for identifier in identifiers if (found := _NUMBER_AT_END.search(identifier or ""))]
    return ends if len(set(ends)) == len(identifiers) else [str(n) for n in range(1, len(identifiers) + 1)]


def _kind(conversion: Conversion, row: Row) -> Cells:
    if "CBSTYPE" not in row.result:
        index = conversion.translate(row, "INDICETYPE", row.of.index[row.number])
        row.result["INDICETYPE"] = None if index == NO_INDEX else index
        row.result["CBSTYPE"] = conversion.translate(row, "CBSTYPE", row.of.meaning("CBSTYPE")[row.number])
        row.take_if("CODEDEPT", row.department)
    return {name: row.result[name] for name in ("CBSTYPE", "INDICETYPE")}


def _map(conversion: Conversion, row: Row | None, zones: list[Row]) -> Cells:
    cells: Cells = dict.fromkeys(_OF_THE_MAP)
    if row:
        if "ETATDOC" not in row.result:
            row.result["ETATDOC"] = conversion.translate(row, "ETATDOC", row.of.meaning("ETATDOC")[row.number])
            row.result |= {name: row.take(name) for name in _OF_THE_MAP[1:]} | {"Reference": row.take("Uri")}
        cells |= _kind(conversion, row) | row.result
    if zones:
        cells |= {name: value for name, value in _kind(conversion, zones[0]).items() if not cells.get(name)}
        for name in _OF_THE_MAP:
            values = {zone.cells.get(name) for zone in zones}
            cells[name] = cells[name] or (values.pop() if len(values) == 1 else None)
    if not cells.get("ETATDOC"):
        states = definitions.codes_of(conversion.cls("maps").attributes["ETATDOC"])
        cells["ETATDOC"] = next(each["code"] for each in states if each["name"] == "draft")
        conversion.assume("ETATDOC", Text("the maps are marked as drafts ({code})", code=cells["ETATDOC"]))
    return cells


def _zone(conversion: Conversion, zone: Row) -> Cells:
    map_type, index = _kind(conversion, zone).values()
    legends = fitting(definitions.codes_of(zone.of.cls.attributes["LEGENDE"]), map_type, index)
    same = {each["same"] for each in legends if each["code"] == zone.cells.get("LEGENDE")}
    # One tool writes 00 for night bands, so the map decides where the definition is one that fits.
    allowed = fitting(definitions.codes_of(zone.of.cls.attributes["ZONEDEF"]), map_type, index)
    definition = zone.of.meaning("ZONEDEF")[zone.number]
    if any(each["code"] == definition and "tolerated" in each for each in allowed) and index:
        definition = allowed[0]["code"]
    return {
        "ZONEDEF": conversion.translate(zone, "ZONEDEF", definition),
        "LEGENDE": conversion.translate(zone, "LEGENDE", same.pop() if len(same) == 1 else None),
        "ANNEE": zone.take("ANNEE"),
        "INDICETYPE": index,
    }
