"""XML at which ilivalidator stops is an error, and what it reads stays valid.

The verdicts for 2.4 are compared with ilivalidator's. Its version on PyPI is too lenient with 2.3: those verdicts
follow recorded runs of 1.15.1 on one file of each kind.
"""

import pytest

import lbkconv
from lbkconv.formats.xtf import stream
from lbkconv.formats.xtf.fast import feeder, planner
from lbkconv.formats.xtf.plain import nodes
from tests.support import oracle, rules, run_cli, transfer, write_model

BEFORE = "DOMAIN P = COORD 0 .. 99, 0 .. 99;"
TOPIC = """
STRUCTURE S = w: TEXT*9; END S;
CLASS A = t: TEXT*9; s: S; p: P; x: BLACKBOX XML; END A;
CLASS B = END B;
ASSOCIATION ab = a -- A; b (ORDERED) -- B; END ab;
"""
PLAIN = {
    "2.3": '<M.T.A TID="a{0}"><t>plain</t></M.T.A>\n',
    "2.4": '<A ili:tid="a{0}"><t>plain</t></A>\n',
}
LAST = {
    "2.3": '<M.T.A TID="a"><t>gate</t><s><M.T.S><w>wood</w></M.T.S></s><p><COORD><C1>11</C1><C2>2</C2></COORD></p>'
    "<x><XMLBLBOX><q>box</q></XMLBLBOX></x></M.T.A>"
    '<M.T.B TID="b"/><M.T.ab><a REF="a"/><b REF="b" ORDER_POS="1"/></M.T.ab>',
    "2.4": '<A ili:tid="a"><t>gate</t><s><S><w>wood</w></S></s>'
    "<p><geom:coord><geom:c1>11</geom:c1><geom:c2>2</geom:c2></geom:coord></p><x><q>box</q></x></A>"
    '<B ili:tid="b"/><ab><a ili:ref="a"/><b ili:ref="b" ili:order_pos="1"/></ab>',
}
MARKUP, STRUCTURE, ENCODING = ["xtf.markup"], ["xtf.structure"], ["xtf.encoding"]
# The version, a text of the transfer, what replaces it, and the errors.
CASES = [
    ("2.3", "gate", "ga<!--c-->te", MARKUP),
    ("2.3", "wood", "wo<?p?>od", MARKUP),
    ("2.3", "11<", "1<!--c-->1<", MARKUP),
    ("2.3", "gate", "ga<![CDATA[te]]>", []),
    ("2.3", "</t><s>", "</t><!--c--><s>", []),
    ("2.3", "<COORD>", "<COORD><!--c-->", []),
    ("2.3", '<a REF="a"/>', '<a REF="a"> <!--c--> </a>', []),
    ("2.3", "<q>box", '<q xmlns="urn:q">b<!--c--><?p?>ox', []),
    ("2.3", "</MODELS>", "</MODELS><COMMENT>a <b/> c</COMMENT>", STRUCTURE),
    ("2.3", "</MODELS>", "</MODELS><COMMENT>a <!--b--> c</COMMENT>", MARKUP),
    ("2.3", "</MODELS>", ";</MODELS>", STRUCTURE),
    ("2.3", "</t><s>", "</t>;<s>", STRUCTURE),
    ("2.3", "</w>", "</w>;", STRUCTURE),
    ("2.3", "</C1>", "</C1>;", ENCODING),
    ("2.3", "<M.T.B ", ";<M.T.B ", STRUCTURE),
    ("2.3", "<p>", '<p xmlns="">', MARKUP),
    ("2.3", "<C2>", '<C2 xmlns="urn:other">', MARKUP),
    ("2.3", '<M.T.A TID="a">', '<M.T.A xmlns="" TID="a">', MARKUP),
    ("2.3", "<M.T BID", '<M.T xmlns="" BID', MARKUP),
    ("2.3", "<DATASECTION>", '<DATASECTION xmlns="">', MARKUP),
    ("2.3", "<MODELS>", '<MODELS xmlns="">', MARKUP),
    ("2.3", 'POS="1"', 'POS="1.0"', ENCODING),
    ("2.3", 'POS="1"', 'POS=""', ENCODING),
    ("2.3", 'POS="1"', 'POS="0"', []),
    ("2.4", "gate", "ga<!--c-->te", []),
    ("2.4", "gate", "ga<![CDATA[te]]>", []),
    ("2.4", "gate", "ga<?p?>te", MARKUP),
    ("2.4", "</t><s>", "</t><?p?><s>", MARKUP),
    ("2.4", "<B ", "<?p?><B ", []),
    ("2.4", "<ili:transfer ", "<?p?><ili:transfer ", MARKUP),
    ("2.4", "<ili:transfer ", "<!DOCTYPE t><ili:transfer ", MARKUP),
    ("2.4", "11<", "1<!--c-->1<", MARKUP),
    ("2.4", "11<", "1<![CDATA[1]]><", MARKUP),
    ("2.4", "11<", "<![CDATA[11]]><", []),
    ("2.4", "<q>box", "<q>b<?p?>ox", []),
    ("2.4", "</q>", "</q><q/>", MARKUP),
    ("2.4", "<ili:model>", "<ili:model><!--c-->", MARKUP),
    ("2.4", "</ili:models>", "</ili:models><ili:comment>a <b/> c</ili:comment>", STRUCTURE),
    ("2.4", "</ili:models>", "</ili:models><sender>me</sender>", MARKUP),
    ("2.4", "</ili:models>", ";</ili:models>", STRUCTURE),
    ("2.4", 'pos="1"', 'pos="9223372036854775808"', ENCODING),
    ("2.4", 'pos="1"', 'pos="+01"', []),
]


def written(folder, version, old="", new=""):
    write_model(folder, TOPIC, before=BEFORE, version=version)
    text = transfer("".join(map(PLAIN[version].format, range(30))) + LAST[version], version=version)
    assert old in text
    path = folder / "data.xtf"
    path.write_text(text.replace(old, new, 1), encoding="utf-8")
    return path


@pytest.fixture(params=["plain", "fast"])
def route(request, monkeypatch):
    if request.param == "fast":
        monkeypatch.setattr(feeder, "SMALL_PIECE", 500)
        monkeypatch.setattr(planner, "WORTH_A_PLAN", 1)


@pytest.mark.parametrize(("version", "old", "new", "errors"), CASES)
def test_errors(tmp_path, route, version, old, new, errors):
    assert rules(lbkconv.validate(written(tmp_path, version, old, new)), "error") == errors


@pytest.mark.parametrize(("old", "new", "errors"), [case[1:] for case in CASES if case[0] == "2.4"])
def test_ilivalidator_agrees(tmp_path, old, new, errors):
    assert oracle(written(tmp_path, "2.4", old, new), modeldirs=[tmp_path]).valid == (not errors)


def test_legal_xml_is_called_so_and_a_conversion_mends_it(tmp_path):
    path = written(tmp_path, "2.3", "gate", "ga<!--c-->te")
    (finding,) = lbkconv.validate(path).findings
    assert (finding.line, finding.tid, finding.attribute) == (34, "a", "t")
    assert "legal XML" in finding.message
    assert run_cli("convert", path, "-o", tmp_path / "out.xtf").status == 0
    assert "<t>gate</t>" in (tmp_path / "out.xtf").read_text(encoding="utf-8")
    assert not lbkconv.validate(tmp_path / "out.xtf").findings


@pytest.mark.parametrize("filler", ["x", "-é", "€-", '<M.T.A TID="z"><t>z</t></M.T.A>'])
@pytest.mark.parametrize("end", ["-->&", "--x", "\x0b", ""])
def test_cutting_a_long_comment_moves_no_finding(tmp_path, monkeypatch, filler, end):
    path = written(tmp_path, "2.3", "<M.T.B ", f"<!--{filler * 6000} {end}<M.T.B ")
    whole = lbkconv.validate(path).findings
    monkeypatch.setattr(stream, "CHUNK", 701)
    monkeypatch.setattr(nodes, "_LONG_COMMENT", 100)
    monkeypatch.setattr(nodes, "MOST_TAG", 5000)
    assert [finding.rule for finding in whole] == ["xml.syntax"]
    assert lbkconv.validate(path).findings == whole


@pytest.mark.parametrize("suffix", ["xtf", "gpkg", "json"])
@pytest.mark.parametrize("version", ["2.3", "2.4"])
def test_a_basket_of_an_abstract_topic_is_read(tmp_path, version, suffix):
    path = written(tmp_path, version)
    model = tmp_path / "M.ili"
    model.write_text(model.read_text(encoding="utf-8").replace("TOPIC T", "TOPIC T (ABSTRACT)"), encoding="utf-8")
    assert lbkconv.validate(path).valid
    assert run_cli("convert", path, "-o", tmp_path / f"out.{suffix}").status == 0
    assert len(lbkconv.read(tmp_path / f"out.{suffix}")) == 33
