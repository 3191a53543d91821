"""One check of files that belong together."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from lbkconv.files import StrPath
from lbkconv.findings import Report
from lbkconv.formats.ili2gpkg.places import with_table_names
from lbkconv.formats.xtf.stream import Progress
from lbkconv.interlis.checks.context import Options
from lbkconv.interlis.checks.settings import misspelt_in_models, unknown_in_options
from lbkconv.interlis.compiler.library import ModelLibrary
from lbkconv.interlis.dataset.dataset import Dataset
from lbkconv.interlis.model.schema import Schema
from lbkconv.tasks.reading import read_paths
from lbkconv.tasks.reference_data import ReferenceData
from lbkconv.tasks.verdict import check_dataset
from lbkconv.tasks.without_model import check_without_model, joined
from lbkconv.text import Text, listing

_DATA_FOLDER = re.compile("%(?:ITF|XTF)_DIR")


@dataclass(frozen=True)
class CheckRequest:
    """All that the user asked of one validation."""

    paths: Sequence[StrPath]
    modeldirs: Sequence[StrPath] = ()
    catalogs: Sequence[StrPath] = ()
    standing_catalogs: Sequence[StrPath] = ()
    """Like a configuration's: each serves only the deliveries that use it and bring no copy of it."""
    options: Options = field(default_factory=Options)
    strict: bool = False
    select: Sequence[str] = ()
    ignore: Sequence[str] = ()
    jobs: int = 1
    models: Sequence[str] = ()
    """The models to use in place of those that a transfer's header names."""
    configs: Sequence[StrPath] = ()
    nearest_config: str | None = None
    """An lbkconv.toml that applies unless one is among `configs`."""
    meta_config: StrPath | None = None
    refdata: Sequence[StrPath] = ()
    """Files whose objects may be referred to or compared with, and are not judged."""
    baseline: StrPath | None = None
    update_baseline: bool = False
    separate: bool = False
    """Named files are treated like those that a search finds."""


def check_together(
    paths: Sequence[StrPath],
    request: CheckRequest,
    progress: Progress | None = None,
    catalogs_for: Callable[[ModelLibrary, Dataset], Iterable[Dataset]] = lambda library, dataset: (),
) -> tuple[Dataset, Report]:
    """Read the files as one delivery and check it. `catalogs_for` finds more catalogues for what was read."""
    references = [*request.catalogs, *request.refdata]
    reports, rest = check_without_model(paths, references)
    if not reports:
        return _check_by_models(paths, request, progress, catalogs_for)
    dataset = Dataset(Schema([]))
    if rest:
        dataset, report = _check_by_models(rest, request, progress, catalogs_for)
        reports.append(report)
    elif references:
        unjudged = Text("{paths} (reference data)", paths=listing(os.fspath(path) for path in references))
        reports.append(Report((), not_checked=(unjudged,)))
    return dataset, joined(reports)


def _check_by_models(
    paths: Sequence[StrPath],
    request: CheckRequest,
    progress: Progress | None,
    catalogs_for: Callable[[ModelLibrary, Dataset], Iterable[Dataset]],
) -> tuple[Dataset, Report]:
    # Each delivery has a library of its own, because two may mean different models by one name.
    library = ModelLibrary(list(model_folders(request.modeldirs, paths)))
    reference_data = ReferenceData(request.refdata, library)

    def further(delivery: Dataset) -> list[Dataset]:
        references = reference_data.read(delivery)
        return [*references, *catalogs_for(library, Dataset.merge([delivery, *references]))]

    dataset = read_paths(
        paths,
        library,
        catalogs=request.catalogs,
        jobs=request.jobs,
        progress=progress,
        models=request.models,
        further=further,
        whole_zips=True,
    )
    options = replace(request.options, additional_models=(*request.options.additional_models, *request.models))
    if request.options.additional_models:
        dataset = _with_models(dataset, request.options.additional_models, library, near=Path(paths[0]).parent)
    report = as_configured(check_dataset(dataset, options, reference_data.compared), dataset, options)
    return dataset, reference_data.left_out_of(report, dataset, options.additional_models)


def as_configured(report: Report, dataset: Dataset, options: Options) -> Report:
    """The report after the switches in the options and in the models' meta attributes."""
    if _has_switches(dataset.schema, options):
        from lbkconv.interlis.checks.switches import with_switches

        report = with_switches(report, dataset, options)
    unused = (*misspelt_in_models(dataset.schema), *unknown_in_options(options, dataset.schema))
    return replace(report, findings=(*with_table_names(report.findings, dataset.sources), *unused))


def _with_models(dataset: Dataset, names: Sequence[str], library: ModelLibrary, near: Path) -> Dataset:
    """The Dataset with these models too, in the INTERLIS version of its own. One without any model stays as it is."""
    models = list(dataset.schema.models.values())
    if not models:
        return dataset
    ili_version = models[0].ili_version
    for name in names:
        models.append(library.load(name, ili_version, near=near))
    return replace(dataset, schema=Schema(models))


def model_folders(modeldirs: Iterable[StrPath], paths: Sequence[StrPath]) -> Iterator[str]:
    """The places to look for models, with ilivalidator's placeholders filled in.

    %JAR_DIR is dropped: the models that lbkconv ships stand in for those beside that program.
    """
    data_folders = dict.fromkeys(os.path.dirname(path) or "." for path in paths)
    for modeldir in modeldirs:
        entry = os.fspath(modeldir)
        placeholder = _DATA_FOLDER.match(entry)
        if placeholder:
            for data_folder in data_folders:
                folder = data_folder + entry[placeholder.end() :]
                if os.path.isdir(folder):
                    yield folder
        elif not entry.startswith("%JAR_DIR"):
            yield entry


def _has_switches(schema: Schema, options: Options) -> bool:
    """Whether the options or a model's meta attributes may turn a check off, or into a warning."""
    if options.settings or options.multiplicity != "on" or options.geometry != "on":
        return True
    for cls in schema.classes.values():
        for definition in (cls, *cls.attributes.values(), *cls.roles.values()):
            if any(key.startswith("ilivalid.") for key in definition.meta):
                return True
    return False
