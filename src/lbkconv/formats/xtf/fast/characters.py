"""Checks and unescapes the characters that the patterns have matched, as the XML parser would."""

from __future__ import annotations

import re
from collections.abc import Sequence

from lbkconv.interlis.dataset.text_column import TextColumn, distinct

_CONTROLS = bytes(code for code in range(0x20) if code not in b"\t\n\r")
_ESCAPE = re.compile(
    r"<!\[CDATA\[(.*?)\]\]>|&(?:(amp|lt|gt|quot|apos);|#([0-9]{1,7});|#x([0-9a-fA-F]{1,6});)?|\]\]>", re.DOTALL
)
_ENTITIES = {"amp": "&", "lt": "<", "gt": ">", "quot": '"', "apos": "'"}
_CDATA_START = "<![CDATA["
_CDATA_END = "]]>"


class NotPlain(Exception):
    """A value breaks a rule of XML, overflows or cannot be stored whole. The plain route deals with it."""


def check_characters(data: bytes) -> None:
    """Raise NotPlain unless the bytes are UTF-8, and all characters are allowed in XML."""
    if len(data.translate(None, _CONTROLS)) != len(data):
        raise NotPlain
    if data.isascii():
        return
    try:
        text = data.decode()
    except UnicodeDecodeError:
        raise NotPlain from None
    if "\ufffe" in text or "\uffff" in text:
        raise NotPlain


def texts(cells: Sequence[bytes | None]) -> TextColumn:
    """The captured texts as a column."""
    codes, raw = distinct(cells)
    # All values are checked and decoded in one go. XML forbids the zero byte that then keeps them apart.
    check_characters(b" ".join(raw))
    joined = b"\0".join(raw).decode()
    column = TextColumn(codes, joined.split("\0"))
    if "&" in joined or _CDATA_END in joined:
        return column.rewrite(unescaped)
    return column


def unescaped(value: str) -> str:
    """The text for which a value with references or CDATA sections stands."""
    is_one_section = value.startswith(_CDATA_START) and value.find(_CDATA_END) == len(value) - len(_CDATA_END)
    if is_one_section:
        return value[len(_CDATA_START) : -len(_CDATA_END)]
    return _ESCAPE.sub(_meaning, value)


def _meaning(escape: re.Match[str]) -> str:
    """The text for which one escape stands. A bare & or ]]> counts as the code 0, and so is refused."""
    section, name, decimal, hexadecimal = escape.groups()
    if section is not None:
        return section
    if name:
        return _ENTITIES[name]
    code = int(decimal) if decimal else int(hexadecimal or "0", 16)
    is_allowed = code in (0x9, 0xA, 0xD) or 0x20 <= code < 0xD800 or 0xE000 <= code < 0xFFFE or 0xFFFF < code < 0x110000
    if not is_allowed:
        raise NotPlain
    return chr(code)
