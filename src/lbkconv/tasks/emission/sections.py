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
from lbkconv.tasks.emission.traffic import ASSUMED, SECTION, checked_numbers, duplicates, filled_rows, value_groups
from lbkconv.text import Plural, Text, listing, quote

# Each column has several accepted names: the French one, then English ones.
_LINE_SPEED = ("VMAXINFRA", "TRACKSPD", "speed_kmh")
_RUNNING_SPEED = ("VITESSE", "COMSPD")
_TRANSFER = ("TRANSFER", "track_transfer")
_BASE = ("BASEVOIE",)
_PAD = ("SEMELLE",)
_ROUGHNESS = ("ROUGHNESS", "rail_roughness")
_UPKEEP = ("RUGOSITE",)
_LINE_TYPE = ("TYPELIGNE", "LINETYPE")
_JOINTS = ("JOINTRAIL", "IMPACT")
_CURVE = ("COURBURE", "CURVATURE")
_RADIUS = ("RAYON", "curve_radius_m")
_BRIDGE = ("BRIDGE",)
_BRIDGE_ID = ("IDPONT",)
_TUNNEL = ("IDTUNNEL",)
_DEPTH = ("POS_SOL",)
_LINE = ("IDLIGNE",)
_COLUMNS = (
    SECTION,
    _LINE_SPEED,
    _RUNNING_SPEED,
    _TRANSFER,
    _BASE,
    _PAD,
    _ROUGHNESS,
    _UPKEEP,
    _LINE_TYPE,
    _JOINTS,
    _CURVE,
    _RADIUS,
    _BRIDGE,
    _BRIDGE_ID,
    _TUNNEL,
    _DEPTH,
    _LINE,
)
KNOWN = [name for names in _COLUMNS for name in names]
"""Every name of a column that is read."""

# Tables of the same delivery: the column that joins them to the sections, and the one they add.
_SIDE_TABLES = {
    "N_FERROVIAIRE_VITESSE": (SECTION, _RUNNING_SPEED),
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
    """The sections of a network, as columns."""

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
    """The sections that have an error."""
    findings: list[Finding]
    remarks: list[Text]
    """Which defaults were taken."""


def read_network(path: Path, *, geometry: bool) -> Features:
    return read_features(path, KNOWN, Text("the sections of a rail network"), geometry=geometry)


def lost_geometry(features: Features) -> list[Finding]:
    """A warning if some sections go into the output without their geometry."""
    if not features.rejected:
        return []
    what = Plural(
        "The geometry of {count} section is broken or of another kind than the rest, and was left out.",
        "The geometry of {count} sections is broken or of another kind than the rest, and was left out.",
        count=len(features.rejected),
    )
    return [ASSUMED.at(features.text_table.place(min(features.rejected)), what=what)]


def with_side_tables(table: TextTable, path: Path) -> tuple[TextTable, list[TextTable]]:
    """The sections with the speeds, line types, tunnels and bridges of the tables beside them, and those tables."""
    used = []
    for prefix, (join, added) in _SIDE_TABLES.items():
        if table.find(*added) is not None or table.find(*join) is None:
            continue
        files = _files_beside(path, prefix)
        if not files:
            continue
        values: dict[str, str | None] = {}
        for file in files:
            side = read_text_table(file, [*join, *added], Text("the table {name}", name=prefix))
            _collect(side, join, added, values)
            used.append(side)
        column = table.text(*join).rewrite(values.get)
        # `_collect` has settled how the speeds are to be read.
        numbers = {**table.numbers, len(table.header): frozenset(column.values)}
        table = replace(table, header=[*table.header, added[0]], columns=[*table.columns, column], numbers=numbers)
    return table, used


def _files_beside(path: Path, prefix: str) -> list[Path]:
    """One file for each table whose name starts with `prefix`: a folder may hold several departments and formats."""
    beside = sorted(other for other in path.parent.iterdir() if other.suffix.lower() in _SIDE_SUFFIXES)
    beside.sort(key=lambda other: _SIDE_SUFFIXES.index(other.suffix.lower()))
    by_name: dict[str, Path] = {}
    for other in beside:
        if other != path and other.stem.upper().startswith(prefix):
            by_name.setdefault(other.stem.upper(), other)
    return sorted(by_name.values())


def _collect(side: TextTable, join: tuple[str, ...], added: tuple[str, ...], values: dict[str, str | None]) -> None:
    """Enter the side table's `added` cells into `values`, under their `join` cells."""
    side.require(*join)
    side.require(*added)
    column = side.numeric(*added) if added == _RUNNING_SPEED else side.text(*added)
    # A section may cross several bridges or tunnels, but has one speed and one line type.
    may_repeat = added in (_TUNNEL, _BRIDGE_ID)
    for row, (name, cell) in enumerate(zip(side.text(*join).to_list(), column.to_list(), strict=True)):
        if not name or not cell:
            continue
        first = values.setdefault(name, cell)
        if first != cell and not may_repeat:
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
class _TrackReader:
    """Reads the columns of the sections, and collects what there is to say about them."""

    table: TextTable
    findings: list[Finding] = field(default_factory=list)
    remarks: list[Text] = field(default_factory=list)

    def coded(self, names: tuple[str, ...], meanings: Mapping[str, float | None]) -> Floats:
        """What each cell of a column of codes means, or NaN. Unknown codes are reported."""
        column = self.table.text(*names)
        name = self.table.name(*names)
        known = {_code(code): meaning for code, meaning in meanings.items()}
        unknown = column.map(lambda cell: _code(cell) not in known, False, bool)
        for value, row, count in value_groups(column, unknown):
            what = Plural(
                "{name} is {value} in {count} section, and was disregarded; known values: {known}.",
                "{name} is {value} in {count} sections, and was disregarded; known values: {known}.",
                name=name,
                value=quote(value),
                count=count,
                known=listing(meanings, 10),
            )
            self.findings.append(ASSUMED.at(self.table.place(row, name), what=what))
        numbers = {code: meaning for code, meaning in known.items() if meaning is not None}
        return column.map(lambda cell: numbers.get(_code(cell), np.nan), np.nan, np.float64)

    def titled(self, names: tuple[str, ...], spectra: str) -> Floats:
        """The index of the spectrum that each cell names, by its title or as SNCF1, SNCF2…; else NaN."""
        titles = titles_of(spectra)
        by_number = {f"SNCF{index + 1}": index for index in range(len(titles))}
        by_title = {title: index for index, title in enumerate(titles)}
        return self.coded(names, by_number | by_title)

    def transfer(self) -> Ints:
        """Each section's track transfer. A steel bridge decides first, then a named spectrum, the base, the pad."""
        bridge = np.where(self.identified(_BRIDGE_ID), _STEEL_BRIDGE, self.coded(_BRIDGE, _BRIDGES))
        given = self.titled(_TRANSFER, "track_transfer")
        unsaid = np.isnan(bridge)
        for names in (_TRANSFER, _BASE, _PAD):
            unsaid &= ~self.table.text(*names).defined
        if unsaid.any():
            remark = Plural(
                "{count} section names no track: {title} was taken.",
                "{count} sections name no track: {title} was taken.",
                count=int(unsaid.sum()),
                title=quote(DEFAULT_TRACK),
            )
            self.remarks.append(remark)
        by_base = self.coded(_BASE, _BASES)
        by_pad = self.coded(_PAD, _PADS)
        return _first_known(bridge, given, by_base, by_pad, _MEDIUM).astype(np.intp)

    def roughness(self) -> Ints:
        """Each section's rail roughness. A named spectrum decides first, then the upkeep, then the type of line."""
        given = _first_known(self.titled(_ROUGHNESS, "rail_roughness"), self.coded(_UPKEEP, _UPKEEPS))
        by_line = self.coded(_LINE_TYPE, _LINE_TYPES)
        unsaid = np.isnan(given) & np.isnan(by_line)
        if unsaid.any():
            remark = Plural(
                "{count} section names no line type: {title} was taken.",
                "{count} sections name no line type: {title} was taken.",
                count=int(unsaid.sum()),
                title=quote(DEFAULT_ROUGHNESS),
            )
            self.remarks.append(remark)
        differing = np.flatnonzero(np.abs(given - by_line) > 0)  # false where either is NaN
        if len(differing):
            name = self.table.name(*_ROUGHNESS, *_UPKEEP)
            what = Plural(
                "In {count} section {name} is not the rail roughness that goes with {line}; {name} was followed.",
                "In {count} sections {name} is not the rail roughness that goes with {line}; {name} was followed.",
                count=len(differing),
                name=name,
                line=self.table.name(*_LINE_TYPE),
            )
            self.findings.append(ASSUMED.at(self.table.place(differing[0], name), what=what))
        return _first_known(given, by_line, _CLASSIC).astype(np.intp)

    def identified(self, names: tuple[str, ...]) -> Bools:
        """The sections that name a bridge or a tunnel."""
        found: Bools = self.table.text(*names).map(_is_identifier, False, bool)
        return found

    def positive(self, names: tuple[str, ...], most: int) -> tuple[Floats, Bools]:
        """A column's numbers, and the rows that were reported. 0 becomes NaN: a GIS writes it for "not given"."""
        values, wrong = checked_numbers(self.table, names, most, self.findings)
        return np.where(values > 0, values, np.nan), wrong


def _is_identifier(cell: str) -> bool:
    """Whether the cell names something. Exports fill the others with 0, a dash or NULL."""
    return key(cell).strip("0") not in _NO_IDENTIFIER


def _code(cell: str) -> str:
    """The spelling in which codes are compared. A number keeps its sign, which `key` would drop."""
    if cell[0].isdigit() or cell[0] == "-":
        return cell.removesuffix(".0")
    return key(cell)


def _first_known(*choices: Floats | float) -> Floats:
    """For each row, the first of the choices that is not NaN."""
    result = np.asarray(choices[0])
    for choice in choices[1:]:
        result = np.where(np.isnan(result), choice, result)
    return result


def read_sections(table: TextTable) -> Sections:
    """The sections in a table. What it does not say takes the defaults of SNCF's annex 2."""
    table.require(*SECTION)
    reader = _TrackReader(table)
    has_id = filled_rows(table, SECTION, reader.findings)
    reader.findings += duplicates(table, SECTION)
    line_speed, wrong_line_speed = reader.positive(_LINE_SPEED, FASTEST_KMH)
    running_speed, wrong_running_speed = reader.positive(_RUNNING_SPEED, FASTEST_KMH)
    radius, wrong_radius = reader.positive(_RADIUS, 1_000_000)
    speed = np.fmin(line_speed, running_speed)
    unlimited = int(np.isnan(speed).sum())
    if unlimited:
        remark = Plural(
            "{count} section has no speed limit: trains run at full speed.",
            "{count} sections have no speed limit: trains run at full speed.",
            count=unlimited,
        )
        reader.remarks.append(remark)
    return Sections(
        text_table=table,
        id=table.text(*SECTION),
        speed_kmh=speed,
        transfer=reader.transfer(),
        roughness=reader.roughness(),
        joints_per_m=_first_known(reader.coded(_JOINTS, _JOINTS_PER_100_M), 0) * ONE_JOINT,
        radius_m=_first_known(radius, reader.coded(_CURVE, _RADII), np.inf),
        tunnel=reader.identified(_TUNNEL) | (table.numeric(*_DEPTH).numbers() < 0),
        faulty=~has_id | wrong_line_speed | wrong_running_speed | wrong_radius,
        findings=reader.findings,
        remarks=reader.remarks,
    )
