"""What a file is by its first bytes, so that a message can say what was given in place of what is expected."""

from __future__ import annotations

import re
from pathlib import Path

from lbkconv.files import decode
from lbkconv.text import Text

SQLITE = b"SQLite format 3\x00"
_START = 1 << 16
_GEOJSON = re.compile(r'"type"\s*:\s*"Feature(?:Collection)?"|"features"\s*:\s*\[')
_SIGNATURES = (
    (b"%PDF", Text("a PDF document")),
    ((b"\x89PNG", b"\xff\xd8\xff", b"GIF8", b"II*\0", b"MM\0*"), Text("an image")),
    ((b"\x1f\x8b", b"7z\xbc\xaf", b"Rar!"), Text("a compressed file")),
    (b"\xd0\xcf\x11\xe0", Text("an Office document in the old format")),
    (SQLITE, Text("a GeoPackage or another SQLite database")),
    (b"\0\0\x27\x0a", Text("the geometry file of a shapefile")),
    (b"version https://git-lfs.", Text("a Git LFS pointer, whose content `git lfs pull` fetches")),
)
_TEXTS = (
    (re.compile(r"<.*?<(?:\w+:)?HEADERSECTION", re.I | re.S), Text("an INTERLIS transfer")),
    (re.compile(r"<[?!]?[A-Za-z][\w:.-]*[\s>]"), Text("an XML or HTML document")),
    (re.compile(r'\{\s*["}]|\[\s*[\[{\]]'), Text("a JSON document")),
    (re.compile(r"(?:.*?\n)??INTERLIS\s+2\.[0-9]\s*;", re.S), Text("an INTERLIS model")),
    (re.compile(r"SCNT\s"), Text("an INTERLIS 1 transfer")),
)


def first_bytes(path: Path) -> bytes:
    """Nothing for a file that cannot be opened, and for a pipe, which looking would use up."""
    try:
        if not path.is_file():
            return b""
        with open(path, "rb") as stream:
            return stream.read(_START)
    except OSError:
        return b""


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
        is_office = b"[Content_Types].xml" in start or b"opendocument" in start or b"_rels/" in start
        return Text("an Office document") if is_office else Text("a ZIP archive")
    for signature, kind in _SIGNATURES:
        if start.startswith(signature):
            return kind
    text = decode(start).lstrip()
    for pattern, kind in _TEXTS:
        if pattern.match(text):
            return kind
    return Text("a binary file") if "\0" in text.rstrip("\0") else None
