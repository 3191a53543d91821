"""Validating data and models, and reading data."""

from __future__ import annotations

import os
from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING

from lbkconv.addresses import is_address
from lbkconv.errors import LbkconvError
from lbkconv.files import StrPath
from lbkconv.findings import CheckedFile, Report
from lbkconv.formats.xtf.stream import Progress
from lbkconv.interlis.checks.context import Options
from lbkconv.interlis.checks.habits import with_habits_folded
from lbkconv.interlis.compiler.library import ModelLibrary
from lbkconv.interlis.dataset.dataset import Dataset
from lbkconv.tasks.checking import CheckRequest, check_together
from lbkconv.tasks.fetching import as_list, with_addresses
from lbkconv.tasks.reading import read_paths
from lbkconv.tasks.selection import rules_for, selected
from lbkconv.text import Text

if TYPE_CHECKING:
    from lbkconv.project.run import Gate


@with_addresses("paths", "catalogs")
def read(*paths: StrPath, modeldirs: Iterable[StrPath] = (), catalogs: Iterable[StrPath] = ()) -> Dataset:
    """Read files of any supported format into one Dataset, without judging their values.

    A file that cannot be read to its end raises LbkconvError. If only some element could not be read,
    `write` refuses the Dataset, and `validate` says why.
    """
    dataset = read_paths(paths, ModelLibrary(as_list(modeldirs)), catalogs=as_list(catalogs))
    for source in dataset.sources:
        if not source.complete:
            raise LbkconvError(Text("{path} cannot be read whole: `lbkconv validate` says why.", path=source.path))
    return dataset


def validate(
    *paths: StrPath,
    modeldirs: Iterable[StrPath] = (),
    catalogs: Iterable[StrPath] = (),
    all_objects_accessible: bool = False,
    strict: bool = False,
    select: Iterable[str] = (),
    ignore: Iterable[str] = (),
    config: StrPath | None = None,
    baseline: StrPath | None = None,
    jobs: int = 1,
    refdata: Iterable[StrPath] = (),
) -> Report:
    """Check the files together. Faults in the data are findings; LbkconvError means that the check could not run.

    Each delivery that is found in a folder is checked by itself. If one of several cannot be checked, that is the
    error `file.not-checked`. `select` and `ignore` take rule ids or families. `config` is an lbkconv.toml or an
    ilivalidator configuration; none is looked for. Findings that are in the file `baseline` are left out.
    `refdata` are files that the data may refer to or are compared with, such as the federal rail network.
    Data, catalogues and `config` may be a URL, or `ilidata:` and an id that a repository in `modeldirs` lists.
    `jobs` above 1 reads large files with worker processes, so the calling script needs the usual
    `if __name__ == "__main__"` guard; 0 chooses by the cores.

    >>> report = validate("fixtures/register-faulty.xtf", select=["value.number"])
    >>> report.valid, report.findings[0].attribute
    (False, 'km_to')
    """
    request = CheckRequest(
        paths,
        modeldirs=as_list(modeldirs),
        catalogs=as_list(catalogs),
        options=Options(all_objects_accessible=all_objects_accessible),
        strict=strict,
        select=[str(rule) for rule in as_list(select)],
        ignore=[str(rule) for rule in as_list(ignore)],
        jobs=jobs,
        configs=[] if config is None else [config],
        baseline=baseline,
        refdata=as_list(refdata),
    )
    _, report = prepare(request).run()
    return report


class _PlainCheck:
    """A check of named files and no more. It stands in for a Gate, whose imports the usual case need not pay for."""

    def __init__(self, request: CheckRequest) -> None:
        self.request = request
        self.files = request.paths
        self.inputs = [*request.paths, *request.refdata]

    def run(self, progress: Progress | None = None, *, keep_data: bool = False) -> tuple[Dataset | None, Report]:
        request = self.request
        dataset, report = check_together(request.paths, request, progress)
        report = selected(report, request.select, request.ignore)
        report = with_habits_folded(report)
        return dataset, replace(report, strict=request.strict)


def prepare(request: CheckRequest) -> _PlainCheck | Gate:
    """Do all that may fail quickly. The result knows its `files` and `inputs`, and can `run`."""
    for selector in (*request.select, *request.ignore):
        rules_for(selector)  # raises for a name that is no rule
    if not request.paths or not _needs_gate(request):
        return _PlainCheck(request)
    from lbkconv.project.run import Gate

    return Gate(request)


def _needs_gate(request: CheckRequest) -> bool:
    """Whether the request has a configuration, a baseline, an address to fetch or a folder to search."""
    if request.configs or request.nearest_config or request.meta_config is not None:
        return True
    if request.baseline is not None or request.update_baseline or request.separate or request.standing_catalogs:
        return True
    if any(map(is_address, (*request.paths, *request.catalogs, *request.refdata))):
        return True
    return any(map(os.path.isdir, request.paths))


def check_model(path: StrPath, *, modeldirs: Iterable[StrPath] = ()) -> Report:
    """Compile the models of an .ili file. A faulty model is a finding."""
    from lbkconv.interlis.checks.used_models import described
    from lbkconv.interlis.compiler.check import check_model_file

    library = ModelLibrary(as_list(modeldirs))
    findings = check_model_file(path, library)
    file = CheckedFile(str(path), "ili", used_models=tuple(map(described, library.compiled())))
    return Report(tuple(findings), files=(file,), checked=(Text("syntax, names and definitions"),))
