"""The Format record of the GeoPackages that ili2gpkg makes."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from lbkconv.errors import LbkconvError
from lbkconv.formats import Format
from lbkconv.formats.file_kinds import SQLITE, first_bytes

if TYPE_CHECKING:
    from lbkconv.formats.requests import ReadRequest
    from lbkconv.interlis.dataset.dataset import Dataset


def _recognises(path: Path) -> bool:
    if not path.is_file() or not first_bytes(path).startswith(SQLITE):
        return False
    from lbkconv.formats.gpkg.container import reading, table_names

    try:
        with reading(path) as connection:
            names = table_names(connection)
    except LbkconvError:
        return False  # The reader of our own GeoPackages says what is wrong with a damaged file.
    return "t_ili2db_classname" in names and "lbkconv_info" not in names


def _read(path: Path, request: ReadRequest) -> Dataset:
    from lbkconv.formats.ili2gpkg.reader import read_ili2gpkg

    return read_ili2gpkg(path, request.library)


ILI2GPKG = Format("ili2gpkg", (".gpkg",), recognises=_recognises, is_delivery=_recognises, read=_read)
