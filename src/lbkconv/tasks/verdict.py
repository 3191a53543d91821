"""Runs every check on a Dataset: those of its models, then those of its standards."""

from __future__ import annotations

from collections import Counter, defaultdict

import numpy as np

from lbkconv.findings import CheckedFile, Finding, Report
from lbkconv.formats.xtf.lines import with_attribute_lines
from lbkconv.interlis import constraints
from lbkconv.interlis.checks import (
    associations,
    baskets,
    characters,
    geometry,
    identifiers,
    presence,
    references,
    values,
)
from lbkconv.interlis.checks.context import ComparedData, Context, Options
from lbkconv.interlis.checks.stand_ins import STAND_IN
from lbkconv.interlis.checks.used_models import used_models
from lbkconv.interlis.dataset.dataset import Dataset
from lbkconv.progress import begin
from lbkconv.tasks.registry import standards_for
from lbkconv.text import Text

_MODEL_CHECKS = (
    baskets.check,
    identifiers.check,
    presence.check,
    values.check,
    characters.check,
    references.check,
    associations.check,
    geometry.check,
    constraints.check,
)


def check_dataset(dataset: Dataset, options: Options | None = None, compared: ComparedData | None = None) -> Report:
    """The findings of the readers and of all checks, in the order of the files and their lines."""
    begin("checking")
    standards = standards_for(dataset.schema)
    own_lists = [standard.code_lists() for standard in standards if standard.code_lists]
    context = Context(dataset, options or Options(), own_lists=own_lists, compared=compared or ComparedData())
    findings: list[Finding] = []
    for check in _MODEL_CHECKS:
        findings += check(context)
    for standard in standards:
        if standard.allows:
            findings = [finding for finding in findings if not standard.allows(dataset, finding)]
        findings += standard.check(context)
    if not context.complete:
        context.skipped(Text("all that needs the whole delivery, because some of it could not be read"))

    findings = dataset.faults + with_attribute_lines(findings, dataset.sources)
    for source in dataset.sources:
        findings += source.markup_faults
    return Report(
        tuple(_in_order(_without_idle_mends(findings, dataset), dataset)),
        files=checked_files(dataset),
        checked=tuple(context.checked),
        not_checked=tuple(context.not_checked),
    )


def _without_idle_mends(findings: list[Finding], dataset: Dataset) -> list[Finding]:
    """The findings, without a mend where `lbkconv fix` would not change their file."""
    beyond_fix = {source.path for source in dataset.sources if source.purpose == "catalog" or not source.is_mendable}
    if not beyond_fix:
        return findings
    return [finding.with_mend(None) if finding.file in beyond_fix else finding for finding in findings]


def _in_order(findings: list[Finding], dataset: Dataset) -> list[Finding]:
    file_numbers: dict[str, int] = {}
    for number, source in enumerate(dataset.sources):
        file_numbers.setdefault(source.path, number)

    def order(finding: Finding) -> tuple[bool, int, int, str, str, str]:
        return (
            finding.rule == STAND_IN.id,  # this note is about no fault, so it comes after those that are
            file_numbers.get(finding.file or "", -1),
            finding.line or 0,
            finding.tid or "",
            finding.rule,
            finding.attribute or "",
        )

    return sorted(findings, key=order)


def checked_files(dataset: Dataset) -> tuple[CheckedFile, ...]:
    """One entry for each path, although a GeoPackage that was made of several files has a source for each."""
    formats: dict[str, str] = {}
    models: dict[str, list[str]] = defaultdict(list)
    for source in dataset.sources:
        if source.purpose != "shipped":
            formats[source.path] = source.format
            models[source.path] += [entry.name for entry in source.models]

    objects: Counter[str] = Counter()
    objects_per_basket = np.bincount(dataset.index.baskets, minlength=len(dataset.baskets)).tolist()
    for basket, count in zip(dataset.baskets, objects_per_basket, strict=True):
        models[basket.source.path].append(basket.topic.model.name)
        objects[basket.source.path] += count

    used = used_models(dataset)
    files = []
    for path, format in formats.items():
        model_names = tuple(dict.fromkeys(models[path]))
        files.append(CheckedFile(path, format, models=model_names, objects=objects[path], used_models=used[path]))
    return tuple(files)
