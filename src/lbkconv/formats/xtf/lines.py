"""Moves findings from the line of their object to the line of their attribute.

Rows know only where their object starts. Few attributes ever get a finding, so their lines are looked up afterwards.
"""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Iterator

import numpy as np

from lbkconv.findings import Finding
from lbkconv.formats.xtf.stream import Damaged, chunks
from lbkconv.graph.dataset import Source

_TAG = re.compile(
    rb"""<(?:!--.*?-->|!\[CDATA\[.*?]]>|\?.*?\?>|(/?)(?:[\w.-]+:)?([\w.-]+)((?:[^>"']++|"[^"]*+"|'[^']*+')*+)>)""",
    re.DOTALL,
)
_LOOKAHEAD = 1 << 19
"""In an object larger than this, a finding may stay at the object's line."""


def with_attribute_lines(findings: list[Finding], sources: Iterable[Source]) -> list[Finding]:
    for source in sources:
        if not (source.indented and os.path.isfile(source.path)):
            continue
        wanted: dict[int, list[int]] = {}
        for number, finding in enumerate(findings):
            if finding.file == source.path and finding.line and finding.attribute and finding.class_name:
                wanted.setdefault(finding.line, []).append(number)
        for line, data, start, end in _lines(source.path, sorted(wanted)):
            for number in wanted[line]:
                if (found := _attribute(data, start, end, findings[number])) >= 0:
                    findings[number] = findings[number]._replace(line=line + data.count(b"\n", start, found))
    return findings


def _lines(path: str, wanted: list[int]) -> Iterator[tuple[int, bytes, int, int]]:
    """Each wanted line as a span of a buffer that goes on well beyond it."""
    stream, data, first, at = chunks(path), b"", 1, 0
    while at < len(wanted):
        try:
            chunk = next(stream, b"")
        except Damaged:
            chunk = b""
        data += chunk
        ends = np.flatnonzero(np.frombuffer(data, np.uint8) == 10)
        settled = int(np.searchsorted(ends, len(data) - _LOOKAHEAD)) if chunk else len(ends)
        while at < len(wanted) and (number := wanted[at] - first) < settled:
            if number >= 0:
                yield wanted[at], data, int(ends[number - 1]) + 1 if number else 0, int(ends[number])
            at += 1
        if not chunk:
            return
        data = data[int(ends[settled - 1]) + 1 :] if settled else data
        data, first = data[-2 * _LOOKAHEAD :], first + settled


def _attribute(data: bytes, start: int, end: int, finding: Finding) -> int:
    """The offset of the attribute in the object that starts last on this line, if that is the finding's; else -1."""
    cls = (finding.class_name or "").rpartition(".")[2].encode()
    tid = finding.tid.encode() if finding.tid else b""
    if end - start > _LOOKAHEAD:
        return -1
    for tag in _TAG.finditer(data, start):
        if tag.start() > end:
            break
        if tag[2] and not tag[1] and tag[2].rpartition(b".")[2] == cls and tid in tag[3]:
            return -1 if tag[3].endswith(b"/") else _descend(data, tag.end(), (finding.attribute or "").split("."))
    return -1


def _descend(data: bytes, start: int, path: list[str]) -> int:
    found = next((tag for tag in _children(data, start) if tag[2].decode() == path[0]), None)
    if found is None:
        return -1
    if len(path) == 1 or found[3].endswith(b"/"):
        return found.start()
    # Of several elements, the path does not say which one is meant.
    elements = list(_children(data, found.end()))
    repeated = sum(tag[2] == found[2] for tag in _children(data, start)) > 1
    if repeated or len(elements) != 1 or elements[0][3].endswith(b"/"):
        return found.start()
    return max(found.start(), _descend(data, elements[0].end(), path[1:]))


def _children(data: bytes, start: int) -> Iterator[re.Match[bytes]]:
    depth = 0
    for tag in _TAG.finditer(data, start):
        closing, name, rest = tag.groups()
        if closing:
            depth -= 1
            if depth < 0:
                return
        elif name:
            if depth == 0:
                yield tag
            depth += not rest.endswith(b"/")
