"""The XML of a transfer: its syntax, its frame, and how objects and values are spelt."""

import lbkconv
from tests.interlis.constraints.building import GEOMETRY, line, point, x, x24
from tests.rules.frame import fires, fires_in_each
from tests.support import check, transfer, write_model

TOPIC = """
STRUCTURE S = k : 0 .. 9; END S;
CLASS B = END B;
CLASS A = n : 0 .. 9; t : TEXT*9; s : S; parts : BAG OF S; p : Point; l : Line; id : OID TEXT*9; box : BLACKBOX BINARY;
END A;
ASSOCIATION R = b (EXTERNAL) -- {0..1} B; a -- A; share : 0 .. 9; END R;
ASSOCIATION Many = left -- B; right -- B; END Many;
"""
OTHER_TOPIC = "TOPIC O = CLASS X = END X; END O;"
MODEL_ENTRY = '<MODEL NAME="M" VERSION="1" URI="https://example.org"/>'


@fires_in_each(
    ("xtf.encoding", "value_twice", "<n>1</n><n>2</n>"),
    ("xtf.encoding", "value_as_a_reference", '<n REF="p1"/>'),
    ("xtf.encoding", "markup_in_a_value", "<t><i>x</i></t>"),
    ("xtf.encoding", "text_for_a_structure", "<s>five</s>"),
    ("xtf.encoding", "wrong_structure", "<s><M.T.Z/></s>"),
    ("xtf.encoding", "structure_with_a_tid", '<s><M.T.S TID="s1"/></s>'),
    ("xtf.encoding", "reference_as_text", "<b>p1</b>"),
    ("xtf.encoding", "two_points", f"<p>{point(1, 2)}{point(3, 4)}</p>"),
    ("xtf.encoding", "line_for_a_point", f"<p>{line((1, 2), (3, 4))}</p>"),
    ("xtf.encoding", "empty_point", "<p><COORD/></p>"),
    ("xtf.encoding", "unknown_axis", "<p><COORD><C1>1</C1><Y>2</Y></COORD></p>"),
    ("xtf.encoding", "comma_in_a_coordinate", f"<p>{point('1,5', 2)}</p>"),
    ("xtf.encoding", "bare_arc", f"<l><POLYLINE>{point(1, 2)}<ARC><C1>3</C1><C2>4</C2></ARC></POLYLINE></l>"),
    ("xtf.irregular", "empty_unknown_attribute", "<colour/>"),
    ("xtf.irregular", "bag_in_two_pieces", f"<parts>{x.S(k=1)}</parts><parts>{x.S(k=2)}</parts>"),
    ("xtf.irregular", "oid_as_text", "<id>x1</id>"),
    ("xtf.irregular", "box_without_its_wrapper", "<box>AAAA</box>"),
    ("xtf.irregular", "empty_reference", '<b REF=""/>'),
    ("xtf.irregular", "misnamed_link", '<b REF="p1"><M.T.S><share>1</share></M.T.S></b>'),
    ("xtf.irregular", "foreign_xml_attribute", '<n unit="m">1</n>'),
    ("xtf.irregular", "axes_in_another_order", "<p><COORD><C2>2</C2><C1>1</C1></COORD></p>"),
    ("xtf.structure", "text_before_a_point", f"<p>here{point(1, 2)}</p>"),
    ("xtf.order", "attributes_in_another_order", "<t>x</t><n>1</n>"),
    ("xtf.unknown-attribute", "misspelt_attribute", "<part>1</part>"),
    ("xml.syntax", "bare_ampersand", "<t>a & b</t>"),
    ("xml.syntax", "wrong_end_tag", "<t>a</n>"),
    ("xml.syntax", "unquoted_xml_attribute", "<b REF=p1/>"),
)
def in_an_object(folder, content):
    return check(folder, TOPIC, x.B("p1") + f'<M.T.A TID="a1">{content}</M.T.A>', before=GEOMETRY)


@fires_in_each(
    ("xtf.encoding", "link_with_an_empty_tid", '<M.T.Many TID=""><left REF="p1"/><right REF="p1"/></M.T.Many>'),
    ("xtf.irregular", "object_of_another_topic", '<M.O.X TID="x1"/>'),
    ("xtf.structure", "unknown_operation", '<M.T.B TID="p2" OPERATION="MOVE"/>'),
    ("xtf.unknown-class", "misspelt_class", '<M.T.Bb TID="p2"/>'),
    ("xtf.unknown-class", "embedded_link_as_an_object", '<M.T.R><b REF="p1"/></M.T.R>'),
    ("xtf.unknown-class", "deletion", '<DELETE TID="p2"/>'),
)
def in_a_basket(folder, content):
    return check(folder, TOPIC, x.B("p1") + content, before=GEOMETRY + OTHER_TOPIC)


@fires_in_each(
    ("xtf.structure", "bid_on_an_object", '<B ili:tid="p1" ili:bid="b1"/>'),
    ("xtf.structure", "text_between_attributes", '<A ili:tid="a1"><n>1</n>stray<t>x</t></A>'),
    ("xtf.structure", "text_after_a_structure", x24.A("a1", s=x24.S(k=1) + "stray")),
    ("xtf.structure", "text_between_objects", x24.B("p1") + "stray" + x24.B("p2")),
)
def in_a_basket_of_2_4(folder, content):
    return check(folder, TOPIC, content, before=GEOMETRY, version="2.4")


@fires_in_each(
    ("xml.syntax", "cut_off", "</DATASECTION></TRANSFER>", ""),
    ("xtf.header", "no_xml_declaration", '<?xml version="1.0" encoding="UTF-8"?>', ""),
    ("xtf.header", "no_models", f"<MODELS>{MODEL_ENTRY}</MODELS>", ""),
    ("xtf.header", "model_without_a_version", ' VERSION="1"', ""),
    ("xtf.header", "another_version", 'VERSION="1"', 'VERSION="2"'),
    ("xtf.header", "another_model", 'NAME="M" VERSION="1"', 'NAME="Units" VERSION="2012-02-20"'),
    ("xtf.structure", "no_sender", ' SENDER="tests"', ""),
    ("xtf.structure", "foreign_element_in_the_header", "</MODELS>", "</MODELS><AUTHOR/>"),
    ("xtf.structure", "text_in_the_header", "</MODELS>", "</MODELS>stray"),
    ("xtf.structure", "misnamed_section", "DATASECTION", "DATA"),
    ("xtf.structure", "wrong_namespace", "www.interlis.ch/INTERLIS2.3", "example.org/INTERLIS2.3"),
    ("xtf.structure", "unknown_kind_of_basket", 'BID="b1"', 'BID="b1" KIND="WHOLE"'),
    ("xtf.structure", "empty_sender", "</ili:models>", "</ili:models><ili:sender/>", "2.4"),
    ("xtf.unknown-class", "misspelt_topic", "M.T", "M.Tt"),
)
def in_the_frame(folder, old, new, version="2.3"):
    write_model(folder, "CLASS B = END B;", version=version)
    (folder / "data.xtf").write_text(transfer("", version=version).replace(old, new), encoding="utf-8")
    return lbkconv.validate(folder / "data.xtf")


@fires("xml.syntax")
def latin_1_declared_as_utf_8(folder):
    write_model(folder, "CLASS A = t : TEXT; END A;")
    (folder / "data.xtf").write_text(transfer(x.A("a1", t="Zürich")), encoding="latin-1")
    return lbkconv.validate(folder / "data.xtf")


@fires("xtf.not-read")
def custom_line_form(folder):
    before = GEOMETRY + "STRUCTURE Curl EXTENDS INTERLIS.LineSegment = r : 0 .. 9; END Curl; LINE FORM CURLS : Curl;"
    topic = "CLASS A = l : POLYLINE WITH (STRAIGHTS, CURLS) VERTEX Point; END A;"
    curled = f"<POLYLINE>{point(1, 2)}<M.Curl><r>1</r></M.Curl></POLYLINE>"
    return check(folder, topic, x.A("a1", l=curled), before=before)
