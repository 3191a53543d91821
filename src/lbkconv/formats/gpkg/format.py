"""The Format record of the GeoPackages that lbkconv writes."""

from __future__ import annotations

from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING

from lbkconv.formats import Format
from lbkconv.formats.file_kinds import SQLITE, first_bytes

if TYPE_CHECKING:
    from lbkconv.findings import Finding
    from lbkconv.formats.requests import ReadRequest, WriteRequest
    from lbkconv.interlis.dataset.dataset import Dataset

COMPANION = "lbkconv-companion"
"""A GeoPackage whose name starts like this accompanies a delivery in another format, and is none itself."""


def _recognises(path: Path) -> bool:
    """Any SQLite file, so that the reader can say what is wrong with one that lbkconv did not write."""
    if path.is_file() and path.suffix.lower() == ".gpkg":
        return True
    return first_bytes(path).startswith(SQLITE)


def _is_delivery(path: Path) -> bool:
    """A file that is damaged or empty counts as a delivery, so that the check says what is wrong with it."""
    import sqlite3

    if path.name.lower().startswith(COMPANION):
        return False
    try:
        with closing(sqlite3.connect(f"{path.absolute().as_uri()}?immutable=1", uri=True)) as connection:
            names = {name for (name,) in connection.execute("SELECT name FROM sqlite_master")}
    except sqlite3.Error:
        return True
    return not names or "lbkconv_info" in names


def _read(path: Path, request: ReadRequest) -> Dataset:
    from lbkconv.formats.gpkg.reader import read_gpkg

    return read_gpkg(path, request.library)


def _write(dataset: Dataset, request: WriteRequest) -> list[Finding]:
    from lbkconv.formats.gpkg.writer import write_gpkg

    with request.file() as scratch:
        return write_gpkg(
            dataset, scratch, styles=request.layer_styles, lang=request.lang, code_choices=request.code_choices
        )


GEOPACKAGE = Format(
    "gpkg", (".gpkg",), recognises=_recognises, is_delivery=_is_delivery, read=_read, write=_write, is_last_resort=True
)
