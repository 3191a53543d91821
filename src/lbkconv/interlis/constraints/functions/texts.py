"""The functions of the model Text. As in Java, positions count UTF-16 units from 0."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Any

from lbkconv.interlis.constraints.evaluator import Evaluator
from lbkconv.interlis.constraints.functions.arguments import Builtin, NotComputable, of_texts, or_default
from lbkconv.interlis.constraints.functions.patterns import java_pattern
from lbkconv.interlis.constraints.values import Value, ValueKind
from lbkconv.text import Text

_ASTRAL = re.compile("[\U00010000-\U0010ffff]")
_WHOLE_NUMBER = re.compile(r"[+-]?[0-9]{1,18}(?:\.0*)?")


def _units(text: str) -> str:
    """The text with one character for each UTF-16 unit, so that positions in it are Java's."""

    def pair(found: re.Match[str]) -> str:
        high, low = divmod(ord(found[0]) - 0x10000, 0x400)
        return chr(0xD800 + high) + chr(0xDC00 + low)

    return text if text.isascii() else _ASTRAL.sub(pair, text)


def _position(text: str, default: int) -> int:
    if text and not _WHOLE_NUMBER.fullmatch(text):
        raise NotComputable(Text("A position in a text must be a whole number."))
    return int(text.partition(".")[0]) if text else default


def _folded(text: str) -> str:
    """The text in lower case, letter by letter, so that ß does not become ss."""
    if text.isascii():
        return text.lower()
    letters = []
    for letter in text:
        upper = letter.upper()
        if len(upper) > 1:
            upper = letter
        letters.append(upper.lower()[0])
    return "".join(letters)


def _compare_ignoring_case(first: str, second: str) -> int:
    """The difference of the first units that differ, or else of the lengths."""
    first = _units(_folded(first))
    second = _units(_folded(second))
    for one, other in zip(first, second, strict=False):
        if one != other:
            return ord(one) - ord(other)
    return len(first) - len(second)


def _index_of(text: str, wanted: str, start: str) -> int:
    units = _units(text)
    first = max(_position(start, default=0), 0)
    return units.find(_units(wanted), min(first, len(units)))


def _last_index_of(text: str, wanted: str, start: str) -> int:
    units, part = _units(text), _units(wanted)
    last = _position(start, len(units))
    return -1 if last < 0 else units.rfind(part, 0, last + len(part))


def _substring(text: str, begin: str, end: str) -> str:
    units = _units(text)
    first, last = _position(begin, 0), _position(end, len(units))
    if not 0 <= first <= last <= len(units):
        raise NotComputable(Text("The part that substring asks for lies outside the text."))
    return units[first:last].encode("utf-16-le", "surrogatepass").decode("utf-16-le", "surrogatepass")


def _last_optional(kind: ValueKind, function: Callable[[str, str, str], Any]) -> Builtin:
    """The function gets an empty text if its last argument is undefined."""
    required = of_texts(3, kind, function).function

    def call(evaluator: Evaluator, subjects: Value, first: Value, second: Value, last: Value) -> Value:
        texts = Value("text", last.texts(), last.rows, last.halts)
        return required(evaluator, subjects, first, second, or_default(texts, Value.text("", last.size)))

    return Builtin(3, call)


_FUNCTIONS = {
    "compareToIgnoreCase": of_texts(2, "number", _compare_ignoring_case),
    "concat": of_texts(2, "text", str.__add__),
    "endsWith": of_texts(2, "truth", str.endswith),
    "equalsIgnoreCase": of_texts(2, "truth", lambda a, b: _folded(a) == _folded(b)),
    "indexOf": _last_optional("number", _index_of),
    "lastIndexOf": _last_optional("number", _last_index_of),
    "matches": of_texts(2, "truth", lambda text, pattern: java_pattern(pattern).fullmatch(text) is not None),
    "replace": of_texts(3, "text", str.replace),
    "startsWith": of_texts(2, "truth", str.startswith),
    "substring": _last_optional("text", _substring),
    "toLowerCase": of_texts(1, "text", str.lower),
    "toUpperCase": of_texts(1, "text", str.upper),
}
# Each has a twin for MTEXT, such as concatM.
FUNCTIONS = _FUNCTIONS | {f"{name}M": builtin for name, builtin in _FUNCTIONS.items()}
