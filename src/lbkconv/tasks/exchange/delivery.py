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
from lbkconv.standards.covadis.tables import write_tables
from lbkconv.tasks.exchange import companion
from lbkconv.tasks.exchange.forward import Draft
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
from lbkconv.tasks.exchange.styles import style_for
from lbkconv.tasks.verdict import check_dataset
from lbkconv.text import Text


def write_delivery(
    draft: Draft, register: Dataset, library: ModelLibrary, folder: Path, *, to: TableFormat, department: str
) -> list[Finding]:
    """The findings are what a validation of the tables would say, as about a reference system that is not legal."""
    classes = definitions.classes(definitions.load_model(library))
    stored = {name: _as_stored(rows, classes[name], to) for name, rows in draft.tables.items()}
    files = {}
    for name, rows in stored.items():
        file = definitions.file_name(classes[name], department)
        columns: dict[str, Column] = dict(rows.columns)
        if rows.geometry is not None:
            columns[definitions.GEOMETRY] = rows.geometry
        files[file] = classes[name], columns
        if style := style_for(classes[name]):
            (folder / f"{file}.qml").write_text(style, encoding="utf-8", newline="\n")
    tables = definitions.assemble(files, crs=draft.crs, format=to)
    write_tables(tables, folder, to)
    companion.write(companion.Companion(register, stored, draft.mark, draft.crs, to), folder)
    doubts = (finding for finding in check_dataset(tables).findings if finding.severity != NOTE)
    return [finding._replace(severity=WARNING) for finding in doubts]


def _as_stored(rows: WrittenTable, cls: ClassDef, to: TableFormat) -> WrittenTable:
    empty = TextColumn.undefined(len(rows))
    columns = {
        name: stored_as(rows.columns.get(name, empty), definitions.field_of(attribute), to)
        for name, attribute in definitions.columns_of(cls).items()
    }
    return replace(
        rows, columns=columns, geometry=None if rows.geometry is None else stored_geometry(rows.geometry, to)
    )


def summary(draft: Draft, department: str) -> Iterator[Text]:
    """What went where."""
    points = int((draft.buildings >= 0).sum())
    contents = {
        ARCS: Text("arcs, from railwayemission"),
        SOURCES: Text("sources, one for each arc"),
        STAKES: Text(
            "buildings, from {count} façade points among {total} pointofdetermination",
            count=points,
            total=len(draft.buildings),
        ),
        STAKE_ZONES: Text("municipalities, from affected_analysis"),
        BLACK_SPOTS: Text("black-spot candidates (estimate)"),
        MAPS: Text("draft maps of type B, one for each classified arc (estimate)"),
        NOISE_ZONES: Text("sectors affected by noise (estimate)"),
    }
    for name, rows in draft.tables.items():
        yield Text("{table}: {count} {what}", table=f"{name}_{department}", count=len(rows), what=contents[name])
    yield Text(
        "{table}: all {count} objects, with the levels, inputs, decrees and barriers that COVADIS has no column for. "
        "Keep it beside the tables.",
        table=companion.NAME,
        count=len(draft.register.data),
    )
