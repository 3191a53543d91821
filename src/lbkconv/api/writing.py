"""Write a Dataset in any format."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Literal, get_args

import numpy as np

from lbkconv.errors import LbkconvError
from lbkconv.files import StrPath, output_file, output_folder
from lbkconv.findings import ERROR, Finding, Place, Report
from lbkconv.formats.flat.rules import NOT_IN_XTF
from lbkconv.formats.flat.surfaces import invalid_surfaces
from lbkconv.formats.gis.leftovers import earlier_export, superseded
from lbkconv.geo.crs import coordinate_type
from lbkconv.interlis.checks.merging import clashes
from lbkconv.interlis.dataset.dataset import Dataset
from lbkconv.interlis.dataset.geometry import GeometryColumn
from lbkconv.interlis.dataset.table import UNREADABLE
from lbkconv.standards import stock
from lbkconv.standards.covadis import definitions, tables
from lbkconv.tasks.portable import implied_system, portable
from lbkconv.text import Text, listing, printable

Format = Literal["xtf", "gpkg", "shp", "tab", "mif", "json", "csv"]
FORMATS: tuple[Format, ...] = get_args(Format)


class NotWhole(LbkconvError):
    """Part of the input could not be read. `findings` say which."""

    def __init__(self, text: Text, findings: Sequence[Finding] = ()) -> None:
        super().__init__(text)
        self.findings = findings


def write(dataset: Dataset, path: StrPath, *, to: str | None = None, force: bool = False) -> Report:
    """Write the data, without its catalogues, as xtf, gpkg, json, csv, shp, tab or mif: by `to`, else by the suffix.

    For the last four, `path` is a folder with one file per table; rolling-stock sheets make one CSV file. The
    findings of the Report say what the format could not hold. The data is not validated.

    Raises LbkconvError if the Dataset was not read in full, or if the output exists and `force` is not set.
    """
    return Report(tuple(write_as(dataset, path, format_for(path, to), force=force, inputs=())))


def format_for(path: StrPath, to: str | None) -> Format:
    suffix = Path(path).suffix.lower().removeprefix(".")
    wanted = to.lower() if to else "xtf" if suffix == "xml" else suffix
    for name in FORMATS:
        if name == wanted:
            return name
    text = Text(
        "The format for {path} is not known: choose one of {formats} with --to.", path=path, formats=listing(FORMATS)
    )
    raise LbkconvError(text)


def require_whole(dataset: Dataset) -> None:
    errors = [fault for fault in dataset.faults if fault.severity == ERROR]
    cut = [source.path for source in dataset.sources if not source.complete]
    if errors:
        place = ":".join(str(part) for part in (errors[0].file, errors[0].line) if part)
        text = Text(
            "Part of the input cannot be read, so the result would be incomplete. {place}: {fault} "
            "`lbkconv validate` lists all its faults.",
            place=place,
            fault=errors[0].text,
        )
        raise NotWhole(text, errors)
    if cut:
        raise NotWhole(Text("{path} could not be read to its end: `lbkconv validate` says why.", path=cut[0]))


def write_as(dataset: Dataset, path: StrPath, to: Format, *, force: bool, inputs: Iterable[StrPath]) -> list[Finding]:
    require_whole(dataset)
    inputs = [*inputs, *(source.path for source in dataset.sources)]
    data = dataset.without_catalogs()
    return [*clashes(data), *_write(dataset, data, path, to, force=force, inputs=inputs)]


def _write(
    dataset: Dataset, data: Dataset, path: StrPath, to: Format, *, force: bool, inputs: list[StrPath]
) -> list[Finding]:
    """`data` is the Dataset without its catalogues."""
    if (
        to in ("shp", "tab", "mif")
        and data.baskets
        and all(b.topic.model.name in definitions.MODELS.values() for b in data.baskets)
    ):
        obsolete: list[str] = []
        with output_folder(path, force=force, inputs=inputs, obsolete=obsolete) as folder:
            findings = tables.write_tables(data, folder, to)
            findings += invalid_surfaces(data, to)
            obsolete += superseded(Path(path), folder)
        return findings
    dataset = portable(dataset)
    if writer := _file_writer(data, to):
        with output_file(path, force=force, inputs=inputs) as scratch:
            findings = writer(dataset, scratch) or []
        if to == "xtf":
            findings += [NOT_IN_XTF.at(Place(), what=what) for what in _beyond_the_model(portable(data))]
        if to == "json":
            findings += invalid_surfaces(data, to)
        return findings
    from lbkconv.formats.flat.export import LEGEND, export

    assert to in ("csv", "shp", "tab", "mif")
    obsolete = earlier_export(Path(path, LEGEND), to)
    with output_folder(path, force=force, inputs=inputs, obsolete=obsolete) as folder:
        findings = export(dataset, folder, to)
        obsolete += superseded(Path(path), folder)
    return findings


def _file_writer(data: Dataset, to: Format) -> Callable[[Dataset, Path], list[Finding] | None] | None:
    """None where the format needs a folder."""
    if to in ("json", "csv") and stock.holds_sheets(data) and len(data.tables) == 1:
        return stock.write_sheets_json if to == "json" else stock.write_sheets_csv
    if to == "xtf":
        from lbkconv.formats.xtf.writer import write_xtf

        return write_xtf
    if to == "gpkg":
        from lbkconv.formats.gpkg.writer import write_gpkg

        return write_gpkg
    if to == "json":
        from lbkconv.formats.json.writer import write_json

        return write_json
    return None


def _beyond_the_model(data: Dataset) -> Iterator[Text]:
    """What tables can bring along that their model does not declare."""
    for table in data.tables.values():
        members = data.schema.members(table.cls)
        for key, column in table.columns.items():
            base = key.partition("@")[0]
            name = printable(f"{table.cls.name}.{base}")
            if base and base not in members and column.defined.any():
                yield Text("the extra column {name}", name=name)
            elif key.endswith(UNREADABLE) and column.defined.any():
                yield Text("the faulty cells of {name}", name=name)
            elif isinstance(column, GeometryColumn) and not np.isnan(column.xyz[:, 2]).all():
                coordinates = coordinate_type(table.cls.attributes[key].type)
                if coordinates and len(coordinates.axes) < 3:
                    yield Text("the heights of {name}", name=name)
    stated = ((basket.source.crs, implied_system(data, number)) for number, basket in enumerate(data.baskets))
    for crs in dict.fromkeys(crs for crs, implied in stated if crs and implied and crs != implied):
        yield Text("the reference system {crs}", crs=printable(crs[:60]))
