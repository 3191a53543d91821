"""Findings on standard error, for the commands whose result is a computation."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable

from lbkconv.cli.console import DATA_HAS_ERRORS, DONE, complain, say, tell
from lbkconv.findings import Finding, Report
from lbkconv.reports.summary import SEVERITY_NAMES
from lbkconv.text import Plural, Text

_SHOWN_PER_RULE = 50
_SHOWN_PER_MESSAGE = 10


def tell_findings(findings: Iterable[Finding], lang: str) -> None:
    """Print the findings, within limits. One fault in many places does not crowd out the others of its rule."""
    repeats: Counter[str] = Counter()
    shown: Counter[str] = Counter()
    left_out: Counter[str] = Counter()
    for finding in findings:
        if shown[finding.rule] >= _SHOWN_PER_RULE:
            left_out[finding.rule] += 1
            continue
        severity = SEVERITY_NAMES[finding.severity].render(lang)
        message = f"{severity} [{finding.rule}] {finding.text.render(lang)}"
        repeats[message] += 1
        if repeats[message] > _SHOWN_PER_MESSAGE:
            left_out[finding.rule] += 1
            continue
        shown[finding.rule] += 1
        where = "".join(f"{part}:" for part in (finding.file, finding.line) if part)
        tell(f"{where} {message}".strip())
    for rule, count in left_out.items():
        rest = Plural("… and {count} more of {rule}.", "… and {count} more of {rule}.", count=count, rule=rule)
        tell(rest.render(lang))


def finish(report: Report, refusal: Text, lang: str) -> int:
    """Print a conversion's findings and summary, or `refusal` if it wrote nothing. Gives the exit status."""
    tell_findings(report.findings, lang)
    for line in report.checked:
        say(line, lang)
    if not report.checked:
        complain(refusal, lang)
    return DONE if report.valid else DATA_HAS_ERRORS
