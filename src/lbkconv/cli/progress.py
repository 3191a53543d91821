"""Shows progress: as a bar on a terminal, for inputs that take a while, or as lines for the QGIS plug-in."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from pathlib import Path

from lbkconv.cli.console import tell
from lbkconv.files import StrPath
from lbkconv.progress import Stage, watched_by
from lbkconv.text import Text

_WORTH_A_BAR = 10 << 20  # bytes, unpacked
_PACKED = (".gz", ".zip", ".xlsx", ".ods")
_USUAL_PACKING_RATIO = 15
_LABELS: dict[Stage, Text] = {
    "reading": Text("Reading"),
    "checking": Text("Checking"),
    "converting": Text("Converting"),
    "mending": Text("Mending"),
    "writing": Text("Writing"),
}
# Roughly how much of a run, in per cent, lies behind it when a stage begins.
_STARTS: dict[Stage, int] = {"reading": 0, "checking": 50, "converting": 60, "mending": 60, "writing": 70}


def shown_progress(inputs: Iterable[StrPath], lang: str) -> AbstractContextManager[None]:
    """Show the progress of the block's work on these files and folders."""
    if os.environ.get("LBKCONV_PROGRESS") == "lines":
        return watched_by(_Lines())
    on_terminal = sys.stderr and sys.stderr.isatty()
    if on_terminal and sum(map(_unpacked_size, inputs)) >= _WORTH_A_BAR:
        return _bar(lang)
    return nullcontext()


def _unpacked_size(path: StrPath) -> int:
    """A guess at the bytes in a file, or in the files of a folder."""
    try:
        files = list(Path(path).iterdir()) if os.path.isdir(path) else [Path(path)]
        size = 0
        for file in filter(os.path.isfile, files):
            ratio = _USUAL_PACKING_RATIO if file.suffix.lower() in _PACKED else 1
            size += file.stat().st_size * ratio
    except OSError:
        return 0  # the command will say what is wrong with it
    return size


class _Lines:
    """Prints a line whenever the percentage has risen. Plug-ins that are installed already read these lines."""

    def __init__(self) -> None:
        self.percent = 0

    def __call__(self, stage: Stage, share: float | None) -> None:
        percent = _STARTS[stage] + int((share or 0) * _STARTS["checking"])
        if percent > self.percent:
            self.percent = percent
            tell(f"lbkconv-progress {percent}")


@contextmanager
def _bar(lang: str) -> Iterator[None]:
    """A bar that names the stage. It pulses while the stage's length is unknown."""
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

    columns = TextColumn("{task.description}", markup=False), BarColumn(), TaskProgressColumn(), TimeElapsedColumn()
    with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task_id = bar.add_task(_LABELS["reading"].render(lang), total=None)
        (task,) = bar.tasks

        def show(stage: Stage, share: float | None) -> None:
            # `update` cannot take a total away, and rich stops the clock of a task that is complete.
            task.total = None if share is None else 100
            bar.update(task_id, description=_LABELS[stage].render(lang), completed=99 * (share or 0))

        with watched_by(show):
            yield
