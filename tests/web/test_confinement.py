"""Nothing in an upload leads to a file outside its job."""

import os
import subprocess
import sys

import pytest

from lbkconv.web import processes
from lbkconv.web.worker.confinement import Fence
from tests.interlis.compiler.test_repository import on_disk, site
from tests.serving import serving
from tests.support import FIXTURES, transfer, write_model


def test_an_uploaded_repository_leads_to_no_other_folder_and_no_upload_is_imported(tmp_path):
    outside = on_disk(tmp_path / "outside", site({"Name": "M", "File": "M.ili", "md5": ""}))
    write_model(outside, "CLASS C = END C;")
    mark = tmp_path / "mark"
    files = site("Other", parents=[outside.as_posix()], under="box/") | {
        "box/Other.ili": "INTERLIS 2.3;",
        "box/a.xtf": transfer(""),
        "box/b.xtf": FIXTURES / "register.xtf",
        "filecmp.py": f"open({str(mark)!r}, 'w')",
    }
    with serving() as client:
        result = client.check(files)["result"]
    assert (result["valid"], result["missing_model"]) == (False, True)
    assert "ilisite.xml (repositories are not followed here)" in result["notes"][0]
    assert not mark.exists()


@pytest.mark.parametrize(
    ("event", "place", "flags", "is_allowed"),
    [
        ("open", "jobs/mine/a.xtf", os.O_WRONLY, True),
        ("open", "jobs/mine/../other/a.xtf", os.O_RDONLY, False),
        ("open", "models/M.ili", os.O_RDONLY, True),
        ("open", "models/M.ili", os.O_RDWR, False),
        ("open", "models-private/M.ili", os.O_RDONLY, False),
        ("os.scandir", "jobs", None, False),
        ("sqlite3.connect", "private.gpkg", None, False),
        ("socket.connect", "", None, False),
        ("subprocess.Popen", "jobs/mine/a", None, False),
    ],
)
def test_the_fence(tmp_path, event, place, flags, is_allowed):
    fence = Fence(tmp_path / "jobs/mine", readable=[tmp_path / "models"], may_connect=False)
    try:
        fence.audit(event, (f"{tmp_path}/{place}", None, flags))
    except PermissionError:
        assert not is_allowed
    else:
        assert is_allowed


def test_gdal_keeps_only_the_drivers_of_shapefiles_and_mapinfo():
    environment = os.environ | {"GDAL_SKIP": processes._unneeded_drivers()}
    command = [sys.executable, "-c", "import pyogrio; print(sorted(pyogrio.list_drivers()))"]
    printed = subprocess.run(command, env=environment, capture_output=True, text=True, check=True).stdout
    assert printed.strip() == "['ESRI Shapefile', 'MapInfo File']"
