import json

import pytest

from lbkconv.api.diff import diff
from lbkconv.tasks.diff.comparison import ChangedValue
from tests.samples import FIRST_BASKET, SECOND_BASKET, arc, coord, load, tag, write_sample
from tests.support import run_cli, write_model, write_transfer

PIN = f"<M.T.Pin><word>y</word><spot>{coord(1, 2)}</spot></M.T.Pin>"
LINK = '<M.T.Knows><knower REF="o1"/><known REF="t1"/><since>2001</since></M.T.Knows>'
ANNA = '<M.T.Owner TID="o1"><name>Anna</name></M.T.Owner>'


def edited(folder, old, new):
    assert old in FIRST_BASKET
    return write_sample(folder), write_sample(folder, FIRST_BASKET.replace(old, new), name="new.xtf")


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("<level>5.50<", "<level>+5.5<"),
        ("<fid>007<", "<fid>7e0<"),
        ("<weight>1.0<", "<weight>1<"),
        ("2600001.25<", "2600001.2500004<"),
        (tag("x") + PIN, PIN + tag("x")),
    ],
)
def test_formatting_does_not_count(tmp_path, old, new):
    assert diff(*edited(tmp_path, old, new)) == []


def test_the_order_of_objects_does_not_count(tmp_path):
    shuffled = LINK + ANNA + FIRST_BASKET.replace(LINK, "").replace(ANNA, "")
    assert diff(write_sample(tmp_path), write_sample(tmp_path, shuffled, name="new.xtf")) == []


@pytest.mark.parametrize(
    ("old", "new", "attribute"),
    [
        ("<level>5.50<", "<level>5.54<", "level"),
        ("<level>5.50</level>", "", "level"),
        ("Zürich", "zürich", "name"),
        ("green.dark", "green.light", "colour"),
        (tag("one") + tag("two"), tag("two") + tag("one"), "steps"),
        (tag("x"), tag("x") * 2, "tags"),
        (tag("x"), "<M.T.Pin><word>x</word></M.T.Pin>", "tags"),
        (tag("x"), tag("x") + "<M.T.Tag/>", "tags"),
        (coord(1, 2), coord(1.001, 2), "tags"),
        ("400.125", "400.126", "place"),
        (arc(20, 0, 402, 15, 5, 5), arc(20, 0, 402, 15, -5, 5), "route"),
        (arc(20, 0, 402, 15, 5, 5), coord(20, 0, 402), "route"),
        (coord(9, 0), coord(9, 0) * 2, "plot"),
        ("<share>50<", "<share>51<", "owner@link"),
        ('<owner REF="o1">', '<owner REF="o2">', "owner"),
    ],
    ids=range(15),
)
def test_every_change_is_found(tmp_path, old, new, attribute):
    (found,) = diff(*edited(tmp_path, old, new))
    assert (found.change, found.id, [change.attribute for change in found.attributes]) == ("changed", "t1", [attribute])
    assert found.attributes[0].old != found.attributes[0].new


def test_links_are_matched_by_their_roles_and_counted(tmp_path):
    (found,) = diff(*edited(tmp_path, ">2001<", ">2003<"))
    assert (found.id, found.attributes) == ("knower=o1, known=t1", (ChangedValue("since", "2001", "2003"),))
    assert [found.change for found in diff(*edited(tmp_path, LINK, LINK * 2))] == ["added"]
    assert [found.change for found in diff(*edited(tmp_path, LINK, ""))] == ["removed"]


def test_a_new_tid_is_a_new_object(tmp_path):
    found = diff(*edited(tmp_path, 'TID="t2"', 'TID="t3"'))
    assert [(item.change, item.id) for item in found] == [("removed", "t2"), ("added", "t3")]


def test_baskets(tmp_path):
    old = write_sample(tmp_path)
    moved = write_sample(tmp_path, FIRST_BASKET.replace(ANNA, ""), SECOND_BASKET + ANNA, name="new.xtf")
    assert [item.attributes for item in diff(old, moved)] == [(ChangedValue("@basket", "b1", "b2"),)]
    moved.write_text(old.read_text(encoding="utf-8").replace('BID="b1"', 'BID="c1"'), encoding="utf-8")
    assert [item.attributes for item in diff(load(old), moved)] == [(ChangedValue("BID", "b1", "c1"),)]


def test_command(tmp_path):
    old, new = edited(tmp_path, "<level>5.50<", "<level>6<")
    assert run_cli("diff", old, old)[:2] == (0, "No differences.\n")
    assert run_cli("diff", old, new)[:2] == (1, "~ Thing t1\n    level: 5.50 -> 6\nAdded: 0, removed: 0, changed: 1.\n")
    document = json.loads(run_cli("diff", old, new, "--format", "json").out)
    assert document["equal"] is False
    assert document["differences"][0]["attributes"] == [{"attribute": "level", "old": "5.50", "new": "6"}]


def test_files_that_cannot_be_read_in_full_are_never_equal(tmp_path):
    old, new = edited(tmp_path, "<level>5.50</level>", "<level>5.50</level><unknown>1</unknown>")
    assert run_cli("diff", old, new).status == 2
    new.write_bytes(old.read_bytes()[:-30])
    assert run_cli("diff", new, new).status == 2


@pytest.mark.parametrize("with_model", ["old", "new"])
def test_the_model_beside_one_side_serves_both(tmp_path, with_model):
    paths = []
    for side, number in (("old", 1), ("new", 2)):
        (tmp_path / side).mkdir()
        paths.append(write_transfer(tmp_path / side, f'<M.T.C TID="1"><n>{number}</n></M.T.C>'))
    write_model(tmp_path / with_model, "CLASS C = n : 0 .. 9; END C;")
    assert len(diff(*paths)) == 1
    assert run_cli("diff", *paths).status == 1
