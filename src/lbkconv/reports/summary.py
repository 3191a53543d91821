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
    """A rule's texts in a language. An unknown rule has only its id, as its title."""
    rule = RULES.get(rule_id)
    if rule is None:
        return RuleHelp(rule_id, "", "")
    return RuleHelp(
        title=Text(rule.title).render(lang),
        explanation=Text(rule.explanation).render(lang),
        fix=Text(rule.fix).render(lang),
    )


def is_unchecked(rule_id: str) -> bool:
    """Whether the rule's findings say that something was not checked."""
    return rule_id in RULES and RULES[rule_id].unchecked


def fails(report: Report, severity: str) -> bool:
    """Whether a finding of this severity makes the verdict "not valid"."""
    return severity == ERROR or (report.strict and severity == WARNING)


def by_rule(report: Report) -> list[list[Finding]]:
    """The findings in one group per rule and severity: errors first, and otherwise in the order of the files."""
    groups: dict[tuple[str, str], list[Finding]] = {}
    for finding in report.findings:
        groups.setdefault((finding.severity, finding.rule), []).append(finding)
    return sorted(groups.values(), key=lambda group: list(SEVERITY_NAMES).index(group[0].severity))


def samples(group: list[Finding], most: int) -> list[Finding]:
    """The first findings, but one for each attribute before a second for any."""
    if len(group) <= most + 1:
        return group  # "and 1 more" would take the line that shows it
    firsts: dict[object, int] = {}
    for number, finding in enumerate(group):
        firsts.setdefault((finding.class_name, finding.attribute), number)
    preferred = [*firsts.values(), *range(most)]
    numbers = list(dict.fromkeys(preferred))[:most]
    return [group[number] for number in sorted(numbers)]


def with_messages(findings: Sequence[Finding], lang: str) -> Iterator[list[tuple[Finding, str]]]:
    """Each finding with its message in a language.

    They come in batches, so that a huge report is neither whole in memory nor written line by line.
    """
    for start in range(0, len(findings), _BATCH):
        batch = findings[start : start + _BATCH]
        # Findings with the same message mostly share one Text.
        texts = {id(finding.text): finding.text for finding in batch}
        rendered = {key: text.render(lang) for key, text in texts.items()}
        yield [(finding, rendered[id(finding.text)]) for finding in batch]


def text_line(finding: Finding) -> int | None:
    """The line that an editor can show. In a table, `line` is a record number instead."""
    if _WITH_RECORDS.search(finding.file or ""):
        return None
    return finding.line or None


def owner(finding: Finding) -> str:
    """The object, as in "noisebarrier b1"."""
    name = (finding.class_name or "").rpartition(".")[2]
    if name and finding.tid:
        return f"{name} {finding.tid}"
    return name or finding.tid or ""


def place(finding: Finding) -> str:
    """File, line and column, as in "a.xtf:7"."""
    result = finding.file or ""
    for number in (finding.line, finding.column):
        if number:
            result = f"{result}:{number}" if result else str(number)
    return result


def with_owner(finding: Finding, message: str, lang: str) -> str:
    """The message after its record and object, for formats that have fields only for a file and a line."""
    parts = [owner(finding), message]
    if finding.line and not text_line(finding):
        parts.insert(0, Text("record {number}", number=finding.line).render(lang))
    return ": ".join(filter(None, parts))


def counts(report: Report) -> dict[str, int]:
    """The number of findings of each severity."""
    found: Counter[str] = Counter([finding.severity for finding in report.findings])
    return {severity: found[severity] for severity in SEVERITY_NAMES}


def verdict(report: Report) -> Text:
    """The report's last sentence: valid or not, with the numbers of errors and warnings."""
    by_severity = counts(report)
    errors = by_severity[ERROR]
    warnings = by_severity[WARNING]
    numbers = {
        "errors": Plural("{count} error", "{count} errors", count=errors),
        "warnings": Plural("{count} warning", "{count} warnings", count=warnings),
    }
    if report.valid:
        return Text("Valid: {errors}, {warnings}.", **numbers)
    if not errors:
        return Text("Not valid under --strict: {errors}, {warnings}.", **numbers)
    return Text("Not valid: {errors}, {warnings}.", **numbers)


def mendable(report: Report) -> Text | None:
    """A sentence on how many findings `lbkconv fix` can mend, or None if it can mend none."""
    is_safe = [finding.mend.safe for finding in report.findings if finding.mend]
    safe = sum(is_safe)
    unsafe = len(is_safe) - safe
    if safe and unsafe:
        return Plural(
            "`lbkconv fix` can mend {count} finding, and {more} more with --unsafe.",
            "`lbkconv fix` can mend {count} findings, and {more} more with --unsafe.",
            count=safe,
            more=unsafe,
        )
    if safe:
        return Plural("`lbkconv fix` can mend {count} finding.", "`lbkconv fix` can mend {count} findings.", count=safe)
    if unsafe:
        return Plural(
            "`lbkconv fix --unsafe` can mend {count} finding.",
            "`lbkconv fix --unsafe` can mend {count} findings.",
            count=unsafe,
        )
    return None


def not_checked(report: Report) -> list[Text]:
    """All that the run has not checked: what the report lists, and the rules whose findings say so."""
    gaps = list(report.not_checked)
    for rule, count in Counter([finding.rule for finding in report.findings]).items():
        if is_unchecked(rule):
            gaps.append(Text("see {rule} ({count})", rule=rule, count=count))
    return gaps


def coverage(report: Report, lang: str, *, every_model: bool = True) -> Iterator[str]:
    """Sentences on what was read, against which models, and what was checked and not checked."""
    files = listing((file.path for file in report.files), 3)
    if all(file.format == "ili" for file in report.files):
        yield Text("Read: {files}", files=files or "-").render(lang)
    elif all(file.objects and not file.models for file in report.files):
        count = sum(file.objects for file in report.files)
        yield Plural("Read: {files}; {count} row", "Read: {files}; {count} rows", files=files, count=count).render(lang)
    else:
        models = listing(dict.fromkeys(model for file in report.files for model in file.models), 4)
        count = sum(file.objects for file in report.files)
        read = Plural(
            "Read: {files}; {count} object of {models}",
            "Read: {files}; {count} objects of {models}",
            files=files,
            count=count,
            models=models or "-",
        )
        yield read.render(lang)
    for sentence in used_models.sentences(report, every=every_model):
        yield sentence.render(lang)
    if report.checked:
        yield Text("Checked: {what}.", what=", ".join(text.render(lang) for text in report.checked)).render(lang)
    left_out = "; ".join(text.render(lang) for text in not_checked(report))
    yield Text("Not checked: {what}.", what=left_out or Text("nothing")).render(lang)


def outcome(report: Report, lang: str) -> dict[str, object]:
    """The run as a whole, as the formats that are JSON give it."""
    return {
        "valid": report.valid,
        "strict": report.strict,
        "counts": counts(report),
        "files": [
            {"path": file.path, "format": file.format, "models": file.models, "objects": file.objects}
            for file in report.files
        ],
        "models": used_models.as_json(report),
        "checked": [text.render(lang) for text in report.checked],
        "not_checked": [text.render(lang) for text in not_checked(report)],
    }
