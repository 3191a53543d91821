"""A habit of the exporting tool is told once per file and kind, at its first place and with a count.

Readers and checks report every place, because settings and overrides apply to single classes and attributes.
Folding comes after them. A rule takes part by its field `habit`.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace

from lbkconv.findings import RULES, Finding, Report
from lbkconv.text import Text, listing, printable

_FIRST = "first_of_habit"
_SHOWN_ATTRIBUTES = 6


def with_habits_folded(report: Report) -> Report:
    return replace(report, findings=folded(report.findings))


def folded(findings: Iterable[Finding]) -> tuple[Finding, ...]:
    """The findings, with one summary in place of all that show the same habit."""
    return tuple(map(summary, grouped(findings)))


def grouped(findings: Iterable[Finding]) -> list[list[Finding]]:
    """The findings of each habit together, where the first of them stood; every other finding alone."""
    groups: list[list[Finding]] = []
    by_kind: dict[tuple[object, ...], list[Finding]] = {}
    for finding in findings:
        if not is_habit(finding) or is_summary(finding):
            groups.append([finding])
            continue
        wording = tuple(text.template for text in _sentences(finding.text))
        kind = (finding.file, finding.rule, finding.severity, wording, *_telling_values(finding))
        if kind not in by_kind:
            by_kind[kind] = []
            groups.append(by_kind[kind])
        by_kind[kind].append(finding)
    return groups


def summary(group: list[Finding]) -> Finding:
    """The one finding that stands for a group."""
    if len(group) == 1:
        return group[0]
    first = min(group, key=lambda finding: finding.line or 0)
    attributes = dict.fromkeys(printable(finding.attribute) for finding in group if finding.attribute)
    hint: Text | str = ""
    if len(attributes) > 1:
        hint = Text("They are in: {names}.", names=listing(attributes, _SHOWN_ATTRIBUTES))
    text = Text(
        "{first_of_habit} This is the first of {count} such places in the file. {hint}",
        first_of_habit=first.text,
        count=len(group),
        hint=hint,
    )
    return first._replace(text=text)


def is_habit(finding: Finding) -> bool:
    return finding.rule in RULES and RULES[finding.rule].habit is not None


def is_summary(finding: Finding) -> bool:
    return _FIRST in finding.text.values


def kind_of(finding: Finding) -> list[str]:
    """What a habit's findings and their summary have in common, apart from the file, the rule and the wording.

    The names of the placeholders stand in for the wording, which may change from release to release.
    """
    first = finding.text.values.get(_FIRST)
    single = finding._replace(text=first) if isinstance(first, Text) else finding
    placeholders = {name for text in _sentences(single.text) for name in text.values}
    return [*sorted(placeholders - {"hint"}), *_telling_values(single)]


def _sentences(text: Text) -> Iterator[Text]:
    """The text and all that are nested in it."""
    yield text
    for value in text.values.values():
        if isinstance(value, Text):
            yield from _sentences(value)


def _telling_values(finding: Finding) -> list[str]:
    """The values by which the rule tells its kinds apart. The attribute is part of the place, not of the kind."""
    found = []
    for name in RULES[finding.rule].habit or ():
        for text in _sentences(finding.text):
            value = text.values.get(name)
            if isinstance(value, str) and not f".{finding.attribute}".endswith(f".{value}"):
                found.append(value)
    return found
