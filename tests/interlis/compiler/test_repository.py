"""Repositories, as folders and on a loopback server that these tests start."""

import hashlib
import os
import threading
import time
import warnings
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from lbkconv.errors import LbkconvError
from lbkconv.interlis.compiler import repository
from lbkconv.interlis.compiler.library import ModelLibrary, ModelNotFound
from lbkconv.interlis.compiler.repository import Repositories, download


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


def found(location, name="A", ili_version="2.3"):
    """The text of the model that a search of one location, or of a list of them, gives."""
    library = ModelLibrary(location if isinstance(location, list) else [location])
    return library.text_of(library.load(name, ili_version)).encode() if library.has(name, ili_version) else None


def skipped(location, cause):
    """Whether the search finds nothing, and gives one warning with this cause."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        assert found(location) is None
    (message,) = [str(warning.message) for warning in caught]
    return message.startswith("A repository is skipped.") and cause in message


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
        (("A", "2.3"), ili("A", "11")),
        (("A", "2.4"), ili("A", "1", "2.4")),
        (("B", "2.3"), None),
    ],
)
def test_picks_the_last_version_by_name_and_language(tmp_path, server, asked, expected):
    server.files = site(*VERSIONS)
    assert found(server.url, *asked) == expected
    assert found(on_disk(tmp_path / "r", server.files), *asked) == expected


@pytest.mark.parametrize(
    ("chain", "expected"),
    [
        # As ilivalidator 1.13 chooses. "2<1" is version 2 with the precursor 1.
        ("1< 2<", "1"),
        ("2< 1<", "2"),
        ("3<2 1<", "1"),
        ("1< 2<1 3<1", "2"),
        # It finds nothing in these.
        ("2<1 3<2", "3"),
        ("1<2 2<1", "1"),
    ],
)
def test_a_faulty_chain_of_precursors(tmp_path, chain, expected):
    rows = [{"Name": "A", "Version": step[0], "precursorVersion": step[2:]} for step in chain.split()]
    assert found(on_disk(tmp_path, site(*rows))) == ili("A", expected)


def test_a_replaced_version_does_not_stand_in_for_an_absent_one(tmp_path):
    on_disk(tmp_path, site(*VERSIONS))
    (tmp_path / "m/A-11-ili2_3.ili").unlink()
    assert found(tmp_path) is None


def test_the_index_of_a_folder_counts_before_the_files_in_it(tmp_path):
    hidden = {"Name": "B", "File": "B.ili", "browseOnly": "true"}
    on_disk(tmp_path, site("A", hidden) | {"A.ili": ili("A", "9"), "B.ili": ili("B"), "C.ili": ili("C")})
    assert found(tmp_path) == ili("A")
    assert found(tmp_path, "C") == ili("C")
    with pytest.raises(ModelNotFound, match=r"B\.ili has it, but ilimodels\.xml"):
        ModelLibrary([tmp_path]).load("B", near=tmp_path)


def test_linked_sites_come_in_the_order_of_ili2c(tmp_path):
    """ilivalidator 1.13 logs this order, but never looks at the last."""
    links = {"r": ("p", "s"), "r2": ("p2", "s2"), "p": ("pp", "ps"), "s": ("sp", "ss")}
    for name, (parent, subsidiary) in links.items():
        on_disk(tmp_path / name, site(parents=[tmp_path / parent], subsidiaries=[f"../{subsidiary}"]))
    linked = Repositories([tmp_path / "r", tmp_path / "r2"]).linked()
    assert [os.path.basename(each.location) for each in linked] == ["p", "p2", "pp", "s", "sp", "s2", "ss", "ps"]


def test_named_places_come_before_linked_sites_and_those_before_the_data(tmp_path):
    first = on_disk(tmp_path / "r", site(subsidiaries=["sub"]) | site({"Name": "A", "Version": "linked"}, under="sub/"))
    second = on_disk(tmp_path / "own", {"A.ili": ili("A", "named")})
    near = on_disk(tmp_path / "data", {"A.ili": ili("A", "sent")})
    assert ModelLibrary([first, second]).load("A", near=near).version == "named"
    assert ModelLibrary([first]).load("A", near=near).version == "linked"


def test_a_server_that_is_down_is_one_warning_while_another_place_serves(tmp_path, server, recwarn):
    server.otherwise = 503
    library = ModelLibrary([server.url, on_disk(tmp_path / "own", {"A.ili": ili("A")})])
    assert library.load("A").origin == ("file", str(tmp_path / "own" / "A.ili"))
    assert library.load("Units").origin == ("shipped", "base-2.3/Units.ili")
    with pytest.raises(ModelNotFound, match=f"It may be at {server.url}/, which could not be searched"):
        library.load("B")
    assert ["HTTP 503" in str(warning.message) for warning in recwarn] == [True]
    assert len(server.requests) == 1


def test_a_server_is_not_asked_for_what_an_earlier_place_has(tmp_path, server):
    assert found([on_disk(tmp_path / "own", {"A.ili": ili("A")}), server.url]) == ili("A")
    assert server.requests == []


def test_follows_links_once_and_only_as_far_as_needed(server):
    server.files = site("A", subsidiaries=[f"{server.url}/sub"], parents=["up/"])
    server.files |= site("B", parents=[server.url], under="sub/") | site("C", subsidiaries=[".."], under="up/")
    library = ModelLibrary([server.url + "/ilimodels.xml"])
    assert library.load("A").origin == ("web", f"{server.url}/m/A-1-ili2_3.ili")
    assert len(server.requests) == 2
    assert library.has("C")
    assert not library.has("D")
    assert library.has("B")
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


def test_a_folder_does_not_lead_to_the_network(tmp_path, server):
    server.files = site("A")
    # On Linux two slashes name the same folder as one; on Windows they name a server.
    share = "/" + on_disk(tmp_path / "beside", site("A")).as_posix()
    folder = on_disk(tmp_path / "r", site(subsidiaries=[server.url, share, "sub"]) | site("B", under="sub/"))
    assert found(folder) is None
    assert found(folder, "B") == ili("B")
    assert server.requests == []


@pytest.mark.filterwarnings("ignore:A repository is skipped")
def test_a_server_does_not_lead_to_the_disk(tmp_path, server):
    local = on_disk(tmp_path / "r", site("A"))
    server.files = site(subsidiaries=[local.as_uri(), str(local)])
    assert found(server.url) is None
    server.files = {"x/ilimodels.xml": lambda h: h.start(302, {"Location": (local / "ilimodels.xml").as_uri()})}
    assert skipped(server.url + "/x", "cannot be fetched")


@pytest.mark.parametrize("file", ["../A.ili", "m/../../A.ili", "..\\A.ili", "/A.ili", "C:/A.ili", ""])
def test_refuses_a_file_outside_the_repository(tmp_path, server, file):
    server.files = site({"Name": "A", "File": file})
    assert skipped(server.url, "no file inside the repository")
    with pytest.raises(LbkconvError, match="no file inside the repository"):
        found(on_disk(tmp_path / "r", server.files))


@pytest.mark.parametrize("location", ["ftp://127.0.0.1/m", "file:///m", "http://", "https://me:secret@127.0.0.1/"])
def test_refuses_other_addresses(location):
    with pytest.raises(LbkconvError, match="http or https address") as refusal:
        Repositories([location])
    assert "secret" not in refusal.value.render()


def test_a_download_is_used_whatever_its_md5(server, recwarn):
    windows = hashlib.md5(ili("A").replace(b"\n", b"\r\n")).hexdigest()
    server.files = site({"Name": "A", "md5": windows}, {"Name": "B", "md5": "0" * 32})
    assert found(server.url) == ili("A") and not recwarn
    assert found(server.url, "B") == ili("B")
    assert "md5" in str(recwarn.pop(UserWarning).message)


def test_a_local_file_is_used_whatever_its_md5(tmp_path, recwarn):
    path = on_disk(tmp_path, site("A")) / "m/A-1-ili2_3.ili"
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
    new = ili("C") + b"!! new"
    server.files = site({"Name": "C", "md5": hashlib.md5(new).hexdigest().upper()}) | {"m/C-1-ili2_3.ili": new}
    assert found(server.url, "C") == new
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


def drip_headers(handler):
    handler.wfile.write(b"HTTP/1.0 404 Not Found\r\nX: ")
    for _ in range(40):
        handler.wfile.write(b"x")
        time.sleep(0.02)


def test_the_body_of_a_redirect_is_not_read(server):
    moved = {"Location": "/new/ilimodels.xml", "Content-Length": 1 << 60}
    server.files = site("A") | site("A", under="new/") | {"ilimodels.xml": lambda handler: handler.start(302, moved)}
    assert found(server.url) == ili("A")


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
        (drip_headers, "no answer in time"),
        (lambda handler: handler.wfile.write(b"HTTP/1.1 100 Continue\r\n\r\n" * 200), "larger than"),
    ],
    ids=range(12),
)
def test_a_faulty_server_gives_one_sentence(server, monkeypatch, answer, cause):
    monkeypatch.setattr(download, "MOST_BYTES", 2000)
    if cause == "no answer in time":
        monkeypatch.setattr(download, "SILENCE_SECONDS", 0.3)
        monkeypatch.setattr(download, "TOTAL_SECONDS", 0.3)
    server.files = {"ilimodels.xml": answer}
    assert skipped(server.url, cause)


def test_a_cache_that_cannot_be_written_names_the_variable(server, cache):
    cache.write_text("a file", encoding="utf-8")
    server.files = site("A")
    assert skipped(server.url, "LBKCONV_CACHE")


def test_the_federal_index(corpus):
    mirror = ModelLibrary([corpus / "real/swiss/repositories/geoadmin"])
    name = "NoisePollutionRegisterForRailwayInfrastructure"
    assert mirror.load(f"{name}_LV95_V1_3").file.endswith(f"{name}_V1_3.ili")
    assert not mirror.has(f"{name}_LV95_V1_3", "2.4")
    assert not mirror.has("ERKAS_Rohrleitungsanlagen_LV95_V1")  # listed, but not mirrored
