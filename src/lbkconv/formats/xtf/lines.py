"""Moves findings from the line of their object to the line of their attribute.

Rows know only where their object starts. Few attributes ever get a finding, so their lines are looked up
afterwards: the file is read once more, and the tags from each such object's line on are followed down the
attribute's path. Where that leaves a doubt, the finding stays at the last element that is certain.
"""

from __future__ import annotations

import os
import re
from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import suppress
from xml.parsers import expat

import numpy as np

from lbkconv.findings import Finding
from lbkconv.formats.xtf.stream import Damaged, chunks, file_on_disk
from lbkconv.interlis.dataset.dataset import Source
from lbkconv.text import quote

_TAG = re.compile(
    # Comments, CDATA sections and processing instructions match too, without groups, so that they are passed over.
    rb"<(?:!--.*?-->|!\[CDATA\[.*?]]>|\?.*?\?>|"
    rb"""(?P<closing>/?)(?:[\w.-]+:)?(?P<name>[\w.-]+)(?P<rest>(?:[^>"']++|"[^"]*+"|'[^']*+')*+)>)""",
    re.DOTALL,
)
_REF = re.compile(rb"""(?:\sREF|:ref)\s*=\s*(["'])(.*?)\1""")
_TID = re.compile(rb"""(?:\sTID|:tid)\s*=\s*(["'])(.*?)\1""")
_TEXT = re.compile(rb"(?:[^<]++|<!\[CDATA\[.*?]]>|<!--.*?-->|<\?.*?\?>)*+", re.DOTALL)
_LOOKAHEAD = 1 << 19
"""In an object larger than this, a finding may stay at the object's line."""


def with_attribute_lines(findings: list[Finding], sources: Iterable[Source]) -> list[Finding]:
    """The same list, with the lines of its findings changed in place."""
    by_file: dict[str | None, list[int]] = {}
    for number, finding in enumerate(findings):
        by_file.setdefault(finding.file, []).append(number)
    for source in sources:
        if not (source.indented and os.path.isfile(file_on_disk(source.path))):
            continue
        wanted: dict[int, list[int]] = {}
        for number in by_file.get(source.path, []):
            finding = findings[number]
            if finding.line and finding.attribute and finding.class_name:
                wanted.setdefault(finding.line, []).append(number)
        for line, data, start, end in _lines(source.path, sorted(wanted)):
            offsets = _offsets(data, start, end, [findings[number] for number in wanted[line]])
            pairs = zip(offsets, wanted[line], strict=True)
            found = [(offset, number) for offset, number in pairs if offset is not None]
            # Each finding counts on from the one before it, because a long list may have one in every member.
            reached_line = line
            reached = start
            for offset, number in sorted(found):
                reached_line += data.count(b"\n", reached, offset)
                reached = offset
                findings[number] = findings[number]._replace(line=reached_line)
    return findings


def _offsets(data: bytes, start: int, end: int, findings: list[Finding]) -> Iterator[int | None]:
    """The offset of each finding's element, if it is found. Their objects start on the line from `start` to `end`.

    In a list, each finding takes the next element that has its value.
    """
    known: dict[tuple[str | None, ...], tuple[int | None, dict[str, list[int]]]] = {}
    for finding in findings:
        key = (finding.class_name, finding.tid, finding.attribute)
        if key not in known:
            by_value: dict[str, list[int]] = {}
            content = _content(data, start, end, finding)
            path = (finding.attribute or "").split(".")
            certain = None if content is None else _descend(data, content, path, by_value)
            known[key] = (certain, by_value)
        certain, by_value = known[key]
        elements = by_value.get(str(finding.text.values.get("value")))
        yield elements.pop(0) if elements else certain


def _lines(path: str, wanted: list[int]) -> Iterator[tuple[int, bytes, int, int]]:
    """For each of the sorted lines: its number, a buffer that goes on well beyond it, and its span there."""
    stream = chunks(path)
    remaining = deque(wanted)
    data = b""
    first_line = 1  # the line of the file on which the buffer starts
    while remaining:
        try:
            chunk = next(stream, b"")
        except Damaged:
            chunk = b""
        data += chunk
        ends = np.flatnonzero(np.frombuffer(data, np.uint8) == ord("\n"))
        # A line is settled when the look-ahead after it is in the buffer, or the file has ended.
        settled = int(np.searchsorted(ends, len(data) - _LOOKAHEAD)) if chunk else len(ends)
        while remaining and remaining[0] < first_line + settled:
            line = remaining.popleft()
            index = line - first_line
            if index >= 0:
                start = int(ends[index - 1]) + 1 if index else 0
                yield line, data, start, int(ends[index])
        if not chunk:
            return
        if settled:
            data = data[int(ends[settled - 1]) + 1 :]
        data = data[-2 * _LOOKAHEAD :]  # a file on one line must not fill the memory
        first_line += settled


def _content(data: bytes, start: int, end: int, finding: Finding) -> int | None:
    """Where the content of the finding's object begins, if the object starts on this line and has any."""
    if end - start > _LOOKAHEAD:
        return None
    cls = (finding.class_name or "").rpartition(".")[2].encode()
    for tag in _TAG.finditer(data, start):
        if tag.start() > end:
            break
        is_start_tag = tag["name"] and not tag["closing"]
        if is_start_tag and tag["name"].rpartition(b".")[2] == cls and _has_tid(tag, finding.tid):
            return None if _is_empty(tag) else tag.end()
    return None


def _has_tid(tag: re.Match[bytes], tid: str | None) -> bool:
    """Whether the start tag has that TID. Any tag will do for a finding without one."""
    if not tid:
        return True
    found = _TID.search(tag["rest"])
    return found is not None and _unescaped(found[2]).split() == tid.split()


def _descend(data: bytes, start: int, path: list[str], by_value: dict[str, list[int]]) -> int | None:
    """The offset of the deepest element of the path that is beyond doubt.

    The offsets of all elements at the path's end are added to `by_value`, under their value as messages quote it.
    """
    found = [tag for tag in _children(data, start) if tag["name"].decode() == path[0]]
    if not found:
        return None
    if len(path) == 1:
        for tag in found:
            by_value.setdefault(quote(_value(data, tag)), []).append(tag.start())
        return found[0].start()

    structures: list[re.Match[bytes]] = []
    for tag in found:
        if not _is_empty(tag):
            structures += _children(data, tag.end())
    deeper = None
    for structure in structures:
        if not _is_empty(structure):
            deeper = _descend(data, structure.end(), path[1:], by_value)
    # Of several elements, the path does not say which one is meant.
    if deeper is not None and len(found) == len(structures) == 1:
        return deeper
    return found[0].start()


def _value(data: bytes, tag: re.Match[bytes]) -> str:
    """The target of a reference, or else the text that follows the start tag."""
    if target := _REF.search(tag["rest"]):
        return _unescaped(target[2])
    text = _TEXT.match(data, tag.end())
    return _unescaped(text[0]) if text else ""


def _unescaped(raw: bytes) -> str:
    """The text for which XML with references, CDATA sections or comments stands. Broken XML stays as it is."""
    if b"&" in raw or b"<" in raw:
        pieces: list[str] = []
        parser = expat.ParserCreate("UTF-8")
        parser.CharacterDataHandler = pieces.append
        with suppress(expat.ExpatError):
            parser.Parse(b"<text>%s</text>" % raw, True)
            return "".join(pieces)
    return raw.decode(errors="replace")


def _is_empty(tag: re.Match[bytes]) -> bool:
    return tag["rest"].endswith(b"/")


def _children(data: bytes, start: int) -> Iterator[re.Match[bytes]]:
    """The start tags of the children of the element whose content begins at `start`."""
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
            if not rest.endswith(b"/"):
                depth += 1
