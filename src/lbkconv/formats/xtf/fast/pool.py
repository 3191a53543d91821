"""Worker processes, each with a pipe of its own.

ProcessPoolExecutor would wait for ever for the rest of a result whose worker was killed while sending it.
"""

from __future__ import annotations

import multiprocessing
import signal
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from multiprocessing import resource_tracker
from multiprocessing.process import BaseProcess
from queue import SimpleQueue
from typing import Any, TypeVar

_Result = TypeVar("_Result")


class Pool:
    """Runs calls in worker processes. A call fails if its worker dies; only the living get further calls."""

    def __init__(self, workers: int) -> None:
        self.processes: list[BaseProcess] = []
        self._idle: SimpleQueue[Any] = SimpleQueue()
        self._threads = ThreadPoolExecutor(workers)
        with suppress(OSError), _ctrl_c_held_back():
            for _ in range(workers):
                self._start()

    def _start(self) -> None:
        # Spawned on every system: forking a process that has threads is unsafe.
        context = multiprocessing.get_context("spawn")
        ours, theirs = context.Pipe()
        with theirs:  # closed here, so that the pipe ends when the worker does
            process = context.Process(target=_serve, args=(theirs,), daemon=True)
            process.start()
        self.processes.append(process)
        self._idle.put(ours)

    def submit(self, function: Callable[..., _Result], *arguments: object) -> Future[_Result]:
        return self._threads.submit(self._call, function, arguments)

    def _call(self, function: Callable[..., _Result], arguments: tuple[object, ...]) -> _Result:
        pipe = self._idle.get_nowait()
        pipe.send((function, arguments))
        result: _Result = pipe.recv()
        self._idle.put(pipe)
        return result

    def close(self) -> None:
        for process in self.processes:
            process.kill()
        self._threads.shutdown(cancel_futures=True)


@contextmanager
def _ctrl_c_held_back() -> Iterator[None]:
    """Block Ctrl-C. Workers inherit that, so one that is still starting prints no traceback."""
    if sys.platform == "win32":
        yield
        return
    resource_tracker.ensure_running()  # its first start would lift the block
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _serve(pipe: Any) -> None:
    """A worker's life: answer calls until the parent is gone.

    After any other fault it ends too. The parent then does the work itself, and reports what it meets.
    """
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    with suppress(Exception):
        while True:
            function, arguments = pipe.recv()
            pipe.send(function(*arguments))
