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
from lbkconv.text import Plural, Text, listing

Excludes = Callable[[Path], bool]


def plan(paths: Sequence[StrPath], excludes: Excludes, *, separate: bool, root: Path) -> Found:
    """The deliveries for the paths that the user names.

    Named files make one delivery, and each folder is searched. With `separate`, files count as merely found.
    """
    files = [Path(path) for path in paths if not os.path.isdir(path)]
    folders = [Path(path) for path in paths if os.path.isdir(path)]
    for file in files:
        try:
            file.stat()
        except OSError as error:
            raise cannot_read(file, error) from None
    result = Found()
    if separate:
        result.excluded = [file for file in files if excludes(file)]
        wanted = [file for file in files if not excludes(file)]
        result.deliveries = list(_touched(wanted, excludes, root))
    elif files:
        result.deliveries = [tuple(files)]
    for folder in folders:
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
    result.deliveries = _each_once(result.deliveries)
    return result


def _each_once(deliveries: list[Delivery]) -> list[Delivery]:
    """The deliveries without those that are an earlier one, under whatever path."""
    by_real_paths: dict[tuple[str, ...], Delivery] = {}
    for delivery in deliveries:
        real_paths = tuple(os.path.realpath(path) for path in delivery)
        by_real_paths.setdefault(real_paths, delivery)
    return list(by_real_paths.values())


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
                if any(_stands_for(Path(os.path.abspath(path)), table) for path in delivery):
                    yield delivery
        elif is_delivery(file):
            yield (file,)


def _stands_for(path: Path, table: Path) -> bool:
    """Whether a delivery's path is a folder above the table's file, or a file of the same table."""
    if path in table.parents:
        return True
    return is_table(path) and path.stem == table.stem and path.parent == table.parent


def files_near(found: Found, excludes: Excludes, root: Path | None) -> list[Path]:
    """Where catalogues are looked for: among the deliveries, and below `root`."""
    files = [path for delivery in found.deliveries for path in delivery]
    if root:
        files += walk(root, excludes, excluded=[])
    return list(dict.fromkeys(files))


def check_each(
    found: Found, check: Callable[[Delivery], tuple[Dataset, Report]], *, keep_data: bool
) -> tuple[Dataset | None, Report]:
    """Check each delivery, and return their joint data and report. It fails only if none can be checked.

    Without `keep_data`, there are no joint data, and only one delivery is in memory at a time.
    """
    own = {os.path.realpath(path) for delivery in found.deliveries for path in delivery}
    datasets = []
    reports = []
    said: set[Finding] = set()
    failures: list[LbkconvError] = []
    for delivery in found.deliveries:
        try:
            dataset, report = check(delivery)
        except LbkconvError as error:
            failures.append(error)
            finding = NOT_CHECKED.at(Place(str(delivery[0])), cause=error.text)
            reports.append(Report(findings=(finding,)))
            continue
        in_others = own - {os.path.realpath(path) for path in delivery}
        report = _without_own_deliveries(report, in_others)
        catalogs = {source.path for source in dataset.sources if source.purpose == "catalog"}
        checked_alone = {path for path in catalogs if os.path.realpath(path) in own}
        reports.append(_without_repeats(report, catalogs, checked_alone, said))
        if keep_data:
            datasets.append(dataset.without_catalogs())
        del dataset  # before the next one is read
    if failures and len(failures) == len(reports):
        raise failures[0]
    return _merged(datasets), _joined(reports, found)


def _without_own_deliveries(report: Report, own: set[str]) -> Report:
    """The report without its findings on unread files that get a check of their own.

    A folder of tables names all files in it that it has not read.
    """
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
    """The report without the faults of catalogues that are told elsewhere. Those that it tells are added to `said`."""
    findings = []
    for finding in report.findings:
        if finding.file in catalogs and finding in said:
            continue
        # If the catalogue has its own check, only what comes of the two being together is new.
        if finding.file in checked_alone and finding.rule not in ("id.duplicate", "ref.cardinality"):
            continue
        findings.append(finding)
    said.update(finding for finding in report.findings if finding.file in catalogs)
    files = [file for file in report.files if file.path not in checked_alone]
    return replace(report, findings=tuple(findings), files=tuple(files))


def _joined(reports: list[Report], found: Found) -> Report:
    checked = [text for report in reports for text in report.checked]
    gaps = [text for report in reports for text in report.not_checked]
    if len(reports) > 1:
        checked.append(Plural("{count} delivery by itself", "each of {count} deliveries by itself", count=len(reports)))
    if found.excluded:
        gaps.append(Text("{paths} (excluded)", paths=listing(map(str, found.excluded), 5)))
    if found.other_tables:
        tables = [str(table.with_suffix("")) for table in found.other_tables]
        gaps.append(Text("{paths} (not named as COVADIS tables)", paths=listing(tables, 5)))
    return Report(
        findings=tuple(finding for report in reports for finding in report.findings),
        files=tuple(dict.fromkeys(file for report in reports for file in report.files)),
        checked=tuple(dict.fromkeys(checked)),
        not_checked=tuple(dict.fromkeys(gaps)),
    )


def _merged(datasets: list[Dataset]) -> Dataset | None:
    """All data as one, for a report's map. A delivery with another model under an earlier one's name stays off it."""
    models: dict[str, tuple[str, str | None]] = {}
    kept = []
    for dataset in datasets:
        own = {name: (model.ili_version, model.file) for name, model in dataset.schema.models.items()}
        if all(models.get(name, origin) == origin for name, origin in own.items()):
            models |= own
            kept.append(dataset)
    return Dataset.merge(kept) if kept else None
