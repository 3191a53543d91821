"""Expected values are those of the reference manual and of Java's library, and of ilivalidator where it differs."""

import pytest

from lbkconv.interlis.constraints.functions.patterns import java_pattern
from lbkconv.interlis.constraints.values import NotEvaluable
from tests.interlis.constraints.building import GEOMETRY, found, square, truth, x, x24
from tests.support import check

IMPORTS = "IMPORTS Math, Text, MinimalRuntimeSystem01;"
TOPIC = """DOMAIN Grade = (top, middle (high, low), bottom) ORDERED;
STRUCTURE S = v: 0 .. 9; END S; STRUCTURE S2 EXTENDS S = END S2;
CLASS A = unset: TEXT*9; t: TEXT*9; padded: TEXT*9; wide: TEXT*9; n: 0.0 .. 9.0; top: Grade; low: Grade; bottom: Grade;
  list: LIST OF S; none: LIST OF S; END A;"""
DATA = x.A(
    "a",
    t="abcb",
    padded=" a b ",
    wide="a😀b",
    n="2.04",
    top="top",
    low="middle.low",
    bottom="bottom",
    list=[x.S(v=1), x.S2(v=4), x.S()],
)


@pytest.mark.parametrize(
    ("call", "right", "wrong"),
    [
        ("INTERLIS.len(t)", 4, 3),
        ("INTERLIS.lenM(wide)", 4, 3),
        ('INTERLIS.len(INTERLIS.trim("  "))', 0, 2),
        ("INTERLIS.trim(padded)", '"a b"', '"ab"'),
        ("INTERLIS.trimM(padded)", '"a b"', '" a b "'),
        ("INTERLIS.elementCount(list)", 3, 2),
        ("INTERLIS.elementCount(none)", 0, 1),
        ("INTERLIS.objectCount(THIS)", 1, 0),
        ("INTERLIS.objectCount(>A)", 1, 0),
        ("INTERLIS.myClass(list[2])", ">S2", ">S"),
        ("Math.add(n, 1)", 3, 3.04),
        ("Math.sub(n, 5)", -3, 3),
        ("Math.mul(n, 4)", 8, 6),
        ("Math.div(7, n)", 3.5, 3),
        ("Math.abs(-5)", 5, -5),
        ("Math.round(2.5)", 3, 2),
        ("Math.round(-2.5)", -2, -3),
        ("Math.signum(-0.2)", -1, 0),
        ("Math.max(n, 5)", 5, 2),
        ("Math.min(n, 5)", 2, 5),
        ("Math.sqrt(25)", 5, 25),
        ("Math.cbrt(125)", 5, 25),
        ("Math.pow(n, 10)", 1024, 100),
        ("Math.hypot(3, 4)", 5, 7),
        ("Math.exp(1)", "LNBASE", 2.718281828459),
        ("Math.log(LNBASE)", 1, 0),
        ("Math.log10(1000)", 3, 2),
        ("Math.sin(90)", 1, 0),
        ("Math.cos(180)", -1, 1),
        ("Math.tan(45)", 1, 0),
        ("Math.round(Math.mul(Math.sinh(180), 1000))", 11549, 0),
        ("Math.round(Math.mul(Math.cosh(180), 1000))", 11592, 0),
        ("Math.round(Math.mul(Math.tanh(180), 1000))", 996, 1000),
        ("Math.round(Math.mul(Math.asin(45), 1000))", 903, 0),
        ("Math.round(Math.mul(Math.acos(45), 1000))", 667, 0),
        ("Math.round(Math.mul(Math.atan(180), 1000))", 1263, 1565),
        ("Math.mul(Math.atan2(3, 0), 2)", "PI", 0),
        ('Math.sum("THIS->list->v")', 5, 4),
        ('Math.avg("list->v")', 2.5, 2),
        ('Math.max2("list->v")', 4, 1),
        ('Math.min2("list->v")', 1, 4),
        ('Text.compareToIgnoreCase(t, "ABE")', -2, -1),
        ('Text.compareToIgnoreCaseM(t, "A")', 3, 1),
        ('Text.concat(t, "d")', '"abcbd"', '"dabcb"'),
        ('Text.indexOf(t, "b", UNDEFINED)', 1, 2),
        ('Text.indexOf(t, "b", 2)', 3, 1),
        ('Text.indexOf(t, "a", -3)', 0, -1),
        ('Text.indexOf(wide, "b", 0)', 3, 2),
        ('Text.lastIndexOf(t, "b", UNDEFINED)', 3, 1),
        ('Text.lastIndexOf(t, "bc", 1)', 1, -1),
        ('Text.lastIndexOf(t, "bc", 0)', -1, 1),
        ('Text.replace(t, "b", "")', '"ac"', '"acb"'),
        ("Text.substring(t, 1, n)", '"b"', '"bc"'),
        ("Text.substring(t, 1, UNDEFINED)", '"bcb"', '"b"'),
        ("Text.substring(wide, 3, 4)", '"b"', '""'),
        ("Text.toUpperCase(t)", '"ABCB"', "t"),
        ('Text.toLowerCase("ABCB")', "t", '"ABCB"'),
        ("PARAMETER MinimalRuntimeSystem01.RuntimeSystemName", '"lbkconv"', '"other"'),
        ('MinimalRuntimeSystem01.getParameterValue("MinimalRuntimeSystem01.RuntimeSystemName")', '"lbkconv"', '""'),
    ],
)
def test_result(tmp_path, call, right, wrong):
    constraints = f"MANDATORY CONSTRAINT {call} == {right}; MANDATORY CONSTRAINT {call} == {wrong};"
    (finding,) = check(tmp_path, f"{TOPIC} CONSTRAINTS OF A = {constraints} END;", DATA, before=IMPORTS).findings
    assert finding.rule == "constraint.mandatory"
    assert "A.Constraint2" in finding.message


@pytest.mark.parametrize(
    ("function", "true", "false"),
    [
        ("INTERLIS.isOfClass", "list[2], >S", "list[1], >S2"),
        ("INTERLIS.isSubClass", ">S, >S2", ">S2, >S"),
        ("INTERLIS.isEnumSubVal", "low, #middle", "top, #middle"),
        ("INTERLIS.inEnumRange", "low, top, bottom", "low, low, bottom"),
        ("INTERLIS.inEnumRange", "low, #top, #middle", "bottom, #top, #middle"),
        ("Text.startsWith", 't, "ab"', 't, "b"'),
        ("Text.endsWithM", 't, "cb"', 't, "c"'),
        ("Text.equalsIgnoreCase", 't, "ABCB"', '"ß", "SS"'),
        ("Text.matches", 't, "[a-c]+"', 't, "b"'),
        ("DEFINED", "PARAMETER MinimalRuntimeSystem01.CurrentDateTime", "PARAMETER MinimalRuntimeSystem01.HostName"),
        ("DEFINED", "PARAMETER MinimalRuntimeSystem01.CurrentTransferfile", 'Math.sum("none->v")'),
    ],
)
def test_predicate(tmp_path, function, true, false):
    assert truth(tmp_path, TOPIC, DATA, f"{function}({true}) AND NOT ({function}({false}))", before=IMPORTS) is True


@pytest.mark.parametrize(
    "expression",
    ["INTERLIS.len(unset) == 0", "DEFINED(Text.concat(t, unset))", "INTERLIS.isOfClass(none[FIRST], >S)"],
)
def test_an_undefined_argument_skips_the_constraint(tmp_path, expression):
    assert truth(tmp_path, TOPIC, DATA, expression, before=IMPORTS) is None


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("Math.add(t, 1) == 2", ["not-computable a"]),
        ('Text.substring(t, 1, 9) == "b"', ["not-computable a"]),
        ('Text.substring(t, 0.5, 2) == "b"', ["not-computable a"]),
        ('Text.matches(t, "[a&&b]")', ["not-checked -?"]),
        ('Math.sum("typo") == 1', ["not-checked -?"]),
        ("INTERLIS.convertUnit(n) == 1", ["not-checked -?"]),
        ("INTERLIS.objectCount(ALL) == 2", ["mandatory a?"]),
    ],
)
def test_what_cannot_be_decided(tmp_path, expression, expected):
    topic = f"{TOPIC} CONSTRAINTS OF A = MANDATORY CONSTRAINT {expression}; END;"
    assert found(check(tmp_path, topic, DATA, before=IMPORTS)) == expected


@pytest.mark.parametrize(
    ("constraint", "expected"),
    [
        ("MANDATORY CONSTRAINT plugIn(n)", []),
        ("MANDATORY CONSTRAINT n == 1 AND plugIn(n)", ["mandatory b"]),
        ("SET CONSTRAINT plugIn(1)", []),
        ("CONSTRAINT <= 10% plugIn(n)", []),
        ("UNIQUE WHERE plugIn(n): m", []),
    ],
)
def test_an_unknown_function_gives_one_warning(tmp_path, constraint, expected):
    topic = f"FUNCTION plugIn(n: NUMERIC): BOOLEAN; CLASS A = n: 0 .. 9; m: 0 .. 9; {constraint}; END A;"
    report = check(tmp_path, topic, x24.A("a", n=1, m=1) + x24.A("b", n=2, m=1) + x24.A("c", n=1), version="2.4")
    assert sorted(found(report)) == [*expected, "not-checked -?"]
    assert any("M.T.plugIn" in finding.message for finding in report.findings)


def test_functions_of_2_4(tmp_path):
    topic, data = "CLASS A = t: TEXT*9; many: BAG OF 0 .. 9; END A;", x24.A("a", t="ab", many=[2, 3])
    expression = 'Text_V2.startsWith(t, "a") AND Math_V2.sum("many") == 5 AND INTERLIS.elementCount(many) == 2'
    assert truth(tmp_path, topic, data, expression, before="IMPORTS Math_V2, Text_V2;", version="2.4") is True


@pytest.mark.parametrize(
    ("pattern", "matching", "other"),
    [
        (r"\p{Lower}+\p{Digit}", "ab1", "äb1"),
        (r"[\p{Lu}-]\P{Alpha}", "Ä1", "ä1"),
        (r"\Qa.b\E+", "a.bb", "axb"),
        (r"(?<x>a|b)\k<x>\z", "bb", "ab"),
        (r"\d++\h\w", "12\xa0a", "١٢ a"),
        (r"[]|]+", "]|", "a"),
    ],
)
def test_java_patterns(pattern, matching, other):
    assert java_pattern(pattern).fullmatch(matching)
    assert not java_pattern(pattern).fullmatch(other)


@pytest.mark.parametrize("pattern", ["(", "[a[b]]", r"\p{InGreek}"])
def test_patterns_that_we_cannot_read_are_refused(pattern):
    with pytest.raises(NotEvaluable):
        java_pattern(pattern)


AREAS = f"{GEOMETRY} STRUCTURE S = g: Surface; END S; STRUCTURE R = s: BAG OF S; END R;"


@pytest.mark.parametrize(("east", "expected"), [(3, []), (2, ["set b"])])
def test_are_areas(tmp_path, east, expected):
    topic = f"""{AREAS} CLASS A = n: 0 .. 9; g: Surface;
    SET CONSTRAINT WHERE n == 1: INTERLIS.areAreas(ALL, UNDEFINED, >>g); END A;"""
    data = x.A("a", n=1, g=square(1, 1)) + x.A("left-out", n=2, g=square(2, 2)) + x.A("b", n=1, g=square(east, 1))
    report = check(tmp_path, topic, data + x.A("empty", n=1))
    assert sorted(set(found(report))) == expected
    assert all('"a"' in finding.message and finding.position for finding in report.findings)


@pytest.mark.parametrize(
    ("constraint", "expected"),
    [
        ('MANDATORY CONSTRAINT INTERLIS_ext.areAreas2(THIS, "r->s", "g")', ["mandatory c"]),
        ('SET CONSTRAINT INTERLIS_ext.areAreas3(ALL, UNDEFINED, "r->s->g")', ["set b", "set c"]),
        ("SET CONSTRAINT INTERLIS.areAreas(ALL, >>s, >>S->g)", ["set e"]),
        ("MANDATORY CONSTRAINT INTERLIS.areAreas(>A, >>s, >>S->g)", ["mandatory e"]),
    ],
)
def test_are_areas_in_structures(tmp_path, constraint, expected):
    def squares(*easts):
        return [x.S(g=square(east, 1)) for east in easts]

    topic = f"{AREAS} CLASS A = r: R; s: BAG OF S; {constraint}; END A;"
    data = x.A("a", r=x.R(s=squares(1, 3))) + x.A("b", r=x.R(s=squares(1))) + x.A("c", r=x.R(s=squares(20, 21)))
    data += x.A("d", s=squares(1, 3)) + x.A("e", s=squares(4))
    assert sorted(set(found(check(tmp_path, topic, data, before="IMPORTS INTERLIS_ext;")))) == expected


@pytest.mark.parametrize(
    ("constraint", "expected"),
    [
        ("SET CONSTRAINT INTERLIS.areAreas(ALL, UNDEFINED, >>r)", ["not-computable -"]),
        ("SET CONSTRAINT INTERLIS.areAreas(ALL, r->s, r)", ["not-computable a"]),
        ('SET CONSTRAINT INTERLIS_ext.areAreas3(ALL, UNDEFINED, "r->s")', ["not-computable -"]),
        ('MANDATORY CONSTRAINT INTERLIS_ext.areAreas2(THIS, UNDEFINED, "r")', ["not-computable a"]),
    ],
)
def test_are_areas_fails_on_a_structure_as_in_ilivalidator(tmp_path, constraint, expected):
    topic = f"{AREAS} CLASS A = r: R; {constraint}; END A;"
    data = x.A("a", r=x.R(s=[x.S(g=square(1, 1))])) + x.A("empty")
    assert found(check(tmp_path, topic, data, before="IMPORTS INTERLIS_ext;")) == expected
