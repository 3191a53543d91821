"""The report for programs. Its fields are a promise: add to them, never rename or remove one."""

from __future__ import annotations

import json
from collections.abc import Iterator

from lbkconv.findings import ERROR, NOTE, WARNING, Finding, Report
from lbkconv.reports.summary import not_checked
from lbkconv.version import __version__

VERSION = 1


def finding_fields(finding: Finding, lang: str) -> dict[str, object]:
    return {
        "rule": finding.rule,
        "severity": finding.severity,
        "message": finding.text.render(lang),
        "file": finding.file,
        "line": finding.line,
        "column": finding.column,
        "tid": finding.tid,
        "class_name": finding.class_name,
        "attribute": finding.attribute,
        "position": finding.position,
    }


def render(report: Report, lang: str = "en") -> Iterator[str]:
    """One finding to a line, so that a huge report is never whole in memory."""
    encode = json.JSONEncoder(ensure_ascii=False).encode
    head = {
        "version": VERSION,
        "tool": {"name": "lbkconv", "version": __version__},
        "valid": report.valid,
        "strict": report.strict,
        "counts": {severity: report.count(severity) for severity in (ERROR, WARNING, NOTE)},
        "files": [{"path": f.path, "format": f.format, "models": f.models, "objects": f.objects} for f in report.files],
        "checked": [text.render(lang) for text in report.checked],
        "not_checked": [text.render(lang) for text in not_checked(report)],
    }
    yield "{\n" + "".join(f'  "{key}": {encode(value)},\n' for key, value in head.items()) + '  "findings": ['
    for number, finding in enumerate(report.findings):
        yield f"{',' if number else ''}\n    {encode(finding_fields(finding, lang))}"
    yield "\n  ]\n}\n" if report.findings else "]\n}\n"
