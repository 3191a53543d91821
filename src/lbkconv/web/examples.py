"""The shipped examples, which a job takes in place of an upload."""

from __future__ import annotations

import shutil
from pathlib import Path

from lbkconv.files import shipped
from lbkconv.web.refusals import not_found

_PATTERNS = {"valid": "register.xtf", "faulty": "register-faulty.xtf", "office": "office/*"}


def copy(name: str, folder: Path) -> list[str]:
    """Put the example's files into the folder, and give their names."""
    if name not in _PATTERNS:
        raise not_found()
    files = [file for file in sorted(shipped("fixtures").glob(_PATTERNS[name])) if file.suffix != ".md"]
    for file in files:
        shutil.copyfile(file, folder / file.name)
    return [file.name for file in files]
