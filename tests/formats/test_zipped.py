"""A ZIP of transfers gives what the same files give unpacked."""

import shutil
import zipfile

import pytest

import lbkconv
from lbkconv.formats.xtf import packing
from tests.support import FIXTURES, run_cli, transfer, write_model

TOPIC = "CLASS A = n: 0 .. 9; END A; CLASS B = END B; ASSOCIATION ab = a -- A; b (EXTERNAL) -- {0..1} B; END ab;"
DATA = transfer('<M.T.A TID="a">\n<n>10</n>\n<b REF="b" BID="list"/></M.T.A>')
LIST = transfer('<M.T.B TID="b"/>').replace('BID="b1"', 'BID="list"')
LOG = transfer("").replace("<M.T ", "<IliVErrors.ErrorLog ").replace("</M.T>", "</IliVErrors.ErrorLog>")


@pytest.fixture
def pack(tmp_path, tmp_path_factory):
    """Makes a ZIP that has the model too, in a folder that has none."""
    model = write_model(tmp_path_factory.mktemp("model"), TOPIC).read_text(encoding="utf-8")

    def packed(members, name="all.zip"):
        with zipfile.ZipFile(tmp_path / name, "w", zipfile.ZIP_DEFLATED) as archive:
            for member, content in {"models/M.ili": model, **members}.items():
                archive.writestr(member, content)
        return tmp_path / name

    return packed


def places(report):
    return [(finding.rule, finding.file, finding.line) for finding in report.findings]


def test_findings_name_the_member_and_the_line_of_their_attribute(pack):
    path = pack({"2026\\data.XTF": DATA, "lists/codes.xml": LIST, "__MACOSX/._data.xtf": "x"})
    report = lbkconv.validate(path, all_objects_accessible=True)
    assert places(report) == [("value.range", f"{path}/2026/data.XTF", 5)]


def test_a_single_transfer_goes_by_the_name_of_its_zip(pack):
    path = pack({"data.xtf": DATA})
    assert ("value.range", str(path), 5) in places(lbkconv.validate(path))


def test_a_broken_member_is_reported_in_its_own_words(pack):
    path = pack({"a.xtf": DATA.replace("10", "1 & 2"), "b.xtf": LIST})
    (finding,) = lbkconv.validate(path).findings
    assert (finding.file, "1 & 2" in finding.message) == (f"{path}/a.xtf", True)
    with pytest.raises(lbkconv.LbkconvError, match=r"all\.zip/a\.xtf is empty"):
        lbkconv.validate(pack({"a.xtf": "", "b.xtf": LIST}))


def test_a_zip_serves_as_a_catalogue(pack):
    data = pack({"data.xtf": DATA.replace("10", "1")}, "data.zip")
    lists = pack({"empty.xml": transfer("").replace("b1", "b9"), "codes.xml": LIST}, "lists.zip")
    assert not lbkconv.validate(data, all_objects_accessible=True).valid
    assert lbkconv.validate(data, catalogs=[lists], all_objects_accessible=True).valid


@pytest.mark.parametrize("command", ["validate", "info", "convert", "diff"])
def test_every_command_reads_all_transfers_and_names_the_rest(pack, tmp_path, command):
    rest = {"read me.pdf": "x", "meta.xml": "<MD_Metadata/>", "log.xtf": LOG, "Old.ili": "INTERLIS 2.3;", "a.shp": "x"}
    path = pack({"data.xtf": DATA.replace("10", "1"), "codes.xml": LIST, **rest})
    more = {"convert": ["-o", tmp_path / "out.json"], "diff": [path], "validate": ["--strict"]}.get(command, [])
    run = run_cli(command, path, *more)
    assert run.status == 0
    assert "Old.ili, a.shp, log.xtf, meta.xml, read me.pdf" in " ".join((run.out + run.err).split())
    assert len(lbkconv.read(tmp_path / "out.json" if command == "convert" else path)) == 2


def test_the_sizes_of_all_members_count_together(pack, monkeypatch):
    monkeypatch.setattr(packing, "MOST_UNPACKED", len(DATA) + len(LIST) - 1)
    with pytest.raises(lbkconv.LbkconvError, match="unpacks to far more"):
        lbkconv.validate(pack({"a.xtf": DATA, "b.xtf": LIST}))


def test_two_members_of_one_name_are_refused(pack):
    with pytest.raises(lbkconv.LbkconvError, match="twice"):
        lbkconv.validate(pack({"x/a.xtf": DATA, "x\\a.xtf": LIST}))


def covadis_tables():
    return {file.name: file.read_bytes() for file in (FIXTURES / "covadis").iterdir()}


@pytest.mark.parametrize("name", ["data.xtf", "more/data.xml"])
def test_a_transfer_beside_tables_is_checked(pack, name):
    path = pack({**covadis_tables(), name: DATA, "codes.xml": LIST})
    report = lbkconv.validate(path)
    assert places(report) == [("value.range", f"{path}/{name}", 5)]
    assert f"{path}/N_AEROPORT_S_069.shp" in [file.path for file in report.files]


@pytest.mark.parametrize("name", ["log.xtf", "copy.xtf", "data.xtf.gz"])
def test_what_is_not_checked_beside_tables_is_named(pack, tmp_path, name):
    assert run_cli("convert", FIXTURES / "covadis", "-o", tmp_path / "copy.xtf").status == 0
    content = (tmp_path / name).read_bytes() if name == "copy.xtf" else LOG
    path = pack({**covadis_tables(), name: content})
    assert places(lbkconv.validate(path)) == [("table.not-read", f"{path}/{name}", None)]


@pytest.mark.parametrize("command", ["info", "convert"])
@pytest.mark.parametrize("packed", [True, False])
def test_a_transfer_named_xml_beside_tables_is_named(pack, tmp_path, command, packed):
    path = pack({**covadis_tables(), "data.xml": DATA, "meta.xml": "<MD_Metadata/>"})
    if not packed:
        shutil.unpack_archive(path, tmp_path / "unpacked")
        path = tmp_path / "unpacked"
    run = run_cli(command, path, *(["-o", tmp_path / "out.json"] if command == "convert" else []))
    said = " ".join((run.out + run.err).split())
    assert "data.xml was not read" in said
    assert "meta.xml" not in said
