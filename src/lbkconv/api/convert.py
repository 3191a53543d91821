"""Convert deliveries from one format, frame or layout to another."""

from __future__ import annotations

import os
from collections.abc import Sequence

from lbkconv.api.writing import require_whole
from lbkconv.errors import LbkconvError
from lbkconv.files import StrPath, check_output
from lbkconv.findings import Finding, Report
from lbkconv.geo.frames import reframe
from lbkconv.interlis.checks.habits import folded
from lbkconv.interlis.compiler.library import ModelLibrary
from lbkconv.interlis.dataset.dataset import Dataset
from lbkconv.tasks.exchange.without_companion import companion_left_behind
from lbkconv.tasks.fetching import with_addresses
from lbkconv.tasks.portable import portable
from lbkconv.tasks.reading import read_paths
from lbkconv.tasks.registry import standards_for
from lbkconv.tasks.writing import format_for, write_as
from lbkconv.text import Text, quote


@with_addresses("paths", "catalogs")
def convert(
    *paths: StrPath,
    output: StrPath,
    to: str | None = None,
    frame: str | None = None,
    layout: str | None = None,
    series_catalog: bool = False,
    modeldirs: Sequence[StrPath] = (),
    catalogs: Sequence[StrPath] = (),
    force: bool = False,
    lang: str = "en",
) -> Report:
    """Read `paths` as one delivery and write it as `lbkconv.write` does. The data is not validated.

    `frame` is "LV95" or "LV03", and `layout` "0.3" or "published" for COVADIS tables. `series_catalog` turns
    rolling-stock sheets into items of the Swiss series catalogue. `catalogs` give code-list labels and are not
    written. `lang` is the language of a GeoPackage's labels and forms. The findings of the Report say what was left
    out or changed.

    Raises LbkconvError if an input cannot be read in full, or if the output exists and `force` is not set.
    """
    format = format_for(output, to)
    inputs = [*paths, *catalogs]
    # A refusal comes before the reading, which may take long.
    if format.writes_folder:
        _refuse_input_folder(output, paths)
    else:
        check_output(output, force=force, inputs=inputs)

    library = ModelLibrary(modeldirs)
    dataset = read_paths(paths, library, catalogs=catalogs)
    require_whole(dataset)
    dataset, findings = _upgraded(dataset, library)
    findings += dataset.faults
    findings += companion_left_behind(dataset)
    if layout:
        dataset, assumptions = _in_layout(dataset, library, layout)
        findings += assumptions
    if series_catalog:
        from lbkconv.tasks.series import to_series_catalogue

        dataset = to_series_catalogue(dataset.without_catalogs(), library)
    if frame:
        dataset = reframe(portable(dataset), library, frame)
    require_whole(dataset)
    losses = write_as(dataset, output, format, force=force, inputs=inputs, lang=lang)
    return Report((*folded(findings), *losses))


def _refuse_input_folder(output: StrPath, paths: Sequence[StrPath]) -> None:
    if not os.path.isdir(output):
        return
    if any(os.path.isdir(path) and os.path.samefile(path, output) for path in paths):
        raise LbkconvError(Text("{path} is also an input: choose another name for the output.", path=output))


def _upgraded(dataset: Dataset, library: ModelLibrary) -> tuple[Dataset, list[Finding]]:
    """The data under the current models of their standards, and notes on what was replaced."""
    notes = []
    for standard in standards_for(dataset.schema):
        if standard.upgrade:
            dataset, own_notes = standard.upgrade(dataset, library)
            notes += own_notes
    return dataset, notes


def _in_layout(dataset: Dataset, library: ModelLibrary, layout: str) -> tuple[Dataset, list[Finding]]:
    """The option --layout, which is about COVADIS tables alone."""
    from lbkconv.standards.covadis.definitions import MODELS
    from lbkconv.standards.covadis.layout.conversion import convert_layout

    for known in MODELS:
        if known == layout:
            return convert_layout(dataset, library, known)
    raise LbkconvError(Text("{value} is no layout: choose 0.3 or published.", value=quote(layout)))
