"""Finding models."""

import csv

import pytest

from lbkconv.errors import LbkconvError
from lbkconv.interlis.compiler.check import check_model_file
from lbkconv.interlis.compiler.library import ModelLibrary, ModelNotFound
from tests.support import MODELS


def model_text(name="M", version="1", language="2.3", body=""):
    return f'INTERLIS {language};\nMODEL {name} AT "https://example.org" VERSION "{version}" =\n{body}\nEND {name}.\n'


def folder_with(folder, *texts):
    folder.mkdir(exist_ok=True)
    for number, text in enumerate(texts):
        (folder / f"{number}.ili").write_text(text, encoding="utf-8")
    return folder


def test_search_order(tmp_path):
    named = folder_with(tmp_path / "named", model_text("Units", "named"))
    near = folder_with(tmp_path / "near", model_text("Units", "near"))

    def found(modeldirs, *texts):
        library = ModelLibrary(modeldirs)
        for text in texts:
            library.add_text("memory.ili", text)
        return library.load("Units", near=near).version

    assert found([named], model_text("Units", "text")) == "named"
    assert found([], model_text("Units", "text")) == "text"
    assert found([]) == "near"
    assert "km" in ModelLibrary().load("Units").units


def test_within_a_folder_the_latest_of_the_language_counts(tmp_path):
    folder_with(tmp_path, model_text(version="2020"), model_text(version="2024"), model_text(language="2.4"))
    assert ModelLibrary([tmp_path]).load("M", "2.4").ili_version == "2.4"
    assert ModelLibrary([tmp_path]).load("M").version == "2024"


def test_only_what_is_needed_is_compiled(tmp_path):
    both = model_text("Broken", body="CLASS ;") + model_text().partition("\n")[2]
    folder_with(tmp_path, "\0 MODEL", "!! MODEL M\n" + model_text("Other"), both)
    library = ModelLibrary([tmp_path])
    assert library.load("M") is library.load("M")
    assert library.text_of(library.load("M")) == both
    with pytest.raises(LbkconvError, match=r"2\.ili, line 3, column 7"):
        library.load("Broken")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "latin-1"])
@pytest.mark.parametrize("newline", ["\r\n", "\r"])
def test_files_as_people_save_them(tmp_path, encoding, newline):
    text = model_text(body='DOMAIN !! Höhe\n!!@ label="Lärm"\nD = TEXT;')
    (tmp_path / "Mein Modell.ILI").write_text(text, encoding=encoding, newline=newline)
    domain = ModelLibrary([tmp_path]).load("M").domains["D"]
    assert (domain.meta, domain.line) == ({"label": "Lärm"}, 5)


def test_what_is_missing_is_explained(tmp_path):
    assert not ModelLibrary().has("Unit")
    with pytest.raises(ModelNotFound, match=r"--modeldir https://models\.interlis\.ch .*Did you mean Units\?"):
        ModelLibrary().load("Unit")
    with pytest.raises(LbkconvError, match="does not exist"):
        ModelLibrary([tmp_path / "nowhere"])
    with pytest.raises(LbkconvError, match=r"INTERLIS 2\.2, which is not supported"):
        ModelLibrary([folder_with(tmp_path, model_text(language="2.2"))]).load("M")


def test_the_shipped_models_are_valid():
    paths = list(MODELS.rglob("*.ili"))
    assert paths
    assert [finding for path in paths for finding in check_model_file(path, ModelLibrary())] == []


def test_published_models_compile(corpus):
    standard = corpus / "interlis" / "standard-models"
    real = sorted((corpus / "real").rglob("*.ili"))
    folders = [standard, *sorted({path.parent for path in real})]
    assert real
    for path in [*real, *standard.glob("*.ili")]:
        # ili2c rejects this one too: a concrete topic holds an abstract class that nothing extends.
        expected = ["model.abstract"] if path.name == "SO_AVT_Strassenlaerm_20190806.ili" else []
        assert [found.rule for found in check_model_file(path, ModelLibrary([path.parent, *folders]))] == expected


def test_the_models_of_the_transfers_compile(corpus):
    searches = {row["modeldirs"] for table in (corpus / "interlis").glob("transfers*.tsv") for row in rows_of(table)}
    assert searches
    for search in searches:
        folders = [corpus / "interlis" / name for name in search.split(";")]
        for path in [path for folder in folders if folder.name != "standard-models" for path in folder.glob("*.ili")]:
            assert check_model_file(path, ModelLibrary(folders)) == []


def rows_of(table):
    with table.open(encoding="utf-8", newline="") as lines:
        return list(csv.DictReader(lines, delimiter="\t", quoting=csv.QUOTE_NONE))


def test_the_verdicts_of_ili2c(corpus):
    folder = corpus / "interlis"
    rows = rows_of(folder / "models.tsv")
    differing = []
    for row in rows:
        library = ModelLibrary([folder / name for name in row["modeldirs"].split(";")])
        severities = {finding.severity for finding in check_model_file(folder / row["file"], library)}
        if ("error" in severities) != (row["verdict"] == "invalid"):
            differing.append(row["case"])
    assert rows
    assert differing == []
