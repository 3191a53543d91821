"""What the person who starts the server decides, and the limits under which it runs."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import dataclass, field

from lbkconv.addresses import is_url
from lbkconv.interlis.compiler.library import PUBLIC_REPOSITORY, ModelLibrary


@dataclass(frozen=True)
class Limits:
    """The manual states these numbers."""

    upload_bytes: int = 1 << 30
    files: int = 2000
    silence_seconds: float = 60
    """An upload that sends nothing for so long loses its place."""
    workers: int = max(2, min(4, (os.cpu_count() or 1) // 2))
    waiting: int = 20
    """Jobs beyond those that run, uploads under way included."""
    seconds: float = 15 * 60
    memory_bytes: int = 4 << 30
    keep_seconds: float = 60 * 60
    """How long a finished job stays after it was last asked for."""
    kept_jobs: int = 500
    kept_bytes: int = 10 << 30
    """Beyond this, or beyond `kept_jobs`, the oldest finished jobs go early."""


@dataclass(frozen=True)
class Settings:
    """What holds for every job. Paths are absolute, because each job works in a folder of its own."""

    modeldirs: tuple[str, ...] = ()
    linked_folders: tuple[str, ...] = ()
    """The folders to which the ilisite.xml files of `modeldirs` lead."""
    catalogs: tuple[str, ...] = ()
    repository: str = PUBLIC_REPOSITORY
    """Where missing models are fetched when a user asks for that."""
    limits: Limits = field(default_factory=Limits)


def checked_settings(modeldirs: Sequence[str], catalogs: Sequence[str]) -> Settings:
    """The settings for these options. A mistake in them is told now, and not to every user of the page."""
    from lbkconv.interlis.compiler.repository import Repositories
    from lbkconv.interlis.compiler.repository.sites import FolderSite
    from lbkconv.tasks.checking import model_folders
    from lbkconv.tasks.fetching import Copies
    from lbkconv.tasks.reading import read_paths

    places = list(model_folders(modeldirs, paths=[]))
    library = ModelLibrary(places)
    files = Copies(places).of(catalogs)
    if files:
        read_paths(files, library)
    folders = [os.path.abspath(place) for place in places if not is_url(place)]
    linked = [site.folder for site in Repositories(folders).linked() if isinstance(site, FolderSite)]
    return Settings(
        linked_folders=tuple(os.path.abspath(folder) for folder in linked),
        modeldirs=tuple(place if is_url(place) else os.path.abspath(place) for place in places),
        catalogs=tuple(os.path.abspath(file) for file in files),
    )
