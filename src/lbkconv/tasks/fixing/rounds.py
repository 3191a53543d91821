"""Checks, mends and checks again, until nothing is left to mend.

One mend can uncover the next: the values of an attribute are judged only once its name is right. Each round writes a
new copy into a scratch folder, so the input is never touched.
"""

from __future__ import annotations

import os
import shutil
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple

from lbkconv.files import StrPath
from lbkconv.findings import Report
from lbkconv.interlis.checks.context import Options
from lbkconv.interlis.checks.habits import with_habits_folded
from lbkconv.interlis.compiler.library import ModelLibrary
from lbkconv.interlis.dataset.dataset import Dataset
from lbkconv.progress import begin
from lbkconv.reports.identity import NAMING_FILES
from lbkconv.tasks.checking import as_configured
from lbkconv.tasks.fixing.changes import Change
from lbkconv.tasks.fixing.menders import mend_once, passed_over, refuse_other_formats
from lbkconv.tasks.reading import read_paths
from lbkconv.tasks.selection import Override, overridden
from lbkconv.tasks.verdict import check_dataset
from lbkconv.text import Text

_MOST_ROUNDS = 30
"""Each round gets one level of names or one kind of fault further, so real data need a handful."""


class MendedCopy(NamedTuple):
    path: Path
    """The mended copy, or the input if nothing was changed."""
    changes: list[Change]
    """They name the input."""
    report: Report
    """It names `path`."""
    notes: list[Text]


class Configured(NamedTuple):
    """What an lbkconv.toml adds, so that `fix` sees the findings that `validate` has counted."""

    path: str = ""
    catalogs_for: Callable[[ModelLibrary, Dataset], Iterable[Dataset]] = lambda library, dataset: ()
    overrides: Sequence[Override] = ()


def mend_fully(
    path: Path,
    scratch: Path,
    library: ModelLibrary,
    configured: Configured,
    *,
    catalogs: Sequence[StrPath],
    unsafe: bool,
    jobs: int,
) -> MendedCopy:
    """Apply every mend, or every safe one, to copies in the folder `scratch`."""
    changes: list[Change] = []
    notes: list[Text] = []
    current = path
    further = partial(configured.catalogs_for, library)
    for number in range(_MOST_ROUNDS + 1):
        dataset = read_paths([current], library, catalogs=catalogs, jobs=jobs, further=further, whole_zips=True)
        if number == 0:
            refuse_other_formats(dataset, path)
            notes += passed_over(dataset)
        report = as_configured(check_dataset(dataset), dataset, Options())
        if configured.overrides:
            # Overrides know the input by its own path, not by the copy's.
            report = overridden(renamed(report, current, path), configured.overrides, configured.path)
            report = renamed(report, path, current)
        due = [finding for finding in report.findings if finding.mend and (unsafe or finding.mend.safe)]
        if not due or number == _MOST_ROUNDS:
            break
        begin("mending")
        following = scratch / str(number) / os.path.basename(os.path.abspath(path))
        following.parent.mkdir()
        made, new_notes = mend_once(current, following, due, dataset)
        notes += [note for note in new_notes if note not in notes]
        if not made:
            break
        if current != path:
            shutil.rmtree(current.parent)
            rename = _renaming(current, path)
            made = [change._replace(file=rename(change.file)) for change in made]
        changes += made
        current = following
        del dataset  # two national registers need not be in memory at once
    changes.sort(key=lambda change: (change.file or "", change.line or 0))
    return MendedCopy(current, changes, with_habits_folded(_without_failed_mends(report, unsafe)), notes)


def _without_failed_mends(report: Report, unsafe: bool) -> Report:
    """A mend that is still there was tried and changed nothing, so the report must not offer it."""
    findings = []
    for finding in report.findings:
        was_tried = finding.mend is not None and (unsafe or finding.mend.safe)
        findings.append(finding.with_mend(None) if was_tried else finding)
    return replace(report, findings=tuple(findings))


def _renaming(old: Path, new: Path) -> Callable[[str | None], str | None]:
    """A function that gives the path in `new` for one in `old`, which may be a folder or a ZIP."""

    @cache
    def rename(file: str | None) -> str | None:
        if file is None or not Path(file).is_relative_to(old):
            return file
        return str(new / Path(file).relative_to(old))

    return rename


def renamed(report: Report, old: Path, new: Path) -> Report:
    """The report of a copy, under the name by which the user knows it."""
    if old == new:
        return report
    rename = _renaming(old, new)
    findings = []
    for finding in report.findings:
        findings.append(finding._replace(file=rename(finding.file), text=_with_path(finding.text, old, new)))
    files = []
    for file in report.files:
        models = tuple(model._replace(file=rename(model.file) or "") for model in file.used_models)
        files.append(replace(file, path=rename(file.path) or "", used_models=models))
    return replace(report, findings=tuple(findings), files=tuple(files))


def _with_path(text: Text, old: Path, new: Path) -> Text:
    """A message may name a file too, such as that of another object with the same TID."""
    changed: dict[str, object] = {}
    for name, value in text.values.items():
        if isinstance(value, Text):
            changed[name] = _with_path(value, old, new)
        elif name in NAMING_FILES and str(value).startswith(str(old)):
            changed[name] = str(new) + str(value).removeprefix(str(old))
    return text.with_values(**changed) if changed else text
