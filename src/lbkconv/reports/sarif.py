"""SARIF 2.1.0, within the limits of GitHub's code scanning, which refuses a whole file that exceeds one."""

from __future__ import annotations

import os
import zlib
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING
from urllib.parse import quote

from lbkconv.addresses import is_address
from lbkconv.findings import RULES, Finding, Report
from lbkconv.reports import summary
from lbkconv.reports.identity import VERSION, portable_path, unique_fingerprints
from lbkconv.reports.json import TOOL, array, encode, members, position_of
from lbkconv.reports.markdown import escaped
from lbkconv.text import Plural, Text

if TYPE_CHECKING:
    from lbkconv.interlis.dataset.dataset import Dataset

Json = dict[str, object]
_SCHEMA = "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json"
_LANGUAGES = {"en": "en-GB", "de": "de-CH", "fr": "fr-FR"}
MOST_RESULTS = 25_000
MOST_PACKED_BYTES = 8_000_000
"""For the results. GitHub takes 10 MB after gzip; the rest is left for the rules and the list of files."""
_LONGEST_DESCRIPTION = 1000
"""GitHub takes 1,024 characters, escapes included."""
_LONGEST_MESSAGE = 4096


def render(report: Report, dataset: Dataset | None, lang: str) -> Iterator[str]:
    rule_ids = sorted({finding.rule for finding in report.findings})
    rules = {rule: number for number, rule in enumerate(rule_ids)}
    results = _fitting_results(report, rules, lang)
    left_out = [{"level": "note", "message": _message(_left_out(text, lang))} for text in summary.not_checked(report)]
    if len(results) < len(report.findings):
        cut = Plural(
            "Only {count} of {total} findings is listed, errors first, as code scanning takes no more. "
            "The JSON report has them all.",
            "Only {count} of {total} findings are listed, errors first, as code scanning takes no more. "
            "The JSON report has them all.",
            count=len(results),
            total=len(report.findings),
        )
        left_out.append({"level": "warning", "message": _message(cut.render(lang))})
    uris = dict.fromkeys(_uri(file.path) for file in report.files)
    outcome = summary.outcome(report, lang)
    del outcome["files"]  # they are the artifacts
    run = {
        "tool": {"driver": {**TOOL, "rules": [_rule(rule, lang) for rule in rules]}},
        "language": _LANGUAGES[lang],
        "columnKind": "unicodeCodePoints",
        "invocations": [{"executionSuccessful": True, "toolExecutionNotifications": left_out}],
        "artifacts": [{"location": {"uri": uri}} for uri in uris],
        "properties": outcome,
    }
    yield f'{{"$schema": "{_SCHEMA}", "version": "2.1.0", "runs": [{{\n{members(run)}  "results": '
    yield from array(results)
    yield "\n}]}\n"


def _fitting_results(report: Report, rules: dict[str, int], lang: str) -> list[str]:
    """The JSON of as many results as GitHub takes: the most important, in the report's order."""
    numbers = _by_importance(report.findings)[:MOST_RESULTS]
    # GitHub refuses the whole upload if one result has no file.
    first_file = report.files[0].path if report.files else "."
    results = _results([report.findings[number] for number in numbers], first_file, rules, lang)
    packer = zlib.compressobj()
    packed_bytes = 0
    kept = {}
    for number, result in zip(numbers, map(encode, results), strict=True):
        packed_bytes += len(packer.compress(result.encode("utf-8", "backslashreplace")))
        if packed_bytes > MOST_PACKED_BYTES:
            break
        kept[number] = result
    return [kept[number] for number in sorted(kept)]


def _by_importance(findings: Sequence[Finding]) -> list[int]:
    """The findings' numbers, errors first. Within a severity the rules take turns, so that a flood hides no other."""
    severities = list(summary.SEVERITY_NAMES)
    turns: Counter[tuple[str, str]] = Counter()
    ranks = []
    for finding in findings:
        turns[finding.severity, finding.rule] += 1
        ranks.append((severities.index(finding.severity), turns[finding.severity, finding.rule]))
    return sorted(range(len(findings)), key=ranks.__getitem__)


def _left_out(text: Text, lang: str) -> str:
    return Text("Not checked: {what}.", what=text).render(lang)


def _uri(path: str) -> str:
    if is_address(path):
        # GitHub refuses a file whose URIs have another scheme than the checkout's, so the address becomes a name.
        return quote(path, safe="", errors="backslashreplace")
    path = portable_path(path)
    return Path(path).as_uri() if Path(path).is_absolute() else quote(os.fsencode(path))


def _message(text: str, longest: int = _LONGEST_MESSAGE) -> Json:
    """A message object. Braces would be placeholders (section 3.11.5), and `[a](b)` a link (3.11.6)."""
    if len(text) > longest:
        text = text[: longest - 1] + "…"
    if "](" in text:
        text = text.replace("\\", "\\\\").replace("[", "\\[").replace("]", "\\]")
    return {"text": _with_braces_doubled(text)}


def _with_braces_doubled(text: str) -> str:
    return text.replace("{", "{{").replace("}", "}}")


def _rule(rule_id: str, lang: str) -> Json:
    if rule_id not in RULES:
        return {"id": rule_id}
    title, explanation, fix = summary.rule_help(rule_id, lang)
    advice = f"{explanation}\n\n{Text('Fix: {fix}', fix=fix).render(lang)}"
    markdown = "\n\n".join(map(escaped, advice.split("\n\n")))
    return {
        "id": rule_id,
        "shortDescription": _message(title, _LONGEST_DESCRIPTION),
        "fullDescription": _message(explanation, _LONGEST_DESCRIPTION),
        "help": {**_message(advice), "markdown": _with_braces_doubled(markdown)},
        "defaultConfiguration": {"level": RULES[rule_id].severity},
        "properties": {"tags": [rule_id.partition(".")[0]]},
    }


def _results(findings: Sequence[Finding], first_file: str, rules: dict[str, int], lang: str) -> Iterator[Json]:
    uri = cache(_uri)
    fingerprints = unique_fingerprints(findings)
    for batch in summary.with_messages(findings, lang):
        for finding, message in batch:
            file = finding.file or first_file
            details = {"tid": finding.tid, "attribute": finding.attribute, "position": position_of(finding)}
            yield {
                "ruleId": finding.rule,
                "ruleIndex": rules[finding.rule],
                "level": finding.severity,
                "message": _message(summary.with_owner(finding, message, lang)),
                "locations": [_location(finding, uri(file))],
                "partialFingerprints": {f"lbkconv/v{VERSION}": next(fingerprints)},
                "properties": {key: value for key, value in details.items() if value is not None},
            }


def _location(finding: Finding, uri: str) -> Json:
    # GitHub demands a line, also for a table or a whole file.
    line = summary.text_line(finding) if finding.file else None
    region = {"startLine": line or 1}
    if line and finding.column:
        region["startColumn"] = finding.column
    physical = {"artifactLocation": {"uri": uri}, "region": region}
    if not finding.class_name:
        return {"physicalLocation": physical}
    logical = {"fullyQualifiedName": finding.class_name, "kind": "type"}
    return {"physicalLocation": physical, "logicalLocations": [logical]}
