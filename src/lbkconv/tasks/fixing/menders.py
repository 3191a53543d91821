"""Chooses the code that changes a delivery of the given format."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

from lbkconv.errors import LbkconvError
from lbkconv.findings import Finding
from lbkconv.interlis.dataset.dataset import Dataset, Source
from lbkconv.tasks.fixing.changes import Applied
from lbkconv.tasks.fixing.geopackage import mend_geopackage
from lbkconv.tasks.fixing.tables.delivery import mend_tables
from lbkconv.tasks.fixing.xtf.files import mend_xtf
from lbkconv.text import Text

Mender = Callable[[Path, Path, list[Finding], Dataset], Applied]
"""Writes the first path to the second with the findings' mends. The Dataset is what was read from the first."""


def refuse_other_formats(dataset: Dataset, path: Path) -> None:
    """Raise LbkconvError if `fix` can change none of the files."""
    sources = [source for source in dataset.sources if source.purpose == "data"]
    if not any(source.is_mendable for source in sources):
        raise LbkconvError(
            Text(
                "{path} has the format {format}, which fix does not change. It takes XTF, GeoPackages that lbkconv "
                "wrote, and COVADIS tables as shapefiles or MapInfo tables: make one of these with `lbkconv convert`.",
                path=path,
                format=sources[0].format if sources else path.suffix,
            )
        )


def mend_once(source: Path, target: Path, findings: list[Finding], dataset: Dataset) -> Applied:
    """Apply the mends of one format. A ZIP may hold both tables and transfers, which then take turns."""
    menders = {each.path: _mender_for(each) for each in dataset.sources if each.is_mendable}
    notes: list[Text] = []
    for mender in dict.fromkeys(menders.values()):
        own = [finding for finding in findings if menders.get(finding.file or "") is mender]
        if own:
            applied = mender(source, target, own, dataset)
            notes += applied.notes
            if applied.changes:
                return Applied(applied.changes, notes)
    return Applied([], notes)


def _mender_for(source: Source) -> Mender:
    if source.is_gis_table:
        return mend_tables
    return mend_geopackage if source.format == "gpkg" else mend_xtf


def passed_over(dataset: Dataset) -> list[Text]:
    """A note for each table of a delivery whose format `fix` does not change."""
    notes = []
    for source in dataset.sources:
        if source.purpose == "data" and not source.is_mendable:
            text = Text("{path} was only checked: fix does not change this kind of file.", path=source.path)
            notes.append(text)
    return notes
