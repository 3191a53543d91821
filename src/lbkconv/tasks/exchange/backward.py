"""COVADIS tables as a register: the companion's with the edits of the tables, or a new one."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np

from lbkconv.errors import LbkconvError
from lbkconv.files import shipped
from lbkconv.findings import ERROR, WARNING, Finding, Place
from lbkconv.formats.xtf.reader import read_xtf
from lbkconv.geo.frames import FRAMES
from lbkconv.interlis.compiler.library import ModelLibrary
from lbkconv.interlis.dataset.dataset import Dataset, ModelEntry, Source
from lbkconv.interlis.model.schema import Schema
from lbkconv.standards.covadis import definitions
from lbkconv.standards.railway.register import Register, registers
from lbkconv.standards.railway.shipped_lists import OWN_PREFIX, ships_lists
from lbkconv.tasks.exchange.additions import Additions
from lbkconv.tasks.exchange.companion import Companion, fingerprint
from lbkconv.tasks.exchange.drafts import Sheet
from lbkconv.tasks.exchange.editor import Editor
from lbkconv.tasks.exchange.edits import Edits
from lbkconv.tasks.exchange.mapping import ARCS, COUNTERPARTS, mark
from lbkconv.tasks.exchange.restoration import Extras, Job
from lbkconv.tasks.exchange.rules import ASSUMED, CHANGED_COMPANION, NOT_DERIVED, REMOVED
from lbkconv.tasks.exchange.unapplied_edits import report_code_tables, report_derived
from lbkconv.tasks.exchange.values import Values
from lbkconv.text import Text, listing, printable, quote

_MODEL = "NoisePollutionRegisterForRailwayInfrastructure_{}_V1_3"


def start(
    companion: Companion | None,
    frame: str,
    catalogs: Dataset | None,
    settings: Mapping[str, str],
    library: ModelLibrary,
) -> Job:
    """`frame` is that of a new register."""
    if companion:
        data = companion.register
        model = next((register.model for register in registers(data)), None)
        if model is None:
            raise LbkconvError(Text("The companion holds no register: convert the original again."))
    else:
        model = library.load(_MODEL.format(frame), "2.3")
        data = Dataset(Schema([model]), [Source("", models=(ModelEntry(model.name, model.version, model.uri),))])
    files = (shipped("codelists") / f"{each.name}.xml" for each in model.imports if ships_lists(each))
    lists = [*([catalogs] if catalogs else []), *(read_xtf(file, library, purpose="shipped") for file in files)]
    register = Register(model, data, Dataset.merge([data, *lists]))
    return Job(register, Editor(data), Values(register, settings))


def to_register(
    job: Job, delivery: Dataset, companion: Companion | None, library: ModelLibrary, traffic: Path | None
) -> Dataset | None:
    """None if the findings of the job have an error."""
    known = [cls for layout in definitions.MODELS for cls in definitions.load_model(library, layout).all_classes()]
    frame = FRAMES[job.register.frame]
    sheets = {cls.name: Sheet(cls, delivery, companion, frame) for cls in known if cls.meta.get("role") != "codes"}
    job.findings += _reading_faults(delivery, traffic)
    for name in COUNTERPARTS:
        _check_table(job, sheets[name])
    if _failed(job):
        return None
    if companion:
        _check_companion(job, companion, [sheets[name] for name in COUNTERPARTS])
        if mark(fingerprint(companion.register)) != companion.mark:
            job.findings.append(CHANGED_COMPANION.at(Place(companion.path)))
        report_code_tables(job, delivery)
    for name, sheet in sheets.items():
        if name in COUNTERPARTS:
            _convert(job, sheet, traffic if name == ARCS else None)
        elif all(source.complete for source in sheet.sources.values()):
            report_derived(job, sheet, sheets[ARCS])
    _report_values(job)
    if _failed(job):
        return None
    dataset, lost = job.editor.result()
    if lost:
        counts = ", ".join(f"{count} {name}" for name, count in lost.items())
        job.findings.append(REMOVED.at(Place(), what=Text("Removed in all: {counts}.", counts=counts)))
    return dataset


def _failed(job: Job) -> bool:
    return any(finding.severity == ERROR for finding in job.findings)


def _reading_faults(delivery: Dataset, traffic: Path | None) -> Iterator[Finding]:
    """Faults in a table that does not lead back to the register need not stop it."""
    for fault in delivery.faults:
        if traffic and Path(fault.file or "").stem == traffic.stem and not fault.class_name:
            continue
        needed = (fault.class_name or "").rpartition(".")[2] in COUNTERPARTS
        yield fault._replace(severity=WARNING) if fault.severity == ERROR and not needed else fault


def _check_table(job: Job, sheet: Sheet) -> None:
    key = definitions.key_of(sheet.cls)[0]
    for row in sheet.repeated():
        text = Text(
            "{column} {value} is there twice: give a split or copied row a new one, and keep one copy of the table.",
            column=key,
            value=quote(sheet.keys[row] or ""),
        )
        job.misfit(sheet.place(row, key), text)
    for column in sheet.cls.attributes:
        if not (lacking := sheet.lacks(column)).any():
            continue
        place = sheet.place(int(np.argmax(lacking)), column)._replace(line=None)
        if column == definitions.GEOMETRY or (column == key and sheet.companion):
            job.misfit(
                place, Text("The table has lost {column}: put it back, with all the table's files.", column=column)
            )
        elif sheet.companion:
            text = Text("The table has lost {column}, so the companion's values stand.", column=column)
            job.findings.append(NOT_DERIVED.at(place, what=text))
    for source in sheet.sources.values():
        if source.spatial and source.crs is None:
            text = Text("The table names no reference system: {crs} was assumed.", crs=sheet.system_of(source)[:60])
            job.findings.append(NOT_DERIVED.at(Place(source.path), what=text))


def _check_companion(job: Job, companion: Companion, sheets: list[Sheet]) -> None:
    path = companion.path
    for sheet in sheets:
        tids = set(job.register[COUNTERPARTS[sheet.name].swiss].tids.values)
        if lost := [tid for row in companion.tables[sheet.name].objects for tid in row if tid and tid not in tids]:
            text = Text(
                "{path} is damaged: it has lost objects of the tables ({tids}). Convert the original again.",
                path=path,
                tids=listing(map(printable, lost), 3),
            )
            raise LbkconvError(text)
    marks = {mark for sheet in sheets for mark in sheet.marks.values}
    # Without marks, as when REFERENTIEL was overwritten, some row must still be recognisable.
    ours = companion.mark in marks if marks else any(map(_recognisable, sheets))
    if not ours and any(len(sheet) for sheet in sheets) and (marks or any(map(len, companion.tables.values()))):
        text = Text(
            "{path} is the companion of another delivery: put the right one beside the tables, or take it away.",
            path=path,
        )
        raise LbkconvError(text)


def _recognisable(sheet: Sheet) -> bool:
    return len(sheet.kept) > len(sheet.reshaped) or bool((sheet.namesakes == sheet.before)[sheet.kept].any())


def _convert(job: Job, sheet: Sheet, traffic_path: Path | None) -> None:
    traffic, track = None, []
    if traffic_path:
        from lbkconv.tasks.exchange.traffic import Traffic, track_columns

        if not len(sheet):
            raise LbkconvError(Text("--traffic needs arcs, and the delivery has no row of {table}.", table=ARCS))
        traffic, track = Traffic(job, sheet, traffic_path), track_columns(sheet)
    extras = Extras.of(job, sheet, others=track)
    if sheet.written is not None:
        Edits(job, sheet, extras).apply()
    additions = Additions(job, sheet, extras)
    new = additions.apply(traffic.values if traffic else {}) if len(sheet.added) and additions.wanted() else {}
    if traffic:
        traffic.apply(new)
    if new or sheet.written:
        edited = job.edited[sheet.name]
        text = Text(
            "{table} to {swiss}: {same} row(s) as they were, {edited} edited, {added} new, {deleted} deleted",
            table=sheet.name,
            swiss=COUNTERPARTS[sheet.name].swiss,
            same=len(sheet.kept) - edited,
            edited=edited,
            added=len(new),
            deleted=len(sheet.deleted),
        )
        job.summary.append(text)


def _report_values(job: Job) -> None:
    if unused := [name for name in job.values.settings if name not in job.values.used]:
        text = Text("--set only fills what a new row lacks, so no row took {names}.", names=listing(unused, 30))
        job.no_place(Place(), text)
    if names := sorted(job.values.ours):
        text = Text(
            "lbkconv's own codes ({prefix}…) were used for {names}. For BAFU's, give its file with --catalog.",
            names=listing(names),
            prefix=OWN_PREFIX,
        )
        job.findings.append(ASSUMED.at(Place(), what=text))


def as_file(dataset: Dataset, path: str) -> Dataset:
    """As if read from the file that it is about to become, so that findings name that."""
    sources = {source: replace(source, path=path, format="xtf", indented=False) for source in dataset.sources}
    baskets = [replace(basket, source=sources[basket.source]) for basket in dataset.baskets]
    tables = {name: replace(table, line=np.zeros(len(table), np.int64)) for name, table in dataset.tables.items()}
    return Dataset(dataset.schema, list(sources.values()), baskets, tables)
