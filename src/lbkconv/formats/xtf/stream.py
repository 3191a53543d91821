"""The bytes of a transfer, however it was saved, as chunks of UTF-8 with plain line feeds."""

from __future__ import annotations

import codecs
import os
import re
from collections.abc import Callable, Iterator
from io import BufferedReader
from typing import TYPE_CHECKING, cast

from lbkconv.errors import LbkconvError
from lbkconv.files import StrPath, cannot_read, marked_encoding
from lbkconv.text import Text, quote

if TYPE_CHECKING:
    from lbkconv.formats.xtf.packing import Zip

Progress = Callable[[int], None]
"""Told how many more bytes of a file have been read."""
ZipMember = tuple["Zip", str]
"""A ZIP that is open already, and the name of a transfer in it."""

CHUNK = 1 << 21
_GZIP = b"\x1f\x8b"
_ZIP = b"PK\x03\x04"
_EMPTY_ZIP = b"PK\x05\x06"
_END_OF_ZIP_NAME = re.compile(r"\.zip/", re.IGNORECASE)
_DECLARED = re.compile(rb"""<\?xml[^>]*?\sencoding\s*=\s*["']([A-Za-z][\w.:-]*)["']""")


class Damaged(Exception):
    """The archive breaks off or fails its checksum."""


def chunks(path: StrPath, progress: Progress | None = None, member: ZipMember | None = None) -> Iterator[bytes]:
    """The file's content, unpacked, as UTF-8 with line feeds.

    XML reads CR LF and CR as LF, so changing them here changes no value and no line number.
    """
    held = b""  # a CR at the end of a chunk, whose LF may start the next
    for chunk in _as_utf8(path, _unpacked(path, progress, member)):
        chunk = held + chunk
        held = b"\r" if chunk.endswith(b"\r") else b""
        if b"\r" in chunk:
            chunk = chunk.removesuffix(held).replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        if chunk:
            yield chunk
    if held:
        yield b"\n"


def encoding_of(path: StrPath, first: bytes) -> str:
    """The encoding that the byte-order mark, or else the XML declaration, in a file's first bytes gives."""
    declared = _DECLARED.match(first)
    name = marked_encoding(first) or (declared[1].decode() if declared else "utf-8")
    try:
        encoding = codecs.lookup(name).name
        b"    ".decode(encoding, "replace")  # refuses the codecs that are not for text
    except (LookupError, ValueError):
        raise LbkconvError(
            Text("{path} declares the unknown encoding {name}: save it as UTF-8.", path=path, name=quote(name))
        ) from None
    # A declaration that reads as ASCII cannot be right about UTF-16: an editor has saved the file anew.
    wrongly_declared = not marked_encoding(first) and encoding.startswith(("utf-16", "utf-32"))
    return "utf-8" if encoding.startswith("utf-8") or wrongly_declared else encoding


def _as_utf8(path: StrPath, raw: Iterator[bytes]) -> Iterator[bytes]:
    """The chunks recoded from the file's encoding."""
    first = next(raw, b"")
    encoding = encoding_of(path, first)
    if encoding == "utf-8":
        yield first.removeprefix(codecs.BOM_UTF8)
        yield from raw
        return
    decoder = codecs.getincrementaldecoder(encoding)("lbkconv-forbidden")
    yield decoder.decode(first).encode("utf-8", "surrogatepass")
    for chunk in raw:
        yield decoder.decode(chunk).encode("utf-8", "surrogatepass")
    yield decoder.decode(b"", True).encode("utf-8", "surrogatepass")


# Bytes that do not decode become a character that XML forbids, so the parser stops there with line and column.
codecs.register_error("lbkconv-forbidden", lambda error: ("\ufffe", cast(UnicodeDecodeError, error).end))


def _unpacked(path: StrPath, progress: Progress | None, member: ZipMember | None) -> Iterator[bytes]:
    try:
        with open(file_on_disk(path), "rb") as file:
            if member or file.peek(4).startswith((_GZIP, _ZIP, _EMPTY_ZIP)):
                yield from _from_archive(os.fspath(path), file, progress, member)
                return
            while chunk := file.read(CHUNK):
                if progress:
                    progress(len(chunk))
                yield chunk
    except OSError as error:
        raise cannot_read(path, error) from None


def _from_archive(
    path: str, file: BufferedReader, progress: Progress | None, member: ZipMember | None
) -> Iterator[bytes]:
    # Most files are not packed, and start-up time counts.
    from lbkconv.formats.xtf.packing import DAMAGE, Zip, gzip_chunks

    try:
        if member is None and file.peek(2).startswith(_GZIP):
            yield from gzip_chunks(path, file, CHUNK, progress)
            return
        if member is None:
            archive = Zip(file_on_disk(path), file)
            name = path[len(archive.path) + 1 :] or archive.only_transfer()
        else:
            archive, name = member
        yield from archive.chunks(name, CHUNK, progress)
    except DAMAGE as error:
        raise Damaged(str(error)) from None


def file_on_disk(path: StrPath) -> str:
    """The path itself, or the ZIP that it leads into."""
    name = os.fspath(path)
    if not os.path.exists(name):
        for end in _END_OF_ZIP_NAME.finditer(name):
            archive = name[: end.start() + len(".zip")]
            if os.path.isfile(archive):
                return archive
    return name
