"""Between the Swiss register and French COVADIS tables."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from lbkconv.errors import LbkconvError
from lbkconv.files import StrPath, cannot_read, check_output, output_file, output_folder
from lbkconv.findings import ERROR, Finding, Report
from lbkconv.formats.gis.leftovers import superseded
from lbkconv.formats.gis.parts import PARTS, TableFormat
from lbkconv.formats.xtf.stream import Progress
from lbkconv.formats.xtf.writer import write_xtf
from lbkconv.geo.frames import check_frame, reframe
from lbkconv.geo.projection import normalised
from lbkconv.interlis.checks.habits import with_habits_folded
from lbkconv.interlis.compiler.library import ModelLibrary
from lbkconv.interlis.dataset.dataset import Dataset
from lbkconv.progress import begin
from lbkconv.standards.covadis import definitions, tables
from lbkconv.standards.railway.register import Register, registers
from lbkconv.tasks.exchange import companion, delivery, forward, mapping
from lbkconv.tasks.fetching import Copies, as_list, with_addresses
from lbkconv.tasks.reading import read_paths, with_own_lists
from lbkconv.tasks.verdict import check_dataset
from lbkconv.text import Plural, Text, listing, printable, quote


class ExchangeOptions(NamedTuple):
    """The options of `xtf_to_covadis`."""

    output: StrPath
    to: str
    department: str
    crs: str | None
    estimate: bool
    ignore_errors: bool
    modeldirs: Iterable[StrPath]
    catalogs: Iterable[StrPath]
    force: bool


def xtf_to_covadis(
    *paths: StrPath,
    output: StrPath,
    to: str = "shp",
    department: str = definitions.NATIONAL,
    crs: str | None = None,
    estimate: bool = False,
    ignore_errors: bool = False,
    modeldirs: Iterable[StrPath] = (),
    catalogs: Iterable[StrPath] = (),
    force: bool = False,
) -> Report:
    """Write a register into the folder `output` as COVADIS tables ("shp", "tab" or "mif"), with their companion.

    The register is validated first. If the Report is not valid, nothing was written, unless `ignore_errors` is set.
    `crs` is by default the legal system of the department. `estimate` adds black-spot candidates and type B maps.

    Raises LbkconvError if an input is no register, or if the output exists and `force` is not set.
    """
    options = ExchangeOptions(
        output=output,
        to=to,
        department=department,
        crs=crs,
        estimate=estimate,
        ignore_errors=ignore_errors,
        modeldirs=modeldirs,
        catalogs=catalogs,
        force=force,
    )
    return convert_register(paths, options)


def convert_register(paths: Sequence[StrPath], options: ExchangeOptions, progress: Progress | None = None) -> Report:
    """`xtf_to_covadis` with a progress bar. It fetches the inputs that are addresses."""
    modeldirs = as_list(options.modeldirs)
    copies = Copies(modeldirs)
    options = options._replace(modeldirs=modeldirs, catalogs=copies.of(as_list(options.catalogs)))
    with copies.named_errors():
        report = _convert_local_register(copies.of(paths), options, progress)
        return copies.named(report)


def _convert_local_register(paths: Sequence[StrPath], options: ExchangeOptions, progress: Progress | None) -> Report:
    output = Path(options.output)
    table_format = _table_format(options.to)
    department = _department(options.department)
    library = ModelLibrary(as_list(options.modeldirs))
    system = _reference_system(options.crs, department, library)
    catalogs = as_list(options.catalogs)
    inputs = [*paths, *catalogs]
    check_output(output / companion.NAME, force=options.force, inputs=inputs)

    dataset = read_paths(paths, library, catalogs=catalogs, progress=progress)
    report = with_habits_folded(check_dataset(dataset))
    # A file that was cut short is never converted, whatever the user is willing to ignore.
    may_ignore_errors = options.ignore_errors and all(source.complete for source in dataset.sources)
    if not report.valid and not may_ignore_errors:
        return Report(report.findings)

    begin("converting")
    register = _register(dataset)
    draft = forward.to_tables(register, system, mapping.mark(companion.fingerprint(dataset)))
    if any(fault.severity == ERROR for fault in dataset.faults):
        draft.lack(Text("What could not be read from the input is neither in the tables nor in the companion."))
    if options.estimate:
        from lbkconv.tasks.exchange.estimates import add_estimates

        add_estimates(draft)

    begin("writing")
    obsolete = companion.earlier_files(output)
    with output_folder(options.output, force=options.force, inputs=inputs, obsolete=obsolete) as folder:
        doubts = delivery.write_delivery(draft, dataset, library, folder, to=table_format, department=department)
        obsolete += superseded(output, folder)
    summary = (*delivery.summary(draft, department), _wrote_tables(options.output, department, system))
    return Report((*report.findings, *draft.findings, *doubts), checked=summary)


def _reference_system(crs: str | None, department: str, library: ModelLibrary) -> str:
    """The system that the user asked for, or else the usual one of the department."""
    if crs:
        return normalised(crs)
    arcs = definitions.classes(definitions.load_model(library))[mapping.ARCS]
    return definitions.legal_systems(arcs, department)[0]


def _wrote_tables(output: StrPath, department: str, system: str) -> Text:
    shown: Text | str = department
    if department == definitions.NATIONAL:
        shown = Text("000 (national; --department names another)")
    return Text(
        "Wrote the folder {path}: department {department}, {crs}, with the code tables and QGIS styles.",
        path=output,
        department=shown,
        crs=system[:60],
    )


@with_addresses("path", "traffic", "catalogs")
def covadis_to_xtf(
    path: StrPath,
    *,
    output: StrPath,
    frame: str | None = None,
    traffic: StrPath | None = None,
    per_hour: bool = False,
    per_period: bool = False,
    values: Mapping[str, str] | None = None,
    ignore_errors: bool = False,
    modeldirs: Iterable[StrPath] = (),
    catalogs: Iterable[StrPath] = (),
    force: bool = False,
) -> Report:
    """Write the COVADIS tables of a folder or ZIP as a register: their companion's, with the edits of the tables.

    Rows that no companion knows take their Swiss attributes from extra columns, from `values`, and from the table
    `traffic`, whose unit `per_hour` or `per_period` states, as for `emission`.
    `frame` is "LV95" or "LV03"; by default the companion's, or else LV95. If the Report is not valid,
    nothing was written; but `ignore_errors` lets a register through that only fails its final validation.

    Raises LbkconvError for a companion that is damaged, too new or of another delivery, and if the output exists
    and `force` is not set.
    """
    from lbkconv.tasks.emission.traffic import count_unit
    from lbkconv.tasks.exchange import backward

    unit = count_unit(per_hour=per_hour, per_period=per_period)
    if unit and not traffic:
        raise LbkconvError(Text("--per-hour and --per-period give the unit of a traffic table: add --traffic."))
    if frame is not None:
        check_frame(frame)
    folder = _delivery(path)
    library = ModelLibrary(as_list(modeldirs))
    catalogs = as_list(catalogs)
    traffic_file = Path(traffic) if traffic else None
    inputs: list[StrPath] = [*tables.delivery_files(folder), *catalogs]
    if traffic:
        inputs.append(traffic)
    with companion.located(folder) as file:
        check_output(output, force=force, inputs=[*inputs, file] if file else inputs)
        kept = companion.read(file, library) if file else None
    lists = _catalogs(catalogs, library)

    begin("converting")
    restoration = backward.start(kept, frame or "LV95", lists, values or {}, library)
    dataset = backward.to_register(restoration, tables.read(folder, library), kept, library, traffic_file, unit)
    if dataset is None:
        return Report(tuple(restoration.findings))
    if not kept and not len(dataset):
        raise _nothing_to_restore(path, restoration.findings)
    if frame and frame != restoration.register.frame:
        dataset = reframe(dataset, library, frame)
    dataset = backward.as_file(dataset, os.fspath(output))

    with_catalogs = Dataset.merge([dataset, lists]) if lists else dataset
    verdict = with_habits_folded(check_dataset(with_own_lists(with_catalogs, library)))
    findings = (*restoration.findings, *verdict.findings)
    if not verdict.valid and not ignore_errors:
        return Report(findings)
    begin("writing")
    with output_file(output, force=force, inputs=inputs) as scratch:
        write_xtf(dataset, scratch)
    done = _wrote_register(output, len(dataset), frame or restoration.register.frame, with_companion=bool(kept))
    return Report(findings, checked=(*restoration.summary, done))


def _nothing_to_restore(path: StrPath, findings: Sequence[Finding]) -> LbkconvError:
    return LbkconvError(
        Text(
            "{path} has no companion and no row of {table}, so there is nothing to put into a register. {hint}",
            path=path,
            table=mapping.ARCS,
            hint=findings[0].text if findings else "",
        )
    )


def _wrote_register(output: StrPath, objects: int, frame: str | None, *, with_companion: bool) -> Text:
    if with_companion:
        origin = Text("from the tables and their companion")
    else:
        origin = Text("from the tables alone, without a companion")
    return Plural(
        "Wrote {path}: {count} object in {frame}, {origin}.",
        "Wrote {path}: {count} objects in {frame}, {origin}.",
        path=output,
        count=objects,
        frame=frame,
        origin=origin,
    )


def _delivery(path: StrPath) -> Path:
    """The path, if it is a folder or a ZIP."""
    try:
        os.stat(path)
    except OSError as error:
        raise cannot_read(path, error) from None
    if not os.path.isdir(path) and Path(path).suffix.lower() != ".zip":
        # The tables that were not named would count as deleted.
        raise LbkconvError(Text("{path} is one file: name the folder, or a ZIP, with all the tables.", path=path))
    return Path(path)


def _catalogs(paths: list[StrPath], library: ModelLibrary) -> Dataset | None:
    if not paths:
        return None
    lists = read_paths(paths, library)
    for source in lists.sources:
        source.purpose = "catalog"
    return lists


def _table_format(to: str) -> TableFormat:
    for name in PARTS:
        if name == to.lower():
            return name
    raise LbkconvError(Text("{value} is no table format: choose shp, tab or mif.", value=quote(to)))


def _department(given: str) -> str:
    """The department in the standard's three characters: 33 becomes 033."""
    department = str(given).strip().upper().zfill(3)
    if not re.fullmatch(definitions.DEPARTMENT, department):
        raise LbkconvError(
            Text("{value} is no department: give three characters, such as 033, 02A or 974.", value=quote(str(given)))
        )
    return department


def _register(dataset: Dataset) -> Register:
    """The one register among the data. Raises LbkconvError if there is none, or more."""
    found = registers(dataset)
    paths = listing(printable(source.path) for source in dataset.sources if source.purpose == "data")
    if not found:
        raise LbkconvError(Text("{path} holds no Swiss railway noise register: name its XTF file.", path=paths))
    if len(found) > 1:
        text = Text(
            "{path} mix frames or model versions: convert them one by one, or join them first with "
            "`lbkconv convert --frame LV95`.",
            path=paths,
        )
        raise LbkconvError(text)
    return found[0]
