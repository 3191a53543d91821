"""Mend the faults that have exactly one right reading."""

from __future__ import annotations

import os
from collections.abc import Iterable
from pathlib import Path
from tempfile import TemporaryDirectory

from lbkconv.addresses import is_address
from lbkconv.errors import LbkconvError
from lbkconv.files import StrPath
from lbkconv.interlis.compiler.library import ModelLibrary
from lbkconv.project.catalogs import Catalogs
from lbkconv.project.config import Config, is_ours, parse_config, read_text
from lbkconv.standards.covadis.tables import main_file
from lbkconv.tasks.checking import model_folders
from lbkconv.tasks.fetching import Copies, as_list, with_addresses
from lbkconv.tasks.fixing.changes import Fixed
from lbkconv.tasks.fixing.output import check_in_place, check_target, replace_input, write_copy
from lbkconv.tasks.fixing.rounds import Configured, mend_fully, renamed
from lbkconv.tasks.fixing.tables.delivery import files_of, is_one_table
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
    config: StrPath | None = None,
    force: bool = False,
    jobs: int = 1,
) -> Fixed:
    """Mend an XTF file, a GeoPackage of lbkconv's or COVADIS tables, and change nothing else in them.

    The result goes to `output`, or with `in_place` replaces the input; with neither, nothing is written. It is written
    even if errors remain. `unsafe` adds the mends that rest on a likely guess. What is returned has `changes`, each
    with `before`, `after` and its place, and `report`, the check of the result. `jobs` is as in `validate`.
    `config` is an lbkconv.toml, of which the models, catalogues and severities apply; none is looked for.

    >>> fixed = fix("fixtures/register-faulty.xtf")
    >>> [change.attribute for change in fixed.changes if change.rule == "value.number"]
    ['km_to']
    """
    catalogs = as_list(catalogs)
    if output is not None and in_place:
        raise LbkconvError(Text("Choose one of -o, --in-place and --dry-run."))
    source = _delivery(path)
    inputs = [*files_of(source).values()] if source.is_dir() or is_one_table(source) else [source]
    inputs += map(Path, catalogs)
    modeldirs = as_list(modeldirs)
    configured = Configured()
    if config is not None:
        inputs.append(Path(config))
        settings = _read_config(config)
        modeldirs = [*modeldirs, *settings.modeldirs]
        copies = Copies()
        copies.repositories = list(model_folders([*modeldirs, "%XTF_DIR"], [source]))
        standing_catalogs = [os.fspath(catalog) for catalog in copies.of(settings.catalogs)]
        inputs += map(Path, standing_catalogs)
        configured = Configured(settings.path, Catalogs(standing_catalogs).serving, settings.overrides)
    if output is not None:
        check_target(source, output, force=force, inputs=inputs)
    elif in_place:
        check_in_place(source)
    library = ModelLibrary(list(model_folders(modeldirs, [source])))
    shown = source
    with TemporaryDirectory(prefix="lbkconv-") as scratch:
        try:
            outcome = mend_fully(
                source, Path(scratch), library, configured, catalogs=catalogs, unsafe=unsafe, jobs=jobs
            )
        except OSError as error:
            cause = error.strerror or error
            raise LbkconvError(Text("{path} cannot be written: {cause}.", path=scratch, cause=cause)) from None
        if output is not None:
            shown = write_copy(outcome.path, output, force=force, inputs=inputs)
        elif in_place and outcome.changes:
            replace_input(outcome.path, source)
    return Fixed(tuple(outcome.changes), renamed(outcome.report, outcome.path, shown), tuple(outcome.notes))


def _read_config(path: StrPath) -> Config:
    text = read_text(path)
    if not is_ours(path, text):
        raise LbkconvError(Text("{path} is a configuration of ilivalidator: `fix` takes an lbkconv.toml.", path=path))
    return parse_config(path, text, Path(path).parent)


def _delivery(path: StrPath) -> Path:
    """The file or folder to mend. A table may be named by any of its files."""
    if is_address(path) or (os.path.exists(path) and not (os.path.isfile(path) or os.path.isdir(path))):
        raise LbkconvError(Text("{path} is no file or folder on this computer: save it as one first.", path=path))
    source = Path(path)
    return main_file(source) if is_one_table(source) else source
