"""What each kind of job needs: its files, a way to show progress, and a way to offer a download."""

from __future__ import annotations

import os
import shutil
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any
from urllib.parse import quote

from lbkconv.errors import LbkconvError
from lbkconv.files import StrPath
from lbkconv.project.loose_files import LooseFiles, sort_files
from lbkconv.text import Text, listing
from lbkconv.web.orders import JobFolder, Order
from lbkconv.web.settings import Settings

Answer = dict[str, Any]
"""A JSON object in which sentences are still Texts."""

_INDEXES = ("ilimodels.xml", "ilisite.xml", "ilidata.xml")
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
        self._fetched_from = [settings.repository] if order.may_fetch else []

    @property
    def uploaded_paths(self) -> list[Path]:
        """The files and folders at the top of the upload."""
        return [Path(name) for name in self.order.upload if os.path.exists(name)]

    @cached_property
    def upload(self) -> LooseFiles:
        indexes = _remove_repository_indexes()
        if not self.uploaded_paths:
            raise LbkconvError(Text("No file was given: name at least one."))
        places = [*self.settings.modeldirs, *self._fetched_from]
        upload = sort_files(self.uploaded_paths, places, self.settings.catalogs)
        if indexes:
            upload.left_out.append(Text("{paths} (repositories are not followed here)", paths=listing(indexes, 5)))
        return upload

    @property
    def delivery(self) -> list[Path]:
        """What the job works on: the uploaded data, or what an earlier job made of them."""
        return [Path(path) for path in self.order.subject] or self.upload.data

    @property
    def modeldirs(self) -> list[StrPath]:
        """The server's places come first, so that an upload cannot replace the receiver's models."""
        return [*self.settings.modeldirs, *self.upload.modeldirs, *self._fetched_from]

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

    def keep(self, paths: Sequence[Path]) -> None:
        """Make these results the subject of the jobs that follow this one."""
        self.folder.write_subject([str(path) for path in paths])

    def offer(self, path: Path) -> Answer:
        """Put a file, or a folder as a ZIP, among the downloads."""
        target = self.folder.downloads / path.name
        if path.is_dir():
            target = Path(shutil.make_archive(str(target), "zip", root_dir=path))
        else:
            shutil.copyfile(path, target)
        url = f"{self.url}/files/{quote(target.name, safe='')}"
        return {"name": target.name, "size": target.stat().st_size, "url": url}

    def note_warning(self, message: Warning | str, *place: object, **more: object) -> None:
        """Stands in for `warnings.showwarning`, by which the library tells of a repository's faults."""
        if isinstance(message, Warning) and message.args and isinstance(message.args[0], Text):
            self.notes.append(message.args[0])


def _remove_repository_indexes() -> list[str]:
    """Make each uploaded folder a plain one, whose models are used and whose links lead nowhere."""
    indexes = [path for path in sorted(Path().rglob("*")) if path.name.lower() in _INDEXES and path.is_file()]
    for path in indexes:
        path.unlink()
    return [str(path) for path in indexes]
