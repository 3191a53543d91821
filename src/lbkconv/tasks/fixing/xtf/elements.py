"""Finds elements in the text of a transfer, with the offsets that an XML parser does not give.

It relies on the check having read the same text: up to the last finding, that is well-formed XML without a DTD.
Prefixes are passed over, because the findings have judged the namespaces.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from lbkconv.formats.xtf.names import BASKET_DEPTH, OBJECT_DEPTH, SECTION_DEPTH

_MARKUP = r"<!--.*?-->|<!\[CDATA\[(?P<cdata>.*?)]]>|<\?.*?\?>"
_TAG = re.compile(
    rf"""<(?P<closing>/?)(?P<name>[^\s<>/!?]++)(?P<rest>(?:[^>"']++|"[^"]*+"|'[^']*+')*+)>|{_MARKUP}""", re.DOTALL
)
_NO_PLAIN_TEXT = re.compile(rf"{_MARKUP}|&(?P<entity>#?\w+);", re.DOTALL)
_XML_ATTRIBUTE = re.compile(r"""(?P<name>[^\s=]+)\s*=\s*(?P<quote>["'])(?P<value>.*?)(?P=quote)""", re.DOTALL)
_SOME_MARKUP = re.compile("<[!?]")
_ENTITIES = {"amp": "&", "lt": "<", "gt": ">", "quot": '"', "apos": "'"}
_ESCAPES = {ord(character): f"&{entity};" for entity, character in _ENTITIES.items()}


class Edit(NamedTuple):
    """New text in place of that between two offsets."""

    start: int
    end: int
    new: str


def edited(text: str, edits: Iterable[Edit]) -> str:
    """The text after edits that do not overlap."""
    return "".join(pieces_after(text, edits))


def pieces_after(text: str, edits: Iterable[Edit]) -> Iterator[str]:
    position = 0
    for start, end, new in sorted(edits):
        assert start >= position, "edits overlap"
        yield text[position:start]
        yield new
        position = end
    yield text[position:]


def plain(raw: str) -> str:
    """The value that a piece of XML text stands for."""
    return _NO_PLAIN_TEXT.sub(_resolved, raw.replace("\r\n", "\n").replace("\r", "\n"))


def _resolved(found: re.Match[str]) -> str:
    entity = found["entity"]
    if not entity:
        return found["cdata"] or ""
    if entity.startswith("#"):
        return chr(int(entity[2:], 16) if entity.startswith("#x") else int(entity[1:]))
    return _ENTITIES.get(entity, found[0])


def escaped(value: str) -> str:
    """The value as XML text, fit for either kind of quotes."""
    return value.translate(_ESCAPES)


@dataclass(eq=False, slots=True)
class Element:
    """One element. Its offsets are those of its start tag, its content, its end tag, and what follows it."""

    text: str
    """The whole text in which it stands."""
    tag: str
    """Its name as written, with any prefix."""
    start: int
    content_start: int
    content_end: int
    end: int
    children: list[Element] = field(default_factory=list)

    @property
    def name(self) -> str:
        return self.tag.rpartition(":")[2]

    @property
    def value(self) -> str:
        return plain(self.text[self.content_start : self.content_end])

    def descendants(self) -> Iterator[Element]:
        for child in self.children:
            yield child
            yield from child.descendants()

    def xml_attribute(self, name: str) -> re.Match[str] | None:
        """The XML attribute TID or REF, as either version of INTERLIS spells it. Its group `value` has the value."""
        after_name = self.start + len(self.tag) + 1
        for found in _XML_ATTRIBUTE.finditer(self.text, after_name, self.content_start):
            if found["name"] == name or found["name"].endswith(f":{name.lower()}"):
                return found
        return None

    def with_value(self, value: str) -> Edit:
        """The edit that replaces its value. Comments in it stay, in front of the value."""
        content = self.text[self.content_start : self.content_end]
        kept = [found[0] for found in re.finditer(_MARKUP, content, re.DOTALL) if found["cdata"] is None]
        return Edit(self.content_start, self.content_end, "".join(kept) + escaped(value))

    def with_name(self, name: str) -> list[Edit]:
        """The edits that rename it in both its tags."""
        prefix_length = len(self.tag) - len(self.name)
        starts = [self.start + len("<") + prefix_length]
        if self.content_end < self.end:
            starts.append(self.content_end + len("</") + prefix_length)
        return [Edit(start, start + len(self.name), name) for start in starts]

    def blanks_before(self) -> str:
        """The white space in front of it: a line break and its indentation, or nothing."""
        start = self.start
        while start and self.text[start - 1] in " \t\r\n":
            start -= 1
        return self.text[start : self.start]


def parse(text: str, start: int = 0) -> Element | None:
    """The element that starts at the offset, with all that is in it. None if the text ends before it does."""
    open_elements: list[Element] = []
    for tag in _TAG.finditer(text, start):
        closing, name, rest, _ = tag.groups()
        if not name:
            continue
        if closing:
            element = open_elements.pop()
            element.content_end, element.end = tag.span()
        else:
            end = tag.end()
            element = Element(text, name, tag.start(), end, end, end)
            if open_elements:
                open_elements[-1].children.append(element)
            if not rest.endswith("/"):
                open_elements.append(element)
        if not open_elements:
            return element
    return None


def root_name(text: str) -> str:
    names = (tag["name"] for tag in _TAG.finditer(text) if tag["name"])
    return next(names, "").rpartition(":")[2]


def baskets_and_objects(text: str) -> Iterator[tuple[int, Element]]:
    """Each object, and after them their basket, with its depth. Their `children` may be left empty."""
    open_elements: list[Element] = []
    position = 0
    while tag := _TAG.search(text, position):
        position = tag.end()
        closing, name, rest, _ = tag.groups()
        if not name:
            continue
        if closing:
            if not open_elements:
                return
            element = open_elements.pop()
            element.content_end, element.end = tag.span()
        else:
            element = Element(text, name, tag.start(), position, position, position)
            is_empty = rest.endswith("/")
            if not is_empty and len(open_elements) < OBJECT_DEPTH:
                open_elements.append(element)
                continue
            whole = element if is_empty else _with_end(element)
            if whole is None:
                return
            element = whole
            position = element.end
        depth = len(open_elements)
        if depth >= BASKET_DEPTH and open_elements[SECTION_DEPTH].name.upper() == "DATASECTION":
            yield depth, element


def _with_end(element: Element) -> Element | None:
    """The element with its end filled in. Mostly that is the next end tag of its name, which is quick to find."""
    text = element.text
    start = element.content_start
    # The next place where its name stands at all must be that end tag.
    found = text.find(element.tag, start)
    end = found + len(element.tag)
    is_end_tag = found > 0 and text[found - 2 : found] == "</" and text[end : end + 1] == ">"
    if not is_end_tag or has_markup(text, start, found):
        return parse(text, element.start)
    element.content_end = found - 2
    element.end = end + 1
    return element


def has_markup(text: str, start: int, end: int) -> bool:
    """Whether a comment, a CDATA section or a processing instruction starts between the offsets."""
    # Looking for one character is many times quicker than a pattern, and these two are rare.
    if text.find("!", start, end) < 0 and text.find("?", start, end) < 0:
        return False
    return _SOME_MARKUP.search(text, start, end) is not None
