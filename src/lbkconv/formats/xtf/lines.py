"""Moves findings from the line of their object to the line of their attribute.

Rows know only where their object starts. Few attributes ever get a finding, so their lines are looked up afterwards.
"""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Iterator

import numpy as np

from lbkconv.findings import Finding
from lbkconv.formats.xtf.stream import Damaged, chunks, file_on_disk
from lbkconv.interlis.dataset.dataset import Source
from lbkconv.text import quote

_TAG = re.compile(
    rb"""<(?:!--.*?-->|!\[CDATA\[.*?]]>|\?.*?\?>|(/?)(?:[\w.-]+:)?([\w.-]+)((?:[^>"']++|"[^"]*+"|'[^']*+')*+)>)""",
    re.DOTALL,
)
_REF = re.compile(rb"""(?:\sREF|:ref)\s*=\s*(["'])(.*?)\1""")
_LOOKAHEAD = 1 << 19
"""In an object larger than this, a finding may stay at the object's line."""


def with_attribute_lines(findings: list[Finding], sources: Iterable[Source]) -> list[Finding]:
    for source in sources:
        if not (source.indented and os.path.isfile(file_on_disk(source.path))):
            continue
        wanted: dict[int, list[int]] = {}
        for number, finding in enumerate(findings):
            if finding.file == source.path and finding.line and finding.attribute and finding.class_name:
                wanted.setdefault(finding.line, []).append(number)
        for line, data, start, end in _lines(source.path, sorted(wanted)):
            offsets = _offsets(data, start, end, [findings[number] for number in wanted[line]])
            for number, found in zip(wanted[line], offsets, strict=True):
                if found >= 0:
                    findings[number] = findings[number]._replace(line=line + data.count(b"\n", start, found))
    return findings


def _offsets(data: bytes, start: int, end: int, findings: list[Finding]) -> Iterator[int]:
    """In a list, each finding takes the next element that has its value, where that is spelt plainly."""
    known: dict[tuple[str | None, ...], tuple[int, dict[str, list[int]]]] = {}
    for finding in findings:
        key = finding.class_name, finding.tid, finding.attribute
        if key not in known:
            by_value: dict[str, list[int]] = {}
            content, path = _content(data, start, end, finding), (finding.attribute or "").split(".")
            known[key] = _descend(data, content, path, by_value) if content >= 0 else -1, by_value
        certain, by_value = known[key]
        elements = by_value.get(str(finding.text.values.get("value")))
        yield elements.pop(0) if elements else certain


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


def _content(data: bytes, start: int, end: int, finding: Finding) -> int:
    """Where the content of the finding's object begins, if that starts on this line; else -1."""
    cls = (finding.class_name or "").rpartition(".")[2].encode()
    tid = finding.tid.encode() if finding.tid else b""
    if end - start > _LOOKAHEAD:
        return -1
    for tag in _TAG.finditer(data, start):
        if tag.start() > end:
            break
        if tag[2] and not tag[1] and tag[2].rpartition(b".")[2] == cls and tid in tag[3]:
            return -1 if tag[3].endswith(b"/") else tag.end()
    return -1


def _descend(data: bytes, start: int, path: list[str], by_value: dict[str, list[int]]) -> int:
    """The deepest element of the path that is beyond doubt, or -1. All at its end are added to `by_value`."""
    found = [tag for tag in _children(data, start) if tag[2].decode() == path[0]]
    if len(path) == 1:
        for tag in found:
            target = _REF.search(tag[3])
            raw = target[2] if target else data[tag.end() : data.find(b"<", tag.end())]
            by_value.setdefault(quote(raw.decode(errors="replace")), []).append(tag.start())
        return found[0].start() if found else -1
    elements = [element for tag in found if not tag[3].endswith(b"/") for element in _children(data, tag.end())]
    below = [_descend(data, element.end(), path[1:], by_value) for element in elements if not element[3].endswith(b"/")]
    # Of several elements, the path does not say which one is meant.
    return max([found[0].start(), *below * (len(found) == len(elements) == 1)]) if found else -1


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
