"""Reads files of any format into one Dataset."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Sequence
from importlib import import_module
from pathlib import Path

from lbkconv.errors import LbkconvError
from lbkconv.files import StrPath, cannot_read
from lbkconv.findings import WARNING
from lbkconv.formats.file_kinds import first_bytes, foreign_kind
from lbkconv.formats.xtf.reader import read_xtf
from lbkconv.formats.xtf.stream import Progress
from lbkconv.interlis.compiler.library import ModelLibrary
from lbkconv.interlis.dataset.dataset import Dataset
from lbkconv.standards.railway.shipped_lists import with_shipped_lists
from lbkconv.text import Text

# Each has `recognises(path)` and `read(path, library)`. What none of them takes is read as XTF.
_FORMATS = ("formats.json", "standards.stock", "standards.covadis.tables", "formats.gpkg")
_XTF_SUFFIXES = (".xtf", ".xml", ".gz")


def read_paths(
    paths: Iterable[StrPath],
    library: ModelLibrary,
    *,
    catalogs: Iterable[StrPath] = (),
    jobs: int = 1,
    progress: Progress | None = None,
    models: Sequence[str] = (),
    further: Callable[[Dataset], Iterable[Dataset]] = lambda dataset: (),
) -> Dataset:
    """A file that is named twice is read once, and so is a table that is named by each of its parts.

    `further` gives more catalogues, once it has seen what was read.
    """
    data, lists = _distinct(paths), _distinct(catalogs)
    if not data:
        raise LbkconvError(Text("No file was given: name at least one."))
    parts = [_read(path, library, jobs, progress, models) for path in data.values()]
    for key, path in lists.items():
        if key not in data:
            parts.append(read_catalog(path, library, progress))
    dataset = Dataset.merge(parts)
    dataset = with_shipped_lists(Dataset.merge([dataset, *further(dataset)]), library)
    # ilivalidator refuses such a model, but its meaning is clear and the data are not at fault.
    dataset.faults += [fault._replace(severity=WARNING) for fault in library.formalities]
    return dataset


def read_catalog(path: StrPath, library: ModelLibrary, progress: Progress | None = None) -> Dataset:
    """One file, whose objects are there to be referred to."""
    catalog = _read(Path(path), library, 1, progress)
    for source in catalog.sources:
        source.purpose = "catalog"
    return catalog


def packed_transfers(path: StrPath) -> list[str]:
    """The paths of the transfers in a ZIP; none for any other file."""
    if Path(path).suffix.lower() != ".zip" or not os.path.isfile(path):
        return []
    from lbkconv.formats.zipped import transfers_in

    return transfers_in(path)


def _distinct(paths: Iterable[StrPath]) -> dict[str, Path]:
    found: dict[str, Path] = {}
    for path in paths:
        try:
            os.stat(path)
        except OSError as error:
            raise cannot_read(path, error) from None
        main = Path(path)
        if main.suffix.lower() not in _XTF_SUFFIXES:
            from lbkconv.standards.covadis.tables import main_file

            main = main_file(main)
        found.setdefault(os.path.normcase(os.path.realpath(main)), main)
    return found


def _read(
    path: Path, library: ModelLibrary, jobs: int, progress: Progress | None, models: Sequence[str] = ()
) -> Dataset:
    suffix = path.suffix.lower()
    if suffix == ".ili":
        raise LbkconvError(Text("{path} is a model, not data: check it with `lbkconv model check`.", path=path))
    if packed_transfers(path):
        from lbkconv.formats.zipped import read_zip

        return read_zip(path, library, jobs=jobs, progress=progress, models=models)
    # Looking into a pipe would use up its start.
    if path.is_dir() or (path.is_file() and suffix not in _XTF_SUFFIXES):
        for name in _FORMATS:
            reader = import_module(f"lbkconv.{name}")
            if reader.recognises(path):
                dataset: Dataset = reader.read(path, library)
                return dataset
    if path.is_dir():
        raise LbkconvError(Text("{path} is a folder without COVADIS tables: name the files in it.", path=path))
    if suffix not in _XTF_SUFFIXES and (kind := foreign_kind(first_bytes(path))):
        raise LbkconvError(
            Text(
                "{path} is {kind}, but data are expected: an INTERLIS transfer (.xtf), COVADIS tables, rolling-stock "
                "sheets, or a GeoPackage or JSON file that lbkconv wrote.",
                path=path,
                kind=kind,
            )
        )
    return read_xtf(path, library, jobs=jobs, progress=progress, models=models)
