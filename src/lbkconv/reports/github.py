"""Workflow commands that GitHub Actions shows as annotations."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice, zip_longest
from typing import TYPE_CHECKING

from lbkconv.findings import ERROR, NOTE, WARNING, Finding, Report
from lbkconv.reports import summary
from lbkconv.reports.escaping import log_line
from lbkconv.reports.identity import portable_path
from lbkconv.text import Plural, Text, printable

if TYPE_CHECKING:
    from lbkconv.interlis.dataset.dataset import Dataset

MOST_PER_SEVERITY = 50
"""GitHub annotates the first 10 of a step; the others show in the log."""
_LONGEST_MESSAGE = 4000
_COMMANDS = {ERROR: "error", WARNING: "warning", NOTE: "notice"}


def render(report: Report, dataset: Dataset | None, lang: str) -> Iterator[str]:
    groups = summary.by_rule(report)
    left_out = len(report.findings)
    for severity in _COMMANDS:
        of_severity = [group for group in groups if group[0].severity == severity]
        for finding in islice(_in_turns(of_severity), MOST_PER_SEVERITY):
            left_out -= 1
            yield _annotation(finding, lang)
    if left_out:
        yield more(left_out).render(lang) + "\n"
    for line in summary.coverage(report, lang):
        yield log_line(line) + "\n"
    yield summary.verdict(report).render(lang) + "\n"


def _in_turns(groups: list[list[Finding]]) -> Iterator[Finding]:
    """The first finding of each rule, then the second, so that one frequent fault does not hide the others."""
    for turn in zip_longest(*groups):
        for finding in turn:
            if finding is not None:
                yield finding


def more(count: int) -> Text:
    """The sentence for the findings that a short report leaves out."""
    return Plural(
        "… and {count} more: the HTML, CSV and JSON reports list it.",
        "… and {count} more: the HTML, CSV and JSON reports list them all.",
        count=count,
    )


def _annotation(finding: Finding, lang: str) -> str:
    line = summary.text_line(finding) if finding.file else None
    properties = {
        "file": portable_path(finding.file or ""),
        "line": line,
        "col": finding.column if line else None,
        "title": f"{finding.rule}: {summary.rule_help(finding.rule, lang).title}",
    }
    listed = ",".join(f"{name}={_property(str(value))}" for name, value in properties.items() if value)
    message = summary.with_owner(finding, finding.text.render(lang), lang)[:_LONGEST_MESSAGE]
    return f"::{_COMMANDS[finding.severity]} {listed}::{_data(message)}\n"


def _data(text: str) -> str:
    return printable(text).replace("%", "%25")


def _property(text: str) -> str:
    return _data(text).replace(":", "%3A").replace(",", "%2C")
