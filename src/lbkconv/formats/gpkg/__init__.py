"""GeoPackages that can be edited in a GIS and read back without loss."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from lbkconv.interlis.compiler.library import ModelLibrary
    from lbkconv.interlis.dataset.dataset import Dataset


def recognises(path: Path) -> bool:
    """Any SQLite file, so that `read` can say what is wrong with one that lbkconv did not write."""
    try:
        with open(path, "rb") as stream:
            return stream.read(16) == b"SQLite format 3\x00" or path.suffix.lower() == ".gpkg"
    except OSError:
        return False


def read(path: Path, library: ModelLibrary) -> Dataset:
    from lbkconv.formats.gpkg.reader import read_gpkg

    return read_gpkg(path, library)
