"""The constraints of a model."""

import lbkconv
from tests.interlis.constraints.building import GEOMETRY, square, x, x24
from tests.rules.frame import fires, fires_in_each
from tests.support import check, write_model, write_transfer

TOPIC = """
STRUCTURE S = k : 0 .. 9; END S;
CLASS B = n : 0 .. 9; END B;
CLASS A = n : 0 .. 9; t : TEXT*9; parts : BAG OF S; g : Surface;
{constraint};
END A;
"""
OWN_WORDS = '!!@ ilivalid.msg = "n is {n}, which is too little"\n'
TWINS = x.A("a1", n=1, t="x") + x.A("a2", n=1, t="x")


@fires_in_each(
    ("constraint.existence", "value_not_listed", "EXISTENCE CONSTRAINT n REQUIRED IN B : n", x.B("p", n=2) + TWINS),
    ("constraint.mandatory", "condition_not_met", "MANDATORY CONSTRAINT n > 5", x.A("a1", n=1)),
    ("constraint.mandatory", "with_a_missing_value", "MANDATORY CONSTRAINT n > 5 OR DEFINED (t)", x.A("a1", n=1)),
    ("constraint.mandatory", "in_the_models_words", f"{OWN_WORDS}MANDATORY CONSTRAINT n > 5", x.A("a1", n=1)),
    ("constraint.plausibility", "share_too_low", "CONSTRAINT >= 80% n > 5", TWINS + x.A("a3", n=7)),
    ("constraint.set", "too_many_objects", "SET CONSTRAINT INTERLIS.objectCount(ALL) < 2", TWINS),
    (
        "constraint.set",
        "surfaces_are_no_areas",
        "SET CONSTRAINT INTERLIS.areAreas(ALL, UNDEFINED, >> g)",
        x.A("a1", g=square(0, 0)) + x.A("a2", g=square(1, 1)),
    ),
    ("constraint.unique", "key_twice", "UNIQUE n, t", TWINS),
    ("constraint.unique", "key_twice_in_the_models_words", f"{OWN_WORDS}UNIQUE n", TWINS),
    ("constraint.unique", "element_twice", "UNIQUE (LOCAL) parts : k", x.A("a1", parts=[x.S(k=1)] * 2)),
)
def one_constraint(folder, constraint, content):
    return check(folder, TOPIC.format(constraint=constraint), content, before=GEOMETRY, all_objects_accessible=True)


@fires_in_each(
    ("constraint.not-checked", "unknown_function", "M.own(t)"),
    ("constraint.not-checked", "unreadable_pattern", 'Text_V2.matches(t, "(")'),
    ("constraint.not-computable", "substring_beyond_the_end", 'Text_V2.substring(t, 3, 8) == "x"'),
)
def with_a_function(folder, condition):
    before = "IMPORTS Text_V2; FUNCTION own (text : TEXT) : BOOLEAN;"
    topic = f"CLASS A = t : TEXT*9; MANDATORY CONSTRAINT {condition}; END A;"
    return check(folder, topic, x24.A("a1", t="x"), before=before, version="2.4")


@fires("constraint.existence")
def value_perhaps_in_another_file(folder):
    """This warning wraps the rule's message in another sentence."""
    topic = TOPIC.format(constraint="EXISTENCE CONSTRAINT n REQUIRED IN B : n")
    return check(folder, topic, x.B("p", n=2) + x.A("a1", n=1), before=GEOMETRY)


@fires("constraint.mandatory")
def constraint_of_a_domain(folder):
    before = "DOMAIN Small = 0 .. 9 CONSTRAINTS Low : THIS < 5;"
    return check(folder, "CLASS A = n : Small; END A;", x24.A("a1", n=7), before=before, version="2.4")


@fires("constraint.unique")
def plain_element_twice(folder):
    topic = "CLASS A = words : BAG OF TEXT*9; UNIQUE (LOCAL) words; END A;"
    return check(folder, topic, x24.A("a1", words=["x", "x"]), version="2.4")


@fires("constraint.unique")
def key_in_two_files(folder):
    write_model(folder, "CLASS A = n : 0 .. 9; UNIQUE n; END A;")
    return lbkconv.validate(*(write_transfer(folder, x.A(tid, n=1), name=f"{tid}.xtf") for tid in ("a1", "a2")))
