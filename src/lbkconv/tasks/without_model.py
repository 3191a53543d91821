"""Checks the files of formats that have no model, and so bring a check of their own."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from lbkconv.files import StrPath
from lbkconv.findings import Finding, Report
from lbkconv.formats import Format
from lbkconv.tasks.reading import formats_to_ask
from lbkconv.tasks.reading_gaps import GAP_RULES
from lbkconv.tasks.registry import all_formats


def check_without_model(paths: Sequence[StrPath], references: Sequence[StrPath]) -> tuple[list[Report], list[StrPath]]:
    """Return a report for each such format among the paths, and the paths that are left to be read into a Dataset."""
    claimed: dict[Format, list[Path]] = {}
    rest: list[StrPath] = []
    for path in paths:
        format = _checking_format(Path(path))
        if format:
            claimed.setdefault(format, []).append(Path(path))
        else:
            rest.append(path)

    others = [Path(path) for path in (*rest, *references)]
    reports = []
    for format, files in claimed.items():
        assert format.check is not None
        report = format.check(files, others)
        reports.append(report)
        rest += [file for file in files if _holds_other_data(file, format, report)]
    return reports, rest


def joined(reports: Sequence[Report]) -> Report:
    """Return the reports as one. What one of them passed over is no gap if another has read it."""
    findings = []
    for report in reports:
        read_by_others = {file.path for other in reports if other is not report for file in other.files}
        for finding in report.findings:
            if not _is_closed_gap(finding, read_by_others):
                findings.append(finding)
    return Report(
        tuple(findings),
        files=tuple(file for report in reports for file in report.files),
        checked=tuple(text for report in reports for text in report.checked),
        not_checked=tuple(text for report in reports for text in report.not_checked),
    )


def _is_closed_gap(finding: Finding, read: set[str]) -> bool:
    """Whether the finding says that a file was passed over, though it is among those that were `read`."""
    from lbkconv.formats.zipped import NOT_USED

    path = finding.file or ""
    if finding.rule == NOT_USED.id:
        # The check of the tables in that ZIP names what else might be data.
        return any(member.startswith(f"{path}/") for member in read)
    if finding.rule not in GAP_RULES:
        return False
    # A ZIP's only transfer goes by the path of the ZIP.
    is_packed_transfer = path.lower().endswith(".xtf") and any(path.startswith(f"{file}/") for file in read)
    return path in read or is_packed_transfer


def _checking_format(path: Path) -> Format | None:
    for format in formats_to_ask(path):
        if format.check and format.recognises and format.recognises(path):
            return format
    return None


def _holds_other_data(path: Path, own: Format, report: Report) -> bool:
    """Whether a ZIP, workbook or GeoPackage holds data of another format beside what the report is about."""
    suffix = path.suffix.lower()
    has_gap = any(finding.rule in GAP_RULES and finding.file == str(path) for finding in report.findings)
    for format in all_formats():
        if format is own:
            continue
        if suffix in format.suffixes and format.is_delivery and format.is_delivery(path):
            return True
        if has_gap and format.many_files and format.many_files.is_part(path):
            return True
    return False
