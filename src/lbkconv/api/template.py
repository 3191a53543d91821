"""An empty GeoPackage or workbook for a model."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from lbkconv import files
from lbkconv.errors import LbkconvError
from lbkconv.files import StrPath
from lbkconv.findings import Report
from lbkconv.formats.gpkg.format import GEOPACKAGE
from lbkconv.formats.spreadsheet.xlsx import write_workbook
from lbkconv.interlis.compiler.library import ModelLibrary
from lbkconv.interlis.model.definitions import Model
from lbkconv.tasks.blank import blank_delivery, unused_catalogs
from lbkconv.tasks.fetching import with_addresses
from lbkconv.tasks.named_models import model_for_data
from lbkconv.tasks.template.workbook import template_for
from lbkconv.tasks.writing import write_as
from lbkconv.text import Text


@with_addresses("catalogs")
def template(
    model: StrPath,
    output: StrPath,
    *,
    catalogs: Sequence[StrPath] = (),
    modeldirs: Sequence[StrPath] = (),
    force: bool = False,
    lang: str = "en",
) -> Report:
    """Write a .gpkg or .xlsx file to fill in, for a model that is given by name or as an .ili file.

    `catalogs` give the pick lists. The Report's `checked` says what was written, what it lacks, and what comes next.
    """
    suffix = Path(output).suffix.lower()
    if suffix not in (".gpkg", ".xlsx"):
        raise LbkconvError(Text("{path} should end in .gpkg or .xlsx.", path=output))
    inputs = [model, *catalogs]
    files.check_output(output, force=force, inputs=inputs)

    library = ModelLibrary(modeldirs)
    found = model_for_data(model, library)
    blank = blank_delivery(found, library, catalogs)
    remarks = [Text("Wrote {path}, a template for {name}.", path=output, name=found.name)]
    remarks += unused_catalogs(blank, found)
    command = _import_command(Path(output), found, catalogs)
    if suffix == ".xlsx":
        workbook = template_for(found, blank, command, lang)
        with files.output_file(output, force=force, inputs=inputs) as scratch:
            write_workbook(scratch, workbook.sheets, lang)
        remarks += workbook.remarks
    else:
        write_as(blank, output, GEOPACKAGE, force=force, inputs=inputs, lang=lang)
    remarks.append(Text("Fill it in, save it, then run: {command}", command=command))
    return Report((), checked=tuple(remarks))


def _import_command(template: Path, model: Model, catalogs: Sequence[StrPath]) -> str:
    """Return the command that makes the delivery. It names no folders, because a template is passed on to others."""
    words = ["import", template.name, "--model", model.name]
    for catalog in catalogs:
        words = [*words, "--catalog", Path(catalog).name]
    words = ["lbkconv", *words, "-o", f"{template.stem}.xtf"]
    return " ".join(f'"{word}"' if " " in word else word for word in words)
