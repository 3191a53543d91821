"""Users' text as plain text in logs and XML."""

from __future__ import annotations

import re

from lbkconv.text import printable

_NO_XML = re.compile("[\ufffe\uffff]")


def log_line(text: str) -> str:
    """One line that steers neither a terminal nor a CI runner, which takes `::name` and `##[name]` for commands."""
    if not text.isprintable():
        text = printable(text)
    if "##" in text:
        text = re.sub(r"(##(?:vso)?)\[", r"\1\\[", text)
    if text.lstrip().startswith("::"):
        text = text.replace("::", "\\::", 1)
    return text


def in_xml(text: str) -> str:
    """The text escaped for content and for attributes in double quotes. What XML cannot hold is spelled out."""
    if not text.isprintable():
        text = _NO_XML.sub("\ufffd", printable(text))
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;").replace('"', "&quot;")
