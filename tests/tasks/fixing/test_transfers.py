"""What is mended in a transfer of any model, and what is left alone because it has more than one reading."""

import re

import pytest

import lbkconv
from tests.support import transfer, write_model

DOMAINS = "DOMAIN P = COORD 2460000.000 .. 2870000.000, 1045000.000 .. 1310000.000, -200.000 .. 5000.000;"
TOPIC = """
STRUCTURE S = level : 0.0 .. 120.0; END S;
CLASS C =
  wide : 0.000 .. 9999.000; narrow : 0.000 .. 100.000; year : 1900 .. 2100; day : INTERLIS.XMLDate;
  kind : (wall, Wall, dam, cover (open, closed)); flag : BOOLEAN; note : TEXT*20; level_d : 0 .. 9; level_n : 0 .. 9;
  parts : BAG OF S; point : P; line : POLYLINE WITH (STRAIGHTS, ARCS) VERTEX P;
  area : SURFACE WITH (STRAIGHTS) VERTEX P;
END C;
"""


def spelt(content, version):
    """An object of C, given as in 2.3."""
    if version == "2.3":
        return f'<M.T.C TID="1">{content}</M.T.C>'
    content = content.replace("BOUNDARY", "EXTERIOR").replace("M.T.", "")
    content = re.sub(r"(</?)([A-Z]{3,}|[AC]\d)>", lambda found: f"{found[1]}geom:{found[2].lower()}>", content)
    return f'<C ili:tid="1">{content}</C>'


@pytest.fixture(params=["2.3", "2.4"])
def check(request, tmp_path):
    """Asserts that `fix` turns one content of an object into another, and returns the changes."""
    version = request.param
    write_model(tmp_path, TOPIC, before=DOMAINS, version=version)

    def run(content, expected=None, unsafe=False):
        path = tmp_path / "a.xtf"
        path.write_bytes(transfer(spelt(content, version), version=version).encode())
        promised = {finding.fix for finding in lbkconv.validate(path).findings} - {None}
        changes = lbkconv.fix(path, in_place=True, unsafe=unsafe).changes
        assert path.read_bytes() == transfer(spelt(expected or content, version), version=version).encode()
        assert bool(changes) == bool(promised if unsafe else promised - {"unsafe"})
        return changes

    return run


def element(name, value):
    return f"<{name}>{value}</{name}>"


def coords(*points):
    vertices = [(2600000 + x, 1200000 + y, z[0] if z else 500) for x, y, *z in points]
    return "".join(f"<COORD><C1>{x}</C1><C2>{y}</C2><C3>{z}</C3></COORD>" for x, y, z in vertices)


def line(*points):
    return f"<line><POLYLINE>{coords(*points)}</POLYLINE></line>"


def area(*lines):
    polylines = "".join(element("POLYLINE", coords(*points)) for points in lines)
    return f"<area><SURFACE><BOUNDARY>{polylines}</BOUNDARY></SURFACE></area>"


def test_values_with_one_reading(check):
    for name, value, right in [
        ("wide", "1,23", "1.23"),
        ("wide", "0,234", "0.234"),
        ("wide", "1'234,567", "1234.567"),
        ("wide", "\n  5\n", "5"),
        ("wide", "1&#44;5", "1.5"),
        ("wide", "<![CDATA[1,5]]>", "1.5"),
        ("narrow", "1,234", "1.234"),
        ("narrow", "999,5", "999.5"),  # it stays out of range
        ("day", "1.2.2003", "2003-02-01"),
        ("day", "13/02/2003", "2003-02-13"),
        ("kind", "DAM", "dam"),
        ("kind", "Cover.Open ", "cover.open"),
        ("flag", "True", "true"),
    ]:
        assert len(check(element(name, value), element(name, right))) == 1


def test_values_without_one_reading_stay(check):
    for name, value in [
        ("wide", "1,234"),
        ("wide", "1 5"),
        ("wide", "5 dB"),
        ("wide", " "),
        ("narrow", "101"),
        ("year", "2,021"),
        ("day", "01.02.03"),
        ("day", "01/02/2003"),
        ("day", "31.02.2003"),
        ("day", "2003-02-01T10:00:00"),
        ("day", "2003111"),
        ("kind", "WALL"),
        ("kind", "Cover"),
        ("kind", "damm"),
        ("flag", "maybe"),
    ]:
        check(element(name, value), unsafe=True)


def test_a_text_that_looks_like_the_faulty_number_stays(check):
    check("<wide>1,5</wide><note>1,5</note>", "<wide>1.5</wide><note>1,5</note>")


def test_each_element_of_a_list_is_mended_and_listed(check):
    parts = "<parts><M.T.S><level>1,5</level></M.T.S></parts>" * 2
    changes = check(parts + "<!-- -->", parts.replace(",", ".") + "<!-- -->")
    assert [(change.attribute, change.before, change.after) for change in changes] == [
        ("parts.level", "1,5", "1.5")
    ] * 2


def test_one_mend_uncovers_the_next(check):
    assert len(check("<flag>TRUE</flag> <Wide>1,5</Wide>", "<wide>1.5</wide> <flag>true</flag>")) == 4


def test_names(check):
    check("<narow>1</narow>")
    check("<narow>1</narow>", "<narrow>1</narrow>", unsafe=True)
    check("<level_x>1</level_x>", unsafe=True)
    check("<wide>1</wide><Wide>2</Wide>", unsafe=True)


def test_repeated_vertices(check):
    check(line((0, 0), (0, 0), (1, 1), (1.0001, 1), (2, 0)), line((0, 0), (1, 1), (2, 0)))
    check(line((0, 0), (1, 1, 500), (1, 1, 510), (2, 0)), unsafe=True)
    check(line((0, 0), (0, 0)), unsafe=True)


def test_an_open_ring(check):
    corners = [(0, 0), (0, 9), (9, 9), (9, 0)]
    check(area(corners))
    check(area(corners), area([*corners, (0, 0)]), unsafe=True)
    check(area(corners[:2], corners[1:]), area(corners[:2], [*corners[1:], (0, 0)]), unsafe=True)
    check(area([*corners, (0, 0), (-5, -5)]), unsafe=True)


def test_swapped_axes_keep_their_spelling_and_arcs_follow(check):
    arc = "<ARC><C1>{}</C1><C2>{}</C2><C3>1</C3><A1>{}</A1><A2>{}</A2></ARC>"
    start = "<COORD><C1>{}</C1><C2>{}</C2><C3>1</C3></COORD>"
    template = element("line", element("POLYLINE", start + arc))
    swapped = template.format("1200000.0", "2600000", "1200000", "2600010.00", "1200005", "2600005")
    right = template.format("2600000", "1200000.0", "2600010.00", "1200000", "2600005", "1200005")
    check(swapped, right, unsafe=True)


def test_lv03_numbers_go_through_the_grid(tmp_path):
    write_model(tmp_path, TOPIC, before=DOMAINS)
    point = "<point><COORD><C1>602030.680</C1><C2>191775.030</C2><C3>897.9</C3></COORD></point>"
    (tmp_path / "a.xtf").write_text(transfer(spelt(point, "2.3")), encoding="utf-8")
    lbkconv.fix(tmp_path / "a.xtf", in_place=True, unsafe=True)
    numbers = re.findall(r"<C\d>([^<]+)", (tmp_path / "a.xtf").read_text(encoding="utf-8"))
    # swisstopo's reference station Zimmerwald, in both frames.
    assert list(map(float, numbers)) == pytest.approx([2602030.740, 1191775.030, 897.9], abs=0.02)


def test_the_case_of_a_topic_and_of_geometry_elements(tmp_path):
    write_model(tmp_path, TOPIC, before=DOMAINS)
    right = transfer(spelt(line((0, 0), (1, 1)), "2.3"))
    spoilt = right.replace("<M.T ", "<M.t ").replace("</M.T>", "</M.t>").replace("COORD", "Coord").replace("C3", "c3")
    (tmp_path / "a.xtf").write_bytes(spoilt.encode())
    lbkconv.fix(tmp_path / "a.xtf", in_place=True)
    assert (tmp_path / "a.xtf").read_bytes() == right.encode()


def test_objects_that_share_a_tid_and_a_file_that_is_cut_off(tmp_path):
    write_model(tmp_path, TOPIC, before=DOMAINS)
    objects = spelt("<wide>1,5</wide>", "2.3") + spelt("<note>1,5</note>", "2.3")
    cut = transfer(objects + '<M.T.C TID="2"><wide>2,5').partition("\n</M.T>")[0]
    (tmp_path / "a.xtf").write_bytes(cut.encode())
    fixed = lbkconv.fix(tmp_path / "a.xtf", in_place=True)
    assert (tmp_path / "a.xtf").read_bytes() == cut.replace("1,5", "1.5", 1).encode()
    assert "xml.syntax" in {finding.rule for finding in fixed.report.findings}


def test_a_value_whose_check_the_model_turns_off_stays(tmp_path):
    write_model(tmp_path, "CLASS C =\n!!@ ilivalid.type=off\nwide : 0.0 .. 9.0; END C;")
    (tmp_path / "a.xtf").write_text(transfer(spelt("<wide>1,5</wide>", "2.3")), encoding="utf-8")
    fixed = lbkconv.fix(tmp_path / "a.xtf")
    assert (fixed.changes, fixed.report.valid) == ((), True)


def test_a_long_list_with_another_slip_in_each_member(check):
    def parts(separator):
        levels = [f"{number % 110}{separator}5" for number in range(150)]
        return element("parts", "".join(element("M.T.S", element("level", level)) for level in levels))

    assert len(check(parts(","), parts("."))) == 150


def test_the_change_shows_which_of_two_close_vertices_stays(check):
    def through(*easts):
        points = "".join(f"<COORD><C1>{east}</C1><C2>1200000</C2><C3>5</C3></COORD>" for east in easts)
        return f"<line><POLYLINE>{points}</POLYLINE></line>"

    (change,) = check(through("2600000", "2600000.0002", "2600009"), through("2600000", "2600009"))
    assert change.before == "(2600000, 1200000, 5) (2600000.0002, 1200000, 5)"
    assert change.after == "(2600000, 1200000, 5)"
