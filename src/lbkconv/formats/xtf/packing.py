"""Transfers in gzip files and ZIPs.

The path of a ZIP stands for its only transfer. One of several is named as if the ZIP were a folder: `all.zip/a.xtf`.
"""

from __future__ import annotations

import errno
import gzip
import lzma
import os
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import PurePosixPath
from typing import IO
from zipfile import BadZipFile, ZipFile, ZipInfo

from lbkconv.errors import LbkconvError
from lbkconv.files import StrPath
from lbkconv.formats.xtf.sniffing import START, is_index_or_log, looks_like_transfer
from lbkconv.text import Plural, Text, listing, printable

MOST_UNPACKED = 64 << 30
MOST_RATIO = 250
"""A transfer packs to about a twentieth. Beyond this ratio, the archive was made to exhaust us."""
MOST_MEMBERS = 20_000
DAMAGE = (EOFError, zlib.error, lzma.LZMAError, gzip.BadGzipFile, BadZipFile, UnicodeError)
"""What reading a broken archive raises."""
_RATIO_FROM = 32 << 20


class Zip:
    """An open ZIP. `members` has its files by name, without hidden ones and the copies that macOS adds."""

    def __init__(self, path: StrPath, file: IO[bytes]) -> None:
        self.path = os.fspath(path)
        with self._refusing_unknown_packing():
            self._archive = ZipFile(file)
        self.members: dict[str, ZipInfo] = {}
        if len(self._archive.infolist()) > MOST_MEMBERS:
            raise LbkconvError(
                Plural(
                    "{path} holds more than {count} file: unpack it yourself first.",
                    "{path} holds more than {count} files: unpack it yourself first.",
                    path=path,
                    count=MOST_MEMBERS,
                )
            )
        for member in self._archive.infolist():
            name = PurePosixPath(printable(member.filename.replace("\\", "/").lstrip("/")))
            is_folder = member.filename.endswith(("/", "\\")) or not name.parts
            if is_folder or any(_is_clutter(part) for part in name.parts):
                continue
            if str(name) in self.members:
                raise LbkconvError(Text("{path} holds {name} twice: pack it again.", path=path, name=name))
            self.members[str(name)] = member

    def transfers(self) -> list[str]:
        """The names of the transfers. A repository's index or a validator's log counts only if there are no others."""
        data, indexes_and_logs = self.transfers_by_purpose()
        names = data or indexes_and_logs
        # zipfile gives no more bytes than a member declares.
        check_size(self.path, sum(self.members[name].file_size for name in names))
        return names

    def transfers_by_purpose(self) -> tuple[list[str], list[str]]:
        """The names of the transfers with data, and those of the indexes and logs."""
        data = []
        indexes_and_logs = []
        for name in sorted(self.members):
            suffix = PurePosixPath(name).suffix.lower()
            if suffix not in (".xtf", ".xml"):
                continue
            try:
                with self.open(name) as stream:
                    start = stream.read(START)
            except DAMAGE:
                data.append(name)  # its reader will say what is wrong
                continue
            if is_index_or_log(start):
                indexes_and_logs.append(name)
            elif suffix == ".xtf" or looks_like_transfer(start):
                data.append(name)
        return data, indexes_and_logs

    def only_transfer(self) -> str:
        names = self.transfers()
        if not names:
            raise LbkconvError(Text("{path} holds no transfer file (.xtf or .xml).", path=self.path))
        if len(names) > 1:
            text = Text(
                "{path} holds several transfers ({names}): unpack it and name them.",
                path=self.path,
                names=listing(names),
            )
            raise LbkconvError(text)
        return names[0]

    def open(self, name: str) -> IO[bytes]:
        with self._refusing_unknown_packing():
            return self._archive.open(self.members[name])

    def chunks(self, name: str, size: int, progress: Callable[[int], None] | None) -> Iterator[bytes]:
        """The bytes of one member. `progress` is told the packed size of each chunk."""
        if name not in self.members:
            raise FileNotFoundError(errno.ENOENT, os.strerror(errno.ENOENT))
        member = self.members[name]
        with self.open(name) as stream:
            while chunk := stream.read(size):
                if progress:
                    progress(len(chunk) * member.compress_size // member.file_size)
                yield chunk

    @contextmanager
    def _refusing_unknown_packing(self) -> Iterator[None]:
        try:
            yield
        except (RuntimeError, NotImplementedError):
            raise LbkconvError(
                Text("{path} is encrypted or packed in an unknown way: unpack it yourself first.", path=self.path)
            ) from None


def gzip_chunks(path: StrPath, file: IO[bytes], size: int, progress: Callable[[int], None] | None) -> Iterator[bytes]:
    """The unpacked bytes. A gzip file does not say how many they are, so that is checked on the way."""
    total = told = 0
    with gzip.GzipFile(fileobj=file) as stream:
        while chunk := stream.read(size):
            total += len(chunk)
            check_size(path, total)
            if progress:
                progress(max(0, file.tell() - told))
                told = file.tell()
            yield chunk


def check_size(archive: StrPath, unpacked: int) -> None:
    """Refuse an archive that unpacks to an implausible size."""
    if unpacked > MOST_UNPACKED or unpacked > max(_RATIO_FROM, MOST_RATIO * os.path.getsize(archive)):
        raise LbkconvError(
            Text("{path} unpacks to far more than a transfer would: unpack it yourself first.", path=archive)
        )


def _is_clutter(name: str) -> bool:
    return (name.startswith(".") and name != "..") or name == "__MACOSX"
