"""A real server on loopback, and a client that waits for its jobs."""

import threading
import time
from contextlib import contextmanager
from pathlib import Path

import httpx

from lbkconv.web.server import Server
from lbkconv.web.settings import Limits, Settings

NO_REPOSITORY = "no-repository"
"""It stands in for the public one, so that no test can go online."""


class Client(httpx.Client):
    def __init__(self, url, server=None):
        super().__init__(base_url=url, timeout=120, trust_env=False)
        self.server = server

    def upload(self, route, files, **options):
        """`files` gives the content of each name, as bytes, text or a path."""
        parts = [
            ("file", (name, data.read_bytes() if isinstance(data, Path) else data)) for name, data in files.items()
        ]
        return self.post(route, files=parts, **options)

    def reach(self, answer, *states):
        """The job of an answer, once it is in one of the states."""
        assert answer.status_code == 202, answer.text
        address = f"api/jobs/{answer.json()['id']}"
        while (job := self.get(address).json())["state"] not in (*states, "done", "failed"):
            time.sleep(0.02)
        return job

    def finish(self, answer):
        return self.reach(answer)

    def check(self, files):
        return self.finish(self.upload("api/check", files))

    def then(self, job, kind, **options):
        return self.finish(self.post(f"api/jobs/{job['id']}/{kind}", json=options))

    def save(self, download, folder):
        answer = self.get(download["url"])
        assert answer.status_code == 200
        path = folder / download["name"]
        path.write_bytes(answer.content)
        return path


@contextmanager
def serving(*, host=None, repository=NO_REPOSITORY, catalogs=(), modeldirs=(), **limits):
    settings = Settings(
        modeldirs=tuple(map(str, modeldirs)),
        catalogs=tuple(map(str, catalogs)),
        repository=repository,
        limits=Limits(**limits),
    )
    server = Server(settings, host=host, port=0)
    thread = threading.Thread(target=server.run)
    thread.start()
    try:
        with Client(server.url, server) as client:
            yield client
    finally:
        server.stop()
        thread.join()
