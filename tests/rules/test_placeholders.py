"""Changing the placeholders of a message either keeps its fingerprints, or fails here or at import."""

import pytest

from lbkconv.findings import ERROR, RULES, Place, Rule, by_object, by_shared_key, with_remark
from lbkconv.reports.identity import fingerprint
from lbkconv.text import Text
from tests.rules.placeholders import changes, current, pinned, sentences_in

PLACE = Place("a.xtf", 3, "o1", "M.T.C", "a")


def test_the_placeholders_of_nested_texts_are_as_pinned():
    found = changes(pinned(), current())
    assert not found, "\n".join(["Fingerprints may have changed: see tests/rules/placeholders.py.", *found])


@pytest.mark.parametrize(
    ("edited", "is_noticed"),
    [
        ('Text("{name} is {length} long.", name=a, length=b)', False),
        ('Text("{name} has {length}. {hint}", name=a, length=b, hint=c)', False),
        ('Text("{name} has {size}.", name=a, size=b)', True),
        ('Text("{name} has {length} of {count}.", **values)', True),
        ('Text("{name} has {length}.", name=a, length=b, count=c)', True),
        ('Text("{name} is long.", name=a)', True),
    ],
)
def test_which_edits_of_a_nested_text_are_noticed(edited, is_noticed):
    before = list(sentences_in('Text("{name} has {length}.", name=a, length=b)'))
    assert bool(changes(before, list(sentences_in(edited)))) == is_noticed


def fingerprint_of(message, identity, *, remark=None, **values):
    rule = Rule("toy.rule", ERROR, "Title", message, "Explanation.", "Fix.", identity=identity)
    try:
        finding = rule.at(PLACE, **values)
        return fingerprint(with_remark(finding, remark) if remark else finding)
    finally:
        del RULES[rule.id]


def test_a_rule_may_rename_and_add_placeholders():
    before = fingerprint_of("{name} has {length}.", by_object("length", "name"), name="a", length=9)
    renamed = {"message": "{name} has {size} of {count}.", "identity": by_object("size", "name"), "name": "a"}
    assert fingerprint_of(**renamed, size=9, count=2) == before
    assert fingerprint_of(**renamed, size=9, count=2, remark=Text("Really.")) == before
    assert fingerprint_of(**renamed, size=8, count=2) != before


def test_an_identity_must_follow_a_renamed_placeholder():
    with pytest.raises(ValueError, match=r"toy\.rule names \{length\}"):
        fingerprint_of("{name} has {size}.", by_object("length", "name"))


def test_a_value_that_is_not_shown_can_count():
    identity = by_object("wanted", unshown=("wanted",))
    assert fingerprint_of("Wrong.", identity, wanted=1) != fingerprint_of("Wrong.", identity, wanted=2)


def test_a_shared_key_with_a_remark_is_known_by_its_object():
    details = Text("{first}", first=Text("The same is in {other}.", other="o2"))
    by_its_object = fingerprint_of("{details}", by_object("details"), details=details)
    shared = {"message": "{details}", "identity": by_shared_key("details"), "details": details}
    assert fingerprint_of(**shared) != by_its_object
    assert fingerprint_of(**shared, remark=Text("Really.")) == by_its_object
