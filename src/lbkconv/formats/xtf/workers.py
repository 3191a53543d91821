"""Scans chunks in other processes while this one goes on. A worker only saves time: without it, nothing is lost."""

from __future__ import annotations

import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Iterator
from concurrent.futures import Future, ProcessPoolExecutor
from contextlib import suppress
from typing import NamedTuple

from lbkconv.formats.xtf.feeder import Feeder
from lbkconv.formats.xtf.planner import Planner
from lbkconv.formats.xtf.scan import Scan, scan
from lbkconv.formats.xtf.stream import Damaged
from lbkconv.formats.xtf.transfer import Transfer

_QUEUED_PER_WORKER = 2


class _Chunk(NamedTuple):
    data: bytes
    planner: Planner
    scanned: Future[Scan]


def feed_in_parallel(stream: Iterator[bytes], feeder: Feeder, transfer: Transfer, workers: int) -> None:
    # Spawned on every system: forking a process that has threads is unsafe.
    pool = ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"), _start_worker)
    waiting: deque[_Chunk] = deque()
    try:
        ready = [_submit(pool, b"", transfer.planner) for _ in range(workers)]
        for data in stream:
            busy = sum(not chunk.scanned.done() for chunk in waiting)
            if busy < _QUEUED_PER_WORKER * sum(chunk.scanned.done() for chunk in ready) and transfer.planner.plans:
                waiting.append(_submit(pool, data, transfer.planner))
            else:
                waiting.append(_scan_here(data, transfer.planner))
            while waiting and (waiting[0].scanned.done() or len(waiting) > 2 * _QUEUED_PER_WORKER * (workers + 1)):
                _finish(waiting.popleft(), feeder)
        _finish_all(waiting, feeder)
    except Damaged:
        _finish_all(waiting, feeder)
        raise
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


def _submit(pool: ProcessPoolExecutor, data: bytes, planner: Planner) -> _Chunk:
    with suppress(RuntimeError, OSError):
        return _Chunk(data, planner, pool.submit(scan, data, planner.plans))
    return _scan_here(data, planner)


def _scan_here(data: bytes, planner: Planner) -> _Chunk:
    scanned: Future[Scan] = Future()
    scanned.set_result(scan(data, planner.plans))
    return _Chunk(data, planner, scanned)


def _finish(chunk: _Chunk, feeder: Feeder) -> None:
    failed = chunk.scanned.exception() is not None
    feeder.feed(chunk.data, None if failed else (chunk.planner, chunk.scanned.result()))


def _finish_all(waiting: deque[_Chunk], feeder: Feeder) -> None:
    while waiting:
        _finish(waiting.popleft(), feeder)


def _start_worker() -> None:
    """Ctrl-C is the parent's to handle, and a worker does not outlive a parent that was killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_follow_parent, daemon=True).start()


def _follow_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
