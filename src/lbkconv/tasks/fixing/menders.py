"""Chooses the code that changes a file of the given format."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

from lbkconv.errors import LbkconvError
from lbkconv.findings import Finding
from lbkconv.interlis.dataset.dataset import Dataset
from lbkconv.tasks.fixing.changes import Change
from lbkconv.tasks.fixing.xtf.files import mend_xtf
from lbkconv.text import Text

Mender = Callable[[Path, Path, list[Finding], Dataset], list[Change]]
"""Writes the first path to the second with the findings' mends. The Dataset is what was read from the first."""


def mender_for(dataset: Dataset, path: Path) -> Mender:
    """Raises LbkconvError for a format that `fix` does not change."""
    sources = [source for source in dataset.sources if source.purpose == "data"]
    if all(source.format == "xtf" for source in sources):
        return _mend_xtf
    raise LbkconvError(
        Text(
            "{path} has the format {format}, which fix does not change. It takes XTF, GeoPackages that lbkconv wrote, "
            "and COVADIS tables as shapefiles or MapInfo tables: make one of these with `lbkconv convert`.",
            path=path,
            format=sources[0].format,
        )
    )


def _mend_xtf(source: Path, target: Path, findings: list[Finding], dataset: Dataset) -> list[Change]:
    return mend_xtf(source, target, findings, dataset.schema)
