"""Deliveries in which one thing grows. Each maker writes `count` of it into a folder, and returns the path."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from pathlib import Path

import fiona

Ring = list[tuple[float, float]]

_MODEL = """\
INTERLIS 2.3;
MODEL Growth (en) AT "https://example.org" VERSION "1" =
  DOMAIN Point = COORD 2460000.000 .. 2870000.000, 1045000.000 .. 1310000.000;
  TOPIC Land =
    STRUCTURE Reading = level : 0.0 .. 999999.0; END Reading;
    CLASS Station =
      number : 0 .. 9999999;
      level : 0.0 .. 999999.0;
      position : Point;
      readings : LIST OF Reading;
      UNIQUE number;
      UNIQUE (LOCAL) readings : level;
    END Station;
    CLASS Lake = shape : SURFACE WITH (STRAIGHTS, ARCS) VERTEX Point WITHOUT OVERLAPS > 0.002; END Lake;
    CLASS Parcel = shape : AREA WITH (STRAIGHTS, ARCS) VERTEX Point WITHOUT OVERLAPS > 0.002; END Parcel;
  END Land;
END Growth.
"""
_ZONE = {
    "IDCBS": "CBS2022054111222333.F-A-LD",
    "UUEID": "RL_FR_00_1",
    "ANNEE": "2022",
    "CODEDEPT": "054",
    "TYPETERR": "INFRA",
    "PRODUCTEUR": "111222333",
    "CODINFRA": "000",
    "TYPESOURCE": "F",
    "CBSTYPE": "A",
    "ZONEDEF": "01",
    "INDICETYPE": "LD",
}


def _transfer(path: Path, baskets: Iterable[Iterable[str]]) -> Path:
    path.with_name("Growth.ili").write_text(_MODEL, encoding="utf-8")
    with path.open("w", encoding="utf-8") as out:
        out.write(
            '<?xml version="1.0" encoding="UTF-8"?>\n<TRANSFER xmlns="http://www.interlis.ch/INTERLIS2.3">\n'
            '<HEADERSECTION SENDER="benchmark" VERSION="2.3"><MODELS>'
            '<MODEL NAME="Growth" VERSION="1" URI="https://example.org"/></MODELS></HEADERSECTION>\n<DATASECTION>\n'
        )
        for number, objects in enumerate(baskets):
            out.write(f'<Growth.Land BID="{path.stem}{number}">\n{"".join(objects)}</Growth.Land>\n')
        out.write("</DATASECTION></TRANSFER>\n")
    return path


def _delivery(folder: Path, objects: Iterable[str]) -> Path:
    return _transfer(folder / "data.xtf", [objects])


def _coord(x: float, y: float) -> str:
    return f"<COORD><C1>{2_500_000 + x:.3f}</C1><C2>{1_200_000 + y:.3f}</C2></COORD>"


def _station(number: int, values: str = "") -> str:
    values = values or f"<number>{number}</number>"
    return f'<Growth.Land.Station TID="s{number}">{values}</Growth.Land.Station>\n'


def _surface(class_name: str, number: int, boundaries: Iterable[Sequence[Ring]]) -> str:
    """An object with a surface. Each boundary is given as its lines."""
    pieces = []
    for lines in boundaries:
        pieces.append("<BOUNDARY>")
        pieces.extend(f"<POLYLINE>{''.join(_coord(x, y) for x, y in line)}</POLYLINE>" for line in lines)
        pieces.append("</BOUNDARY>")
    tag = f"Growth.Land.{class_name}"
    return f'<{tag} TID="o{number}"><shape><SURFACE>{"".join(pieces)}</SURFACE></shape></{tag}>\n'


def _outline(length: int) -> Ring:
    """A band along a railway line, clockwise, with a vertex every 5 m on both sides."""
    north = [(x, 100 + math.sin(x)) for x in range(0, length + 1, 5)]
    south = [(x, -20 + math.sin(x)) for x in range(length, -1, -5)]
    return [*north, *south, north[0]]


def _band(holes: int) -> list[Ring]:
    """The outline of a band, and then its holes: four rows of houses."""
    rings = [_outline(5 * holes + 40)]
    for number in range(holes):
        x = 20 + number // 4 * 20
        y = number % 4 * 20
        rings.append([(x, y), (x + 9, y + 1), (x + 8, y + 9), (x - 1, y + 8), (x, y)])
    return rings


def vertices(folder: Path, count: int) -> Path:
    return _delivery(folder, [_surface("Lake", 0, [[_outline(5 * count // 2)]])])


def boundary_lines(folder: Path, count: int) -> Path:
    """One ring, of which every edge is a line of its own."""
    ring = _outline(5 * count // 2)
    lines = [ring[start : start + 2] for start in range(len(ring) - 1)]
    return _delivery(folder, [_surface("Lake", 0, [lines])])


def surface_holes(folder: Path, count: int) -> Path:
    return _delivery(folder, [_surface("Lake", 0, [[ring] for ring in _band(count)])])


def area_holes(folder: Path, count: int) -> Path:
    """Each hole is filled by another parcel."""
    rings = _band(count)
    parcels = [_surface("Parcel", 0, [[ring] for ring in rings])]
    for number in range(1, len(rings)):
        parcels.append(_surface("Parcel", number, [[rings[number]]]))
    return _delivery(folder, parcels)


def area_overlaps(folder: Path, count: int) -> Path:
    """One parcel lacks its holes, and so covers all others."""
    return _delivery(folder, [_surface("Parcel", number, [[ring]]) for number, ring in enumerate(_band(count))])


def faulty_holes(folder: Path, count: int) -> Path:
    """Every other hole is open. The rest lie beside the surface."""
    outline, *holes = _band(count)
    open_holes = [hole[:-1] for hole in holes[::2]]
    stray_holes = [[(x, y + 500) for x, y in hole] for hole in holes[1::2]]
    lakes = [[[ring] for ring in (outline, *faulty)] for faulty in (open_holes, stray_holes)]
    return _delivery(folder, [_surface("Lake", number, lake) for number, lake in enumerate(lakes)])


def _list_of_levels(folder: Path, levels: Iterable[str]) -> Path:
    readings = "".join(f"<Growth.Land.Reading><level>{level}</level></Growth.Land.Reading>\n" for level in levels)
    return _delivery(folder, [_station(0, f"<readings>{readings}</readings>")])


def members(folder: Path, count: int) -> Path:
    return _list_of_levels(folder, (f"{number}.5" for number in range(count)))


def faulty_members(folder: Path, count: int) -> Path:
    return _list_of_levels(folder, (f"{number},5" for number in range(count)))


def baskets(folder: Path, count: int) -> Path:
    return _transfer(folder / "data.xtf", [[_station(number)] for number in range(count)])


def faulty_baskets(folder: Path, count: int) -> Path:
    contents = [[_station(number, f"<level>{number},5</level>")] for number in range(count)]
    return _transfer(folder / "data.xtf", contents)


def files(folder: Path, count: int) -> Path:
    for number in range(count):
        _transfer(folder / f"data{number}_.xtf", [[_station(number)]])
    return folder


def models(folder: Path, count: int) -> Path:
    """Other models lie beside the one that the delivery needs."""
    for number in range(count):
        (folder / f"Other{number}.ili").write_text(_MODEL.replace("Growth", f"Other{number}"), encoding="utf-8")
    return _delivery(folder, [_station(0)])


def imported_models(folder: Path, count: int) -> Path:
    """The delivery's model imports all the others."""
    path = models(folder, count)
    names = ", ".join(f"Other{number}" for number in range(count))
    (folder / "Growth.ili").write_text(_MODEL.replace("  DOMAIN", f"  IMPORTS {names};\n  DOMAIN"), encoding="utf-8")
    return path


def findings(folder: Path, count: int) -> Path:
    """Every object has a decimal comma, in a value of its own."""
    stations = []
    for number in range(count):
        position = _coord(*divmod(number, 100))
        stations.append(_station(number, f"<level>{number},5</level><position>{position}</position>"))
    return _delivery(folder, stations)


def duplicates(folder: Path, count: int) -> Path:
    """All objects have the same TID and the same unique number, so their findings look alike."""
    return _delivery(folder, [_station(0)] * count)


def _zones(folder: Path, zones: Iterable[tuple[str, list[list[Ring]]]]) -> Path:
    """A COVADIS table of noise zones, each given as its legend and its polygons."""
    fields = dict.fromkeys(["IDZONBRUIT", "LEGENDE", *_ZONE], "str:64") | {"VALIDEDEB": "date", "VALIDEFIN": "date"}
    path = folder / "N_BRUIT_ZBR_INFRA_F_A_LD_S_054.shp"
    schema = {"geometry": "Polygon", "properties": fields}
    with fiona.open(path, "w", driver="ESRI Shapefile", crs="EPSG:2154", schema=schema, encoding="utf-8") as table:
        for number, (legend, polygons) in enumerate(zones):
            placed = [[[(700_000 + x, 6_800_000 + y) for x, y in ring] for ring in rings] for rings in polygons]
            own = {"IDZONBRUIT": f"ZBR2022054111222333.F-A-LD.{number}", "LEGENDE": legend}
            geometry = {"type": "MultiPolygon", "coordinates": placed}
            table.write({"geometry": geometry, "properties": dict.fromkeys(fields) | _ZONE | own})
    return folder


def zone_vertices(folder: Path, count: int) -> Path:
    return _zones(folder, [("60", [[_outline(5 * count // 2)]])])


def zone_overlaps(folder: Path, count: int) -> Path:
    """One band lacks its holes, and so covers all zones of the next."""
    outline, *holes = _band(count)
    return _zones(folder, [("60", [[outline]]), *(("55", [[hole[::-1]]]) for hole in holes)])


def zone_holes(folder: Path, count: int) -> Path:
    """The holes of one band are filled by the parts of the next."""
    rings = _band(count)
    return _zones(folder, [("60", [rings]), ("55", [[hole[::-1]] for hole in rings[1:]])])
