"""Tells data, catalogues and models apart, where somebody hands over files without saying which is which."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from lbkconv.files import StrPath
from lbkconv.text import Text

_LARGEST_CATALOG = 8 << 20


@dataclass
class LooseFiles:
    """What each of the files is for."""

    data: list[Path] = field(default_factory=list)
    catalogs: list[Path] = field(default_factory=list)
    modeldirs: list[Path] = field(default_factory=list)
    left_out: list[Text] = field(default_factory=list)


def sort_files(
    paths: Sequence[Path], modeldirs: Sequence[StrPath], catalogs: Sequence[StrPath], scratch: Path
) -> LooseFiles:
    result = LooseFiles()
    result.data = [path for path in paths if path.suffix.lower() != ".ili"] or list(paths)
    return result
