"""Rules as `explain` shows them, and as the reference page."""

from __future__ import annotations

import re
from collections.abc import Iterable
from itertools import groupby
from textwrap import fill

from lbkconv.findings import Rule
from lbkconv.reports.summary import SEVERITY_NAMES
from lbkconv.text import Text

_WIDTH = 100
_INTRODUCTION = """\
# Rules

<!-- Generated: python -m lbkconv.tasks.rule_reference > docs/rules.md -->

An **error** is what the standard forbids; for XTF, what ilivalidator rejects. A **warning** goes beyond that and
fails a run only with `--strict`. `lbkconv explain RULE` says what a rule means and how to fix its findings.
`--select` and `--ignore` take a rule's id or its family.
"""


def overview(rules: Iterable[Rule], lang: str) -> str:
    """A line for each rule, with its id, severity and title in columns."""
    rows = []
    for rule in rules:
        rows.append((rule.id, SEVERITY_NAMES[rule.severity].render(lang), Text(rule.title).render(lang)))
    id_width = max(len(rule_id) for rule_id, _, _ in rows)
    severity_width = max(len(severity) for _, severity, _ in rows)
    return "".join(f"{rule_id:{id_width}}  {severity:{severity_width}}  {title}\n" for rule_id, severity, title in rows)


def explanation(rule: Rule, lang: str) -> str:
    """One rule's heading, explanation and fix, wrapped for a terminal."""
    severity = SEVERITY_NAMES[rule.severity].render(lang)
    title = Text(rule.title).render(lang)
    paragraphs = [f"{rule.id} ({severity}): {title}"]
    for text in (Text(rule.explanation), Text("Fix: {fix}", fix=Text(rule.fix))):
        paragraphs.append(fill(text.render(lang), _WIDTH, break_on_hyphens=False))
    return "\n\n".join(paragraphs) + "\n"


def reference_page(rules: Iterable[Rule]) -> str:
    """The Markdown of docs/rules.md, for rules that are sorted by id."""
    lines = [_INTRODUCTION]
    for family, members in groupby(rules, lambda rule: rule.id.partition(".")[0]):
        lines += [f"## {family}", ""]
        for rule in members:
            lines.append(f"- `{rule.id}` ({rule.severity}): {_markdown(Text(rule.title))}")
        lines.append("")
    return "\n".join(lines)


def _markdown(words: Text) -> str:
    """The text on one line, with Markdown's signs escaped outside of `code`."""
    text = " ".join(words.render().split())
    return re.sub(r"(`[^`]*`)|([|*<])", lambda found: found[1] or f"\\{found[2]}", text)
