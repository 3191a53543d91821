"""The short report for a terminal."""

from __future__ import annotations

from collections.abc import Iterator

from lbkconv.findings import ERROR, NOTE, WARNING, Finding, Report
from lbkconv.reports import summary
from lbkconv.reports.escaping import log_line
from lbkconv.text import Plural, Text

SHOWN_PER_RULE = 5
_STYLES = {ERROR: "1;31", WARNING: "1;33", NOTE: "1;36", "valid": "1;32", "quiet": "2"}


def render(report: Report, lang: str = "en", *, colour: bool = False, everything: bool = False) -> Iterator[str]:
    """Some findings of each rule (or `everything`), then what was checked, and the verdict."""
    groups = summary.by_rule(report)
    for group in groups:
        yield _heading(group, lang, colour)
        shown = group if everything else summary.samples(group, SHOWN_PER_RULE)
        for batch in summary.with_messages(shown, lang):
            yield "".join([_line(finding, message, colour) for finding, message in batch])
        left_out = len(group) - len(shown)
        if left_out:
            more = Plural(
                "… and {count} more (--all lists it).", "… and {count} more (--all lists them).", count=left_out
            )
            yield f"  {more.render(lang)}\n"
        yield "\n"
    for line in summary.coverage(report, lang, every_model=everything):
        yield log_line(line) + "\n"
    if groups:
        first_rule = groups[0][0].rule
        yield Text("More about a rule: lbkconv explain {rule}", rule=first_rule).render(lang) + "\n"
    mendable = summary.mendable(report)
    if mendable:
        yield mendable.render(lang) + "\n"
    verdict = summary.verdict(report).render(lang)
    if colour:
        verdict = _painted("valid" if report.valid else ERROR, verdict)
    yield verdict + "\n"


def _heading(group: list[Finding], lang: str, colour: bool) -> str:
    """The line above a rule's findings: its severity, id and title, and their number."""
    first = group[0]
    severity = summary.SEVERITY_NAMES[first.severity].render(lang)
    label = f"{severity} {first.rule}"
    if colour:
        label = _painted(first.severity, label)
    title = summary.rule_help(first.rule, lang).title
    count = f" ({len(group)})" if len(group) > 1 else ""
    return f"{label}: {title}{count}\n"


def _line(finding: Finding, message: str, colour: bool) -> str:
    where = ""
    for part in (summary.place(finding), summary.owner(finding)):
        if part:
            where += f"{part}: "
    if colour:
        return f"  {_painted('quiet', log_line(where))}{log_line(message)}\n"
    return f"  {log_line(where + message)}\n"


def _painted(style: str, text: str) -> str:
    return f"\x1b[{_STYLES[style]}m{text}\x1b[0m"
