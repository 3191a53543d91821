"""COVADIS tables as a register: the companion's with the edits of the tables, or a new one.

`start` finds the register to begin with. `to_register` then takes the tables one by one: rows that lbkconv wrote go
through `Edits`, other rows through `Additions`, and whatever leads nowhere is reported.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from lbkconv.errors import LbkconvError
from lbkconv.findings import ERROR, WARNING, Finding, Place
from lbkconv.geo.frames import FRAMES
from lbkconv.interlis.compiler.library import ModelLibrary
from lbkconv.interlis.dataset.dataset import Dataset, ModelEntry, Source
from lbkconv.interlis.dataset.editor import Editor
from lbkconv.interlis.model.schema import Schema
from lbkconv.standards.covadis import definitions
from lbkconv.standards.railway.register import Register, registers
from lbkconv.standards.railway.shipped_lists import OWN_PREFIX, read_shipped_lists, ships_lists
from lbkconv.tasks.exchange.additions import Additions
from lbkconv.tasks.exchange.companion import Companion, fingerprint
from lbkconv.tasks.exchange.edits import Edits
from lbkconv.tasks.exchange.mapping import ARCS, COUNTERPARTS, mark
from lbkconv.tasks.exchange.restoration import Extras, Restoration
from lbkconv.tasks.exchange.returned_table import ReturnedTable
from lbkconv.tasks.exchange.rules import CHANGED_COMPANION, NOT_DERIVED, REMOVED
from lbkconv.tasks.exchange.unapplied_edits import report_code_tables, report_derived
from lbkconv.tasks.exchange.values import Values
from lbkconv.text import Plural, Text, listing, printable, quote

if TYPE_CHECKING:
    from lbkconv.tasks.emission.traffic import CountUnit

_MODEL = "NoisePollutionRegisterForRailwayInfrastructure_{}_V1_3"


def start(
    companion: Companion | None,
    frame: str,
    catalogs: Dataset | None,
    settings: Mapping[str, str],
    library: ModelLibrary,
) -> Restoration:
    """Begin with the companion's register, or without one with an empty register in `frame`."""
    if companion:
        data = companion.register
        model = next((register.model for register in registers(data)), None)
        if model is None:
            raise LbkconvError(Text("The companion holds no register: convert the original again."))
    else:
        model = library.load(_MODEL.format(frame), "2.3")
        entry = ModelEntry(model.name, model.version, model.uri)
        data = Dataset(Schema([model]), [Source("", models=(entry,))])
    # The user's catalogues come first, so that their items win over ours.
    lists = [catalogs] if catalogs else []
    for imported in model.imports:
        if ships_lists(imported):
            lists.append(read_shipped_lists(imported, library))
    register = Register(model, data, Dataset.merge([data, *lists]))
    return Restoration(register, Editor(data), Values(register, settings))


def to_register(
    restoration: Restoration,
    delivery: Dataset,
    companion: Companion | None,
    library: ModelLibrary,
    traffic: Path | None,
    unit: CountUnit | None = None,
) -> Dataset | None:
    """Return the register with the tables' edits and new rows, or None if the findings have an error."""
    tables = _returned_tables(delivery, companion, library, FRAMES[restoration.register.frame])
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
            _convert(restoration, returned, traffic if name == ARCS else None, unit)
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


def _returned_tables(
    delivery: Dataset, companion: Companion | None, library: ModelLibrary, frame: str
) -> dict[str, ReturnedTable]:
    """Return every table that the standard knows, by name, whether the delivery has it or not."""
    tables = {}
    for layout in definitions.MODELS:
        for cls in definitions.load_model(library, layout).all_classes():
            if cls.meta.get("role") != "codes":
                tables[cls.name] = ReturnedTable(cls, delivery, companion, frame)
    return tables


def _failed(restoration: Restoration) -> bool:
    return any(finding.severity == ERROR for finding in restoration.findings)


def _reading_faults(delivery: Dataset, traffic: Path | None) -> Iterator[Finding]:
    """Yield what the reader reported. An error in a table that does not lead back is only a warning here."""
    for fault in delivery.faults:
        # The traffic file may lie among the tables, where the reader takes it for a stray one.
        if traffic and Path(fault.file or "").stem == traffic.stem and not fault.class_name:
            continue
        needed = (fault.class_name or "").rpartition(".")[2] in COUNTERPARTS
        if fault.severity == ERROR and not needed:
            yield fault._replace(severity=WARNING)
        else:
            yield fault


def _check_table(restoration: Restoration, returned: ReturnedTable) -> None:
    """Report repeated keys, lost columns and a lost reference system."""
    key = definitions.key_of(returned.cls)[0]
    for row in returned.repeated():
        text = Text(
            "{column} {value} is there twice: give a split or copied row a new one, and keep one copy of the table.",
            column=key,
            value=quote(returned.keys[row] or ""),
        )
        restoration.misfit(returned.place(row, key), text)
    for column in returned.cls.attributes:
        lacking = returned.lacks(column)
        if not lacking.any():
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
    """Refuse a companion that has lost objects, or that belongs to other tables."""
    for returned in tables:
        present = set(restoration.register[COUNTERPARTS[returned.name].swiss].tids.values)
        named = [tid for row in companion.tables[returned.name].objects for tid in row]
        lost = [tid for tid in named if tid and tid not in present]
        if lost:
            text = Text(
                "{path} is damaged: it has lost objects of the tables ({tids}). Convert the original again.",
                path=companion.path,
                tids=listing(map(printable, lost), 3),
            )
            raise LbkconvError(text)
    if _is_foreign(companion, tables):
        text = Text(
            "{path} is the companion of another delivery: put the right one beside the tables, or take it away.",
            path=companion.path,
        )
        raise LbkconvError(text)


def _is_foreign(companion: Companion, tables: list[ReturnedTable]) -> bool:
    if not any(len(returned) for returned in tables):
        return False
    marks = {mark for returned in tables for mark in returned.marks.values}
    if marks:
        return companion.mark not in marks
    # Without marks, as when REFERENTIEL was overwritten, some row that we wrote must still be recognisable.
    wrote_rows = any(len(written) for written in companion.tables.values())
    return wrote_rows and not any(_recognisable(returned) for returned in tables)


def _recognisable(returned: ReturnedTable) -> bool:
    """Return whether some row still has its geometry, or the cells by which a person would know it."""
    if len(returned.kept) > len(returned.reshaped):
        return True
    same_identity = returned.namesakes == returned.before
    return bool(same_identity[returned.kept].any())


def _convert(
    restoration: Restoration, returned: ReturnedTable, traffic_path: Path | None, unit: CountUnit | None
) -> None:
    """Carry one table's edits and new rows into the register."""
    traffic = None
    track = []
    if traffic_path:
        # Imported here, because the emission model takes time to load.
        from lbkconv.tasks.exchange.traffic import TrafficLevels, track_columns

        if not len(returned):
            raise LbkconvError(Text("--traffic needs arcs, and the delivery has no row of {table}.", table=ARCS))
        traffic = TrafficLevels(restoration, returned, traffic_path, unit)
        track = track_columns(returned)
    extras = Extras.of(restoration, returned, others=track)
    if returned.written is not None:
        Edits(restoration, returned, extras).apply()
    additions = Additions(restoration, returned, extras)
    new = {}
    if len(returned.added) and additions.wanted():
        new = additions.apply(traffic.values if traffic else {})
    if traffic:
        traffic.apply(new)
    if new or returned.written:
        restoration.summary.append(_summary(returned, edited=restoration.edited[returned.name], added=len(new)))


def _summary(returned: ReturnedTable, *, edited: int, added: int) -> Text:
    unchanged = len(returned.kept) - edited
    return Text(
        "{table} to {swiss}: {same}, {edited}, {added}, {deleted}",
        table=returned.name,
        swiss=COUNTERPARTS[returned.name].swiss,
        same=Plural("{count} row as it was", "{count} rows as they were", count=unchanged),
        edited=Plural("{count} edited", "{count} edited", count=edited),
        added=Plural("{count} new", "{count} new", count=added),
        deleted=Plural("{count} deleted", "{count} deleted", count=len(returned.deleted)),
    )


def _report_values(restoration: Restoration) -> None:
    """Name the settings that no row took, and the attributes that got our own codes."""
    values = restoration.values
    unused = [name for name in values.settings if name not in values.used]
    if unused:
        text = Text("--set only fills what a new row lacks, so no row took {names}.", names=listing(unused, 30))
        restoration.no_place(Place(), text)
    if values.ours:
        text = Text(
            "lbkconv's own codes ({prefix}…) were used for {names}. For BAFU's, give its file with --catalog.",
            names=listing(sorted(values.ours)),
            prefix=OWN_PREFIX,
        )
        restoration.assume(Place(), text)


def as_file(dataset: Dataset, path: str) -> Dataset:
    """Return the Dataset as if read from the file that it is about to become, so that findings name that."""
    sources = {source: replace(source, path=path, format="xtf", indented=False) for source in dataset.sources}
    baskets = [replace(basket, source=sources[basket.source]) for basket in dataset.baskets]
    tables = {name: replace(table, line=np.zeros(len(table), np.int64)) for name, table in dataset.tables.items()}
    return Dataset(dataset.schema, list(sources.values()), baskets, tables)
