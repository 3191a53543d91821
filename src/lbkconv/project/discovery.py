"""Finds the deliveries below a folder."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath

from lbkconv.errors import LbkconvError
from lbkconv.files import cannot_read, decode
from lbkconv.formats.gis.parts import FORMAT_OF
from lbkconv.formats.xtf.sniffing import is_index_or_log, looks_like_transfer
from lbkconv.standards.covadis.tables.delivery import (
    COMPANION,
    TABLE_SUFFIXES,
    UNREAD_SUFFIXES,
    delivery_files,
    is_named_table,
    is_other_table,
    main_file,
    zip_holds_named_table,
)

Delivery = tuple[Path, ...]
"""The paths that are checked together."""

_START = 1 << 16
_TOOL_FOLDERS = ("__MACOSX", "__pycache__", "node_modules", "site-packages")
_ENVIRONMENT_MARKS = ("pyvenv.cfg", "conda-meta")
_LFS_POINTER = b"version https://git-lfs."
_SHEET_LABELS = tuple(
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        r"vitesse\smaximale|max.?speed.?kmh",
        r"nombre\sd.essieux|axles.?per.?car",
        r"filtre\sde\scontact|contact.?filter",
    )
)


@dataclass
class Found:
    deliveries: list[Delivery] = field(default_factory=list)
    other_tables: list[Path] = field(default_factory=list)
    """Tables that belong to no delivery."""
    excluded: list[Path] = field(default_factory=list)
    named: bool = True
    """False if the only delivery is a folder of tables with unknown names."""


def find_deliveries(folder: Path, excludes: Callable[[Path], bool]) -> Found:
    """A file that looks like a delivery but cannot be opened counts as one, so that the check says what is wrong."""
    found = Found()
    files = list(walk(folder, excludes, found.excluded))
    in_other_formats = [file for file in files if is_named_table(file)]
    found.deliveries = [(file,) for file in files if file not in in_other_formats and is_delivery(file)]
    parts = [file for file in files if file.suffix.lower() in TABLE_SUFFIXES]
    # One entry for all parts of a table, and for its copies in other formats.
    tables = {(part.parent, part.stem.lower()): part for part in reversed(parts)}
    named = [table for table in reversed(tables.values()) if _is_covadis(table.stem)] + in_other_formats
    others = [table for table in reversed(tables.values()) if not _is_covadis(table.stem)]
    groups = [_as_delivery(group, set(files), set(in_other_formats)) for group in _groups(named)]
    if groups:
        taken = {*in_other_formats, *(delivery[0] for delivery in found.deliveries)}
        others += [file for file in files if file not in taken and _may_be_table(file)]
    elif tables and not found.deliveries:
        # The reader also knows tables by their columns, or says why these are none.
        groups, found.named = [(folder,)], False
    homes = {path for group in groups for path in group}
    found.other_tables = [table for table in others if homes.isdisjoint(table.parents)]
    found.deliveries = sorted(found.deliveries + groups, key=lambda delivery: delivery[0].parts)
    return found


def walk(folder: Path, excludes: Callable[[Path], bool], excluded: list[Path]) -> Iterator[Path]:
    """The files in order, without what is hidden or belongs to a tool. Linked folders are entered once."""
    pending, seen = [folder], set()
    while pending:
        current = pending.pop()
        if (real := os.path.realpath(current)) in seen:
            continue
        seen.add(real)
        try:
            names = sorted(os.listdir(current))
        except OSError as error:
            raise cannot_read(current, error) from None
        if current != folder and any(mark in names for mark in _ENVIRONMENT_MARKS):
            continue
        subfolders = []
        # Office keeps "~$name.xlsx" beside a workbook that is open.
        for path in (
            current / name for name in names if not name.startswith((".", "~$")) and name not in _TOOL_FOLDERS
        ):
            if excludes(path):
                excluded.append(path)
            elif os.path.isdir(path):
                subfolders.append(path)
            elif os.path.isfile(path) or not os.path.exists(path):  # no pipes, but broken links
                yield path
        pending += reversed(subfolders)


def is_delivery(path: Path) -> bool:
    """Whether this one file is a delivery. Tables are not: they go by their folder."""
    test = _TESTS.get(path.suffix.lower())
    try:
        return test is not None and test(path)
    except OSError:
        return True


def is_table(path: Path) -> bool:
    return path.suffix.lower() in FORMAT_OF or is_named_table(path)


def _may_be_table(path: Path) -> bool:
    return is_other_table(path) or path.suffix.lower() in UNREAD_SUFFIXES


def transfer_start(path: Path) -> str:
    """The first lines of a transfer, however it is packed; nothing if it is none."""
    from lbkconv.formats.xtf.stream import Damaged, chunks

    try:
        return next(chunks(path), b"")[:_START].decode("utf-8", "replace")
    except (LbkconvError, Damaged):
        return ""


def _start(path: Path) -> bytes:
    with open(path, "rb") as stream:
        return stream.read(_START)


def _is_data(start: bytes) -> bool:
    text = decode(start)
    # Other XML has elements of these names too.
    is_interlis = "interlis" in text.lower() or "headersection" in text.lower()
    return looks_like_transfer(start) and is_interlis and not is_index_or_log(start)


def _gzip(path: Path) -> bool:
    import gzip
    import zlib

    inner = Path(path.stem).suffix.lower()
    try:
        with gzip.open(path) as stream:
            return inner == ".xtf" or (inner != ".tar" and _is_data(stream.read(_START)))
    except (EOFError, zlib.error, gzip.BadGzipFile):
        return inner in (".xtf", ".xml")


def _zip(path: Path) -> bool:
    import lzma
    import zipfile
    import zlib

    try:
        with zipfile.ZipFile(path) as archive:
            for member in archive.namelist():
                name = PurePosixPath(member.replace("\\", "/").lower())
                if name.suffix in (".xtf", ".itf") or (name.suffix in TABLE_SUFFIXES and _is_covadis(name.stem)):
                    return True
                if name.suffix == ".xml":
                    with archive.open(member) as stream:
                        if _is_data(stream.read(_START)):
                            return True
        return zip_holds_named_table(path)
    except (EOFError, ValueError, RuntimeError, LbkconvError, zipfile.BadZipFile, zlib.error, lzma.LZMAError):
        return True


def _geopackage(path: Path) -> bool:
    import sqlite3

    if path.name.lower().startswith(COMPANION):
        return False
    try:
        with closing(sqlite3.connect(f"{path.absolute().as_uri()}?immutable=1", uri=True)) as connection:
            names = {name for (name,) in connection.execute("SELECT name FROM sqlite_master")}
    except sqlite3.Error:
        return True
    return not names or "lbkconv_info" in names


def _json(path: Path) -> bool:
    text = decode(_start(path))
    if re.search(r'"format"\s*:\s*"lbkconv-dataset"', text):
        return True
    is_ours = re.search(r'"sheets"\s*:\s*\[', text) and _has_sheet_labels(text)
    return bool(is_ours or re.match(r'\s*\{\s*"baskets"\s*:', text))


def _has_sheet_labels(text: str) -> bool:
    return sum(bool(label.search(text)) for label in _SHEET_LABELS) >= 2


def _sheet_table(path: Path) -> bool:
    """By a row of column titles: a report that merely speaks of them has one to a line."""
    return any(map(_has_sheet_labels, decode(_start(path)).splitlines()[:50]))


def _sheet_text(path: Path) -> bool:
    """By labels at the start of lines, which prose about sheets does not have."""
    starts = [line.lstrip("| \t*")[:20] for line in decode(_start(path)).splitlines()]
    return _has_sheet_labels("\n".join(starts)) or (path.suffix.lower() == ".txt" and _sheet_table(path))


def _workbook(path: Path) -> bool:
    from lbkconv.formats.spreadsheet.workbook import worksheets

    try:
        sheets = worksheets(path).values()
    except LbkconvError:
        return True
    return any(_has_sheet_labels(" ".join(cells)) for rows in sheets for _, cells in rows[:50])


_TESTS: dict[str, Callable[[Path], bool]] = {
    ".xtf": lambda path: not is_index_or_log(_start(path)),
    ".itf": lambda path: True,
    ".xml": lambda path: _is_data(start := _start(path)) or start.startswith(_LFS_POINTER),
    ".gz": _gzip,
    ".zip": _zip,
    ".gpkg": _geopackage,
    ".json": _json,
    **dict.fromkeys((".csv", ".tsv"), _sheet_table),
    **dict.fromkeys((".txt", ".md"), _sheet_text),
    **dict.fromkeys((".xlsx", ".xlsm", ".xlsb", ".xls", ".ods"), _workbook),
}


def _is_covadis(name: str) -> bool:
    from lbkconv.standards.covadis.tables.recognition import is_covadis_name

    return is_covadis_name(name)


def _common_folder(tables: Iterable[Path]) -> Path:
    return Path(os.path.commonpath([table.parent for table in tables]))


def _groups(tables: list[Path]) -> Iterator[list[Path]]:
    """A delivery may spread over subfolders, but has each table in one of them only."""
    homes: dict[str, set[Path]] = {}
    for table in tables:
        homes.setdefault(re.sub(r"_\d[\dAB]+$", "", table.stem.upper()), set()).add(table.parent)
    if all(len(folders) == 1 for folders in homes.values()):
        yield from [tables] if tables else []
        return
    depth = len(_common_folder(tables).parts)
    branches: dict[tuple[str, ...], list[Path]] = {}
    for table in tables:
        branches.setdefault(table.parent.parts[depth : depth + 1], []).append(table)
    for branch in branches.values():
        yield from _groups(branch)


def _as_delivery(tables: list[Path], wanted: set[Path], in_other_formats: set[Path]) -> Delivery:
    """Their folder, unless the reader would take from it what is excluded or belongs to another delivery."""
    folder, own = _common_folder(tables), {(table.parent, table.stem.lower()) for table in tables}
    try:
        parts = [
            part for part in delivery_files(folder) if part.suffix.lower() in TABLE_SUFFIXES or is_other_table(part)
        ]
    except LbkconvError:
        return tuple(map(main_file, tables))
    for part in parts:
        is_named = part in in_other_formats or (part.suffix.lower() in TABLE_SUFFIXES and _is_covadis(part.stem))
        if part not in wanted or (is_named and (part.parent, part.stem.lower()) not in own):
            return tuple(map(main_file, tables))
    return (folder,)
