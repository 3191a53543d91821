"""Runs commands in turns as whole processes, and takes their wall time, CPU time and memory. Linux only."""

from __future__ import annotations

import os
import statistics
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

PATIENCE = 300
"""Seconds after which a command is stopped."""
_LONG = 3.5
"""A command that takes more seconds than this, and twice as long as the first of its turn, runs only once."""


class Command(NamedTuple):
    arguments: tuple[str, ...]
    status: int = 0
    source: Path | None = None
    """The folder from which Python imports lbkconv."""


class Measure(NamedTuple):
    seconds: float
    cpu_seconds: float
    megabytes: float


def in_turns(commands: Sequence[Command], runs: int) -> list[Measure]:
    """The medians. Taking turns spreads the machine's drift over all commands. Short ones run three times as often."""
    results = [[_once(command)] for command in commands]
    first = results[0][0].seconds
    for _ in range((3 * runs if first < 0.7 else runs) - 1):
        for command, measures in zip(commands, results, strict=True):
            if measures[0].seconds <= max(_LONG, 2 * first):
                measures.append(_once(command))
    return [Measure(*map(statistics.median, zip(*measures, strict=True))) for measures in results]


def _once(command: Command) -> Measure:
    environment = dict(os.environ)
    if command.source:
        environment["PYTHONPATH"] = str(command.source)
    peaks: dict[int, int] = {}
    start = time.perf_counter()
    quiet = subprocess.DEVNULL
    process = subprocess.Popen(command.arguments, stdout=quiet, stderr=quiet, env=environment)
    while True:
        ended, status, usage = os.wait4(process.pid, os.WNOHANG)
        seconds = time.perf_counter() - start
        if ended:
            break
        peaks |= dict(_peak_kilobytes(process.pid))
        if seconds > PATIENCE:
            process.kill()
        time.sleep(0.005 if seconds < 1 else 0.02)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode != command.status and seconds < PATIENCE:
        sys.exit(f"status {process.returncode}, not {command.status}: {' '.join(command.arguments)}")
    return Measure(seconds, usage.ru_utime + usage.ru_stime, sum(peaks.values()) / 1024)


def _peak_kilobytes(pid: int) -> Iterator[tuple[int, int]]:
    """The peak memory of the process and of each of its children, by their ids."""
    children: list[str] = []
    try:
        status = Path(f"/proc/{pid}/status").read_text()
        for task in Path(f"/proc/{pid}/task").iterdir():
            children += (task / "children").read_text().split()
    except OSError:
        return
    if "VmHWM:" in status:
        yield pid, int(status.partition("VmHWM:")[2].split()[0])
    for child in children:
        yield from _peak_kilobytes(int(child))
