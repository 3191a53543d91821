import sqlite3
from contextlib import closing
from xml.etree import ElementTree

import pyogrio
import pytest
import shapely

from lbkconv.errors import LbkconvError
from lbkconv.formats.gpkg.reader import read_extra, read_metadata
from lbkconv.formats.gpkg.writer import write_gpkg
from lbkconv.tasks.styling import layer_styles
from tests.samples import by_tid, contents, load, write_sample
from tests.support import FIXTURES


@pytest.fixture(scope="module")
def sample(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sample")
    write_gpkg(load(write_sample(folder / "source")), folder / "sample.gpkg", styles=layer_styles)
    return folder / "sample.gpkg"


@pytest.fixture(scope="module")
def register(tmp_path_factory):
    path = tmp_path_factory.mktemp("register") / "register.gpkg"
    write_gpkg(load(FIXTURES / "register.xtf"), path, styles=layer_styles)
    return path


def query(path, statement):
    with closing(sqlite3.connect(path)) as connection:
        return connection.execute(statement).fetchall()


def test_it_opens_without_its_model_beside_it(sample):
    assert contents(load(sample)) == contents(load(sample.parent / "source" / "data.xtf"))


def test_embedded_models_survive_a_second_conversion(sample, tmp_path):
    write_gpkg(load(sample), tmp_path / "again.gpkg", styles=layer_styles)
    assert contents(load(tmp_path / "again.gpkg")) == contents(load(sample))


@pytest.mark.filterwarnings("error")
def test_fiona_sees_typed_columns(sample):
    fiona = pytest.importorskip("fiona")
    with fiona.open(sample, layer="Thing") as layer:
        first = next(iter(layer))
        types = layer.schema["properties"]
        assert layer.crs.to_epsg() == 2056
    assert first.geometry.coordinates == (2600001.25, 1200002.5, 400.125)
    expected = {
        "fid_2": 7,
        "level": 5.5,
        "open": 1,
        "day": "2024-02-29",
        "main_word": "main",
        "owner_link_share": 50,
    }
    assert {name: first.properties[name] for name in expected} == expected
    assert [types[name] for name in ("name", "fid_2", "level", "open", "day")] == [
        "str:20",
        "int",
        "float",
        "int32",
        "date",
    ]


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_gdal_reads_every_layer(sample, register):
    for path in (sample, register):
        for name, _ in pyogrio.list_layers(path):
            assert pyogrio.read_info(path, layer=name)["features"] == query(path, f"SELECT count(*) FROM {name}")[0][0]
            pyogrio.raw.read(path, layer=name)
    assert query(sample, "PRAGMA foreign_key_check") == []
    assert not [name for name, _ in pyogrio.list_layers(sample) if name.startswith("lbkconv")]


def test_arcs_are_curves_and_the_lines_of_a_ring_are_joined(sample):
    assert query(sample, "SELECT geometry_type_name, z FROM gpkg_geometry_columns WHERE column_name = 'route'") == [
        ("COMPOUNDCURVE", 1)
    ]
    route, plot = (
        shapely.from_wkb(pyogrio.raw.read(sample, layer=name)[2][0]) for name in ("Thing_route", "Thing_plot")
    )
    assert route.length == pytest.approx(10 + 5 * 3.14159, abs=0.02)
    assert (plot.area, len(plot.exterior.coords)) == (81, 5)


def test_labels_come_from_the_code_lists(register):
    rows = query(register, "SELECT DISTINCT es, es_label FROM pointofdetermination WHERE es LIKE 'lbk.es.I%'")
    assert rows
    assert all(tid == f"lbk.es.{label}" for tid, label in rows)
    assert "II" in pyogrio.raw.read(register, layer="pointofdetermination", columns=["es_label"])[3][0]


def test_styles_follow_the_documentation(register):
    styles = {
        (table, name): ElementTree.fromstring(qml)
        for table, name, qml in query(register, "SELECT f_table_name, styleName, styleQML FROM layer_styles")
    }

    def colours(style, option):
        return [found.get("value").removesuffix(",255") for found in style.iterfind(f".//Option[@name='{option}']")]

    night = styles["railwayemission", "night"]
    assert night.find("renderer-v2").get("attr") == "lrE_night"
    assert colours(night, "line_color") == ["0,176,240", "55,170,0", "255,255,0", "255,175,0", "255,0,0", "102,51,153"]
    points = colours(styles["pointofdetermination", "day"], "color")
    assert points[:6] == ["255,0,0", "255,175,0", "255,255,0", "55,170,0", "55,170,0", "0,110,255"]
    assert colours(styles["noisebarrier", "default"], "line_color") == ["0,0,0", "237,178,245"]
    assert query(register, "SELECT count(*) FROM layer_styles WHERE useAsDefault AND styleQML LIKE '%<symbols>%'") == [
        (6,)
    ]


def test_extra_tables_and_metadata(tmp_path):
    dataset, path = load(write_sample(tmp_path)), tmp_path / "more #1 é%20.gpkg"
    table = {'odd "name"': ["05", None, ""], "n": [1, 2.5, b"\0"]}
    write_gpkg(dataset, path, extras={"notes": table}, metadata={"a": "b"}, styles=layer_styles)
    assert (read_extra(path, "notes"), read_metadata(path)) == (table, {"a": "b"})
    assert by_tid(load(path)) == by_tid(dataset)
    with pytest.raises(LbkconvError, match="damaged"):
        read_extra(path, "other")
