"""Which files hold input tables, and which of those make up one delivery."""

from __future__ import annotations

import re
from pathlib import Path, PurePath

from lbkconv.errors import LbkconvError
from lbkconv.files import marked_encoding
from lbkconv.formats import Delivery
from lbkconv.formats.file_kinds import first_bytes
from lbkconv.formats.gis.parts import FORMAT_OF, parts_beside
from lbkconv.formats.spreadsheet.workbook import WORKBOOKS
from lbkconv.formats.tabular.reading import tables_in
from lbkconv.standards.covadis.tables.delivery import is_other_table, main_file, table_files
from lbkconv.tasks.emission.inputs import kinds
from lbkconv.tasks.emission.inputs.kinds import Kind

_ANY_MARK = re.compile(
    "id.?(?:tron[cç]on|section|ligne)|eng.?moteur|train.?type|vmax.?infra|track.?spd|base.?voie|roughness",
    re.IGNORECASE,
)


def holds_tables(path: Path) -> bool:
    """Whether the file, or the table of which it is a part, or a ZIP, holds an input table."""
    if not path.is_file():
        return False
    if path.suffix.lower() != ".zip":
        path = main_file(path)
        is_of_the_family = _is_table(path) and kinds.is_of_the_family(path.stem)
        return is_of_the_family or bool(_kinds_in(path, path.stem))
    try:
        with table_files(path) as files:
            return any(_kinds_in(file.path, file.name) for file in files if file.format != "unread")
    except LbkconvError:
        return False  # the reader of other tables says what is wrong with it


def _is_table(path: Path) -> bool:
    return path.suffix.lower() in FORMAT_OF or is_other_table(path)


def _kinds_in(path: Path, name: str) -> set[Kind]:
    if not _is_table(path):
        return set()
    named = kinds.by_name(name)
    if named:
        return {named}
    if not _may_have_a_mark(path):
        return set()
    try:
        tables = tables_in(path, kinds.MARKS)
    except LbkconvError:
        damaged = kind_of_damaged(path, name)
        return {damaged} if damaged else set()
    found = [kinds.by_name(table.name or "") or kinds.by_columns(table.name or name, table.header) for table in tables]
    return {kind for kind in found if kind}


def kind_of_damaged(path: Path, name: str) -> Kind | None:
    """Return the kind of a file that cannot be read: by its name, or by the column names at its start."""
    return kinds.by_name(name) or kinds.by_columns(name, re.findall("[A-Za-z_]+", _start_as_text(path)))


def _may_have_a_mark(path: Path) -> bool:
    """A look at the file's start, which spares reading most tables that are of no interest."""
    if path.suffix.lower() in (".gpkg", *WORKBOOKS):
        return True
    return bool(_ANY_MARK.search(_start_as_text(path)))


def _start_as_text(path: Path) -> str:
    """Return the start of the file that has the table's header."""
    if path.suffix.lower() == ".shp":
        path = parts_beside(path).get(".dbf", path)
    start = first_bytes(path)
    return start.decode(marked_encoding(start) or "utf-8", "replace")


def deliveries(parts: list[Path]) -> list[Delivery]:
    """Return the tables of each folder as one delivery.

    If only one folder has sections, the delivery is taken to be spread out, and the named tables of the others join it.
    """
    tables = list(dict.fromkeys(map(main_file, parts)))
    homes = {table.parent for table in tables if kinds.SECTIONS in _kinds_in(table, table.stem)}
    only_home = homes.pop() if len(homes) == 1 else None
    by_folder: dict[PurePath, list[Path]] = {}
    for table in tables:
        folder = only_home if only_home and _is_named(table) else table.parent
        by_folder.setdefault(folder, []).append(table)
    return [tuple(group) for group in by_folder.values()]


def _is_named(table: Path) -> bool:
    return kinds.is_of_the_family(table.stem) or kinds.by_name(table.stem) is not None
