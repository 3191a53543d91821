"""Writes a Dataset in any format."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial
from pathlib import Path

from lbkconv.errors import LbkconvError
from lbkconv.files import StrPath
from lbkconv.findings import Finding
from lbkconv.formats import Format
from lbkconv.formats.requests import WriteRequest
from lbkconv.interlis.checks.merging import clashes
from lbkconv.interlis.dataset.dataset import Dataset
from lbkconv.progress import begin
from lbkconv.tasks.portable import implied_system, portable
from lbkconv.tasks.registry import output_names, standards_for, written_formats
from lbkconv.tasks.styling import code_choices, layer_styles
from lbkconv.text import Text, listing


def format_for(path: StrPath, to: str | None) -> Format:
    """The format that `to` names, or else the one that the path's suffix suggests."""
    for format in written_formats():
        if to and format.name == to.lower():
            return format
        if not to and Path(path).suffix.lower() in format.suffixes:
            return format
    names = listing(output_names(), 99)
    raise LbkconvError(
        Text("The format for {path} is not known: choose one of {formats} with --to.", path=path, formats=names)
    )


def write_as(
    dataset: Dataset, path: StrPath, format: Format, *, force: bool, inputs: Iterable[StrPath], lang: str = "en"
) -> list[Finding]:
    """Write the data without its catalogues. The findings say what clashes in it, and what the format cannot hold."""
    begin("writing")
    data = dataset.without_catalogs()
    request = WriteRequest(
        path,
        force=force,
        inputs=[*inputs, *(source.path for source in dataset.sources)],
        layer_styles=layer_styles,
        implied_system=implied_system,
        lang=lang,
        code_choices=partial(code_choices, data.schema),
    )
    own_format = _own_format(data, format.name)
    if own_format:
        # A standard's own writer can use all that its reader noted.
        format = own_format
    elif format.suits and not format.suits(data):
        raise LbkconvError(
            Text("These data cannot be written as {format}: choose another format with --to.", format=format.name)
        )
    else:
        dataset = portable(dataset)
    assert format.write is not None, "format_for gives only formats that are written"
    return [*clashes(data), *format.write(dataset, request)]


def _own_format(data: Dataset, name: str) -> Format | None:
    """The format of this name in which a standard writes just such data, if there is one."""
    for standard in standards_for(data.schema):
        for format in standard.formats:
            if format.name == name and format.suits and format.suits(data):
                return format
    return None
