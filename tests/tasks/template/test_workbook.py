"""What `template` writes, as openpyxl and fiona read it. Expected values come from the models."""

import openpyxl
import pytest

from tests.support import CODELISTS, FIXTURES, ROOT, run_cli, write_model
from tests.tasks.template.support import POINT, TREES, choices, letter, rule

GENERATOR_MODELS = ROOT / "tests" / "generator" / "models"


def workbook(folder, *arguments):
    run = run_cli("template", *arguments, "-o", folder / "t.xlsx")
    assert run.status == 0, run.err
    return openpyxl.load_workbook(folder / "t.xlsx"), run.out


def header(sheet):
    return [cell.value for cell in sheet[1]]


@pytest.fixture
def trees(tmp_path):
    return workbook(tmp_path, write_model(tmp_path, TREES, before=POINT))


def test_a_sheet_for_each_class_and_link_with_columns_as_a_mapping_spells_them(trees):
    book, _ = trees
    assert [name for name in book.sheetnames if not name.startswith("_")] == ["Owner", "Tree", "Path", "Shades"]
    assert header(book["Tree"]) == [
        *("TID", "planted", "kind *", "height [m]", "serial", "protected"),
        *("place.x", "place.y", "note.text", "note.page", "owner *"),
    ]
    assert header(book["Shades"]) == ["shading *", "path *"]
    assert book["Tree"].max_row == 1


def test_what_has_no_column_is_named(trees):
    book, said = trees
    assert "Tree.history" in said
    assert any("Tree.history" in text for _, text in book["_help"].values)


def test_ranges_and_lists(trees):
    tree = trees[0]["Tree"]
    limits = {name: rule(tree, name) for name in ("height", "note.page", "note.text", "place.y")}
    assert [(rule.type, float(rule.formula1), float(rule.formula2)) for rule in limits.values()] == [
        ("decimal", 0, 99.9),
        ("whole", 1, 99),
        ("textLength", 0, 20),
        ("decimal", 1045000, 1310000),
    ]
    assert choices(tree, "kind") == ["oak", "fir.silver", "fir.red"]
    assert choices(tree, "protected") == ["yes", "no"]
    assert rule(tree, "owner").formula1 == "'Owner'!$A$2:$A$1048576"
    assert "if anything of note is given" in rule(tree, "note.text").prompt
    assert "LINESTRING (x y, " in rule(trees[0]["Path"], "axis").prompt


def test_texts_and_long_numbers_are_formatted_as_text(trees):
    owner, tree = trees[0]["Owner"], trees[0]["Tree"]
    assert owner.column_dimensions["A"].number_format == "@"
    formats = [tree.column_dimensions[letter(tree, name)].number_format for name in ("planted", "height", "serial")]
    assert formats == ["yyyy-mm-dd", "0.0", "@"]


def test_long_names_that_clash_get_sheets_of_their_own(tmp_path):
    long = "A" * 31
    book, _ = workbook(tmp_path, write_model(tmp_path, f"CLASS {long}x = END {long}x; CLASS {long}y = END {long}y;"))
    assert book.sheetnames[1:3] == [long, "A" * 29 + "_2"]


def test_the_register_comes_with_the_shipped_lists(tmp_path):
    book, _ = workbook(tmp_path, "railway")
    assert choices(book["pointofdetermination"], "es") == ["keine", "I", "II", "III", "IV"]
    assert {"lrE_day * [dB]", "op_from.name", "emodel_railway *"} <= set(header(book["railwayemission"]))
    assert rule(book["input_train_semibel"], "brake_type").errorStyle == "warning", "our list is incomplete"


def catalogue(folder, *materials):
    """A catalogue of barrier materials, each given by its German and French text."""
    topic = f"{CODELISTS.stem}.codelists"
    localised = (
        "<LocalisationCH_V1.LocalisedText><Language>{}</Language><Text>{}</Text></LocalisationCH_V1.LocalisedText>"
    )
    items = ""
    for number, (german, french) in enumerate(materials):
        texts = localised.format("de", german) + localised.format("fr", french)
        items += (
            f'<{topic}.noisebarrier_material_Catalogue TID="m{number}"><Code>c{number}</Code><Definition>'
            f"<LocalisationCH_V1.MultilingualText><LocalisedText>{texts}</LocalisedText>"
            f"</LocalisationCH_V1.MultilingualText></Definition></{topic}.noisebarrier_material_Catalogue>"
        )
    head = CODELISTS.read_text(encoding="utf-8").partition("<DATASECTION>")[0]
    path = folder / "codes.xml"
    path.write_text(f'{head}<DATASECTION><{topic} BID="c">{items}</{topic}></DATASECTION></TRANSFER>', encoding="utf-8")
    return path


@pytest.mark.parametrize(("lang", "expected"), [("de", ["Holz", "=Glas", "Stein"]), ("fr", ["bois", "m1", "m2"])])
def test_a_catalogues_texts_come_in_the_users_language_unless_they_fit_two_items(tmp_path, lang, expected):
    codes = catalogue(tmp_path, ("Holz", "bois"), ("=Glas", "autre"), ("Stein", "Autre"))
    book, _ = workbook(tmp_path, "railway", "--catalog", codes, "--lang", lang)
    assert choices(book["noisebarrier"], "material") == expected
    assert not any(cell.data_type == "f" for row in book["_lists"] for cell in row)
    assert rule(book["input_train_semibel"], "brake_type").errorStyle == "warning", "this list is still ours"


def test_a_catalogue_of_another_model_is_named(tmp_path):
    _, said = workbook(tmp_path, write_model(tmp_path, "CLASS A = END A;"), "--catalog", CODELISTS)
    assert "was not used" in said


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (["railwy", "-o", "t.xlsx"], "Did you mean railway?"),
        (["COVADIS_Bruit_V03", "-o", "t.xlsx"], "Did you mean COVADIS_Bruit_V0_3?"),
        ([GENERATOR_MODELS / "Every23.ili", "-o", "t.xlsx"], "defines several models"),
        (["Units", "-o", "t.xlsx"], "has no class"),
        (["railway", "-o", "t.csv"], ".gpkg or .xlsx"),
        (["railway", "-o", "t.gpkg", "--catalog", "none.xml"], "none.xml does not exist"),
    ],
)
def test_a_refusal_says_why_and_leaves_no_file(tmp_path, monkeypatch, arguments, said):
    monkeypatch.chdir(tmp_path)
    run = run_cli("template", *arguments)
    assert (run.status, said in run.err, list(tmp_path.iterdir())) == (2, True, [])


@pytest.mark.parametrize("suffix", [".xlsx", ".gpkg"])
@pytest.mark.parametrize("model", ["Extension23", "Extension24", "Generic24", "Recursive23", "Recursive24"])
def test_every_construct_of_the_language_has_a_template(tmp_path, model, suffix):
    assert run_cli("template", model, "-o", tmp_path / f"t{suffix}", "--modeldir", GENERATOR_MODELS).status == 0
    if suffix == ".gpkg":
        assert "Objects: 0" in run_cli("info", tmp_path / "t.gpkg").out
    else:
        assert len(openpyxl.load_workbook(tmp_path / "t.xlsx").sheetnames) > 3


def test_the_geopackage_has_the_layers_of_a_converted_register_and_no_features(tmp_path):
    fiona = pytest.importorskip("fiona")
    run_cli("template", "railway", "-o", tmp_path / "t.gpkg")
    run_cli("convert", FIXTURES / "register.xtf", "-o", tmp_path / "full.gpkg")
    assert set(fiona.listlayers(tmp_path / "t.gpkg")) == set(fiona.listlayers(tmp_path / "full.gpkg"))
    with fiona.open(tmp_path / "t.gpkg", layer="noisebarrier") as layer:
        assert (len(layer), layer.crs.to_epsg(), layer.schema["geometry"]) == (0, 2056, "3D LineString")


def test_a_multilingual_text_has_a_column_per_language(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "Signs.ili").write_text("""INTERLIS 2.3;
        MODEL Signs AT "https://example.org" VERSION "1" = IMPORTS LocalisationCH_V1;
        TOPIC T = CLASS Sign = words : MANDATORY LocalisationCH_V1.MultilingualText; END Sign; END T;
        END Signs.""")
    assert run_cli("template", "Signs.ili", "-o", "signs.xlsx").status == 0
    book = openpyxl.load_workbook("signs.xlsx")
    headers = [cell.value for cell in book["Sign"][1]]
    assert headers == ["TID", "words.de", "words.fr", "words.it", "words.rm", "words.en"]
    book["Sign"]["B2"] = "Halt"
    book["Sign"]["C2"] = "Stop"
    book.save("signs.xlsx")

    assert run_cli("import", "signs.xlsx", "--model", "Signs.ili", "-o", "signs.xtf").status == 0
    written = "".join((tmp_path / "signs.xtf").read_text(encoding="utf-8").split())
    assert "<Language>de</Language><Text>Halt</Text>" in written
    assert "<Language>fr</Language><Text>Stop</Text>" in written
