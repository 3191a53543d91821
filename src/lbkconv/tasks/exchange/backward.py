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
from lbkconv.interlis.dataset.editor import Editor
from lbkconv.interlis.model.schema import Schema
from lbkconv.standards.covadis import definitions
from lbkconv.standards.railway.register import Register, registers
from lbkconv.standards.railway.shipped_lists import OWN_PREFIX, ships_lists
from lbkconv.tasks.exchange.additions import Additions
from lbkconv.tasks.exchange.companion import Companion, fingerprint
from lbkconv.tasks.exchange.edits import Edits
from lbkconv.tasks.exchange.mapping import ARCS, COUNTERPARTS, mark
from lbkconv.tasks.exchange.restoration import Extras, Restoration
from lbkconv.tasks.exchange.returned_table import ReturnedTable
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
) -> Restoration:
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
    return Restoration(register, Editor(data), Values(register, settings))


def to_register(
    restoration: Restoration,
    delivery: Dataset,
    companion: Companion | None,
    library: ModelLibrary,
    traffic: Path | None,
) -> Dataset | None:
    """None if the findings of the restoration have an error."""
    known = [cls for layout in definitions.MODELS for cls in definitions.load_model(library, layout).all_classes()]
    frame = FRAMES[restoration.register.frame]
    tables = {
        cls.name: ReturnedTable(cls, delivery, companion, frame) for cls in known if cls.meta.get("role") != "codes"
    }
    restoration.findings += _reading_faults(delivery, traffic)
    for name in COUNTERPARTS:
        _check_table(restoration, tables[name])
    if _failed(restoration):
        return None
    if companion:
        _check_companion(restoration, companion, [tables[name] for name in COUNTERPARTS])
        if mark(fingerprint(companion.register)) != companion.mark:
            restoration.findings.append(CHANGED_COMPANION.at(Place(companion.path)))
        report_code_tables(restoration, delivery)
    for name, returned in tables.items():
        if name in COUNTERPARTS:
            _convert(restoration, returned, traffic if name == ARCS else None)
        elif all(source.complete for source in returned.sources.values()):
            report_derived(restoration, returned, tables[ARCS])
    _report_values(restoration)
    if _failed(restoration):
        return None
    dataset, lost = restoration.editor.result()
    if lost:
        counts = ", ".join(f"{count} {name}" for name, count in lost.items())
        restoration.findings.append(REMOVED.at(Place(), what=Text("Removed in all: {counts}.", counts=counts)))
    return dataset


def _failed(restoration: Restoration) -> bool:
    return any(finding.severity == ERROR for finding in restoration.findings)


def _reading_faults(delivery: Dataset, traffic: Path | None) -> Iterator[Finding]:
    """Faults in a table that does not lead back to the register need not stop it."""
    for fault in delivery.faults:
        if traffic and Path(fault.file or "").stem == traffic.stem and not fault.class_name:
            continue
        needed = (fault.class_name or "").rpartition(".")[2] in COUNTERPARTS
        yield fault._replace(severity=WARNING) if fault.severity == ERROR and not needed else fault


def _check_table(restoration: Restoration, returned: ReturnedTable) -> None:
    key = definitions.key_of(returned.cls)[0]
    for row in returned.repeated():
        text = Text(
            "{column} {value} is there twice: give a split or copied row a new one, and keep one copy of the table.",
            column=key,
            value=quote(returned.keys[row] or ""),
        )
        restoration.misfit(returned.place(row, key), text)
    for column in returned.cls.attributes:
        if not (lacking := returned.lacks(column)).any():
            continue
        place = returned.place(int(np.argmax(lacking)), column)._replace(line=None)
        if column == definitions.GEOMETRY or (column == key and returned.companion):
            restoration.misfit(
                place, Text("The table has lost {column}: put it back, with all the table's files.", column=column)
            )
        elif returned.companion:
            text = Text("The table has lost {column}, so the companion's values stand.", column=column)
            restoration.findings.append(NOT_DERIVED.at(place, what=text))
    for source in returned.sources.values():
        if source.spatial and source.crs is None:
            text = Text("The table names no reference system: {crs} was assumed.", crs=returned.system_of(source)[:60])
            restoration.findings.append(NOT_DERIVED.at(Place(source.path), what=text))


def _check_companion(restoration: Restoration, companion: Companion, tables: list[ReturnedTable]) -> None:
    path = companion.path
    for returned in tables:
        tids = set(restoration.register[COUNTERPARTS[returned.name].swiss].tids.values)
        if lost := [tid for row in companion.tables[returned.name].objects for tid in row if tid and tid not in tids]:
            text = Text(
                "{path} is damaged: it has lost objects of the tables ({tids}). Convert the original again.",
                path=path,
                tids=listing(map(printable, lost), 3),
            )
            raise LbkconvError(text)
    marks = {mark for returned in tables for mark in returned.marks.values}
    # Without marks, as when REFERENTIEL was overwritten, some row must still be recognisable.
    ours = companion.mark in marks if marks else any(map(_recognisable, tables))
    if not ours and any(len(returned) for returned in tables) and (marks or any(map(len, companion.tables.values()))):
        text = Text(
            "{path} is the companion of another delivery: put the right one beside the tables, or take it away.",
            path=path,
        )
        raise LbkconvError(text)


def _recognisable(returned: ReturnedTable) -> bool:
    return len(returned.kept) > len(returned.reshaped) or bool(
        (returned.namesakes == returned.before)[returned.kept].any()
    )


def _convert(restoration: Restoration, returned: ReturnedTable, traffic_path: Path | None) -> None:
    traffic, track = None, []
    if traffic_path:
        from lbkconv.tasks.exchange.traffic import TrafficLevels, track_columns

        if not len(returned):
            raise LbkconvError(Text("--traffic needs arcs, and the delivery has no row of {table}.", table=ARCS))
        traffic, track = TrafficLevels(restoration, returned, traffic_path), track_columns(returned)
    extras = Extras.of(restoration, returned, others=track)
    if returned.written is not None:
        Edits(restoration, returned, extras).apply()
    additions = Additions(restoration, returned, extras)
    new = additions.apply(traffic.values if traffic else {}) if len(returned.added) and additions.wanted() else {}
    if traffic:
        traffic.apply(new)
    if new or returned.written:
        edited = restoration.edited[returned.name]
        text = Text(
            "{table} to {swiss}: {same} row(s) as they were, {edited} edited, {added} new, {deleted} deleted",
            table=returned.name,
            swiss=COUNTERPARTS[returned.name].swiss,
            same=len(returned.kept) - edited,
            edited=edited,
            added=len(new),
            deleted=len(returned.deleted),
        )
        restoration.summary.append(text)


def _report_values(restoration: Restoration) -> None:
    if unused := [name for name in restoration.values.settings if name not in restoration.values.used]:
        text = Text("--set only fills what a new row lacks, so no row took {names}.", names=listing(unused, 30))
        restoration.no_place(Place(), text)
    if names := sorted(restoration.values.ours):
        text = Text(
            "lbkconv's own codes ({prefix}…) were used for {names}. For BAFU's, give its file with --catalog.",
            names=listing(names),
            prefix=OWN_PREFIX,
        )
        restoration.findings.append(ASSUMED.at(Place(), what=text))


def as_file(dataset: Dataset, path: str) -> Dataset:
    """As if read from the file that it is about to become, so that findings name that."""
    sources = {source: replace(source, path=path, format="xtf", indented=False) for source in dataset.sources}
    baskets = [replace(basket, source=sources[basket.source]) for basket in dataset.baskets]
    tables = {name: replace(table, line=np.zeros(len(table), np.int64)) for name, table in dataset.tables.items()}
    return Dataset(dataset.schema, list(sources.values()), baskets, tables)
