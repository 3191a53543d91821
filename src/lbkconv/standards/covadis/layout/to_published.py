"""From version 0.3 to the published layout.

Version 0.3 keeps what is known of a map in one row, to which zones refer. The published layout repeats it in every
zone, spells it into the identifiers, and has one file of zones for each kind of map.
"""

from __future__ import annotations

from lbkconv.standards.covadis import definitions
from lbkconv.standards.covadis.layout.rows import Cells, Conversion, Row
from lbkconv.standards.covadis.rules.cells import well_formed
from lbkconv.standards.covadis.rules.delivery import NO_INDEX
from lbkconv.standards.covadis.rules.maps import fitting, map_of
from lbkconv.standards.covadis.source_columns import INFRASTRUCTURE, PUBLISHED_ID
from lbkconv.text import Text

_DATES = ("VALIDEDEB", "VALIDEFIN")
# What a published zone repeats of its map.
_SHARED = ("IDCBS", "UUEID", "CODEDEPT", "TYPETERR", "PRODUCTEUR", "CODINFRA", "TYPESOURCE", "CBSTYPE", *_DATES)
_NO_PRODUCER = "0" * 9
_NO_YEAR = "0" * 4


def convert(conversion: Conversion) -> None:
    groups = _zones_by_map(conversion)
    _add_maps(conversion, groups)
    if not conversion.zones:
        return
    zones = conversion.zones[0].of
    types, indices = map_of(conversion.delivery, zones)
    isophones = conversion.delivery.link(zones, "IDEXT").take(lambda curves: well_formed(curves, "ISOPHONE"))
    for key, members in groups.items():
        if not members:
            continue
        first = members[0]
        map_type = types[first.number]
        index = indices[first.number]
        shared = key.result if isinstance(key, Row) else _identity(conversion, first, members, map_type, index)
        short = any(_is_short(zone, map_type, index) for zone in members)
        for zone in members:
            cells = {name: shared.get(name) for name in _SHARED} | _zone(conversion, zone, shared)
            legend = _legend(conversion, zone, map_type, index, short=short, isophone=isophones[zone.number])
            cells["LEGENDE"] = conversion.translate(zone, "LEGENDE", legend)
            conversion.add(_zone_file_name(conversion, zone, cells), "zones", cells, zone)


def _add_maps(conversion: Conversion, groups: dict[object, list[Row]]) -> None:
    """Add the maps. Those that came from one published map, and still agree, become that map again."""
    restored: dict[str, tuple[Row, Cells]] = {}
    for row in conversion.maps:
        identifier = row.take(PUBLISHED_ID)
        cells = _map(conversion, row, groups.setdefault(row, []))
        written = dict(cells)
        if identifier and identifier not in restored:
            cells["IDCBS"] = written["IDCBS"] = identifier
            restored[identifier] = (row, written)
        elif identifier and _is_same_map(row, restored[identifier][0]):
            cells["IDCBS"] = identifier
            _, whole = restored[identifier]
            for name in INFRASTRUCTURE:
                if whole[name] != cells[name]:
                    whole[name] = None
            continue
        conversion.add(definitions.file_name(conversion.cls("maps"), row.department), "maps", written, row)


def _is_same_map(one: Row, other: Row) -> bool:
    """Whether two converted maps differ in nothing but their key and their infrastructure."""
    names = (one.result.keys() | other.result.keys()) - {"IDCBS", *INFRASTRUCTURE}
    return one.cells == other.cells and all(one.result.get(name) == other.result.get(name) for name in names)


def _zone_file_name(conversion: Conversion, zone: Row, cells: Cells) -> str:
    """The file's name, with the kind of map in its middle, as in N_BRUIT_ZBRD_INFRA_F_A_LD_S_033."""
    middle = ""
    for column in ("TYPETERR", "TYPESOURCE", "CBSTYPE", "INDICETYPE"):
        part = cells[column]
        # These are the user's texts, and only letters and digits are safe in a name.
        if part and part.isascii() and part.isalnum():
            middle += f"_{part.upper()}"
    name = definitions.file_name(conversion.cls("zones"), zone.department)
    return name.replace("_S_", f"{middle}_S_")


def _zones_by_map(conversion: Conversion) -> dict[object, list[Row]]:
    """The zones, grouped by the row of their map; where that is missing, by what they say of it."""
    groups: dict[object, list[Row]] = {}
    for zone in conversion.zones:
        found = conversion.delivery.link(zone.of, "IDCBS").rows[zone.number]
        said = (zone.department, *map(zone.cells.get, ("IDCBS", "ZONEDEF", "INDICETYPE", "TYPESOURCE")))
        groups.setdefault(conversion.maps[found] if found >= 0 else said, []).append(zone)
    return groups


def _map(conversion: Conversion, row: Row, zones: list[Row]) -> Cells:
    """The cells of a published map. They are also kept in `row.result`, for its zones."""
    map_type = row.of.meaning("CBSTYPE")[row.number]
    row.result = _source(conversion, row) | {name: row.take(name) for name in ("ETATDOC", "DATEARRETE", *_DATES)}
    row.result |= _identity(conversion, row, zones, map_type, row.of.index[row.number])
    row.result["Uri"] = row.take("Reference")
    for name in ("CBSTYPE", "INDICETYPE"):
        conversion.translate(row, name, row.result[name])
    for name in ("IDINFRA", "IDANCIEN"):
        row.take_if(name, "0")
    row.take("IDCBS")
    return row.result


def _source(conversion: Conversion, row: Row) -> Cells:
    """The kind and the official code of the map's infrastructure, as far as their tables are there."""
    link = conversion.delivery.link(row.of, "IDINFRA")
    sources = link.target
    at = link.rows[row.number]
    if sources is None or at < 0:
        return {}
    code = sources.table.text("SOURCE")[at]
    source_types = definitions.codes_of(conversion.cls("maps").attributes["TYPESOURCE"])
    letters = {each["same"]: each["code"] for each in source_types}
    cells: Cells = {"TYPESOURCE": letters.get(code or "")}
    for kind in definitions.codes_of(sources.cls.attributes["SOURCE"]):
        if kind["code"] == code and "refers" in kind:
            place = conversion.delivery.link(sources, "IDMAP", kind["refers"])
            if place.target and place.rows[at] >= 0:
                cells["CODINFRA"] = place.target.table.text(kind["named_by"])[place.rows[at]]
    return cells


def _identity(conversion: Conversion, row: Row, zones: list[Row], map_type: str | None, index: str | None) -> Cells:
    """What identifies a map. Columns that the user added to it, or to its zones, give what version 0.3 lacks."""

    def known(name: str) -> str | None:
        if row.result.get(name):
            return row.result[name]
        if name in INFRASTRUCTURE and len({zone.cells.get(name) for zone in zones}) > 1:
            # Each zone keeps its own.
            return row.cells.get(name) if row.of.role == "maps" else None
        for each in (row, *zones):
            if name in each.cells:
                return each.cells[name]
        return None

    cells = {name: known(name) for name in ("UUEID", "TYPETERR", "PRODUCTEUR", "TYPESOURCE", "CODINFRA", "ANNEE")}
    cells |= {"CODEDEPT": row.department, "CBSTYPE": map_type, "INDICETYPE": _index(conversion, index)}
    if not cells["PRODUCTEUR"]:
        conversion.assume("PRODUCTEUR", Text("identifiers hold {zeros} in its place", zeros=_NO_PRODUCER))
    if not cells["ANNEE"]:
        conversion.assume("ANNEE", Text("identifiers hold {zeros} in its place", zeros=_NO_YEAR))
    cells["IDCBS"] = _identifier("CBSD", cells, row.cells.get("IDCBS"))
    return cells


def _identifier(prefix: str, cells: Cells, number: str | None) -> str:
    """An identifier such as ZBRD2022033130018310.F-A-LD.60. The number at the end is the key of version 0.3."""
    kind = "-".join(filter(None, (cells["TYPESOURCE"], cells["CBSTYPE"], cells["INDICETYPE"])))
    head = f"{prefix}{cells['ANNEE'] or _NO_YEAR}{cells['CODEDEPT']}{cells['PRODUCTEUR'] or _NO_PRODUCER}"
    return ".".join(filter(None, (head, kind, number)))


def _index(conversion: Conversion, index: str | None) -> str | None:
    """The published code for an index of version 0.3."""
    codes = definitions.codes_of(conversion.cls("zones").attributes["INDICETYPE"])
    return next((each["code"] for each in codes if each["means"] == index), None)


def _zone(conversion: Conversion, zone: Row, shared: Cells) -> Cells:
    index = zone.of.index[zone.number]
    cells = {name: zone.take(name) for name in ("ZONEDEF", "ANNEE")}
    new_index = shared["INDICETYPE"] if index == NO_INDEX else _index(conversion, index)
    cells["INDICETYPE"] = conversion.translate(zone, "INDICETYPE", new_index)
    cells["IDZONBRUIT"] = _identifier("ZBRD", shared | cells, zone.take("IDZONE"))
    zone.take("IDCBS")
    for name in ("IDINT", "IDEXT"):
        zone.take_if(name, "0")
    return cells


def _readings(zone: Row, map_type: str | None, index: str | None) -> list[dict[str, str]]:
    """What the zone's legend can mean on such a map. The standard's two lists may give it two meanings."""
    legends = fitting(definitions.codes_of(zone.of.cls.attributes["LEGENDE"]), map_type, index)
    return [each for each in legends if each["code"] == zone.cells.get("LEGENDE")]


def _is_short(zone: Row, map_type: str | None, index: str | None) -> bool:
    """Whether the legend only fits in the standard's shorter list, which then holds for the whole map."""
    readings = _readings(zone, map_type, index)
    return bool(readings) and all("tolerated" in each for each in readings)


def _legend(
    conversion: Conversion, zone: Row, map_type: str | None, index: str | None, *, short: bool, isophone: str | None
) -> str | None:
    """The zone's published legend, if there is one. With `short`, its map uses the standard's shorter list."""
    readings = _readings(zone, map_type, index)
    if not readings:
        return None
    if map_type == "C" and isophone:
        # The curve knows the limit even for an airport or a factory, which have no legend of their own.
        return isophone[2:]
    reading = readings[-1] if short else readings[0]
    code = reading.get("same") if "tolerated" in reading else reading["code"]
    published = definitions.codes_of(conversion.cls("zones").attributes["LEGENDE"])
    return next((each["code"] for each in published if each["same"] == code), None)
