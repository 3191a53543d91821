"""Fetches data and configurations: by URL, or by the id that a repository's ilidata.xml gives them."""

from __future__ import annotations

import hashlib
import os
import re
from collections.abc import Iterator, Sequence
from itertools import chain
from pathlib import Path
from urllib.parse import quote as percent_encode
from urllib.parse import unquote, urlsplit

from lbkconv.addresses import is_url
from lbkconv.errors import LbkconvError
from lbkconv.files import output_file
from lbkconv.interlis.compiler.repository import Repositories, data_index, download, index
from lbkconv.interlis.compiler.repository.data_index import DataEntry, DataFile
from lbkconv.interlis.compiler.repository.sites import FolderSite, Site, is_web_address, warn
from lbkconv.text import Text, did_you_mean, printable, quote

MOST_BYTES = 4 << 30
MOST_SECONDS = 3600.0
_NOT_IN_NAMES = re.compile(r"[^\w.-]")
_PARTS_OF_TABLES = (".shp", ".dbf", ".tab", ".mif", ".mid")


def fetch_file(url: str, md5: str = "") -> Path:
    """Return a local copy of the file at `url`.

    It is fetched anew unless the last copy has this `md5`, so that no verdict is on stale data.
    """
    if not is_web_address(url):
        shown = re.sub(r"//.*@", "//…@", url)
        raise LbkconvError(Text("{url} cannot be fetched: give an address with a host and no user name.", url=shown))
    url = url.partition("#")[0]
    path = _copy_path(url)
    if path.suffix.lower() in _PARTS_OF_TABLES:
        raise LbkconvError(Text("{url} is only one part of a table: name a ZIP with all its files.", url=url))
    if md5 and _md5_of(path) == md5:
        return path
    with output_file(path, force=True) as scratch, open(scratch, "wb") as stream:
        try:
            found = download.download_into(stream.write, url, most_bytes=MOST_BYTES, most_seconds=MOST_SECONDS)
        except download.UnreachableError as error:
            raise _not_fetched(url, error.cause) from None
        if not found:
            raise _not_fetched(url, Text("the server has no such file"))
    if md5 and _md5_of(path) != md5:
        warn(Text("{url} does not have the md5 that ilidata.xml records; it is used as it is.", url=url))
    return path


def _not_fetched(url: str, cause: object) -> LbkconvError:
    text = Text(
        "{url} cannot be fetched ({cause}): check the address and the proxy, or name a local copy.",
        url=url,
        cause=cause,
    )
    return LbkconvError(text)


def _copy_path(url: str) -> Path:
    """Where the copy of a file goes. It keeps its name, without the query, because readers go by the suffix."""
    name = unquote(urlsplit(url).path.rpartition("/")[2])
    name = _NOT_IN_NAMES.sub("_", name)[-60:].strip(".")
    return download.cache_path(url).with_name(name or "download")


def _md5_of(path: Path) -> str | None:
    try:
        with open(path, "rb") as stream:
            return hashlib.file_digest(stream, lambda: hashlib.md5(usedforsecurity=False)).hexdigest()
    except OSError:
        return None


def fetch_dataset(dataset_id: str, locations: Sequence[str]) -> list[Path]:
    """The files of the latest version, from the first repository that lists the id for a dataset or a basket."""
    repositories = Repositories([location for location in locations if is_url(location) or os.path.isdir(location)])
    known: list[str] = []
    for site, entries in _indexes(repositories, dataset_id):
        entry = data_index.latest(entries, dataset_id)
        if entry:
            return [_file(site, entry, file) for file in entry.files]
        known += [entry.id for entry in entries]
    text = Text(
        "No repository lists ilidata:{name}. Name the folder or URL that has its ilidata.xml with --modeldir. {hint}",
        name=printable(dataset_id[:255]),
        hint=did_you_mean(dataset_id, known),
    )
    raise LbkconvError(text)


def _indexes(repositories: Repositories, wanted: str) -> Iterator[tuple[Site, list[DataEntry]]]:
    """Each site with the datasets that it lists, in the order in which models are searched.

    A server that fails is skipped, as another may have the data.
    """
    named = list(repositories.named.values())
    for site in chain(named, repositories.linked()):
        try:
            entries = site.read(index.DATA, data_index.entries) or []
            # An index from the cache may be behind the server.
            if site in named and not data_index.latest(entries, wanted) and site.refresh():
                entries = site.read(index.DATA, data_index.entries) or []
        except LbkconvError as error:
            if site in named and isinstance(site, FolderSite):
                raise
            repositories.skipped.append(site)
            warn(Text("A repository is skipped. {cause}", cause=error.text))
            continue
        yield site, entries


def _file(site: Site, entry: DataEntry, file: DataFile) -> Path:
    """The local path of one file of a dataset. An index cannot point outside its own repository."""
    steps = file.path.replace("\\", "/").split("/")
    is_relative = bool(steps[0]) and ".." not in steps and ":" not in file.path
    if is_relative and not isinstance(site, FolderSite):
        return fetch_file(site.location + percent_encode("/".join(steps)), file.md5)
    if is_relative:
        path = Path(os.path.realpath(os.path.join(site.location, *steps)))
        if path.is_relative_to(site.location) and path.is_file():
            return path
    text = Text(
        "The ilidata.xml of {path} gives {file} for {name}, which is no file inside the repository: "
        "ask its owner to mend the index.",
        path=site.location,
        file=quote(file.path),
        name=printable(entry.id),
    )
    raise LbkconvError(text)
