"""Regular expressions as Java writes them, which is how models give them to Text.matches.

Most of the syntax is Python's too. So a pattern is cut into tokens, and only those that differ are rewritten. What
Python cannot express, such as the intersection of two sets, makes the constraint not checked.
"""

from __future__ import annotations

import re
import sys
import unicodedata
from functools import cache, lru_cache
from itertools import groupby

from lbkconv.interlis.constraints.values import NotEvaluable
from lbkconv.text import Text, quote

_TOKEN = re.compile(
    r"\\Q(?P<quoted>.*?)(?:\\E|\Z)|\\(?P<p>[pP])(?:\{(?P<property>[^}]*)\}|(?P<letter>[A-Z]))"
    r"|\(\?<(?P<group>[A-Za-z][A-Za-z0-9]*)>|\\k<(?P<reference>\w+)>|\\.|&&|.",
    re.DOTALL,
)
_POSIX = {
    "Lower": "a-z",
    "Upper": "A-Z",
    "Alpha": "a-zA-Z",
    "Digit": "0-9",
    "Alnum": "a-zA-Z0-9",
    "Punct": r"!-/:-@\[-`{-~",
    "Graph": "!-~",
    "Print": " -~",
    "Blank": r" \t",
    "Cntrl": r"\x00-\x1f\x7f",
    "XDigit": "0-9a-fA-F",
    "Space": r" \t\n\x0b\f\r",
    "ASCII": r"\x00-\x7f",
}
_CATEGORY = re.compile("[LMNPSZC][a-z]?")
_BLANKS = r" \t\xa0\u1680\u180e\u2000-\u200a\u202f\u205f\u3000"
_BREAKS = r"\n\x0b\f\r\x85\u2028\u2029"
_OUTSIDE_A_SET = {
    r"\z": r"\Z",
    r"\Z": r"(?=\n?\Z)",
    r"\h": f"[{_BLANKS}]",
    r"\v": f"[{_BREAKS}]",
    r"\R": rf"(?:\r\n|[{_BREAKS}])",
}
_INSIDE_A_SET = {r"\h": _BLANKS, r"\v": _BREAKS, "&": r"\&", "|": r"\|", "~": r"\~"}


@lru_cache(maxsize=256)
def java_pattern(pattern: str) -> re.Pattern[str]:
    try:
        return re.compile(_translate(pattern), re.ASCII)
    except (re.error, ValueError, OverflowError, RecursionError):
        raise NotEvaluable(Text("lbkconv cannot read the pattern {pattern}.", pattern=quote(pattern))) from None


def _translate(pattern: str) -> str:
    parts: list[str] = []
    in_set = False
    for token in _TOKEN.finditer(pattern):
        text = token[0]
        if in_set and (text in ("[", "&&") or token["p"] == "P" or token["group"]):
            raise ValueError("Python has no operations on sets")
        # A bracket that comes first in a set is one of its members.
        first_in_set = parts[-1:] == ["["] or parts[-2:] == ["[", "^"]
        parts.append(_token(token, in_set))
        if text == "[":
            in_set = True
        elif text == "]" and not first_in_set:
            in_set = False
    return "".join(parts)


def _token(token: re.Match[str], in_set: bool) -> str:
    """Python's spelling of one token."""
    if token["quoted"] is not None:
        return re.escape(token["quoted"])
    if token["p"]:
        members = _members(token["property"] or token["letter"] or "")
        if in_set:
            return members
        return f"[^{members}]" if token["p"] == "P" else f"[{members}]"
    if token["group"]:
        return f"(?P<{token['group']}>"
    if token["reference"]:
        return f"(?P={token['reference']})"
    replacements = _INSIDE_A_SET if in_set else _OUTSIDE_A_SET
    return replacements.get(token[0], token[0])


@cache
def _members(name: str) -> str:
    """The ranges of a POSIX class or a Unicode category."""
    if name in _POSIX:
        return _POSIX[name]
    category = name.removeprefix("Is")
    if category in ("Alphabetic", "Letter"):
        category = "L"
    if not _CATEGORY.fullmatch(category):
        raise ValueError("an unknown property")
    runs = groupby(range(sys.maxunicode + 1), lambda code: unicodedata.category(chr(code)).startswith(category))
    spans = [list(run) for member, run in runs if member]
    return "".join(rf"\U{span[0]:08x}-\U{span[-1]:08x}" for span in spans)
