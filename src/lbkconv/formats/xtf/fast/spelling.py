"""The liberties of XML that a file takes in its objects, and what they change in a pattern.

Each liberty makes the patterns longer and slower, so they allow only those that the file has been seen to take.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from enum import Flag, auto

BLANKS = r"[ \t\n]*+"
_COMMENT = r"<!--[^-]*+(?:-[^-]++)*-->"
# It is not empty, and "<!" is left out so that a section which is never closed fails at the next one.
_CDATA = r"<!\[CDATA\[(?:[^<\]]++|<(?!!)|\](?!\]>))+\]\]>"
# Of these characters, `float` takes exactly the spellings that INTERLIS does.
_NUMBER = "[-+.0-9eE]++"
_NUMBER_OR_MISSPELT = "[-+.0-9eE,']++"


class Spelling(Flag):
    """A set of liberties. Its methods give parts of a regular expression, none of which has a capturing group."""

    PLAIN = 0
    INDENTED = auto()
    """White space between the elements of an object."""
    SINGLE_QUOTES = auto()
    BLANKS_IN_TAGS = auto()
    ANY_ORDER = auto()
    """Of the XML attributes of a reference."""
    REDECLARED = auto()
    """An object repeats namespace declarations that are in force."""
    COMMENTS = auto()
    """Between elements. A comment in a value has a finding, so it is left to the plain route."""
    CDATA = auto()
    CODED_DIGITS = auto()
    """Character references in coordinates. In texts they are always allowed."""

    @property
    def gap(self) -> str:
        """What may stand between two elements."""
        if Spelling.COMMENTS in self:
            return f"{BLANKS}(?:(?=<!)(?:{_COMMENT}{BLANKS})+|)"
        return BLANKS if Spelling.INDENTED in self else ""

    @property
    def tag_end(self) -> str:
        return f"{BLANKS}>" if Spelling.BLANKS_IN_TAGS in self else ">"

    @property
    def empty_tag_end(self) -> str:
        return f"{BLANKS}/>" if Spelling.BLANKS_IN_TAGS in self else " ?/>"

    @property
    def text(self) -> str:
        """The content of an element that has no children."""
        if Spelling.CDATA in self:
            return f"[^<]*+(?:{_CDATA}[^<]*+)*"
        return "[^<]*+"

    @property
    def has_plain_geometry(self) -> bool:
        """Whether a geometry consists of nothing but plain tags, numbers and white space."""
        return not self & (Spelling.BLANKS_IN_TAGS | Spelling.COMMENTS | Spelling.CDATA | Spelling.CODED_DIGITS)

    def coordinate(self, *, may_be_misspelt: bool) -> str:
        """One coordinate. A misspelt one has a decimal comma or thousands separators."""
        if may_be_misspelt:
            return _NUMBER_OR_MISSPELT
        number = _NUMBER
        if Spelling.CODED_DIGITS in self:
            number = f"(?:{_NUMBER}|&#[0-9a-zA-F]++;)+"
        if Spelling.CDATA in self:
            number = rf"(?:{number}|<!\[CDATA\[{_NUMBER}\]\]>)"
        return number

    def xml_attribute(self, name: str) -> tuple[str, str, str]:
        """An XML attribute in three parts: all before its value, the value, and the closing quote."""
        start = rf"[ \t\n]++{name}{BLANKS}={BLANKS}" if Spelling.BLANKS_IN_TAGS in self else f" {name}="
        # The parser would turn a tab or a line feed in the value into a blank.
        in_double = r'[^"<\t\n]++'
        in_single = r"[^'<\t\n]++"
        if Spelling.SINGLE_QUOTES not in self:
            return f'{start}"', in_double, '"'
        value = f"""(?<="){in_double}(?=")|(?<='){in_single}(?=')"""
        return f"""{start}["']""", f"(?:{value})", """["']"""


_SIGNS = {
    Spelling.INDENTED: rb">[ \t\n]++<",
    Spelling.SINGLE_QUOTES: rb"=[ \t\n]*+'[^<>]*+>",
    Spelling.BLANKS_IN_TAGS: rb"[ \t\n]>|<[^ \t\n<>!]++(?:[\t\n]| [ \t\n]| [^<>]*?(?:[\t\n]|  | =|= ))",
    Spelling.ANY_ORDER: rb"(?:BID|bid|_POS|_pos)[ \t\n]*+=[^<>]*?(?:REF|ref|BID|bid)[ \t\n]*+=",
    Spelling.REDECLARED: rb"xmlns[:=]",
    Spelling.COMMENTS: rb"<!--",
    Spelling.CDATA: rb"<!\[CDATA\[",
    Spelling.CODED_DIGITS: rb"[CAca][123][ \t\n]*+>[^<&]*+&#",
}


def spelling_of(objects: Sequence[bytes]) -> Spelling:
    """The liberties that some of the objects seem to take. A wrong guess only costs time."""
    found = Spelling.PLAIN
    for liberty, sign in _SIGNS.items():
        if any(re.search(sign, each) for each in objects):
            found |= liberty
    return found
