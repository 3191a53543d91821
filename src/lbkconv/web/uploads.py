"""Streams a multipart upload into a job's folder, as plain files under safe names."""

from __future__ import annotations

import asyncio
import re
from collections.abc import AsyncIterator
from pathlib import Path, PurePosixPath
from typing import BinaryIO

from python_multipart.exceptions import FormParserError
from python_multipart.multipart import MultipartParser, parse_options_header
from starlette.concurrency import run_in_threadpool
from starlette.requests import Request

from lbkconv.files import decode
from lbkconv.text import Text, quote
from lbkconv.web.refusals import Refusal, malformed
from lbkconv.web.settings import Limits

# What Windows forbids in a name. Without the colon, no name is a drive, a stream, a URL or an `ilidata:` id.
_FORBIDDEN = re.compile('[<>:"|?*\x00-\x1f\x7f\ud800-\udfff]')
_DEVICE = re.compile(r"(con|conin\$|conout\$|prn|aux|nul|(com|lpt)[0-9¹²³]) *(\.|$)", re.IGNORECASE)
_MOST_DEPTH = 20
_MOST_NAME_BYTES = 200
_MOST_HEADER_BYTES = 8 << 10


def safe_path(name: str) -> PurePosixPath:
    """A relative path that stays below its folder on every system, and is as near to the name as that allows.

    >>> str(safe_path("../../etc/a.xtf")), str(safe_path("C:\\\\Daten\\\\NUL.xtf"))
    ('etc/a.xtf', 'C_/Daten/_NUL.xtf')
    """
    parts = []
    for raw in re.split(r"[/\\]", name):
        # Windows drops dots and blanks at the end. This also does away with "." and "..".
        part = _FORBIDDEN.sub("_", raw).rstrip(". ")
        # ilivalidator's placeholders for model folders start with %.
        if _DEVICE.match(part) or part.startswith("%"):
            part = "_" + part
        if part:
            parts.append(part)
    if not parts or len(parts) > _MOST_DEPTH or any(len(part.encode()) > _MOST_NAME_BYTES for part in parts):
        raise _unusable_name(name)
    return PurePosixPath(*parts)


async def receive_files(request: Request, folder: Path, limits: Limits) -> list[str]:
    """Write each part named `file` into the folder, and give the names at its top in the order in which they came.

    Raises Refusal for a request that is malformed or too large.
    """
    kind, parameters = parse_options_header(request.headers.get("content-type"))
    if kind != b"multipart/form-data" or not parameters.get(b"boundary"):
        raise _no_files()
    parts = _Parts(folder, limits.files)
    try:
        parser = parts.parser(parameters[b"boundary"])
        async for chunk in _chunks(request, limits.upload_bytes, limits.silence_seconds):
            await run_in_threadpool(parser.write, chunk)
    except FormParserError:
        raise _broken_off() from None
    except OSError as error:
        text = Text("The server cannot store the upload: {cause}.", cause=error.strerror)
        raise Refusal(503, "busy", text) from None
    finally:
        parts.close_file()
    if not parts.is_complete:
        raise _broken_off()
    if not parts.paths:
        raise _no_files()
    return list(dict.fromkeys(path.parts[0] for path in parts.paths))


async def read_body(request: Request, most_bytes: int) -> bytes:
    """The whole of a small request."""
    return b"".join([chunk async for chunk in _chunks(request, most_bytes, Limits.silence_seconds)])


async def _chunks(request: Request, most_bytes: int, silence_seconds: float) -> AsyncIterator[bytes]:
    announced = request.headers.get("content-length", "")
    if announced.isdecimal() and int(announced) > most_bytes:
        raise _too_large(most_bytes)
    size = 0
    stream = request.stream()
    while True:
        try:
            chunk = await asyncio.wait_for(anext(stream, None), silence_seconds)
        except TimeoutError:
            raise _broken_off() from None
        if chunk is None:
            return
        size += len(chunk)
        if size > most_bytes:
            raise _too_large(most_bytes)
        yield chunk


class _Parts:
    """Takes the events of a multipart parser."""

    def __init__(self, folder: Path, most_files: int) -> None:
        self.paths: list[Path] = []
        self.is_complete = False
        self._folder = folder
        self._most_files = most_files
        self._headers = bytearray()
        self._file: BinaryIO | None = None

    def parser(self, boundary: bytes) -> MultipartParser:
        return MultipartParser(
            boundary,
            {
                "on_part_begin": self._headers.clear,
                "on_header_field": self._add_to_headers,
                "on_header_value": self._add_to_headers,
                "on_header_end": lambda: self._headers.extend(b"\n"),
                "on_headers_finished": self._open_file,
                "on_part_data": self._write,
                "on_part_end": self.close_file,
                "on_end": self._end,
            },
        )

    def close_file(self) -> None:
        if self._file:
            self._file.close()
            self._file = None

    def _add_to_headers(self, data: bytes, start: int, end: int) -> None:
        self._headers += data[start:end]
        if len(self._headers) > _MOST_HEADER_BYTES:
            raise _broken_off()

    def _open_file(self) -> None:
        disposition = re.search(rb"^content-disposition(.*)", self._headers, re.IGNORECASE | re.MULTILINE)
        _, parameters = parse_options_header(bytes(disposition[1]) if disposition else None)
        if parameters.get(b"name") != b"file":
            # To pass over it would leave the sender believing that it was used.
            raise _no_files()
        if len(self.paths) >= self._most_files:
            text = Text("The upload has more than {limit} files: pack them as a ZIP.", limit=self._most_files)
            raise Refusal(413, "too-large", text)
        name = decode(parameters.get(b"filename", b"")) or "upload"
        path = _free_path(self._folder / safe_path(name))
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            self._file = path.open("xb")
        except (FileExistsError, FileNotFoundError, NotADirectoryError):
            raise _unusable_name(name) from None
        self.paths.append(path.relative_to(self._folder))

    def _write(self, data: bytes, start: int, end: int) -> None:
        if self._file:
            self._file.write(data[start:end])

    def _end(self) -> None:
        self.is_complete = True


def _free_path(wanted: Path) -> Path:
    """The path, with a number if an earlier part has it: two files of one name are both checked."""
    stem, dot, suffixes = wanted.name.partition(".")
    path = wanted
    number = 1
    while path.exists():
        number += 1
        path = wanted.with_name(f"{stem} ({number}){dot}{suffixes}")
    return path


def _no_files() -> Refusal:
    return malformed(Text('Send one or more files as multipart/form-data, each in a part named "file".'))


def _broken_off() -> Refusal:
    return malformed(Text("The upload is incomplete or malformed: send it again."))


def _unusable_name(name: str) -> Refusal:
    return malformed(Text("{name} cannot serve as a file name: rename the file.", name=quote(name)))


def _too_large(most_bytes: int) -> Refusal:
    text = Text(
        "The upload is larger than {limit} MB: pack it as a ZIP, or use the command line.", limit=most_bytes >> 20
    )
    return Refusal(413, "too-large", text)
