"""A draft as a folder: tables, styles and the companion."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from lbkconv.findings import NOTE, WARNING, Finding
from lbkconv.formats.gis.layers import TableFormat, stored_as, stored_geometry
from lbkconv.interlis.compiler.library import ModelLibrary
from lbkconv.interlis.dataset.dataset import Dataset
from lbkconv.interlis.dataset.table import Column
from lbkconv.interlis.dataset.text_column import TextColumn
from lbkconv.interlis.model.definitions import ClassDef
from lbkconv.standards.covadis import definitions
from lbkconv.standards.covadis.styles import style_for
from lbkconv.standards.covadis.tables import write_tables
from lbkconv.tasks.exchange import companion
from lbkconv.tasks.exchange.forward import DraftTables
from lbkconv.tasks.exchange.mapping import (
    ARCS,
    BLACK_SPOTS,
    MAPS,
    NOISE_ZONES,
    SOURCES,
    STAKE_ZONES,
    STAKES,
    WrittenTable,
)
from lbkconv.tasks.verdict import check_dataset
from lbkconv.text import Plural, Text


def write_delivery(
    draft: DraftTables, register: Dataset, library: ModelLibrary, folder: Path, *, to: TableFormat, department: str
) -> list[Finding]:
    """Write the delivery. Return, as warnings, what validating its tables would say: of an illegal system, say."""
    classes = definitions.classes(definitions.load_model(library))
    stored = {name: _as_stored(rows, classes[name], to) for name, rows in draft.tables.items()}
    files = {}
    for name, rows in stored.items():
        file = definitions.file_name(classes[name], department)
        columns: dict[str, Column] = dict(rows.columns)
        if rows.geometry is not None:
            columns[definitions.GEOMETRY] = rows.geometry
        files[file] = classes[name], columns
        style = style_for(classes[name])
        if style:
            (folder / f"{file}.qml").write_text(style, encoding="utf-8", newline="\n")
    tables = definitions.assemble(files, crs=draft.crs, format=to)
    write_tables(tables, folder, to)
    companion.write(companion.Companion(register, stored, draft.mark, draft.crs, to), folder)
    doubts = (finding for finding in check_dataset(tables).findings if finding.severity != NOTE)
    return [finding._replace(severity=WARNING) for finding in doubts]


def _as_stored(rows: WrittenTable, cls: ClassDef, to: TableFormat) -> WrittenTable:
    """Return the table as it will read back from that format, so that no cut or rounded cell looks edited."""
    empty = TextColumn.undefined(len(rows))
    columns = {
        name: stored_as(rows.columns.get(name, empty), definitions.field_of(attribute), to)
        for name, attribute in definitions.columns_of(cls).items()
    }
    geometry = None if rows.geometry is None else stored_geometry(rows.geometry, to)
    return replace(rows, columns=columns, geometry=geometry)


def _contents(draft: DraftTables, count: int) -> dict[str, Text]:
    """Return, by table, what `count` of its rows are."""
    points = Plural("{count} façade point", "{count} façade points", count=int((draft.buildings >= 0).sum()))
    return {
        ARCS: Plural("{count} arc, from railwayemission", "{count} arcs, from railwayemission", count=count),
        SOURCES: Plural("{count} source, one for each arc", "{count} sources, one for each arc", count=count),
        STAKES: Plural(
            "{count} building, from {points} among {total} pointofdetermination",
            "{count} buildings, from {points} among {total} pointofdetermination",
            count=count,
            points=points,
            total=len(draft.buildings),
        ),
        STAKE_ZONES: Plural(
            "{count} municipality, from affected_analysis",
            "{count} municipalities, from affected_analysis",
            count=count,
        ),
        BLACK_SPOTS: Plural(
            "{count} black-spot candidate (estimate)", "{count} black-spot candidates (estimate)", count=count
        ),
        MAPS: Plural(
            "{count} draft map of type B, one for each classified arc (estimate)",
            "{count} draft maps of type B, one for each classified arc (estimate)",
            count=count,
        ),
        NOISE_ZONES: Plural(
            "{count} sector affected by noise (estimate)", "{count} sectors affected by noise (estimate)", count=count
        ),
    }


def summary(draft: DraftTables, department: str) -> Iterator[Text]:
    """Yield one line for each file, which says what went there."""
    for name, rows in draft.tables.items():
        yield Text("{table}: {what}", table=f"{name}_{department}", what=_contents(draft, len(rows))[name])
    yield Plural(
        "{table}: the {count} object, with the levels, inputs, decrees and barriers that COVADIS has no column for. "
        "Keep it beside the tables.",
        "{table}: all {count} objects, with the levels, inputs, decrees and barriers that COVADIS has no column for. "
        "Keep it beside the tables.",
        table=companion.NAME,
        count=len(draft.register.data),
    )
