"""HTTP, and the folder that keeps what came over it. Nothing else in lbkconv opens a connection."""

from __future__ import annotations

import hashlib
import os
import re
import sys
import time
from collections.abc import Callable
from pathlib import Path
from urllib.parse import quote

from lbkconv.errors import LbkconvError
from lbkconv.files import output_file
from lbkconv.text import Text

SILENCE_SECONDS = 15.0
TOTAL_SECONDS = 120.0
MOST_BYTES = 32 << 20
_ABSENT = (404, 410)


class UnreachableError(LbkconvError):
    """The server gave no usable answer. A copy from the cache may stand in."""

    def __init__(self, url: str, cause: object, status: int | None = None) -> None:
        super().__init__(
            Text(
                "{url} cannot be fetched ({cause}): check the address and the proxy, or give a local folder "
                "with --modeldir.",
                url=url,
                cause=cause,
            )
        )
        self.cause = cause
        self.status = status


def download(url: str) -> bytes | None:
    """The whole resource, or None if the server says that there is none."""
    data = bytearray()
    found = download_into(data.extend, url, most_bytes=MOST_BYTES, most_seconds=TOTAL_SECONDS)
    return bytes(data) if found else None


def download_into(write: Callable[[bytes], object], url: str, *, most_bytes: int, most_seconds: float) -> bool:
    """Hand the resource to `write` piece by piece. False if the server says that there is none."""
    from http.client import HTTPException
    from urllib.error import HTTPError

    from lbkconv.interlis.compiler.repository.opener import Allowance, TooLarge, opener

    web = opener(Allowance(most_bytes, most_seconds))
    try:
        with web.open(quote(url, safe="%/:[]@!$&'()*+,;=?~"), timeout=SILENCE_SECONDS) as response:
            while piece := response.read1(1 << 16):
                write(piece)
            if response.length:
                raise UnreachableError(url, Text("the connection broke off"))
    except TooLarge:
        raise UnreachableError(url, Text("it is larger than {limit} MB", limit=most_bytes >> 20)) from None
    except HTTPError as error:
        error.close()
        if error.code in _ABSENT:
            return False
        raise UnreachableError(url, f"HTTP {error.code}", error.code) from None
    except (OSError, HTTPException, ValueError) as error:
        raise UnreachableError(url, _cause(getattr(error, "reason", error), error)) from None
    return True


def _cause(reason: object, error: Exception) -> object:
    """A few words on why a download failed."""
    if isinstance(reason, TimeoutError):
        return Text("no answer in time")
    return getattr(reason, "strerror", None) or str(reason).strip()[:200] or type(error).__name__


def cache_folder() -> Path:
    """The folder for downloads: LBKCONV_CACHE, or else the place that the operating system has for caches."""
    chosen = os.environ.get("LBKCONV_CACHE")
    if chosen:
        return Path(chosen)
    if sys.platform == "win32":
        base = os.environ.get("LOCALAPPDATA", "")
        default = "~/AppData/Local"
    elif sys.platform == "darwin":
        base = ""
        default = "~/Library/Caches"
    else:
        base = os.environ.get("XDG_CACHE_HOME", "")
        default = "~/.cache"
    if not os.path.isabs(base):
        base = os.path.expanduser(default)
    return Path(base, "lbkconv")


def cache_path(url: str) -> Path:
    """Where the copy of an address is kept.

    Each address has its own folder, so that nothing a server says decides where a file goes. The name is for messages.
    """
    name = re.sub(r"[^A-Za-z0-9_.-]", "_", url.rpartition("/")[2])[-100:].strip(".")
    digest = hashlib.sha256(url.encode("utf-8", "replace")).hexdigest()[:20]
    return cache_folder() / "repositories-1" / digest / (name or "model.ili")


def cached(url: str, *, seconds: float | None = None) -> bytes | None:
    """The copy kept of the address, if it is no older than `seconds`."""
    path = cache_path(url)
    try:
        if seconds is not None and abs(time.time() - path.stat().st_mtime) > seconds:
            return None
        return path.read_bytes()
    except OSError:
        return None


def keep(url: str, data: bytes) -> Path:
    """Put the data from an address into the cache, and return their path."""
    path = cache_path(url)
    try:
        with output_file(path, force=True) as scratch:
            scratch.write_bytes(data)
    except LbkconvError as error:
        hint = Text("{cause} Set LBKCONV_CACHE to a folder for downloaded models.", cause=error.text)
        raise LbkconvError(hint) from None
    return path
