"""SARIF 2.1.0, for code scanning."""

from __future__ import annotations

import os
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING
from urllib.parse import quote

from lbkconv.findings import RULES, Finding, Report
from lbkconv.reports import summary
from lbkconv.reports.identity import VERSION, portable_path, unique_fingerprints
from lbkconv.reports.json import TOOL, array, encode, members, position_of
from lbkconv.reports.markdown import escaped
from lbkconv.text import Text

if TYPE_CHECKING:
    from lbkconv.graph.dataset import Dataset

Json = dict[str, object]
_SCHEMA = "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json"
_LANGUAGES = {"en": "en-GB", "de": "de-CH", "fr": "fr-FR"}


def render(report: Report, dataset: Dataset | None, lang: str) -> Iterator[str]:
    rules = {rule: number for number, rule in enumerate(sorted({finding.rule for finding in report.findings}))}
    left_out = [{"level": "note", "message": _message(_left_out(text, lang))} for text in summary.not_checked(report)]
    run = {
        "tool": {"driver": {**TOOL, "rules": [_rule(rule, lang) for rule in rules]}},
        "language": _LANGUAGES[lang],
        "columnKind": "unicodeCodePoints",
        "invocations": [{"executionSuccessful": True, "toolExecutionNotifications": left_out}],
        "artifacts": [{"location": {"uri": uri}} for uri in dict.fromkeys(_uri(file.path) for file in report.files)],
        "properties": {key: value for key, value in summary.outcome(report, lang).items() if key != "files"},
    }
    yield f'{{"$schema": "{_SCHEMA}", "version": "2.1.0", "runs": [{{\n{members(run)}  "results": '
    yield from array(map(encode, _results(report, rules, lang)))
    yield "\n}]}\n"


def _left_out(text: Text, lang: str) -> str:
    return Text("Not checked: {what}.", what=text).render(lang)


def _uri(path: str) -> str:
    path = portable_path(path)
    return Path(path).as_uri() if Path(path).is_absolute() else quote(os.fsencode(path))


def _message(text: str) -> Json:
    """Braces would be placeholders (section 3.11.5), and `[a](b)` a link (3.11.6)."""
    if "](" in text:
        text = text.replace("\\", "\\\\").replace("[", "\\[").replace("]", "\\]")
    return {"text": text.replace("{", "{{").replace("}", "}}")}


def _rule(rule_id: str, lang: str) -> Json:
    if rule_id not in RULES:
        return {"id": rule_id}
    title, explanation, fix = summary.rule_help(rule_id, lang)
    advice = f"{explanation}\n\n{Text('Fix: {fix}', fix=fix).render(lang)}"
    marked = "\n\n".join(map(escaped, advice.split("\n\n")))
    return {
        "id": rule_id,
        "shortDescription": _message(title),
        "fullDescription": _message(explanation),
        "help": {**_message(advice), "markdown": marked.replace("{", "{{").replace("}", "}}")},
        "defaultConfiguration": {"level": RULES[rule_id].severity},
        "properties": {"tags": [rule_id.partition(".")[0]]},
    }


def _results(report: Report, rules: dict[str, int], lang: str) -> Iterator[Json]:
    uri, prints = cache(_uri), unique_fingerprints(report.findings)
    # GitHub refuses the whole upload if one result has no file.
    first_file = report.files[0].path if report.files else None
    for batch in summary.with_messages(report.findings, lang):
        for finding, message in batch:
            file = finding.file or first_file
            details = {"tid": finding.tid, "attribute": finding.attribute, "position": position_of(finding)}
            yield {
                "ruleId": finding.rule,
                "ruleIndex": rules[finding.rule],
                "level": finding.severity,
                "message": _message(summary.with_owner(finding, message, lang)),
                "locations": [_location(finding, uri(file))] if file else [],
                "partialFingerprints": {f"lbkconv/v{VERSION}": next(prints)},
                "properties": {key: value for key, value in details.items() if value is not None},
            }


def _location(finding: Finding, uri: str) -> Json:
    physical: Json = {"artifactLocation": {"uri": uri}}
    if finding.file and (line := summary.text_line(finding)):
        physical["region"] = {"startLine": line, **({"startColumn": finding.column} if finding.column else {})}
    if not finding.class_name:
        return {"physicalLocation": physical}
    logical = {"fullyQualifiedName": finding.class_name, "kind": "type"}
    return {"physicalLocation": physical, "logicalLocations": [logical]}
