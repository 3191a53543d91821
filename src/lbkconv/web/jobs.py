"""The queue of jobs. Each has a folder and a worker process of its own, and never changes another's files."""

from __future__ import annotations

import json
import os
import secrets
import shutil
import subprocess
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal

from lbkconv.files import StrPath
from lbkconv.text import Text
from lbkconv.web.orders import JobFolder, Order
from lbkconv.web.processes import start_worker
from lbkconv.web.refusals import Refusal, not_found
from lbkconv.web.settings import Settings

_PREFIX = "lbkconv-serve-"
_ABANDONED_SECONDS = 24 * 60 * 60
_UNDER_WAY = ("queued", "running")


class Job:
    """One order and what has become of it. Whoever knows its id may read it."""

    def __init__(self, order: Order, root: Path) -> None:
        self.id = secrets.token_urlsafe(24)
        self.order = order
        # The folder is not named by the id, which a list of processes would then give away.
        self.folder = JobFolder(Path(tempfile.mkdtemp(dir=root)))
        self.folder.create()
        self.state: Literal["queued", "running", "done", "failed"] = "queued"
        self.process: subprocess.Popen[bytes] | None = None
        self.last_used = time.monotonic()
        self.size = 0
        """The bytes in its folder, once it has finished."""
        self.failure: tuple[str, Text] | None = None
        """The code and the cause, if the worker could not tell them itself."""
        self._progress: float | None = None

    def next_order(self, kind: str, lang: str, options: dict[str, Any]) -> Order:
        """The order for a job that goes on from this one's result."""
        if self.state != "done":
            raise _not_ready()
        subject = self.folder.read_subject() or self.order.subject
        return replace(self.order, kind=kind, lang=lang, options=options, subject=subject)

    def outcome(self, lang: str) -> dict[str, Any]:
        if self.state in _UNDER_WAY:
            return {}
        if self.failure:
            code, text = self.failure
            return {"error": {"code": code, "message": text.render(lang)}}
        try:
            outcome: dict[str, Any] = json.loads(self.folder.outcome(lang).read_bytes())
        except FileNotFoundError:
            raise not_found() from None  # it was deleted meanwhile
        return outcome

    def error(self, lang: str) -> dict[str, str] | None:
        return self.outcome(lang).get("error")

    def progress(self) -> float | None:
        if self.state == "done":
            return 1
        # The worker may be just rewriting the file, and then the earlier value stands.
        with suppress(OSError, ValueError):
            self._progress = float(self.folder.progress.read_bytes())
        return self._progress


class Jobs:
    """All jobs of one server. Its methods may be called from any thread."""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self._limits = settings.limits
        self._temporary = tempfile.TemporaryDirectory(prefix=_PREFIX, ignore_cleanup_errors=True)
        self._root = Path(os.path.realpath(self._temporary.name))
        _remove_abandoned(self._root.parent)
        self._by_id: dict[str, Job] = {}
        self._lock = threading.Lock()
        self._threads = ThreadPoolExecutor(self._limits.workers)

    def reserve(self, order: Order) -> Job:
        """A new job with a place in the queue and an empty folder. `start` or `delete` must follow."""
        self.sweep()
        with self._lock:
            under_way = sum(job.state in _UNDER_WAY for job in self._by_id.values())
            if under_way >= self._limits.workers + self._limits.waiting:
                raise Refusal(503, "busy", Text("The server is busy: try again in a moment."))
            self._root.mkdir(mode=0o700, exist_ok=True)  # some systems clear away old temporary folders
            job = Job(order, self._root)
            self._by_id[job.id] = job
        return job

    def start(self, job: Job) -> None:
        self._threads.submit(self._run, job)

    def follow(self, earlier: Job, order: Order) -> Job:
        """Start a job with the files of a finished one."""
        if earlier.state in _UNDER_WAY:
            raise _not_ready()
        job = self.reserve(order)
        try:
            _take_over(earlier.folder, job.folder, order)
        except OSError:
            self.delete(job)
            raise not_found() from None
        self.start(job)
        return job

    def get(self, job_id: str) -> Job:
        job = self._by_id.get(job_id)
        if job is None:
            raise not_found()
        job.last_used = time.monotonic()
        return job

    def describe(self, job: Job, lang: str) -> dict[str, Any]:
        """The JOB that `routes` describes."""
        state = job.state
        outcome = {} if state in _UNDER_WAY else job.outcome(lang)
        ahead = 0
        if state == "queued":
            for other in self._all():
                if other is job:
                    break
                ahead += other.state == "queued"
        return {
            "id": job.id,
            "kind": job.order.kind,
            "state": state,
            "ahead": ahead,
            "progress": job.progress(),
            "result": outcome.get("result"),
            "error": outcome.get("error"),
        }

    def delete(self, job: Job) -> None:
        """Forget the job, end its worker, and remove its files."""
        with self._lock:
            self._by_id.pop(job.id, None)
            process = job.process
        if process:
            process.kill()
            process.wait()
        shutil.rmtree(job.folder.root, ignore_errors=True)

    def sweep(self) -> None:
        """Delete the finished jobs that nobody has asked for lately, and the oldest of those that are too many."""
        with suppress(OSError):
            os.utime(self._root)  # a sign of life, for `_remove_abandoned`
        finished = [job for job in self._all() if job.state not in _UNDER_WAY]
        finished.sort(key=lambda job: job.last_used, reverse=True)
        size = 0
        for newer, job in enumerate(finished):
            size += job.size
            is_stale = time.monotonic() - job.last_used > self._limits.keep_seconds
            is_surplus = newer >= self._limits.kept_jobs or (newer > 0 and size > self._limits.kept_bytes)
            if is_stale or is_surplus:
                self.delete(job)

    def close(self) -> None:
        """End all workers, and leave nothing on disk."""
        for job in reversed(self._all()):
            self.delete(job)
        self._threads.shutdown(cancel_futures=True)
        self._temporary.cleanup()

    def _all(self) -> list[Job]:
        with self._lock:
            return list(self._by_id.values())

    def _run(self, job: Job) -> None:
        """Run the job's worker to its end. Whatever goes wrong, the job is finished afterwards."""
        succeeded = False
        try:
            job.folder.write_order(job.order, self.settings)
            with self._lock:
                if job.id not in self._by_id:
                    return
                process = job.process = start_worker(job.folder, job.id)
                job.state = "running"
            succeeded = self._wait(job, process)
            job.size = sum(file.stat().st_size for file in job.folder.root.rglob("*"))
        except (OSError, RecursionError):
            job.failure = _crashed()
        finally:
            job.last_used = time.monotonic()
            job.state = "done" if succeeded and not job.failure else "failed"

    def _wait(self, job: Job, process: subprocess.Popen[bytes]) -> bool:
        """Whether the worker gives a result in time."""
        try:
            status = process.wait(self._limits.seconds)
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()
            text = Text(
                "The job was stopped after {limit} minutes: use the command line, which has no limit.",
                limit=round(self._limits.seconds / 60),
            )
            job.failure = ("time-limit", text)
            return False
        if status != 0:
            job.failure = _crashed()
            return False
        return "result" in json.loads(job.folder.outcome("en").read_bytes())


def _remove_abandoned(parent: Path) -> None:
    """Delete what earlier servers have left behind because they were killed."""
    for folder in parent.glob(_PREFIX + "*"):
        with suppress(OSError):
            if time.time() - folder.stat().st_mtime > _ABANDONED_SECONDS:
                shutil.rmtree(folder)


def _take_over(earlier: JobFolder, folder: JobFolder, order: Order) -> None:
    """Give a new job the upload, the fetched models, and the earlier result that its order names."""
    needed = {*order.upload, *(Path(path).parts[0] for path in order.subject)}
    for path in earlier.files.iterdir():
        if path.name not in needed:
            continue
        if path.is_dir():
            shutil.copytree(path, folder.files / path.name, copy_function=_link)
        else:
            _link(path, folder.files / path.name)
    shutil.copytree(earlier.cache, folder.cache, dirs_exist_ok=True)


def _link(source: StrPath, target: StrPath) -> None:
    """Share a file between two jobs. Neither writes to it."""
    try:
        os.link(source, target)
    except OSError:
        shutil.copyfile(source, target)


def _not_ready() -> Refusal:
    return Refusal(409, "not-ready", Text("This job has no result to go on from."))


def _crashed() -> tuple[str, Text]:
    return "crashed", Text("The job ended unexpectedly, perhaps for lack of memory: try again.")
