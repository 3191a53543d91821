"""What each kind of job needs: its files, a way to show progress, and a way to offer a download."""

from __future__ import annotations

import os
import shutil
from collections.abc import Callable, Iterable
from functools import cached_property
from pathlib import Path
from typing import Any
from urllib.parse import quote

from lbkconv.errors import LbkconvError
from lbkconv.files import StrPath
from lbkconv.project.loose_files import LooseFiles, sort_files
from lbkconv.text import Text
from lbkconv.web.orders import JobFolder, Order
from lbkconv.web.settings import Settings

Answer = dict[str, Any]
"""A JSON object in which sentences are still Texts."""

_SHARE_OF_READING = 0.8


class Workplace:
    """One job, seen from its worker. Paths are relative to the working folder, which holds the upload."""

    def __init__(self, folder: JobFolder, order: Order, settings: Settings, *, job_id: str) -> None:
        self.folder = folder
        self.order = order
        self.settings = settings
        self.url = f"api/jobs/{job_id}"
        self.notes: list[Text] = []
        """What the user should know beside the result."""
        self._places = [*settings.modeldirs, *([settings.repository] if order.may_fetch else [])]

    @cached_property
    def upload(self) -> LooseFiles:
        written = self.folder.written_names()
        paths = [path for path in sorted(Path().iterdir()) if path.name not in written]
        return sort_files(paths, self._places, self.settings.catalogs, self.folder.scratch)

    @property
    def delivery(self) -> list[Path]:
        """What the job works on: the uploaded data, or what an earlier job made of them."""
        if self.order.subject:
            return [Path(self.order.subject)]
        return self.upload.data

    @property
    def modeldirs(self) -> list[StrPath]:
        return [*self._places, *self.upload.modeldirs]

    @property
    def catalogs(self) -> list[StrPath]:
        return [*self.settings.catalogs, *self.upload.catalogs]

    def text_option(self, name: str) -> str:
        """One of the request's options; empty if it was not given."""
        value = self.order.options.get(name) or ""
        if not isinstance(value, str):
            raise LbkconvError(Text("The option {name} must be a text.", name=name))
        return value

    def progress_of(self, paths: Iterable[StrPath]) -> Callable[[int], None]:
        """A function that takes the number of further bytes read from these files, and tells the server."""
        total = 1 + sum(os.path.getsize(path) for path in paths if os.path.isfile(path))
        done = 0

        def advance(size: int) -> None:
            nonlocal done
            done += size
            self.folder.progress.write_text(f"{_SHARE_OF_READING * min(done / total, 1):.3f}")

        return advance

    def new_path(self, ending: str) -> Path:
        """A free name for a result: that of the delivery with another ending, such as "-mended.xtf"."""
        stem = self.delivery[0].name.partition(".")[0] if len(self.delivery) == 1 else ""
        return free_path(stem or "delivery", ending)

    def keep(self, path: Path) -> None:
        """Make a result the subject of the jobs that follow this one."""
        with self.folder.written.open("a", encoding="utf-8") as names:
            names.write(f"{path}\n")

    def offer(self, path: Path) -> Answer:
        """Put a file, or a folder as a ZIP, among the downloads."""
        target = self.folder.downloads / path.name
        if path.is_dir():
            target = Path(shutil.make_archive(str(target), "zip", root_dir=path))
        else:
            shutil.copyfile(path, target)
        url = f"{self.url}/files/{quote(target.name, safe='')}"
        return {"name": target.name, "size": target.stat().st_size, "url": url}

    def note_warning(self, warning: Warning | str, *place: object, **more: object) -> None:
        """Stands in for `warnings.showwarning`, by which the library tells of a repository's faults."""
        if isinstance(warning, Warning) and warning.args and isinstance(warning.args[0], Text):
            self.notes.append(warning.args[0])

    def with_notes(self, text: Text | str) -> Text | str:
        """An error's message, followed by the notes that may explain it."""
        for note in self.notes:
            text = Text("{remarked} {hint}", remarked=text, hint=note)
        return text


def free_path(stem: str, ending: str) -> Path:
    """The name, with a number if the working folder has it already."""
    path = Path(stem + ending)
    number = 1
    while path.exists():
        number += 1
        path = Path(f"{stem}-{number}{ending}")
    return path
