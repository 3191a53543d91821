"""Mend the faults that have exactly one right reading."""

from __future__ import annotations

import os
import shutil
from collections.abc import Iterable
from pathlib import Path
from tempfile import TemporaryDirectory

from lbkconv.errors import LbkconvError
from lbkconv.files import StrPath, check_output, output_file
from lbkconv.interlis.compiler.library import ModelLibrary
from lbkconv.tasks.checking import model_folders
from lbkconv.tasks.fetching import as_list, with_addresses
from lbkconv.tasks.fixing.changes import Fixed
from lbkconv.tasks.fixing.rounds import mend_fully, renamed
from lbkconv.text import Text


@with_addresses("catalogs")
def fix(
    path: StrPath,
    output: StrPath | None = None,
    *,
    in_place: bool = False,
    unsafe: bool = False,
    catalogs: Iterable[StrPath] = (),
    modeldirs: Iterable[StrPath] = (),
    force: bool = False,
) -> Fixed:
    """Mend an XTF file, a GeoPackage of lbkconv's or COVADIS tables, and change nothing else in them.

    The result goes to `output`, or with `in_place` replaces the input; with neither, nothing is written. It is written
    even if errors remain. `unsafe` adds the mends that rest on a likely guess. What is returned has `changes`, each
    with `before`, `after` and its place, and `report`, the check of the result.

    >>> fixed = fix("fixtures/register-faulty.xtf")
    >>> [change.attribute for change in fixed.changes if change.rule == "value.number"]
    ['km_to']
    """
    catalogs = as_list(catalogs)
    if output is not None and in_place:
        raise LbkconvError(Text("Choose one of -o, --in-place and --dry-run."))
    if output is not None:
        check_output(output, force=force, inputs=[path, *catalogs])
    library = ModelLibrary(list(model_folders(as_list(modeldirs), [path])))
    with TemporaryDirectory(prefix="lbkconv-") as scratch:
        outcome = mend_fully(Path(path), Path(scratch), library, catalogs=catalogs, unsafe=unsafe)
        if output is not None:
            with output_file(output, force=force, inputs=[path, *catalogs]) as new:
                shutil.copyfile(outcome.path, new)
        elif in_place and outcome.changes:
            with output_file(os.path.realpath(path), force=True) as new:
                shutil.copyfile(outcome.path, new)
                shutil.copymode(path, new)
    return Fixed(tuple(outcome.changes), renamed(outcome.report, outcome.path, output or path))
