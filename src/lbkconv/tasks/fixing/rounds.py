"""Checks, mends and checks again, until nothing is left to mend.

One mend can uncover the next: the values of an attribute are judged only once its name is right. Each round writes a
new copy into a scratch folder, so the input is never touched.
"""

from __future__ import annotations

import shutil
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from lbkconv.files import StrPath
from lbkconv.findings import Report
from lbkconv.interlis.checks.habits import with_habits_folded
from lbkconv.interlis.compiler.library import ModelLibrary
from lbkconv.tasks.fixing.changes import Change
from lbkconv.tasks.fixing.menders import mender_for
from lbkconv.tasks.reading import read_paths
from lbkconv.tasks.verdict import check_dataset

_MOST_ROUNDS = 30
"""Each round gets one level of names or one kind of fault further, so real data need a handful."""


class Outcome(NamedTuple):
    path: Path
    """The mended copy, or the input if nothing was changed."""
    changes: list[Change]
    """They name the input."""
    report: Report
    """It names `path`."""


def mend_fully(
    path: Path, scratch: Path, library: ModelLibrary, *, catalogs: Sequence[StrPath], unsafe: bool, jobs: int = 1
) -> Outcome:
    """Apply every mend, or every safe one, to copies in the folder `scratch`."""
    changes: list[Change] = []
    current = path
    for number in range(_MOST_ROUNDS + 1):
        dataset = read_paths([current], library, catalogs=catalogs, jobs=jobs)
        mender = mender_for(dataset, current)
        report = check_dataset(dataset)
        due = [finding for finding in report.findings if finding.mend and (unsafe or finding.mend.safe)]
        if not due or number == _MOST_ROUNDS:
            break
        following = scratch / str(number) / path.name
        following.parent.mkdir()
        made = mender(current, following, due, dataset)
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
    return Outcome(current, changes, with_habits_folded(_without_failed_mends(report, unsafe)))


def _without_failed_mends(report: Report, unsafe: bool) -> Report:
    """A mend that is still there was tried and changed nothing, so the report must not offer it."""
    findings = []
    for finding in report.findings:
        was_tried = finding.mend is not None and (unsafe or finding.mend.safe)
        findings.append(finding.with_mend(None) if was_tried else finding)
    return replace(report, findings=tuple(findings))


def _renaming(old: Path, new: StrPath) -> Callable[[str | None], str | None]:
    prefix = str(old)
    return lambda file: str(new) + file[len(prefix) :] if file and file.startswith(prefix) else file


def renamed(report: Report, old: Path, new: StrPath) -> Report:
    """The report of a copy, under the name by which the user knows it."""
    rename = _renaming(old, new)
    findings = tuple(finding._replace(file=rename(finding.file)) for finding in report.findings)
    files = tuple(replace(file, path=rename(file.path) or "") for file in report.files)
    return replace(report, findings=findings, files=files)
