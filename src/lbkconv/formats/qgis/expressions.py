"""Names and texts as parts of QGIS expressions and map tips, in which they must stay text."""

from __future__ import annotations

import html
from collections.abc import Iterable


def column(name: str) -> str:
    """Return the expression for a column's value."""
    return '"' + name.replace('"', '""') + '"'


def literal(text: str) -> str:
    """Return the expression for a text."""
    return "'" + text.replace("\\", "\\\\").replace("'", "''") + "'"


def shown(name: str) -> str:
    """Return the expression for a column's value as the form shows it: a code by its label, and nothing for NULL."""
    return f"if({column(name)} IS NULL, '', represent_value({column(name)}))"


def map_tip(rows: Iterable[tuple[str, str]]) -> str:
    """Return the HTML of a map tip: a table with a caption and the value of an expression in each row."""
    lines = ["<table>"]
    for caption, expression in rows:
        # QGIS runs whatever stands between [% and %], and puts the result into the page as it is.
        plain_caption = html.escape(caption).replace("[", "&#91;")
        plain_value = f"replace(concat({expression}), array('&', '<', '>'), array('&amp;', '&lt;', '&gt;'))"
        lines.append(f"<tr><td>{plain_caption}</td><td><b>[% {plain_value} %]</b></td></tr>")
    lines.append("</table>")
    return "\n".join(lines)
