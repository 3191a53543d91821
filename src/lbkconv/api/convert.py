"""Convert deliveries from one format, frame or layout to another."""

from __future__ import annotations

import os
from collections.abc import Sequence

from lbkconv.api.writing import format_for, require_whole, write_as
from lbkconv.errors import LbkconvError
from lbkconv.files import StrPath, check_output
from lbkconv.findings import NOTE, WARNING, Finding, Place, Report, Rule, by_object
from lbkconv.geo.frames import reframe
from lbkconv.interlis.checks.habits import folded
from lbkconv.interlis.compiler.library import ModelLibrary
from lbkconv.interlis.dataset.dataset import Dataset
from lbkconv.standards import stock
from lbkconv.standards.covadis import definitions
from lbkconv.standards.railway.upgrade import is_outdated, upgrade
from lbkconv.tasks.exchange import mapping
from lbkconv.tasks.fetching import with_addresses
from lbkconv.tasks.portable import portable
from lbkconv.tasks.reading import read_paths
from lbkconv.text import Text, quote

UPGRADED = Rule(
    "convert.upgraded",
    NOTE,
    "An old railway model was replaced",
    "The data follow an earlier version of the railway model, and were written under V1_3.",
    "The versions V1, V1_1 and V1_2 of the railway model are superseded. Every object and value is carried over.",
    "Nothing needs to be done, unless findings of upgrade.gap name values that V1_3 demands.",
    identity=by_object(),
)
WITHOUT_COMPANION = Rule(
    "convert.without-companion",
    WARNING,
    "The companion of the tables was not converted",
    "These tables were made from a register, whose levels and inputs are in {name} and not in the output.",
    "convert takes the tables alone. What COVADIS has no column for stays in the GeoPackage beside them.",
    "Copy that file beside the new tables, or restore the register with lbkconv covadis-to-xtf.",
    identity=by_object("name"),
)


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
) -> Report:
    """Read `paths` as one delivery and write it as `lbkconv.write` does. The data is not validated.

    `frame` is "LV95" or "LV03", and `layout` "0.3" or "published" for COVADIS tables. `series_catalog` turns
    rolling-stock sheets into items of the Swiss series catalogue. `catalogs` give code-list labels and are not
    written. The findings of the Report say what was left out or changed.

    Raises LbkconvError if an input cannot be read in full, or if the output exists and `force` is not set.
    """
    format_name, inputs = format_for(output, to), [*paths, *catalogs]
    if format_name in ("xtf", "gpkg", "json"):
        check_output(output, force=force, inputs=inputs)
    elif os.path.isdir(output) and any(os.path.isdir(path) and os.path.samefile(path, output) for path in paths):
        raise LbkconvError(Text("{path} is also an input: choose another name for the output.", path=output))
    library = ModelLibrary(modeldirs)
    dataset = read_paths(paths, library, catalogs=catalogs)
    require_whole(dataset)
    findings = list(dataset.faults)
    if is_outdated(dataset):
        dataset = upgrade(dataset, library)
        findings = [UPGRADED.at(Place()), *dataset.faults]
    if _from_a_register(dataset):
        findings.append(WITHOUT_COMPANION.at(Place(), name=mapping.COMPANION))
    if layout:
        dataset, assumed = _in_layout(dataset, library, layout)
        findings += assumed
    if series_catalog:
        dataset = _as_series(dataset, library)
    if frame:
        dataset = reframe(portable(dataset), library, frame)
    return Report((*folded(findings), *write_as(dataset, output, format_name, force=force, inputs=inputs)))


def _from_a_register(dataset: Dataset) -> bool:
    tables = (table for table in dataset.tables.values() if definitions.layout_of(table.cls))
    return any(mapping.is_mark(cell) for table in tables for cell in table.text("REFERENTIEL").values)


def _in_layout(dataset: Dataset, library: ModelLibrary, layout: str) -> tuple[Dataset, list[Finding]]:
    from lbkconv.standards.covadis.layout.conversion import convert_layout

    for known in definitions.MODELS:
        if known == layout:
            return convert_layout(dataset, library, known)
    raise LbkconvError(Text("{value} is no layout: choose 0.3 or published.", value=quote(layout)))


def _as_series(dataset: Dataset, library: ModelLibrary) -> Dataset:
    from lbkconv.tasks.series import to_series_catalogue

    data = dataset.without_catalogs()
    if not stock.holds_sheets(data) or len(data.tables) > 1:
        raise LbkconvError(Text("--series-catalog applies to rolling-stock sheets only."))
    return to_series_catalogue(data, library)
