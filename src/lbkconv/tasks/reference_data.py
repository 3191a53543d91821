"""Reference data: objects to which a delivery may refer, and which are not judged themselves."""

from __future__ import annotations

import os
from collections.abc import Iterable
from dataclasses import replace

from lbkconv.errors import LbkconvError
from lbkconv.files import StrPath
from lbkconv.findings import Finding, Report
from lbkconv.formats.xtf.stream import file_on_disk
from lbkconv.interlis.compiler.library import ModelLibrary
from lbkconv.interlis.dataset.dataset import Dataset
from lbkconv.tasks.reading import read_paths
from lbkconv.text import Text, listing


def read_reference_data(paths: Iterable[StrPath], library: ModelLibrary, delivery: Dataset) -> list[Dataset]:
    """The files as catalogues. One that is part of the delivery too is left out here, so that it is judged."""
    known = {os.path.realpath(file_on_disk(source.path)) for source in delivery.sources}
    parts = []
    for path in paths:
        if os.path.realpath(path) in known:
            continue
        known.add(os.path.realpath(path))
        part = read_paths([path], library).without_catalogs()
        for source in part.sources:
            # Missing targets would prove nothing then, and bad references would pass.
            if not source.complete:
                raise LbkconvError(Text("{path} cannot be read whole: `lbkconv validate` says why.", path=source.path))
            source.purpose = "catalog"
            source.is_reference = True
        parts.append(replace(part, faults=[]))
    return parts


def without_reference_data(report: Report, dataset: Dataset) -> Report:
    """The report without the faults of the reference data, and with a word that they were not judged."""
    references = [source.path for source in dataset.sources if source.is_reference]
    judged = [source.path for source in dataset.sources if source.is_judged]
    if not references:
        return report
    findings = []
    for finding in report.findings:
        if finding.file not in references or _repeats_an_id_of(judged, finding):
            findings.append(finding)
    note = Text("{paths} (reference data)", paths=listing(dict.fromkeys(references)))
    return replace(report, findings=tuple(findings), not_checked=(*report.not_checked, note))


def _repeats_an_id_of(files: list[str], finding: Finding) -> bool:
    """Whether the finding is about a TID that an object in one of the files has too.

    Only the second of two such objects gets a finding, though the first has a part in it.
    """
    if finding.rule != "id.duplicate" or finding.text.values.get("kind") != "TID":
        return False
    file_of_first = str(finding.text.values.get("where")).rpartition(":")[0]
    return file_of_first in files
