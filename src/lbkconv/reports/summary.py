"""What every report says about the run as a whole, and how it names a finding's place."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from lbkconv.findings import ERROR, NOTE, RULES, WARNING, Finding, Report
from lbkconv.reports import models as used_models
from lbkconv.text import Plural, Text, listing

SEVERITY_NAMES = {ERROR: Text("error"), WARNING: Text("warning"), NOTE: Text("note")}
_BATCH = 1000
_WITH_RECORDS = re.compile(r"\.(shp|dbf|tab|dat|mif|mid|gpkg|zip|xlsx?|ods)$", re.IGNORECASE)


class RuleHelp(NamedTuple):
    title: str
    explanation: str
    fix: str


def rule_help(rule_id: str, lang: str) -> RuleHelp:
    if (rule := RULES.get(rule_id)) is None:
        return RuleHelp(rule_id, "", "")
    return RuleHelp(*(text.render(lang) for text in (Text(rule.title), Text(rule.explanation), Text(rule.fix))))


def is_unchecked(rule_id: str) -> bool:
    return rule_id in RULES and RULES[rule_id].unchecked


def fails(report: Report, severity: str) -> bool:
    """Whether a finding of this severity makes the verdict "not valid"."""
    return severity == ERROR or (report.strict and severity == WARNING)


def by_rule(report: Report) -> list[list[Finding]]:
    """Errors first; within a severity, in the order of the files."""
    groups: dict[tuple[str, str], list[Finding]] = {}
    for finding in report.findings:
        groups.setdefault((finding.severity, finding.rule), []).append(finding)
    return sorted(groups.values(), key=lambda group: list(SEVERITY_NAMES).index(group[0].severity))


def samples(group: list[Finding], most: int) -> list[Finding]:
    """The first findings, but one for each attribute before a second for any."""
    if len(group) <= most + 1:
        return group
    firsts: dict[object, int] = {}
    for number, finding in enumerate(group):
        firsts.setdefault((finding.class_name, finding.attribute), number)
    numbers = list(dict.fromkeys([*firsts.values(), *range(most)]))[:most]
    return [group[number] for number in sorted(numbers)]


def with_messages(findings: Sequence[Finding], lang: str) -> Iterator[list[tuple[Finding, str]]]:
    """In batches, so that a huge report is neither whole in memory nor written line by line."""
    for start in range(0, len(findings), _BATCH):
        batch = findings[start : start + _BATCH]
        # Findings with the same message mostly share one Text.
        texts = {id(finding.text): finding.text for finding in batch}
        rendered = {key: text.render(lang) for key, text in texts.items()}
        yield [(finding, rendered[id(finding.text)]) for finding in batch]


def text_line(finding: Finding) -> int | None:
    """The line that an editor can show. In a table, `line` is a record number instead."""
    return None if _WITH_RECORDS.search(finding.file or "") else finding.line or None


def owner(finding: Finding) -> str:
    """The object, as in "noisebarrier b1"."""
    name, tid = (finding.class_name or "").rpartition(".")[2], finding.tid
    return f"{name} {tid}" if name and tid else name or tid or ""


def place(finding: Finding) -> str:
    """File, line and column, as in "a.xtf:7"."""
    result = finding.file or ""
    for number in (finding.line, finding.column):
        if number:
            result = f"{result}:{number}" if result else str(number)
    return result


def with_owner(finding: Finding, message: str, lang: str) -> str:
    """For formats that have fields for a file and a line, but none for a record or an object."""
    parts = [owner(finding), message]
    if finding.line and not text_line(finding):
        parts.insert(0, Text("record {number}", number=finding.line).render(lang))
    return ": ".join(filter(None, parts))


def counts(report: Report) -> dict[str, int]:
    found: Counter[str] = Counter([finding.severity for finding in report.findings])
    return {severity: found[severity] for severity in SEVERITY_NAMES}


def verdict(report: Report) -> Text:
    errors, warnings, _ = counts(report).values()
    numbers = {
        "errors": Plural("{count} error", "{count} errors", count=errors),
        "warnings": Plural("{count} warning", "{count} warnings", count=warnings),
    }
    if report.valid:
        return Text("Valid: {errors}, {warnings}.", **numbers)
    if not errors:
        return Text("Not valid under --strict: {errors}, {warnings}.", **numbers)
    return Text("Not valid: {errors}, {warnings}.", **numbers)


def not_checked(report: Report) -> list[Text]:
    found = Counter([finding.rule for finding in report.findings])
    rules = filter(is_unchecked, found)
    return [*report.not_checked, *(Text("see {rule} ({count})", rule=rule, count=found[rule]) for rule in rules)]


def coverage(report: Report, lang: str, *, every_model: bool = True) -> Iterator[str]:
    """Sentences on what was read, against which models, and what was checked and not checked."""
    files = listing((file.path for file in report.files), 3)
    if all(file.format == "ili" for file in report.files):
        yield Text("Read: {files}", files=files or "-").render(lang)
    else:
        models = listing(dict.fromkeys(model for file in report.files for model in file.models), 4)
        count = sum(file.objects for file in report.files)
        read = Text("Read: {files}; {count} objects of {models}", files=files, count=count, models=models or "-")
        yield read.render(lang)
    for sentence in used_models.sentences(report, every=every_model):
        yield sentence.render(lang)
    if report.checked:
        yield Text("Checked: {what}.", what=", ".join(text.render(lang) for text in report.checked)).render(lang)
    left_out = "; ".join(text.render(lang) for text in not_checked(report))
    yield Text("Not checked: {what}.", what=left_out or Text("nothing")).render(lang)


def outcome(report: Report, lang: str) -> dict[str, object]:
    """For the formats that are JSON."""
    return {
        "valid": report.valid,
        "strict": report.strict,
        "counts": counts(report),
        "files": [{"path": f.path, "format": f.format, "models": f.models, "objects": f.objects} for f in report.files],
        "models": used_models.as_json(report),
        "checked": [text.render(lang) for text in report.checked],
        "not_checked": [text.render(lang) for text in not_checked(report)],
    }
