"""GitLab's Code Quality report: a bare list, with no place for the verdict."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from lbkconv.findings import ERROR, NOTE, WARNING, Report
from lbkconv.reports import summary
from lbkconv.reports.identity import portable_path, unique_fingerprints
from lbkconv.reports.json import array, encode

if TYPE_CHECKING:
    from lbkconv.interlis.dataset.dataset import Dataset


def render(report: Report, dataset: Dataset | None, lang: str) -> Iterator[str]:
    yield from array(map(encode, _issues(report, lang)))
    yield "\n"


def _issues(report: Report, lang: str) -> Iterator[dict[str, object]]:
    severities = {ERROR: "major", WARNING: "major" if report.strict else "minor", NOTE: "info"}
    fingerprints = unique_fingerprints(report.findings)
    first_file = report.files[0].path if report.files else "."
    for batch in summary.with_messages(report.findings, lang):
        for finding, message in batch:
            lines = {"begin": summary.text_line(finding) or 1}
            yield {
                "check_name": finding.rule,
                "description": summary.with_owner(finding, message, lang),
                "severity": severities[finding.severity],
                "fingerprint": next(fingerprints),
                "location": {"path": portable_path(finding.file or first_file), "lines": lines},
            }
