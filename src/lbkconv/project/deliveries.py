"""Checks the deliveries of a repository one by one, and joins their reports."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path

from lbkconv.errors import LbkconvError
from lbkconv.files import StrPath, cannot_read
from lbkconv.findings import Finding, Place, Report
from lbkconv.interlis.dataset.dataset import Dataset
from lbkconv.project.discovery import Delivery, Found, find_deliveries, is_delivery, is_table, walk
from lbkconv.tasks.reading_gaps import GAP_RULES
from lbkconv.tasks.rules import NOT_CHECKED as NOT_CHECKED
from lbkconv.text import Text, listing

Excludes = Callable[[Path], bool]


def plan(paths: Sequence[StrPath], excludes: Excludes, *, separate: bool, root: Path) -> Found:
    """Named files make one delivery, and each folder is searched. With `separate`, files count as merely found."""
    result, files = Found(), [Path(path) for path in paths if not os.path.isdir(path)]
    for file in files:
        try:
            file.stat()
        except OSError as error:
            raise cannot_read(file, error) from None
    if separate:
        result.excluded = [file for file in files if excludes(file)]
        result.deliveries = list(_touched([file for file in files if not excludes(file)], excludes, root))
    elif files:
        result.deliveries = [tuple(files)]
    for folder in (Path(path) for path in paths if os.path.isdir(path)):
        # Who names a folder wants it checked, whatever the configuration excludes.
        found = find_deliveries(folder, (lambda path: False) if excludes(folder) else excludes)
        if not found.deliveries:
            raise LbkconvError(
                Text(
                    "No delivery was found in {path}: no XTF, no COVADIS tables and no rolling-stock sheets.",
                    path=folder,
                )
            )
        result.deliveries += found.deliveries
        result.other_tables += found.other_tables
        result.excluded += found.excluded
    distinct = {tuple(map(os.path.realpath, delivery)): delivery for delivery in reversed(result.deliveries)}
    once = set(distinct.values())
    result.deliveries = [delivery for delivery in dict.fromkeys(result.deliveries) if delivery in once]
    return result


def _touched(files: list[Path], excludes: Excludes, root: Path) -> Iterator[Delivery]:
    """The deliveries to which these files belong: for a table, that is all of its delivery."""

    @cache
    def deliveries(folder: Path) -> list[Delivery]:
        found = find_deliveries(folder, excludes)
        return found.deliveries if found.named else []

    for file in files:
        if is_table(file):
            table = Path(os.path.abspath(file))
            inside = table.is_relative_to(os.path.abspath(root))
            for delivery in deliveries(root if inside else file.parent):
                paths = (Path(os.path.abspath(path)) for path in delivery)
                if any(
                    path in table.parents
                    or (is_table(path) and path.stem == table.stem and path.parent == table.parent)
                    for path in paths
                ):
                    yield delivery
        elif is_delivery(file):
            yield (file,)


def files_near(found: Found, excludes: Excludes, root: Path | None) -> list[Path]:
    """Where catalogues are looked for: among the deliveries, and below `root`."""
    below = walk(root, excludes, []) if root else ()
    return list(dict.fromkeys([*(path for delivery in found.deliveries for path in delivery), *below]))


def check_each(
    found: Found, check: Callable[[Delivery], tuple[Dataset, Report]], *, keep_data: bool
) -> tuple[Dataset | None, Report]:
    """Without `keep_data`, only one delivery is in memory at a time."""
    own = {os.path.realpath(path) for delivery in found.deliveries for path in delivery}
    datasets, reports = [], []
    said: set[Finding] = set()
    failures: list[LbkconvError] = []
    for delivery in found.deliveries:
        try:
            dataset, report = check(delivery)
        except LbkconvError as error:
            failures.append(error)
            reports.append(Report((NOT_CHECKED.at(Place(str(delivery[0])), cause=error.text),)))
            continue
        report = _without_own_deliveries(report, own)
        catalogs = {source.path for source in dataset.sources if source.purpose == "catalog"}
        reports.append(_without_repeats(report, catalogs, {p for p in catalogs if os.path.realpath(p) in own}, said))
        datasets += [dataset.without_catalogs()] if keep_data else []
        del dataset
    if failures and len(failures) == len(reports):
        raise failures[0]
    return _merged(datasets), _joined(reports, found)


def _without_own_deliveries(report: Report, own: set[str]) -> Report:
    """A folder of tables names the files in it that it has not read. Those that get a check of their own are no gap."""
    read = {file.path for file in report.files}
    findings = []
    for finding in report.findings:
        path = finding.file or ""
        if finding.rule in GAP_RULES and path not in read:
            # The search has seen every transfer in the folder: it is a delivery, a log, or excluded.
            is_transfer = path.lower().endswith(".xtf") and os.path.isfile(path)
            if is_transfer or os.path.realpath(path) in own:
                continue
        findings.append(finding)
    return replace(report, findings=tuple(findings))


def _without_repeats(report: Report, catalogs: set[str], checked_alone: set[str], said: set[Finding]) -> Report:
    """A catalogue's faults are told once, however many deliveries it serves."""
    findings = [f for f in report.findings if f.file not in catalogs or f not in said]
    said.update(f for f in findings if f.file in catalogs)
    # With its own check, only what comes of the two being together is new.
    findings = [f for f in findings if f.file not in checked_alone or f.rule in ("id.duplicate", "ref.cardinality")]
    return replace(
        report, findings=tuple(findings), files=tuple(f for f in report.files if f.path not in checked_alone)
    )


def _joined(reports: list[Report], found: Found) -> Report:
    checked = [text for report in reports for text in report.checked]
    gaps = [text for report in reports for text in report.not_checked]
    if len(reports) > 1:
        checked.append(Text("each of {count} deliveries by itself", count=len(reports)))
    if found.excluded:
        gaps.append(Text("{paths} (excluded)", paths=listing(map(str, found.excluded), 5)))
    if found.other_tables:
        gaps.append(
            Text(
                "{paths} (not named as COVADIS tables)",
                paths=listing((str(t.with_suffix("")) for t in found.other_tables), 5),
            )
        )
    return Report(
        tuple(finding for report in reports for finding in report.findings),
        tuple(dict.fromkeys(file for report in reports for file in report.files)),
        tuple(dict.fromkeys(checked)),
        tuple(dict.fromkeys(gaps)),
    )


def _merged(datasets: list[Dataset]) -> Dataset | None:
    """For a report's map. A delivery that uses another model under the name of an earlier one stays off it."""
    models: dict[str, tuple[str, str | None]] = {}
    kept = []
    for dataset in datasets:
        own = {name: (model.ili_version, model.file) for name, model in dataset.schema.models.items()}
        if all(models.get(name, origin) == origin for name, origin in own.items()):
            models |= own
            kept.append(dataset)
    return Dataset.merge(kept) if kept else None
