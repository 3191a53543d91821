"""The Editor, on a model that belongs to no standard."""

import numpy as np
import pytest

import lbkconv
from lbkconv.interlis.dataset.editor import Editor

MODEL = """INTERLIS 2.3;
MODEL Town AT "https://example.org" VERSION "1" =
  TOPIC T =
    STRUCTURE Address = street: TEXT*20; END Address;
    CLASS House = name: TEXT*20; address: Address; END House;
    CLASS Room = END Room;
    CLASS Lamp = END Lamp;
    CLASS Tree = END Tree;
    ASSOCIATION HouseRoom = house -- {1} House; room -- {0..*} Room; END HouseRoom;
    ASSOCIATION RoomLamp = place -- {1} Room; lamp -- {0..*} Lamp; END RoomLamp;
    ASSOCIATION HouseTree = near -- {0..1} House; tree -- {0..*} Tree; END HouseTree;
  END T;
END Town.
"""
TRANSFER = """<TRANSFER xmlns="http://www.interlis.ch/INTERLIS2.3">
<HEADERSECTION SENDER="test" VERSION="2.3">
<MODELS><MODEL NAME="Town" VERSION="1" URI="https://example.org"/></MODELS></HEADERSECTION>
<DATASECTION><Town.T BID="b">
<Town.T.House TID="h1"><name>Mill</name>
<address><Town.T.Address><street>High</street></Town.T.Address></address></Town.T.House>
<Town.T.House TID="h2"><name>Barn</name></Town.T.House>
<Town.T.Room TID="r1"><house REF="h1"/></Town.T.Room>
<Town.T.Room TID="r2"><house REF="h2"/></Town.T.Room>
<Town.T.Lamp TID="l1"><place REF="r1"/></Town.T.Lamp>
<Town.T.Tree TID="t1"><near REF="h1"/></Town.T.Tree>
</Town.T></DATASECTION></TRANSFER>
"""


@pytest.fixture
def town(tmp_path):
    (tmp_path / "Town.ili").write_text(MODEL)
    (tmp_path / "town.xtf").write_text(TRANSFER)
    return lbkconv.read(tmp_path / "town.xtf", modeldirs=[tmp_path])


def cells(dataset, cls, path="@TID"):
    return dataset.tables[f"Town.T.{cls}"].text(path).to_list()


def test_set_changes_one_object_and_leaves_the_original(town):
    editor = Editor(town)
    editor.set("h2", {"name": None, "address.street": "Low"})
    edited, lost = editor.result()
    assert cells(edited, "House", "name") == ["Mill", None]
    assert cells(edited, "House", "address.street") == ["High", "Low"]
    assert cells(town, "House", "name") == ["Mill", "Barn"]
    assert not lost


def test_set_column_changes_and_adds_structures(town):
    house = town.schema.classes["Town.T.House"]
    editor = Editor(town)
    editor.set_column(house, "address.street", np.array([0, 1]), ["East", "West"])
    editor.set_column(house, "name", np.array([1]), ["Shed"])
    edited, _ = editor.result()
    assert cells(edited, "House", "address.street") == ["East", "West"]
    assert cells(edited, "House", "name") == ["Mill", "Shed"]
    assert cells(town, "House", "address.street") == ["High", None]


def test_an_added_object_gets_a_free_tid(town):
    editor = Editor(town)
    house = town.schema.classes["Town.T.House"]
    assert [editor.add(house, "h1", {"name": name}) for name in ("Inn", "Hall")] == ["h1.2", "h1.3"]
    assert cells(editor.result()[0], "House", "name") == ["Mill", "Barn", "Inn", "Hall"]


def test_removing_takes_dependants_along_and_clears_optional_references(town):
    editor = Editor(town)
    editor.remove(["h1"])
    edited, lost = editor.result()
    assert lost == {"House": 1, "Room": 1, "Lamp": 1}
    assert cells(edited, "Room") == ["r2"]
    assert (cells(edited, "Tree"), cells(edited, "Tree", "near")) == (["t1"], [None])
