"""What valid models compile to. The expected values are those of the INTERLIS reference manual."""

from decimal import Decimal

import pytest

from lbkconv.interlis.compiler.library import ModelLibrary
from lbkconv.interlis.model import expressions as e
from lbkconv.interlis.model import types as t
from lbkconv.interlis.model.schema import Schema

HEAD = 'AT "https://example.org" VERSION "1"'
POINT = "DOMAIN Point = COORD 0.00 .. 9.00, 0.00 .. 9.00;"


def compiled(text, name="M", version="2.3"):
    library = ModelLibrary()
    library.add_text("m.ili", f"INTERLIS {version};\n{text}")
    model = library.load(name, version)
    assert [finding.message for finding in library.formalities] == []
    return model


def topic(body, before="", version="2.3"):
    return compiled(f"MODEL M {HEAD} = {before} TOPIC T = {body} END T; END M.", version=version).topics["T"]


def attribute(definition, before="", version="2.3"):
    return topic(f"CLASS A = a: {definition}; END A;", before, version).classes["A"].attributes["a"]


@pytest.mark.parametrize(
    ("definition", "kind", "fields"),
    [
        ("TEXT*20", t.TextType, {"kind": "TEXT", "max_length": 20}),
        ("MTEXT", t.TextType, {"kind": "MTEXT", "max_length": None}),
        ("URI", t.TextType, {"kind": "URI", "max_length": 1023}),
        ("INTERLIS.NAME", t.TextType, {"kind": "NAME", "max_length": 255}),
        ("BOOLEAN", t.BooleanType, {"values": ("false", "true")}),
        ("HALIGNMENT", t.EnumType, {"values": ("Left", "Center", "Right"), "ordered": True}),
        ("-1.50..+2.00 CIRCULAR", t.NumericType, {"min": Decimal("-1.5"), "max": 2, "decimals": 2, "circular": True}),
        ("0.1e1 .. 0.5e3", t.NumericType, {"min": 1, "max": 500}),
        ("INTERLIS.UUIDOID", t.OidType, {"builtin": "UUIDOID"}),
        ("BLACKBOX XML", t.BlackboxType, {"kind": "XML"}),
        ("STRUCTURE", t.ClassType, {"structure": True}),
        ('FORMAT INTERLIS.XMLDate "1900-1-1" .. "2100-1-1"', t.FormattedType, {"temporal": "date", "min": "1900-1-1"}),
        (
            "AREA WITH (STRAIGHTS, ARCS) VERTEX Point WITHOUT OVERLAPS > 0.05",
            t.LineType,
            {"kind": "AREA", "forms": ("STRAIGHTS", "ARCS"), "max_overlap": Decimal("0.05")},
        ),
    ],
)
def test_types(definition, kind, fields):
    found = attribute(definition, POINT).type
    assert type(found) is kind
    assert {name: getattr(found, name) for name in fields} == fields


def test_types_of_24():
    assert attribute("DATETIME", version="2.4").type.temporal == "datetime"
    assert attribute("MULTISURFACE WITH (ARCS) VERTEX Point", POINT, "2.4").type.multi
    assert attribute('COORD 0..9, 0..9 REFSYS "EPSG:2056"', version="2.4").type.crs == "EPSG:2056"
    texts = attribute("LIST {1..3} OF TEXT*5", version="2.4")
    assert (texts.collection, texts.cardinality, texts.type.max_length) == ("LIST", (1, 3), 5)


def test_words_of_24_are_names_in_23():
    assert list(topic("CLASS A = DATE: TEXT; CONTEXT: TEXT; END A;").classes["A"].attributes) == ["DATE", "CONTEXT"]


def test_an_inherited_format_is_spelled_out():
    parts = attribute("INTERLIS.XMLDateTime").type.parts
    assert "".join(p if isinstance(p, str) else p.name[0] * p.digits for p in parts) == "YYYY-MM-DDTHH:MM:SS"


def test_extended_enumerations_keep_their_order():
    domains = topic("""DOMAIN Colour = (red, yellow, green) ORDERED;
        More EXTENDS Colour = (red (dark, orange), blue);
        Most EXTENDS More = (red.dark (wine));
        Any = ALL OF More;""").domains
    assert domains["Most"].type.values == ("red.dark.wine", "red.orange", "yellow", "green", "blue")
    assert domains["Most"].type.ordered
    assert domains["Any"].type.values == ("red", "red.dark", "red.orange", "yellow", "green", "blue")


def test_an_extended_attribute_keeps_its_place_and_inherits_the_rest():
    classes = topic("""CLASS A = x: 0..9 [INTERLIS.m]; y: TEXT*5; END A;
        CLASS B EXTENDS A = z: TEXT; y (EXTENDED): MANDATORY; x (EXTENDED): 1..2; END B;""").classes
    x, y, z = classes["B"].attributes.values()
    assert (x.type.max, x.type.unit.short_name, x.base) == (2, "m", classes["A"].attributes["x"])
    assert (y.mandatory, y.type.max_length, z.name) == (True, 5, "z")


def test_oids_come_from_the_class_or_the_topic():
    classes = topic("""OID AS INTERLIS.UUIDOID; CLASS A = END A; CLASS B = NO OID; END B;
        CLASS C = OID AS INTERLIS.I32OID; END C; CLASS D EXTENDS C = END D;""").classes
    assert [cls.oid and cls.oid.builtin for cls in classes.values()] == ["UUIDOID", None, "I32OID", "I32OID"]


def test_meta_attributes_and_comments():
    owner = topic("""!!@ a=1; b="x; \\"y\\" \\u00e4"
        /* !!@ c=3 /* nested */ END */ !! d=4
        CLASS A = e: (!!@ label=One
        one, two); END A;""").classes["A"]
    assert owner.meta == {"a": "1", "b": 'x; "y" ä'}
    assert owner.line == 4
    assert owner.attributes["e"].type.value_meta == {"one": {"label": "One"}}


def test_constraints_are_resolved_trees():
    classes = topic("""STRUCTURE S = k: TEXT; END S;
        CLASS A = n: 0..9; e: (x, y); s: BAG OF S; END A; CLASS B = END B;
        ASSOCIATION = a -- {1} A; b -- B; END;
        CONSTRAINTS OF B =
          MANDATORY CONSTRAINT a->n <> 1 OR a->e == #x AND NOT (DEFINED(a));
          !!@ name=Keys
          UNIQUE a->n;
        END;""").classes
    first, second = classes["B"].constraints
    assert (first.name, second.name) == ("Constraint1", "Keys")
    assert first.source == "MANDATORY CONSTRAINT a->n <> 1 OR a->e == #x AND NOT (DEFINED(a))"
    comparison, conjunction = first.condition.operands
    assert (first.condition.operator, comparison.operator, conjunction.operator) == ("OR", "!=", "AND")
    role, value = comparison.left.steps
    assert (role.role, value.attribute) == (classes["ab"].roles["a"], classes["A"].attributes["n"])


def test_arithmetic_and_domain_constraints():
    domain = topic("DOMAIN D = 0..9 CONSTRAINTS Low: (THIS - 1 - 2 * 3) < 0;", version="2.4").domains["D"]
    difference = domain.constraints[0].condition.left
    assert (difference.operator, difference.left.operator, difference.right.operator) == ("-", "-", "*")
    assert isinstance(difference.left.left, e.Path)


def test_views_take_over_attributes():
    view = topic("""CLASS A = x: MANDATORY 0..9; END A; CLASS B = y: TEXT*3; END B;
        VIEW V JOIN OF A, Other ~ B (OR NULL); WHERE A->x > 1; = ALL OF A; z := Other->y; END V;""").classes["V"]
    assert [(base.name, base.or_null) for base in view.view.bases] == [("A", False), ("Other", True)]
    assert {name: str(a.derivation[0]) for name, a in view.attributes.items()} == {"x": "A->x", "z": "Other->y"}
    assert view.attributes["z"].type.max_length == 3


def test_generic_domains():
    model = compiled(
        f"""MODEL M {HEAD} = DOMAIN G (GENERIC) = COORD NUMERIC, NUMERIC; A = COORD 0..1, 0..1; B = COORD 2..3, 2..3;
        L = POLYLINE WITH (ARCS) VERTEX G; CONTEXT default = G = A OR B;
        TOPIC T = DEFERRED GENERICS G; CLASS C = l: L; END C; END T; END M.""",
        version="2.4",
    )
    generic, first, second, line = model.domains.values()
    assert model.contexts == {generic: (first, second)}
    assert line.type.vertex.generic is generic


def test_the_most_specific_context_holds():
    model = compiled(
        f"""MODEL Base {HEAD} = DOMAIN G (GENERIC) = COORD NUMERIC, NUMERIC; A = COORD 0..1, 0..1; B = COORD 2..3, 2..3;
        CONTEXT both = G = A OR B; END Base.
        MODEL OnlyB {HEAD} = IMPORTS Base; CONTEXT one = Base.G = Base.B; END OnlyB.
        MODEL M {HEAD} = IMPORTS Base, OnlyB; TOPIC T = CLASS C = p: Base.G; END C; END T; END M.""",
        version="2.4",
    )
    generic, _, second = model.imports[0].domains.values()
    assert Schema([model]).choices_for(generic) == (second,)


def test_a_translation_knows_its_originals():
    model = compiled(f"""MODEL O (de) {HEAD} = TOPIC Bahn = CLASS Gleis = Art: (Haupt, Neben);
          MANDATORY CONSTRAINT Art == #Neben; END Gleis; END Bahn; END O.
        MODEL M (fr) {HEAD} TRANSLATION OF O ["1"] = TOPIC Rail = CLASS Voie = Genre: (principale, autre);
          MANDATORY CONSTRAINT Genre == #autre; END Voie; END Rail; END M.""")
    genre = model.topics["Rail"].classes["Voie"].attributes["Genre"]
    assert genre.translation_of.qualified_name == "O.Bahn.Gleis.Art"
