"""French texts in shapefiles and MapInfo tables. GDAL, through fiona, is the independent reader."""

import pytest

from lbkconv.errors import LbkconvError
from lbkconv.formats.gis.code_pages import CODE_PAGES
from lbkconv.formats.gis.layers import GisField, GisLayer, read_layer, write_layer
from lbkconv.interlis.dataset.geometry import GeometryColumn, point
from lbkconv.interlis.dataset.text_column import TextColumn
from lbkconv.standards.covadis.tables import write_tables
from tests.covadis_delivery import brief, dataset, delivery, validate
from tests.support import run_cli, write_model, write_transfer

fiona = pytest.importorskip("fiona")
FORMATS = ["shp", "tab", "mif"]


def write(folder, format, name, value, width):
    geometry = GeometryColumn.of("point", [point(840000, 6520000)])
    layer = GisLayer("T", [GisField(name, "text", width)], {name: TextColumn.of([value])}, geometry, "EPSG:2154")
    write_layer(layer, folder, format)
    return folder / f"T.{format}"


def by_gdal(path):
    with fiona.open(path) as source:
        return dict(next(iter(source)).properties)


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize(
    ("name", "value"),
    [("NOM", "Cœur d’Œuilly – 5 €"), ("Libellé", "é" * 40), ("NOM", "é" * 254), ("Départ_été", "à"), ("Cœur", "x")],
    ids=["windows", "full-width", "widest", "full-name", "name"],
)
def test_accents_fill_a_column_and_its_name(tmp_path, format, name, value):
    path = write(tmp_path, format, name, value, len(value))
    assert by_gdal(path) == {name: value}
    layer = read_layer(path)
    assert (layer.columns[name][0], len(layer.geometry)) == (value, 1)


def test_a_text_that_no_encoding_fits_is_refused(tmp_path):
    with pytest.raises(LbkconvError, match="row 1, NOM"):
        write(tmp_path, "shp", "NOM", "Ж" * 200, 200)


@pytest.mark.parametrize("label", [None, "1252", "UTF-8", "ISO-8859-1"])
@pytest.mark.parametrize("encoding", ["cp1252", "utf-8"])
def test_an_accented_name_under_any_label(tmp_path, label, encoding):
    path = write(tmp_path, "shp", "LibellXX", "a", 5)
    table = tmp_path / "T.dbf"
    table.write_bytes(table.read_bytes().replace(b"LibellXX", "Libellé".encode(encoding).ljust(8, b"\0")))
    (tmp_path / "T.cpg").unlink()
    if label:
        (tmp_path / "T.cpg").write_text(label, encoding="ascii")
    layer = read_layer(path)
    assert (list(layer.columns), layer.crs) == (["Libellé"], "EPSG:2154")


@pytest.mark.parametrize("format", ["tab", "mif"])
@pytest.mark.parametrize("charset", [b"Neutral", b"WindowsLatin1"])
@pytest.mark.parametrize("encoding", ["cp1252", "utf-8"])
def test_an_accented_name_in_mapinfo(tmp_path, format, charset, encoding):
    path = write(tmp_path, format, "LibellXX", "a", 5)
    header = path.read_bytes().replace(b"LibellXX", "Libellé".encode(encoding))
    path.write_bytes(header.replace(b"WindowsLatin1", charset))
    layer = read_layer(path)
    assert (list(layer.columns), len(layer.geometry)) == (["Libellé"], 1)


# GDAL lacks the Macintosh, Hebrew and Arabic bytes, and 0x09.
@pytest.mark.parametrize("byte", sorted(CODE_PAGES.keys() - {0x04, 0x09, 0x7D, 0x7E, 0x96, 0x97, 0x98}))
def test_language_bytes_mean_what_they_mean_to_gdal(tmp_path, byte):
    path = write(tmp_path, "shp", "NOM", "XXXXXX", 6)
    (tmp_path / "T.cpg").unlink()
    data = bytearray((tmp_path / "T.dbf").read_bytes().replace(b"XXXXXX", b"\xe8\xe9\xe4\xe5\xb5\xc7"))
    data[29] = byte
    (tmp_path / "T.dbf").write_bytes(data)
    assert read_layer(path).columns["NOM"][0] == by_gdal(path)["NOM"]


def test_a_column_that_grew_for_its_accents_is_not_blamed(tmp_path):
    name = "é" * 40
    data = dataset(delivery(("N_ARC_FERROVIAIRE_AH_L", 0, "NOM", name)))
    write_tables(data, tmp_path, "shp")
    assert by_gdal(tmp_path / "N_ARC_FERROVIAIRE_AH_L_069.shp")["NOM"] == name
    assert brief(validate(tmp_path)) == []


def test_the_export_of_any_model_cuts_no_accents(tmp_path):
    text = "é" * 200
    write_model(tmp_path, "CLASS C = a : TEXT*200; END C;")
    data = write_transfer(tmp_path, f'<M.T.C TID="1"><a>{text}</a></M.T.C>')
    assert run_cli("convert", data, "--to", "shp", "-o", tmp_path / "out")[0] == 0
    assert by_gdal(tmp_path / "out" / "C.dbf")["a"] == text
