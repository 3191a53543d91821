"""Names for results, made from those of the upload."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path


def ending_of(path: Path) -> str:
    """The part of a name that tells the format, such as ".xtf" or ".xtf.gz". A folder has none."""
    if path.is_dir():
        return ""
    count = 2 if path.suffix.lower() == ".gz" else 1
    return "".join(path.suffixes[-count:])


def stem_of(paths: Sequence[Path]) -> str:
    """The name of a delivery without its ending. Loose files have none in common."""
    stem = paths[0].name.removesuffix(ending_of(paths[0])) if len(paths) == 1 else ""
    return stem or "delivery"


def free_path(stem: str, ending: str) -> Path:
    """The name, with a number if the working folder has it already."""
    path = Path(stem + ending)
    number = 1
    while path.exists():
        number += 1
        path = Path(f"{stem}-{number}{ending}")
    return path
