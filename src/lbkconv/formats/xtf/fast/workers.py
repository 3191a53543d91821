"""Scans chunks in other processes while this one goes on. A worker only saves time: without it, nothing is lost."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator
from concurrent.futures import Future
from typing import NamedTuple

from lbkconv.formats.xtf.fast.feeder import Feeder
from lbkconv.formats.xtf.fast.planner import Planner
from lbkconv.formats.xtf.fast.pool import Pool
from lbkconv.formats.xtf.fast.scan import Scan, scan
from lbkconv.formats.xtf.stream import Damaged
from lbkconv.formats.xtf.transfer import Transfer

_QUEUED_PER_WORKER = 2


class _Chunk(NamedTuple):
    data: bytes
    planner: Planner
    scanned: Future[Scan]


def feed_in_parallel(stream: Iterator[bytes], feeder: Feeder, transfer: Transfer, workers: int) -> None:
    pool = Pool(workers)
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
        pool.close()


def _submit(pool: Pool, data: bytes, planner: Planner) -> _Chunk:
    return _Chunk(data, planner, pool.submit(scan, data, planner.plans))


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
