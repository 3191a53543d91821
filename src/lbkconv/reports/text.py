"""The short report for a terminal."""

from __future__ import annotations

from collections.abc import Iterator

from lbkconv.findings import ERROR, NOTE, RULES, WARNING, Finding, Report
from lbkconv.reports.summary import SEVERITY_NAMES, by_rule, not_checked, verdict
from lbkconv.text import Text, listing, printable

SHOWN_PER_RULE = 5
_STYLES = {ERROR: "1;31", WARNING: "1;33", NOTE: "1;36", "valid": "1;32", "quiet": "2"}


def render(report: Report, lang: str = "en", *, colour: bool = False, everything: bool = False) -> Iterator[str]:
    def paint(style: str, text: str) -> str:
        return f"\x1b[{_STYLES[style]}m{text}\x1b[0m" if colour else text

    groups = by_rule(report)
    for group in groups:
        first = group[0]
        title = Text(RULES[first.rule].title).render(lang) if first.rule in RULES else ""
        head = paint(first.severity, f"{SEVERITY_NAMES[first.severity].render(lang)} {first.rule}")
        yield f"{head}: {title}{f' ({len(group)})' if len(group) > 1 else ''}\n"
        shown = group if everything else _samples(group)
        for finding in shown:
            yield f"  {paint('quiet', printable(_where(finding)))}{printable(finding.text.render(lang))}\n"
        if len(shown) < len(group):
            yield f"  {Text('… and {count} more (--all lists them).', count=len(group) - len(shown)).render(lang)}\n"
        yield "\n"
    yield from (printable(line.render(lang)) + "\n" for line in _summary(report, lang))
    if groups:
        yield Text("More about a rule: lbkconv explain {rule}", rule=groups[0][0].rule).render(lang) + "\n"
    yield paint("valid" if report.valid else ERROR, verdict(report).render(lang)) + "\n"


def _samples(group: list[Finding]) -> list[Finding]:
    """The first findings, but one for each attribute before a second for any."""
    if len(group) <= SHOWN_PER_RULE + 1:
        return group
    firsts: dict[object, int] = {}
    for number, finding in enumerate(group):
        firsts.setdefault((finding.class_name, finding.attribute), number)
    numbers = list(dict.fromkeys([*firsts.values(), *range(SHOWN_PER_RULE)]))[:SHOWN_PER_RULE]
    return [group[number] for number in sorted(numbers)]


def _where(finding: Finding) -> str:
    place = ":".join(str(part) for part in (finding.file, finding.line, finding.column) if part)
    owner = " ".join(filter(None, ((finding.class_name or "").rpartition(".")[2], finding.tid)))
    return "".join(f"{part}: " for part in (place, owner) if part)


def _summary(report: Report, lang: str) -> Iterator[Text]:
    files = listing((file.path for file in report.files), 3)
    if all(file.format == "ili" for file in report.files):
        yield Text("Read: {files}", files=files)
    else:
        models = listing(dict.fromkeys(model for file in report.files for model in file.models), 4)
        count = sum(file.objects for file in report.files)
        yield Text("Read: {files}; {count} objects of {models}", files=files, count=count, models=models or "-")
    if report.checked:
        yield Text("Checked: {what}.", what=", ".join(text.render(lang) for text in report.checked))
    left_out = "; ".join(text.render(lang) for text in not_checked(report))
    yield Text("Not checked: {what}.", what=left_out or Text("nothing"))
