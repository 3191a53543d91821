"""Model repositories: folders and web sites with an ilimodels.xml, linked by ilisite.xml."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from pathlib import Path

from lbkconv.errors import LbkconvError
from lbkconv.files import StrPath
from lbkconv.ili.repository.index import by_preference
from lbkconv.ili.repository.sites import ChecksumError, FolderSite, Site, WebSite, is_web_address, warn
from lbkconv.text import Text

MOST_SITES = 200


class Repository:
    """The site that the user names, and those it links to. Nothing is read before the first `find`."""

    def __init__(self, location: StrPath) -> None:
        first = _site(os.fspath(location))
        self._sites: list[Site] = [first]
        self._followed: set[Site] = set()
        self._broken: set[Site] = set()

    def find(self, name: str, ili_version: str, version: str | None = None) -> Path | None:
        """The model's file from the nearest site that has it: that version if listed there, else the newest."""
        language = "ili" + ili_version.replace(".", "_")
        for site in self._walk():
            if path := _find(site, name, language, version, is_named=site is self._sites[0]):
                return path
        return None

    def _walk(self) -> Iterator[Site]:
        """Breadth first, and no further than the caller goes. Only a fault of the named site stops the search."""
        for site in self._sites:  # grows on the way
            if site is self._sites[0] or self._is_readable(site):
                yield site
                self._follow(site)

    def _is_readable(self, site: Site) -> bool:
        try:
            if site not in self._broken:
                _ = site.entries
        except LbkconvError as error:
            self._broken.add(site)
            warn(Text("A linked repository is skipped. {cause}", cause=error.text))
        return site not in self._broken

    def _follow(self, site: Site) -> None:
        if site in self._followed:
            return
        self._followed.add(site)
        try:
            neighbours = site.neighbours()
        except LbkconvError as error:
            warn(Text("The links of a repository are not followed. {cause}", cause=error.text))
            return
        known = {known.location for known in self._sites}
        new = list({other.location: other for other in neighbours if other.location not in known}.values())
        room = MOST_SITES - len(self._sites)
        if len(new) > room:
            warn(Text("Only the first {count} linked repositories are searched.", count=MOST_SITES))
            self._followed.update(self._sites, new)
        self._sites += new[:room]


def _find(site: Site, name: str, language: str, version: str | None, *, is_named: bool) -> Path | None:
    listed = by_preference([e for e in site.entries if (e.name, e.language) == (name, language)], version)
    # An index from the cache may be behind the server: ask again before giving up or blaming a file.
    if is_named and (not listed or version not in (None, listed[0].version)) and site.refresh():
        return _find(site, name, language, version, is_named=is_named)
    try:
        return next(filter(None, map(site.file, listed)), None)
    except ChecksumError:
        if site.refresh():
            return _find(site, name, language, version, is_named=is_named)
        raise


def _site(location: str) -> Site:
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
