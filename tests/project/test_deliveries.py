import gzip
import json
import shutil
import zipfile
from pathlib import Path

import pytest

import lbkconv
from tests.support import CODELISTS, FIXTURES, rules, run_cli, write_model, write_transfer

REGISTER = (FIXTURES / "register.xtf").read_text(encoding="utf-8")
# Identifiers that only a catalogue file can know.
FOREIGN = REGISTER.replace('REF="lbk.', 'REF="office.')
CATALOG = CODELISTS.read_text(encoding="utf-8").replace('TID="lbk.', 'TID="office.')


def put(name, content):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())


def files(report):
    return [Path(file.path).as_posix() for file in report.files]


def test_every_kind_of_delivery_is_found_and_nothing_else(repository):
    put("a/register.XTF", REGISTER.replace("<DATASECTION>", "<DATASECTION>" + "<!-- note -->" * 99))
    put("b/register.xml", REGISTER.replace("UTF-8", "UTF-16").encode("utf-16"))
    put("c/register.xtf.gz", gzip.compress(REGISTER.encode()))
    with zipfile.ZipFile("d.zip", "w") as archive:
        archive.writestr("register.xtf", REGISTER)
    assert run_cli("convert", FIXTURES / "register.xtf", "-o", "e.gpkg").status == 0
    assert run_cli("convert", FIXTURES / "register.xtf", "-o", "f.json").status == 0
    shutil.copytree(FIXTURES / "acoustics", "g")
    expected = ["a/register.XTF", "b/register.xml", "c/register.xtf.gz", "d.zip", "e.gpkg", "f.json"]
    expected += ["g/sections.csv", "g/traffic.csv", "g/sheet.txt", "g/sheets.csv"]

    for hidden in (".old/x.xtf", "env/lib/x.xtf", "env/pyvenv.cfg", "node_modules/x.xtf", "a/._register.xtf"):
        put(hidden, "broken")
    put("pom.xml", "<project><transfer >money</transfer></project>")
    put("README.md", "Chaque fiche donne la vitesse maximale et le nombre d'essieux.")
    put("ilimodels.xml", REGISTER.split("<DATASECTION>")[0] + '<DATASECTION><IliRepository20.RepositoryIndex BID="b">')
    with zipfile.ZipFile("photos.zip", "w") as archive:
        archive.writestr("a.jpg", "")
    shutil.copy("e.gpkg", "lbkconv-companion.gpkg")
    names = ["r.xtf", "r.xml", "r.gpkg", "r.json", "r.csv", "r.md", "r.txt", "r.geojson"]
    assert run_cli("validate", FIXTURES / "register-faulty.xtf", *(f"--report={name}" for name in names)).status == 1

    report = lbkconv.validate(".")
    assert (files(report), set(rules(report))) == (expected, {"code.stand-in"})


def test_a_folder_without_deliveries_is_no_success(repository):
    status, out, err = run_cli("validate", ".")
    assert (status, out) == (2, "")
    assert err.startswith("lbkconv: No delivery was found in .")


def test_named_files_are_checked_together_and_found_ones_are_not(repository):
    put("2023.xtf", REGISTER)
    put("2024.xtf", REGISTER)
    assert "id.duplicate" in rules(lbkconv.validate("2023.xtf", "2024.xtf"))
    assert rules(lbkconv.validate(".")) == ["code.stand-in"] * 2
    assert run_cli("validate", "--separate", "2023.xtf", "2024.xtf").status == 0


def test_each_delivery_uses_the_model_beside_it(repository):
    for year, most in (("2023", 5), ("2024", 9)):
        (folder := repository / year).mkdir()
        write_model(folder, f"CLASS A = n: 0 .. {most}; END A;")
        write_transfer(folder, '<M.T.A TID="a"><n>7</n></M.T.A>')
    assert [Path(finding.file).as_posix() for finding in lbkconv.validate(".").findings] == ["2023/data.xtf"]
    assert run_cli("validate", ".", "-o", "r.geojson").status == 1


@pytest.mark.parametrize("arguments", [["."], ["--separate", "data/register.xtf"]])
def test_a_catalogue_serves_the_deliveries_that_refer_to_it(repository, arguments):
    def found():
        return [f["rule"] for f in json.loads(run_cli("validate", *arguments, "--format", "json").out)["findings"]]

    put("data/register.xtf", FOREIGN)
    put("other/codes.xml", CATALOG.replace('TID="office.', 'TID="another.'))
    assert set(found()) == {"code.not-checked"}
    put("lists/codes.xml", CATALOG)
    put("lists/copy.xml", CATALOG)
    assert found() == []
    put("data/register.xtf", FOREIGN.replace('REF="office.', 'REF="office.typo', 1))
    assert found() == ["code.unknown"]


def test_the_nearest_catalogue_serves(repository):
    put("2023/register.xtf", FOREIGN)
    put("2023/codes.xml", CATALOG)
    put("0/codes.xml", CATALOG.replace('TID="office.es.', 'TID="renamed.'))
    assert rules(lbkconv.validate(".")) == []


def test_a_fault_in_a_catalogue_is_reported_once(repository):
    put("data/a.xtf", FOREIGN)
    put("data/b.xtf", FOREIGN)
    put("codes.xml", CATALOG.replace("<Code>", "<Typo>1</Typo><Code>", 1))
    assert rules(lbkconv.validate(".")) == ["xtf.unknown-attribute"]
    assert rules(lbkconv.validate("data", catalogs=["codes.xml"])) == ["xtf.unknown-attribute"]


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("empty.xtf", ""),
        ("pointer.xtf", "version https://git-lfs.github.com/spec/v1\n"),
        ("pointer.xml", "version https://git-lfs.github.com/spec/v1\n"),
        ("old.itf", "SCNT\n"),
        ("cut.gpkg", "SQLite format 3\0"),
        ("model.xtf", REGISTER.replace("NoisePollution", "Unknown")),
    ],
    ids=lambda value: value[:12],
)
def test_what_cannot_be_checked_does_not_pass(repository, name, content):
    put("good.xtf", REGISTER)
    put(name, content)
    status, out, err = run_cli("validate", ".", "--ignore", "file", "--baseline", "b.json", "--update-baseline")
    assert (status, "file.not-checked" in out, "good.xtf" in out) == (2, True, True)
    assert err.startswith(f"lbkconv: {name} was not checked.")
    assert not lbkconv.validate(".").valid


def test_no_verdict_if_nothing_could_be_checked(repository):
    put("a.xtf", "")
    put("b.xtf", "")
    assert run_cli("validate", ".") == (2, "", "lbkconv: a.xtf is empty: export or copy it again.\n")


def test_a_cut_archive_does_not_pass(repository):
    put("good.xtf", REGISTER)
    put("cut.zip", b"PK\x03\x04" + bytes(50))
    assert rules(lbkconv.validate("."), "error") == ["xml.syntax"]


def test_covadis_folders(repository):
    for year in ("2017", "2022"):
        shutil.copytree(FIXTURES / "covadis", year)
    # One delivery may spread over subfolders.
    Path("2022/codes").mkdir()
    for path in Path("2022").glob("BRUIT_*"):
        path.rename(f"2022/codes/{path.name}")
    put("basemap/roads.shp", "")
    report = lbkconv.validate(".")
    assert rules(report) == []
    assert "each of 2 deliveries by itself" in map(str, report.checked)
    assert "roads (not named as COVADIS tables)" in " ".join(map(str, report.not_checked))

    parts = ["2022/codes/BRUIT_CBS_TYPE.dbf", "2022/N_AEROPORT_S_069.prj", "basemap/roads.shp"]
    touched = json.loads(run_cli("validate", "--separate", *parts, "--format", "json").out)["files"]
    assert [file["path"] for file in touched] == [file.path for file in report.files if file.path.startswith("2022")]


def test_an_excluded_copy_within_a_covadis_folder_is_not_read(repository):
    shutil.copytree(FIXTURES / "covadis", "maps")
    shutil.copytree(FIXTURES / "covadis", "maps/old")
    put("lbkconv.toml", 'exclude = ["old"]')
    report = lbkconv.validate(".", config="lbkconv.toml")
    assert (rules(report), [name for name in files(report) if "old" in name]) == ([], [])


def test_a_commit_without_deliveries_passes_the_hook(repository):
    put("pom.xml", "<project/>")
    assert run_cli("validate", "--separate", "pom.xml").status == 0
    assert run_cli("validate", "--separate", "missing.xml").status == 2


def test_a_link_in_a_circle_ends(repository):
    put("data/a.xtf", REGISTER)
    try:
        Path("data/up").symlink_to(repository, target_is_directory=True)
    except OSError:
        pytest.skip("no symbolic links here")
    assert files(lbkconv.validate(".")) == ["data/a.xtf"]
