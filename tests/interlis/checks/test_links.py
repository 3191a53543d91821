"""Translated and extended associations, and what the manual asks of links beyond ilivalidator."""

import pytest

import lbkconv
from tests.support import check, rules, transfer, write_model

TOPIC = """
CLASS A = END A; CLASS B = END B; CLASS C = END C; CLASS P = END P;
ASSOCIATION ordered = a (ORDERED) -- A; b -- B; END ordered;
ASSOCIATION once (OID) = x -- A; y -- B; END once;
ASSOCIATION twice (OID) = v -- A; w -- B; CARDINALITY = {0..2}; END twice;
ASSOCIATION three = ta -- {0..1} A; tb -- B; tc -- C; END three;
ASSOCIATION ap = inA -<#> A; p -- P; END ap;
ASSOCIATION bp = inB -<#> B; p -- P; END bp;
"""
OBJECTS = '<M.T.A TID="a"/><M.T.A TID="a2"/><M.T.B TID="b"/><M.T.C TID="c"/><M.T.C TID="c2"/>'


def link(name, tid=None, **ends):
    roles = "".join(f'<{role} REF="{target}"/>' for role, target in ends.items())
    return f"<M.T.{name}" + (f' TID="{tid}"' if tid is not None else "") + f">{roles}</M.T.{name}>"


def ordered(position):
    return f'<M.T.ordered><a REF="a" {position}/><b REF="b"/></M.T.ordered>'


THREE = link("three", ta="a", tb="b", tc="c")
CASES = {
    "position": (ordered('ORDER_POS="1"'), [], True),
    "no position": (ordered(""), ["ref.order"], True),
    "position 0": (ordered('ORDER_POS="0"'), ["ref.order"], True),
    "position that is no number": (ordered('ORDER_POS="x"'), ["xtf.encoding"], False),
    "two links with an OID": ("".join(link("once", n, x="a", y="b") for n in "12"), ["ref.link-surplus"], True),
    "within CARDINALITY": ("".join(link("twice", n, v="a", w="b") for n in "12"), [], True),
    "beyond CARDINALITY": ("".join(link("twice", n, v="a", w="b") for n in "123"), ["ref.link-surplus"], True),
    "two combinations": (THREE + link("three", ta="a2", tb="b", tc="c2"), [], True),
    "two for one combination": (THREE + link("three", ta="a2", tb="b", tc="c"), ["ref.link-surplus"], True),
    "the same three twice": (THREE * 2, ["ref.link-duplicate"], False),
    "one whole": (link("P", "p", inA="a"), [], True),
    "two wholes": (link("P", "p", inA="a", inB="b"), ["ref.link-surplus"], True),
    "empty TID": (link("three", "", ta="a", tb="b", tc="c"), ["xtf.encoding"], False),
}


@pytest.mark.parametrize(("links", "expected", "valid"), CASES.values(), ids=CASES)
def test_links(tmp_path, links, expected, valid):
    report = check(tmp_path, TOPIC, OBJECTS + links)
    assert (rules(report), report.valid) == (expected, valid)


def test_a_position_that_is_no_number_is_an_error_in_24(tmp_path):
    data = '<A ili:tid="a"/><B ili:tid="b"/><ordered><a ili:ref="a" ili:order_pos="x"/><b ili:ref="b"/></ordered>'
    assert rules(check(tmp_path, TOPIC, data, version="2.4"), "error") == ["xtf.encoding"]


def with_second_model(folder, model, data, version="2.3"):
    """M.T has a mandatory association, and the header names N, which builds on M."""
    topic = "CLASS A = END A; CLASS B = END B; ASSOCIATION ab = a -- {1} A; b -- {1..*} B; END ab;"
    write_model(folder, topic, version=version)
    head = f'INTERLIS {version}; MODEL N (fr) AT "https://example.org" VERSION "1"'
    (folder / "N.ili").write_text(f"{head} {model} END N.", encoding="utf-8")
    path = folder / "data.xtf"
    path.write_text(data.replace('NAME="M"', 'NAME="N"').replace(">M</", ">N</"), encoding="utf-8")
    return [(finding.rule, finding.tid, finding.attribute) for finding in lbkconv.validate(path).findings]


TRANSLATION = """TRANSLATION OF M ["1"] = TOPIC U = CLASS X = END X; CLASS Y = END Y;
ASSOCIATION xy = x -- {1} X; y -- {1..*} Y; END xy; END U;"""


@pytest.mark.parametrize(
    ("role", "expected"),
    [('<x REF="1"/>', []), ("", [("ref.cardinality", "1", "y"), ("ref.cardinality", "2", "x")])],
)
def test_a_translation_and_its_original_are_one_association(tmp_path, role, expected):
    data = transfer(f'<N.U.X TID="1"/><N.U.Y TID="2">{role}</N.U.Y>').replace("M.T", "N.U")
    assert with_second_model(tmp_path, TRANSLATION, data) == expected


def test_a_translation_has_the_links_of_its_original_in_24(tmp_path):
    data = transfer('<A ili:tid="1"/><B ili:tid="2"><a ili:ref="1"/></B>', version="2.4")
    assert with_second_model(tmp_path, TRANSLATION, data, "2.4") == []


@pytest.mark.parametrize(("topic", "expected"), [("M.T", []), ("N.U", [("ref.cardinality", "1", "b")])])
def test_a_narrowed_role_holds_only_in_the_extended_topic(tmp_path, topic, expected):
    model = "= IMPORTS M; TOPIC U EXTENDS M.T = ASSOCIATION ab (EXTENDED) = b (EXTENDED) -- {2} B; END ab; END U;"
    data = transfer('<M.T.A TID="1"/><M.T.B TID="2"><a REF="1"/></M.T.B>')
    data = data.replace("<M.T ", f"<{topic} ").replace("</M.T>", f"</{topic}>")
    assert with_second_model(tmp_path, model, data) == expected
