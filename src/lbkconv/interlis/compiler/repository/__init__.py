"""Model repositories: folders and web sites with an ilimodels.xml, linked by ilisite.xml."""

from __future__ import annotations

import os
import re
from collections import deque
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from lbkconv.errors import LbkconvError
from lbkconv.files import StrPath, read_bytes
from lbkconv.interlis.compiler.repository.download import MOST_BYTES
from lbkconv.interlis.compiler.repository.index import last_of_chain
from lbkconv.interlis.compiler.repository.sites import (
    FolderSite,
    LinkedSites,
    Site,
    WebSite,
    has_md5,
    is_web_address,
    warn,
)
from lbkconv.text import Text

MOST_SITES = 200


class RepositoryFile(NamedTuple):
    path: Path
    url: str | None
    """Where it was downloaded from, if `path` lies in the cache."""


class Repositories:
    """The sites that the user names, and those they link to. Nothing is read before it is needed."""

    def __init__(self, locations: Sequence[StrPath]) -> None:
        self.named = {os.fspath(location): _site(os.fspath(location)) for location in locations}
        self.skipped: list[Site] = []
        """The sites that could not be searched. Each has had its warning."""
        self._linked: list[Site] = []
        self._further = self._follow_links()

    def linked(self) -> Iterator[Site]:
        """The sites that the named ones lead to, in search order. Links are read only as far as the caller goes."""
        yield from self._linked
        for site in self._further:
            self._linked.append(site)
            yield site

    def find(self, site: Site, name: str, ili_version: str) -> RepositoryFile | None:
        """The model's current file at this site. A site that fails is skipped, as another may have the model."""
        if site in self.skipped:
            return None
        is_named = site in self.named.values()
        language = "ili" + ili_version.replace(".", "_")
        try:
            return _current_file(site, name, language, is_named=is_named)
        except LbkconvError as error:
            # The user's own folder can be mended on the spot, whereas a server's fault can only be waited out.
            if is_named and isinstance(site, FolderSite):
                raise
            self.skipped.append(site)
            warn(Text("A repository is skipped. {cause}", cause=error.text))
            return None

    def _follow_links(self) -> Iterator[Site]:
        """The linked sites in ili2c's order: the parents, nearest first, then each subsidiary with its own parents.

        ili2c stops there. The other subsidiaries of the parents come last, so that they never change its choice.
        """
        seen = {site.location for site in self.named.values()}
        parents: deque[Site] = deque()
        subsidiaries: deque[Site] = deque()
        siblings: deque[Site] = deque()
        for site in self.named.values():
            links = self._links(site)
            parents += links.parents
            subsidiaries += links.subsidiaries
        while parents or subsidiaries or siblings:
            waiting = parents or subsidiaries or siblings
            site = waiting.popleft()
            if site.location in seen:
                continue
            if len(seen) >= MOST_SITES:
                warn(Text("Only the first {count} linked repositories are searched.", count=MOST_SITES))
                return
            seen.add(site.location)
            yield site
            links = self._links(site)
            parents += links.parents
            if waiting is parents:
                siblings += links.subsidiaries
            else:
                subsidiaries += links.subsidiaries

    def _links(self, site: Site) -> LinkedSites:
        if site in self.skipped:
            return LinkedSites([], [])
        try:
            return site.links()
        except LbkconvError as error:
            warn(Text("The links of a repository are not followed. {cause}", cause=error.text))
            return LinkedSites([], [])


def _current_file(site: Site, name: str, language: str, *, is_named: bool) -> RepositoryFile | None:
    """The file of the model's latest version at this site, checked against the md5 in the index."""
    versions = [entry for entry in site.entries if (entry.name, entry.language) == (name, language)]
    entry = last_of_chain(versions)
    path = site.file(entry) if entry else None
    if entry and path and has_md5(entry, read_bytes(path, MOST_BYTES)):
        return RepositoryFile(path, site.url_of(entry))
    # An index from the cache may be behind the server: ask again before giving up or blaming a file.
    if (entry or is_named) and site.refresh():
        return _current_file(site, name, language, is_named=is_named)
    if entry is None:
        return None
    url = site.url_of(entry)
    if path is None:
        # A folder may be a partial mirror, so only a server is blamed.
        if url:
            warn(Text("{url} is listed in ilimodels.xml, but the server does not have it.", url=url))
        return None
    warn(Text("{path} does not have the md5 that ilimodels.xml records; it is used as it is.", path=url or path))
    return RepositoryFile(path, url)


def _site(location: str) -> Site:
    """The site at a location that the user names."""
    if is_web_address(location):
        return WebSite(location)
    if re.match(r"[A-Za-z][A-Za-z0-9+.-]+://", location):
        raise LbkconvError(
            Text(
                "{url} cannot serve as a model repository: give a folder, or an http or https address "
                "without a user name.",
                url=re.sub(r"//.*@", "//…@", location),
            )
        )
    return FolderSite(Path(location))
