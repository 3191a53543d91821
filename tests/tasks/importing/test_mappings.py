"""Placing tables and columns: by their names, by a mapping, and in a draft."""

import tomllib
from pathlib import Path

import pytest

import lbkconv
from lbkconv import LbkconvError
from tests.generator.objects import generate
from tests.generator.spelling import spell
from tests.generator.test_generated import OWN, own_model
from tests.support import FIXTURES, run_cli
from tests.tasks.importing.support import found, run, summary, tids, write, written


@pytest.mark.parametrize("name", ["TREE.csv", "t_tree.csv", "M_T_Tree.csv"])
def test_names_in_any_case_and_cut_to_ten(name):
    report = run(write(name, "xtf_id,NAME,INVENTORY_,Note_Text,Colour\nt1,a,A7,old,green\n"))
    assert (tids(), written("inventory_number"), written("text")) == (["t1"], ["A7"], ["old"])
    assert [each.message for each in report.findings] == ['Guessed: "INVENTORY_" -> inventory_number.']
    assert f'Not used from {name}: "Colour".' in summary(report)


def test_a_table_without_a_class_is_named():
    other = write("costs.csv", "item,francs\nsaw,20\n")
    assert found(run(write("tree.csv", "name\na\n"), other), "warning") == [("table.not-read", None)]
    with pytest.raises(LbkconvError, match="--write-mapping"):
        run(other)


def test_a_value_is_not_taken_for_the_header():
    write("x.csv", "Nr,Art,Ort\n1,oak,Place\n2,fir,Bern\n")
    lbkconv.import_tables("x.csv", write_mapping="m.toml")
    assert '# ? = "Ort"' in Path("m.toml").read_text("utf-8")
    with pytest.raises(LbkconvError):
        run("x.csv", write_mapping="trees.toml")
    assert '# ? = "Ort"' in Path("trees.toml").read_text("utf-8")


# A sample of the stored format. It must be read for ever: add to it, but change nothing.
VERSION_1 = """
version = 1
model = "M"

[[table]]
source = "north.csv"
class = "M.T.Tree"
[table.columns]
TID = "Nr"
place = ["Ost", "Nord"]
note.text = "Notiz"
name = ""
[table.values]
protected = true
planted = 1987-06-05
[table.codes.kind]
"1" = "oak"

[[table]]
source = "south.csv"
class = "tree"
[table.columns]
"note.text" = "Remark"

[[table]]
source = "log.csv"
class = "Tree.history"
[table.columns]
_parent = "Baum"

[[table]]
class = "Tree"
[table.values]
TID = "only"
place = [2600001, 1200001.5]
"""


def by_version_1(south="TID,Remark,height\ns1,new,3\n", log="Baum,text\nn1,cut\ns1,sown\nn1,fed\n", **options):
    write("north.csv", "Nr;Ost;Nord;Notiz;Kind;Name\nn1;2'600'000,5;1200000;old;1;secret\n")
    write("south.csv", south)
    write("log.csv", log)
    return run(mapping=write("m.toml", VERSION_1), **options)


def test_a_mapping_of_version_1():
    report = by_version_1()
    assert report.findings == ()
    assert tids() == ["n1", "s1", "only"]
    assert written("text") == ["old", "cut", "fed", "new", "sown"]
    assert written("C1") == ["2600000.500", "2600001.000"]
    assert [written(name) for name in ("kind", "protected", "planted", "name")] == [
        ["oak"],
        ["true"],
        ["1987-06-05"],
        [],
    ]
    assert 'Not used from north.csv: "Name".' in summary(report)


def test_findings_name_the_right_one_of_two_tables():
    (finding,) = by_version_1(south="TID,Remark,Height [m]\ns1,new,-3\n").findings
    assert (finding.rule, finding.file, finding.line) == ("value.range", "south.csv", 2)
    assert finding.message.endswith('(column "Height [m]")')


def test_a_row_of_a_list_without_its_owner():
    (finding,) = by_version_1(log="Baum,text\nn1,cut\nn9,lost\n").findings
    assert (finding.rule, finding.file, finding.line) == ("import.unplaced", "log.csv", 3)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("version = 1", "version = 2", "newer lbkconv"),
        ('class = "tree"', 'class = "Trees"', "Did you mean Tree?"),
        ('class = "tree"', 'clas = "tree"', "Did you mean class?"),
        ('TID = "Nr"', 'TID = "Nrr"', 'has no column "Nrr"'),
        ('TID = "Nr"', 'hieght = "Nr"', "Did you mean height?"),
        ('TID = "Nr"', "TID = 1", "must be a column's name"),
        ('TID = "Nr"', 'protected = "Nr"', "both a column and a value"),
        ('"south.csv"', '"west.csv"', "does not exist"),
        ('"south.csv"', '"south.csv"\nlayer = "x"', "`layer` must name"),
        ("version = 1", "version = ", "not valid TOML"),
    ],
)
def test_a_faulty_mapping(old, new, message):
    by_version_1()
    with pytest.raises(LbkconvError) as error:
        run(mapping=write("m.toml", VERSION_1.replace(old, new)))
    assert message in str(error.value)


def test_set_goes_before_a_column_and_must_fit_a_class():
    report = run(write("tree.csv", "name,height\na,1\n"), values={"Tree.height": 2, "note.text": "b"})
    assert (written("height"), written("text")) == (["2.0"], ["b"])
    assert '"height"' in summary(report)
    with pytest.raises(LbkconvError, match="Did you mean height"):
        run("tree.csv", values={"heigth": 2})


def test_a_draft_shows_guesses_and_gaps_and_can_be_run():
    Path("drafts").mkdir()
    made = run_cli("import", FIXTURES / "office", "--write-mapping", "drafts/m.toml")
    text = Path("drafts/m.toml").read_text("utf-8")
    tables = {table["class"]: table for table in tomllib.loads(text)["table"]}
    assert made.status == 0
    assert tables["pointofdetermination"]["columns"]["geometry_pod"] == ["E", "N", "H"]
    assert 'km_from = "KM_VON"  # a guess' in text
    for gap, filled in [
        ('# kml_oid = ""', 'kml_oid = "ch14uvag00090001"'),
        ('# data_owner = ""', 'data_owner = "SBB"'),
        ('# pointofdetermination_t = ""', 'pointofdetermination_t = "Fassadenpunkt"'),
        ('# "2" = ""', '"2" = "II"'),
        ('# "3" = ""', '"3" = "III"'),
    ]:
        assert gap in text
        text = text.replace(gap, filled)
    write("drafts/m.toml", text)
    calculation = {"dispersionmodel": "a", "dispersionapplication": "b", "refyear_register": 2024, "NPR_name": "c"}
    values = {f"dispersion_calculation.{name}": value for name, value in calculation.items()}
    report = lbkconv.import_tables(mapping="drafts/m.toml", values=values)
    assert report.valid
    assert "Linked every pointofdetermination to the only dispersion_calculation" in summary(report)


@pytest.mark.parametrize("to", ["csv", "shp", "gpkg"])
def test_our_exports_of_the_register_come_back(to):
    lbkconv.convert_files(FIXTURES / "register.xtf", output=f"export.{to}", to=to)
    imported = run_cli("import", f"export.{to}", "-o", "back.xtf")
    assert "Not used" not in imported.out
    assert run_cli("diff", FIXTURES / "register.xtf", "back.xtf").out == "No differences.\n"


@pytest.mark.parametrize("name", ["Recursive23", "Texts24", "Generic24", "Petit23"])
def test_our_exports_of_other_models_come_back(name):
    model, _ = own_model(name)
    Path("data.xtf").write_bytes(spell(generate(model, 1, per_class=4, spoil=False), 1).encode())
    lbkconv.convert_files("data.xtf", output="export", to="csv", modeldirs=[OWN])
    lbkconv.import_tables("export", output="back.xtf", model=name, modeldirs=[OWN])
    assert run_cli("diff", "data.xtf", "back.xtf", "--modeldir", OWN).out == "No differences.\n"


def test_a_language_and_a_multi_surface_of_chbase():
    write(
        "P.ili",
        """INTERLIS 2.3; MODEL P (en) AT "https://example.org" VERSION "1" =
        IMPORTS LocalisationCH_V1, GeometryCHLV95_V1;
        TOPIC T = CLASS Park = name: LocalisationCH_V1.MultilingualText; area: GeometryCHLV95_V1.MultiSurface; END Park;
        END T; END P.""",
    )
    rings = [f"(({x} 1200000, {x + 5} 1200000, {x} 1200005, {x} 1200000))" for x in (2600000, 2600010)]
    write("park.csv", f"name_de;name_fr;WKT\nWald;Forêt;MULTIPOLYGON ({', '.join(rings)})\n")
    assert lbkconv.import_tables("park.csv", output="out.xtf", model="P.ili").findings == ()
    assert (written("Language"), written("Text")) == (["de", "fr"], ["Wald", "Forêt"])
    assert len(written("SURFACE")) == 2


def test_our_geopackage_brings_its_model_along():
    run(write("tree.csv", "TID,name\nt1,a\n"))
    lbkconv.convert_files("out.xtf", output="trees.gpkg")
    Path("M.ili").unlink()
    assert lbkconv.import_tables("trees.gpkg", output="out.xtf", force=True).valid
    assert written("name") == ["a"]
