"""From an office's tables to a delivery."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path

from lbkconv.errors import LbkconvError
from lbkconv.files import StrPath, check_output, output_file
from lbkconv.findings import Report
from lbkconv.tasks.fetching import as_list, with_addresses
from lbkconv.tasks.importing.draft import draft_of
from lbkconv.tasks.importing.mapping import read_mapping, spelled
from lbkconv.tasks.importing.mapping_text import mapping_text
from lbkconv.tasks.importing.plan import Plan, plan_import
from lbkconv.tasks.importing.running import run_import
from lbkconv.tasks.writing import format_for, write_as
from lbkconv.text import Plural, Text


@with_addresses("catalogs")
def import_tables(
    *tables: StrPath,
    output: StrPath | None = None,
    mapping: StrPath | None = None,
    write_mapping: StrPath | None = None,
    model: StrPath | None = None,
    catalogs: Iterable[StrPath] = (),
    values: Mapping[str, object] | None = None,
    sender: str | None = None,
    modeldirs: Iterable[StrPath] = (),
    to: str | None = None,
    ignore_errors: bool = False,
    force: bool = False,
    lang: str = "en",
) -> Report:
    """Make a delivery of tables: CSV, workbooks, shapefiles, MapInfo tables, GeoJSON or GeoPackages.

    The TOML file `mapping` says which table fills which class; `tables` that it does not name are placed by their
    names. `write_mapping` is a file for a commented draft, in the language `lang`. `model` is a name or an .ili file;
    by default it is the mapping's, a template's, or the railway register. `values` gives `ATTRIBUTE` or
    `CLASS.ATTRIBUTE` one value for every row. Codes become the ids of `catalogs`.

    The delivery is validated, and written to `output` in the format `to` if it is valid or `ignore_errors` is set.
    The Report's findings name the rows of the tables. LbkconvError means that the import could not run.

    >>> import_tables(mapping="fixtures/office/mapping.toml").valid
    True
    """
    catalogs = as_list(catalogs)
    inputs = [*tables, *catalogs, *filter(None, [mapping, model])]
    format = None if output is None else format_for(output, to)
    # A refusal comes before the reading, which may take long.
    if output is not None and format is not None and not format.writes_folder:
        check_output(output, force=force, inputs=inputs)
    if write_mapping is not None:
        check_output(write_mapping, force=force, inputs=inputs)
        if output is not None and os.path.realpath(output) == os.path.realpath(write_mapping):
            raise LbkconvError(Text("-o and --write-mapping name the same file: choose two."))

    settings = {name: spelled(value, name, "--set") for name, value in (values or {}).items()}
    given = None if mapping is None else read_mapping(mapping)
    plan = plan_import(tables, given, model=model, settings=settings, catalogs=catalogs, modeldirs=as_list(modeldirs))
    inputs += plan.inputs
    summary = []
    if write_mapping is not None:
        summary.append(_write_draft(plan, Path(write_mapping), force=force, inputs=inputs, lang=lang))
        if output is None:
            return Report((), checked=tuple(summary))
        if not plan.feeds:
            raise LbkconvError(Text("No table's class is known, so nothing was imported. {hint}", hint=summary[0]))

    dataset, report = run_import(plan, name=os.fspath(output or "import"), sender=sender)
    summary = [*report.checked, *summary]
    findings = list(report.findings)
    if output is not None and format is not None and (report.valid or ignore_errors):
        # The delivery bears the output's name, and must not count as one of its inputs.
        dataset.sources[0].path = plan.target.model.name
        findings += write_as(dataset, output, format, force=force, inputs=inputs, lang=lang)
        count = len(dataset.without_catalogs())
        summary.append(
            Plural("Wrote {path}: {count} object.", "Wrote {path}: {count} objects.", count=count, path=output)
        )
    return replace(report, findings=tuple(findings), checked=tuple(summary))


def _write_draft(plan: Plan, path: Path, *, force: bool, inputs: list[StrPath], lang: str) -> Text:
    draft = draft_of(plan, lang)
    with output_file(path, force=force, inputs=inputs) as scratch:
        scratch.write_text(mapping_text(draft, path.parent, lang), "utf-8", "backslashreplace")
    if not draft.gaps:
        return Text("Wrote {path}: check its guesses, then import with --mapping.", path=path)
    return Plural(
        "Wrote {path}: check its guesses and fill its {count} gap, then import with --mapping.",
        "Wrote {path}: check its guesses and fill its {count} gaps, then import with --mapping.",
        count=len(draft.gaps),
        path=path,
    )
