"""What every report says about the run as a whole."""

from __future__ import annotations

from collections import Counter

from lbkconv.findings import ERROR, NOTE, RULES, WARNING, Finding, Report
from lbkconv.text import Text

SEVERITY_NAMES = {ERROR: Text("error"), WARNING: Text("warning"), NOTE: Text("note")}


def by_rule(report: Report) -> list[list[Finding]]:
    """Errors first; within a severity, in the order of the files."""
    groups: dict[tuple[str, str], list[Finding]] = {}
    for finding in report.findings:
        groups.setdefault((finding.severity, finding.rule), []).append(finding)
    return sorted(groups.values(), key=lambda group: list(SEVERITY_NAMES).index(group[0].severity))


def verdict(report: Report) -> Text:
    errors, warnings = report.count(ERROR), report.count(WARNING)
    counts = {
        "errors": Text("1 error") if errors == 1 else Text("{count} errors", count=errors),
        "warnings": Text("1 warning") if warnings == 1 else Text("{count} warnings", count=warnings),
    }
    if report.valid:
        return Text("Valid: {errors}, {warnings}.", **counts)
    if not errors:
        return Text("Not valid under --strict: {errors}, {warnings}.", **counts)
    return Text("Not valid: {errors}, {warnings}.", **counts)


def not_checked(report: Report) -> list[Text]:
    counts = Counter(finding.rule for finding in report.findings)
    rules = [rule for rule in counts if rule in RULES and RULES[rule].unchecked]
    return [*report.not_checked, *(Text("see {rule} ({count})", rule=rule, count=counts[rule]) for rule in rules)]
