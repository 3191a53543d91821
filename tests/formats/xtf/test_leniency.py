"""Forms at the edge of the standard. Each verdict is ilivalidator's, and nothing is passed over in silence."""

import pytest

import lbkconv
from tests.support import check, rules, transfer, write_model

BEFORE = "DOMAIN Own EXTENDS INTERLIS.UUIDOID = OID TEXT*36; Point = COORD 0 .. 99, 0 .. 99; Twin = TEXT*3;"
TOPIC = """
STRUCTURE S = END S;
CLASS B = END B; CLASS Twin = END Twin; CLASS O = OID AS Own; END O;
CLASS D = t: TEXT*5; d: MANDATORY TEXT*5 := t; END D;
CLASS A = name: TEXT*5; s: S; c: Point; o: Own; kind: CLASS RESTRICTION (B); path: ATTRIBUTE;
  area: SURFACE WITH (STRAIGHTS) VERTEX Point WITHOUT OVERLAPS > 1; END A;
ASSOCIATION ab = a -- A; b -- {0..1} B; END ab;
ASSOCIATION far = from -- A; to (EXTERNAL) -- {0..1} B; END far;
"""
IRREGULAR = ["xtf.irregular"]
XSI = 'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"'


def a23(content):
    return "2.3", f'<M.T.A TID="a">{content}</M.T.A><M.T.B TID="b"/>'


def a24(content):
    return "2.4", f'<A ili:tid="a">{content}</A><B ili:tid="b"/>'


def coord(x, y):
    return f"<geom:coord><geom:c1>{x}</geom:c1><geom:c2>{y}</geom:c2></geom:coord>"


def ring(tag, *points):
    line = "".join(coord(*point) for point in (*points, points[0]))
    return f"<geom:{tag}><geom:polyline>{line}</geom:polyline></geom:{tag}>"


HOLE_FIRST = ring("interior", (20, 5), (30, 5), (30, 10)) + ring("exterior", (0, 0), (50, 0), (50, 50))
CASES = {
    "reference in lower case": (a23('<b ref="b"/>'), IRREGULAR, True),
    "empty reference": (a23('<b REF=""/>'), ["xtf.encoding"], False),
    "empty EXTERNAL reference": (a23('<to REF=""/>'), IRREGULAR, True),
    "value in an XML attribute": (a23('<name OID="x"/>'), IRREGULAR, True),
    "XML attribute on a structure": (a23('<s><M.T.S x="1"/></s>'), IRREGULAR, True),
    "XML attribute on an object": (("2.3", '<M.T.B TID="b" x="1"/>'), IRREGULAR, True),
    "schema instance attribute": (a23(f'<name {XSI} xsi:nil="true"/>'), [], True),
    "text in a coordinate": (a23("<c><COORD><C1>1</C1>x<C2>1</C2></COORD></c>"), ["xtf.encoding"], False),
    "text after a coordinate, 2.4": (a24(f"<c>{coord(1, 1)}x</c>"), ["xtf.structure"], False),
    "text before a structure, 2.4": (a24("<s>x<S/></s>"), IRREGULAR, True),
    "text in a role, 2.4": (a24('<b ili:ref="b">x</b>'), ["xtf.structure"], False),
    "reference without its prefix, 2.4": (a24('<b ref="b"/>'), ["xtf.encoding"], False),
    "link named REF": (a23('<b REF="b"><REF/></b>'), IRREGULAR, True),
    "misnamed link": (a23('<b REF="b"><M.T.x/></b>'), ["xtf.encoding"], False),
    "misnamed link, 2.4": (a24('<b ili:ref="b"><x/></b>'), ["xtf.encoding"], False),
    "hole first, 2.4": (a24(f"<area><geom:surface>{HOLE_FIRST}</geom:surface></area>"), IRREGULAR, True),
    "structure as an object, 2.4": (("2.4", "<S/>"), IRREGULAR, True),
    "BID on an object, 2.4": (("2.4", '<B ili:tid="b" ili:bid="x"/>'), ["xtf.structure"], False),
    "namesake of a domain, 2.4": (("2.4", '<T.Twin ili:tid="t"/>'), [], True),
    "namesake of a domain without its topic, 2.4": (("2.4", '<Twin ili:tid="t"/>'), ["xtf.unknown-class"], False),
    "derived and mandatory": (("2.3", '<M.T.D TID="d"/>'), ["value.mandatory"], False),
    "TID of an extension of UUIDOID": (("2.3", '<M.T.O TID="abc"/>'), ["id.domain"], True),
    "TID that is no text OID either": (("2.3", '<M.T.O TID="1bc"/>'), ["id.format"], False),
    "value of an extension of UUIDOID": (a23('<o OID="abc"/>'), ["id.domain"], True),
    "class and attribute": (a23("<kind>M.T.B</kind><path>M.T.A.name</path>"), [], True),
    "class outside its restriction": (a23("<kind>M.T.A</kind>"), ["value.model-name"], True),
    "no such attribute": (a23("<path>M.T.A.none</path>"), ["value.model-name"], True),
}


@pytest.mark.parametrize(("data", "expected", "valid"), CASES.values(), ids=CASES)
def test_verdict_and_findings(tmp_path, data, expected, valid):
    version, basket = data
    report = check(tmp_path, TOPIC, basket, before=BEFORE, version=version)
    assert (rules(report), report.valid) == (expected, valid)


@pytest.mark.parametrize(("sibling", "suggested"), [("", True), ("<name>x</name>", False)])
def test_an_attribute_that_is_there_is_not_suggested(tmp_path, sibling, suggested):
    (finding,) = check(tmp_path, TOPIC, a23(f"<nam>y</nam>{sibling}")[1], before=BEFORE).findings
    assert ("Did you mean name?" in finding.message) == suggested


@pytest.mark.parametrize(("place", "valid"), [("<M.T BID", True), ("</DATASECTION>", False)])
def test_only_the_first_basket_may_be_of_a_model_that_the_header_omits(tmp_path, place, valid):
    write_model(tmp_path, "")
    model = 'INTERLIS 2.3; MODEL N AT "https://example.org" VERSION "1" = TOPIC U = END U; END N.'
    (tmp_path / "N.ili").write_text(model, encoding="utf-8")
    path = tmp_path / "data.xtf"
    path.write_text(transfer("").replace(place, f'<N.U BID="n"/>{place}'), encoding="utf-8")
    report = lbkconv.validate(path)
    assert (len(report.findings), report.valid) == (1, valid)


@pytest.mark.parametrize(("own_version", "expected"), [("1", []), ("0", ["xtf.header"])])
def test_another_version_is_told_only_of_a_model_that_has_baskets(tmp_path, own_version, expected):
    write_model(tmp_path, "", before="IMPORTS Units;")
    units = '<MODEL NAME="Units" VERSION="1999-01-01" URI="https://example.org"/></MODELS>'
    text = transfer("", "").replace('VERSION="1"', f'VERSION="{own_version}"').replace("</MODELS>", units)
    path = tmp_path / "data.xtf"
    path.write_text(text, encoding="utf-8")
    assert rules(lbkconv.validate(path)) == expected
