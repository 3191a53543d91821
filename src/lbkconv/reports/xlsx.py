"""A report as sheets of a workbook: the verdict, the findings, and how to fix them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from lbkconv.files import StrPath
from lbkconv.findings import Finding, Report
from lbkconv.formats.spreadsheet.sheets import Cell, Sheet, SheetColumn, plain_columns
from lbkconv.formats.spreadsheet.xlsx import write_workbook
from lbkconv.reports import models, summary
from lbkconv.reports.csv import printable_cells
from lbkconv.reports.json import position_of
from lbkconv.text import Text
from lbkconv.version import __version__

_FINDING_TITLES = (
    Text("Severity"),
    Text("Rule"),
    Text("Message"),
    Text("File"),
    Text("Line"),
    Text("Column"),
    "TID",
    Text("Class"),
    Text("Attribute"),
    Text("East"),
    Text("North"),
)
_RULE_TITLES = (Text("Severity"), Text("Rule"), Text("Findings"), Text("Meaning"), Text("How to fix it"))


def write(report: Report, path: StrPath, lang: str) -> None:
    """Write the report of a validation."""
    write_workbook(path, [_summary_sheet(report, lang), *_findings_sheets(report, lang)], lang)


def write_results(results: Sheet, report: Report, path: StrPath, lang: str) -> None:
    """Write a computed table. The sheets after it have the report on its input, so that they travel together."""
    rows: list[Sequence[Cell]] = [_labelled(Text("Input"), summary.verdict(report), lang)]
    rows += [_labelled(Text("Remark"), remark, lang) for remark in report.checked]
    rows += [_labelled(Text("Not checked"), gap, lang) for gap in summary.not_checked(report)]
    sheets = [results, _sheet_of_labels(rows, lang)]
    if report.findings:
        sheets += _findings_sheets(report, lang)
    write_workbook(path, sheets, lang)


def _summary_sheet(report: Report, lang: str) -> Sheet:
    rows = [_labelled(Text("Verdict"), summary.verdict(report), lang)]
    for gap in summary.not_checked(report) or [Text("nothing")]:
        rows.append(_labelled(Text("Not checked"), gap, lang))
    rows += [_labelled(Text("Checked"), text, lang) for text in report.checked]
    rows += [_labelled(Text("File"), file.path, lang) for file in report.files]
    # These sentences bring their own label.
    rows += [_labelled("", text, lang) for text in models.sentences(report, every=True)]
    return _sheet_of_labels(rows, lang)


def _labelled(label: Text | str, value: Text | str, lang: str) -> Sequence[Cell]:
    return printable_cells(_rendered([label, value], lang))


def _sheet_of_labels(rows: Sequence[Sequence[Cell]], lang: str) -> Sheet:
    name = Text("Summary").render(lang)
    return Sheet(name, plain_columns([name, f"lbkconv {__version__}"]), rows, is_prose=True)


def _findings_sheets(report: Report, lang: str) -> list[Sheet]:
    findings = Sheet(
        Text("Findings").render(lang), _columns(_FINDING_TITLES, lang), _finding_rows(report.findings, lang)
    )
    rules = Sheet(Text("Rules").render(lang), _columns(_RULE_TITLES, lang), _rule_rows(report, lang), is_prose=True)
    return [findings, rules]


def _columns(titles: Sequence[Text | str], lang: str) -> list[SheetColumn]:
    return plain_columns(_rendered(titles, lang))


def _rendered(texts: Sequence[Text | str], lang: str) -> list[str]:
    return [text.render(lang) if isinstance(text, Text) else text for text in texts]


def _finding_rows(findings: Sequence[Finding], lang: str) -> Iterator[Sequence[Cell]]:
    severities = {severity: name.render(lang) for severity, name in summary.SEVERITY_NAMES.items()}
    for batch in summary.with_messages(findings, lang):
        for finding, message in batch:
            east, north = position_of(finding) or (None, None)
            yield printable_cells(
                (
                    severities[finding.severity],
                    finding.rule,
                    message,
                    finding.file,
                    finding.line,
                    finding.column,
                    finding.tid,
                    (finding.class_name or "").rpartition(".")[2],
                    finding.attribute,
                    east,
                    north,
                )
            )


def _rule_rows(report: Report, lang: str) -> Iterator[Sequence[Cell]]:
    for group in summary.by_rule(report):
        first = group[0]
        texts = summary.rule_help(first.rule, lang)
        severity = summary.SEVERITY_NAMES[first.severity].render(lang)
        yield severity, first.rule, len(group), f"{texts.title}\n{texts.explanation}", texts.fix
