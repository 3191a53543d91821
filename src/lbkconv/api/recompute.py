"""Rewrite the derived values of a railway register."""

from __future__ import annotations

import shutil
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from lbkconv.api.writing import require_whole
from lbkconv.errors import LbkconvError
from lbkconv.files import StrPath, check_output, output_file
from lbkconv.formats.xtf.rules import LENIENCY
from lbkconv.formats.xtf.writer import write_xtf
from lbkconv.interlis.compiler.library import ModelLibrary
from lbkconv.interlis.dataset.dataset import Dataset
from lbkconv.standards.railway.recompute.derived import Recomputation, recompute_dataset
from lbkconv.standards.railway.register import registers
from lbkconv.tasks.fetching import as_list, with_addresses
from lbkconv.tasks.reading import read_paths
from lbkconv.text import Text

_ARCHIVE_MARKS = (b"\x1f\x8b", b"PK")  # gzip and ZIP


@with_addresses("path", "catalogs")
def recompute(
    path: StrPath,
    output: StrPath | None = None,
    *,
    catalogs: Iterable[StrPath] = (),
    modeldirs: Iterable[StrPath] = (),
    semibel: bool = False,
    force: bool = False,
) -> Recomputation:
    """Rewrite K1, Lr,e, exposure classes and barrier lengths of an XTF register from their inputs.

    The result lists every change, and what was left alone. Without `output` nothing is written. If nothing changes,
    `output` is a copy of the input. `semibel` also rewrites the parts of Lr,e, from A and B in the catalogue, by a
    formula that is not verified. A file that is no register, or cannot be read whole, raises LbkconvError.
    """
    catalogs = as_list(catalogs)
    inputs = [path, *catalogs]
    if output is not None:
        check_output(output, force=force, inputs=inputs)
    dataset = read_paths([path], ModelLibrary(as_list(modeldirs)), catalogs=catalogs)
    _refuse_unfit(dataset, path)
    data, result = recompute_dataset(dataset, semibel=semibel)
    is_copy = not result.changes and _is_plain_file(path)
    if not is_copy and _has_irregular_content(dataset, data.sources[0].path):
        note = Text("What belongs to no value is left out of the output: `lbkconv validate` lists it as xtf.irregular.")
        result = replace(result, notes=(*result.notes, note))
    if output is not None:
        with output_file(output, force=force, inputs=inputs) as scratch:
            if is_copy:
                shutil.copyfile(path, scratch)
            else:
                write_xtf(data, scratch)
    return result


def _has_irregular_content(dataset: Dataset, file: str) -> bool:
    return any(fault.rule == LENIENCY.id and fault.file == file for fault in dataset.faults)


def _is_plain_file(path: StrPath) -> bool:
    """Whether the input can be copied: it is neither a pipe, which is used up, nor an archive."""
    if not Path(path).is_file():
        return False
    with open(path, "rb") as stream:
        return not stream.read(2).startswith(_ARCHIVE_MARKS)


def _refuse_unfit(dataset: Dataset, path: StrPath) -> None:
    """Raise LbkconvError unless the data are a whole register in one transfer."""
    require_whole(dataset)
    formats = [source.format for source in dataset.sources if source.purpose == "data"]
    found = registers(dataset)
    if not found or formats != ["xtf"]:
        raise LbkconvError(Text("{path} is not an XTF file of the railway noise register.", path=path))
    if not all(register.whole for register in found):
        raise LbkconvError(Text("{path} holds only an update: give the whole register.", path=path))
