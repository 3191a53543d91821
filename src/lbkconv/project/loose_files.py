"""Tells data, catalogues and models apart, where somebody hands over files without saying which is which."""

from __future__ import annotations

import filecmp
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from lbkconv.errors import LbkconvError
from lbkconv.files import StrPath
from lbkconv.formats.gis.parts import FORMAT_OF
from lbkconv.interlis.checks.codelists import is_code_list
from lbkconv.interlis.compiler.library import ModelLibrary
from lbkconv.interlis.dataset.dataset import Dataset
from lbkconv.project.discovery import find_deliveries, transfer_start, walk
from lbkconv.tasks.reading import read_catalog
from lbkconv.text import Text, listing

_CONFIGURATIONS = (".toml", ".ini")
_NO_DATA = (".md", ".pdf", ".doc", ".docx", ".html", ".png", ".jpg", ".log", ".qml", ".qmd", ".qgs", ".qgz", ".xsd")
# To know a catalogue, it must be read. Most are small .xml files, and most deliveries are .xtf files.
_LARGEST_CATALOG = {".xml": 64 << 20, ".xtf": 2 << 20}


@dataclass(frozen=True)
class LooseFiles:
    """What each of the files is for."""

    data: list[Path]
    """The files and folders to check."""
    catalogs: list[Path]
    modeldirs: list[Path]
    left_out: list[Text]
    """What has no use, for a report's list of what was not checked."""

    def deliveries_in(self, paths: Sequence[Path]) -> list[Path]:
        """The paths with each folder replaced by the deliveries in it, for the tasks that search no folders."""
        deliveries = []
        for path in paths:
            found = find_deliveries(path, self._is_catalog).deliveries if path.is_dir() else []
            deliveries += [part for delivery in found for part in delivery] or [path]
        return deliveries

    def _is_catalog(self, path: Path) -> bool:
        """Whether it is one of the catalogues, or a copy of one."""
        return any(filecmp.cmp(path, catalog, shallow=False) for catalog in self.catalogs)


def sort_files(paths: Sequence[Path], modeldirs: Sequence[StrPath], known_catalogs: Sequence[StrPath]) -> LooseFiles:
    """Sort files and folders that lie side by side. A catalogue that repeats one of `known_catalogs` is left out."""
    files = files_below(paths)
    own_modeldirs = _model_folders(files)
    catalogs, repeats = _catalogs(files, [*own_modeldirs, *modeldirs], known_catalogs)

    loose = [path for path in paths if not path.is_dir()]
    configurations = [file for file in files if file.suffix.lower() in _CONFIGURATIONS]
    others = [file for file in loose if file.suffix.lower() in _NO_DATA]
    models = [file for file in files if file.suffix.lower() == ".ili"]
    beside_data = {*catalogs, *repeats, *configurations, *others, *models}
    data = [path for path in paths if not beside_data.issuperset(files_below([path]))]
    if not data:
        # A catalogue alone is there to be checked. For the rest, the readers say what they expected.
        data = [*catalogs, *repeats] or list(paths)
        return LooseFiles(data, catalogs=[], modeldirs=own_modeldirs, left_out=[])
    if any(file.suffix.lower() in FORMAT_OF for file in loose):
        data = [loose[0].parent]  # tables are one delivery by their folder

    left_out = []
    if configurations:
        left_out.append(Text("{paths} (settings are not applied here)", paths=listing(map(str, configurations), 5)))
    if repeats:
        left_out.append(Text("{paths} (the server's catalogue counts)", paths=listing(map(str, repeats), 5)))
    if others:
        left_out.append(Text("{paths} (no data)", paths=listing(map(str, others), 5)))
    return LooseFiles(data, catalogs, own_modeldirs, left_out)


def files_below(paths: Sequence[Path]) -> list[Path]:
    """The files among the paths, and those in the folders."""
    files: list[Path] = []
    for path in paths:
        files += walk(path, lambda path: False, excluded=[]) if path.is_dir() else [path]
    return files


def _model_folders(files: Sequence[Path]) -> list[Path]:
    """The folders with models, the topmost first."""
    folders = {file.parent for file in files if file.suffix.lower() == ".ili"}
    if len(folders) > 1:
        # A model beside a transfer is found there, and must not take the place of another transfer's.
        folders -= {file.parent for file in files if file.suffix.lower() == ".xtf"}
    return sorted(folders, key=lambda folder: (len(folder.parts), folder))


def _catalogs(
    files: Sequence[Path], modeldirs: Sequence[StrPath], known_catalogs: Sequence[StrPath]
) -> tuple[list[Path], list[Path]]:
    """The files that hold nothing but code lists: those that are new, and those that repeat a known catalogue."""
    new: list[Path] = []
    repeats: list[Path] = []
    if len(files) == 1:
        return new, repeats
    for file in files:
        if file.stat().st_size > _LARGEST_CATALOG.get(file.suffix.lower(), 0) or not transfer_start(file):
            continue
        library = ModelLibrary(modeldirs)
        try:
            catalog = read_catalog(file, library)
        except LbkconvError:
            continue  # as data, it gets this error reported
        if not catalog.tables or not all(is_code_list(table.cls) for table in catalog.tables.values()):
            continue
        if any(_share_items(catalog, read_catalog(known, library)) for known in known_catalogs):
            repeats.append(file)
        else:
            new.append(file)
    return new, repeats


def _share_items(catalog: Dataset, other: Dataset) -> bool:
    return any((other.index.resolve(table.tid) >= 0).any() for table in catalog.tables.values())
