"""Cuts .ili text into tokens, and tells where each one stands."""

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
        """Line and column, from 1."""
        offset = self._ends[index] - len(self.words[index])
        line = bisect_right(self._line_starts, offset)
        return line, offset - self._line_starts[line - 1] + 1

    def meta(self, index: int) -> dict[str, str]:
        """The `!!@ name=value` comments just before a token."""
        if "!!@" not in self.gaps[index]:
            return {}
        pairs = [(name, value.strip()) for name, value in re.findall(_META_PAIR, self._meta_text(index))]
        return {name: unquote(value) if is_string(value) else value for name, value in pairs}

    def faulty_meta(self, index: int) -> str:
        """Those comments from the first that is not well formed."""
        if "!!@" not in self.gaps[index]:
            return ""
        return re.sub(_WELL_FORMED_META, "", self._meta_text(index), count=1)

    def _meta_text(self, index: int) -> str:
        return "\n".join(line for marked, line in re.findall(_META_LINE, self.gaps[index], re.DOTALL) if marked)

    def source(self, start: int, stop: int) -> str:
        """The tokens as written, on one line and without comments."""
        return "".join(" " * bool(self.gaps[i]) + self.words[i] for i in range(start, stop)).strip()


def _cut(file: str, text: str) -> list[tuple[str, str]]:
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
    return word[:1] == '"' and re.fullmatch(_STRING, word, re.DOTALL) is not None


def unquote(word: str) -> str:
    body = word[1:-1]
    if "\\" not in body:
        return body
    body = re.sub(r'\\u([0-9a-fA-F]{4})|\\(["\\])', lambda found: found[2] or chr(int(found[1], 16)), body)
    return body.encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def _without_nested_comments(text: str) -> str:
    """Blank out block comments, which may nest. One that is never closed stays as a lone `/*`."""
    starts, brackets = re.compile(_COMMENT_START, re.DOTALL), re.compile(r"/\*|\*/")
    parts: list[str] = []
    done = position = 0
    while found := starts.search(text, position):
        position = found.end()
        if found[0] != "/*":
            continue
        depth = 1
        while depth and (bracket := brackets.search(text, position)):
            depth += 1 if bracket[0] == "/*" else -1
            position = bracket.end()
        if depth:
            return "".join([*parts, text[done : found.end()]])
        parts += [text[done : found.start()], re.sub(r"[^\n]", " ", text[found.start() : position])]
        done = position
    return "".join([*parts, text[done:]])
