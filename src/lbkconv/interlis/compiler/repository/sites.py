"""One site of a repository: a folder, or an address on the web."""

from __future__ import annotations

import hashlib
import os
import re
import warnings
from collections.abc import Callable
from functools import cached_property
from pathlib import Path
from typing import NamedTuple, TypeVar
from urllib.parse import quote as percent_encode
from urllib.parse import urljoin, urlsplit

from lbkconv.errors import LbkconvError
from lbkconv.files import read_bytes
from lbkconv.interlis.compiler.repository import data_index, download, index
from lbkconv.interlis.compiler.repository.index import IndexEntry
from lbkconv.text import Text, quote

FRESH_SECONDS = 3600
_SCHEME = re.compile(r"[A-Za-z][A-Za-z0-9+.-]+:")
_Item = TypeVar("_Item")


def warn(text: Text) -> None:
    """Issue a Python warning. The command line takes the Text out again, to show it in the user's language."""
    warnings.warn(UserWarning(text), stacklevel=2)


class LinkedSites(NamedTuple):
    """The sites that one site links to."""

    parents: list[Site]
    subsidiaries: list[Site]

    def add(self, site: Site, *, is_parent: bool) -> None:
        if is_parent:
            self.parents.append(site)
        else:
            self.subsidiaries.append(site)


class FolderSite:
    """A repository on disk. It may be a partial mirror, and it never leads to the network."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.location = os.path.realpath(folder)

    @cached_property
    def entries(self) -> list[IndexEntry]:
        return self.read(index.MODELS, index.entries)

    def links(self) -> LinkedSites:
        found = LinkedSites([], [])
        for link in self.read(index.SITE, index.links):
            # Merely looking at \\server\share would open a connection on Windows.
            is_share = re.match(r"[/\\][/\\?]", link.location)
            if is_share or _SCHEME.match(link.location):
                continue
            found.add(FolderSite(self.folder / link.location), is_parent=link.is_parent)
        return found

    def refresh(self) -> bool:
        """Say that there is no point in looking again: a folder has no cache."""
        return False

    def url_of(self, entry: IndexEntry) -> None:
        return None

    def file(self, entry: IndexEntry) -> Path | None:
        path = self.folder.joinpath(*_steps(entry, self.folder / index.MODELS))
        if not Path(os.path.realpath(path)).is_relative_to(self.location):
            raise _leads_outside(entry, self.folder / index.MODELS)
        return path if os.path.isfile(path) else None

    def read(self, name: str, parse: Callable[[bytes, str], list[_Item]]) -> list[_Item]:
        """Parse one of the site's index files. A missing one lists nothing."""
        path = self.folder / name
        return parse(read_bytes(path, download.MOST_BYTES), str(path)) if os.path.isfile(path) else []


class WebSite:
    """A repository on a server, read through the cache. Once the server has failed, the cache alone answers."""

    def __init__(self, url: str) -> None:
        self.location = url.removesuffix(index.MODELS).removesuffix(index.SITE).rstrip("/") + "/"
        self._entries: list[IndexEntry] | None = None
        self._trust_seconds: float = FRESH_SECONDS
        self._from_cache = False
        self._offline: download.UnreachableError | None = None

    @property
    def entries(self) -> list[IndexEntry]:
        if self._entries is None:
            found = self.read(index.MODELS, index.entries)
            if found is None and not self._has_other_index():
                # Don't let the cache repeat this answer after the server has been put right.
                if self.refresh():
                    return self.entries
                raise LbkconvError(
                    Text(
                        "{url} is not a model repository, for it has no ilimodels.xml or ilisite.xml: "
                        "check the address.",
                        url=self.location,
                    )
                )
            self._entries = found or []
        return self._entries

    def _has_other_index(self) -> bool:
        """A site may offer nothing but links, or nothing but data."""
        if self.read(index.SITE, index.links) is not None:
            return True
        return self.read(index.DATA, data_index.entries) is not None

    def links(self) -> LinkedSites:
        found = LinkedSites([], [])
        for location, is_parent in self.read(index.SITE, index.links) or ():
            is_relative = not _SCHEME.match(location) and not location.startswith("//")
            if is_relative or is_web_address(location):
                found.add(WebSite(urljoin(self.location, location)), is_parent=is_parent)
        return found

    def refresh(self) -> bool:
        """Drop an index that came from the cache, once. True if there is a point in looking again."""
        if not self._from_cache or self._trust_seconds < 0:
            return False
        self._entries = None
        self._trust_seconds = -1  # from now on, no copy is fresh enough
        return True

    def url_of(self, entry: IndexEntry) -> str:
        return self.location + percent_encode("/".join(_steps(entry, self.location + index.MODELS)))

    def file(self, entry: IndexEntry) -> Path | None:
        """The copy in the cache. As in ili2c, the md5 only decides whether that copy is stale."""
        url = self.url_of(entry)
        kept = download.cached(url, seconds=None if entry.md5 else self._trust_seconds)
        if kept and has_md5(entry, kept):
            return download.cache_path(url)
        data = self._download(url)
        if not data:
            return None
        return download.cache_path(url) if self._offline else download.keep(url, data)

    def read(self, name: str, parse: Callable[[bytes, str], list[_Item]]) -> list[_Item] | None:
        """Parse one of the site's index files.

        Return None if the site has no such file, which the cache remembers as an empty one.
        """
        url = self.location + name
        kept = download.cached(url, seconds=self._trust_seconds)
        if kept is not None:
            try:
                found = parse(kept, url) if kept else None
            except LbkconvError:
                pass  # a damaged copy is fetched again
            else:
                self._from_cache = True
                return found
        data = self._download(url, optional=name != index.MODELS)
        found = parse(data, url) if data else None
        if not self._offline:
            download.keep(url, data or b"")
        return found

    def _download(self, url: str, *, optional: bool = False) -> bytes | None:
        """The data from the server; once that has failed, from the cache at any age, without waiting again."""
        failure = self._offline
        if failure is None:
            try:
                return download.download(url)
            except download.UnreachableError as error:
                # Object stores answer 403 for a file that is not there.
                if optional and error.status == 403:
                    return None
                failure = error
        old = download.cached(url)
        if old is None and not (optional and self._offline):
            raise failure
        if self._offline is None:
            self._offline = failure
            warn(Text("{url} cannot be reached; using what was downloaded earlier.", url=self.location))
        return old


Site = FolderSite | WebSite


def is_web_address(location: str) -> bool:
    try:
        parts = urlsplit(location)
        return parts.scheme in ("http", "https") and bool(parts.hostname) and "@" not in parts.netloc
    except ValueError:
        return False


def has_md5(entry: IndexEntry, data: bytes) -> bool:
    """Whether the data are what the index records. Other line ends count as equal, because git changes them."""
    if not entry.md5:
        return True
    unix = data.replace(b"\r\n", b"\n")
    spellings = (data, unix, unix.replace(b"\n", b"\r\n"))
    return any(hashlib.md5(each, usedforsecurity=False).hexdigest() == entry.md5.lower() for each in spellings)


def _steps(entry: IndexEntry, origin: object) -> list[str]:
    """The folders and the name of an entry's file, which must not lead out of the repository."""
    steps = entry.file.replace("\\", "/").split("/")
    if not steps[0] or ".." in steps or ":" in entry.file:
        raise _leads_outside(entry, origin)
    return [step for step in steps if step not in ("", ".")]


def _leads_outside(entry: IndexEntry, origin: object) -> LbkconvError:
    return LbkconvError(
        Text(
            "{path} gives {file} for the model {model}, which is no file inside the repository: "
            "ask its owner to mend the index.",
            path=origin,
            file=quote(entry.file),
            model=entry.name,
        )
    )
