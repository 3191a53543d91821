"""Finds the deliveries below a folder."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from lbkconv.errors import LbkconvError
from lbkconv.files import cannot_read
from lbkconv.formats import Delivery as Delivery
from lbkconv.tasks.registry import all_formats, formats_of_many_files

_START = 1 << 16
_TOOL_FOLDERS = ("__MACOSX", "__pycache__", "node_modules", "site-packages")
_ENVIRONMENT_MARKS = ("pyvenv.cfg", "conda-meta")


@dataclass
class Found:
    """What a search has found, and what it has passed over."""

    deliveries: list[Delivery] = field(default_factory=list)
    other_tables: list[Path] = field(default_factory=list)
    """Tables that belong to no delivery."""
    excluded: list[Path] = field(default_factory=list)
    named: bool = True
    """False if the only delivery is a folder of tables with unknown names."""


def find_deliveries(folder: Path, excludes: Callable[[Path], bool]) -> Found:
    """The deliveries below the folder.

    A file that looks like a delivery but cannot be opened counts as one, so that the check says what is wrong.
    """
    found = Found()
    files = list(walk(folder, excludes, found.excluded))
    parts_by_format = {}
    for many_files in formats_of_many_files():
        parts_by_format[many_files] = [file for file in files if many_files.is_part(file)]
    all_parts = {part for parts in parts_by_format.values() for part in parts}
    found.deliveries = [(file,) for file in files if file not in all_parts and is_delivery(file)]
    for many_files, parts in parts_by_format.items():
        grouping = many_files.group(folder, files, parts, found.deliveries)
        found.deliveries += grouping.deliveries
        found.other_tables += grouping.strays
        if grouping.is_guess:
            found.named = False
    # What is a stray to one format may be part of another's delivery.
    taken = {path.with_suffix("") for delivery in found.deliveries for path in delivery if path in all_parts}
    found.other_tables = [table for table in found.other_tables if table.with_suffix("") not in taken]
    found.deliveries.sort(key=lambda delivery: delivery[0].parts)
    return found


def walk(folder: Path, excludes: Callable[[Path], bool], excluded: list[Path]) -> Iterator[Path]:
    """The files below the folder in order, without what is hidden or belongs to a tool.

    What `excludes` refuses is added to `excluded`. Linked folders are entered once.
    """
    pending = [folder]
    seen = set()
    while pending:
        current = pending.pop()
        real = os.path.realpath(current)
        if real in seen:
            continue
        seen.add(real)
        try:
            names = sorted(os.listdir(current))
        except OSError as error:
            raise cannot_read(current, error) from None
        if current != folder and any(mark in names for mark in _ENVIRONMENT_MARKS):
            continue
        subfolders = []
        for name in names:
            # Office keeps "~$name.xlsx" beside a workbook that is open.
            if name.startswith((".", "~$")) or name in _TOOL_FOLDERS:
                continue
            path = current / name
            if excludes(path):
                excluded.append(path)
            elif os.path.isdir(path):
                subfolders.append(path)
            elif os.path.isfile(path) or not os.path.exists(path):  # no pipes, but broken links
                yield path
        pending += reversed(subfolders)


def is_delivery(path: Path) -> bool:
    """Whether this one file is a delivery. Tables are not: they go by their folder."""
    suffix = path.suffix.lower()
    try:
        for format in all_formats():
            if suffix in format.suffixes and format.is_delivery and format.is_delivery(path):
                return True
    except OSError:
        return True
    return False


def is_table(path: Path) -> bool:
    """Whether the file is one of several that make up a delivery."""
    return any(many_files.is_part(path) for many_files in formats_of_many_files())


def transfer_start(path: Path) -> str:
    """The first lines of a transfer, however it is packed; nothing if it is none."""
    from lbkconv.formats.xtf.stream import Damaged, chunks

    try:
        return next(chunks(path), b"")[:_START].decode("utf-8", "replace")
    except (LbkconvError, Damaged):
        return ""
