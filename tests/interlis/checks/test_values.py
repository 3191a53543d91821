"""Expected verdicts are those of the reference manual and of ilivalidator."""

from decimal import Decimal
from fractions import Fraction
from math import floor

import pytest
from hypothesis import given
from hypothesis import strategies as st

from lbkconv.interlis.model.numbers import round_to
from tests.support import check, rules

DATE = 'FORMAT INTERLIS.XMLDate "1900-01-01" .. "2100-01-01"'
BEFORE = """
STRUCTURE Clock = h: 0 .. 23; m: 0 .. 59; END Clock;
DOMAIN Hour = FORMAT BASED ON Clock (h/2 ":" m/2); Tree = (a (x, y), b); All = ALL OF Tree;
"""
ACCEPTED = {
    "0.0 .. 120.0": ["0", "120.04", "-0.05", "1e1", "1.2E+2", "+5", "5.", ".5", "1e-999999999"],
    "-15.0 .. -5.0": ["-15.05", "-4.96"],
    "0 .. 9999999999999999999": ["9999999999999999999"],
    "TEXT*3": [" ", "ÄÖÜ", "a😀"],
    "MTEXT*3": ["a\nb", "&#9;"],
    "NAME": ["a_1"],
    "URI": ["mailto:a@example.org", "https://example.org/a%20b?c=d#e"],
    "BOOLEAN": ["true", "false"],
    "Tree": ["a.x", "b"],
    "All": ["a"],
    DATE: ["1900-01-01", "2100-01-01", "2024-02-29"],
    "INTERLIS.XMLTime": ["23:59:59.999", "0:30:30.123"],
    "INTERLIS.XMLDateTime": ["2021-02-03T01:02:03", "2016-5-1T12:30:30.500"],
    "INTERLIS.INTERLIS_1_DATE": ["20210228"],
    "Hour": ["01:05", "1:5"],
}
FAULTY = [
    ("0.0 .. 120.0", "120.05", "value.range", "0.0 .. 120.0"),
    ("0.0 .. 120.0", "-0.051", "value.range", ""),
    ("0.0 .. 120.0", "-99", "value.range", "leave the attribute out"),
    ("0.0 .. 120.0", "1e999999999", "value.range", ""),
    ("-15.0 .. -5.0", "-4.95", "value.range", ""),
    ("-15.0 .. -5.0", "7", "value.range", "sign"),
    ("0 .. 9999999999999999999", "10000000000000000000", "value.range", ""),
    ("0 .. 9 [INTERLIS.m]", "10", "value.range", "0 .. 9 m"),
    ("0.0 .. 120.0", "0,4", "value.number", "decimal comma: write 0.4"),
    ("0 .. 9999", "1'200", "value.number", "1200"),
    ("0.0 .. 120.0", " 5 ", "value.number", "blanks"),
    ("0.0 .. 120.0", "65 dB(A)", "value.number", "unit"),
    ("0.0 .. 120.0", "NaN", "value.number", ""),
    ("0.0 .. 120.0", "1_0", "value.number", ""),
    ("TEXT*3", "abcd", "value.text-length", "4 characters"),
    ("TEXT*3", "😀😀", "value.text-length", "4 characters"),
    ("TEXT*3", "a&#10;", "value.control-character", "a\\n"),
    ("NAME", "CLASS", "value.format", "keyword"),
    ("URI", "www.example.org", "value.format", "scheme"),
    ("BOOLEAN", "0", "value.boolean", "Write false"),
    ("BOOLEAN", "TRUE", "value.boolean", "Write true"),
    ("Tree", "a", "value.enumeration", "group"),
    ("Tree", "x", "value.enumeration", "Did you mean a.x?"),
    (DATE, "14.11.2001", "value.format", "Swiss spelling: write 2001-11-14"),
    (DATE, "31.02.2001", "value.format", "no such day"),
    (DATE, "2001/2/31", "value.format", "no such day"),
    (DATE, "2021-9-7", "value.format", "2021-09-07"),
    (DATE, "2100-06-01", "value.range", "1900-01-01 .. 2100-01-01"),
    (DATE, "2021-13-01", "value.range", "1 .. 12"),
    ("INTERLIS.XMLTime", "24:00:00.000", "value.range", "0 .. 23"),
    ("INTERLIS.XMLDateTime", "2021-02-03T01:02:03Z", "value.format", "time zone"),
    ("INTERLIS.INTERLIS_1_DATE", "20211301", "value.range", ""),
    ("Hour", "01.05", "value.format", "<h>:<m>"),
    ("Hour", "01:60", "value.range", "0 .. 59"),
]


def judged(folder, declared, *values):
    objects = "\n".join(f'<M.T.A TID="a{n}"><v>{value}</v></M.T.A>' for n, value in enumerate(values))
    return check(folder, f"CLASS A = v: MANDATORY {declared}; END A;", objects, before=BEFORE)


@pytest.mark.parametrize("declared", ACCEPTED)
def test_accepted(tmp_path, declared):
    assert judged(tmp_path, declared, *ACCEPTED[declared]).findings == ()


@pytest.mark.parametrize(("declared", "value", "rule", "words"), FAULTY)
def test_faulty(tmp_path, declared, value, rule, words):
    (finding,) = judged(tmp_path, declared, value).findings
    assert (finding.rule, finding.severity, finding.tid, finding.attribute) == (rule, "error", "a0", "v")
    assert words in finding.message


@pytest.mark.parametrize(
    ("declared", "value", "rule"), [(DATE, "2021-02-30", "value.no-such-day"), ("0 .. 9", "005", "value.leading-zeros")]
)
def test_what_ilivalidator_accepts_is_a_warning(tmp_path, declared, value, rule):
    report = judged(tmp_path, declared, value)
    assert (report.valid, rules(report)) == (True, [rule])


def test_each_row_with_a_faulty_value_is_reported(tmp_path):
    report = judged(tmp_path, "0 .. 9", "10", "1", "10", "")
    found = [(finding.rule, finding.line) for finding in report.findings]
    assert found == [("value.range", 4), ("value.range", 6), ("value.mandatory", 7)]


def test_elements_are_counted_and_checked(tmp_path):
    topic = "STRUCTURE S = n: MANDATORY 0 .. 9; END S; CLASS A = l: LIST {1..2} OF S; END A;"
    element = "<M.T.S><n>1</n></M.T.S>"
    objects = f'<M.T.A TID="a"/>\n<M.T.A TID="b"><l>{element * 3}</l></M.T.A>\n<M.T.A TID="c"><l><M.T.S/></l></M.T.A>'
    found = [(finding.rule, finding.tid, finding.attribute) for finding in check(tmp_path, topic, objects).findings]
    assert found == [("value.count", "a", "l"), ("value.count", "b", "l"), ("value.mandatory", "c", "l.n")]


def test_lists_of_plain_values(tmp_path):
    objects = '<A ili:tid="a"><n>1</n><n>10</n><n>2</n></A>'
    report = check(tmp_path, "CLASS A = n: LIST {0..2} OF 0 .. 9; END A;", objects, version="2.4")
    assert [(finding.rule, finding.attribute) for finding in report.findings] == [
        ("value.count", "n"),
        ("value.range", "n"),
    ]


@given(st.decimals(-1000, 1000, places=4), st.integers(0, 3))
def test_ties_round_toward_plus_infinity(value, decimals):
    expected = floor(Fraction(value) * 10**decimals + Fraction(1, 2))
    assert round_to(value, decimals) == Decimal(expected).scaleb(-decimals)
