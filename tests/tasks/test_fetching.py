"""URLs and ilidata: ids as inputs, from folders and from a loopback server that these tests start."""

import hashlib
import json
import os
import shutil
from pathlib import Path

import pytest

import lbkconv
from lbkconv.interlis.compiler.repository import data_index, datasets
from tests.interlis.compiler.test_repository import cache, on_disk, server, site, wrap  # noqa: F401
from tests.support import CODELISTS, FIXTURES, run_cli

GOOD = (FIXTURES / "register.xtf").read_bytes()
FAULTY = (FIXTURES / "register-faulty.xtf").read_bytes()


def dataset(name, *paths, version="1", precursor="", md5="", basket=""):
    files = "".join(f"<DatasetIdx16.File><path>{path}</path><md5>{md5}</md5></DatasetIdx16.File>" for path in paths)
    return (
        f"<DatasetIdx16.DataIndex.DatasetMetadata><id>{name}</id><version>{version}</version>"
        f"<precursorVersion>{precursor}</precursorVersion><files><DatasetIdx16.DataFile>"
        f"<fileFormat>application/interlis+xml;version=2.3</fileFormat><file>{files}</file></DatasetIdx16.DataFile>"
        f"</files><baskets><DatasetIdx16.DataIndex.BasketMetadata><id>{basket}</id>"
        "</DatasetIdx16.DataIndex.BasketMetadata></baskets></DatasetIdx16.DataIndex.DatasetMetadata>"
    )


def ilidata(*listed):
    return wrap("DatasetIdx16.DataIndex", "".join(listed))


@pytest.fixture
def web(server, tmp_path, monkeypatch):  # noqa: F811
    monkeypatch.chdir(tmp_path)
    server.files |= {
        "good.xtf": GOOD,
        "faulty.xtf": FAULTY,
        "codes.xml": CODELISTS.read_bytes(),
        "ilidata.xml": ilidata(
            dataset("register", "good.xtf", version="a", precursor="z", basket="its-basket"),
            dataset("register", "faulty.xtf", version="z"),
            dataset("faulty", "faulty.xtf"),
            dataset("codes", "codes.xml", md5=hashlib.md5(CODELISTS.read_bytes()).hexdigest()),
            dataset("both", "good.xtf", "codes.xml"),
            dataset("outside", "../good.xtf"),
        ),
    }
    return server


def test_findings_are_those_of_the_file_and_name_the_url(web):
    url = f"{web.url}/faulty.xtf"
    expected = [finding._replace(file=url) for finding in lbkconv.validate(FIXTURES / "register-faulty.xtf").findings]
    assert list(lbkconv.validate(url).findings) == expected


@pytest.mark.parametrize("name", ["text", "json", "sarif", "html", "github", "gitlab", "xtflog", "geojson"])
def test_no_report_names_the_cache(web, cache, name):  # noqa: F811
    status, out, err = run_cli(
        "validate", "ilidata:faulty", f"{web.url}/good.xtf", "--modeldir", web.url, "--format", name
    )
    assert (status, err, "ilidata" in out, "repositories-1" in out) == (1, "", True, False)


def test_a_url_is_fetched_anew_and_keeps_its_format_despite_a_query(web):
    lbkconv.convert_files(FIXTURES / "register.xtf", output="a.gpkg")
    web.files["a.gpkg?v=1"] = Path("a.gpkg").read_bytes()
    assert run_cli("validate", f"{web.url}/a.gpkg?v=1").status == 0
    web.files["a.gpkg?v=1"] = 500
    with pytest.raises(lbkconv.LbkconvError, match="HTTP 500"):
        lbkconv.validate(f"{web.url}/a.gpkg?v=1")


@pytest.mark.parametrize("name", ["ilidata:register", "ilidata:its-basket"])
def test_the_last_version_of_the_chain_counts_on_the_web_and_on_disk(web, tmp_path, name):
    assert lbkconv.validate(name, modeldirs=[web.url]).valid
    web.requests.clear()
    assert lbkconv.validate(name, modeldirs=[on_disk(tmp_path / "mirror", web.files)]).valid
    assert web.requests == []


def test_linked_sites_are_searched_and_a_broken_one_is_skipped(web):
    web.files |= site(subsidiaries=[f"{web.url}/broken", web.url], under="top/") | {"broken/ilidata.xml": 500}
    status, _, err = run_cli("info", "ilidata:register", "--modeldir", f"{web.url}/top")
    assert (status, "A repository is skipped" in err) == (0, True)


def test_a_catalogue_with_its_md5_is_fetched_once(web):
    for _ in range(2):
        assert lbkconv.validate(FIXTURES / "register.xtf", catalogs="ilidata:codes", modeldirs=web.url).valid
    assert web.requests.count("/codes.xml") == 1


def test_addresses_in_lbkconv_toml(web):
    Path("lbkconv.toml").write_text(f'modeldirs = ["{web.url}"]\ncatalogs = ["ilidata:codes"]', encoding="utf-8")
    report = json.loads(run_cli("validate", "ilidata:register", "--format=json").out)
    assert [file["path"] for file in report["files"]] == ["ilidata:register", "ilidata:codes"]


def test_configurations_by_address(web):
    web.files["c/meta.ini"] = b"[ch.ehi.ilivalidator]\nconfig=off.ini"
    web.files["c/off.ini"] = b'["PARAMETER"]\nbannedBaskets="ANY"\nvalidaton="off"'
    web.files["lbkconv.toml"] = b'[severity]\n"*" = "warning"'
    status, out, _ = run_cli("validate", f"{web.url}/good.xtf", "--metaConfig", f"{web.url}/c/meta.ini")
    assert (status, f"{web.url}/c/off.ini:3" in out, "basket.banned" in out) == (1, True, True)
    assert lbkconv.validate(f"{web.url}/faulty.xtf", config=f"{web.url}/lbkconv.toml").valid


def test_a_baseline_knows_findings_by_their_address(web, monkeypatch):
    arguments = "validate", f"{web.url}/faulty.xtf", "--baseline", "known.json"
    run_cli(*arguments, "--update-baseline")
    monkeypatch.setenv("LBKCONV_CACHE", "elsewhere")
    assert run_cli(*arguments).status == 0


@pytest.mark.parametrize(
    "command",
    [
        "info ilidata:both",
        "diff ilidata:register {url}/good.xtf",
        "convert ilidata:register --catalog ilidata:codes -o out.gpkg",
        "recompute ilidata:register --catalog ilidata:codes -o out.xtf",
        "xtf-to-covadis ilidata:register --catalog {url}/codes.xml -o out",
    ],
)
def test_other_commands(web, command):
    status, out, err = run_cli(*command.format(url=web.url).split(), "--modeldir", web.url)
    assert (status, "repositories-1" in out + err) == (0, False)


def test_tables_in_a_zip(web):
    lbkconv.xtf_to_covadis(FIXTURES / "register.xtf", output="tables")
    web.files["tables.zip"] = Path(shutil.make_archive("tables", "zip", "tables")).read_bytes()
    status, out, _ = run_cli("validate", f"{web.url}/tables.zip", "--format=json")
    assert (status, "repositories-1" in out) == (0, False)
    assert lbkconv.covadis_to_xtf(f"{web.url}/tables.zip", output="back.xtf").valid


def test_read(web):
    assert len(lbkconv.read(f"{web.url}/good.xtf")) == len(lbkconv.read(FIXTURES / "register.xtf"))


@pytest.mark.parametrize("command", ["validate", "info"])
@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("{url}/absent.xtf", "the server has no such file"),
        ("{url}/a.shp", "name a ZIP"),
        ("{url}/M.ili", "{url}/M.ili is a model"),
        ("ilidata:registre", "Did you mean register?"),
        ("ilidata:outside", "no file inside the repository"),
    ],
)
def test_errors_name_the_address(web, command, name, message):
    web.files["M.ili"] = b"INTERLIS 2.3;"
    status, _, err = run_cli(command, name.format(url=web.url), "--modeldir", web.url)
    assert (status, message.format(url=web.url) in err) == (2, True)


def test_a_download_has_a_limit(web, monkeypatch):
    monkeypatch.setattr(datasets, "MOST_BYTES", 100)
    assert "larger than" in run_cli("validate", f"{web.url}/good.xtf").err


def test_the_proxy_gets_the_request(web, monkeypatch):
    monkeypatch.delenv("no_proxy")
    url = f"{web.url}/only-by-proxy.xtf"
    web.files[url] = GOOD  # a proxy is asked for the whole URL, a server for the path alone
    assert run_cli("validate", url, "--proxy", "127.0.0.1", "--proxyPort", web.server_port).status == 0
    assert (web.requests, "http_proxy" in os.environ) == ([url], False)


@pytest.mark.parametrize("options", ["--proxyPort=8080", "--proxy=127.0.0.1 --proxyPort=many"])
def test_half_a_proxy_is_refused(options):
    assert "Name the proxy" in run_cli("validate", FIXTURES / "register.xtf", *options.split()).err


def test_a_published_index(corpus):
    listed = data_index.entries((corpus / "real/swiss/ilidata.xml").read_bytes(), "ilidata.xml")
    entry = data_index.latest(listed, "ch.opengis.ili.config.KbS_LV95_V1_4_config_V1_0")
    assert [file.path for file in entry.files] == ["metaconfig/opengisch_KbS_LV95_V1_4.ini"]
