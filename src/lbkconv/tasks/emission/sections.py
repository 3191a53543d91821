"""The track of each section of a network, from N_FERROVIAIRE_TRONCON_L or the same with English column names."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from lbkconv.acoustics.cnossos import FASTEST_KMH, ONE_JOINT
from lbkconv.errors import LbkconvError
from lbkconv.findings import Finding
from lbkconv.formats.spreadsheet.workbook import WORKBOOKS
from lbkconv.formats.tabular.reading import read_features, read_text_table
from lbkconv.formats.tabular.text_table import Features, TextTable, key
from lbkconv.interlis.dataset.arrays import Bools, Floats, Ints
from lbkconv.interlis.dataset.text_column import TextColumn
from lbkconv.standards.stock.spectra import DEFAULT_ROUGHNESS, DEFAULT_TRACK, titles_of
from lbkconv.tasks.emission.traffic import ASSUMED, SECTION, duplicates, groups, named, numbers
from lbkconv.text import Text, listing, quote

_SPEEDS = (("VMAXINFRA", "TRACKSPD", "speed_kmh"), ("VITESSE", "COMSPD"))
_TRANSFER, _BASE, _PAD = ("TRANSFER", "track_transfer"), ("BASEVOIE",), ("SEMELLE",)
_ROUGHNESS, _UPKEEP, _LINE_TYPE = ("ROUGHNESS", "rail_roughness"), ("RUGOSITE",), ("TYPELIGNE", "LINETYPE")
_JOINTS, _CURVE, _RADIUS = ("JOINTRAIL", "IMPACT"), ("COURBURE", "CURVATURE"), ("RAYON", "curve_radius_m")
_BRIDGE, _BRIDGE_ID, _TUNNEL, _DEPTH, _LINE = ("BRIDGE",), ("IDPONT",), ("IDTUNNEL",), ("POS_SOL",), ("IDLIGNE",)
_COLUMNS = (SECTION, *_SPEEDS, _TRANSFER, _BASE, _PAD, _ROUGHNESS, _UPKEEP, _LINE_TYPE, _JOINTS, _CURVE, _RADIUS)
KNOWN = [name for names in (*_COLUMNS, _BRIDGE, _BRIDGE_ID, _TUNNEL, _DEPTH, _LINE) for name in names]

# Tables of the same delivery: the column that joins them to the sections, and the one they add.
_SIDE_TABLES = {
    "N_FERROVIAIRE_VITESSE": (SECTION, _SPEEDS[1]),
    "N_FERROVIAIRE_LIGNE": (_LINE, _LINE_TYPE),
    "N_FERROVIAIRE_TUNNEL": (SECTION, _TUNNEL),
    "N_FERROVIAIRE_PONT_METALLIQUE": (SECTION, _BRIDGE_ID),
}
_SIDE_SUFFIXES = (".shp", ".tab", ".mif", ".gpkg", ".geojson", ".dbf", ".csv", ".tsv", *WORKBOOKS)

# Numbers are columns of tables G-3 and G-1, from 0. None says nothing, and leaves the choice to other columns.
_SOFT, _MEDIUM, _HARD, _WOOD, _STEEL_BRIDGE = 3, 4, 5, 6, 7
_CLASSIC, _HIGH_SPEED = 0, 1
_BASES = {"C": None, "B": None, "L": None, "W": _WOOD, "N": _STEEL_BRIDGE}
_PADS = {"S": _SOFT, "M": _MEDIUM, "H": _HARD}
_UPKEEPS = {"M": None, "C": _CLASSIC, "H": _HIGH_SPEED}
_LINE_TYPES = {"01": _CLASSIC, "1": _CLASSIC, "02": _HIGH_SPEED, "2": _HIGH_SPEED}
_BRIDGES = {"0": None, "false": None, "no": None, "1": _STEEL_BRIDGE, "true": _STEEL_BRIDGE, "yes": _STEEL_BRIDGE}
_JOINTS_PER_100_M = {"N": 0, "S": 1, "D": 2, "M": 3, "0": 0, "1": 1, "no": 0, "yes": 1, "false": 0, "true": 1}
_NO_IDENTIFIER = ("", "null", "none", "na", "nan", "no", "non", "false")
_RADII = {"N": np.inf, "L": 1000, "M": 500, "H": 300, "0": np.inf}


@dataclass(frozen=True, eq=False)
class Sections:
    text_table: TextTable
    id: TextColumn
    speed_kmh: Floats
    """NaN where none is given."""
    transfer: Ints
    roughness: Ints
    """Both index `spectra.titles_of`."""
    joints_per_m: Floats
    radius_m: Floats
    tunnel: Bools
    faulty: Bools
    findings: list[Finding]
    remarks: list[Text]
    """Which defaults were taken."""


def read_network(path: Path, *, geometry: bool) -> Features:
    return read_features(path, KNOWN, Text("the sections of a rail network"), geometry=geometry)


def lost_geometry(features: Features) -> list[Finding]:
    """A warning if some sections go into the output without their geometry."""
    if not features.rejected:
        return []
    what = Text(
        "The geometry of {count} section(s) is broken or of another kind than the rest, and was left out.",
        count=len(features.rejected),
    )
    return [ASSUMED.at(features.text_table.place(min(features.rejected)), what=what)]


def with_side_tables(text_table: TextTable, path: Path) -> tuple[TextTable, list[TextTable]]:
    """Add the speeds, line types, tunnels and bridges that lie beside the sections. Also gives the tables read."""
    beside = sorted(other for other in path.parent.iterdir() if other.suffix.lower() in _SIDE_SUFFIXES)
    beside.sort(key=lambda other: _SIDE_SUFFIXES.index(other.suffix.lower()))
    used = []
    for prefix, (join, added) in _SIDE_TABLES.items():
        if text_table.find(*added) is not None or text_table.find(*join) is None:
            continue
        # A folder may hold several departments, and one table in several files.
        tables = {p.stem.upper(): p for p in reversed(beside) if p.stem.upper().startswith(prefix) and p != path}
        values: dict[str, str | None] = {}
        for table in sorted(tables.values()):
            side = read_text_table(table, [*join, *added], Text("the table {name}", name=prefix))
            _collect(side, join, added, values)
            used.append(side)
        if tables:
            column = text_table.text(*join).rewrite(values.get)
            # `_collect` has settled how the speeds are to be read.
            numbers = {**text_table.numbers, len(text_table.header): frozenset(column.values)}
            text_table = replace(
                text_table,
                header=[*text_table.header, added[0]],
                columns=[*text_table.columns, column],
                numbers=numbers,
            )
    return text_table, used


def _collect(side: TextTable, join: tuple[str, ...], added: tuple[str, ...], values: dict[str, str | None]) -> None:
    side.require(*join)
    side.require(*added)
    cells = (side.numeric if added in _SPEEDS else side.text)(*added).to_list()
    for row, (name, cell) in enumerate(zip(side.text(*join).to_list(), cells, strict=True)):
        if name and cell and values.setdefault(name, cell) != cell and added not in (_TUNNEL, _BRIDGE_ID):
            raise LbkconvError(
                Text(
                    "{path}, line {line}: {name} has a second value of {column}; keep one.",
                    path=side.path,
                    line=int(side.lines[row]),
                    name=quote(name),
                    column=added[0],
                )
            )


@dataclass
class _Reader:
    text_table: TextTable
    findings: list[Finding] = field(default_factory=list)
    remarks: list[Text] = field(default_factory=list)

    def coded(self, names: tuple[str, ...], meanings: Mapping[str, float | None]) -> Floats:
        """NaN where the column has nothing to say."""
        column, name = self.text_table.text(*names), self.text_table.name(*names)
        known = {_code(code): meaning for code, meaning in meanings.items()}
        for value, row, count in groups(column, ~column.map(lambda cell: _code(cell) in known, True, bool)):
            what = Text(
                "{name} is {value} in {count} section(s), and was disregarded; known values: {known}.",
                name=name,
                value=quote(value),
                count=count,
                known=listing(meanings, 10),
            )
            self.findings.append(ASSUMED.at(self.text_table.place(row, name), what=what))
        return column.map(lambda cell: np.nan if (m := known.get(_code(cell))) is None else m, np.nan, np.float64)

    def titled(self, names: tuple[str, ...], table: str) -> Floats:
        titles = titles_of(table)
        codes = {f"SNCF{at + 1}": at for at in range(len(titles))}
        return self.coded(names, codes | {title: at for at, title in enumerate(titles)})

    def transfer(self) -> Ints:
        bridge = np.where(self.identified(_BRIDGE_ID), _STEEL_BRIDGE, self.coded(_BRIDGE, _BRIDGES))
        given = self.titled(_TRANSFER, "track_transfer")
        unsaid = np.isnan(bridge) & ~np.any(
            [self.text_table.text(*names).defined for names in (_TRANSFER, _BASE, _PAD)], 0
        )
        if count := int(unsaid.sum()):
            title = quote(DEFAULT_TRACK)
            self.remarks.append(Text("{count} section(s) name no track: {title} was taken.", count=count, title=title))
        return _first(bridge, given, self.coded(_BASE, _BASES), self.coded(_PAD, _PADS), _MEDIUM).astype(np.intp)

    def roughness(self) -> Ints:
        given = _first(self.titled(_ROUGHNESS, "rail_roughness"), self.coded(_UPKEEP, _UPKEEPS))
        line = self.coded(_LINE_TYPE, _LINE_TYPES)
        if count := int(np.isnan(_first(given, line)).sum()):
            title = quote(DEFAULT_ROUGHNESS)
            self.remarks.append(
                Text("{count} section(s) name no line type: {title} was taken.", count=count, title=title)
            )
        if len(differing := np.flatnonzero(np.abs(given - line) > 0)):
            name = self.text_table.name(*_ROUGHNESS, *_UPKEEP)
            what = Text(
                "In {count} section(s) {name} is not the rail roughness that goes with {line}; {name} was followed.",
                count=len(differing),
                name=name,
                line=self.text_table.name(*_LINE_TYPE),
            )
            self.findings.append(ASSUMED.at(self.text_table.place(differing[0], name), what=what))
        return _first(given, line, _CLASSIC).astype(np.intp)

    def identified(self, names: tuple[str, ...]) -> Bools:
        """The sections that name a bridge or a tunnel. Exports fill the others with 0, a dash or NULL."""
        named: Bools = self.text_table.text(*names).map(
            lambda cell: key(cell).strip("0") not in _NO_IDENTIFIER, False, bool
        )
        return named

    def positive(self, names: tuple[str, ...], most: int) -> tuple[Floats, Bools]:
        """A GIS writes 0 for "not given"."""
        values, wrong = numbers(self.text_table, names, most, self.findings)
        return np.where(values > 0, values, np.nan), wrong


def _code(cell: str) -> str:
    return cell.removesuffix(".0") if cell[0].isdigit() or cell[0] == "-" else key(cell)


def _first(*choices: Floats | float) -> Floats:
    result = np.asarray(choices[0])
    for choice in choices[1:]:
        result = np.where(np.isnan(result), choice, result)
    return result


def read_sections(text_table: TextTable) -> Sections:
    """What a table does not say takes the defaults of SNCF's annex 2."""
    text_table.require(*SECTION)
    reader = _Reader(text_table)
    faulty = ~named(text_table, SECTION, reader.findings)
    reader.findings += duplicates(text_table, SECTION)
    (line_speed, wrong_line), (run_speed, wrong_run) = (reader.positive(names, FASTEST_KMH) for names in _SPEEDS)
    radius, wrong_radius = reader.positive(_RADIUS, 1_000_000)
    speed = np.fmin(line_speed, run_speed)
    if count := int(np.isnan(speed).sum()):
        reader.remarks.append(Text("{count} section(s) have no speed limit: trains run at full speed.", count=count))
    return Sections(
        text_table,
        text_table.text(*SECTION),
        speed,
        reader.transfer(),
        reader.roughness(),
        _first(reader.coded(_JOINTS, _JOINTS_PER_100_M), 0) * ONE_JOINT,
        _first(radius, reader.coded(_CURVE, _RADII), np.inf),
        reader.identified(_TUNNEL) | (text_table.numeric(*_DEPTH).numbers() < 0),
        faulty | wrong_line | wrong_run | wrong_radius,
        reader.findings,
        reader.remarks,
    )
