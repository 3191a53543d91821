"""The job that mends a delivery."""

from __future__ import annotations

import re
import shutil
from collections.abc import Sequence
from pathlib import Path

from lbkconv.api.fix import fix
from lbkconv.errors import LbkconvError
from lbkconv.tasks.fixing.changes import Change
from lbkconv.text import Text
from lbkconv.web.worker.checking import checked
from lbkconv.web.worker.names import ending_of, free_path, stem_of
from lbkconv.web.worker.workplace import Answer, Workplace

_SHOWN_CHANGES = 1000


def mend(work: Workplace) -> Answer:
    """Write a mended copy, and give the answer MENDED. Several files are copied into one folder."""
    sources = work.delivery
    stem = re.sub(r"-mended(-\d+)?$", "", stem_of(sources)) + "-mended"
    if len(sources) == 1 and sources[0].is_file():
        output = free_path(stem, ending_of(sources[0]))
        copies = [output]
        changes = _fix(work, sources[0], output)
    else:
        output = free_path(stem, "")
        copies = _copy_into(output, sources)
        changes = _fix_in_place(work, work.upload.deliveries_in(copies))
    work.keep(copies)
    return {
        # The map needs the data, which `fix` does not give.
        **checked(work, copies),
        "download": work.offer(output),
        "change_count": len(changes),
        "changes": [change._asdict() for change in changes[:_SHOWN_CHANGES]],
    }


def _fix(work: Workplace, path: Path, output: Path | None) -> Sequence[Change]:
    unsafe = work.order.options.get("unsafe") is True
    fixed = fix(path, output, in_place=not output, unsafe=unsafe, catalogs=work.catalogs, modeldirs=work.modeldirs)
    work.notes += fixed.notes
    return fixed.changes


def _fix_in_place(work: Workplace, deliveries: Sequence[Path]) -> Sequence[Change]:
    """Mend each delivery. One that cannot be mended stays as it is, with a note."""
    changes: list[Change] = []
    for delivery in deliveries:
        try:
            changes += _fix(work, delivery, None)
        except LbkconvError as error:
            if len(deliveries) == 1:
                raise
            work.notes.append(Text("{path} was not mended. {cause}", path=delivery, cause=error.text))
    return changes


def _copy_into(folder: Path, sources: Sequence[Path]) -> list[Path]:
    """Copy files and folders that lie side by side into a new folder. Give the paths that stand for them there."""
    is_one_folder = len(sources) == 1
    entries = list(sources[0].iterdir()) if is_one_folder else sources
    folder.mkdir()
    for entry in entries:
        if entry.is_dir():
            shutil.copytree(entry, folder / entry.name)
        else:
            shutil.copyfile(entry, folder / entry.name)
    return [folder] if is_one_folder else [folder / source.name for source in sources]
