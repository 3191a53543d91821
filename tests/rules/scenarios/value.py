"""Plain values that do not fit their type."""

import lbkconv
from tests.ili2gpkg_files import write_ili2gpkg
from tests.interlis.constraints.building import x
from tests.rules.frame import fires, fires_in_each
from tests.support import check

DATE = 'FORMAT INTERLIS.XMLDate "1900-01-01" .. "2100-01-01"'
TIME = 'FORMAT INTERLIS.XMLTime "0:0:0.000" .. "23:59:59.999"'
MOMENT = 'FORMAT INTERLIS.XMLDateTime "1900-01-01T0:0:0.000" .. "2100-01-01T0:0:0.000"'
OTHERS = """
STRUCTURE Pair = left : 0 .. 9; right : 0 .. 9; END Pair;
CLASS B = END B;
"""


@fires("value.forbidden-character")
def control_character_in_a_database(folder):
    sql = "CREATE TABLE a (T_Id INTEGER PRIMARY KEY, t); INSERT INTO a VALUES (1, 'x' || char(1));"
    path = write_ili2gpkg(folder, "CLASS A = t : TEXT*9; END A;", classes="A a", columns="A.t t a", sql=sql)
    return lbkconv.validate(path)


@fires("value.number")
def decimal_comma(folder):
    return check(folder, "CLASS C = a : 0.0 .. 9.9; END C;", '<M.T.C TID="1"><a>1,5</a></M.T.C>')


@fires_in_each(
    ("value.boolean", "yes_for_true", "BOOLEAN", "yes"),
    ("value.control-character", "line_break", "TEXT*20", "one\ntwo"),
    ("value.count", "too_few_elements", "BAG {2..*} OF Pair", [x.Pair()]),
    ("value.count", "not_exactly_two", "BAG {2} OF Pair", [x.Pair()]),
    ("value.count", "outside_a_span", "BAG {2..3} OF Pair", [x.Pair()]),
    ("value.count", "too_many_elements", "BAG {0..2} OF Pair", [x.Pair()] * 3),
    ("value.enumeration", "misspelt_element", "(red, green)", "gren"),
    ("value.enumeration", "group_for_element", "(red, green (light, dark))", "green"),
    ("value.format", "swiss_date", DATE, "17.06.2003"),
    ("value.format", "time_in_words", TIME, "noon"),
    ("value.format", "time_zone", MOMENT, "2020-01-01T10:00:00.000Z"),
    ("value.format", "old_date", "INTERLIS.INTERLIS_1_DATE", "1.1.2020"),
    ("value.format", "own_format", 'FORMAT BASED ON Pair (left ":" right) "1:1" .. "5:5"', "1-1"),
    ("value.format", "keyword_as_name", "NAME", "CLASS"),
    ("value.format", "blank_in_uri", "URI", "https://example.org/a b"),
    ("value.format", "no_base64", "BLACKBOX BINARY", "<BINBLBOX>?</BINBLBOX>"),
    ("value.leading-zeros", "padded_number", "0 .. 999", "007"),
    ("value.mandatory", "missing_value", "MANDATORY TEXT*5", None),
    ("value.model-name", "unknown_class", "CLASS", "M.T.Nothing"),
    ("value.model-name", "restricted_class", "CLASS RESTRICTION (B)", "M.T.C"),
    ("value.model-name", "unknown_attribute", "ATTRIBUTE", "M.T.C.nothing"),
    ("value.no-such-day", "february_30", DATE, "2023-02-30"),
    ("value.number", "word_in_a_structure", "Pair", [x.Pair(left="one")]),
    ("value.range", "wrong_sign", "1 .. 9", "-5"),
    ("value.range", "range_with_a_unit", "0.0 .. 9.9 [INTERLIS.m]", "12.5"),
    ("value.range", "early_date", DATE, "1850-01-01"),
    ("value.range", "early_old_date", "INTERLIS.INTERLIS_1_DATE", "12910801"),
    ("value.text-length", "long_text", "TEXT*3", "seven"),
    ("value.text-length", "text_that_the_message_cuts", "TEXT*3", "long " * 30),
)
def one_value(folder, declared, value):
    return check(folder, f"{OTHERS} CLASS C = a : {declared}; END C;", x.C("c1", a=value))


@fires("value.mandatory")
def missing_value_of_a_link(folder):
    topic = "CLASS A = END A; CLASS B = END B; ASSOCIATION R = a -- {0..1} A; b -- B; n : MANDATORY 0 .. 9; END R;"
    return check(folder, topic, x.A("a1") + x.B("b9", a="@a1"))
