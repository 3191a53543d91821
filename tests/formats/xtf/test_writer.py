"""What is written is what was read, as an independent XML reader and ilivalidator see it."""

import csv
from decimal import Decimal, InvalidOperation
from xml.etree import ElementTree
from xml.sax.saxutils import escape

import pytest
from hypothesis import given
from hypothesis import strategies as st

import lbkconv
from tests.support import CODELISTS, FIXTURES, oracle, write_model, write_transfer


def content(path):
    """The data section with neither indentation nor spelling of coordinates, and attributes in any order."""

    def tree(element):
        tag, text = element.tag.rpartition("}")[2], element.text or ""
        if tag.upper() in ("C1", "C2", "C3", "A1", "A2", "R"):
            try:
                text = float(Decimal(text))
            except InvalidOperation:
                pytest.fail(f"{text} is no coordinate")
        children = [
            tree(child)
            for child in element
            if len(child) or child.text or child.attrib or "." in child.tag.rpartition("}")[2]
        ]
        if any(key.upper().endswith("TID") for key in element.attrib):
            children.sort(key=lambda child: child[0])
        blank = isinstance(text, str) and (len(element) or element.attrib) and not text.strip()
        return element.tag, element.attrib, "" if blank else text, children

    return tree(ElementTree.parse(path).getroot()[1])


def rewrite(path, folder, **options):
    out = folder / "out.xtf"
    lbkconv.write(lbkconv.read(path, **options), out, force=True)
    return out


@pytest.mark.parametrize("path", [FIXTURES / "register.xtf", CODELISTS], ids=["register", "code lists"])
def test_the_shipped_files_come_back_whole(tmp_path, path):
    out = rewrite(path, tmp_path)
    assert content(out) == content(path)
    assert oracle(out).valid


BEFORE = "DOMAIN P = COORD 0.00 .. 99.00, 0.00 .. 99.00;"
TOPIC = """
STRUCTURE S = w: TEXT*3; END S;
STRUCTURE S2 EXTENDS S = v: 0 .. 9; END S2;
CLASS A = t: MTEXT; s: LIST OF S; id: INTERLIS.UUIDOID; x: BLACKBOX XML; y: BLACKBOX BINARY;
  f: SURFACE WITH (STRAIGHTS, ARCS) VERTEX P WITHOUT OVERLAPS > 0.1; %s END A;
CLASS B = END B;
ASSOCIATION one = a -- A; b -- {0..1} B; since: 0 .. 9; END one;
ASSOCIATION many = as (ORDERED) -- A; bs -- B; END many;
"""
UUID = "123e4567-e89b-12d3-a456-426655440000"
OBJECTS_23 = f"""<M.T.B TID="b"/>
<M.T.A TID="a"><t>a&#13;\n&lt;b&gt;</t><s><M.T.S2><v>1</v></M.T.S2><M.T.S/><M.T.S><w>x</w></M.T.S></s><id OID="{UUID}"/>
<x><XMLBLBOX><p xmlns="urn:p" lang="de">a<b/>c</p></XMLBLBOX></x><y><BINBLBOX>AAAA</BINBLBOX></y>
<f><SURFACE><BOUNDARY><POLYLINE><COORD><C1>1</C1><C2>1</C2></COORD>
<ARC><C1>9</C1><C2>1</C2><A1>5.0000000001</A1><A2>5</A2><R>4</R></ARC></POLYLINE>
<POLYLINE><COORD><C1>9</C1><C2>1</C2></COORD><COORD><C1>1</C1><C2>1</C2></COORD></POLYLINE></BOUNDARY></SURFACE></f>
<b REF="b"><M.T.one><since>3</since></M.T.one></b></M.T.A>
<M.T.B TID="c"/><M.T.many><as REF="a" ORDER_POS="1"/><bs REF="c"/></M.T.many>"""
POINT = "<geom:coord><geom:c1>{}</geom:c1><geom:c2>{}</geom:c2></geom:coord>".format
OBJECTS_24 = f"""<B ili:tid="b"/>
<A ili:tid="a"><s><S2><v>1</v></S2></s><s><S><w>x</w></S></s><id>{UUID}</id><y>AAAA</y>
<f><geom:surface><geom:exterior><geom:polyline>{POINT(0, 0)}{POINT(9, 0)}{POINT(0, 9)}{POINT(0, 0)}</geom:polyline>
</geom:exterior><geom:interior><geom:polyline>{POINT(1, 1)}{POINT(1, 2)}{POINT(2, 1)}{POINT(1, 1)}</geom:polyline>
</geom:interior></geom:surface></f><n>2</n><n>1</n><m><geom:multicoord>{POINT(1, 2)}</geom:multicoord></m>
<b ili:ref="b"><one><since>3</since></one></b></A><many><as ili:ref="a" ili:order_pos="1"/><bs ili:ref="b"/></many>"""


@pytest.mark.parametrize(
    ("version", "more", "objects"),
    [("2.3", "", OBJECTS_23), ("2.4", "n: LIST OF 0 .. 9; m: MULTICOORD 0 .. 9, 0 .. 9;", OBJECTS_24)],
    ids=["2.3", "2.4"],
)
def test_every_kind_of_value_comes_back(tmp_path, version, more, objects):
    write_model(tmp_path, TOPIC % more, before=BEFORE, version=version)
    path = write_transfer(tmp_path, objects, "", version=version)
    out = rewrite(path, tmp_path)
    assert content(out) == content(path)
    assert lbkconv.validate(out).findings == ()


def test_any_text_and_coordinate_come_back(tmp_path):
    write_model(tmp_path, "CLASS A = t: MTEXT; p: P; END A;", before=BEFORE)
    characters = st.characters(codec="utf-8", min_codepoint=32, exclude_characters="\ufffe\uffff")

    @given(st.text(characters | st.sampled_from("\t\n\r<&]>"), min_size=1), st.floats(-1e300, 1e300))
    def comes_back(text, x):
        value = escape(text, {"\r": "&#13;"})
        point = f"<COORD><C1>{x!r}</C1><C2>1</C2></COORD>"
        path = write_transfer(tmp_path, f'<M.T.A TID="a"><t>{value}</t><p>{point}</p></M.T.A>')
        assert content(rewrite(path, tmp_path)) == content(path)

    comes_back()


def test_what_was_not_read_is_not_written(tmp_path):
    write_model(tmp_path, "CLASS A = t: TEXT; END A;")
    with pytest.raises(lbkconv.LbkconvError):
        rewrite(write_transfer(tmp_path, '<M.T.A TID="a"><u>1</u></M.T.A>'), tmp_path)
    assert not (tmp_path / "out.xtf").exists()


def test_real_files_come_back_whole(corpus, tmp_path):
    folder = corpus / "real/swiss"
    with open(folder / "verdicts.tsv", encoding="utf-8") as lines:
        rows = [row for row in csv.DictReader(lines, delimiter="\t") if row["verdict"] == "valid"]
    assert rows
    for row in rows:
        modeldirs = [folder / name for name in row["modeldirs"].split(";")]
        assert content(rewrite(folder / row["file"], tmp_path, modeldirs=modeldirs)) == content(folder / row["file"])
