"""The spelling of ilivalidator's configuration files: INI, TOML, or a mixture."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from lbkconv.errors import LbkconvError
from lbkconv.files import StrPath
from lbkconv.text import Text

_LONGEST_LINE = 10_000
_SECTION = re.compile(r"""\[\s*(["']?)([^\]"']+?)\1\s*\]\s*(?:[#;].*)?""")
_ENTRY = re.compile(r"""(["']?)([\w.-]+)\1\s*=\s*(.*)""")
_QUOTED = re.compile(r"""(?:"((?:[^"\\]|\\.)*)"|'([^']*)')\s*(?:[#;].*)?""")
_ESCAPE = re.compile(r"""\\(u[0-9a-fA-F]{4}|["\\nt])""")


class IniEntry(NamedTuple):
    line: int
    section: str
    key: str
    value: str


def entries(path: StrPath, text: str, only: tuple[str, ...] = ()) -> Iterator[IniEntry]:
    """The file's keys in their order. With `only`, other sections belong to other programs and are not parsed.

    Neither configparser nor tomllib reads both spellings: quoted sections with bare values occur.
    """
    section = None
    for number, written in enumerate(text.split("\n"), 1):
        line = written.strip()
        if not line or line.startswith(("#", ";")):
            continue
        if len(line) > _LONGEST_LINE:
            raise refused(path, number, Text("The line is too long."))
        heading = _SECTION.fullmatch(line)
        if heading:
            section = heading[2]
            continue
        if section and only and section not in only:
            continue
        found = _ENTRY.fullmatch(line)
        value = _value(found[3]) if found else None
        if section is None or found is None or value is None:
            raise refused(path, number, Text('Expected a [section], or key="value" below one.'))
        yield IniEntry(number, section, found[2], value)


def names_in(value: str) -> tuple[str, ...]:
    """The parts of a list, which ilivalidator separates by semicolons.

    >>> names_in("A.T; B.T;")
    ('A.T', 'B.T')
    """
    return tuple(part.strip() for part in value.split(";") if part.strip())


def refused(path: StrPath, line: int, problem: Text) -> LbkconvError:
    """The error for a line that cannot be used."""
    return LbkconvError(Text("{path}, line {line}: {problem}", path=path, line=line, problem=problem))


def _value(written: str) -> str | None:
    """A value without its quotes and the comment after it. None if its quotes are broken."""
    if not written.startswith(('"', "'")):
        return re.split(r"\s#", written)[0].strip()
    found = _QUOTED.fullmatch(written)
    if found is None:
        return None
    double_quoted, single_quoted = found.groups()
    if double_quoted is None:
        return single_quoted
    return _ESCAPE.sub(_unescaped, double_quoted)


def _unescaped(escape: re.Match[str]) -> str:
    code = escape[1]
    if code[0] == "u":
        return chr(int(code[1:], 16))
    return " " if code in "nt" else code
