import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pyogrio.raw
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

import lbkconv
from lbkconv.api.convert import convert
from lbkconv.api.diff import diff
from lbkconv.tasks.exchange.companion import NAME
from tests.covadis_edits import ARCS, FORMATS, REGISTER, STAKES, ZONES, Converted, messages, objects
from tests.registers import Sample
from tests.support import oracle, run_cli


def untouched(tables, *rules):
    report = tables.back()
    assert {finding.rule for finding in report.findings if finding.rule.startswith("convert.")} == set(rules)
    assert (tables.differences(), tables.changes()) == ([], {})


@pytest.mark.parametrize("frame", ["LV95", "LV03"])
@pytest.mark.parametrize("to", FORMATS)
def test_the_example_comes_back(tmp_path, to, frame):
    convert(REGISTER, output=tmp_path / "register.xtf", frame=frame)
    untouched(Converted(tmp_path, to, tmp_path / "register.xtf", estimate=True))


@pytest.mark.parametrize(("to", "frame"), [("shp", "LV03"), ("tab", "LV95")])
def test_a_generated_register_comes_back(tmp_path, corpus, to, frame):
    command = [sys.executable, corpus.parent / "tools" / "make_register.py", "5", tmp_path / "r.xtf", "--frame", frame]
    subprocess.run(command, check=True)
    untouched(Converted(tmp_path, to, tmp_path / "r.xtf"))


@pytest.mark.parametrize(("to", "crs"), [("tab", "EPSG:2056"), ("mif", "EPSG:21781"), ("tab", "EPSG:4326")])
def test_other_reference_systems_come_back_with_a_warning(tmp_path, to, crs):
    tables = Converted(tmp_path, to, crs=crs, department="074")
    assert (tables.report.valid, bool(messages(tables.report, "covadis.crs"))) == (True, True)
    untouched(tables)


def test_an_old_version_and_empty_tables_come_back(tmp_path):
    sample = Sample(tmp_path, "LV03", "V1_2").remove("e", "o", "l", "z", "t", "s")
    untouched(Converted(tmp_path, "tab", sample.write(), estimate=True))


AWKWARD = st.sampled_from([*"aé œ€Ж漢\"',;\\<&=?\u00a0\u0301", "😀", "\\n", " - ", "Estimation PNB"])


def texts(most, *more):
    pieces = st.lists(st.one_of(AWKWARD, *more), min_size=1, max_size=most).map("".join)
    return pieces.map(lambda text: text.encode("utf-16-le")[: 2 * most].decode("utf-16-le", "ignore"))


@settings(max_examples=5)
@given(
    to=st.sampled_from(FORMATS),
    frame=st.sampled_from(["LV03", "LV95"]),
    name=texts(50),
    oid=texts(16),
    address=texts(256, st.sampled_from(["\n", "\t", "long " * 9])),
    km=st.decimals("-999.999", "999.999", places=3),
    shift=st.floats(-40_000, 40_000),
    people=st.none() | st.decimals(0, 9999, places=1),
)
def test_any_register_comes_back(tmp_path_factory, to, frame, name, oid, address, km, shift, people):
    folder = tmp_path_factory.mktemp("any")
    sample = Sample(folder, frame).set("e0", km_from=km, kml_oid=oid).set("g", GemN=name, sum_people=people)
    sample.set("p0", address_pod=address, EGID=None, geometry_pod=(shift, shift / 3, 400.001), Lr_night=70)
    tables = Converted(folder, to, sample.write(), estimate=True)
    # A random kilometre may lie beyond the section's end, and the tables are right to say so.
    assert lbkconv.validate(tables.folder, strict=True, ignore=["covadis.backwards"]).valid
    untouched(tables)


@pytest.mark.parametrize(
    ("to", "saved"), [("shp", "shp"), ("tab", "tab"), ("mif", "mif"), ("shp", "tab"), ("tab", "shp")]
)
@pytest.mark.filterwarnings("ignore")
def test_tables_that_gdal_saved_backwards_are_untouched(tmp_path, to, saved):
    """A TAB file gets GDAL's coarser grid, rings turn, and empty numbers become 0."""
    sample = Sample(tmp_path).set("g", GemN="Vandœuvres", sum_people=None).set("p1", EGID=7)
    tables = Converted(tmp_path, to, sample.write())
    for table in (ARCS, STAKES, ZONES):
        path = tables.path(table)
        about, _, shapes, columns = pyogrio.raw.read(path)
        tables.delete(table)
        pyogrio.raw.write(
            path.with_suffix(f".{saved}"),
            shapes[::-1],
            [column[::-1] for column in columns],
            about["fields"],
            driver="ESRI Shapefile" if saved == "shp" else "MapInfo File",
            geometry_type=about["geometry_type"],
            crs="EPSG:2154",
            layer_options={} if saved == "shp" else {"ENCODING": "CP1252"},
        )
    if to == saved:
        tables.folder = Path(shutil.make_archive(tmp_path / "packed", "zip", tables.folder))
    untouched(tables, *(["convert.assumed"] if saved == "tab" else []))


def test_a_table_that_was_reprojected_is_untouched(tmp_path):
    fiona, transform_geom = pytest.importorskip("fiona"), pytest.importorskip("fiona.transform").transform_geom
    tables = Converted(tmp_path)
    path = tables.path(ARCS)
    with fiona.open(path) as layer:
        shapes = [shapely.geometry.shape(transform_geom(layer.crs, "EPSG:2056", row.geometry)) for row in layer]
    about, _, _, columns = pyogrio.raw.read(path)
    tables.delete(ARCS)
    pyogrio.raw.write(
        path, shapely.to_wkb(shapes), columns, about["fields"], geometry_type="LineString Z", crs="EPSG:2056"
    )
    assert (tables.back().valid, tables.changes()) == (True, {})


def test_the_frame_can_change_and_the_oracle_accepts_it(tmp_path):
    tables = Converted(tmp_path)
    assert run_cli("covadis-to-xtf", tables.folder, "-o", tables.output, "--frame", "LV03").status == 0
    convert(REGISTER, output=tmp_path / "lv03.xtf", frame="LV03")
    assert diff(tmp_path / "lv03.xtf", tables.output) == []
    assert oracle(tables.output).valid


def test_a_renamed_companion_is_found(tmp_path):
    tables = Converted(tmp_path)
    (tables.folder / NAME).rename(tables.folder / "Begleiter.gpkg")
    untouched(tables)


def test_the_companion_of_a_register_that_differs_in_one_level_is_refused(tmp_path):
    one = Converted(tmp_path / "a", register=Sample(tmp_path).write("a.xtf"))
    one.take_companion_of(Converted(tmp_path / "b", register=Sample(tmp_path).set("o0a", leq_part_day=71).write()))
    with pytest.raises(lbkconv.LbkconvError, match="another delivery"):
        one.back()


def test_tables_without_the_mark_are_known_by_their_rows(tmp_path):
    tables = Converted(tmp_path / "a")
    for table in (ARCS, STAKES):
        tables.save(table, [row | {"REFERENTIE": "IGN"} for row in tables.rows(table)])
    assert (tables.back().valid, tables.changes()) == (True, {})
    tables.take_companion_of(Converted(tmp_path / "b", register=Sample(tmp_path).write()))
    with pytest.raises(lbkconv.LbkconvError, match="another delivery"):
        tables.back()


@pytest.mark.parametrize(
    ("harm", "cause"),
    [
        (r"""UPDATE lbkconv_info SET value = replace(value, '\"version\": 1', '\"version\": 2')""", "update lbkconv"),
        ("UPDATE lbkconv_info SET value = '{}' WHERE key = 'metadata'", "no companion"),
        (f"DROP TABLE lbkconv_extra_{ARCS}", "damaged"),
        (f"DELETE FROM lbkconv_extra_{STAKES} WHERE IDENJEU = '2'", "damaged"),
        (f"UPDATE lbkconv_extra_{ZONES} SET _geometry = x'00'", "damaged"),
        ("DELETE FROM railwayemission WHERE fid = 1", "damaged"),
        ("DELETE FROM noisebarrier WHERE fid = 1", "damaged"),
        ("DROP TABLE noisebarrier", "damaged"),
        (None, "cannot be read"),
    ],
)
def test_a_harmed_companion(tmp_path, harm, cause):
    tables = Converted(tmp_path)
    path = tables.folder / NAME
    if harm:
        with closing(sqlite3.connect(path)) as connection, connection:
            connection.execute(harm)
    else:
        path.write_bytes(path.read_bytes()[:30_000])
    with pytest.raises(lbkconv.LbkconvError, match=cause):
        tables.back()
    assert not tables.output.exists()


def test_a_level_edited_in_the_companion_counts(tmp_path):
    tables = Converted(tmp_path)
    with closing(sqlite3.connect(tables.folder / NAME)) as connection, connection:
        connection.execute("UPDATE railwayemission SET lrE_day = 70.5 WHERE fid = 1")
    assert len(messages(tables.back(), "convert.companion")) == 1
    assert objects(tables.output)["section1"]["lrE_day"] == "70.5"


def test_inputs_and_outputs_are_safe(tmp_path):
    tables = Converted(tmp_path)
    shutil.copy(REGISTER, tables.output)
    for arguments, cause in (
        ((tables.folder, "-o", tables.output), "--force"),
        ((tables.folder, "-o", tables.folder / NAME, "--force"), "also an input"),
        ((tables.path(ARCS), "-o", tmp_path / "new.xtf"), "name the folder"),
        ((tmp_path / "nothing", "-o", tmp_path / "new.xtf"), "does not exist"),
    ):
        run = run_cli("covadis-to-xtf", *arguments)
        assert (run.status, cause in run.err) == (2, True)
