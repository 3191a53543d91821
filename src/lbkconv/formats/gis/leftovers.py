"""The files of earlier tables that go when new ones are written into their folder."""

from __future__ import annotations

import re
from collections.abc import Collection
from pathlib import Path

from lbkconv.files import decode, read_bytes
from lbkconv.formats.gis.parts import PARTS

_LARGEST_LEGEND = 64 << 20
# What a GIS adds to a shapefile. It describes the old rows, so it would be wrong for new ones.
_INDEXES = (".qix", ".sbn", ".sbx", ".fbn", ".fbx", ".ain", ".aih", ".ixs", ".mxs", ".idm", ".ind", ".qpj")
_SUFFIXES = {
    "shp": (*PARTS["shp"], *_INDEXES),
    "tab": PARTS["tab"],
    "mif": PARTS["mif"],
    "csv": (".csv", ".csvt"),
}
_GIS_SUFFIXES = {*_SUFFIXES["shp"], *_SUFFIXES["tab"], *_SUFFIXES["mif"]}


def superseded(old: Path, new: Path) -> list[str]:
    """Return the files in the folder `old` of each shapefile or MapInfo table that `new` has too, in any format.

    Left there, they would pass for parts of the new table, or for a second copy of it.
    """
    tables = [file.stem for file in new.iterdir() if file.suffix in _GIS_SUFFIXES]
    return _files_of(old, tables, _GIS_SUFFIXES)


def earlier_shapefile(path: Path) -> list[str]:
    """Return the files beside `path` that belong to a shapefile of its name."""
    return _files_of(path.parent, [path.stem], _SUFFIXES["shp"])


def earlier_export(legend: Path, new_format: str) -> list[str]:
    """Return the files of the tables that an export's legend lists. Left in place, they would pass for current ones."""
    if not legend.is_file():
        return []
    text = decode(read_bytes(legend, _LARGEST_LEGEND))
    # Each row below the header begins with the name of a table.
    tables = {name.lower() for name in re.findall(r"\n(\w+),", text)}
    found = []
    for table_format, suffixes in _SUFFIXES.items():
        files = _files_of(legend.parent, tables, suffixes)
        # The legend does not name the export's format. One in which only some tables exist is the user's own work.
        has_every_table = {Path(file).stem.lower() for file in files} == tables
        if table_format == new_format or has_every_table:
            found += files
    return found


def _files_of(folder: Path, tables: Collection[str], suffixes: Collection[str]) -> list[str]:
    """Return the names of these tables' files. Case is ignored, as it is by the readers."""
    names = {table.lower() for table in tables}
    files = sorted(folder.iterdir()) if folder.is_dir() else []
    return [file.name for file in files if file.stem.lower() in names and file.suffix.lower() in suffixes]
