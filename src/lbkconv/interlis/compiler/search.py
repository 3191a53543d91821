"""The places in which models are looked for, and their order."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from lbkconv import files
from lbkconv.errors import LbkconvError
from lbkconv.files import StrPath
from lbkconv.interlis.compiler.sources import Folder, ModelFile, ModelInFile
from lbkconv.interlis.model.definitions import Origin
from lbkconv.text import Text

if TYPE_CHECKING:
    from lbkconv.interlis.compiler.repository import Repositories
    from lbkconv.interlis.compiler.repository.sites import Site


class ModelSearch:
    """Finds a model's text by its name. The first place that has the name wins, whatever VERSION a transfer gives.

    The receiver's places come first, in ili2c's order: `modeldirs`, then the sites that they link to. What came with
    the data follows: `texts`, then the folder `near` the data. The shipped models come next, and
    last what came with other data: `borrowed_texts` and `borrowed_folders`.
    """

    def __init__(self, modeldirs: Sequence[str]) -> None:
        for location in modeldirs:
            if not _is_url(location) and not os.path.isdir(location):
                raise LbkconvError(Text("The model folder {path} does not exist: check --modeldir.", path=location))
        self.texts: list[ModelFile] = []
        self.borrowed_texts: list[ModelFile] = []
        self.borrowed_folders: list[str] = []
        self._modeldirs = modeldirs
        self._sites = [location for location in modeldirs if _is_repository(location)]
        self._folders: dict[str, Folder] = {}
        self._shipped = Folder(files.shipped("models"), shipped=True)
        self._from_sites: dict[tuple[Site, str, str], list[ModelFile]] = {}

    def find(self, name: str, ili_version: str, near: StrPath | None) -> ModelInFile | None:
        """The model of this name in the first place that has it, or None."""
        for sources in self._candidates(name, ili_version, near):
            entries: list[ModelInFile] = []
            for source in sources:
                found = source.find(name)
                if found and source.ili_version == ili_version:
                    entries += found
            if entries:
                # Within one folder ili2c's choice depends on the file system. Ours is the latest.
                return max(entries, key=lambda entry: entry.version)
        return None

    def local_sources(self, near: StrPath | None) -> list[ModelFile]:
        """All the files at hand, for a hint about a name that was not found."""
        folders = [location for location in self._modeldirs if not _is_url(location)]
        if near is not None:
            folders.append(os.fspath(near))
        sources = [source for location in folders for source in self._folder(location).sources]
        return [*sources, *self.texts, *self._shipped.sources]

    def skipped(self) -> list[str]:
        """The repositories that could not be searched."""
        return [site.location for site in self._repositories.skipped] if self._sites else []

    def _candidates(self, name: str, ili_version: str, near: StrPath | None) -> Iterator[list[ModelFile]]:
        """For each place in turn, the files that may hold the model."""
        for location in self._modeldirs:
            if _has_index(location):
                yield self._listed(self._repositories.named[location], name, ili_version)
            else:
                yield self._folder(location).sources
        if self._sites:
            for site in self._repositories.linked():
                yield self._listed(site, name, ili_version)
        for location in self._sites:
            if not _is_url(location):
                yield self._unlisted(location)
        yield self.texts
        if near is not None:
            yield self._beside_data(os.fspath(near))
        yield self._shipped.named(name)
        yield self.borrowed_texts
        for folder in self.borrowed_folders:
            yield self._beside_data(folder)

    def _listed(self, site: Site, name: str, ili_version: str) -> list[ModelFile]:
        """The file that the site's index gives for the model. It is asked once, so that no warning is repeated."""
        key = site, name, ili_version
        if key not in self._from_sites:
            self._from_sites[key] = []
            found = self._repositories.find(site, name, ili_version)
            if found:
                origin = Origin("web", found.url) if found.url else None
                self._from_sites[key].append(ModelFile.read(found.path, origin))
        return self._from_sites[key]

    def _unlisted(self, location: str) -> list[ModelFile]:
        """The files that were put into a repository's folder without an entry in its index."""
        listed = {Path(location, entry.file) for entry in self._repositories.named[location].entries}
        return [source for source in self._folder(location).sources if Path(source.file) not in listed]

    def _beside_data(self, near: str) -> list[ModelFile]:
        """The files in the data's folder. A named repository gives none here: its index has already spoken."""
        for location in self._sites:
            if not _is_url(location) and os.path.realpath(location) == os.path.realpath(near):
                return []
        return self._folder(near).sources

    def _folder(self, location: str) -> Folder:
        if location not in self._folders:
            self._folders[location] = Folder(Path(location))
        return self._folders[location]

    @cached_property
    def _repositories(self) -> Repositories:
        # Loaded on demand, since most runs name no repository.
        from lbkconv.interlis.compiler.repository import Repositories

        return Repositories(self._sites)


def _is_url(location: str) -> bool:
    return location.lower().startswith(("http://", "https://"))


def _has_index(location: str) -> bool:
    return _is_url(location) or Path(location, "ilimodels.xml").is_file()


def _is_repository(location: str) -> bool:
    return _has_index(location) or Path(location, "ilisite.xml").is_file()
