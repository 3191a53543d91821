"""Reads files of any format into one Dataset."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path, PurePath

from lbkconv.errors import LbkconvError
from lbkconv.files import StrPath, cannot_read
from lbkconv.findings import WARNING
from lbkconv.formats import Format
from lbkconv.formats.file_kinds import first_bytes, foreign_kind
from lbkconv.formats.requests import ReadRequest
from lbkconv.formats.xtf.format import GZIPPED_XTF, XTF, ZIPPED_XTF
from lbkconv.formats.xtf.stream import Progress
from lbkconv.interlis.compiler.library import ModelLibrary
from lbkconv.interlis.dataset.dataset import Dataset
from lbkconv.interlis.model.definitions import ClassDef
from lbkconv.progress import begin_reading
from lbkconv.tasks.registry import all_formats, formats_of_many_files, standards_for, standards_of_model
from lbkconv.text import Text

_TRANSFER_SUFFIXES = XTF.suffixes + GZIPPED_XTF.suffixes


def read_paths(
    paths: Iterable[StrPath],
    library: ModelLibrary,
    *,
    catalogs: Iterable[StrPath] = (),
    jobs: int = 1,
    progress: Progress | None = None,
    models: Sequence[str] = (),
    further: Callable[[Dataset], Iterable[Dataset]] = lambda dataset: (),
    whole_zips: bool = False,
) -> Dataset:
    """All the files as one Dataset, with the shipped code lists that they refer to.

    A file that is named twice is read once, and so is a table that is named by each of its parts.
    `further` gives more catalogues, once it has seen what was read.
    With `whole_zips`, the transfers in a ZIP of tables are read too, and not merely named.
    """
    data_files = _distinct(paths)
    catalog_files = _distinct(catalogs)
    if not data_files:
        raise LbkconvError(Text("No file was given: name at least one."))
    progress = progress or begin_reading((catalog_files | data_files).values())
    request = ReadRequest(library, _is_gis_class, jobs=jobs, progress=progress, models=models)
    read = _read_whole if whole_zips else _read
    parts = [read(path, request) for path in data_files.values()]
    for real_path, path in catalog_files.items():
        if real_path not in data_files:
            parts.append(read_catalog(path, library, progress))
    dataset = Dataset.merge(parts)
    dataset = Dataset.merge([dataset, *further(dataset)])
    dataset = with_own_lists(dataset, library)
    # ilivalidator refuses such a model, but its meaning is clear and the data are not at fault.
    dataset.faults += [fault._replace(severity=WARNING) for fault in library.formalities]
    return dataset


def read_catalog(path: StrPath, library: ModelLibrary, progress: Progress | None = None) -> Dataset:
    """One file, whose objects are there to be referred to."""
    catalog = _read(Path(path), ReadRequest(library, _is_gis_class, progress=progress))
    for source in catalog.sources:
        source.purpose = "catalog"
    return catalog


def with_own_lists(dataset: Dataset, library: ModelLibrary) -> Dataset:
    """The Dataset with those of the shipped code lists to which it refers."""
    for standard in standards_for(dataset.schema):
        if standard.code_lists:
            dataset = standard.code_lists().add_to(dataset, library)
    return dataset


def packed_transfers(path: StrPath) -> list[str]:
    """The paths of the transfers in a ZIP; none for any other file, or for a ZIP that another format claims."""
    if Path(path).suffix.lower() not in ZIPPED_XTF.suffixes or not os.path.isfile(path):
        return []
    from lbkconv.formats.zipped import transfers_in

    return transfers_in(path, _is_claimed_zip)


def _is_claimed_zip(members: Sequence[PurePath]) -> bool:
    return any(many_files.claims_zip(members) for many_files in formats_of_many_files())


def _is_gis_class(cls: ClassDef) -> bool:
    standards = standards_of_model(cls.model.name)
    return any(standard.is_gis_class and standard.is_gis_class(cls) for standard in standards)


def _distinct(paths: Iterable[StrPath]) -> dict[str, Path]:
    """The files to read, by their real paths. Raises LbkconvError for one that is not there."""
    found: dict[str, Path] = {}
    for path in paths:
        try:
            os.stat(path)
        except OSError as error:
            raise cannot_read(path, error) from None
        main_file = Path(path)
        if main_file.suffix.lower() not in _TRANSFER_SUFFIXES:
            for many_files in formats_of_many_files():
                main_file = many_files.main_file(main_file)
        found.setdefault(os.path.normcase(os.path.realpath(main_file)), main_file)
    return found


def _read(path: Path, request: ReadRequest) -> Dataset:
    read = _format_of(path).read
    assert read is not None, "a format that recognises files has a reader"
    return read(path, request)


def _read_whole(path: Path, request: ReadRequest) -> Dataset:
    """Like `_read`, but a ZIP of tables gives its transfers too."""
    dataset = _read(path, request)
    is_zip = path.suffix.lower() in ZIPPED_XTF.suffixes and path.is_file()
    if not is_zip or not any(source.is_gis_table for source in dataset.sources):
        return dataset
    from lbkconv.formats.zipped import with_packed_transfers

    return with_packed_transfers(dataset, path, request)


def _format_of(path: Path) -> Format:
    """The first format that recognises the path, or else XTF. Raises LbkconvError for what is surely no data."""
    suffix = path.suffix.lower()
    if suffix == ".ili":
        raise LbkconvError(Text("{path} is a model, not data: check it with `lbkconv model check`.", path=path))
    if packed_transfers(path):
        return ZIPPED_XTF
    for format in formats_to_ask(path):
        if format.read and format.recognises and format.recognises(path):
            return format
    if path.is_dir():
        raise LbkconvError(Text("{path} is a folder without COVADIS tables: name the files in it.", path=path))
    if suffix in _TRANSFER_SUFFIXES:
        return XTF
    kind = foreign_kind(first_bytes(path))
    if kind:
        raise LbkconvError(
            Text(
                "{path} is {kind}, but data are expected: an INTERLIS transfer (.xtf), COVADIS tables, rolling-stock "
                "sheets, or a GeoPackage or JSON file that lbkconv wrote.",
                path=path,
                kind=kind,
            )
        )
    return XTF


def formats_to_ask(path: Path) -> list[Format]:
    """The formats whose `recognises` may be called for the path, in order."""
    if path.is_dir():
        return all_formats()
    if not path.is_file():
        return []  # looking into a pipe would use up its start
    suffix = path.suffix.lower()
    if suffix in _TRANSFER_SUFFIXES:
        # A transfer does not pay for loading the other formats.
        return [format for format in all_formats() if suffix in format.suffixes]
    return all_formats()
