"""A summary in GitHub's Markdown, for a job's page or a comment."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import TYPE_CHECKING

from lbkconv.findings import Finding, Report
from lbkconv.reports import summary
from lbkconv.reports.github import more
from lbkconv.text import Text, printable

if TYPE_CHECKING:
    from lbkconv.interlis.dataset.dataset import Dataset

SHOWN_PER_RULE = 10
MOST_BYTES = 500_000
"""The room for findings. GitHub drops the whole summary of a step if it passes 1 MiB."""
_LONGEST_CELL = 1000
_MOST_HEAD_LINES = 100
_ENTITIES = {"<": "&lt;", ">": "&gt;", "&": "&amp;"}
# Markup, and what GitHub makes of plain text: links, mentions, issue numbers, emoji and formulas.
_ACTIVE = re.compile(r"[<>&\\`*\[\]|~#@$]|(?<![^\W_])_|_(?![^\W_])|:(?=//|[a-z0-9_+-]+:)|(?<=www)\.", re.IGNORECASE)


def escaped(text: str) -> str:
    """The text with nothing that GitHub would take for markup, for the middle of a line or a table's cell."""
    return _ACTIVE.sub(lambda found: _ENTITIES.get(found[0], f"\\{found[0]}"), printable(text))


def render(report: Report, dataset: Dataset | None, lang: str) -> Iterator[str]:
    sign = "✅" if report.valid else "❌"
    yield f"## {sign} lbkconv: {summary.verdict(report).render(lang)}\n\n"
    lines = list(summary.coverage(report, lang))
    if len(lines) > _MOST_HEAD_LINES:
        # The last two say what was and was not checked; only models are left out.
        lines[_MOST_HEAD_LINES - 3 : -2] = ["…"]
    for line in lines:
        yield f"- {_cell(line, longest=20 * _LONGEST_CELL)}\n"
    room = MOST_BYTES
    left_out = 0
    for group in summary.by_rule(report):
        section = "".join(_section(group, lang))
        room -= len(section.encode())
        if room < 0:
            left_out += len(group)
        else:
            yield section
    if left_out:
        yield f"\n{more(left_out).render(lang)}\n"


def _section(group: list[Finding], lang: str) -> Iterator[str]:
    """One rule's heading and fix, and a table of some of its findings."""
    first = group[0]
    shown = summary.samples(group, SHOWN_PER_RULE)
    title, _, fix = summary.rule_help(first.rule, lang)
    severity = summary.SEVERITY_NAMES[first.severity].render(lang)
    yield f"\n### {escaped(title)} ({len(group)})\n\n**{severity}** `{first.rule}`"
    if fix:
        yield " · " + escaped(Text("Fix: {fix}", fix=fix).render(lang))
    yield "\n\n"
    yield _row(Text("Place").render(lang), Text("Object").render(lang), Text("Message").render(lang))
    yield "|---|---|---|\n"
    for finding in shown:
        yield _row(summary.place(finding), summary.owner(finding), finding.text.render(lang))
    if len(shown) < len(group):
        yield f"\n{more(len(group) - len(shown)).render(lang)}\n"


def _row(*cells: str) -> str:
    return f"| {' | '.join(map(_cell, cells))} |\n"


def _cell(text: str, longest: int = _LONGEST_CELL) -> str:
    return escaped(text if len(text) <= longest else text[: longest - 1] + "…")
