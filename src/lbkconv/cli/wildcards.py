"""Fills in the patterns that reach lbkconv unexpanded: on Windows, in quotes, or from the Action's inputs."""

from __future__ import annotations

import argparse
import glob
import os
from collections.abc import Iterator

from lbkconv.errors import LbkconvError
from lbkconv.text import Text, listing

# The arguments that name input files, in whichever command has them.
_TAKE_SEVERAL = ("paths", "wanted", "catalogs", "refdata", "sheets")
_TAKE_ONE = ("path", "old", "new", "table", "sections", "traffic", "model")


def fill_in(args: argparse.Namespace) -> None:
    """Replace each pattern among a command's input files by what it matches."""
    for name, given in vars(args).items():
        if name in _TAKE_SEVERAL and isinstance(given, list):
            setattr(args, name, [path for typed in given for path in expanded(typed)])
        elif name in _TAKE_ONE and isinstance(given, str):
            setattr(args, name, _only_match(given))


def expanded(typed: str) -> list[str]:
    """The paths that a pattern matches, in order. What is no pattern, or is the name of a file, stays as it is."""
    is_address = "://" in typed or typed.startswith("ilidata:")
    if is_address or not ("*" in typed or "?" in typed) or os.path.lexists(typed):
        return [typed]
    found = sorted(set(_matches("", typed.replace(os.sep, "/"))))
    # Without a match, the command itself names the pattern as a missing input, and so writes its logs too.
    return [path.replace("/", os.sep) for path in found] or [typed]


def _only_match(typed: str) -> str:
    found = expanded(typed)
    if len(found) > 1:
        raise LbkconvError(
            Text("{pattern} matches several files ({paths}): name one of them.", pattern=typed, paths=listing(found, 3))
        )
    return found[0]


def _matches(home: str, pattern: str) -> Iterator[str]:
    """`home` is a folder, never a pattern. `*` and `?` stay within a name, and `**` spans any number of folders."""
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
    pending, seen = [top], set()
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
