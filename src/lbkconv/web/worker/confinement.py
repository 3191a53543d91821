"""Holds a worker to its job: its folder, its memory, its time, and no network.

Whatever an upload says, Python's audit hook sees each file that is opened and each connection that is made. GDAL is
beyond that hook, so `processes` leaves it only the two drivers that we need. All this guards against data that points
elsewhere. It is no sandbox for code, and a worker runs none from an upload.
"""

from __future__ import annotations

import errno
import os
import sys
import threading
import time
import zoneinfo
from contextlib import suppress
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit
from urllib.request import url2pathname

import lbkconv
from lbkconv.addresses import is_url
from lbkconv.files import shipped
from lbkconv.locales import catalogue
from lbkconv.text import LANGUAGES
from lbkconv.web.orders import JobFolder, Order
from lbkconv.web.settings import Settings

_WRITING_FLAGS = os.O_WRONLY | os.O_RDWR | os.O_CREAT | os.O_TRUNC
_LISTING = ("os.listdir", "os.scandir")
_STARTING = ("subprocess.Popen", "os.system", "os.exec", "os.posix_spawn", "os.spawn", "os.symlink")
_CONNECTING = ("socket.connect", "socket.getaddrinfo", "socket.gethostbyname", "socket.sendto")
_SPARE_SECONDS = 10


def confine(folder: JobFolder, order: Order, settings: Settings) -> None:
    """From now on, this process gets a PermissionError for all that is not its job's business."""
    # Compiled modules would be written outside the job, and a relative entry would come to mean the upload.
    sys.dont_write_bytecode = True
    sys.path[:] = [os.path.abspath(entry) for entry in sys.path]
    for lang in LANGUAGES:
        catalogue(lang)  # in a checkout, this may compile it, and write the result
    _limit_resources(settings.limits.memory_bytes)
    threading.Thread(target=_end_if_orphaned, args=(settings.limits.seconds,), daemon=True).start()

    own_code: list[str | Path] = [*sys.path, sys.prefix, sys.base_prefix, Path(lbkconv.__file__).parent]
    own_data: list[str | Path] = [shipped("models"), shipped("codelists"), *zoneinfo.TZPATH, *settings.catalogs]
    model_folders = [place for place in settings.modeldirs if not is_url(place)]
    may_connect = order.may_fetch or len(model_folders) < len(settings.modeldirs)
    readable: list[str | Path] = [*own_code, *own_data, *model_folders, *settings.linked_folders]
    fence = Fence(folder.root, readable=readable, may_connect=may_connect)
    sys.addaudithook(fence.audit)


class Fence:
    """Decides on audit events. Below `home` all is allowed, and below the `readable` paths only reading."""

    def __init__(self, home: Path, *, readable: list[str | Path], may_connect: bool) -> None:
        self._home = Path(os.path.abspath(home))
        self._readable = [Path(os.path.abspath(path)) for path in readable]
        self._may_connect = may_connect

    def audit(self, event: str, arguments: tuple[Any, ...]) -> None:
        if event == "open":
            self._check_path(arguments[0], writes=bool(arguments[2] & _WRITING_FLAGS))
        elif event in _LISTING:
            self._check_path(arguments[0] or ".", writes=False)
        elif event == "sqlite3.connect":
            self._check_path(_database_file(os.fsdecode(arguments[0])), writes=False)
        elif event in _STARTING or (event in _CONNECTING and not self._may_connect):
            raise _refused()

    def _check_path(self, name: str | bytes | int, *, writes: bool) -> None:
        if isinstance(name, int):
            return  # a descriptor, which has passed when it was opened
        # A job holds no links, so the spelling of a path tells where it leads.
        path = Path(os.path.abspath(os.fsdecode(name)))
        if path.is_relative_to(self._home):
            return
        is_other_job = path.is_relative_to(self._home.parent)
        if writes or is_other_job or not any(path.is_relative_to(root) for root in self._readable):
            raise _refused()


def _refused() -> PermissionError:
    return PermissionError(errno.EACCES, os.strerror(errno.EACCES))


def _database_file(name: str) -> str:
    """The path in what SQLite is asked to open."""
    if name == ":memory:":
        return "."
    return url2pathname(urlsplit(name).path) if name.startswith("file:") else name


def _limit_resources(most_bytes: int) -> None:
    """Limit memory and the size of a written file, as far as the system can. Windows can do neither this way."""
    if sys.platform == "win32":
        return
    import resource

    for kind in (resource.RLIMIT_DATA, resource.RLIMIT_FSIZE):
        with suppress(ValueError, OSError):  # a lower limit holds already
            resource.setrlimit(kind, (most_bytes, most_bytes))


def _end_if_orphaned(seconds: float) -> None:
    """The server ends its workers. If it was killed itself, they must not run on."""
    server = os.getppid()
    deadline = time.monotonic() + seconds + _SPARE_SECONDS
    while os.getppid() == server and time.monotonic() < deadline:
        time.sleep(1)
    os._exit(1)
