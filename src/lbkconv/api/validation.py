"""Validating data and models, and reading data."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

from lbkconv.checks.context import Options
from lbkconv.checks.run import check_dataset
from lbkconv.files import StrPath
from lbkconv.findings import CheckedFile, Report
from lbkconv.formats.reading import read_paths
from lbkconv.graph.dataset import Dataset
from lbkconv.ili.library import ModelLibrary
from lbkconv.text import Text


def as_list(paths: StrPath | Iterable[StrPath]) -> list[StrPath]:
    """One path where several are expected would otherwise be taken letter by letter."""
    return [paths] if isinstance(paths, str) or not isinstance(paths, Iterable) else list(paths)


def read(*paths: StrPath, modeldirs: Iterable[StrPath] = (), catalogs: Iterable[StrPath] = ()) -> Dataset:
    """Read files of any supported format into one Dataset, without judging their values.

    A file that is broken is read as far as it goes; `write` then refuses the Dataset, and `validate` says why.
    """
    return read_paths(paths, ModelLibrary(as_list(modeldirs)), catalogs=as_list(catalogs))


def validate(
    *paths: StrPath,
    modeldirs: Iterable[StrPath] = (),
    catalogs: Iterable[StrPath] = (),
    all_objects_accessible: bool = False,
    strict: bool = False,
    jobs: int = 1,
) -> Report:
    """Check the files together. Faults in the data are findings; LbkconvError means that the check could not run."""
    dataset = read_paths(paths, ModelLibrary(as_list(modeldirs)), catalogs=as_list(catalogs), jobs=jobs)
    return replace(check_dataset(dataset, Options(all_objects_accessible)), strict=strict)


def check_model(path: StrPath, *, modeldirs: Iterable[StrPath] = ()) -> Report:
    """Compile the models of an .ili file. A faulty model is a finding."""
    from lbkconv.ili.check import check_model_file

    findings = check_model_file(path, ModelLibrary(as_list(modeldirs)))
    return Report(tuple(findings), (CheckedFile(str(path), "ili"),), (Text("syntax, names and definitions"),))
