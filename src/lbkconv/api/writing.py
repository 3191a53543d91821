"""Write a Dataset in any format, if it was read in full."""

from __future__ import annotations

from collections.abc import Sequence

from lbkconv.errors import LbkconvError
from lbkconv.files import StrPath
from lbkconv.findings import ERROR, Finding, Report
from lbkconv.interlis.dataset.dataset import Dataset
from lbkconv.tasks.writing import format_for, write_as
from lbkconv.text import Text


class NotWhole(LbkconvError):
    """Part of the input could not be read. `findings` say which."""

    def __init__(self, text: Text, findings: Sequence[Finding] = ()) -> None:
        super().__init__(text)
        self.findings = findings


def write(dataset: Dataset, path: StrPath, *, to: str | None = None, force: bool = False) -> Report:
    """Write the data, without its catalogues, as xtf, gpkg, json, csv, shp, tab or mif: by `to`, else by the suffix.

    For the last four, `path` is a folder with one file per table; rolling-stock sheets make one CSV file. The
    findings of the Report say what the format could not hold. The data is not validated.

    Raises LbkconvError if the Dataset was not read in full, or if the output exists and `force` is not set.
    """
    format = format_for(path, to)
    require_whole(dataset)
    return Report(tuple(write_as(dataset, path, format, force=force, inputs=())))


def require_whole(dataset: Dataset) -> None:
    """Raise NotWhole if something of the input is not in the Dataset."""
    errors = [fault for fault in dataset.faults if fault.severity == ERROR]
    if errors:
        first = errors[0]
        text = Text(
            "Part of the input cannot be read, so the result would be incomplete. {place}: {fault} "
            "`lbkconv validate` lists all its faults.",
            place=":".join(str(part) for part in (first.file, first.line) if part),
            fault=first.text,
        )
        raise NotWhole(text, errors)
    for source in dataset.sources:
        if not source.complete:
            raise NotWhole(Text("{path} could not be read to its end: `lbkconv validate` says why.", path=source.path))
