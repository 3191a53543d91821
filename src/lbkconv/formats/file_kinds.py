"""What a file is by its first bytes, so that a message can say what was given in place of what is expected."""

from __future__ import annotations

import re
from pathlib import Path

from lbkconv.errors import LbkconvError
from lbkconv.files import decode
from lbkconv.text import Text

SQLITE = b"SQLite format 3\x00"
LFS_POINTER = b"version https://git-lfs."
_START = 1 << 16
_GZIP = b"\x1f\x8b"
_JSON = re.compile(r'\{\s*["}]|\[\s*[\[{\]]')
_GEOJSON = re.compile(r'"type"\s*:\s*"Feature(?:Collection)?"|"features"\s*:\s*\[')
_SIGNATURES = (
    (b"%PDF", Text("a PDF document")),
    ((b"\x89PNG", b"\xff\xd8\xff", b"GIF8", b"II*\0", b"MM\0*"), Text("an image")),
    ((_GZIP, b"7z\xbc\xaf", b"Rar!"), Text("a compressed file")),
    (b"\xd0\xcf\x11\xe0", Text("an Office document in the old format")),
    (SQLITE, Text("a GeoPackage or another SQLite database")),
    (b"\0\0\x27\x0a", Text("the geometry file of a shapefile")),
    (LFS_POINTER, Text("a Git LFS pointer, whose content `git lfs pull` fetches")),
)
_TEXTS = (
    (re.compile(r"<.*?<(?:\w+:)?HEADERSECTION", re.I | re.S), Text("an INTERLIS transfer")),
    (re.compile(r"<[?!]?[A-Za-z][\w:.-]*[\s>]"), Text("an XML or HTML document")),
    (_JSON, Text("a JSON document")),
    (re.compile(r"(?:.*?\n)??INTERLIS\s+2\.[0-9]\s*;", re.S), Text("an INTERLIS model")),
    (re.compile(r"SCNT\s"), Text("an INTERLIS 1 transfer")),
)


def start_of(path: Path) -> bytes:
    """The first bytes of a file. Raises OSError if it cannot be opened."""
    with open(path, "rb") as stream:
        return stream.read(_START)


def first_bytes(path: Path) -> bytes:
    """As `start_of`, but nothing for a file that cannot be opened, and for a pipe, which looking would use up."""
    try:
        return start_of(path) if path.is_file() else b""
    except OSError:
        return b""


def zip_damage() -> tuple[type[Exception], ...]:
    """The exceptions that a damaged ZIP raises. This is a function because their modules are slow to load."""
    import lzma
    import zipfile
    import zlib

    return LbkconvError, EOFError, ValueError, RuntimeError, zipfile.BadZipFile, zlib.error, lzma.LZMAError


def is_geojson(start: bytes) -> bool:
    text = decode(start).lstrip()
    return text.startswith("{") and bool(_GEOJSON.search(text))


def describe(start: bytes) -> Text | None:
    """What a file that begins with these bytes is; None for plain text.

    >>> str(describe(b"%PDF-1.7")), describe(b"a;b")
    ('a PDF document', None)
    """
    start = start[:_START]
    if start.startswith(b"PK\x03\x04"):
        return Text("an Office document") if _is_office(start) else Text("a ZIP archive")
    for signature, kind in _SIGNATURES:
        if start.startswith(signature):
            return kind
    text = decode(start).lstrip()
    for pattern, kind in _TEXTS:
        if pattern.match(text):
            return kind
    # Some tools pad a text file with zeros at its end.
    if "\0" in text.rstrip("\0"):
        return Text("a binary file")
    return None


def foreign_kind(start: bytes) -> Text | None:
    """What the file is, if it is sure to be no XML, packed or not."""
    if start.startswith(_GZIP):
        return None
    is_document = start.startswith(b"PK") and _is_office(start)
    has_signature = any(start.startswith(signature) for signature, _ in _SIGNATURES)
    is_json = _JSON.match(decode(start).lstrip())
    if is_document or has_signature or is_json:
        return describe(start)
    return None


def _is_office(start: bytes) -> bool:
    """Whether a ZIP archive is an Office document, by the names of its first entries."""
    return any(mark in start for mark in (b"[Content_Types].xml", b"vnd.oasis.opendocument", b"_rels/.rels"))
