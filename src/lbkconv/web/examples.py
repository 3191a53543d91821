"""The shipped examples, which a job takes in place of an upload."""

from __future__ import annotations

import shutil
from pathlib import Path

from lbkconv.files import shipped
from lbkconv.web.refusals import not_found

_PATTERNS = {"valid": "register.xtf", "faulty": "register-faulty.xtf", "office": "office/*"}


def copy(name: str, folder: Path) -> None:
    """Put the example's files into the folder."""
    files = list(shipped("fixtures").glob(_PATTERNS[name])) if name in _PATTERNS else []
    if not files:
        raise not_found()
    for file in files:
        if file.suffix != ".md":
            shutil.copyfile(file, folder / file.name)
