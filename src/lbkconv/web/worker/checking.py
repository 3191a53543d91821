"""The jobs that check a delivery and write its reports."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from lbkconv.api.conversions import conversions_for
from lbkconv.api.validation import prepare
from lbkconv.findings import Finding, Report
from lbkconv.interlis.compiler.library import PUBLIC_REPOSITORY
from lbkconv.interlis.dataset.dataset import Dataset
from lbkconv.project.loose_files import files_below
from lbkconv.reports import formats, summary
from lbkconv.tasks.checking import CheckRequest
from lbkconv.tasks.styling import painters_for
from lbkconv.text import Text, listing
from lbkconv.web.orders import REPORT_FILES
from lbkconv.web.worker.workplace import Answer, Workplace


def check(work: Workplace) -> Answer:
    return checked(work, work.delivery)


def validate(work: Workplace) -> Answer:
    """Write the JSON report for a script."""
    _, report = _run(work, work.delivery, keep_data=False)
    _write(work, "json", report, None)
    return {}


def write_report(work: Workplace) -> Answer:
    """Write one more report of a delivery that an earlier job has checked."""
    dataset, report = _run(work, work.delivery, keep_data=True)
    _write(work, work.text_option("format"), report, dataset)
    return {}


def checked(work: Workplace, paths: Sequence[Path]) -> Answer:
    """Check the files, write the HTML report, and give the answer CHECKED."""
    dataset, report = _run(work, paths, keep_data=True)
    _write(work, "html", report, dataset)
    fixes = [finding.fix for finding in report.findings]
    lang = work.order.lang
    # Loose tables are checked by their folder, which is the nameless top of the upload.
    names = [file.path for file in report.files] if paths == [Path()] else [str(path) for path in paths]
    return {
        "name": listing(names, 3),
        "valid": report.valid,
        "verdict": summary.verdict(report),
        "counts": summary.counts(report),
        "objects": sum(file.objects for file in report.files),
        "not_checked": len(summary.not_checked(report)),
        "files": names,
        "catalogs": [os.path.basename(path) for path in work.catalogs],
        "notes": [*work.notes, *(Text("Not checked: {what}.", what=what) for what in _left_out(work, paths))],
        "mendable": {"safe": fixes.count("safe"), "unsafe": fixes.count("unsafe")},
        "missing_model": any(map(_lacks_model, report.findings)),
        "conversions": conversions_for(dataset) if dataset else [],
        "report_url": f"{work.url}/reports/html?inline=1&lang={lang}",
        "reports": [{"format": name, "url": f"{work.url}/reports/{name}?lang={lang}"} for name in REPORT_FILES],
    }


def _run(work: Workplace, paths: Sequence[Path], *, keep_data: bool) -> tuple[Dataset | None, Report]:
    # The request names no configuration, so none that was uploaded is read.
    request = CheckRequest(
        paths, modeldirs=work.modeldirs, catalogs=work.upload.catalogs, standing_catalogs=work.settings.catalogs
    )
    run = prepare(request)
    dataset, report = run.run(work.progress_of(run.files), keep_data=keep_data)
    left_out = [*_left_out(work, paths), *_overruled_models(work, report)]
    return dataset, replace(report, not_checked=(*report.not_checked, *left_out))


def _overruled_models(work: Workplace, report: Report) -> list[Text]:
    """The uploaded model files in whose place the server's were used. Their sender would wonder at the findings."""
    names = set()
    models = [model for file in report.files for model in file.used_models]
    for model in models:
        if any(Path(model.file).is_relative_to(place) for place in work.settings.modeldirs):
            names |= {Path(model.file).name, f"{model.name}.ili"}
    paths = [str(file) for file in files_below(work.uploaded_paths) if file.name in names]
    return [Text("{paths} (the server's model counts)", paths=listing(paths, 5))] if paths else []


def _left_out(work: Workplace, paths: Sequence[Path]) -> list[Text]:
    """The uploaded files without a use. They are no gap in the check of a file that a job wrote."""
    return work.upload.left_out if paths == work.upload.data else []


def _write(work: Workplace, format: str, report: Report, dataset: Dataset | None) -> None:
    lang = work.order.lang
    path = work.folder.report(format, lang)
    formats.write(format, report, dataset, path, lang, painters=painters_for(dataset), everything=True)


def _lacks_model(finding: Finding) -> bool:
    """Whether a delivery among several was not checked, for a cause that the public repository may remove."""
    cause = finding.text.values.get("cause") if finding.rule == "file.not-checked" else None
    return isinstance(cause, Text) and cause.values.get("url") == PUBLIC_REPOSITORY
