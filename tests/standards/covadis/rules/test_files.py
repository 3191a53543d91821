"""Names, columns and cells as they are stored, and the real files."""

import shutil

import pytest

from lbkconv.errors import LbkconvError
from lbkconv.formats.gis.layers import GisField, read_layer, write_layer
from lbkconv.interlis.dataset.geometry import GeometryColumn, line, point
from lbkconv.interlis.dataset.text_column import TextColumn
from tests.covadis_delivery import FIXTURE, X, Y, at, brief, patch_dbf, validate, write

STAKES = "N_BRUIT_ENJEU_P_069"


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(FIXTURE, tmp_path / "delivery")


def rewrite(folder, name, change, format="shp"):
    layer = read_layer(folder / f"{name}.dbf")
    for part in folder.glob(f"{name}.*"):
        part.unlink()
    change(layer)
    write_layer(layer, folder, format)


def with_field(old, new):
    def change(layer):
        column = layer.values(old)
        layer.fields = [new if field.name == old else field for field in layer.fields if new or field.name != old]
        layer.columns[new.name if new else old] = column

    return change


def test_the_fixture_has_no_findings():
    report = validate(FIXTURE)
    assert (brief(report), len(report.files)) == ([], 13 + 9)


@pytest.mark.parametrize("format", ["tab", "mif"])
def test_nor_has_it_in_mapinfo(tmp_path, format):
    assert brief(validate(write(tmp_path, format=format))) == []


def test_a_delivery_in_two_formats_is_no_duplicate(folder):
    assert brief(validate(write(folder, format="tab"))) == []


@pytest.mark.parametrize(
    ("name", "severity"),
    [("N_BRUIT_ENJEU_P_69", "error"), ("N_BRUIT_ENJEU_P", "error"), ("enjeux", "error"), (STAKES.lower(), "warning")],
)
def test_names(folder, name, severity):
    for part in list(folder.glob(f"{STAKES}.*")):
        part.rename(part.with_stem(name))
    assert brief(validate(folder)) == [("covadis.name", severity, None, None)]


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("REFEXT", None, [("covadis.column", "error", None, "REFEXT")]),
        ("POPULATION", None, [("covadis.column", "error", None, "POPULATION")]),
        ("REFEXT", GisField("refext", "text", 32), []),
        ("REFEXT", GisField("REFEXT", "text", 80), [("covadis.column-type", "warning", None, "REFEXT")]),
        (
            "POPULATION",
            GisField("POPULATION", "decimal", 12, 2),
            [("covadis.column-type", "warning", None, "POPULATION")],
        ),
        ("IDENJEU", GisField("IDENJEU", "text", 9), [("covadis.column-type", "error", None, "IDENJEU")]),
        ("VALIDEDEB", GisField("VALIDEDEB", "text", 10), [("covadis.column-type", "error", None, "VALIDEDEB")]),
    ],
)
def test_columns(folder, old, new, expected):
    rewrite(folder, STAKES, with_field(old, new))
    assert brief(validate(folder)) == expected


def test_a_misspelt_column_is_named(folder):
    rewrite(folder, STAKES, with_field("REFEXT", GisField("REF_EXT", "text", 32)))
    missing, extra = sorted(validate(folder).findings, key=lambda finding: finding.rule)
    assert "Did you mean REF_EXT?" in missing.message
    assert (extra.rule, extra.severity) == ("covadis.extra-column", "warning")


@pytest.mark.parametrize(
    ("table", "column", "stored"),
    [
        ("N_BRUIT_ZONE_ENJEUX_S_069", "SUPERFICIE", "65,3"),
        ("N_BRUIT_ZONE_ENJEUX_S_069", "POPULATION", "12.5"),
        ("N_BRUIT_ZONE_ENJEUX_S_069", "VALIDEDEB", "20240231"),
        ("N_POINT_NOIR_BRUIT_069", "CRITERLN", "X"),
        ("N_CARTE_BRUIT_STRATEGIQUE_069", "DATEARRETE", "30062015"),
    ],
)
def test_cells_are_judged_as_stored(folder, table, column, stored):
    patch_dbf(folder / f"{table}.dbf", 1, column, stored.encode())
    report = validate(folder)
    assert brief(report) == [("covadis.cell", "error", 1, column)]
    assert f'"{stored}"' in report.findings[0].message


def test_a_zero_date_is_empty(folder):
    patch_dbf(folder / f"{STAKES}.dbf", 1, "VALIDEFIN", b"00000000")
    patch_dbf(folder / f"{STAKES}.dbf", 2, "VALIDEDEB", b"00000000")
    assert [each[1:] for each in brief(validate(folder))] == [("error", 2, "VALIDEDEB")]


@pytest.mark.parametrize("label", [None, "ISO-8859-1"])
def test_utf8_that_is_not_labelled_so(folder, label):
    (folder / f"{STAKES}.cpg").unlink()
    if label:
        (folder / f"{STAKES}.cpg").write_text(label, encoding="ascii")
    assert brief(validate(folder)) == [("covadis.encoding", "warning", None, None)]


def test_no_prj(folder):
    (folder / f"{STAKES}.prj").unlink()
    assert brief(validate(folder)) == [("covadis.no-crs", "warning", None, None)]


def test_no_shp(folder):
    (folder / f"{STAKES}.shp").unlink()
    assert brief(validate(folder)) == [("covadis.no-geometry", "error", None, None)]


def test_a_damaged_table_leaves_the_others_checked(folder):
    (folder / f"{STAKES}.shx").unlink()
    patch_dbf(folder / "N_ZONE_BRUIT_S_069.dbf", 1, "LEGENDE", b"99")
    report = validate(folder)
    assert sorted(each[0] for each in brief(report)) == ["covadis.code", "covadis.damaged", "covadis.key-unchecked"]


@pytest.mark.parametrize("format", ["shp", "tab", "mif"])
def test_lines_where_points_belong(folder, format):
    lines = GeometryColumn.of("line", [line(at((1, 2), (5, 5)))] * 2)
    rewrite(folder, STAKES, lambda layer: setattr(layer, "geometry", lines), format)
    report = validate(folder)
    assert brief(report) == [("covadis.geometry-type", "error", record, "geometry") for record in (1, 2)]
    assert report.findings[0].position == (X + 1, Y + 2)


def test_geometry_where_none_belongs(folder):
    points = GeometryColumn.of("point", [point(X, Y)])
    rewrite(folder, "N_POINT_NOIR_BRUIT_069", lambda layer: setattr(layer, "geometry", points))
    assert brief(validate(folder)) == [("covadis.extra-geometry", "warning", None, None)]


def test_a_ring_that_is_stored_open(folder):
    path = folder / "N_AEROPORT_S_069.shp"
    path.write_bytes(path.read_bytes()[:-8] + b"\0\0\0\0\0\xdf\x58\x41")
    report = validate(folder)
    assert brief(report) == [("covadis.geometry", "error", 1, "geometry")]
    assert report.findings[0].position == (X + 4600, Y - 400)


def test_code_tables_may_name_their_columns_freely(folder):
    def change(layer):
        layer.fields = [GisField("VALEUR", "text", 2), GisField("NOM", "text", 10)]
        layer.columns = {"VALEUR": TextColumn.of(["01", "77"]), "NOM": TextColumn.of(["a", "b"])}

    rewrite(folder, "BRUIT_PPBE_TYPE", change)
    assert brief(validate(folder)) == [("covadis.code", "warning", 2, "CODE")]


def test_a_foreign_table_is_reported_as_not_checked(folder):
    shutil.copy(folder / "BRUIT_PPBE_TYPE.dbf", folder / "communes.dbf")
    assert brief(validate(folder)) == [("covadis.unknown-table", "warning", None, None)]


def test_the_real_zones_have_invalid_polygons_and_nothing_else(corpus):
    report = validate(corpus / "real/french/zones")
    errors = [finding for finding in report.findings if finding.severity == "error"]
    assert [finding.rule for finding in errors] == ["covadis.geometry"] * 8
    assert all(350_000 < finding.position[0] < 480_000 and 6.3e6 < finding.position[1] < 6.5e6 for finding in errors)
    assert {each.rule for each in report.findings} == {
        "covadis.geometry",
        "covadis.key-unchecked",
        "covadis.no-geometry",
    }


@pytest.mark.parametrize("name", ["classification", "end", "traffic"])
def test_real_tables_of_other_layouts_cannot_be_validated(corpus, name):
    with pytest.raises(LbkconvError, match="holds no COVADIS noise table"):
        validate(corpus / "real/french" / name)


@pytest.mark.parametrize(
    ("column", "day", "expected"),
    [
        ("VALIDEFIN", b"99991231", []),
        ("VALIDEFIN", b"00010101", [("covadis.period", "error")]),
        ("VALIDEFIN", b"99991331", [("covadis.cell", "error")]),
        ("VALIDEDEB", b"99991231", [("covadis.year", "warning")]),
        ("VALIDEDEB", b"00010101", [("covadis.year", "warning")]),
    ],
)
def test_a_date_may_be_any_day_of_the_calendar(folder, column, day, expected):
    patch_dbf(folder / f"{STAKES}.dbf", 1, column, day)
    assert [found[:2] for found in brief(validate(folder))] == expected
