"""A finding in a list stands on the line of its own element."""

import pytest

from tests.support import check

TOPIC = "STRUCTURE S = n: 0 .. 9; END S; CLASS A = l: LIST OF S; END A;"
FORMS = {
    "2.3": ('<M.T.A TID="a"><l>', "<M.T.S><n>{}</n></M.T.S>", "</l></M.T.A>"),
    "2.4": ('<A ili:tid="a">', "<l><S><n>{}</n></S></l>", "</A>"),
}


@pytest.mark.parametrize("version", FORMS)
def test_the_line_of_an_element(tmp_path, version):
    start, element, end = FORMS[version]
    lines = [start, *map(element.format, ("1", "10", "2", "x", "10")), end]  # from line 4
    report = check(tmp_path, TOPIC, "\n".join(lines), version=version)
    found = [(finding.line, finding.rule) for finding in report.findings]
    assert found == [(6, "value.range"), (8, "value.number"), (9, "value.range")]


@pytest.mark.parametrize("version", FORMS)
@pytest.mark.parametrize("ten", ["<![CDATA[10]]>", "1<![CDATA[0]]>", "&#49;0", "&#x00000031;0", "1<!-- <n> -->0"])
def test_the_line_of_an_element_in_any_spelling(tmp_path, version, ten):
    start, element, end = FORMS[version]
    lines = [start, *map(element.format, ("1", ten, "2", "a&amp;b")), end]
    report = check(tmp_path, TOPIC, "\n".join(lines), version=version)
    found = [(finding.line, finding.rule) for finding in report.findings if finding.rule.startswith("value.")]
    assert found == [(6, "value.range"), (8, "value.number")]


@pytest.mark.parametrize("version", FORMS)
@pytest.mark.parametrize("tid", ['"a"', "'a'", '"&#97;"'])
def test_an_object_is_told_from_one_with_a_longer_tid_on_its_line(tmp_path, version, tid):
    start, element, end = FORMS[version]
    neighbour = start.replace('"a"', '"ab"') + element.format("1") + end
    lines = [neighbour + start.replace('"a"', tid), element.format("10"), end]
    report = check(tmp_path, TOPIC, "\n".join(lines), version=version)
    assert [(finding.line, finding.tid) for finding in report.findings] == [(5, "a")]
