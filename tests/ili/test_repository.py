"""Repositories, as folders and on a loopback server that these tests start."""

import hashlib
import os
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from lbkconv.errors import LbkconvError
from lbkconv.ili import repository
from lbkconv.ili.repository import Repository, download


def ili(name, version="1", language="2.3"):
    return f'INTERLIS {language};\nMODEL {name} AT "https://example.org" VERSION "{version}" =\nEND {name}.\n'.encode()


def wrap(topic, body):
    return (
        '<TRANSFER xmlns="http://www.interlis.ch/INTERLIS2.3"><HEADERSECTION/>'
        f'<DATASECTION><{topic} BID="b">{body}</{topic}></DATASECTION></TRANSFER>'
    ).encode()


def site(*models, subsidiaries=(), parents=(), under=""):
    """The files of a site. A model is a name, or a dict of the index's attributes."""
    files, rows = {}, ""
    for model in models:
        given = {"Name": model} if isinstance(model, str) else model
        row = {"SchemaLanguage": "ili2_3", "Version": "1"} | given
        data = ili(row["Name"], row["Version"], row["SchemaLanguage"][3:].replace("_", "."))
        name = f"m/{row['Name']}-{row['Version']}-{row['SchemaLanguage']}.ili"
        files[name] = data
        row = {"File": name, "md5": hashlib.md5(data).hexdigest()} | row
        tag = "IliRepository20.RepositoryIndex.ModelMetadata"
        rows += f"<{tag}>" + "".join(f"<{key}>{value}</{key}>" for key, value in row.items()) + f"</{tag}>"
    files["ilimodels.xml"] = wrap("IliRepository20.RepositoryIndex", rows)
    if subsidiaries or parents:
        link = "<IliSite09.RepositoryLocation_><value>{}</value></IliSite09.RepositoryLocation_>".format
        body = f"<parentSite>{''.join(map(link, parents))}</parentSite>"
        body += f"<subsidiarySite>{''.join(map(link, subsidiaries))}</subsidiarySite>"
        tag = "IliSite09.SiteMetadata.Site"
        files["ilisite.xml"] = wrap("IliSite09.SiteMetadata", f"<{tag}>{body}</{tag}>")
    return {under + name: data for name, data in files.items()}


def on_disk(folder, files):
    for name, data in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(data)
    return folder


class Handler(BaseHTTPRequestHandler):
    """An entry of `server.files` is the bytes to send, a status, or a function that answers."""

    def do_GET(self):
        self.server.requests.append(self.path)
        answer = self.server.files.get(self.path.removeprefix("/"), self.server.otherwise)
        if callable(answer):
            answer(self)
        elif isinstance(answer, int):
            self.send_error(answer)
        else:
            self.start(200, {"Content-Length": len(answer)})
            self.wfile.write(answer)

    def start(self, status, headers):
        self.send_response(status)
        for name, value in headers.items():
            self.send_header(name, str(value))
        self.end_headers()

    def log_message(self, *arguments):
        pass


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setenv("LBKCONV_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"


@pytest.fixture
def server():
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as running:
        running.files, running.requests, running.otherwise = {}, [], 404
        running.url = f"http://127.0.0.1:{running.server_port}"
        running.handle_error = lambda *arguments: None
        threading.Thread(target=running.serve_forever, args=(0.01,), daemon=True).start()
        yield running
        running.shutdown()


def found(location, name="A", ili_version="2.3", version=None):
    path = Repository(location).find(name, ili_version, version)
    return path and path.read_bytes()


def age(cache):
    for path in cache.rglob("*"):
        os.utime(path, (time.time() - 7200,) * 2)


VERSIONS = (
    {"Name": "A", "Version": "9"},
    {"Name": "A", "Version": "11", "precursorVersion": "10"},
    {"Name": "A", "Version": "10", "precursorVersion": "9"},
    {"Name": "A", "Version": "12", "precursorVersion": "11", "browseOnly": "true"},
    {"Name": "A", "Version": "1", "SchemaLanguage": "ili2_4"},
)


@pytest.mark.parametrize(
    ("asked", "expected"),
    [
        (("A", "2.3", None), ili("A", "11")),
        (("A", "2.3", "10"), ili("A", "10")),
        (("A", "2.3", "12"), ili("A", "11")),
        (("A", "2.4", None), ili("A", "1", "2.4")),
        (("B", "2.3", None), None),
    ],
)
def test_picks_by_name_language_and_version(tmp_path, server, asked, expected):
    server.files = site(*VERSIONS)
    assert found(server.url, *asked) == expected
    assert found(on_disk(tmp_path / "r", server.files), *asked) == expected


def test_a_circle_of_precursors_ends(tmp_path):
    circle = [{"Name": "A", "Version": a, "precursorVersion": b} for a, b in ("12", "21")]
    assert found(on_disk(tmp_path, site(*circle))) == ili("A", "2")


def test_follows_links_once_and_only_as_far_as_needed(server):
    server.files = site("A", subsidiaries=[f"{server.url}/sub"], parents=["up/"])
    server.files |= site("B", parents=[server.url], under="sub/") | site("C", subsidiaries=[".."], under="up/")
    models = Repository(server.url + "/ilimodels.xml")
    assert models.find("A", "2.3").read_bytes() == ili("A")
    assert len(server.requests) == 2
    assert models.find("C", "2.3").read_bytes() == ili("C")
    assert models.find("D", "2.3") is None
    assert len(server.requests) == len(set(server.requests))


def test_a_broken_link_is_named_and_skipped(server, recwarn):
    server.files = site(subsidiaries=["dead", "sub"]) | site("A", under="sub/") | {"dead/ilimodels.xml": 500}
    assert found(server.url) == ili("A")
    assert "dead/ilimodels.xml" in str(recwarn.pop(UserWarning).message)


def test_endless_links_end(server, monkeypatch, recwarn):
    monkeypatch.setattr(repository, "MOST_SITES", 5)
    files = site(subsidiaries=["deeper"])
    for depth in range(10):
        server.files |= {"deeper/" * depth + name: data for name, data in files.items()}
    assert found(server.url) is None
    assert sum(path.endswith("ilimodels.xml") for path in server.requests) == 5
    assert "first 5" in str(recwarn.pop(UserWarning).message)


def test_a_folder_leads_neither_to_the_network_nor_out_of_itself(tmp_path, server):
    server.files = site("A")
    on_disk(tmp_path / "beside", site("A"))
    folder = on_disk(tmp_path / "r", site(subsidiaries=[server.url, "../beside", "sub"]) | site("B", under="sub/"))
    assert found(folder) is None
    assert found(folder, "B") == ili("B")
    assert server.requests == []


@pytest.mark.filterwarnings("ignore:A linked repository is skipped")
def test_a_server_does_not_lead_to_the_disk(tmp_path, server):
    local = on_disk(tmp_path / "r", site("A"))
    server.files = site(subsidiaries=[local.as_uri(), str(local)])
    assert found(server.url) is None
    server.files = {"x/ilimodels.xml": lambda h: h.start(302, {"Location": (local / "ilimodels.xml").as_uri()})}
    with pytest.raises(LbkconvError, match="cannot be fetched"):
        found(server.url + "/x")


@pytest.mark.parametrize("file", ["../A.ili", "m/../../A.ili", "..\\A.ili", "/A.ili", "C:/A.ili", ""])
def test_refuses_a_file_outside_the_repository(tmp_path, server, file):
    server.files = site({"Name": "A", "File": file})
    for location in (server.url, on_disk(tmp_path / "r", server.files)):
        with pytest.raises(LbkconvError, match="no file inside the repository"):
            found(location)


@pytest.mark.parametrize("location", ["ftp://127.0.0.1/m", "file:///m", "http://", "https://me:secret@127.0.0.1/"])
def test_refuses_other_addresses(location):
    with pytest.raises(LbkconvError, match="http or https address") as refusal:
        Repository(location)
    assert "secret" not in refusal.value.render()


def test_a_download_must_have_its_md5(server, cache):
    server.files = site({"Name": "A", "md5": "0" * 32})
    with pytest.raises(LbkconvError, match="md5"):
        found(server.url)
    assert list(cache.rglob("*.ili")) == []


def test_a_local_file_is_used_whatever_its_md5(tmp_path, recwarn):
    path = Repository(on_disk(tmp_path, site("A"))).find("A", "2.3")
    path.write_bytes(ili("A").replace(b"\n", b"\r\n"))
    assert found(tmp_path) and not recwarn
    path.write_bytes(ili("A") + b"!! edited")
    assert found(tmp_path).endswith(b"edited")
    assert "md5" in str(recwarn.pop(UserWarning).message)


def test_a_second_run_needs_no_server(server, cache, recwarn):
    server.files = site("A")
    assert found(server.url) == ili("A")
    server.files, server.otherwise, server.requests = {}, 503, []
    assert found(server.url) == ili("A")
    assert server.requests == []
    age(cache)
    assert found(server.url) == ili("A")
    assert found(server.url, "B") is None
    assert "downloaded earlier" in str(recwarn.pop(UserWarning).message)


def test_a_damaged_cache_is_mended(server, cache):
    server.files = site("A")
    found(server.url)
    for path in cache.rglob("*.*"):
        path.write_bytes(b"damaged")
    assert found(server.url) == ili("A")


def test_sees_what_was_published_since_the_index_was_cached(server, cache):
    server.files = site("A", "C")
    found(server.url)
    server.files = site("A", "B", "C")
    assert found(server.url, "B") == ili("B")
    server.files = site({"Name": "C", "md5": hashlib.md5(b"new").hexdigest().upper()}) | {"m/C-1-ili2_3.ili": b"new"}
    assert found(server.url, "C") == b"new"
    server.files = site({"Name": "C", "Version": "2"})
    age(cache)
    assert found(server.url, "C") == ili("C", "2")


def test_goes_through_the_proxy(server, monkeypatch):
    monkeypatch.setenv("http_proxy", server.url)
    monkeypatch.delenv("no_proxy")
    # A proxy is asked for the whole address, so only a proxied request finds these files.
    server.files = site("A", under=f"{server.url}/")
    assert found(server.url) == ili("A")


def drip(handler):
    handler.start(200, {})
    for _ in range(40):
        handler.wfile.write(b" ")
        time.sleep(0.02)


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        (404, "not a model repository"),
        (500, "HTTP 500"),
        (b"<html>Please log in</html>", "not the index"),
        (b'<!DOCTYPE TRANSFER [<!ENTITY a "b">]><TRANSFER>&a;</TRANSFER>', "not the index"),
        (b"<TRANSFER>", "not well-formed"),
        (b" " * 3000, "larger than"),
        (lambda handler: handler.start(200, {"Content-Length": 100}), "broke off"),
        (lambda handler: handler.start(302, {"Location": "/ilimodels.xml"}), "HTTP 302"),
        (lambda handler: time.sleep(0.8), "no answer in time"),
        (drip, "no answer in time"),
    ],
    ids=range(10),
)
def test_a_faulty_server_gives_one_sentence(server, monkeypatch, answer, cause):
    monkeypatch.setattr(download, "MOST_BYTES", 2000)
    if cause == "no answer in time":
        monkeypatch.setattr(download, "SILENCE_SECONDS", 0.3)
        monkeypatch.setattr(download, "TOTAL_SECONDS", 0.3)
    server.files = {"ilimodels.xml": answer}
    with pytest.raises(LbkconvError, match=cause):
        found(server.url)


def test_a_cache_that_cannot_be_written_names_the_variable(server, cache):
    cache.write_text("a file", encoding="utf-8")
    server.files = site("A")
    with pytest.raises(LbkconvError, match="LBKCONV_CACHE"):
        found(server.url)


def test_the_federal_index(corpus):
    mirror = Repository(corpus / "real/swiss/repositories/geoadmin")
    name = "NoisePollutionRegisterForRailwayInfrastructure"
    assert mirror.find(f"{name}_LV95_V1_3", "2.3").name == f"{name}_V1_3.ili"
    assert mirror.find(f"{name}_LV03_V1", "2.3", "2016-11-22").parent.name == "replaced"
    assert mirror.find(f"{name}_LV95_V1_3", "2.4") is None
    assert mirror.find("ERKAS_Rohrleitungsanlagen_LV95_V1", "2.3") is None  # listed, but not mirrored
