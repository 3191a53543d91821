"""Scans chunks in other processes while this one goes on. A worker only saves time: without it, nothing is lost."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator
from concurrent.futures import Future
from typing import NamedTuple

from lbkconv.formats.xtf.fast.feeder import Ahead, Feeder
from lbkconv.formats.xtf.fast.planner import Planner
from lbkconv.formats.xtf.fast.pool import Pool
from lbkconv.formats.xtf.fast.scan import Plans, Scan, scan
from lbkconv.formats.xtf.stream import Damaged
from lbkconv.formats.xtf.transfer import Transfer

_QUEUED_PER_WORKER = 2


class _Chunk(NamedTuple):
    """A chunk that waits for its turn, with its scan and the plans that this uses."""

    data: bytes
    planner: Planner
    plans: Plans
    scanned: Future[Scan]


def feed_in_parallel(stream: Iterator[bytes], feeder: Feeder, transfer: Transfer, workers: int) -> None:
    """Feed the whole stream in its order. A chunk is scanned by a worker if one has room, else here."""
    pool = Pool(workers)
    waiting: deque[_Chunk] = deque()
    most_waiting = 2 * _QUEUED_PER_WORKER * (workers + 1)
    try:
        # A worker takes a while to start. Its answer to an empty chunk says that it has.
        greetings = [_submit(pool, b"", transfer.planner) for _ in range(workers)]
        for data in stream:
            queued = sum(not chunk.scanned.done() for chunk in waiting)
            started = sum(chunk.scanned.done() for chunk in greetings)
            if queued < _QUEUED_PER_WORKER * started and transfer.planner.plans:
                waiting.append(_submit(pool, data, transfer.planner))
            else:
                waiting.append(_scan_here(data, transfer.planner))
            while waiting and (waiting[0].scanned.done() or len(waiting) > most_waiting):
                _finish(waiting.popleft(), feeder)
        _finish_all(waiting, feeder)
    except Damaged:
        # What was read before the damage counts.
        _finish_all(waiting, feeder)
        raise
    finally:
        pool.close()


def _submit(pool: Pool, data: bytes, planner: Planner) -> _Chunk:
    return _Chunk(data, planner, planner.plans, pool.submit(scan, data, planner.plans))


def _scan_here(data: bytes, planner: Planner) -> _Chunk:
    scanned: Future[Scan] = Future()
    scanned.set_result(scan(data, planner.plans))
    return _Chunk(data, planner, planner.plans, scanned)


def _finish(chunk: _Chunk, feeder: Feeder) -> None:
    """Wait for the chunk's scan and feed it. If its worker has failed, the feeder scans it anew."""
    if chunk.scanned.exception() is None:
        feeder.feed(chunk.data, Ahead(chunk.planner, chunk.plans, chunk.scanned.result()))
    else:
        feeder.feed(chunk.data)


def _finish_all(waiting: deque[_Chunk], feeder: Feeder) -> None:
    while waiting:
        _finish(waiting.popleft(), feeder)
