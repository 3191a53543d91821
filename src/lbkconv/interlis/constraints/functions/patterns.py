"""Regular expressions as Java writes them, which is how models give them to Text.matches."""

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
    parts, in_set = [], False
    for token in _TOKEN.finditer(pattern):
        text = token[0]
        if in_set and (text in ("[", "&&") or token["p"] == "P" or token["group"]):
            raise ValueError("Python has no operations on sets")
        parts.append(_token(token, in_set))
        in_set = text == "[" or (in_set and (text != "]" or parts[-2:-1] == ["["] or parts[-3:-1] == ["[", "^"]))
    return "".join(parts)


def _token(token: re.Match[str], in_set: bool) -> str:
    if token["quoted"] is not None:
        return re.escape(token["quoted"])
    if token["p"]:
        members = _members(token["property"] or token["letter"] or "")
        return members if in_set else f"[{'^' if token['p'] == 'P' else ''}{members}]"
    if token["group"] or token["reference"]:
        return f"(?P<{token['group']}>" if token["group"] else f"(?P={token['reference']})"
    return (_INSIDE_A_SET if in_set else _OUTSIDE_A_SET).get(token[0], token[0])


@cache
def _members(name: str) -> str:
    """The ranges of a POSIX class or a Unicode category."""
    if name in _POSIX:
        return _POSIX[name]
    category = {"Alphabetic": "L", "Letter": "L"}.get(name.removeprefix("Is"), name.removeprefix("Is"))
    if not _CATEGORY.fullmatch(category):
        raise ValueError("an unknown property")
    runs = groupby(range(sys.maxunicode + 1), lambda code: unicodedata.category(chr(code)).startswith(category))
    spans = [list(run) for member, run in runs if member]
    return "".join(rf"\U{span[0]:08x}-\U{span[-1]:08x}" for span in spans)
