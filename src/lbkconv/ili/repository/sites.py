"""One site of a repository: a folder, or an address on the web."""

from __future__ import annotations

import hashlib
import os
import re
import warnings
from collections.abc import Callable
from functools import cached_property
from pathlib import Path
from typing import TypeVar
from urllib.parse import quote as percent_encode
from urllib.parse import urljoin, urlsplit

from lbkconv.errors import LbkconvError
from lbkconv.files import read_bytes
from lbkconv.ili.repository import download, index
from lbkconv.ili.repository.index import Entry
from lbkconv.text import Text, quote

FRESH_SECONDS = 3600
_SCHEME = re.compile(r"[A-Za-z][A-Za-z0-9+.-]+:")
_Item = TypeVar("_Item")


def warn(text: Text) -> None:
    """The command line takes the Text out again, to show it in the user's language."""
    warnings.warn(UserWarning(text), stacklevel=2)


class FolderSite:
    """A repository on disk. It may be a partial mirror, and it never leads to the network."""

    def __init__(self, folder: Path, root: Path | None = None) -> None:
        self.folder = folder
        self.root = root or folder
        self.location = os.path.realpath(folder)
        self._warned: set[Path] = set()

    @cached_property
    def entries(self) -> list[Entry]:
        return self._read(index.MODELS, index.entries)

    def neighbours(self) -> list[Site]:
        folders = [self.folder / link for link in self._read(index.SITE, index.links) if not _SCHEME.match(link)]
        return [FolderSite(folder, self.root) for folder in folders if self._holds(folder)]

    def refresh(self) -> bool:
        return False

    def file(self, entry: Entry) -> Path | None:
        path = self.folder.joinpath(*_steps(entry, self.folder / index.MODELS))
        if not self._holds(path):
            raise _leads_outside(entry, self.folder / index.MODELS)
        if not os.path.isfile(path):
            return None
        # The folder is the user's own: an edit there is meant, and git changes line ends. So only say it.
        data = read_bytes(path, download.MOST_BYTES)
        unix = data.replace(b"\r\n", b"\n")
        if path not in self._warned and not any(_fits(entry, d) for d in (data, unix, unix.replace(b"\n", b"\r\n"))):
            self._warned.add(path)
            warn(Text("{path} does not have the md5 that ilimodels.xml records; it is used as it is.", path=path))
        return path

    def _holds(self, path: Path) -> bool:
        # By name first: merely resolving \\server\share would open a connection on Windows.
        inside = Path(os.path.abspath(path)).is_relative_to(os.path.abspath(self.root))
        return inside and Path(os.path.realpath(path)).is_relative_to(os.path.realpath(self.root))

    def _read(self, name: str, parse: Callable[[bytes, str], list[_Item]]) -> list[_Item]:
        path = self.folder / name
        return parse(read_bytes(path, download.MOST_BYTES), str(path)) if os.path.isfile(path) else []


class WebSite:
    def __init__(self, url: str) -> None:
        self.location = url.removesuffix(index.MODELS).removesuffix(index.SITE).rstrip("/") + "/"
        self._entries: list[Entry] | None = None
        self._trust_seconds: float = FRESH_SECONDS
        self._from_cache = False
        self._offline: download.UnreachableError | None = None

    @property
    def entries(self) -> list[Entry]:
        if self._entries is None:
            found = self._read(index.MODELS, index.entries)
            if found is None and self._read(index.SITE, index.links) is None:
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

    def neighbours(self) -> list[Site]:
        sites: list[Site] = []
        for link in self._read(index.SITE, index.links) or ():
            if is_web_address(link) or (not _SCHEME.match(link) and not link.startswith("//")):
                sites.append(WebSite(urljoin(self.location, link)))
        return sites

    def refresh(self) -> bool:
        """Drop an index that came from the cache, once. True if there is a point in looking again."""
        if not self._from_cache or self._trust_seconds < 0:
            return False
        self._entries, self._trust_seconds = None, -1
        return True

    def file(self, entry: Entry) -> Path | None:
        url = self.location + percent_encode("/".join(_steps(entry, self.location + index.MODELS)))
        kept = download.cached(url, seconds=None if entry.md5 else self._trust_seconds)
        if kept and _fits(entry, kept):
            return download.cache_path(url)
        data = self._download(url, lambda old: _fits(entry, old))
        if not data:
            warn(Text("{url} is listed in ilimodels.xml, but the server does not have it.", url=url))
            return None
        if not _fits(entry, data):
            raise ChecksumError(
                Text(
                    "{url} does not have the md5 that ilimodels.xml records, so it is damaged or was changed: "
                    "tell the repository's owner, or give a copy that you trust with --modeldir.",
                    url=url,
                )
            )
        return download.cache_path(url) if self._offline else download.keep(url, data)

    def _read(self, name: str, parse: Callable[[bytes, str], list[_Item]]) -> list[_Item] | None:
        """None if the site has no such file, which the cache remembers as an empty one."""
        url = self.location + name
        if (kept := download.cached(url, seconds=self._trust_seconds)) is not None:
            try:
                found = parse(kept, url) if kept else None
            except LbkconvError:
                pass  # a damaged copy is fetched again
            else:
                self._from_cache = True
                return found
        data = self._download(url, optional=name == index.SITE)
        found = parse(data, url) if data else None
        if not self._offline:
            download.keep(url, data or b"")
        return found

    def _download(
        self, url: str, usable: Callable[[bytes], bool] = lambda old: True, *, optional: bool = False
    ) -> bytes | None:
        """From the server; once that has failed, from the cache at any age, without waiting again."""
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
        if (old is None and not (optional and self._offline)) or (old is not None and not usable(old)):
            raise failure
        if self._offline is None:
            self._offline = failure
            warn(Text("{url} cannot be reached; using what was downloaded earlier.", url=self.location))
        return old


Site = FolderSite | WebSite


class ChecksumError(LbkconvError):
    pass


def is_web_address(location: str) -> bool:
    try:
        parts = urlsplit(location)
        return parts.scheme in ("http", "https") and bool(parts.hostname) and "@" not in parts.netloc
    except ValueError:
        return False


def _fits(entry: Entry, data: bytes) -> bool:
    return not entry.md5 or hashlib.md5(data, usedforsecurity=False).hexdigest() == entry.md5.lower()


def _steps(entry: Entry, origin: object) -> list[str]:
    steps = entry.file.replace("\\", "/").split("/")
    if not steps[0] or ".." in steps or ":" in entry.file:
        raise _leads_outside(entry, origin)
    return [step for step in steps if step not in ("", ".")]


def _leads_outside(entry: Entry, origin: object) -> LbkconvError:
    return LbkconvError(
        Text(
            "{path} gives {file} for the model {model}, which is no file inside the repository: "
            "ask its owner to mend the index.",
            path=origin,
            file=quote(entry.file),
            model=entry.name,
        )
    )
