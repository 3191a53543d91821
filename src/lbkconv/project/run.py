"""A check with all that a repository may add to it."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from lbkconv.errors import LbkconvError
from lbkconv.findings import Finding, Place, Report
from lbkconv.formats.xtf.stream import Progress
from lbkconv.interlis.checks.habits import with_habits_folded
from lbkconv.interlis.checks.settings import UNUSED, unused_sections
from lbkconv.interlis.dataset.dataset import Dataset
from lbkconv.project.catalogs import TRANSFERS, Catalogs
from lbkconv.project.deliveries import check_each, files_near, plan
from lbkconv.project.discovery import Delivery
from lbkconv.project.setup import Setup
from lbkconv.tasks.checking import CheckRequest, check_together
from lbkconv.tasks.selection import ALWAYS, is_class, kept_rules, overridden, selected
from lbkconv.text import Text, did_you_mean, listing, quote

if TYPE_CHECKING:
    from lbkconv.project.config import Config


class Gate:
    """One run of `validate`.

    It reads the configuration and finds the deliveries at once, so that a mistake does not wait for a long run.
    """

    def __init__(self, request: CheckRequest) -> None:
        self._setup = Setup(request)
        self._copies = self._setup.copies
        self._classes: set[str] = set()
        """The qualified names of the classes in all models met so far."""
        request = self._setup.request
        self.request = request
        config = self._setup.config
        self._baseline = None
        if request.baseline is not None:
            from lbkconv.project.baseline import Baseline

            self._baseline = Baseline(request.baseline, may_be_missing=request.update_baseline)
        elif request.update_baseline:
            raise LbkconvError(Text("--update-baseline needs the file's name: add --baseline FILE."))
        excludes = config.excludes if config else lambda path: False
        root = config.folder if config else Path()
        self._found = plan(request.paths, excludes, separate=request.separate, root=root)
        configured = self._copies.of([*request.standing_catalogs, *(config.catalogs if config else ())])
        self._configured: list[str] = [os.fspath(path) for path in configured]
        """The catalogues that serve only the deliveries for which they are meant."""
        if len(self._found.deliveries) > 1:
            # Among many deliveries, a catalogue is not meant for every one.
            transfers = [os.fspath(path) for path in request.catalogs if Path(path).suffix.lower() in TRANSFERS]
            others = [path for path in request.catalogs if os.fspath(path) not in transfers]
            self.request = replace(request, catalogs=others)
            self._configured = transfers + self._configured

        def nearby() -> list[Path]:
            """The files among which catalogues are looked for. For named files, there are none."""
            if request.separate:
                return files_near(self._found, excludes, root)
            if any(os.path.isdir(path) for path in request.paths):
                return files_near(self._found, excludes, None)
            return []

        self._catalogs = Catalogs(self._configured, nearby)

    @property
    def files(self) -> list[Path]:
        """What is going to be read."""
        return [path for delivery in self._found.deliveries for path in delivery]

    @property
    def inputs(self) -> list[str | Path]:
        """What no report may replace."""
        baseline = [os.fspath(self._baseline.path)] if self._baseline else []
        refdata = [os.fspath(path) for path in self.request.refdata]
        return [*self.files, *baseline, *self._configured, *refdata, *self._setup.names]

    def run(self, progress: Progress | None = None, *, keep_data: bool = False) -> tuple[Dataset | None, Report]:
        """Check every delivery, then apply the overrides, the selection and the baseline to the joint report."""
        request = self.request
        setup = self._setup
        config = setup.config
        with self._copies.named_errors():
            dataset, report = check_each(self._found, partial(self._check, progress), keep_data=keep_data)
        # Users know fetched files by their addresses, not by the local copies.
        dataset = self._copies.named(dataset)
        report = self._copies.named(report)
        report = replace(report, findings=_each_setting_once([*report.findings, *setup.unused]))
        if setup.names:
            used = Text("with the settings of {paths}", paths=listing(setup.names))
            report = replace(report, checked=(*report.checked, used))
        if config:
            report = overridden(self._with_unknown_classes(report, config), config.overrides, config.path)
        report = replace(selected(report, request.select, request.ignore), strict=request.strict)
        if self._baseline:
            kept = kept_rules(request.select, request.ignore) if request.select or request.ignore else None

            def is_kept(rule: str) -> bool:
                return kept is None or rule in kept

            if request.update_baseline:
                self._baseline.update(report, is_kept)
            report = self._baseline.without_known(report, is_kept)
        return dataset, with_habits_folded(report)

    def _check(self, progress: Progress | None, delivery: Delivery) -> tuple[Dataset, Report]:
        dataset, report = check_together(delivery, self.request, progress, self._catalogs.serving)
        self._classes.update(dataset.schema.classes)
        if not self._setup.validates:
            # ilivalidator still reads the file, and fails on what it cannot read.
            faults = tuple(each for each in report.findings if each.rule in ALWAYS or each.rule.startswith("xtf."))
            gap = Text("all but the form of the file (validation is off)")
            report = Report(faults, report.files, not_checked=(gap,))
        if self._setup.foreign:
            problems = unused_sections(self.request.options.settings, dataset.schema)
            report = _with_unused(report, self._setup.foreign[-1], list(problems))
        return dataset, report

    def _with_unknown_classes(self, report: Report, config: Config) -> Report:
        """The report with a finding for each class that an override has misspelt.

        Only near misses count: a class may well belong to a delivery that this run leaves out.
        """
        known = sorted({name.rpartition(".")[2] for name in self._classes})
        named = dict.fromkeys(name for override in config.overrides for name in override.classes)
        problems = []
        for name in named:
            if "." in name or any(is_class(qualified, name) for qualified in self._classes):
                continue
            hint = did_you_mean(name, known)
            if hint:
                problems.append(Text("No model has the class {name}. {hint}", name=quote(name), hint=hint))
        return _with_unused(report, config.path, problems)


def _each_setting_once(findings: list[Finding]) -> tuple[Finding, ...]:
    """A setting without effect is one fault, however many deliveries it was meant for."""
    others = [finding for finding in findings if finding.rule != UNUSED.id]
    settings = dict.fromkeys(finding for finding in findings if finding.rule == UNUSED.id)
    return (*others, *settings)


def _with_unused(report: Report, path: str, problems: Sequence[Text]) -> Report:
    unused = [UNUSED.at(Place(path), problem=problem) for problem in problems]
    return replace(report, findings=(*report.findings, *unused))
