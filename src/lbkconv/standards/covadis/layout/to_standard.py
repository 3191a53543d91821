"""From the published layout to version 0.3.

Published zones repeat what is known of their map. Those that say the same are gathered under one row of the table of
maps, and maps and zones get numbers as keys, department by department.

Version 0.3 names a map's source through a row of a table of roads or railways, which the published layout cannot fill.
So what is known of the source goes into extra columns, which the way back reads.
"""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np

from lbkconv.standards.covadis import definitions
from lbkconv.standards.covadis.layout.rows import Cells, Conversion, Row
from lbkconv.standards.covadis.rules.delivery import NO_INDEX
from lbkconv.standards.covadis.rules.geometry import BANDED_MAPS, shapes_of
from lbkconv.standards.covadis.rules.maps import fitting
from lbkconv.standards.covadis.source_columns import EXTRA_OF_MAPS, INFRASTRUCTURE, PUBLISHED_ID
from lbkconv.text import Text

_NUMBER_AT_END = re.compile(r"(?:^|\.)([1-9][0-9]{0,8})$")
_SAME_MAP = ("IDCBS", "TYPESOURCE", "TYPETERR", "PRODUCTEUR", "CBSTYPE", "INDICETYPE")
_DATES = ("DATEARRETE", "VALIDEDEB", "VALIDEFIN")
# Without a table of maps, these come from the zones, the first two as extra columns.
_OF_THE_MAP = ("ETATDOC", *_DATES)


class _Map(NamedTuple):
    """A map of version 0.3, with the identifier and the row of the published map from which it comes."""

    identifier: str | None
    row: Row | None
    zones: list[Row]
    extras: Cells

    @property
    def origin(self) -> Row:
        return self.row or self.zones[0]


def convert(conversion: Conversion) -> None:
    by_department: dict[str, list[_Map]] = {}
    for each in _maps(conversion):
        first_row = each.zones[0] if each.zones else each.origin
        by_department.setdefault(first_row.department, []).append(each)
    for department, maps in by_department.items():
        for number, each in zip(_numbers([each.identifier for each in maps]), maps, strict=True):
            cells = {"IDCBS": number} | _map(conversion, each.row, each.zones) | each.extras
            for row in filter(None, (each.row, *each.zones)):
                row.take("IDCBS")
                for name, value in each.extras.items():
                    row.take_if(name, value)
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
    """One map for each group of zones that agree on it, then the maps without zones."""
    groups: dict[tuple[str | None, ...], list[Row]] = {}
    for zone in conversion.zones:
        groups.setdefault((*map(zone.cells.get, _SAME_MAP), zone.department), []).append(zone)
    described = {row.cells["IDCBS"]: row for row in reversed(conversion.maps) if "IDCBS" in row.cells}
    maps = []
    for (identifier, *_), zones in groups.items():
        row = described.get(identifier or "")
        for members in _kept_apart(zones):
            maps.append(_Map(identifier, row, members, _extra_cells(row, members)))
    used = {each.row for each in maps}
    for row in conversion.maps:
        if row not in used:
            maps.append(_Map(row.cells.get("IDCBS"), row, [], _extra_cells(row, [])))
    return maps


def _kept_apart(zones: list[Row]) -> list[list[Row]]:
    """The zones of a published map as one group, or as one per infrastructure if the bands of two of them overlap.

    The published layout draws each infrastructure alone, but version 0.3 allows no overlap within a map.
    """
    from lbkconv.standards.covadis.rules.overlaps import overlapping

    table = zones[0].of.table
    infrastructures = [tuple(map(zone.cells.get, INFRASTRUCTURE)) for zone in zones]
    groups: dict[tuple[str | None, ...], list[Row]] = {}
    for infrastructure, zone in zip(infrastructures, zones, strict=True):
        groups.setdefault(infrastructure, []).append(zone)
    if len(groups) == 1 or zones[0].cells.get("CBSTYPE") not in BANDED_MAPS:
        return [zones]
    numbers = np.array([zone.number for zone in zones])
    shapes = shapes_of(table.geometry(definitions.GEOMETRY).take(numbers))
    pairs = overlapping(shapes, table.text("LEGENDE").codes[numbers])
    if any(infrastructures[one] != infrastructures[other] for one, other in pairs):
        return list(groups.values())
    return [zones]


def _extra_cells(row: Row | None, zones: list[Row]) -> Cells:
    """What version 0.3 has no column for, and the way back needs of a map."""
    said = (row.cells if row else {}) | (zones[0].cells if zones else {})
    cells: Cells = {name: said[name] for name in EXTRA_OF_MAPS if name in said}
    if "IDCBS" in said:
        cells[PUBLISHED_ID] = said["IDCBS"]
    return cells


def _numbers(identifiers: list[str | None]) -> list[str]:
    """The numbers with which the identifiers end, if they tell the rows apart; else 1, 2, 3…"""
    ends = []
    for identifier in identifiers:
        found = _NUMBER_AT_END.search(identifier or "")
        if found:
            ends.append(found[1])
    if len(set(ends)) == len(identifiers):
        return ends
    return [str(number) for number in range(1, len(identifiers) + 1)]


def _kind(conversion: Conversion, row: Row) -> Cells:
    """The row's CBSTYPE and INDICETYPE in version 0.3. They are taken out of its cells on the first call."""
    if "CBSTYPE" not in row.result:
        index = conversion.translate(row, "INDICETYPE", row.of.index[row.number])
        row.result["INDICETYPE"] = None if index == NO_INDEX else index
        row.result["CBSTYPE"] = conversion.translate(row, "CBSTYPE", row.of.meaning("CBSTYPE")[row.number])
        row.take_if("CODEDEPT", row.department)
    return {name: row.result[name] for name in ("CBSTYPE", "INDICETYPE")}


def _map(conversion: Conversion, row: Row | None, zones: list[Row]) -> Cells:
    """The cells of a map: from its own row, and what that lacks from its zones, where they all agree."""
    cells: Cells = dict.fromkeys(_OF_THE_MAP)
    if row:
        if "ETATDOC" not in row.result:
            row.result["ETATDOC"] = conversion.translate(row, "ETATDOC", row.of.meaning("ETATDOC")[row.number])
            for name in _DATES:
                row.result[name] = row.take(name)
            row.result["Reference"] = row.take("Uri")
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
    kind = _kind(conversion, zone)
    map_type = kind["CBSTYPE"]
    index = kind["INDICETYPE"]
    legends = fitting(definitions.codes_of(zone.of.cls.attributes["LEGENDE"]), map_type, index)
    same = {each["same"] for each in legends if each["code"] == zone.cells.get("LEGENDE")}
    # One tool writes 00 for night bands, so the map decides where the definition is one that fits.
    allowed = fitting(definitions.codes_of(zone.of.cls.attributes["ZONEDEF"]), map_type, index)
    definition = zone.of.meaning("ZONEDEF")[zone.number]
    if any(each["code"] == definition and "tolerated" in each for each in allowed) and index:
        definition = allowed[0]["code"]
    extras = {name: zone.take(name) for name in INFRASTRUCTURE if name in zone.cells}
    return {
        "ZONEDEF": conversion.translate(zone, "ZONEDEF", definition),
        "LEGENDE": conversion.translate(zone, "LEGENDE", same.pop() if len(same) == 1 else None),
        "ANNEE": zone.take("ANNEE"),
        "INDICETYPE": index,
        **extras,
    }
