"""Packs a ZIP again with some members changed."""

from __future__ import annotations

import shutil
from collections.abc import Callable
from copy import copy
from pathlib import Path
from zipfile import ZipFile, ZipInfo

from lbkconv.errors import LbkconvError
from lbkconv.formats.xtf.packing import DAMAGE, check_size
from lbkconv.text import Text


def repack(source: Path, target: Path, new_content: Callable[[ZipFile, ZipInfo], bytes | None]) -> None:
    """Members keep their order, dates and packing, and their content where `new_content` gives None."""
    try:
        with ZipFile(source) as old, ZipFile(target, "w") as new:
            check_size(source, sum(member.file_size for member in old.infolist()))
            new.comment = old.comment
            for member in old.infolist():
                data = new_content(old, member)
                if data is not None:
                    new.writestr(copy(member), data)
                    continue
                with old.open(member) as content, new.open(copy(member), "w") as packed:
                    shutil.copyfileobj(content, packed)
    except (*DAMAGE, RuntimeError, NotImplementedError) as error:
        text = Text("{path} cannot be unpacked: {cause}. Pack it again, without a password.", path=source, cause=error)
        raise LbkconvError(text) from None
