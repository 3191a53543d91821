"""The bytes of a transfer, however it was saved, as chunks of UTF-8 with plain line feeds."""

from __future__ import annotations

import codecs
import os
import re
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from typing import IO, cast

from lbkconv.errors import LbkconvError
from lbkconv.files import StrPath, cannot_read, marked_encoding
from lbkconv.text import Text, listing, quote

Progress = Callable[[int], None]
"""Told how many more bytes of a file have been read."""

CHUNK = 1 << 21
SUFFIXES = (".xtf", ".xml")
MOST_UNPACKED = 64 << 30
MOST_RATIO = 250
"""A transfer packs to about a twentieth. Beyond this ratio, the archive was made to exhaust us."""
_RATIO_FROM = 32 << 20
_DECLARED = re.compile(rb"""<\?xml[^>]*?\sencoding\s*=\s*["']([A-Za-z][\w.:-]*)["']""")


class Damaged(Exception):
    """The archive breaks off or fails its checksum."""


def chunks(path: StrPath, progress: Progress | None = None) -> Iterator[bytes]:
    """XML reads CR LF and CR as LF, so changing them here changes no value and no line number."""
    held = b""
    for chunk in _as_utf8(path, _unpacked(path, progress)):
        chunk = held + chunk
        held = b"\r" if chunk.endswith(b"\r") else b""
        if b"\r" in chunk:
            chunk = chunk[: len(chunk) - len(held)].replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        if chunk:
            yield chunk
    if held:
        yield b"\n"


def _as_utf8(path: StrPath, raw: Iterator[bytes]) -> Iterator[bytes]:
    first = next(raw, b"")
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
    if encoding.startswith("utf-8") or (not marked_encoding(first) and encoding.startswith(("utf-16", "utf-32"))):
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


def _unpacked(path: StrPath, progress: Progress | None) -> Iterator[bytes]:
    with ExitStack() as stack:
        try:
            file = stack.enter_context(open(path, "rb"))
            magic = file.peek(4)[:4]
            if magic.startswith((b"\x1f\x8b", b"PK\x03\x04", b"PK\x05\x06")):
                yield from _archive(path, file, magic, progress)
                return
            while chunk := file.read(CHUNK):
                if progress:
                    progress(len(chunk))
                yield chunk
        except OSError as error:
            raise cannot_read(path, error) from None


def _archive(path: StrPath, file: IO[bytes], magic: bytes, progress: Progress | None) -> Iterator[bytes]:
    import gzip
    import lzma
    import zipfile
    import zlib

    total = told = 0
    try:
        with gzip.GzipFile(fileobj=file) if magic.startswith(b"\x1f") else _zip_member(path, file) as stream:
            while chunk := stream.read(CHUNK):
                total += len(chunk)
                if total > MOST_UNPACKED or total > max(_RATIO_FROM, MOST_RATIO * os.fstat(file.fileno()).st_size):
                    raise LbkconvError(
                        Text("{path} unpacks to far more than a transfer would: unpack it yourself first.", path=path)
                    )
                if progress:
                    progress(max(0, file.tell() - told))
                    told = file.tell()
                yield chunk
    except (EOFError, zlib.error, lzma.LZMAError, gzip.BadGzipFile, zipfile.BadZipFile, UnicodeError) as error:
        raise Damaged(str(error)) from None


def _zip_member(path: StrPath, file: IO[bytes]) -> IO[bytes]:
    import zipfile

    try:
        archive = zipfile.ZipFile(file)
        names = [name for name in archive.namelist() if not name.startswith("__MACOSX/")]
        # A catalogue or metadata file may lie beside the transfer, but taking one and ignoring the other would hide it.
        members = [name for name in names if name.lower().endswith(SUFFIXES) and _is_transfer(archive.open(name))]
        if len(members) == 1:
            return archive.open(members[0])
    except (RuntimeError, NotImplementedError):
        raise LbkconvError(
            Text("{path} is encrypted or packed in an unknown way: unpack it yourself first.", path=path)
        ) from None
    if not members:
        raise LbkconvError(Text("{path} holds no transfer file (.xtf or .xml).", path=path))
    raise LbkconvError(
        Text("{path} holds several transfers ({names}): unpack it and name them.", path=path, names=listing(members))
    )


def _is_transfer(stream: IO[bytes]) -> bool:
    with stream:
        return looks_like_transfer(stream.read(1 << 16))


def looks_like_transfer(start: bytes) -> bool:
    text = start.decode(marked_encoding(start) or "latin-1", "replace")
    return re.search(r"<(?:\w+:)?(?:transfers?[\s>]|headersection|datasection)", text, re.IGNORECASE) is not None
