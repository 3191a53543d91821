"""Fetching models, and what becomes of a worker that is killed, cancelled or too slow.

A repository that withholds its answer keeps a worker running for as long as a test needs.
"""

import threading
import time
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest

from tests.interlis.compiler.test_repository import on_disk, site
from tests.serving import serving
from tests.support import transfer, write_model

DATA = {"a.xtf": transfer('<M.T.C TID="1"/>')}


class Repository(SimpleHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.set()
        self.server.may_answer.wait()
        super().do_GET()

    def log_message(self, *arguments):
        pass


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    folder = on_disk(tmp_path_factory.mktemp("repository"), site({"Name": "M", "File": "M.ili", "md5": ""}))
    write_model(folder, "CLASS C = END C;")
    with (
        pytest.MonkeyPatch.context() as patch,
        ThreadingHTTPServer(("127.0.0.1", 0), partial(Repository, directory=folder)) as server,
    ):
        patch.setenv("no_proxy", "127.0.0.1")
        server.asked, server.may_answer = threading.Event(), threading.Event()
        server.handle_error = lambda *arguments: None
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.may_answer.set()
        server.shutdown()


@pytest.fixture(scope="module")
def client(repository):
    with serving(repository=f"http://127.0.0.1:{repository.server_port}", workers=1, waiting=1) as client:
        yield client


@pytest.fixture(scope="module")
def missing(client, repository):
    job = client.check(DATA)
    assert not repository.asked.is_set()
    return job


@pytest.fixture
def held(client, repository, missing):
    """The answer that started a job which is now waiting for the repository."""
    repository.asked.clear()
    repository.may_answer.clear()
    answer = client.post(f"api/jobs/{missing['id']}/fetch-models")
    assert repository.asked.wait(60)
    return answer


def test_a_missing_model_is_fetched_only_on_request(client, repository, missing, held):
    assert missing["error"]["code"] == "missing-model"
    assert missing["error"]["message"].startswith("The model M is missing")
    repository.may_answer.set()
    assert client.finish(held)["result"]["valid"] is True


def test_a_killed_worker_fails_its_job_alone(client, held):
    client.server.jobs.get(held.json()["id"]).process.kill()
    assert client.finish(held)["error"]["code"] == "crashed"
    assert client.get("api/info").status_code == 200


def test_a_full_queue_says_busy_and_cancelling_frees_it(client, held):
    queued = client.upload("api/check", DATA).json()
    assert (queued["state"], queued["ahead"]) == ("queued", 0)
    refused = client.upload("api/validate", DATA)
    assert (refused.status_code, refused.json()["error"]["code"]) == (503, "busy")
    assert refused.headers["retry-after"]
    assert client.post(f"api/jobs/{queued['id']}/fix").status_code == 409

    running = client.server.jobs.get(held.json()["id"])
    for job_id in (queued["id"], running.id):
        assert client.delete(f"api/jobs/{job_id}").status_code == 204
        assert client.get(f"api/jobs/{job_id}").status_code == 404
    assert running.process.poll() is not None
    assert not running.folder.root.exists()
    answer = client.upload("api/validate", DATA)
    assert (answer.status_code, answer.json()["error"]["code"]) == (422, "missing-model")


def test_a_job_is_stopped_at_the_time_limit_and_deleted_after_a_while():
    with serving(seconds=0.001, keep_seconds=0.5) as client:
        answer = client.post("api/check?example=valid")
        folder = client.server.jobs.get(answer.json()["id"]).folder.root
        assert client.finish(answer)["error"]["code"] == "time-limit"
        while folder.exists():
            time.sleep(0.05)
        assert client.get(f"api/jobs/{answer.json()['id']}").status_code == 404
    assert not folder.parent.exists()
