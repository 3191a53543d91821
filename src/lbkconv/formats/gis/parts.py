"""The files that make up one table. Extensions may be in either case."""

from __future__ import annotations

from pathlib import Path
from typing import Literal

from lbkconv.files import cannot_read

TableFormat = Literal["shp", "tab", "mif"]

PARTS: dict[TableFormat, tuple[str, ...]] = {
    "shp": (".shp", ".dbf", ".shx", ".prj", ".cpg"),
    "tab": (".tab", ".dat", ".map", ".id", ".ind"),
    "mif": (".mif", ".mid"),
}
"""By format. The first is the file that names the table; for a table without geometry, the .dbf takes that place."""
FORMAT_OF = {suffix: name for name, suffixes in PARTS.items() for suffix in suffixes}


def parts_beside(path: Path) -> dict[str, Path]:
    """The table files that share the name of `path`, by their extension in lower case."""
    try:
        path.stat()
        siblings = [other for other in path.parent.iterdir() if other.stem.lower() == path.stem.lower()]
    except OSError as error:
        raise cannot_read(path, error) from None
    siblings.sort(key=lambda other: (other.stem == path.stem, other == path, other.name))
    return {other.suffix.lower(): other for other in siblings if other.suffix.lower() in FORMAT_OF and other.is_file()}
