"""Patterns of paths, relative to the file that holds them."""

from __future__ import annotations

import os
from collections.abc import Sequence
from fnmatch import fnmatchcase

from lbkconv.files import StrPath


def relative(path: StrPath, folder: StrPath) -> str:
    """With forward slashes. Linked folders are followed, so that every way to a file gives the same name."""
    home, name = os.path.split(os.path.abspath(path))
    direct, root = os.path.join(home, name), os.path.abspath(folder)
    if not direct.startswith(os.path.join(root, "")):
        direct, root = os.path.join(os.path.realpath(home), name), os.path.realpath(root)
    try:
        direct = os.path.relpath(direct, root)
    except ValueError:  # on another drive
        return direct.replace(os.sep, "/")
    return direct.replace(os.sep, "/")


def fits(patterns: Sequence[str], folder: StrPath, path: StrPath) -> bool:
    """As in .gitignore: `*` stays within a name, `**` spans folders, and a folder stands for all in it.

    >>> fits(["*.gpkg"], ".", "a/b.gpkg"), fits(["a/*.xtf"], ".", "x/a/b.xtf"), fits(["a/**/old"], ".", "a/old/b.xtf")
    (True, False, True)
    """
    names = [name for name in relative(path, folder).split("/") if name != "."] if patterns else []
    return any(_starts(_steps(pattern), names) for pattern in patterns)


def _steps(pattern: str) -> list[str]:
    pattern = pattern.replace("\\", "/").rstrip("/")
    steps = [step for step in pattern.split("/") if step not in ("", ".")]
    return steps if "/" in pattern else ["**", *steps]


def _starts(steps: list[str], names: list[str]) -> bool:
    reached = {0}
    for step in steps:
        if step == "**":
            reached = set(range(min(reached, default=len(names) + 1), len(names) + 1))
        else:
            reached = {at + 1 for at in reached if at < len(names) and _is_named(names[at], step)}
    return bool(reached)


def _is_named(name: str, step: str) -> bool:
    return step == ".." if name == ".." else fnmatchcase(name, step)
