"""Runs every check on a Dataset."""

from __future__ import annotations

from collections import Counter, defaultdict
from importlib import import_module

import numpy as np

from lbkconv.findings import CheckedFile, Finding, Report
from lbkconv.formats.xtf.lines import with_attribute_lines
from lbkconv.interlis.checks.context import Context, Options
from lbkconv.interlis.checks.stand_ins import STAND_IN
from lbkconv.interlis.checks.used_models import used_models
from lbkconv.interlis.dataset.dataset import Dataset
from lbkconv.text import Text

# Each has `check(context)`.
MODEL_CHECKS = ("baskets", "identifiers", "presence", "values", "references", "associations", "geometry")
# By the start of the names of the models for which they are: the others never pay for their import.
STANDARD_CHECKS = {"NoisePollutionRegisterForRailway": "railway", "COVADIS": "covadis", "SNCF": "stock"}


def check_dataset(dataset: Dataset, options: Options | None = None) -> Report:
    context = Context(dataset, options or Options())
    models = [name.upper() for name in dataset.schema.models]
    standards = [check for start, check in STANDARD_CHECKS.items() if any(m.startswith(start.upper()) for m in models)]
    findings: list[Finding] = []
    modules = [f"interlis.checks.{name}" for name in MODEL_CHECKS]
    modules += ["interlis.constraints", *(f"standards.{name}.rules" for name in standards)]
    for module in modules:
        findings += import_module(f"lbkconv.{module}").check(context)
    if not context.complete:
        context.skipped(Text("all that needs the whole delivery, because some of it could not be read"))
    findings = dataset.faults + with_attribute_lines(findings, dataset.sources)
    findings += [fault for source in dataset.sources for fault in source.markup_faults]
    rank = {source.path: number for number, source in reversed(list(enumerate(dataset.sources)))}
    findings.sort(key=lambda f: (rank.get(f.file or "", -1), f.line or 0, f.tid or "", f.rule, f.attribute or ""))
    # This note is about no fault, so it leaves the first place to those that are.
    findings.sort(key=lambda finding: finding.rule == STAND_IN.id)
    return Report(tuple(findings), checked_files(dataset), tuple(context.checked), tuple(context.not_checked))


def checked_files(dataset: Dataset) -> tuple[CheckedFile, ...]:
    """By path: a GeoPackage that was made of several files has a source for each."""
    sources = [source for source in dataset.sources if source.purpose != "shipped"]
    models: dict[str, list[str]] = defaultdict(list)
    objects: Counter[str] = Counter()
    for source in sources:
        models[source.path] += [entry.name for entry in source.models]
    counts = np.bincount(dataset.index.baskets, minlength=len(dataset.baskets)).tolist()
    for basket, count in zip(dataset.baskets, counts, strict=True):
        models[basket.source.path].append(basket.topic.model.name)
        objects[basket.source.path] += count
    formats = {source.path: source.format for source in sources}
    used = used_models(dataset)
    return tuple(
        CheckedFile(path, format, tuple(dict.fromkeys(models[path])), objects[path], used[path])
        for path, format in formats.items()
    )
