"""The jobs that draft a mapping for tables, and build a delivery from them."""

from __future__ import annotations

import os
from pathlib import Path

from lbkconv.api.importing import import_tables
from lbkconv.reports import summary
from lbkconv.tasks.importing.draft import AttributeSummary, Draft, draft_of
from lbkconv.tasks.importing.mapping import to_document
from lbkconv.tasks.importing.mapping_text import mapping_text
from lbkconv.tasks.importing.plan import plan_import
from lbkconv.web.worker.converting import written
from lbkconv.web.worker.names import free_path
from lbkconv.web.worker.uploaded_tables import MAPPING_NAME, UploadedTables
from lbkconv.web.worker.workplace import Answer, Workplace


def draft_mapping(work: Workplace) -> Answer:
    """Give the answer DRAFT."""
    upload = UploadedTables(work)
    draft = _draft(work, upload)
    for entry in draft.mapping.tables:
        # A guessed table may be named by its full path on the server, which means nothing to the user.
        if entry.source and os.path.isabs(entry.source):
            entry.source = Path(os.path.relpath(entry.source, upload.folder)).as_posix()
    sources = []
    for entry, source in zip(draft.mapping.tables, draft.sources, strict=True):
        if source:
            columns = [{"name": name, "samples": samples} for name, samples in source.samples.items()]
            place = {"source": entry.source, "layer": entry.layer}
            sources.append(place | {"rows": source.rows, "has_geometry": source.has_geometry, "columns": columns})
    classes = []
    for name, attributes in draft.classes.items():
        classes.append({"name": name, "attributes": [_attribute(attribute) for attribute in attributes]})
    gaps = []
    for gap in draft.gaps:
        gaps.append({"table": gap.table, "attribute": gap.attribute, "message": gap.text, "spellings": gap.spellings})
    return {
        "mapping": to_document(draft.mapping),
        "guesses": [sorted(entry.guesses) for entry in draft.mapping.tables],
        "sources": sources,
        "classes": classes,
        "gaps": gaps,
        "notes": [*work.notes, *upload.notes(), *draft.notes],
    }


def build(work: Workplace) -> Answer:
    """Write the mapping file and, if the tables are valid, the XTF. Give the answer BUILT."""
    upload = UploadedTables(work)
    lang = work.order.lang
    mapping = upload.folder / MAPPING_NAME
    text = mapping_text(_draft(work, upload), upload.folder, lang)
    # An uploaded file of this name is shared with earlier jobs, so it must not be written over.
    mapping.unlink(missing_ok=True)
    mapping.write_text(text, "utf-8", "backslashreplace")

    # The XTF is made from that very file, so the download is sure to give the same next time.
    output = free_path("delivery", ".xtf")
    report = import_tables(
        *upload.tables, mapping=mapping, output=output, catalogs=work.catalogs, modeldirs=work.modeldirs, lang=lang
    )
    work.notes += upload.notes()
    return {
        **written(work, output, report),
        "valid": report.valid,
        "verdict": summary.verdict(report),
        "mapping_download": work.offer(mapping),
    }


def _draft(work: Workplace, upload: UploadedTables) -> Draft:
    guess = work.order.options.get("guess") is True
    plan = plan_import(
        upload.tables, upload.mapping, catalogs=work.catalogs, modeldirs=work.modeldirs, guess_empty=guess
    )
    return draft_of(plan, work.order.lang)


def _attribute(attribute: AttributeSummary) -> Answer:
    choices = [{"value": value, "label": label} for value, label in attribute.choices.items()]
    return attribute._asdict() | {"choices": choices}
