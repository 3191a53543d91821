"""Edits go through GDAL, as those of QGIS do."""

import shutil
import sqlite3
from contextlib import closing

import numpy as np
import pyogrio
import pytest
import shapely

from lbkconv.errors import LbkconvError
from lbkconv.formats.gpkg.writer import write_gpkg
from lbkconv.tasks.styling import layer_styles
from tests.samples import by_tid, load, objects, write_sample
from tests.support import FIXTURES


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    folder = tmp_path_factory.mktemp("original")
    write_gpkg(load(write_sample(folder / "source")), folder / "sample.gpkg", styles=layer_styles)
    return folder / "sample.gpkg"


@pytest.fixture
def path(original, tmp_path):
    return shutil.copy(original, tmp_path / "edited.gpkg")


def edit(path, *statements):
    with closing(sqlite3.connect(path)) as connection, connection:
        for statement in statements:
            connection.execute(statement)


def rewrite(path, layer, change, **options):
    """Read a layer and save it anew, as scripts do: new fids, another geometry column, no computed columns."""
    meta, _, shapes, cells = pyogrio.raw.read(path, layer=layer)
    columns = dict(zip(meta["fields"], cells, strict=True))
    shapes, columns = change(shapely.from_wkb(shapes), columns)
    options = {"crs": meta["crs"], "geometry_type": meta["geometry_type"]} | options
    pyogrio.raw.write(path, shapely.to_wkb(shapes), list(columns.values()), list(columns), layer=layer, **options)


def rules(dataset):
    return [fault.rule for fault in dataset.faults]


def test_a_changed_value_beats_the_original_spelling(path):
    edit(path, "UPDATE Thing SET level = 6, open = 0, main_word = NULL, main_weight = NULL WHERE TID = 't1'")
    thing = by_tid(load(path))["t1"]
    assert (thing["level"], thing["open"], thing["fid"]) == ("6.0", "false", "007")
    assert "main" not in thing


def test_an_unused_structure_can_be_filled_in(path):
    edit(path, "UPDATE Thing SET main_word = 'new', level = 'loud' WHERE TID = 't2'")
    thing = by_tid(load(path))["t2"]
    assert (thing["main"], thing["level"]) == ([{"@class": "M.T.Tag", "word": "new"}], "loud")


def test_a_moved_geometry_beats_the_original_shape(path):
    assert len(by_tid(load(path))["t1"]["plot"][0][0]) == 2
    rewrite(path, "Thing_plot", lambda shapes, columns: (shapely.transform(shapes, lambda xy: xy + 100), columns))
    square = [(2600100 + x, 1200100 + y) for x, y in ((0, 0), (9, 0), (9, 9), (0, 9), (0, 0))]
    assert by_tid(load(path))["t1"]["plot"] == [[[square]]]


def test_lists_stay_with_their_rows_when_a_layer_is_saved_anew(path, original):
    rewrite(path, "Thing", lambda shapes, columns: (shapes[::-1], {k: v[::-1].copy() for k, v in columns.items()}))
    assert objects(load(path)) == objects(load(original))
    assert rules(load(path)) == []


def test_merged_features_are_refused_where_the_model_has_one_part(path):
    def merge(shapes, columns):
        return np.array([shapely.multipoints(shapes[:1]), shapely.multipoints(shapes)]), columns

    rewrite(path, "Thing", merge, geometry_type="MultiPoint Z")
    with pytest.raises(LbkconvError, match="feature 2: the geometry has several parts"):
        load(path)


def test_a_deleted_row_takes_its_lists_along(path, original):
    edit(path, "DELETE FROM Thing WHERE TID = 't1'")
    dataset = load(path)
    assert "t1" not in by_tid(dataset)
    assert by_tid(dataset)["t2"] == by_tid(load(original))["t2"]
    assert set(rules(dataset)) == {"gpkg.orphans"}


def test_list_elements_can_be_deleted_added_and_reordered(path):
    edit(
        path,
        "DELETE FROM Thing_steps WHERE word = 'two'",
        "UPDATE Thing_steps SET _position = 9 WHERE word = 'one'",
        "INSERT INTO Thing_steps (word, _parent) SELECT 'last', _id FROM Thing WHERE TID = 't1'",
    )
    assert [step["word"] for step in by_tid(load(path))["t1"]["steps"]] == ["three", "one", "last"]


def test_an_added_row_gets_a_basket_and_a_tid(path):
    point = shapely.to_wkb([shapely.Point(2600007, 1200008, 9)])
    options = {"layer": "Thing", "append": True, "geometry_type": "Point Z", "crs": "EPSG:2056"}
    pyogrio.raw.write(path, point, [np.array([1.5])], ["level"], **options)
    dataset = load(path)
    *_, new, _ = objects(dataset)
    assert (new["@basket"], new["level"], new["place"]) == ("b1", "1.5", [[[[(2600007, 1200008, 9)]]]])
    assert rules(dataset) == ["gpkg.new-tid"]
    assert new["@TID"] in by_tid(load(path))


def test_an_added_link_gets_no_tid(path):
    edit(path, "INSERT INTO Knows (knower, known) VALUES ('o2', 't2')")
    assert objects(load(path))[-2] == {"@class": "M.T.Knows", "@basket": "b1", "knower": "o2", "known": "t2"}


def test_a_duplicated_row_shares_the_lists(path):
    edit(path, "INSERT INTO Thing (TID, _id, _basket) SELECT 'copy', _id, 'b2' FROM Thing WHERE TID = 't1'")
    things = by_tid(load(path))
    assert (things["copy"]["steps"], things["copy"]["@basket"]) == (things["t1"]["steps"], "b2")


def test_labels_follow_the_identifier(tmp_path):
    fiona = pytest.importorskip("fiona")
    path = tmp_path / "register.gpkg"
    write_gpkg(load(FIXTURES / "register.xtf"), path, styles=layer_styles)
    with fiona.open(path, layer="pointofdetermination") as layer:
        feature = next(iter(layer))
    with fiona.open(path, "a", layer="pointofdetermination") as layer:
        values = {**feature.properties, "TID": "new", "es": "lbk.es.IV", "es_label": "I"}
        layer.write({"geometry": feature.geometry, "properties": values})
    with fiona.open(path, layer="pointofdetermination") as layer:
        assert [item.properties["es_label"] for item in layer if item.properties["TID"] == "new"] == ["IV"]
    assert by_tid(load(path))["new"]["es"][0]["Reference"] == "lbk.es.IV"

    def change(shapes, columns):
        columns["es"][-1] = "lbk.es.II"
        return shapes, columns

    rewrite(path, "pointofdetermination", change)
    assert rules(load(path)) == ["gpkg.stale-label"]
    assert by_tid(load(path))["new"]["es"][0]["Reference"] == "lbk.es.II"


@pytest.mark.parametrize(
    ("statement", "expected"),
    [
        ("ALTER TABLE Thing ADD COLUMN mine TEXT", ["gpkg.foreign"]),
        ("ALTER TABLE Thing RENAME COLUMN level TO loudness", ["gpkg.foreign", "gpkg.missing"]),
        ("DROP TABLE Knows", ["gpkg.missing"]),
        ("INSERT INTO gpkg_contents (table_name, data_type) VALUES ('mine', 'attributes')", ["gpkg.foreign"]),
    ],
)
def test_changes_of_structure_are_reported(path, statement, expected):
    edit(path, statement)
    assert rules(load(path)) == expected


@pytest.mark.parametrize(
    ("statement", "words"),
    [
        ("UPDATE lbkconv_info SET value = '2' WHERE key = 'version'", "format version 2.*update lbkconv"),
        ("UPDATE lbkconv_info SET value = '{}' WHERE key = 'manifest'", "damaged"),
        ("DROP TABLE lbkconv_info", "not written by lbkconv"),
        ("UPDATE Thing SET _basket = 'b9'", '"b9" is no basket: enter one of b1, b2'),
        ("UPDATE Thing SET _id = 'x'", "whole number"),
        ("UPDATE Thing SET place = substr(place, 1, 20)", "layer Thing, feature 1: the geometry is no POINT"),
        ("UPDATE Thing SET place = (SELECT plot FROM Thing_plot)", "the geometry is no POINT"),
        ("UPDATE Thing SET name = x'00'", "binary"),
        ("UPDATE Thing_steps SET _parent = NULL", "_parent is empty"),
        ("INSERT INTO Thing_plot (plot, _parent) SELECT plot, _parent FROM Thing_plot", "same _parent"),
        ("UPDATE gpkg_geometry_columns SET srs_id = 4326", "now in EPSG:4326"),
    ],
)
def test_what_cannot_be_read_is_refused(path, statement, words):
    edit(path, statement)
    with pytest.raises(LbkconvError, match=words):
        load(path)


@pytest.mark.parametrize("kept", [0.0, 0.1, 0.5, 0.99])
def test_a_truncated_file_is_refused(path, kept):
    data = path.read_bytes()
    path.write_bytes(data[: int(len(data) * kept)])
    with pytest.raises(LbkconvError):
        load(path)


def test_edits_that_are_still_in_the_write_ahead_log_count(path):
    with closing(sqlite3.connect(path, isolation_level=None)) as gis:
        gis.execute("PRAGMA journal_mode = WAL")
        gis.execute("UPDATE Owner SET name = 'Cla'")
        assert by_tid(load(path))["o1"]["name"] == "Cla"
    assert by_tid(load(path))["o1"]["name"] == "Cla"
    assert [file.name for file in path.parent.iterdir()] == [path.name]
