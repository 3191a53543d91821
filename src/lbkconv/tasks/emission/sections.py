"""The track of each section of a network, from N_FERROVIAIRE_TRONCON_L or NoiseModelling's RAIL_SECTIONS."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from lbkconv.acoustics.cnossos import FASTEST_KMH, ONE_JOINT
from lbkconv.findings import Finding
from lbkconv.formats.tabular.reading import read_features
from lbkconv.formats.tabular.text_table import Features, TextTable, yes_or_no
from lbkconv.interlis.dataset.arrays import Bools, Floats, Ints
from lbkconv.interlis.dataset.text_column import TextColumn
from lbkconv.standards.stock.spectra import DEFAULT_ROUGHNESS, DEFAULT_TRACK
from lbkconv.tasks.emission import codes, columns
from lbkconv.tasks.emission.codes import Codes
from lbkconv.tasks.emission.columns import SECTION, Names
from lbkconv.tasks.emission.traffic import ASSUMED, checked_numbers, duplicates, filled_rows, value_groups
from lbkconv.tasks.emission.unused import unused_columns
from lbkconv.text import Plural, Text, listing, quote

KNOWN = columns.all_names(columns.OF_SECTIONS)
"""Every name of a column that is read."""
_WIDEST_CURVE_M = 1_000_000
_DEEPEST_M = 10_000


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
    """The sections that have an error, or a value that was disregarded."""
    findings: list[Finding]
    """What is wrong with the table."""
    limitations: list[Finding]
    """The values that are right, but with which nothing can be computed."""
    remarks: list[Text]
    """Which defaults were taken."""
    unused: list[str]
    """The headers of the columns that were not read."""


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


class TrackReader:
    """Reads the columns of the sections, and collects what there is to say about them."""

    def __init__(self, table: TextTable) -> None:
        self.table = table
        self.findings: list[Finding] = []
        self.limitations: list[Finding] = []
        self.remarks: list[Text] = []
        self.disregarded = np.zeros(len(table), bool)
        self.used = {table.find(*names) for names in columns.OF_SECTIONS}

    def coded(self, names: Names, known: Codes) -> Floats:
        """What each cell of a column of codes means, or NaN. If the table has it under two names, the first counts."""
        meanings = np.full(len(self.table), np.nan)
        for name in names:
            at = self.table.find(name)
            if at is not None:
                self.used.add(at)
                meanings = _first_known(meanings, self._decoded(at, known))
        return meanings

    def _decoded(self, at: int, known: Codes) -> Floats:
        column = self.table.columns[at]
        name = self.table.header[at]
        by_spelling = {codes.spelling(code): meaning for code, meaning in known.meanings.items()}
        meanings: dict[str, float | None] = {}
        for cell in column.values:
            is_no = known.yes is not None and yes_or_no(cell) is False
            if codes.spelling(cell) in by_spelling:
                meanings[cell] = by_spelling[codes.spelling(cell)]
            elif is_no or codes.says_none(cell):
                meanings[cell] = known.none
            elif codes.is_not_given(cell):
                meanings[cell] = None
            elif known.yes is not None and yes_or_no(cell):
                meanings[cell] = known.yes

        unknown = column.map(lambda cell: cell not in meanings, False, bool)
        self.disregarded |= unknown
        for value, row, count in value_groups(column, unknown):
            what = Plural(
                "{name} is {value} in {count} section, and was disregarded; known values: {known}.",
                "{name} is {value} in {count} sections, and was disregarded; known values: {known}.",
                name=name,
                value=quote(value),
                count=count,
                known=listing(known.meanings, 10),
            )
            is_right = codes.spelling(value).upper() in known.without_spectrum
            found = self.limitations if is_right else self.findings
            found.append(ASSUMED.at(self.table.place(row, name), what=what))
        numbers = {cell: meaning for cell, meaning in meanings.items() if meaning is not None}
        return column.map(lambda cell: numbers.get(cell, np.nan), np.nan, np.float64)

    def speed(self) -> Floats:
        """Each section's speed limit: the lower of the line's and the running speed."""
        line_speed = self.positive(columns.LINE_SPEED, FASTEST_KMH)
        running_speed = self.positive(columns.RUNNING_SPEED, FASTEST_KMH)
        speed: Floats = np.fmin(line_speed, running_speed)
        unlimited = _unsaid(speed)
        if unlimited:
            remark = Plural(
                "{count} section has no speed limit: trains run at full speed.",
                "{count} sections have no speed limit: trains run at full speed.",
                count=unlimited,
            )
            self.remarks.append(remark)
        return speed

    def transfer(self) -> Ints:
        """Each section's track transfer. A steel bridge decides first, then a named spectrum, the base, the pad."""
        on_bridge = self.coded(columns.BRIDGE, codes.YES_OR_NO) == 1
        on_bridge |= self.identified(columns.BRIDGE_ID)
        if self.table.find(*columns.BRIDGE, *columns.BRIDGE_ID, *columns.BASE) is None:
            self.remarks.append(Text("No column tells of steel bridges: none were assumed."))
        bridge = np.where(on_bridge, codes.STEEL_BRIDGE, np.nan)
        given = self.coded(columns.TRANSFER, codes.spectra("track_transfer"))
        by_base = self.coded(columns.BASE, codes.BASES)
        by_pad = self.coded(columns.PAD, codes.PADS)
        transfer = _first_known(bridge, given, by_base, by_pad)

        has_base = self.identified(columns.BASE)
        unsaid = _unsaid(transfer[~has_base])
        if unsaid:
            remark = Plural(
                "{count} section names no track: {title} was taken.",
                "{count} sections name no track: {title} was taken.",
                count=unsaid,
                title=quote(DEFAULT_TRACK),
            )
            self.remarks.append(remark)
        without_pad = _unsaid(transfer[has_base])
        if without_pad:
            remark = Plural(
                "{count} section names no rail pad: {title} was taken.",
                "{count} sections name no rail pad: {title} was taken.",
                count=without_pad,
                title=quote(DEFAULT_TRACK),
            )
            self.remarks.append(remark)
        return _first_known(transfer, codes.MEDIUM).astype(np.intp)

    def roughness(self) -> Ints:
        """Each section's rail roughness. A named spectrum decides first, then the upkeep, then the type of line."""
        named = self.coded(columns.ROUGHNESS, codes.spectra("rail_roughness"))
        given = _first_known(named, self.coded(columns.UPKEEP, codes.UPKEEPS))
        by_line = self.coded(columns.LINE_TYPE, codes.LINE_TYPES)
        roughness = _first_known(given, by_line)
        unsaid = _unsaid(roughness)
        if unsaid:
            remark = Plural(
                "{count} section names no line type: {title} was taken.",
                "{count} sections name no line type: {title} was taken.",
                count=unsaid,
                title=quote(DEFAULT_ROUGHNESS),
            )
            self.remarks.append(remark)
        differing = np.flatnonzero(np.abs(given - by_line) > 0)  # false where either is NaN
        if len(differing):
            name = self.table.name(*columns.ROUGHNESS, *columns.UPKEEP)
            what = Plural(
                "In {count} section {name} is not the rail roughness that goes with {line}; {name} was followed.",
                "In {count} sections {name} is not the rail roughness that goes with {line}; {name} was followed.",
                count=len(differing),
                name=name,
                line=self.table.name(*columns.LINE_TYPE),
            )
            self.findings.append(ASSUMED.at(self.table.place(differing[0], name), what=what))
        return _first_known(roughness, codes.CLASSIC).astype(np.intp)

    def joints_per_m(self) -> Floats:
        joints = self.coded(columns.JOINTS, codes.JOINTS_PER_100_M)
        unsaid = _unsaid(joints)
        if unsaid:
            remark = Plural(
                "{count} section says nothing of joints: jointless track was taken.",
                "{count} sections say nothing of joints: jointless track was taken.",
                count=unsaid,
            )
            self.remarks.append(remark)
        return _first_known(joints, 0) * ONE_JOINT

    def radius(self) -> Floats:
        """Each section's curve radius. One in metres decides before a class."""
        in_metres = self.positive(columns.RADIUS, _WIDEST_CURVE_M, may_be_none=True)
        says_straight = self.table.text(*columns.RADIUS).map(codes.says_none, False, bool)
        by_class = self.coded(columns.CURVE, codes.RADII_M)
        radius = _first_known(in_metres, by_class, np.where(says_straight, np.inf, np.nan))
        unsaid = _unsaid(radius)
        if unsaid:
            remark = Plural(
                "{count} section names no curve radius: straight track was taken.",
                "{count} sections name no curve radius: straight track was taken.",
                count=unsaid,
            )
            self.remarks.append(remark)
        return _first_known(radius, np.inf)

    def tunnel(self) -> Bools:
        depth, wrong = checked_numbers(
            self.table, columns.DEPTH, _DEEPEST_M, self.findings, least=-_DEEPEST_M, may_be_none=True
        )
        self.disregarded |= wrong
        if self.table.find(*columns.IN_TUNNEL, *columns.TUNNEL_ID, *columns.DEPTH) is None:
            self.remarks.append(Text("No column tells of tunnels: none were assumed."))
        flagged: Bools = self.coded(columns.IN_TUNNEL, codes.YES_OR_NO) == 1
        return flagged | self.identified(columns.TUNNEL_ID) | (depth < 0)

    def identified(self, names: Names) -> Bools:
        """The sections that name something in this column, such as a bridge or a tunnel."""
        found: Bools = self.table.text(*names).map(codes.is_identifier, False, bool)
        return found

    def positive(self, names: Names, most: int, *, may_be_none: bool = False) -> Floats:
        """A column's numbers. 0 becomes NaN: a GIS writes it for "not given"."""
        values, wrong = checked_numbers(self.table, names, most, self.findings, may_be_none=may_be_none)
        self.disregarded |= wrong
        return np.where(values > 0, values, np.nan)


def _unsaid(values: Floats) -> int:
    return int(np.isnan(values).sum())


def _first_known(*choices: Floats | float) -> Floats:
    """For each row, the first of the choices that is not NaN."""
    result = np.asarray(choices[0])
    for choice in choices[1:]:
        result = np.where(np.isnan(result), choice, result)
    return result


def read_sections(table: TextTable) -> Sections:
    """The sections in a table. What it does not say takes the defaults of SNCF's annex 2."""
    table.require(*SECTION)
    reader = TrackReader(table)
    has_id = filled_rows(table, SECTION, reader.findings)
    reader.findings += duplicates(table, SECTION)
    speed = reader.speed()
    transfer = reader.transfer()
    roughness = reader.roughness()
    joints_per_m = reader.joints_per_m()
    radius = reader.radius()
    tunnel = reader.tunnel()
    unused = unused_columns(table, reader.used, decisive=columns.OF_TRACK)
    return Sections(
        text_table=table,
        id=table.text(*SECTION),
        speed_kmh=speed,
        transfer=transfer,
        roughness=roughness,
        joints_per_m=joints_per_m,
        radius_m=radius,
        tunnel=tunnel,
        faulty=~has_id | reader.disregarded | unused.doubtful,
        findings=[*unused.findings, *reader.findings],
        limitations=reader.limitations,
        remarks=reader.remarks,
        unused=unused.titles,
    )
