import pytest

from tests.interlis.constraints.building import found, truth, x
from tests.support import check

TOPIC = """
CLASS C = t: TEXT*9; END C;
STRUCTURE S = r: REFERENCE TO (EXTERNAL) C; END S;
CLASS A = t: TEXT*9; s: S; END A;
CLASS B = t: TEXT*9; END B;
CLASS B2 EXTENDS B = END B2;
ASSOCIATION AB = owner -- {0..1} A; parts -- B; share: 0 .. 9; END AB;
ASSOCIATION AC = users -- A; used (EXTERNAL) -- {0..1} C; END AC;
ASSOCIATION BC = bs -- B; cs -- C; weight: 0 .. 9; END BC;
ASSOCIATION Net = nodes -- A; edges -- C; length: 0 .. 9; END Net;
"""
DATA = (
    x.C("c1", t="one")
    + x.C("c2", t="two")
    + x.A("a", t="mine", s=x.S(r="@c2"), used="@c1")
    + x.B("p1", t="first", owner="@a " + x.AB(share=4))
    + x.B2("p2", owner="@a")
    + x.BC(bs="@p1", cs="@c1")
    + x.BC(bs="@p1", cs="@c2")
    + x.BC(bs="@p2", cs="@c2")
    + x.Net(nodes="@a", edges="@c1", length=7)
)


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ('used->t == "one"', True),
        ('THIS->used->t == "two"', False),
        ('s->r->t == "two"', True),
        ("s->r == used", False),
        ("edges == used", True),
        ("used->users == THIS", True),
        ('edges->t == "one"', True),
        ("\\edges->length == 7", True),
        ("\\edges->length == 6", False),
        ("INTERLIS.objectCount(parts) == 2", True),
        ("INTERLIS.objectCount(parts->cs) == 3", True),
        ("INTERLIS.objectCount(s->r->bs) == 1", False),
        ("DEFINED(s->r->users)", False),
        ("DEFINED(parts->t)", True),
    ],
)
def test_path(tmp_path, expression, expected):
    assert truth(tmp_path, TOPIC, DATA, expression) is expected


def constrained(tmp_path, cls, constraint, data=DATA, **options):
    return found(check(tmp_path, f"{TOPIC} CONSTRAINTS OF {cls} = {constraint}; END;", data, **options))


def test_a_path_to_several_values_cannot_be_compared(tmp_path):
    assert constrained(tmp_path, "B", 'MANDATORY CONSTRAINT cs->t == "two"') == ["not-computable p1"]


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("DEFINED(share)", ["mandatory p2"]),
        ("share == 5", ["mandatory p1"]),
        ('owner->t == "mine"', []),
        ("DEFINED(parts->t)", ["mandatory p2"]),
    ],
)
def test_an_embedded_link_is_reported_at_the_object_that_holds_it(tmp_path, expression, expected):
    assert constrained(tmp_path, "AB", f"MANDATORY CONSTRAINT {expression}") == expected


def test_link_objects_are_checked(tmp_path):
    assert constrained(tmp_path, "BC", 'MANDATORY CONSTRAINT cs->t == "two"') == ["mandatory -"]


def test_the_attributes_of_an_embedded_link_give_warnings_only(tmp_path):
    assert constrained(tmp_path, "B", "MANDATORY CONSTRAINT \\owner->share == 5") == ["mandatory p1?"]


def test_an_association_of_three(tmp_path):
    topic = """CLASS A = END A; CLASS B = END B; CLASS C = t: TEXT*9; END C;
    ASSOCIATION Trio = a -- A; b -- B; c -- C; END Trio;"""
    data = x.A("a") + x.B("b") + x.C("c", t="x") + x.Trio(a="@a", b="@b", c="@c")
    assert truth(tmp_path, topic, data, 'c->t == "x" AND INTERLIS.objectCount(b) == 1') is True


def test_an_association_of_a_class_with_itself(tmp_path):
    topic = """CLASS A = END A; ASSOCIATION Tree = parent -- {0..1} A; children -- A; END Tree;
    CONSTRAINTS OF A = MANDATORY CONSTRAINT DEFINED(parent) OR INTERLIS.objectCount(children) == 2; END;"""
    data = x.A("r1") + x.A("r2") + x.A("k1", parent="@r1") + x.A("k2", parent="@r1") + x.A("k3", parent="@r2")
    assert found(check(tmp_path, topic, data)) == ["mandatory r2"]


def test_several_objects_may_lead_to_the_same_one(tmp_path):
    data = x.C("c1", t="one") + x.C("c2") + x.A("a1", used="@c1") + x.A("a2", used="@c2") + x.A("a3", used="@c1")
    assert constrained(tmp_path, "A", "MANDATORY CONSTRAINT DEFINED(used->t)", data) == ["mandatory a2"]


def test_a_link_to_another_file_leads_to_no_object(tmp_path):
    topic = "CLASS A = END A; CLASS B = END B; ASSOCIATION N = a -- A; b (EXTERNAL) -- B; END N;"
    assert truth(tmp_path, topic, x.A("a") + x.N(a="@a", b="@far"), "INTERLIS.objectCount(b) == 0") is True


def test_an_item_of_a_catalogue_that_was_not_given_fails_no_constraint(tmp_path):
    topic = """DEPENDS ON CatalogueObjects_V1.Catalogues;
    CLASS Kind EXTENDS CatalogueObjects_V1.Catalogues.Item = t: TEXT*9; END Kind;
    STRUCTURE S = r: REFERENCE TO (EXTERNAL) Kind; END S;
    CLASS A = s: S; MANDATORY CONSTRAINT DEFINED(s->r) AND DEFINED(s->r->t); END A;"""
    report = check(tmp_path, topic, x.A("a", s=x.S(r="@far")), before="IMPORTS CatalogueObjects_V1;")
    assert report.valid


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("INTERLIS.objectCount(used) == 0", True),
        ("INTERLIS.objectCount(s->r) == 0", True),
        ("INTERLIS.objectCount(used->users) == 0", True),
        ("DEFINED(used)", False),
        ("DEFINED(used->t)", False),
        ('used->t == "one"', None),
        ("used == s->r", None),
    ],
)
def test_a_target_in_another_file_is_no_object(tmp_path, expression, expected):
    data = x.A("a", s=x.S(r="@elsewhere"), used="@elsewhere")
    assert truth(tmp_path, TOPIC, data, expression) is expected


@pytest.mark.parametrize("expression", ["INTERLIS.objectCount(used) == 1", "DEFINED(used->t)"])
def test_the_message_names_the_target_that_is_missing(tmp_path, expression):
    topic = f"{TOPIC} CONSTRAINTS OF A = MANDATORY CONSTRAINT {expression}; END;"
    (finding,) = check(tmp_path, topic, x.A("a", used="@elsewhere")).findings
    assert '"elsewhere" is not in the data' in finding.message


@pytest.mark.parametrize(
    ("constraint", "expected"),
    [
        ("SET CONSTRAINT INTERLIS.objectCount(ALL) == 1", ["set -"]),
        ("SET CONSTRAINT INTERLIS.objectCount(ALL) == 2", []),
        ("CONSTRAINT >= 80% DEFINED(share)", ["plausibility -"]),
        ("UNIQUE owner", ["unique p2"]),
        ("EXISTENCE CONSTRAINT share REQUIRED IN Net: length", ["existence p1"]),
    ],
)
def test_every_kind_of_constraint_binds_embedded_links(tmp_path, constraint, expected):
    assert constrained(tmp_path, "AB", constraint, all_objects_accessible=True) == expected


@pytest.mark.parametrize("expression", ["DEFINED(used->t)", "DEFINED(s->r)", "DEFINED(s->r->t)"])
def test_a_dangling_reference_is_reported_once(tmp_path, expression):
    data = x.A("a", s=x.S(r="@gone"), used="@gone")
    findings = constrained(tmp_path, "A", f"MANDATORY CONSTRAINT {expression}", data, all_objects_accessible=True)
    assert findings
    assert "mandatory a" not in findings
