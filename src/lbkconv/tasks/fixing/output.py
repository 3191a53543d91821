"""Puts the mended copy of a delivery in its place, whole or not at all."""

from __future__ import annotations

import filecmp
import gzip
import os
import shutil
from collections.abc import Sequence
from pathlib import Path

from lbkconv.errors import LbkconvError
from lbkconv.files import StrPath, check_output, output_file, output_folder
from lbkconv.formats.gis.parts import FORMAT_OF
from lbkconv.tasks.fixing.geopackage import copy_geopackage
from lbkconv.tasks.fixing.tables.delivery import SPATIAL_INDEXES, files_of, is_one_table
from lbkconv.tasks.fixing.xtf.files import GZIP_LEVEL, unpacked
from lbkconv.tasks.registry import all_formats
from lbkconv.text import Text

_TRANSFERS = (".xtf", ".xml", ".gz")


def _has_many_files(path: Path) -> bool:
    return path.is_dir() or is_one_table(path)


def _has_journal(path: Path) -> bool:
    return any(os.path.exists(os.path.realpath(path) + suffix) for suffix in ("-wal", "-journal"))


def check_target(path: Path, output: StrPath, *, force: bool, inputs: Sequence[StrPath]) -> None:
    """Refuse, before the long work, an output that is the input, exists already, or is named for another format."""
    if os.path.exists(output) and os.path.exists(path) and os.path.samefile(path, output):
        raise LbkconvError(Text("{path} is the input: to replace it, use --in-place.", path=output))
    if not _has_many_files(path):
        check_output(output, force=force, inputs=inputs)
    if not _name_fits(path, Path(output).suffix.lower()):
        text = Text(
            "fix keeps the format of {path}, which the name {output} does not fit: mend first, then use "
            "`lbkconv convert`.",
            path=path,
            output=output,
        )
        raise LbkconvError(text)


def _name_fits(path: Path, suffix: str) -> bool:
    """Whether an output with this ending would be taken for what it is. Any ending that no format has will do."""
    known = {each for format in all_formats() for each in format.suffixes} | set(FORMAT_OF)
    own = "" if path.is_dir() else path.suffix.lower()
    if suffix not in known or suffix == own:
        return True
    if is_one_table(path):
        return FORMAT_OF.get(suffix) == FORMAT_OF[own]
    is_transfer = not path.is_dir() and (own in _TRANSFERS or own not in known)
    return is_transfer and suffix in _TRANSFERS


def check_in_place(path: Path) -> None:
    """Refuse to replace a GeoPackage under a program that has it open: the edits of one of the two would be lost."""
    if _has_journal(path):
        text = Text("{path} is open in another program, or was not closed properly: close it, or use -o.", path=path)
        raise LbkconvError(text)


def write_copy(result: Path, output: StrPath, *, force: bool, inputs: Sequence[StrPath]) -> Path:
    """Write the result to `output`. Return the path by which it is read there."""
    target = Path(output)
    if not _has_many_files(result):
        with output_file(output, force=force, inputs=inputs) as new:
            if _has_journal(result):
                copy_geopackage(result, new)
            else:
                _copy_packed_as_named(result, new)
        return target

    files = files_of(result)
    folder = target
    if is_one_table(result) and is_one_table(target):
        # The output names the new table, not its folder.
        folder = target.parent
        files = {Path(target.stem + name.name[len(result.stem) :]): file for name, file in files.items()}
    elif is_one_table(result):
        target = folder / result.name
    with output_folder(folder, force=force, inputs=inputs) as new:
        for name, file in files.items():
            (new / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(file, new / name)
    return target


def _copy_packed_as_named(source: Path, target: Path) -> None:
    """Copy a file. A transfer is packed for a name that ends in .gz, and unpacked for .xtf or .xml."""
    is_packed = source.suffix.lower() == ".gz"
    suffix = target.suffix.lower()
    if is_packed and suffix in (".xtf", ".xml"):
        target.write_bytes(unpacked(source))
    elif not is_packed and suffix == ".gz":
        target.write_bytes(gzip.compress(source.read_bytes(), GZIP_LEVEL, mtime=0))
    else:
        shutil.copyfile(source, target)


def replace_input(result: Path, path: Path) -> None:
    """Replace those files of the input that differ from the result's. Each keeps its permissions."""
    if not _has_many_files(path):
        with output_file(os.path.realpath(path), force=True) as new:
            shutil.copyfile(result, new)
            shutil.copymode(path, new)
        return
    originals = files_of(path)
    mended = files_of(result)
    removed = [str(name) for name in originals if name not in mended and name.suffix.lower() in SPATIAL_INDEXES]
    with output_folder(path if path.is_dir() else path.parent, force=True, obsolete=removed) as new:
        for name, file in mended.items():
            if not filecmp.cmp(file, originals[name], shallow=False):
                (new / name).parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(file, new / name)
                shutil.copymode(originals[name], new / name)
