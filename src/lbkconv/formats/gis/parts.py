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
"""The extensions of each format. The first names the table; for a table without geometry, the .dbf does."""
FORMAT_OF = {suffix: name for name, suffixes in PARTS.items() for suffix in suffixes}


def parts_beside(path: Path) -> dict[str, Path]:
    """Return the table files that share the name of `path`, by their extension in lower case."""
    try:
        # This fails with the right cause if the named file itself is missing.
        path.stat()
        siblings = [other for other in path.parent.iterdir() if other.stem.lower() == path.stem.lower()]
    except OSError as error:
        raise cannot_read(path, error) from None
    # Of two files whose names differ only in case, the one most like `path` comes last, and so is kept.
    siblings.sort(key=lambda other: (other.stem == path.stem, other == path, other.name))
    parts = {}
    for sibling in siblings:
        suffix = sibling.suffix.lower()
        if suffix in FORMAT_OF and sibling.is_file():
            parts[suffix] = sibling
    return parts
