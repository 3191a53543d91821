"""Validating data and models, and reading data."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from lbkconv.checks.context import Options
from lbkconv.checks.run import check_dataset
from lbkconv.checks.selection import rules_for, selected
from lbkconv.errors import LbkconvError
from lbkconv.files import StrPath
from lbkconv.findings import CheckedFile, Report
from lbkconv.formats.reading import read_paths
from lbkconv.formats.xtf.stream import Progress
from lbkconv.graph.dataset import Dataset
from lbkconv.ili.library import ModelLibrary
from lbkconv.text import Text


def as_list(paths: StrPath | Iterable[StrPath]) -> list[StrPath]:
    """One path where several are expected would otherwise be taken letter by letter."""
    return [paths] if isinstance(paths, str) or not isinstance(paths, Iterable) else list(paths)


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
    jobs: int = 1,
) -> Report:
    """Check the files together. Faults in the data are findings; LbkconvError means that the check could not run.

    `select` and `ignore` take rule ids or families. `jobs` above 1 reads large files with worker processes,
    so the calling script needs the usual `if __name__ == "__main__"` guard; 0 chooses by the cores.

    >>> report = validate("fixtures/register-faulty.xtf", select=["value.number"])
    >>> report.valid, report.findings[0].attribute
    (False, 'km_to')
    """
    only, but = ([str(rule) for rule in as_list(given)] for given in (select, ignore))
    request = Request(paths, as_list(modeldirs), as_list(catalogs), all_objects_accessible, strict, only, but, jobs)
    return run_validation(request)[1]


@dataclass(frozen=True)
class Request:
    paths: Sequence[StrPath]
    modeldirs: Sequence[StrPath] = ()
    catalogs: Sequence[StrPath] = ()
    all_objects_accessible: bool = False
    strict: bool = False
    select: Sequence[str] = ()
    ignore: Sequence[str] = ()
    jobs: int = 1


def run_validation(request: Request, progress: Progress | None = None) -> tuple[Dataset, Report]:
    for selector in (*request.select, *request.ignore):
        rules_for(selector)  # a typing error should not wait for the end of a long run
    library = ModelLibrary(request.modeldirs)
    dataset = read_paths(request.paths, library, catalogs=request.catalogs, jobs=request.jobs, progress=progress)
    report = check_dataset(dataset, Options(request.all_objects_accessible))
    return dataset, replace(selected(report, request.select, request.ignore), strict=request.strict)


def check_model(path: StrPath, *, modeldirs: Iterable[StrPath] = ()) -> Report:
    """Compile the models of an .ili file. A faulty model is a finding."""
    from lbkconv.ili.check import check_model_file

    findings = check_model_file(path, ModelLibrary(as_list(modeldirs)))
    return Report(tuple(findings), (CheckedFile(str(path), "ili"),), (Text("syntax, names and definitions"),))
