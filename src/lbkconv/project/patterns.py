"""Patterns of paths, relative to the file that holds them."""

from __future__ import annotations

import os
from collections.abc import Sequence
from contextlib import suppress
from fnmatch import fnmatchcase

from lbkconv.files import StrPath


def relative(path: StrPath, folder: StrPath) -> str:
    """The path from the folder, with forward slashes.

    Linked folders are followed, so that every way to a file gives the same name.
    """
    target = os.path.abspath(path)
    root = os.path.abspath(folder)
    if not target.startswith(os.path.join(root, "")):
        parent, name = os.path.split(target)
        target = os.path.join(os.path.realpath(parent), name)
        root = os.path.realpath(root)
    with suppress(ValueError):  # on another drive, it stays absolute
        target = os.path.relpath(target, root)
    return target.replace(os.sep, "/")


def fits(patterns: Sequence[str], folder: StrPath, path: StrPath) -> bool:
    """Whether one of the patterns fits the path.

    As in .gitignore: `*` stays within a name, `**` spans folders, and a folder stands for all in it.

    >>> fits(["*.gpkg"], ".", "a/b.gpkg"), fits(["a/*.xtf"], ".", "x/a/b.xtf"), fits(["a/**/old"], ".", "a/old/b.xtf")
    (True, False, True)
    """
    if not patterns:
        return False
    names = [name for name in relative(path, folder).split("/") if name != "."]
    return any(_starts(_steps(pattern), names) for pattern in patterns)


def _steps(pattern: str) -> list[str]:
    """The parts of a pattern between its slashes. One without a slash fits at any depth."""
    pattern = pattern.replace("\\", "/").rstrip("/")
    steps = [step for step in pattern.split("/") if step not in ("", ".")]
    return steps if "/" in pattern else ["**", *steps]


def _starts(steps: list[str], names: list[str]) -> bool:
    """Whether the steps match the first names of a path."""
    # How many names the steps so far may have matched. After `**` there are several possibilities.
    reached = {0}
    for step in steps:
        if step == "**":
            reached = set(range(min(reached), len(names) + 1))
        else:
            reached = {at + 1 for at in reached if at < len(names) and _is_named(names[at], step)}
        if not reached:
            return False
    return True


def _is_named(name: str, step: str) -> bool:
    """Whether a step matches a name. No wildcard leads out of the folder."""
    return step == ".." if name == ".." else fnmatchcase(name, step)
