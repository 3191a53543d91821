"""`validate` on the French railway input tables and on NoiseModelling's pair."""

import csv
import io
import shutil
import zipfile
from pathlib import Path

import openpyxl
import pytest

import lbkconv
from lbkconv.formats.gis.layers import GisField, GisLayer, write_layer
from lbkconv.interlis.dataset.text_column import TextColumn
from tests.support import FIXTURES, rules, run_cli

SOUND = {
    "TRONCON_L": "IDTRONCON,IDLIGNE,VMAXINFRA,NB_VOIES,BASEVOIE,RUGOSITE,PROTECTSUP\na,l,160,2,C,M,N\nb,l,90,1,W,B,D\n",
    "TRAFIC": "IDTRAFIC,IDTRONCON,ENGMOTEUR,VMAX,TDIURNE,TSOIR,TNUIT\n1,a,CORAIL,160,12,4,1\n2,b,FRET,100,8,3,14\n",
    "VITESSE": "IDTRONCON,VITESSE\na,140\nb,80\n",
    "LIGNE": "IDLIGNE,TYPELIGNE\nl,01\n",
    "TUNNEL": "IDTUNNEL,IDTRONCON\nt,a\nu,a\n",
    "PONT_METALLIQUE": "IDPONT,IDTRONCON\np,b\n",
    "PROTECTION_ACOUSTIQUE_L": "IDPROTACOU,IDLIGNE\ne,l\n",
}
WITHOUT_SPEED = SOUND | {"VITESSE": "IDTRONCON,VITESSE\na,140\n"}


def write(folder, tables):
    folder.mkdir(exist_ok=True)
    for name, text in tables.items():
        (folder / f"N_FERROVIAIRE_{name}_038.csv").write_text(text, encoding="utf-8")
    return folder


def zipped(path, *folders):
    with zipfile.ZipFile(path, "w") as archive:
        for folder in folders:
            for file in folder.iterdir():
                archive.write(file, f"livraison/{file.name}")
    return path


def gaps(report):
    return " ".join(map(str, report.not_checked))


def test_sound_tables_have_no_finding(tmp_path):
    report = lbkconv.validate(write(tmp_path, SOUND))
    assert (report.findings, len(report.files), "keys against" in gaps(report)) == ((), 7, False)


@pytest.mark.parametrize(
    ("table", "old", "new", "rule", "where", "line"),
    [
        ("VITESSE", "b,80\n", "", "traffic.no-speed", "TRONCON_L", 3),
        ("VITESSE", "b,80", "b,0", "traffic.no-speed", "TRONCON_L", 3),
        ("VITESSE", "b,80", "b,vite", "traffic.value", "VITESSE", 3),
        ("VITESSE", "b,80", "b,80\nb,90", "traffic.conflict", "VITESSE", 4),
        ("VITESSE", "b,80", "b,80\nb,80.0", "traffic.repeated", "VITESSE", 4),
        ("VITESSE", "b,80", "b,80\nz,80", "traffic.orphan", "VITESSE", 4),
        ("VITESSE", ",VITESSE", ",V", "traffic.table", "VITESSE", None),
        ("TRONCON_L", "b,l", "b,m", "traffic.no-line", "TRONCON_L", 3),
        ("TRONCON_L", "b,l", "b,", "traffic.no-line", "TRONCON_L", 3),
        ("TRONCON_L", "90,1", "90,0", "traffic.not-given", "TRONCON_L", 3),
        ("TRONCON_L", "90,1", ",1", "traffic.not-given", "TRONCON_L", 3),
        ("TRONCON_L", "W,B", "Z,B", "traffic.assumed", "TRONCON_L", 3),
        ("TRONCON_L", "B,D", "B,X", "traffic.assumed", "TRONCON_L", 3),
        ("TRONCON_L", "B,D\n", "B,D\nb,l,90,1,W,B,D\n", "traffic.duplicate", "TRONCON_L", 3),
        ("LIGNE", "l,01", "l,01\nl,02", "traffic.conflict", "LIGNE", 3),
        ("LIGNE", "l,01", "l,09", "traffic.assumed", "LIGNE", 2),
        ("PONT_METALLIQUE", "p,b", "p,b\nq,b", "traffic.repeated", "PONT_METALLIQUE", 3),
        ("PROTECTION_ACOUSTIQUE_L", "e,l", "e,l\ne,l", "traffic.duplicate", "PROTECTION_ACOUSTIQUE_L", 2),
        ("TRAFIC", "FRET", "NAUTILUS", "traffic.train", "TRAFIC", 3),
        ("TRAFIC", "CORAIL,160", "CORAIL,250", "traffic.too-fast", "TRAFIC", 2),
        ("TRAFIC", "2,b", "2,a", "traffic.none", "TRONCON_L", 3),
        ("TRAFIC", "14\n", "14\n3,z,FRET,100,1,1,1\n", "traffic.orphan", "TRAFIC", 4),
    ],
)
def test_one_fault_gives_one_finding(tmp_path, table, old, new, rule, where, line):
    report = lbkconv.validate(write(tmp_path, SOUND | {table: SOUND[table].replace(old, new)}))
    found = [(finding.rule, Path(finding.file).stem, finding.line) for finding in report.findings]
    assert found == [(rule, f"N_FERROVIAIRE_{where}_038", line)]


def as_files(folder):
    return sorted(write(folder, WITHOUT_SPEED).iterdir())


def as_zip(folder):
    return [zipped(folder / "all.zip", write(folder / "tables", WITHOUT_SPEED))]


def as_zip_in_a_folder(folder):
    as_zip(folder)
    shutil.rmtree(folder / "tables")
    return [folder]


def as_subfolders(folder):
    for name, text in WITHOUT_SPEED.items():
        write(folder / name, {name: text})
    return [folder]


def as_workbook(folder):
    book = openpyxl.Workbook()
    for name, text in WITHOUT_SPEED.items():
        sheet = book.create_sheet(name)
        for row in csv.reader(io.StringIO(text)):
            sheet.append([int(cell) if cell.isdigit() else cell for cell in row])
    book.save(folder / "réseau.xlsx")
    return [folder]


def as_dbf(folder):
    for name, text in WITHOUT_SPEED.items():
        header, *rows = csv.reader(io.StringIO(text))
        columns = dict(zip(header, map(TextColumn.of, zip(*rows, strict=True)), strict=True))
        fields = [GisField(title, "text", 12) for title in header]
        write_layer(GisLayer(f"N_FERROVIAIRE_{name}", fields, columns, None, None), folder, "shp")
    return [folder]


@pytest.mark.parametrize("form", [as_files, as_zip, as_zip_in_a_folder, as_subfolders, as_workbook, as_dbf])
def test_every_form_of_delivery(tmp_path, form):
    report = lbkconv.validate(*form(tmp_path))
    assert [(finding.rule, finding.tid) for finding in report.findings] == [("traffic.no-speed", "b")]
    assert "COVADIS" not in gaps(report)


@pytest.mark.parametrize("packed", [False, True])
def test_a_transfer_beside_the_tables_is_checked_too(tmp_path, packed):
    folder = write(tmp_path / "tables", WITHOUT_SPEED)
    shutil.copy(FIXTURES / "register.xtf", folder)
    report = lbkconv.validate(zipped(tmp_path / "all.zip", folder) if packed else folder)
    assert [finding.rule for finding in report.findings if finding.severity != "note"] == ["traffic.no-speed"]
    assert "xtf" in [file.format for file in report.files]


def test_a_missing_table_is_no_fault_but_is_named(tmp_path):
    report = lbkconv.validate(write(tmp_path, {"TRONCON_L": SOUND["TRONCON_L"]}))
    assert report.findings == ()
    assert "N_FERROVIAIRE_TRAFIC, N_FERROVIAIRE_VITESSE, N_FERROVIAIRE_LIGNE" in gaps(report)


def test_a_table_of_an_unknown_kind_is_named(tmp_path):
    write(tmp_path, {"GARE": "NOM,PR\nOrée,3\n"})
    with pytest.raises(lbkconv.LbkconvError, match=r"GARE_038\.csv. was not read"):
        lbkconv.validate(tmp_path)
    assert rules(lbkconv.validate(write(tmp_path, SOUND))) == ["table.not-read"]


def test_the_pair_of_noisemodelling_with_a_sheet_of_ones_own(tmp_path):
    (tmp_path / "s.csv").write_text("IDSECTION,TRACKSPD,TRANSFER,NOTE\n1,100,5,x\n2,,5,y\n", encoding="utf-8")
    traffic = "IDSECTION,TRAINTYPE,TDAY,TEVENING,TNIGHT\n1,Z99000-3U2,1,1,1\n2,FRET,1,1,1\n"
    (tmp_path / "t.csv").write_text(traffic, encoding="utf-8")
    assert rules(lbkconv.validate(tmp_path)) == ["traffic.no-speed", "traffic.train"]
    report = lbkconv.validate(*tmp_path.iterdir(), FIXTURES / "acoustics" / "sheets.csv")
    assert rules(report) == ["traffic.no-speed"]
    assert "the column NOTE" in gaps(report)


@pytest.mark.parametrize("format", ["text", "json", "csv", "html", "sarif", "junit", "github", "gitlab"])
def test_every_report_format(tmp_path, format):
    done = run_cli("validate", write(tmp_path, WITHOUT_SPEED), "--strict", "--format", format)
    assert (done.status, "traffic.no-speed" in done.out) == (1, True)


def test_the_real_pair_is_valid(corpus):
    report = lbkconv.validate(corpus / "real/french/traffic")
    assert (report.valid, [file.objects for file in report.files]) == (True, [592, 5567])


def test_what_only_the_national_map_demands_is_a_warning(tmp_path):
    tables = SOUND | {"VITESSE": "IDTRONCON,VITESSE\na,140\na,120\n"}
    tables["TRONCON_L"] = SOUND["TRONCON_L"].replace("b,l", "b,m")
    report = lbkconv.validate(write(tmp_path, tables))
    assert (report.valid, set(rules(report))) == (True, {"traffic.no-speed", "traffic.no-line", "traffic.conflict"})


@pytest.mark.parametrize(("section", "expected"), [("a", ["a"]), ("c", [])])
def test_a_section_in_two_tables(tmp_path, section, expected):
    write(tmp_path, {"TRONCON_L": SOUND["TRONCON_L"]})
    (tmp_path / "N_FERROVIAIRE_TRONCON_L_073.csv").write_text(f"IDTRONCON,VMAXINFRA\n{section},90\n", encoding="utf-8")
    findings = lbkconv.validate(tmp_path).findings
    assert [finding.tid for finding in findings if finding.rule == "traffic.section-twice"] == expected


@pytest.mark.parametrize(
    "text",
    [
        "IDSECTION,MATERIEL,TDAY,TEVENING,TNIGHT\na,FRET,1,1,1\n",
        "NUMERO,TRAINTYPE,TDAY,TEVENING,TNIGHT\na,FRET,1,1,1\n",
        "TRONCON,VMAXINFRA,BASEVOIE\nc,90,C\n",
    ],
)
def test_a_table_with_a_misnamed_column_is_known_by_its_others(tmp_path, text):
    (write(tmp_path, SOUND) / "export.csv").write_text(text, encoding="utf-8")
    findings = lbkconv.validate(tmp_path).findings
    assert [(finding.rule, Path(finding.file).name) for finding in findings] == [("traffic.table", "export.csv")]


def test_a_cut_table_is_known_by_its_header(tmp_path):
    as_dbf(write(tmp_path, SOUND))
    traffic = next(tmp_path.rglob("*TRAFIC*.dbf"))
    traffic.with_name("export.dbf").write_bytes(traffic.read_bytes()[:-20])
    findings = lbkconv.validate(tmp_path).findings
    assert ("traffic.table", "export.dbf") in [(finding.rule, Path(finding.file).name) for finding in findings]
