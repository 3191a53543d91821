"""Reference data: objects to which a delivery may refer or with which it is compared. They are not judged."""

from __future__ import annotations

import os
from collections.abc import Iterable
from dataclasses import replace

from lbkconv.errors import LbkconvError
from lbkconv.files import StrPath
from lbkconv.findings import ERROR, Finding, Report
from lbkconv.formats.xtf.stream import file_on_disk
from lbkconv.interlis.checks.context import ComparedData
from lbkconv.interlis.compiler.library import ModelLibrary
from lbkconv.interlis.dataset.dataset import Dataset
from lbkconv.interlis.model.schema import Schema
from lbkconv.tasks.reading import read_paths
from lbkconv.tasks.registry import standards_for
from lbkconv.tasks.verdict import checked_files
from lbkconv.text import Text, listing


class ReferenceData:
    """The reference files of one check."""

    def __init__(self, paths: Iterable[StrPath], library: ModelLibrary) -> None:
        self._paths = paths
        self._library = library
        self._parts: list[Dataset] = []
        self._delivery_models: set[str] = set()
        self.compared = ComparedData()
        """The files that a standard of the delivery knows."""

    def read(self, delivery: Dataset) -> list[Dataset]:
        """Read the files, and return those that join the delivery as catalogues.

        A file that is part of the delivery too is left out, so that it is judged. One that is only there to be
        compared with stays apart: its identifiers may be any, and the model's checks need not go through it.
        """
        known = {os.path.realpath(file_on_disk(source.path)) for source in delivery.sources}
        prefixes = tuple(prefix for standard in standards_for(delivery.schema) for prefix in standard.reference_models)
        self._delivery_models = set(delivery.schema.models)
        joining = []
        for path in self._paths:
            if os.path.realpath(path) in known:
                continue
            known.add(os.path.realpath(path))
            part = _read(path, self._library)
            self._parts.append(part)
            is_compared = any(name.startswith(prefixes) for name in _models_of_objects(part))
            if is_compared:
                self.compared.datasets.append(part)
            if not is_compared or _models_of_objects(part) & self._delivery_models:
                joining.append(part)
        return joining

    def left_out_of(self, report: Report, dataset: Dataset, additional_models: Iterable[str]) -> Report:
        """Return the report without the faults of the reference data, and with a word on each of their files."""
        if not self._parts:
            return report
        references = {source.path for part in self._parts for source in part.sources}
        judged = [source.path for source in dataset.sources if source.is_judged]
        findings = []
        for finding in report.findings:
            if finding.file not in references or _repeats_an_id_of(judged, finding):
                findings.append(finding)
        listed = {file.path for file in report.files}
        apart = [file for part in self._parts for file in checked_files(part) if file.path not in listed]
        notes = self._notes(dataset.schema, additional_models)
        return replace(
            report, findings=tuple(findings), files=(*report.files, *apart), not_checked=(*report.not_checked, *notes)
        )

    def _notes(self, schema: Schema, additional_models: Iterable[str]) -> list[Text]:
        """Name the files, and tell apart those that nothing is compared with and that no model in force knows."""
        added = Schema(schema.models[name] for name in additional_models if name in schema.models)
        in_force = self._delivery_models | set(added.models)
        used = []
        unused = []
        for part in self._parts:
            for path in dict.fromkeys(source.path for source in part.sources):
                if path in self.compared.used or _models_of_objects(part) & in_force:
                    used.append(path)
                else:
                    unused.append(path)
        notes = []
        if used:
            notes.append(Text("{paths} (reference data)", paths=listing(used)))
        if unused:
            notes.append(Text("{paths} (reference data that no check uses)", paths=listing(unused)))
        return notes


def _read(path: StrPath, library: ModelLibrary) -> Dataset:
    """Return one file as a catalogue. Raises LbkconvError if it cannot be read to its end."""
    part = read_paths([path], library).without_catalogs()
    for source in part.sources:
        # Missing targets would prove nothing then, and bad references would pass.
        if not source.complete:
            raise LbkconvError(_unreadable(source.path, part.faults))
        source.purpose = "catalog"
        source.is_reference = True
    return replace(part, faults=[])


def _unreadable(path: str, faults: list[Finding]) -> Text:
    errors = [fault for fault in faults if fault.severity == ERROR]
    if not errors:
        return Text("{path} cannot be read whole: `lbkconv validate` says why.", path=path)
    return Text("The reference file {path} cannot be read whole. {reason}", path=path, reason=errors[-1].text)


def _models_of_objects(part: Dataset) -> set[str]:
    """Return the names of the models that define the classes of its objects, or their bases."""
    return {cls.model.name for table in part.tables.values() for cls in table.cls.lineage()}


def _repeats_an_id_of(files: list[str], finding: Finding) -> bool:
    """Whether the finding is about a TID that an object in one of the files has too.

    Only the second of two such objects gets a finding, though the first has a part in it.
    """
    if finding.rule != "id.duplicate" or finding.text.values.get("kind") != "TID":
        return False
    file_of_first = str(finding.text.values.get("where")).rpartition(":")[0]
    return file_of_first in files
