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
    anew = bool(result.changes) or not _is_plain_file(path)
    if anew and any(fault.rule == LENIENCY.id and fault.file == data.sources[0].path for fault in dataset.faults):
        note = Text("What belongs to no value is left out of the output: `lbkconv validate` lists it as xtf.irregular.")
        result = replace(result, notes=(*result.notes, note))
    if output is not None:
        with output_file(output, force=force, inputs=inputs) as scratch:
            if anew:
                write_xtf(data, scratch)
            else:
                shutil.copyfile(path, scratch)
    return result


def _is_plain_file(path: StrPath) -> bool:
    """Neither a pipe, which is used up, nor an archive."""
    if not Path(path).is_file():
        return False
    with open(path, "rb") as stream:
        return not stream.read(2).startswith((b"\x1f\x8b", b"PK"))


def _refuse_unfit(dataset: Dataset, path: StrPath) -> None:
    require_whole(dataset)
    sources = [source for source in dataset.sources if source.purpose == "data"]
    found = registers(dataset)
    if not found or [source.format for source in sources] != ["xtf"]:
        raise LbkconvError(Text("{path} is not an XTF file of the railway noise register.", path=path))
    if not all(register.whole for register in found):
        raise LbkconvError(Text("{path} holds only an update: give the whole register.", path=path))
