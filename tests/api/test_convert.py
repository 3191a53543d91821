import shutil

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lbkconv.api.convert import convert
from lbkconv.api.diff import diff
from lbkconv.api.writing import write
from lbkconv.errors import LbkconvError
from lbkconv.interlis.compiler.library import ModelLibrary
from lbkconv.interlis.dataset.text_column import TextColumn
from tests.samples import FIRST_BASKET, contents, datasets, load, objects, write_sample
from tests.support import FIXTURES, oracle, run_cli, write_model, write_transfer

REGISTER = FIXTURES / "register.xtf"


@pytest.fixture(scope="module")
def workshop(tmp_path_factory):
    folder = tmp_path_factory.mktemp("workshop")
    write_sample(folder)
    return folder, ModelLibrary([folder]).load("M")


@settings(max_examples=25)
@given(st.data())
def test_our_formats_keep_even_faulty_data_as_written(workshop, data):
    folder, model = workshop
    dataset = data.draw(datasets(model, faulty=True))
    for name in ("out.gpkg", "out.json"):
        write(dataset, folder / name, force=True)
        back = load(folder / name)
        assert contents(back) == contents(dataset)
        assert diff(dataset, back) == []


@settings(max_examples=15)
@given(st.data())
def test_xtf_to_geopackage_to_xtf(workshop, data):
    folder, model = workshop
    write(data.draw(datasets(model, faulty=False)), folder / "a.xtf", force=True)
    convert(folder / "a.xtf", output=folder / "b.gpkg", force=True)
    convert(folder / "b.gpkg", output=folder / "c.xtf", force=True)
    assert (folder / "c.xtf").read_bytes() == (folder / "a.xtf").read_bytes()


@pytest.mark.parametrize("suffix", ["gpkg", "json"])
def test_interlis_2_4(tmp_path, suffix):
    topic = "CLASS A = n : LIST OF 0 .. 9; ps : BAG OF P; m : MULTICOORD 0.0 .. 9.0, 0.0 .. 9.0; END A;"
    write_model(tmp_path, topic, before="DOMAIN P = COORD 0.0 .. 9.0, 0.0 .. 9.0;", version="2.4")
    point = "<geom:coord><geom:c1>1.5</geom:c1><geom:c2>2</geom:c2></geom:coord>"
    several = f"<m><geom:multicoord>{point * 2}</geom:multicoord></m>"
    body = f'<A ili:tid="a"><n>3</n><n>01</n><ps>{point}</ps><ps>{point}</ps>{several}</A>'
    source = write_transfer(tmp_path, body, "", version="2.4")
    convert(source, output=tmp_path / f"out.{suffix}")
    assert contents(load(tmp_path / f"out.{suffix}")) == contents(load(source))
    assert len(objects(load(source))[0]["ps"]) == 2


def test_the_register_comes_back_valid(tmp_path):
    assert run_cli("convert", REGISTER, "-o", tmp_path / "a.gpkg").status == 0
    assert run_cli("convert", tmp_path / "a.gpkg", "-o", tmp_path / "b.xtf").status == 0
    assert run_cli("diff", REGISTER, tmp_path / "b.xtf").status == 0
    verdict = oracle(tmp_path / "b.xtf")
    assert verdict.valid, verdict.log


@pytest.mark.parametrize("formats", [("gpkg", "shp"), ("json", "xtf", "gpkg", "mif")])
def test_covadis_tables_come_back(tmp_path, formats):
    source = FIXTURES / "covadis"
    for to in formats:
        assert convert(source, output=tmp_path / f"out.{to}").count("warning") == 0
        source = tmp_path / f"out.{to}"
        assert diff(FIXTURES / "covadis", source) == []


def test_extra_columns_are_kept_or_reported(tmp_path):
    dataset = load(FIXTURES / "covadis" / "N_AEROPORT_S_069.shp")
    ((name, table),) = dataset.tables.items()
    dataset.tables[name] = table.with_columns({"MINE": TextColumn.of(["x"] * len(table))})
    dataset.sources[0].crs = "EPSG:3946"
    for to in ("gpkg", "json"):
        write(dataset, tmp_path / f"out.{to}")
        assert contents(load(tmp_path / f"out.{to}")) == contents(dataset)
    column, system = write(dataset, tmp_path / "out.xtf").findings
    assert ("N_AEROPORT_S.MINE" in column.message, "EPSG:3946" in system.message) == (True, True)
    assert {item.attributes[0].attribute for item in diff(dataset, tmp_path / "out.xtf")} == {"crs", "MINE"}


def test_layout(tmp_path):
    done = run_cli("convert", FIXTURES / "covadis", "-o", tmp_path, "--to", "shp", "--layout", "published")
    assert (done.status, "layout.left-out" in done.err) == (0, True)
    assert list(tmp_path.glob("N_BRUIT_ZBR*.shp"))


def test_sheets_keep_their_own_forms(tmp_path):
    sheets = FIXTURES / "acoustics" / "sheet.txt"
    for name in ("out.json", "out.csv", "out.gpkg"):
        convert(sheets, output=tmp_path / name)
        assert (tmp_path / name).is_file()
        assert diff(sheets, tmp_path / name) == []
    assert run_cli("convert", sheets, "-o", tmp_path / "series.xtf", "--series-catalog").status == 0
    assert [table.cls.name for table in load(tmp_path / "series.xtf").tables.values()] == [
        "type_series_sonrail_Catalogue"
    ]
    assert run_cli("convert", REGISTER, "-o", tmp_path / "no.xtf", "--series-catalog").status == 2


def test_an_old_register_is_upgraded(tmp_path):
    old = tmp_path / "old.xtf"
    old.write_text(REGISTER.read_text(encoding="utf-8").replace("_V1_3", "_V1_2"), encoding="utf-8")
    assert "convert.upgraded" in run_cli("convert", old, "-o", tmp_path / "new.xtf").err
    assert diff(REGISTER, tmp_path / "new.xtf") == []


def test_real_files_come_back_unchanged(corpus, tmp_path):
    swiss = corpus / "real" / "swiss"
    modeldirs = sorted({path.parent for path in swiss.rglob("*.ili")})
    converted = 0
    for source in sorted((swiss / "xtf").iterdir()):
        dataset = load(source, modeldirs=modeldirs)
        if not any(fault.severity == "error" for fault in dataset.faults):
            write(dataset, tmp_path / "a.gpkg", force=True)
            convert(tmp_path / "a.gpkg", output=tmp_path / "b.xtf", force=True)
            back = load(tmp_path / "b.xtf", modeldirs=modeldirs)
            assert objects(back) == objects(dataset), source.name
            assert diff(dataset, back) == []
            converted += 1
    assert converted >= 7


def test_input_that_cannot_be_read_in_full_is_not_written(tmp_path):
    source = write_sample(tmp_path, FIRST_BASKET.replace("<open>true</open>", "<opne>true</opne>"))
    done = run_cli("convert", source, "-o", tmp_path / "out.gpkg")
    assert (done.status, "opne" in done.err, (tmp_path / "out.gpkg").exists()) == (1, True, False)
    with pytest.raises(LbkconvError, match="incomplete"):
        write(load(source), tmp_path / "out.json")


def test_nothing_is_replaced_unasked(tmp_path):
    source, target = write_sample(tmp_path), tmp_path / "out.GPKG"
    target.write_bytes(b"mine")
    assert (run_cli("convert", source, "-o", target).status, target.read_bytes()) == (2, b"mine")
    assert "also an input" in run_cli("convert", source, "-o", source, "--force").err
    assert run_cli("convert", source, "-o", target, "--force").status == 0


def test_the_format_must_be_known(tmp_path):
    done = run_cli("convert", REGISTER, "-o", tmp_path / "out")
    assert (done.status, "--to" in done.err) == (2, True)


def test_the_standards_code_tables_make_no_difference(tmp_path):
    shutil.copytree(FIXTURES / "covadis", tmp_path / "bare", ignore=shutil.ignore_patterns("BRUIT_*"))
    convert(tmp_path / "bare", output=tmp_path / "whole", to="shp")
    assert diff(tmp_path / "bare", tmp_path / "whole") == diff(tmp_path / "whole", tmp_path / "bare") == []
    path = tmp_path / "whole" / "BRUIT_ENJEU_TYPE.dbf"
    path.write_bytes(path.read_bytes().replace(b"loisirs", b"Loisirs"))
    assert {item.change for item in diff(tmp_path / "bare", tmp_path / "whole")} == {"added"}
    assert [item.change for item in diff(FIXTURES / "covadis", tmp_path / "whole")] == ["changed"]
    assert diff(path.with_stem("BRUIT_CBS_TYPE"), path.with_stem("BRUIT_PPBE_TYPE"))


def test_force_leaves_no_part_of_a_replaced_table(tmp_path):
    name = "N_ZONE_BRUIT_S_069"
    bare = shutil.copytree(FIXTURES / "covadis", tmp_path / "bare", ignore=shutil.ignore_patterns("*.prj"))
    output = shutil.copytree(FIXTURES / "covadis", tmp_path / "output")
    for suffix in (".qix", ".qml"):
        (output / (name + suffix)).touch()
    convert(bare, output=output, to="shp", force=True)
    assert {path.suffix for path in output.glob(f"{name}.*")} == {".shp", ".shx", ".dbf", ".cpg", ".qml"}


def test_a_companion_is_not_left_behind_in_silence(tmp_path):
    assert run_cli("xtf-to-covadis", FIXTURES / "register.xtf", "-o", tmp_path / "tables").status == 0
    for tables, rules in ((tmp_path / "tables", ["convert.without-companion"]), (FIXTURES / "covadis", [])):
        assert [each.rule for each in convert(tables, output=tmp_path / "a.json", force=True).findings] == rules
