"""A check with all that a repository may add to it."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from lbkconv.api.checking import Request, check_together
from lbkconv.api.gate.catalogs import TRANSFERS, Catalogs
from lbkconv.api.gate.deliveries import check_each, files_near, plan
from lbkconv.checks.habits import with_habits_folded
from lbkconv.checks.selection import ALWAYS, is_class, kept_rules, overridden, selected
from lbkconv.errors import LbkconvError
from lbkconv.findings import WARNING, Place, Report, Rule
from lbkconv.formats.discovery import Delivery
from lbkconv.formats.xtf.stream import Progress
from lbkconv.graph.dataset import Dataset
from lbkconv.text import Text, did_you_mean, listing, quote

if TYPE_CHECKING:
    from lbkconv.api.gate.config import Config

UNUSED = Rule(
    "config.unused",
    WARNING,
    title="A setting has no effect",
    message="{problem}",
    explanation="A configuration file names a class, attribute, role or constraint that the models do not have. "
    "An inherited attribute goes by the class that defines it.",
    fix="Correct the name, or remove the setting.",
)


class Gate:
    """Reads the configuration and finds the deliveries at once, so that a mistake does not wait for a long run."""

    def __init__(self, request: Request) -> None:
        self.request = request
        self._config: Config | None = None
        self._validates = True
        self._foreign: list[str] = []
        self._classes: set[str] = set()
        for path in request.configs:
            self._configure(os.fspath(path))
        request, config = self.request, self._config
        self._baseline = None
        if request.baseline is not None:
            from lbkconv.api.gate.baseline import Baseline

            self._baseline = Baseline(request.baseline, may_be_missing=request.update_baseline)
        elif request.update_baseline:
            raise LbkconvError(Text("--update-baseline needs the file's name: add --baseline FILE."))
        excludes = config.excludes if config else lambda path: False
        root = config.folder if config else Path()
        self._found = plan(request.paths, excludes, separate=request.separate, root=root)
        searching = request.separate or any(map(os.path.isdir, request.paths))
        nearby = partial(files_near, self._found, excludes, root if request.separate else None) if searching else tuple
        self._configured: list[str] = [*(config.catalogs if config else ())]
        if len(self._found.deliveries) > 1:
            # Among many deliveries, a catalogue is not meant for every one.
            transfers = [os.fspath(path) for path in request.catalogs if Path(path).suffix.lower() in TRANSFERS]
            self.request = replace(request, catalogs=[c for c in request.catalogs if os.fspath(c) not in transfers])
            self._configured[:0] = transfers
        self._catalogs = Catalogs(self._configured, nearby)

    @property
    def files(self) -> list[Path]:
        """What is going to be read."""
        return [path for delivery in self._found.deliveries for path in delivery]

    @property
    def inputs(self) -> list[str | Path]:
        """What no report may replace."""
        baseline = [os.fspath(self._baseline.path)] if self._baseline else []
        return [*self.files, *baseline, *self._configured]

    def _configure(self, path: str) -> None:
        from lbkconv.api.gate.config import is_ours, parse_config, read_text
        from lbkconv.api.gate.ilivalidator import with_configuration

        request, text = self.request, read_text(path)
        if not is_ours(path, text):
            options, validates = with_configuration(request.options, path, text)
            self.request, self._validates = replace(request, options=options), self._validates and validates
            self._foreign.append(path)
            return
        if self._config:
            raise LbkconvError(Text("{path} is a second lbkconv configuration: name only one.", path=path))
        config = self._config = parse_config(path, text)
        everything = request.options.all_objects_accessible or config.all_objects_accessible
        self.request = replace(
            request,
            modeldirs=[*request.modeldirs, *config.modeldirs],
            options=replace(request.options, all_objects_accessible=everything),
            strict=request.strict or config.strict,
            baseline=config.baseline if request.baseline is None else request.baseline,
        )

    def run(self, progress: Progress | None = None, *, keep_data: bool = False) -> tuple[Dataset | None, Report]:
        request, config = self.request, self._config
        dataset, report = check_each(self._found, partial(self._check, progress), keep_data=keep_data)
        if request.configs:
            used = Text("with the settings of {paths}", paths=listing(os.fspath(path) for path in request.configs))
            report = replace(report, checked=(*report.checked, used))
        if config:
            report = overridden(self._with_unknown_classes(report, config), config.overrides, config.path)
        report = replace(selected(report, request.select, request.ignore), strict=request.strict)
        if self._baseline:
            kept = kept_rules(request.select, request.ignore) if request.select or request.ignore else None
            if request.update_baseline:
                self._baseline.update(report, lambda rule: kept is None or rule in kept)
            report = self._baseline.without_known(report, lambda rule: kept is None or rule in kept)
        return dataset, with_habits_folded(report)

    def _check(self, progress: Progress | None, delivery: Delivery) -> tuple[Dataset, Report]:
        dataset, report = check_together(delivery, self.request, progress, self._catalogs.serving)
        self._classes.update(dataset.schema.classes)
        if not self._validates:
            # ilivalidator still reads the file, and fails on what it cannot read.
            faults = tuple(f for f in report.findings if f.rule in ALWAYS or f.rule.startswith("xtf."))
            report = Report(faults, report.files, (), (Text("all but the form of the file (validation is off)"),))
        if self._foreign:
            from lbkconv.api.gate.ilivalidator import unused_sections

            problems = unused_sections(self.request.options.settings, dataset.schema)
            report = _with_unused(report, self._foreign[-1], list(problems))
        return dataset, report

    def _with_unknown_classes(self, report: Report, config: Config) -> Report:
        """Only near misses: a class may well belong to a delivery that this run leaves out."""
        known = sorted({name.rpartition(".")[2] for name in self._classes})
        problems = [
            Text("No model has the class {name}. {hint}", name=quote(name), hint=hint)
            for name in dict.fromkeys(name for override in config.overrides for name in override.classes)
            if "." not in name
            and not any(is_class(qualified, name) for qualified in self._classes)
            and (hint := did_you_mean(name, known))
        ]
        return _with_unused(report, config.path, problems)


def _with_unused(report: Report, path: str, problems: Sequence[Text]) -> Report:
    return replace(report, findings=(*report.findings, *(UNUSED.at(Place(path), problem=each) for each in problems)))
