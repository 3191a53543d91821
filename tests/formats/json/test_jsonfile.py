import json

import pytest

from lbkconv.errors import LbkconvError
from lbkconv.formats.json.writer import write_json
from tests.samples import by_tid, contents, load, write_sample


@pytest.fixture
def path(tmp_path):
    write_json(load(write_sample(tmp_path / "source")), tmp_path / "data.json")
    return tmp_path / "data.json"


def test_programs_get_plain_values_and_geojson(path):
    document = json.loads(path.read_text(encoding="utf-8"))
    thing = document["baskets"][0]["objects"][0]
    assert (document["format"], document["version"]) == ("lbkconv-dataset", 1)
    assert (thing["@TID"], thing["level"], thing["fid"], thing["open"]) == ("t1", 5.5, "007", True)
    assert thing["place"] == {"type": "Point", "coordinates": [2600001.25, 1200002.5, 400.125]}
    assert [step["word"] for step in thing["steps"]] == ["one", "two", "three"]


def test_it_reads_back_without_its_model_beside_it(path):
    assert contents(load(path)) == contents(load(path.parent / "source" / "data.xtf"))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_it_can_be_saved_by_other_tools(path, encoding):
    document = json.loads(path.read_text(encoding="utf-8"))
    document["baskets"][0]["objects"][0]["level"] = 7.5
    path.write_text(json.dumps(document, indent=2, sort_keys=True, ensure_ascii=False), encoding=encoding)
    assert by_tid(load(path))["t1"]["level"] == "7.5"


def test_a_code_page_is_not_guessed(path):
    path.write_text(path.read_text(encoding="utf-8"), encoding="cp1252")
    with pytest.raises(LbkconvError, match="not UTF-8 in line 4"):
        load(path)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"version": 1,', '"version": 2,', "format version 2"),
        ('"level": 5.50', '"levle": 5.5', "Did you mean level"),
        ('"level": 5.50', '"level": 5.5, "level": 6', "twice"),
        ('"level": 5.50', '"level": [5.5]', "form that its type needs"),
        ('"level": 5.50', '"level": 5,5', "no valid JSON at line 4"),
        ('"type": "Point"', '"type": "Polygon"', "form that its type needs"),
        ("1200002.5, 400.125]", "1200002.5, 400.125, 1]", "form that its type needs"),
        ('"Point", "coordinates": [2600005.0, 1200005.0, 500.0]', '"MultiPoint", "coordinates": [[1,2],[3,4]]', "form"),
        ('"M.T.Pin"', '"M.T.Pinn"', "do not define"),
        ('{"@class": "M.T.Tag", "word": "one"}', '{"@class": "M.T.Edge"}', "cannot stand in"),
        ('"sources"', '"sauces"', "damaged"),
        ('"level": 5.50', '"level": ' + "[" * 100_000, "damaged"),
    ],
    ids=range(12),
)
def test_mistakes_are_refused(path, old, new, words):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new), encoding="utf-8")
    with pytest.raises(LbkconvError, match=words):
        load(path)
