"""The tables of a French delivery that add a speed, a line type, a tunnel or a bridge to the sections."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from lbkconv.errors import LbkconvError
from lbkconv.formats.spreadsheet.workbook import WORKBOOKS
from lbkconv.formats.tabular.reading import read_text_table
from lbkconv.formats.tabular.text_table import TextTable
from lbkconv.tasks.emission import columns
from lbkconv.tasks.emission.codes import is_identifier, spelling
from lbkconv.tasks.emission.columns import Names
from lbkconv.tasks.emission.unused import not_used, unused_columns
from lbkconv.text import Text, quote

_SUFFIXES = (".shp", ".tab", ".mif", ".gpkg", ".geojson", ".dbf", ".csv", ".tsv", *WORKBOOKS)


class SideTable(NamedTuple):
    name: str
    join: Names
    """The column that it shares with the sections."""
    added: Names


SPEEDS = SideTable("N_FERROVIAIRE_VITESSE", columns.SECTION, columns.RUNNING_SPEED)
LINES = SideTable("N_FERROVIAIRE_LIGNE", columns.LINE, columns.LINE_TYPE)
TUNNELS = SideTable("N_FERROVIAIRE_TUNNEL", columns.SECTION, columns.TUNNEL_ID)
BRIDGES = SideTable("N_FERROVIAIRE_PONT_METALLIQUE", columns.SECTION, columns.BRIDGE_ID)
SIDE_TABLES = (SPEEDS, LINES, TUNNELS, BRIDGES)


class SideRow(NamedTuple):
    """A row of a side table that has both its cells."""

    table: TextTable
    row: int
    owner: str
    """The section or line."""
    value: str


class Joined(NamedTuple):
    sections: TextTable
    side_tables: list[TextTable]
    remarks: list[Text]


def entries(kind: SideTable, tables: Sequence[TextTable]) -> Iterator[SideRow]:
    """Yield what the tables say of each section or line. Raises LbkconvError if one lacks a column."""
    for table in tables:
        table.require(*kind.join)
        table.require(*kind.added)
        values = table.numeric(*kind.added) if kind == SPEEDS else table.text(*kind.added)
        if kind in (TUNNELS, BRIDGES):
            values = values.rewrite(lambda cell: cell if is_identifier(cell) else None)
        for row, (owner, value) in enumerate(zip(table.text(*kind.join).to_list(), values.to_list(), strict=True)):
            if owner and value:
                yield SideRow(table, row, owner, value)


def agree(one: SideRow, other: SideRow) -> bool:
    """Whether two speeds or line types are the same, such as 1 and 01, or 80 and 80.0."""
    return spelling(one.value).lstrip("0") == spelling(other.value).lstrip("0")


def with_side_tables(sections: TextTable, path: Path) -> Joined:
    """Return the sections with the speeds, line types, tunnels and bridges of the tables beside their file."""
    used = []
    remarks = []
    for kind in SIDE_TABLES:
        files = _files_beside(path, kind.name)
        obstacle = _obstacle(sections, kind)
        if obstacle:
            remarks += [Text("{name} was not read: {cause}.", name=file, cause=obstacle) for file in files]
            continue
        purpose = Text("the table {name}", name=kind.name)
        tables = [read_text_table(file, [*kind.join, *kind.added], purpose) for file in files]
        if tables:
            sections = _with_column(sections, kind, tables)
        for table in tables:
            remarks.append(Text("{path} was joined to the sections.", path=table.path))
            unused = unused_columns(table, {table.find(*kind.join), table.find(*kind.added)}, decisive=())
            remarks += not_used(table.path, unused.titles)
        used += tables
    return Joined(sections, used, remarks)


def _obstacle(sections: TextTable, kind: SideTable) -> Text | None:
    """Return why a table of this kind is not joined, if there is a reason."""
    if sections.find(*kind.added) is not None:
        return Text("the sections have the column {name} themselves", name=sections.name(*kind.added))
    if sections.find(*kind.join) is None:
        return Text("the sections have no column {name}", name=kind.join[0])
    return None


def _files_beside(path: Path, prefix: str) -> list[Path]:
    """One file for each table whose name starts with `prefix`: a folder may hold several departments and formats."""
    beside = sorted(other for other in path.parent.iterdir() if other.suffix.lower() in _SUFFIXES)
    beside.sort(key=lambda other: _SUFFIXES.index(other.suffix.lower()))
    by_name: dict[str, Path] = {}
    for other in beside:
        if other != path and other.stem.upper().startswith(prefix):
            by_name.setdefault(other.stem.upper(), other)
    return sorted(by_name.values())


def _with_column(sections: TextTable, kind: SideTable, tables: list[TextTable]) -> TextTable:
    """Return the sections with the column that the tables add. Raises LbkconvError if they contradict themselves."""
    # A section may cross several bridges or tunnels, but has one speed and one line type.
    may_repeat = kind in (TUNNELS, BRIDGES)
    firsts: dict[str, SideRow] = {}
    for entry in entries(kind, tables):
        first = firsts.setdefault(entry.owner, entry)
        if not may_repeat and not agree(first, entry):
            raise LbkconvError(
                Text(
                    "{path}, line {line}: {name} has a second value of {column}; keep one.",
                    path=entry.table.path,
                    line=int(entry.table.lines[entry.row]),
                    name=quote(entry.owner),
                    column=kind.added[0],
                )
            )
    column = sections.text(*kind.join).rewrite(lambda owner: firsts[owner].value if owner in firsts else None)
    # `entries` has settled how the speeds are to be read.
    numbers = {**sections.numbers, len(sections.header): frozenset(column.values)}
    header = [*sections.header, kind.added[0]]
    return replace(sections, header=header, columns=[*sections.columns, column], numbers=numbers)
