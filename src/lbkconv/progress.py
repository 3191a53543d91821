"""Lets long work say how far it is, to whoever watches. Without a watcher, these calls do nothing."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Literal

Stage = Literal["reading", "checking", "converting", "mending", "writing"]
Watcher = Callable[[Stage, float | None], None]
"""Takes the present stage, and the share of it that is done if that is known. Stages may come again."""

_watcher: ContextVar[Watcher | None] = ContextVar("watcher", default=None)


@contextmanager
def watched_by(watcher: Watcher) -> Iterator[None]:
    """Tell `watcher` of the work that is done in the block."""
    token = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(token)


def begin(stage: Stage) -> None:
    """Say that a stage of unknown length begins."""
    watcher = _watcher.get()
    if watcher:
        watcher(stage, None)


def begin_reading(paths: Iterable[str | os.PathLike[str]]) -> Callable[[int], None] | None:
    """Say that the files will be read. Returns a function that takes the number of further bytes, if anyone watches."""
    watcher = _watcher.get()
    if not watcher:
        return None
    total = sum(os.path.getsize(path) for path in paths if os.path.isfile(path))
    done = 0

    def advance(size: int) -> None:
        nonlocal done
        done += size
        # A pipe has no size.
        watcher("reading", min(done / total, 1) if total else None)

    watcher("reading", None)
    return advance
