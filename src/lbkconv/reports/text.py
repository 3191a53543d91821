"""The short report for a terminal."""

from __future__ import annotations

from collections.abc import Iterator

from lbkconv.findings import ERROR, NOTE, WARNING, Report
from lbkconv.reports import summary
from lbkconv.reports.escaping import log_line
from lbkconv.text import Text

SHOWN_PER_RULE = 5
_STYLES = {ERROR: "1;31", WARNING: "1;33", NOTE: "1;36", "valid": "1;32", "quiet": "2"}


def render(report: Report, lang: str = "en", *, colour: bool = False, everything: bool = False) -> Iterator[str]:
    def paint(style: str, text: str) -> str:
        return f"\x1b[{_STYLES[style]}m{text}\x1b[0m" if colour else text

    groups = summary.by_rule(report)
    for group in groups:
        first = group[0]
        head = paint(first.severity, f"{summary.SEVERITY_NAMES[first.severity].render(lang)} {first.rule}")
        yield f"{head}: {summary.rule_help(first.rule, lang).title}{f' ({len(group)})' if len(group) > 1 else ''}\n"
        shown = group if everything else summary.samples(group, SHOWN_PER_RULE)
        for batch in summary.with_messages(shown, lang):
            lines = []
            for finding, message in batch:
                place, owner = summary.place(finding), summary.owner(finding)
                where = f"{place}{place and ': '}{owner}{owner and ': '}"
                line = paint("quiet", log_line(where)) + log_line(message) if colour else log_line(where + message)
                lines.append(f"  {line}\n")
            yield "".join(lines)
        if len(shown) < len(group):
            yield f"  {Text('… and {count} more (--all lists them).', count=len(group) - len(shown)).render(lang)}\n"
        yield "\n"
    yield from (log_line(line) + "\n" for line in summary.coverage(report, lang, every_model=everything))
    if groups:
        yield Text("More about a rule: lbkconv explain {rule}", rule=groups[0][0].rule).render(lang) + "\n"
    yield paint("valid" if report.valid else ERROR, summary.verdict(report).render(lang)) + "\n"
