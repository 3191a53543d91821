"""One table, with its geometry and reference system, from each format; and what is said of other files."""

import json
import sqlite3
import struct
from contextlib import closing

import pytest

import lbkconv
from lbkconv.errors import LbkconvError
from lbkconv.formats.gis.layers import GisField, GisLayer, write_layer
from lbkconv.formats.tabular.reading import passed_over, read_features, read_text_table, tables_in
from lbkconv.interlis.dataset.text_column import TextColumn
from tests.formats.tabular.test_text_table import CELLS, KNOWN, PURPOSE, workbook

fiona = pytest.importorskip("fiona")
LINE = [(840000.0, 6520000.0), (840100.5, 6520000.0)]
DRIVERS = {"shp": "ESRI Shapefile", "mif": "MapInfo File", "gpkg": "GPKG", "geojson": "GeoJSON", "json": "GeoJSON"}


def layer(path, columns=("name", "length_m"), **options):
    schema = {"geometry": "LineString", "properties": dict(zip(columns, ("str", "float"), strict=True))}
    with fiona.open(path, "w", DRIVERS[path.suffix[1:]], schema, "EPSG:2154", **options) as target:
        properties = dict(zip(columns, ("a", 1.008), strict=True))
        target.write({"geometry": {"type": "LineString", "coordinates": LINE}, "properties": properties})
    return path


def summary(features):
    text_table = features.text_table
    return text_table.header, text_table.numeric("length_m").numbers()[0], features.geometry[0], features.crs


@pytest.mark.parametrize("suffix", DRIVERS)
def test_gis_formats(tmp_path, suffix):
    features = read_features(layer(tmp_path / f"t.{suffix}"), KNOWN, PURPOSE)
    assert summary(features) == (KNOWN, 1.008, [[[LINE]]], "EPSG:2154")


@pytest.mark.parametrize(("start", "crs"), [("", None), ("SRID=2154;", "EPSG:2154")])
def test_geometry_in_a_cell(tmp_path, start, crs):
    wkt = f"{start}LINESTRING (840000 6520000, 840100.5 6520000)"
    (tmp_path / "t.csv").write_text(f'WKT,name,length_m\n"{wkt}",a,1.008\n', encoding="utf-8")
    book = workbook(tmp_path / "t.xlsx", {"A1": "name", "B1": "geom", "C1": "length_m", "B2": wkt, "C2": 1.008})
    for path in (tmp_path / "t.csv", book):
        assert summary(read_features(path, KNOWN, PURPOSE)) == (KNOWN, 1.008, [[[LINE]]], crs)


def test_an_arc_in_a_geopackage_stays_an_arc(tmp_path):
    path = layer(tmp_path / "t.gpkg", SPATIAL_INDEX="NO")
    arc = b"GP\0\x01" + struct.pack("<iBII6d", 2154, 1, 8, 3, 0, 0, 1, 1, 2, 0)
    with closing(sqlite3.connect(path)) as connection, connection:
        connection.executemany("INSERT INTO t (geom) VALUES (?)", [(arc,), (arc[:30],)])
    features = read_features(path, KNOWN, PURPOSE)
    assert features.geometry.via[:, :2].tolist() == [[1, 1]]
    assert {row: each.found for row, each in features.rejected.items()} == {2: "broken"}


def test_other_worksheets_and_layers_are_named(tmp_path):
    book = read_text_table(workbook(tmp_path / "t.xlsx", {"A1": "Notes"}, CELLS, {}), KNOWN, PURPOSE)
    layer(tmp_path / "t.gpkg", ("x", "y"), layer="other")
    package = read_text_table(layer(tmp_path / "t.gpkg", layer="lengths"), KNOWN, PURPOSE)
    assert [finding.message for finding in passed_over(book, package)] == [
        '"S1" was not read: "S2" was taken for a table of lengths.',
        '"other" was not read: "lengths" was taken for a table of lengths.',
    ]


def test_a_worksheet_with_most_of_the_columns_is_more_of_the_table(tmp_path):
    path = workbook(tmp_path / "t.xlsx", CELLS | {"D3": "width_m"}, CELLS)
    with pytest.raises(LbkconvError, match='"S1", "S2"'):
        read_text_table(path, [*KNOWN, "width_m"], PURPOSE)


def test_a_text_cell_is_not_trusted_as_a_number(tmp_path):
    book = workbook(tmp_path / "t.xlsx", CELLS | {"C4": "9.500", "C6": 2.5})
    write_layer(
        GisLayer("t", [GisField("length_m", "text", 9)], {"length_m": TextColumn.of(["9.500"])}), tmp_path, "shp"
    )
    feature = {"type": "Feature", "properties": {"length_m": "9.500"}, "geometry": None}
    (tmp_path / "t.geojson").write_text(json.dumps(feature), encoding="utf-8")
    for path in (book, tmp_path / "t.dbf", tmp_path / "t.geojson"):
        with pytest.raises(LbkconvError, match=r"write 9500 or 9\.5000"):
            read_text_table(path, KNOWN, PURPOSE).numeric("length_m")


@pytest.mark.parametrize(
    ("name", "content", "said"),
    [
        ("t.pdf", b"%PDF-1.7\n1,2,3", "is a PDF document, but a table is expected"),
        ("t.xtf", b'<?xml version="1.0"?><TRANSFER><HEADERSECTION/>', "is an INTERLIS transfer"),
        ("t.json", b'{"a": 1,\n"b": 2, "c": 3}', "is a JSON document"),
        ("t.txt", b"Dear all\nsee, as said, below\n", "was taken for a table of lengths, but has no column of that"),
        ("t.xlsx", b"name;length_m\n", "named as a workbook, but is plain text"),
        ("t.gpkg", b"%PDF-1.7", "named as a GeoPackage, but is a PDF"),
        ("t.geojson", b'{"type": "FeatureCollection", "features": [', "cannot be read as GeoJSON"),
        ("t.geojson", b'{"features": [{"attributes": {}}]}', "no GeoJSON FeatureCollection"),
        ("t.geojson", b'{"features": [{"properties": {"name": 1, "name": 2}}]}', '2 × "name"'),
    ],
)
def test_the_message_says_what_the_file_is(tmp_path, name, content, said):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(LbkconvError, match=said):
        read_text_table(tmp_path / name, KNOWN, PURPOSE)


@pytest.mark.parametrize(("content", "kind"), [(b"%PDF-1.7", "a PDF document"), (b'{"a": 1}', "a JSON document")])
def test_what_is_no_delivery_is_named_for_what_it_is(tmp_path, content, kind):
    (tmp_path / "x.bin").write_bytes(content)
    with pytest.raises(LbkconvError, match=f"is {kind}, but data are expected"):
        lbkconv.validate(tmp_path / "x.bin")


def test_decimal_commas_do_not_hide_a_header_of_unknown_names(tmp_path):
    path = tmp_path / "walls.csv"
    path.write_text("Mass;Dicke\n2,5;0,3\n3,5;0,4\n", encoding="utf-8")
    assert tables_in(path, KNOWN)[0].header == ["Mass", "Dicke"]
