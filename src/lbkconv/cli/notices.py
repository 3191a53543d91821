"""Findings on standard error, for the commands whose result is a computation."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable

from lbkconv.cli.common import tell
from lbkconv.findings import Finding
from lbkconv.text import Text

_MOST_PER_RULE = 50


def tell_findings(findings: Iterable[Finding], lang: str) -> None:
    counts: Counter[str] = Counter()
    for finding in findings:
        counts[finding.rule] += 1
        if counts[finding.rule] <= _MOST_PER_RULE:
            where = "".join(f"{part}:" for part in (finding.file, finding.line) if part)
            tell(f"{where} {finding.severity} [{finding.rule}] {finding.text.render(lang)}".strip())
    for rule, count in counts.items():
        if count > _MOST_PER_RULE:
            tell(Text("… and {count} more of {rule}.", count=count - _MOST_PER_RULE, rule=rule).render(lang))
