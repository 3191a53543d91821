"""The job that converts a delivery."""

from __future__ import annotations

from pathlib import Path

from lbkconv.api.conversions import ENDINGS, convert_to
from lbkconv.findings import Report
from lbkconv.reports import summary
from lbkconv.text import Text
from lbkconv.web.worker.names import free_path, stem_of
from lbkconv.web.worker.workplace import Answer, Workplace

_SHOWN_FINDINGS = 200
_SHOWN_PER_RULE = 50
_FIELDS = ("rule", "severity", "file", "line", "tid", "class_name", "attribute")


def convert_delivery(work: Workplace) -> Answer:
    """Write the delivery in the form that the option `to` names, and give the answer WRITTEN."""
    conversion = work.text_option("to")
    paths = work.upload.deliveries_in(work.delivery)
    output = free_path(stem_of(paths), ENDINGS.get(conversion, ""))
    report = convert_to(
        conversion,
        paths,
        output,
        department=work.text_option("department"),
        modeldirs=work.modeldirs,
        catalogs=work.catalogs,
        lang=work.order.lang,
    )
    answer = written(work, output, report)
    # A conversion checks little, so the page passes on the verdict of its check: "ready" must not read as "valid".
    if output.exists() and work.order.options.get("valid") is False:
        answer |= {"valid": False, "verdict": Text("The data were not valid, and converting does not mend them.")}
    return answer


def written(work: Workplace, output: Path, report: Report) -> Answer:
    """The answer WRITTEN. There is no output if errors stood in the way."""
    download = None
    notes = [*work.notes, *report.checked]
    if output.exists():
        work.keep([output])
        download = work.offer(output)
    else:
        notes.append(Text("Nothing was written: correct the errors first."))
    findings = []
    for group in summary.by_rule(report):
        findings += summary.samples(group, _SHOWN_PER_RULE)
    shown = []
    for finding in findings[:_SHOWN_FINDINGS]:
        shown.append({name: getattr(finding, name) for name in _FIELDS} | {"message": finding.text})
    return {
        "download": download,
        "notes": notes,
        "counts": summary.counts(report),
        "finding_count": len(report.findings),
        "findings": shown,
    }
