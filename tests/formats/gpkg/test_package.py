"""The general GeoPackage writer, as GDAL and SQLite read its files."""

import sqlite3
from contextlib import closing

import fiona

from lbkconv.formats.gpkg.package import GpkgLayer, LabelColumn, LayerGeometry, StoredColumn, creating
from lbkconv.formats.gpkg.wkb import GeometryForm
from lbkconv.interlis.dataset.geometry import GeometryColumn, point


def query(path, sql):
    with closing(sqlite3.connect(path)) as connection:
        return connection.execute(sql).fetchall()


def test_a_layer_comes_back_with_its_geometry_and_labels(tmp_path):
    path = tmp_path / "out.gpkg"
    points = GeometryColumn.of("point", [point(2600000.0, 1200000.0), None, point(2600010.0, 1199000.0)])
    columns = [StoredColumn("kind", "TEXT"), LabelColumn("label", "kind", {"a": "It's A"})]
    geometry = LayerGeometry("geom", points, GeometryForm("point"), "EPSG:2056")
    with creating(path) as package:
        package.add_layer(GpkgLayer("stops", columns, geometry), [("a",), ("b",), (None,)])

    with fiona.open(path) as layer:
        assert layer.crs.to_epsg() == 2056
        assert layer.bounds == (2600000, 1199000, 2600010, 1200000)
        positions = [feature.geometry and feature.geometry.coordinates for feature in layer]
    assert positions == [(2600000, 1200000), None, (2600010, 1199000)]
    assert query(path, "SELECT kind, label FROM stops") == [("a", "It's A"), ("b", None), (None, None)]


def test_a_package_has_only_the_tables_that_were_asked_for(tmp_path):
    path = tmp_path / "out.gpkg"
    with creating(path) as package:
        package.add_layer(GpkgLayer("plain", [StoredColumn("level", "REAL")]), [(65.3,)])

    names = {name for (name,) in query(path, "SELECT name FROM sqlite_master WHERE type = 'table'")}
    assert {name for name in names if not name.startswith(("gpkg_", "sqlite_"))} == {"plain"}


def test_the_first_style_of_a_layer_is_its_default(tmp_path):
    path = tmp_path / "out.gpkg"
    styles = [("day", "<qgis/>"), ("night", "<qgis/>")]
    with creating(path) as package:
        package.add_layer(GpkgLayer("plain", [StoredColumn("level", "REAL")], styles=styles), [])

    stored = query(path, "SELECT f_table_name, styleName, useAsDefault FROM layer_styles")
    assert stored == [("plain", "day", 1), ("plain", "night", 0)]
