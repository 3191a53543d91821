import shutil
import zipfile

import pytest

from lbkconv.errors import LbkconvError
from lbkconv.formats.gis.layers import GisField, read_layer, write_layer
from lbkconv.interlis.dataset.dataset import Dataset
from lbkconv.interlis.dataset.geometry import line
from lbkconv.interlis.dataset.text_column import TextColumn
from lbkconv.standards.covadis import tables
from lbkconv.standards.covadis.tables import delivery as finding
from lbkconv.tasks.verdict import check_dataset
from tests.covadis_delivery import (
    ARCS,
    FIXTURE,
    LIBRARY,
    MAPS,
    STAKES,
    X,
    Y,
    brief,
    cells,
    dataset,
    delivery,
    patch_dbf,
    published,
    validate,
    write,
)
from tests.support import oracle, run_cli

# Section C.1.3 of the standard, in fiona's words.
COLUMNS = {
    "N_AEROPORT_S": "IDMAP int, NOM 40, CODEOACI 4, VALIDEDEB date, VALIDEFIN date",
    "N_ARC_FERROVIAIRE_AH_L": "IDMAP int, NOM 40, CODELIGNE 6, PRDEB 8, PRFIN 8, REFERENTIEL 32, REFEXT 32, "
    "VALIDEDEB date, VALIDEFIN date",
    "N_BRUIT_ENJEU_P": "IDENJEU int, REFERENTIEL 32, REFEXT 32, CATEGORIE 2, DESCRIPTION 64, POPULATION int, "
    "IDENTIFIE 4, VALIDEDEB date, VALIDEFIN date",
    "N_BRUIT_ZONE_ENJEUX_S": "IDZONE int, NOM 32, NATURE 2, POPULATION int, SUPERFICIE float:10.1, VALIDEDEB date, "
    "VALIDEFIN date",
    "N_CARTE_BRUIT_STRATEGIQUE": "IDCBS int, IDINFRA int, REFERENCE 254, ETATDOC 2, DATEARRETE date, CBSTYPE 2, "
    "INDICETYPE 4, VALIDEDEB date, VALIDEFIN date, IDANCIEN int",
    "N_COURBE_BRUIT_L": "IDCOURBE int, IDINFRA int, ANNEE 4, INDICETYPE 4, INDICE int, ISOPHONE 4",
    "N_ICPE_PERIMETRE_S": "IDMAP int, NOM 40, GIDIC 5, VALIDEDEB date, VALIDEFIN date",
    "N_POINT_NOIR_BRUIT": "IDPNB int, IDENJEU int, CRITERLDEN bool, CRITERLN bool, IDENTIFIE 4, RESORBE 4",
    "N_PPBE_DOCUMENT": "IDPPBE int, IDINFRA int, TYPEPPBE 2, CBSALDEN int, CBSALN int, CBSBB int, CBSCLDEN int, "
    "CBSCLN int, CBSDLDEN int, CBSDLN int, REFERENCE 254, ETATDOC 2, DATEARRETE date, VALIDEDEB date, "
    "VALIDEFIN date, IDANCIEN int",
    "N_REL_CBS_ZONE_ENJEUX": "IDCBS int, IDZONE int",
    "N_SOURCES_BRUIT_ENV": "IDINFRA int, SOURCE 2, IDMAP int",
    "N_TRONCON_ROUTIER_AH_L": "IDMAP int, IDSECTION int, NOM 40, AUTORITE 12, CODEROUTE 8, PRDEB 8, PRFIN 8, "
    "REFERENTIEL 32, REFEXT 32, VALIDEDEB date, VALIDEFIN date",
    "N_ZONE_BRUIT_S": "IDZONE int, IDCBS int, ZONEDEF 2, LEGENDE 2, ANNEE 4, INDICETYPE 4, IDINT int, IDEXT int",
}
CODE_TABLES = {
    "BRUIT_CBS_TYPE": "A B C D",
    "BRUIT_PPBE_TYPE": "01 02 03",
    "BRUIT_ENJEU_TYPE": "01 02 03 04 05 06 07 99",
    "BRUIT_ZONE_CONFLIT_TYPE": "01 02 03",
    "BRUIT_ZONE_DEFINITION_TYPE": "00 01 02 03 04 05 06",
    "BRUIT_ZONE_LEGENDE_TYPE": " ".join(f"{code:02}" for code in range(19)),
    "BRUIT_INDICE_TYPE": "Ld Le Ln Lden",
    "BRUIT_SOURCE_TYPE": "01 02 03 04 05",
    "BRUIT_ETAT_DOCUMENT_VAL": "01 02 05",
}


def content(data):
    return {
        table.cls.name: {key: column.to_list() for key, column in table.columns.items() if column.defined.any()}
        for table in data.tables.values()
        if table.cls.name not in CODE_TABLES
    }


def zipped(path, prefix="", extra=()):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for part in FIXTURE.iterdir():
            archive.writestr(prefix + part.name, part.read_bytes())
        for name in extra:
            archive.writestr(name, b"clutter")
    return path


@pytest.mark.parametrize("format", ["shp", "tab", "mif"])
def test_fiona_finds_the_standards_names_types_and_widths(tmp_path, format):
    fiona = pytest.importorskip("fiona")
    write(tmp_path, format=format)
    assert {path.stem for path in tmp_path.iterdir()} == {f"{name}_069" for name in COLUMNS} | set(CODE_TABLES)
    suffix = "dbf" if format == "shp" else format
    for table, columns in COLUMNS.items():
        with fiona.open(tmp_path / f"{table}_069.{suffix}") as source:
            found = [
                (n, "int" if t.startswith("int") else t.removeprefix("str:"))
                for n, t in source.schema["properties"].items()
            ]
        # fiona's GDAL shows a MapInfo logical as one character.
        spelled = columns if format == "shp" else columns.replace("bool", "1")
        assert found == [(n[:10] if format == "shp" else n, t) for n, t in map(str.split, spelled.split(", "))]
    for table, codes in CODE_TABLES.items():
        with fiona.open(tmp_path / f"{table}.{suffix}") as source:
            assert [row.properties["CODE"] for row in source] == codes.split()


def test_the_fixture_is_what_the_builder_makes():
    assert content(tables.read(FIXTURE, LIBRARY)) == content(dataset())


@pytest.mark.parametrize("format", ["tab", "mif"])
def test_mapinfo_changes_nothing_but_empty_numbers(tmp_path, format):
    notes = tables.write_tables(dataset(), tmp_path, format)
    read, original = content(tables.read(tmp_path, LIBRARY)), content(dataset())
    for note in notes:
        table = note.file.removesuffix("_069")
        before = original[table].get(note.attribute) or [None] * len(read[table][note.attribute])
        original[table][note.attribute] = [cell or "0" for cell in before]
    assert read == original


def test_lost_heights_are_told(tmp_path):
    data = dataset(delivery((ARCS, 0, "geometry", line([(X, Y, 1.0), (X + 5, Y, 2.0)])), only=[ARCS]))
    assert [finding.rule for finding in tables.write_tables(data, tmp_path, "mif")] == ["convert.heights"]


@pytest.mark.parametrize("format", ["shp", "tab", "mif"])
def test_empty_tables_are_written_and_valid(tmp_path, format):
    report = validate(write(tmp_path, dataset({name: [] for name in COLUMNS}), format))
    assert (brief(report), len(report.files)) == ([], 22)


@pytest.mark.parametrize("format", ["tab", "mif"])
def test_an_empty_producer_is_still_empty_after_mapinfo(tmp_path, format):
    data = published(maps=[{"AUTCOMCBS": None}])
    back = tables.read(write(tmp_path, data, format), LIBRARY)
    assert not any(table.defined("AUTCOMCBS").any() for table in back.tables.values())


def test_the_published_layout_keeps_its_file_names(tmp_path):
    data = published(maps=[{"DATEARRETE": "2022-06-30"}])
    write(tmp_path, data)
    assert {path.stem for path in tmp_path.iterdir()} == {"N_BRUIT_CBS_069", "N_BRUIT_ZBRD_INFRA_F_A_LD_S_069"}
    assert content(tables.read(tmp_path, LIBRARY)) == content(data)
    patch_dbf(tmp_path / "N_BRUIT_CBS_069.dbf", 1, "DATEARRETE", b"30/06/2022")
    assert content(tables.read(tmp_path, LIBRARY)) == content(data)


def test_a_faulty_cell_is_not_dropped_on_writing(tmp_path):
    folder = write(tmp_path / "in", published())
    patch_dbf(next(folder.glob("*.dbf")), 2, "VALIDEFIN", b"20240231")
    assert ("covadis.cell", "warning", 2, "VALIDEFIN") in brief(validate(folder))
    with pytest.raises(LbkconvError, match="VALIDEFIN of record 2"):
        write(tmp_path / "out", tables.read(folder, LIBRARY))


def test_extra_columns_are_kept_with_their_type(tmp_path):
    layer = read_layer(FIXTURE / f"{STAKES}_069.shp")
    layer.fields.append(GisField("Lr_day", "decimal", 5, 1))
    layer.columns["Lr_day"] = TextColumn.of(["65.3", None])
    write_layer(layer, tmp_path, "shp")
    data = tables.read(tmp_path, LIBRARY)
    assert cells(data, STAKES, "Lr_day") == ["65.3", None]
    assert read_layer(write(tmp_path / "out", data) / f"{STAKES}_069.shp").fields[-1] == layer.fields[-1]


def test_the_geobase_tree_with_styles_and_a_companion(tmp_path):
    for part in FIXTURE.iterdir():
        folder = tmp_path / ("TRANSPORT_INFRASTRUCTURE/N_FERROVIAIRE" if ARCS in part.name else "NUISANCE/N_BRUIT")
        folder.mkdir(parents=True, exist_ok=True)
        shutil.copy(part, folder)
    for name in ("N_ZONE_BRUIT_S_069.qml", "lbkconv-companion.gpkg", "._N_ZONE_BRUIT_S_069.shp", "notes.dat"):
        (tmp_path / name).write_bytes(b"clutter")
    assert tables.recognises(tmp_path)
    assert brief(validate(tmp_path)) == []


def test_tables_given_one_by_one_are_checked_together():
    parts = [tables.read(path, LIBRARY) for path in sorted(FIXTURE.glob("N_*.dbf"))]
    assert brief(check_dataset(Dataset.merge(parts))) == []


def test_the_files_of_a_delivery():
    assert tables.delivery_files(FIXTURE) == sorted(FIXTURE.iterdir())
    assert tables.delivery_files(FIXTURE / f"{ARCS}_069.shp") == sorted(FIXTURE.glob(f"{ARCS}_069.*"))


def test_every_part_leads_to_the_same_table():
    assert {tables.main_file(part) for part in FIXTURE.glob(f"{ARCS}*")} == {FIXTURE / f"{ARCS}_069.shp"}
    assert {tables.main_file(part) for part in FIXTURE.glob(f"{MAPS}*")} == {FIXTURE / f"{MAPS}_069.dbf"}


def test_two_copies_are_not_written_as_one_table(tmp_path):
    with pytest.raises(LbkconvError, match="more than once"):
        write(tmp_path, Dataset.merge([dataset(), dataset()]))


@pytest.mark.parametrize("prefix", ["", "Livraison été/", "a\\b\\", "../../", "/"])
def test_a_zip_is_read_without_leaving_files(tmp_path, prefix):
    path = zipped(tmp_path / "d.ZIP", prefix, extra=["__MACOSX/._N_ZONE_BRUIT_S_069.shp", "readme.txt"])
    assert tables.recognises(path)
    data = tables.read(path, LIBRARY)
    assert content(data) == content(dataset())
    assert all(source.path.startswith(str(path)) for source in data.sources)
    assert list(tmp_path.iterdir()) == [path]


def test_a_damaged_table_in_a_zip_goes_by_its_own_name(tmp_path):
    path = zipped(tmp_path / "d.zip", extra=["N_ZONE_BRUIT_S_038.dbf"])
    assert f"{path}/N_ZONE_BRUIT_S_038.dbf cannot be read" in validate(path).findings[0].message


@pytest.mark.parametrize(("limit", "words"), [("MAX_UNPACKED_BYTES", "GB of tables"), ("MAX_FILES", "files or")])
def test_the_limits_of_a_zip(tmp_path, monkeypatch, limit, words):
    monkeypatch.setattr(finding, limit, 20)
    with pytest.raises(LbkconvError, match=words):
        tables.read(zipped(tmp_path / "d.zip"), LIBRARY)


def test_a_garbled_zip(tmp_path):
    path = zipped(tmp_path / "d.zip")
    data = path.read_bytes()
    path.write_bytes(data[:200] + bytes(2000) + data[2200:])
    with pytest.raises(LbkconvError, match="cannot be unpacked"):
        tables.read(path, LIBRARY)


def test_what_is_no_delivery(tmp_path):
    (tmp_path / "a.xtf").write_bytes(b"<")
    assert not tables.recognises(tmp_path)
    assert not tables.recognises(tmp_path / "a.xtf")
    with pytest.raises(LbkconvError, match="does not exist"):
        tables.read(tmp_path / "N_ZONE_BRUIT_S_069.shp", LIBRARY)


@pytest.mark.parametrize("suffix", ["xtf", "gpkg"])
def test_through_other_formats_and_back(tmp_path, suffix):
    between = tmp_path / f"d.{suffix}"
    assert run_cli("convert", FIXTURE, "-o", between).status == 0
    assert run_cli("validate", between, "--strict").status == 0
    assert run_cli("convert", between, "--to", "shp", "-o", tmp_path / "back").status == 0
    assert content(tables.read(tmp_path / "back", LIBRARY)) == content(dataset())
    assert brief(validate(tmp_path / "back")) == []


def test_ilivalidator_accepts_the_xtf(tmp_path):
    assert run_cli("convert", FIXTURE, "-o", tmp_path / "d.xtf").status == 0
    verdict = oracle(tmp_path / "d.xtf")
    assert verdict.valid, verdict.log
