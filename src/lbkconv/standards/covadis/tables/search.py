"""Which of the files that a search met are COVADIS tables, and which of those make up one delivery."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Iterator
from pathlib import Path, PurePath, PurePosixPath

from lbkconv.errors import LbkconvError
from lbkconv.formats import Delivery, Grouping
from lbkconv.formats.file_kinds import zip_damage
from lbkconv.formats.gis.parts import FORMAT_OF
from lbkconv.standards.covadis.tables.delivery import (
    OTHER_SUFFIXES,
    TABLE_SUFFIXES,
    UNREAD_SUFFIXES,
    delivery_files,
    is_named_table,
    is_other_table,
    main_file,
    zip_holds_named_table,
)

_DEPARTMENT_AT_END = re.compile(r"_\d[\dAB]+$")


def is_part(path: Path) -> bool:
    """Whether the file belongs to a shapefile or a MapInfo table, or holds a COVADIS table in another format."""
    return path.suffix.lower() in FORMAT_OF or is_named_table(path)


def names_a_table(files: Iterable[PurePath]) -> bool:
    """Whether one of the files has the name of a COVADIS table, in any format that is read."""
    suffixes = TABLE_SUFFIXES + OTHER_SUFFIXES
    return any(file.suffix.lower() in suffixes and _has_covadis_name(file) for file in files)


def zip_is_delivery(path: Path) -> bool:
    """A damaged ZIP counts as a delivery, so that the check says what is wrong with it."""
    import zipfile

    try:
        with zipfile.ZipFile(path) as archive:
            members = [PurePosixPath(name.replace("\\", "/")) for name in archive.namelist()]
        return any(map(_is_named_gis_table, members)) or zip_holds_named_table(path)
    except zip_damage():
        return True


def group_tables(folder: Path, files: list[Path], parts: list[Path], others: list[Delivery]) -> Grouping:
    """The deliveries among the `files` below a folder. `others` are the deliveries in other formats."""
    in_other_formats = [part for part in parts if part.suffix.lower() not in FORMAT_OF]
    gis_tables = _one_file_per_table(file for file in files if file.suffix.lower() in TABLE_SUFFIXES)
    named = [table for table in gis_tables if _has_covadis_name(table)] + in_other_formats
    unnamed = [table for table in gis_tables if not _has_covadis_name(table)]
    if not named:
        if unnamed and not others:
            # The reader also knows tables by their columns, or says why these are none.
            return Grouping([(folder,)], [], is_guess=True)
        return Grouping([], unnamed)

    deliveries = [_as_delivery(group, set(files), set(in_other_formats)) for group in _groups(named)]
    taken = {*in_other_formats, *(delivery[0] for delivery in others)}
    unnamed += [file for file in files if file not in taken and _may_be_table(file)]
    # What lies in the folder of a delivery is the reader's to report.
    homes = {path for delivery in deliveries for path in delivery}
    return Grouping(deliveries, [table for table in unnamed if homes.isdisjoint(table.parents)])


def _has_covadis_name(file: PurePath) -> bool:
    # Imported late: it compiles the models, which a folder without tables does not need.
    from lbkconv.standards.covadis.tables.recognition import is_covadis_name

    return is_covadis_name(file.stem)


def _is_named_gis_table(file: PurePath) -> bool:
    return file.suffix.lower() in TABLE_SUFFIXES and _has_covadis_name(file)


def _may_be_table(path: Path) -> bool:
    return is_other_table(path) or path.suffix.lower() in UNREAD_SUFFIXES


def _table_key(file: Path) -> tuple[Path, str]:
    """What all parts of a table share, and its copies in other formats too."""
    return file.parent, file.stem.lower()


def _one_file_per_table(files: Iterable[Path]) -> list[Path]:
    first_files: dict[tuple[Path, str], Path] = {}
    for file in files:
        first_files.setdefault(_table_key(file), file)
    return list(first_files.values())


def _common_folder(tables: Iterable[Path]) -> Path:
    return Path(os.path.commonpath([table.parent for table in tables]))


def _groups(tables: list[Path]) -> Iterator[list[Path]]:
    """The tables by delivery. A delivery may spread over subfolders, but has each table in one of them only."""
    folders_by_name: dict[str, set[Path]] = {}
    for table in tables:
        name = _DEPARTMENT_AT_END.sub("", table.stem.upper())
        folders_by_name.setdefault(name, set()).add(table.parent)
    if all(len(folders) == 1 for folders in folders_by_name.values()):
        yield tables
        return
    depth = len(_common_folder(tables).parts)
    by_subfolder: dict[tuple[str, ...], list[Path]] = {}
    for table in tables:
        subfolder = table.parent.parts[depth : depth + 1]
        by_subfolder.setdefault(subfolder, []).append(table)
    for branch in by_subfolder.values():
        yield from _groups(branch)


def _as_delivery(tables: list[Path], wanted: set[Path], in_other_formats: set[Path]) -> Delivery:
    """The tables' folder, unless the reader would take from it what is not wanted or belongs to another delivery."""
    folder = _common_folder(tables)
    own_keys = {_table_key(table) for table in tables}
    try:
        files = [
            file for file in delivery_files(folder) if file.suffix.lower() in TABLE_SUFFIXES or is_other_table(file)
        ]
    except LbkconvError:
        return tuple(map(main_file, tables))
    for file in files:
        is_named = file in in_other_formats or _is_named_gis_table(file)
        if file not in wanted or (is_named and _table_key(file) not in own_keys):
            return tuple(map(main_file, tables))
    return (folder,)
