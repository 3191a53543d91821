"""Findings on standard error, for the commands whose result is a computation."""

from __future__ import annotations

import argparse
from collections import Counter
from collections.abc import Iterable

from lbkconv.cli.common import DATA_HAS_ERRORS, DONE, language, say, tell
from lbkconv.findings import Finding, Report
from lbkconv.reports.summary import SEVERITY_NAMES
from lbkconv.text import Text

_SHOWN_PER_RULE = 50
_SHOWN_PER_MESSAGE = 10


def tell_findings(findings: Iterable[Finding], lang: str) -> None:
    """One fault in many places does not crowd out the others of its rule."""
    repeats: Counter[str] = Counter()
    shown: Counter[str] = Counter()
    left_out: Counter[str] = Counter()
    for finding in findings:
        if shown[finding.rule] < _SHOWN_PER_RULE:
            message = f"{SEVERITY_NAMES[finding.severity].render(lang)} [{finding.rule}] {finding.text.render(lang)}"
            repeats[message] += 1
            if repeats[message] <= _SHOWN_PER_MESSAGE:
                shown[finding.rule] += 1
                where = "".join(f"{part}:" for part in (finding.file, finding.line) if part)
                tell(f"{where} {message}".strip())
                continue
        left_out[finding.rule] += 1
    for rule, count in left_out.items():
        tell(Text("… and {count} more of {rule}.", count=count, rule=rule).render(lang))


def finish(args: argparse.Namespace, report: Report, refusal: Text) -> int:
    """The findings and the summary of a conversion. One that wrote nothing has no summary."""
    tell_findings(report.findings, language(args))
    for line in report.checked:
        say(args, line)
    if not report.checked:
        tell(f"lbkconv: {refusal.render(language(args))}")
    return DONE if report.valid else DATA_HAS_ERRORS
