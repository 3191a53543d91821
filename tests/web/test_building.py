"""From uploaded tables to a delivery."""

import io
import stat
import tomllib
import zipfile

import pytest

import lbkconv
from lbkconv.errors import LbkconvError
from lbkconv.web.settings import Limits
from lbkconv.web.worker.unpacking import unpack_in_place
from tests.serving import serving
from tests.support import FIXTURES, write_model

OFFICE = FIXTURES / "office"


@pytest.fixture(scope="module")
def client():
    with serving() as client:
        yield client


def packed(members):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return data.getvalue()


def test_the_office_example_becomes_a_valid_xtf(client, tmp_path):
    draft = client.finish(client.post("api/import?example=office"))
    assert draft["result"]["gaps"] == []
    built = client.then(draft, "build", mapping=draft["result"]["mapping"])["result"]
    assert built["valid"] is True
    assert lbkconv.validate(client.save(built["download"], tmp_path)).valid


def test_a_corrected_guess_gives_the_xtf_and_a_mapping_for_next_time(client, tmp_path):
    model = write_model(tmp_path, "CLASS Wall = height : MANDATORY 0.0 .. 9.9; END Wall;")
    table = "Mass;Ort\n2,5;Thun\n3;Spiez\n"
    draft = client.finish(client.upload("api/import", {"all.zip": packed({"a/Wall.csv": table}), "M.ili": model}))
    result = draft["result"]
    assert result["sources"][0]["columns"][0] == {"name": "Mass", "samples": ["2,5", "3"]}
    assert [(gap["table"], gap["attribute"]) for gap in result["gaps"]] == [(0, "height")]

    result["mapping"]["table"][0]["columns"]["height"] = "Mass"
    built = client.then(draft, "build", mapping=result["mapping"])["result"]
    assert "<height>2.5</height>" in client.get(built["download"]["url"]).text
    saved = tomllib.loads(client.get(built["mapping_download"]["url"]).text)
    assert saved["table"] == [{"source": "Wall.csv", "class": "Wall", "columns": {"height": "Mass"}}]


def test_a_mapping_reaches_no_file_outside_the_upload(client, tmp_path):
    # A workbook is opened by a library that Python's audit hook does not see.
    mapping = f"version = 1\n[[table]]\nsource = '{OFFICE / 'receivers.xlsx'}'\nclass = 'noisebarrier'\n"
    job = client.finish(client.upload("api/import", {"a.csv": "a\n1\n", "mine.toml": mapping}))
    assert job["error"]["message"].startswith("mine.toml names ")


def test_members_of_a_zip_become_plain_files_in_its_place(tmp_path):
    link = zipfile.ZipInfo("link.csv")
    link.external_attr = (stat.S_IFLNK | 0o777) << 16
    path = tmp_path / "all.zip"
    path.write_bytes(packed({"../../up.csv": "a", link: "../elsewhere"}))
    unpack_in_place(path, tmp_path, Limits())
    assert {file.name: file.read_text() for file in path.iterdir()} == {"up.csv": "a", "link.csv": "../elsewhere"}


def test_a_zip_may_hold_no_more_than_an_upload(tmp_path):
    path = tmp_path / "all.zip"
    path.write_bytes(packed({"a.csv": bytes(2 << 20)}))
    with pytest.raises(LbkconvError, match="holds more than"):
        unpack_in_place(path, tmp_path, Limits(upload_bytes=1 << 20))
