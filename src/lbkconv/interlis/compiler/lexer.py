"""Cuts .ili text into tokens, and tells where each one stands.

One regular expression cuts the whole text into pairs of a gap (blanks and comments) and a token. A token is a plain
string, known by its index. The lexer reports nothing: a bad character or an unclosed text becomes a token too, at
which the parser fails.
"""

from __future__ import annotations

import re
from bisect import bisect_right
from itertools import accumulate, islice

from lbkconv.errors import LbkconvError
from lbkconv.text import Text

END_OF_FILE = ""
MOST_TOKENS = 1_000_000

# Every character belongs to a gap or a token, so offsets follow from lengths. No part backtracks.
_GAP = r"(?:\s++|!![^\n]*+|/\*(?:[^*/]++|\*(?!/)|/(?!\*))*+\*/)*+"
_STRING = r'"(?:[^"\\]++|\\.)*+"'
_TOKEN = re.compile(
    rf"({_GAP})([A-Za-z][A-Za-z0-9_]*|[0-9]+(?:\.[0-9]+(?:[eE][+-]?[0-9]+)?)?|{_STRING}?"
    r"|-<#>|-<>|--|->|\.\.|:=|==|!=|<>|<=|>=|>>|=>|/\*|//.*?(?://|\Z)|.|\Z)",
    re.DOTALL,
)
_COMMENT_START = rf"!![^\n]*|{_STRING}?|//.*?(?://|\Z)|/\*"
_META_LINE = r"/\*.*?\*/|!!(@?)([^\n]*)"
_META_PAIR = rf'(?:^|[;\n])[ \t]*+([^\s=;"]++)[ \t]*+=[ \t]*+({_STRING}|[^;\n]*+)'
_WELL_FORMED_META = rf'(?:[\s;]*+[^=;\n"]++=[ \t]*+(?:{_STRING}|[^ \t\n";]*+)[ \t]*+(?![^;\n]))*+[\s;]*+'


class Tokens:
    """The tokens of one file. The last ones are END_OF_FILE, so that looking ahead is always safe."""

    def __init__(self, file: str, text: str) -> None:
        self.file = file
        text = text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
        pairs = _cut(file, text)
        # The expression cannot match nested comments, and leaves their start as a token. They are rare.
        if any(word == "/*" for _, word in pairs):
            pairs = _cut(file, _without_nested_comments(text))
        self.work = 0
        """What compiling this file has cost beyond reading it. See `Cursor.spend`."""
        pairs += [("", END_OF_FILE)] * 8
        self.gaps: list[str] = [gap for gap, _ in pairs]
        self.words: list[str] = [word for _, word in pairs]
        self._ends = list(accumulate([len(gap) + len(word) for gap, word in pairs]))
        self._line_starts = [0, *accumulate([len(line) + 1 for line in text.split("\n")])]

    def place(self, index: int) -> tuple[int, int]:
        """The line and column of a token, both counted from 1."""
        offset = self._ends[index] - len(self.words[index])
        line = bisect_right(self._line_starts, offset)
        return line, offset - self._line_starts[line - 1] + 1

    def meta(self, index: int) -> dict[str, str]:
        """The `!!@ name=value` comments just before a token."""
        if "!!@" not in self.gaps[index]:
            return {}
        found = {}
        for name, written in re.findall(_META_PAIR, self._meta_text(index)):
            value = written.strip()
            found[name] = unquote(value) if is_string(value) else value
        return found

    def faulty_meta(self, index: int) -> str:
        """The `!!@` comments before a token, from the first malformed one on; "" if all are well formed."""
        if "!!@" not in self.gaps[index]:
            return ""
        return re.sub(_WELL_FORMED_META, "", self._meta_text(index), count=1)

    def _meta_text(self, index: int) -> str:
        comments = re.findall(_META_LINE, self.gaps[index], re.DOTALL)
        return "\n".join(line for at_sign, line in comments if at_sign)

    def source(self, start: int, stop: int) -> str:
        """The tokens as written, on one line and without comments."""
        parts = []
        for index in range(start, stop):
            if self.gaps[index]:
                parts.append(" ")
            parts.append(self.words[index])
        return "".join(parts).strip()


def _cut(file: str, text: str) -> list[tuple[str, str]]:
    """The pairs of a gap and the token after it."""
    if len(text) > MOST_TOKENS and any(islice(_TOKEN.finditer(text), MOST_TOKENS, None)):
        raise LbkconvError(
            Text(
                "{file} passes a limit for models: it has more than {limit} words and signs.",
                file=file,
                limit=MOST_TOKENS,
            )
        )
    return _TOKEN.findall(text)


def is_string(word: str) -> bool:
    """Whether a token is a text in double quotes that is also closed."""
    return word[:1] == '"' and re.fullmatch(_STRING, word, re.DOTALL) is not None


def unquote(word: str) -> str:
    """The value of a text token, without its quotes and with its escapes resolved."""
    body = word[1:-1]
    if "\\" not in body:
        return body
    body = re.sub(r'\\u([0-9a-fA-F]{4})|\\(["\\])', lambda found: found[2] or chr(int(found[1], 16)), body)
    # Two escapes may be the halves of one character.
    return body.encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def _without_nested_comments(text: str) -> str:
    """Blank out block comments, which may nest. One that is never closed stays as a lone `/*`."""
    starts = re.compile(_COMMENT_START, re.DOTALL)
    parts: list[str] = []
    copied_to = 0
    found = starts.search(text)
    while found:
        position = found.end()
        # Texts, explanations and line comments are matched only so that a `/*` in them is passed over.
        if found[0] == "/*":
            end = _end_of_comment(text, position)
            if end is None:
                parts.append(text[copied_to:position])
                return "".join(parts)
            parts.append(text[copied_to : found.start()])
            parts.append(re.sub(r"[^\n]", " ", text[found.start() : end]))
            copied_to = end
            position = end
        found = starts.search(text, position)
    parts.append(text[copied_to:])
    return "".join(parts)


def _end_of_comment(text: str, inside: int) -> int | None:
    """The offset after the `*/` that closes the comment opened just before `inside`, or None."""
    depth = 1
    for bracket in re.compile(r"/\*|\*/").finditer(text, inside):
        depth += 1 if bracket[0] == "/*" else -1
        if depth == 0:
            return bracket.end()
    return None
