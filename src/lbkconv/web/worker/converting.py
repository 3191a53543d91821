"""The job that converts a delivery."""

from __future__ import annotations

from pathlib import Path

from lbkconv.errors import LbkconvError
from lbkconv.findings import Report
from lbkconv.interlis.dataset.dataset import Dataset
from lbkconv.reports import summary
from lbkconv.text import Text, quote
from lbkconv.web.worker.workplace import Answer, Workplace

_SHOWN_FINDINGS = 200
_SHOWN_PER_RULE = 50
_FIELDS = ("rule", "severity", "file", "line", "tid", "class_name", "attribute")
_FRAMES = ("LV95", "LV03")


def conversions_for(dataset: Dataset) -> list[str]:
    """The conversions that suit the data."""
    from lbkconv.standards.railway.register import registers

    found = registers(dataset)
    if not found:
        return ["gpkg", "xtf"]
    return ["covadis", "gpkg", "xtf", *(frame for frame in _FRAMES if frame != found[0].frame)]


def convert_delivery(work: Workplace) -> Answer:
    """Write the delivery in the form that the option `to` names, and give the answer WRITTEN."""
    from lbkconv.api.convert import convert
    from lbkconv.api.covadis import xtf_to_covadis

    target = work.text_option("to")
    if target == "covadis":
        output = work.new_path("-covadis")
        department = work.text_option("department") or "000"
        report = xtf_to_covadis(
            *work.delivery, output=output, department=department, modeldirs=work.modeldirs, catalogs=work.catalogs
        )
    elif target in ("gpkg", "xtf", *_FRAMES):
        frame = target if target in _FRAMES else None
        output = work.new_path(f"-{frame}.xtf" if frame else f".{target}")
        report = convert(
            *work.delivery,
            output=output,
            frame=frame,
            modeldirs=work.modeldirs,
            catalogs=work.catalogs,
            lang=work.order.lang,
        )
    else:
        raise LbkconvError(Text("{value} is no conversion that the page offers.", value=quote(target)))
    return written(work, output, report)


def written(work: Workplace, output: Path, report: Report) -> Answer:
    """The answer WRITTEN. There is no output if errors stood in the way."""
    download = None
    notes = [*work.notes, *report.checked]
    if output.exists():
        work.keep(output)
        download = work.offer(output)
    else:
        notes.append(Text("Nothing was written: correct the errors first."))
    findings = [finding for group in summary.by_rule(report) for finding in summary.samples(group, _SHOWN_PER_RULE)]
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
