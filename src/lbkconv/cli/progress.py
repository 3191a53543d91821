"""A progress bar on a terminal, for inputs that take a while."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

from lbkconv.files import StrPath
from lbkconv.text import Text

_WORTH_A_BAR = 30 << 20  # bytes of XML
_USUAL_PACKING_RATIO = 15


@contextmanager
def reading_progress(paths: Iterable[StrPath], lang: str) -> Iterator[Callable[[int], None] | None]:
    """Show a bar while the block runs.

    Gives a function that takes the number of further bytes read, or None if no bar is shown.
    """
    sizes = {os.fspath(path): os.path.getsize(path) for path in paths if os.path.isfile(path)}
    unpacked = 0
    for path, size in sizes.items():
        is_packed = path.lower().endswith((".gz", ".zip"))
        unpacked += size * _USUAL_PACKING_RATIO if is_packed else size
    on_terminal = sys.stderr and sys.stderr.isatty()
    if unpacked < _WORTH_A_BAR or not on_terminal:
        yield None
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

    columns = TextColumn("{task.description}", markup=False), BarColumn(), TaskProgressColumn(), TimeElapsedColumn()
    with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        # The last tenth stands for the checks.
        task = bar.add_task(Text("Checking").render(lang), total=sum(sizes.values()) * 1.1)
        yield lambda size: bar.advance(task, size)
