"""A draft as a folder: tables, styles and the companion."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from lbkconv.checks.run import check_dataset
from lbkconv.convert.covadis import companion
from lbkconv.convert.covadis.forward import Draft
from lbkconv.convert.covadis.mapping import ARCS, BLACK_SPOTS, MAPS, NOISE_ZONES, SOURCES, STAKE_ZONES, STAKES, Rows
from lbkconv.convert.covadis.styles import style_for
from lbkconv.findings import NOTE, WARNING, Finding
from lbkconv.formats.tables import standard, write_tables
from lbkconv.formats.tables.layers import TableFormat, stored_as, stored_geometry
from lbkconv.graph.dataset import Dataset
from lbkconv.graph.table import Column
from lbkconv.graph.text_column import TextColumn
from lbkconv.ili.library import ModelLibrary
from lbkconv.model.definitions import ClassDef
from lbkconv.text import Text


def write_delivery(
    draft: Draft, register: Dataset, library: ModelLibrary, folder: Path, *, to: TableFormat, department: str
) -> list[Finding]:
    """The findings are what a validation of the tables would say, as about a reference system that is not legal."""
    classes = standard.classes(standard.load_model(library))
    stored = {name: _as_stored(rows, classes[name], to) for name, rows in draft.tables.items()}
    files = {}
    for name, rows in stored.items():
        file = standard.file_name(classes[name], department)
        columns: dict[str, Column] = dict(rows.columns)
        if rows.geometry is not None:
            columns[standard.GEOMETRY] = rows.geometry
        files[file] = classes[name], columns
        if style := style_for(classes[name]):
            (folder / f"{file}.qml").write_text(style, encoding="utf-8", newline="\n")
    tables = standard.assemble(files, crs=draft.crs, format=to)
    write_tables(tables, folder, to)
    companion.write(companion.Companion(register, stored, draft.mark, draft.crs, to), folder)
    doubts = (finding for finding in check_dataset(tables).findings if finding.severity != NOTE)
    return [finding._replace(severity=WARNING) for finding in doubts]


def _as_stored(rows: Rows, cls: ClassDef, to: TableFormat) -> Rows:
    empty = TextColumn.undefined(len(rows))
    columns = {
        name: stored_as(rows.columns.get(name, empty), standard.field_of(attribute), to)
        for name, attribute in standard.columns_of(cls).items()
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
