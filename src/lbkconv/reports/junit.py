"""JUnit XML: a suite for each file, and a case for each finding. Only what fails the run is a failure."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from typing import TYPE_CHECKING, Literal, NamedTuple

from lbkconv.findings import Finding, Report
from lbkconv.reports import summary
from lbkconv.reports.escaping import in_xml
from lbkconv.text import Text

if TYPE_CHECKING:
    from lbkconv.interlis.dataset.dataset import Dataset

_RUN = "lbkconv"
Result = Literal["failure", "skipped", "passed"]


class _Tally(NamedTuple):
    """The numbers of a suite. As text, they are the XML attributes of its tag."""

    tests: int
    failures: int
    skipped: int

    def __str__(self) -> str:
        return f'tests="{self.tests}" failures="{self.failures}" errors="0" skipped="{self.skipped}" time="0"'


def render(report: Report, dataset: Dataset | None, lang: str) -> Iterator[str]:
    suites: dict[str, list[Finding]] = {file.path: [] for file in report.files}
    for finding in report.findings:
        suites.setdefault(finding.file or _RUN, []).append(finding)
    tallies = {name: _tally(report, findings) for name, findings in suites.items()}
    gaps = _Tally(tests=len(report.not_checked), failures=0, skipped=len(report.not_checked))
    total = _sum([gaps, *tallies.values()])
    yield f'<?xml version="1.0" encoding="UTF-8"?>\n<testsuites name="{_RUN}" {total}>\n'

    sentences = [*summary.coverage(report, lang), summary.verdict(report).render(lang)]
    notes = "\n".join(map(in_xml, sentences))
    properties = _property("valid", report.valid) + _property("strict", report.strict)
    for name, findings in suites.items():
        yield f'  <testsuite name="{in_xml(name)}" {tallies[name]}>\n    <properties>{properties}</properties>\n'
        yield from _cases(report, in_xml(name), findings, lang)
        yield f"    <system-out>{notes}</system-out>\n  </testsuite>\n"
    if report.not_checked:
        title = Text("Not checked").render(lang)
        yield f'  <testsuite name="{in_xml(title)}" {gaps}>\n'
        for text in report.not_checked:
            yield f'    <testcase classname="{_RUN}" name="{in_xml(text.render(lang))}"><skipped/></testcase>\n'
        yield "  </testsuite>\n"
    yield "</testsuites>\n"


def _sum(tallies: list[_Tally]) -> _Tally:
    return _Tally(
        tests=sum(tally.tests for tally in tallies),
        failures=sum(tally.failures for tally in tallies),
        skipped=sum(tally.skipped for tally in tallies),
    )


def _property(name: str, value: bool) -> str:
    return f'<property name="{name}" value="{str(value).lower()}"/>'


def _result(report: Report, finding: Finding) -> Result:
    if summary.fails(report, finding.severity):
        return "failure"
    return "skipped" if summary.is_unchecked(finding.rule) else "passed"


def _tally(report: Report, findings: list[Finding]) -> _Tally:
    """The numbers of one file's suite. A file without findings has one case, which passes."""
    results = Counter(_result(report, finding) for finding in findings)
    return _Tally(len(findings) or 1, results["failure"], results["skipped"])


def _cases(report: Report, suite: str, findings: list[Finding], lang: str) -> Iterator[str]:
    if not findings:
        yield f'    <testcase classname="{suite}" name="{_RUN}"/>\n'
    # GitLab keeps only the first of the cases that share a name.
    names: Counter[str] = Counter()
    for batch in summary.with_messages(findings, lang):
        for finding, message in batch:
            name = " ".join(filter(None, (finding.rule, summary.owner(finding), finding.attribute)))
            names[name] += 1
            if names[name] > 1:
                name = f"{name} #{names[name]}"
            parts = (summary.place(finding), summary.owner(finding), message)
            body = in_xml(": ".join(filter(None, parts)))
            result = _result(report, finding)
            if result == "failure":
                content = f'<failure type="{finding.rule}" message="{in_xml(message)}">{body}</failure>'
            elif result == "skipped":
                content = f'<skipped message="{in_xml(message)}"/>'
            else:
                content = f"<system-out>{finding.severity}: {body}</system-out>"
            yield f'    <testcase classname="{suite}" name="{in_xml(name)}">{content}</testcase>\n'
