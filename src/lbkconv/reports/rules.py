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
fails a run only with `--strict`. `lbkconv explain RULE` prints the same texts, also in German and French.
`--select` and `--ignore` take a rule's id or its family.
"""


def overview(rules: Iterable[Rule], lang: str) -> str:
    rows = [(rule.id, SEVERITY_NAMES[rule.severity].render(lang), Text(rule.title).render(lang)) for rule in rules]
    widths = [max(len(row[column]) for row in rows) for column in (0, 1)]
    return "".join(f"{rule_id:{widths[0]}}  {severity:{widths[1]}}  {title}\n" for rule_id, severity, title in rows)


def explanation(rule: Rule, lang: str) -> str:
    head = f"{rule.id} ({SEVERITY_NAMES[rule.severity].render(lang)}): {Text(rule.title).render(lang)}"
    paragraphs = Text(rule.explanation), Text("Fix: {fix}", fix=Text(rule.fix))
    wrapped = (fill(text.render(lang), _WIDTH, break_on_hyphens=False) for text in paragraphs)
    return "\n\n".join((head, *wrapped)) + "\n"


def reference_page(rules: Iterable[Rule]) -> str:
    lines = [_INTRODUCTION]
    for family, members in groupby(rules, lambda rule: rule.id.partition(".")[0]):
        lines += [f"## {family}", "", "| Rule | Severity | What it means | Fix |", "|---|---|---|---|"]
        for rule in members:
            meaning = f"**{_cell(Text(rule.title))}.** {_cell(Text(rule.explanation))}"
            lines.append(f"| `{rule.id}` | {rule.severity} | {meaning} | {_cell(Text(rule.fix))} |")
        lines.append("")
    return "\n".join(lines)


def _cell(words: Text) -> str:
    text = " ".join(words.render().split())
    return re.sub(r"(`[^`]*`)|([|*<])", lambda found: found[1] or f"\\{found[2]}", text)
