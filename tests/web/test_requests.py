"""What the server refuses, and how it stores an upload."""

import asyncio
from pathlib import PureWindowsPath

import httpx
import pytest
from hypothesis import given
from hypothesis import strategies as st
from starlette.responses import Response

from lbkconv.addresses import is_address
from lbkconv.web.guard import Guard
from lbkconv.web.refusals import Refusal
from lbkconv.web.uploads import safe_path
from tests.serving import serving

MULTIPART = {"Content-Type": "multipart/form-data; boundary=b"}
PART = b'--b\r\nContent-Disposition: form-data; name="file"; filename="a.xtf"\r\n\r\n'


@pytest.fixture(scope="module")
def client():
    # The time limit ends each worker at once: these tests need none.
    with serving(upload_bytes=1 << 20, files=3, workers=1, waiting=0, seconds=0) as client:
        yield client


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "example.org"},
        {"Host": "localhost.example.org"},
        {"Host": "example.org@localhost"},
        {"Host": "example.org", "X-Forwarded-Host": "localhost"},
        {"Origin": "https://example.org"},
        {"Origin": "https://example.org", "X-Forwarded-Host": "example.org"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
    ],
    ids=str,
)
def test_other_hosts_and_origins_are_refused(client, headers):
    assert client.get("api/info", headers=headers).status_code == 403
    assert client.post("api/quit", headers=headers).status_code == 403


@pytest.mark.parametrize("host", ["localhost:8765", "127.0.0.1:9000", "[::1]:8765"])
def test_this_computers_names_are_served_with_security_headers(client, host):
    answer = client.get("api/info", headers={"Host": host, "Origin": f"http://{host}"})
    assert answer.status_code == 200
    assert "default-src 'self'" in answer.headers["content-security-policy"]
    assert answer.headers["x-content-type-options"] == "nosniff"


def test_a_server_for_others_works_behind_a_proxy_and_cannot_be_quit():
    proxied = {"Origin": "https://example.org", "X-Forwarded-For": "127.0.0.1"}
    with serving(host="127.0.0.1") as client:
        assert client.post("api/quit").status_code == 404
        assert client.get("api/qgis-plugin").status_code == 404
        assert client.get("api/info", headers=proxied | {"Sec-Fetch-Site": "same-origin"}).json()["can_quit"] is False
        assert client.get("api/info", headers=proxied | {"Sec-Fetch-Site": "cross-site"}).status_code == 403


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({}, 200),
        ({"Origin": "https://inner.example.org"}, 200),
        ({"Origin": "https://example.org", "X-Forwarded-Host": "example.org"}, 200),
        ({"Origin": "https://example.com", "X-Forwarded-Host": "example.org"}, 403),
    ],
    ids=str,
)
def test_a_shared_server_takes_any_host_but_only_its_own_origin(headers, status):
    # This goes through no socket, since tests listen on loopback only.
    transport = httpx.ASGITransport(Guard(Response(), loopback_only=False))
    request = httpx.Request("POST", "http://inner.example.org/", headers=headers)
    assert asyncio.run(transport.handle_async_request(request)).status_code == status


@pytest.mark.parametrize(
    ("status", "sent"),
    [
        (400, {}),
        (400, {"json": {}}),
        (400, {"files": {"data": ("a.xtf", b"")}}),
        (400, {"files": {"file": ("..", b"")}}),
        (400, {"files": [("file", ("a", b"")), ("file", ("a/b", b""))]}),
        (400, {"content": PART + b"cut off", "headers": MULTIPART}),
        (400, {"content": b"no boundary", "headers": MULTIPART}),
        (413, {"files": {"file": ("a.xtf", bytes(2 << 20))}}),
        (413, {"content": iter([PART, bytes(2 << 20)]), "headers": MULTIPART}),
        (413, {"files": [("file", (name, b"")) for name in "abcd"]}),
    ],
    ids=["empty", "json", "part", "dots", "clash", "cut", "garbled", "large", "large-unannounced", "many"],
)
def test_a_bad_upload_is_refused_and_gives_up_its_place(client, status, sent):
    answer = client.post("api/validate", **sent)
    assert answer.status_code == status
    assert answer.json()["error"]["message"]
    assert client.get("api/info").status_code == 200


def test_files_stay_in_their_job_and_none_replaces_another(client):
    job = client.check({"../../a.xtf": "first", "/a.xtf": "second", "Wände/b.xtf": "third"})
    files = client.server.jobs.get(job["id"]).folder.files
    stored = {path.relative_to(files).as_posix(): path.read_text() for path in files.rglob("*.xtf")}
    assert stored == {"a.xtf": "first", "a (2).xtf": "second", "Wände/b.xtf": "third"}


@given(st.lists(st.sampled_from(["..", ".", " ", "/", "\\", "C:", "nul", "ilidata:", "http://", "%", "a", "\0"])))
def test_no_name_leads_elsewhere_even_on_windows(pieces):
    try:
        path = str(safe_path("".join(pieces)))
    except Refusal:
        return
    on_windows = PureWindowsPath(path)
    assert not (on_windows.anchor or is_address(path) or path.startswith("%"))
    assert not {part.rstrip(". ") for part in on_windows.parts} & {"", "nul"}
