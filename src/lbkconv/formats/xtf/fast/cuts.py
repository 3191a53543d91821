"""Guesses where objects start, so that the input is cut between them.

An object that is cut in two matches no pattern, and one object can have megabytes. A wrong guess only costs time:
the input may be cut anywhere.
"""

from __future__ import annotations

import re
from collections.abc import Iterator

from lbkconv.formats.xtf import stream

# Two patterns, because one that starts with fixed text is found many times as fast.
_TID_23 = re.compile(rb"TID[ \t\n]*=")
_TID_24 = re.compile(rb":tid[ \t\n]*=")
_TID_SPELLINGS = (b"TID=", b":tid=", b"TID =", b":tid =")
_MOST_HELD_CHUNKS = 4


def object_starts(data: bytes, start: int = 0) -> Iterator[int]:
    """The offsets, from `start` on, of the tags that seem to have a TID."""
    pattern = _TID_24 if data.find(b":tid", start) >= 0 else _TID_23
    for found in pattern.finditer(data, start):
        tag = data.rfind(b"<", start, found.start())
        start = found.end()
        if tag >= 0:
            yield tag


def _last_object_start(data: bytes) -> int:
    """The offset of the last tag that seems to have a TID, or -1."""
    for spelling in _TID_SPELLINGS:
        found = data.rfind(spelling)
        if found >= 0:
            return data.rfind(b"<", 0, found)
    return -1


def pieces(data: bytes, size: int) -> Iterator[bytes]:
    """The data in pieces of at least that size, but for the last. Each ends before an object, if one follows."""
    start = 0
    objects_follow = True
    while start < len(data):
        end = start + size
        if objects_follow:
            next_object = next(object_starts(data, end), None)
            objects_follow = next_object is not None
            end = next_object or end
        yield data[start:end]
        start = end


def recut(chunks: Iterator[bytes]) -> Iterator[bytes]:
    """The same bytes, in chunks that end before an object. What precedes the first object is a chunk of its own."""
    held = b""
    try:
        for number, chunk in enumerate(chunks):
            if number == 0:
                # The header must be read before anything can be planned for the objects.
                first = next(object_starts(chunk), 0)
                yield chunk[:first]
                chunk = chunk[first:]
            cut = _last_object_start(chunk)
            if cut < 0 and len(held) < _MOST_HELD_CHUNKS * stream.CHUNK:
                held += chunk
                continue
            if cut < 0:
                cut = len(chunk)
            yield b"".join([held, memoryview(chunk)[:cut]])
            held = chunk[cut:]
    except stream.Damaged:
        yield held  # what was read before the damage counts
        raise
    yield held
