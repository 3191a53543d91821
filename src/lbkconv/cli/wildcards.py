"""Fills in the patterns that reach lbkconv unexpanded: on Windows, in quotes, or from the Action's inputs."""

from __future__ import annotations

import glob
import os
from collections.abc import Iterator

from lbkconv.errors import LbkconvError
from lbkconv.text import Text, listing


def input_files(value: list[str]) -> list[str]:
    """The `callback` of a parameter that names input files: each pattern gives way to what it matches."""
    paths = []
    for typed in value:
        paths += expanded(typed)
    return paths


def expanded(typed: str) -> list[str]:
    """The paths that a pattern matches, in order. What is no pattern, or is the name of a file, stays as it is."""
    is_address = "://" in typed or typed.startswith("ilidata:")
    is_pattern = "*" in typed or "?" in typed
    if is_address or not is_pattern or os.path.lexists(typed):
        return [typed]
    found = sorted(set(_matches("", typed.replace(os.sep, "/"))))
    # Without a match, the command itself names the pattern as a missing input, and so writes its logs too.
    return [path.replace("/", os.sep) for path in found] or [typed]


def input_file(typed: str) -> str:
    """The `parser` of a parameter that names one input file: a pattern must match no more than one."""
    found = expanded(typed)
    if len(found) > 1:
        raise LbkconvError(
            Text("{pattern} matches several files ({paths}): name one of them.", pattern=typed, paths=listing(found, 3))
        )
    return found[0]


def _matches(home: str, pattern: str) -> Iterator[str]:
    """The paths that match below the folder `home`. `*` and `?` stay within a name, and `**` spans folders."""
    before, stars, after = pattern.partition("**")
    after = after.lstrip("*")
    if not stars:
        yield from _plain_matches(home, pattern)
    elif before and not before.endswith("/"):
        # As in line**.xtf: within this name, or reaching below it.
        yield from _matches(home, f"{before}*{after}")
        if after:
            yield from _matches(home, f"{before}*/**{after}")
    else:
        tops = _plain_matches(home, before) if before else [home]
        rest = after.lstrip("/") if after.startswith("/") else f"*{after}"
        for top in tops:
            if after.strip("/"):
                for folder in _folders_from(top):
                    yield from _matches(folder, rest)
            else:
                # A folder stands for every delivery below it, and not for the other files there.
                yield top or "."


def _plain_matches(home: str, pattern: str) -> list[str]:
    # Brackets are common in file names, and hardly ever meant as a set of characters.
    found = glob.glob(pattern.replace("[", "[[]"), root_dir=home or None)
    return [os.path.join(home, path) for path in found]


def _folders_from(top: str) -> Iterator[str]:
    """The folder and all below it that are not hidden. A linked folder is entered once, so a loop does no harm."""
    pending = [top]
    seen = set()
    while pending:
        folder = pending.pop()
        real = os.path.realpath(folder)
        if real in seen:
            continue
        seen.add(real)
        if not os.access(real, os.R_OK):
            raise LbkconvError(Text("The folder {path} cannot be searched: check its permissions.", path=folder))
        yield folder
        pending += sorted(_plain_matches(folder, "*/"), reverse=True)
