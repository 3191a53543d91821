"""Faults in models."""

import lbkconv
from tests.rules.frame import fires_in_each
from tests.support import write_model

HEAD = 'AT "https://example.org" VERSION "1"'
OTHER_TOPIC = """TOPIC O =
  CLASS X = END X; CLASS Y EXTENDS X = END Y; STRUCTURE Local = r: REFERENCE TO X; END Local;
END O;"""
AB = "CLASS A = x: 0..9; e: (a, b (c)); t: TEXT; END A; CLASS B = END B;"
PAIR = 'STRUCTURE S = a: 0..5; b: 0..5; END S; DOMAIN D = FORMAT BASED ON S (a ":" b) "1:1" .. "4:4";'
PLANE = "DOMAIN C = COORD 0.0..9.0, 0.0..9.0;"


def extension(base, new):
    return f"CLASS A = a: {base}; END A; CLASS B EXTENDS A = a (EXTENDED): {new}; END B;"


def constraint(text):
    return f"{AB} CONSTRAINTS OF A = MANDATORY CONSTRAINT {text}; END;"


@fires_in_each(
    ("model.abstract", "number_without_a_range", "CLASS A = a: NUMERIC; END A;"),
    ("model.abstract", "abstract_class_in_a_concrete_topic", "CLASS A (ABSTRACT) = END A;"),
    ("model.abstract", "abstract_attribute_in_a_concrete_class", "CLASS A = a (ABSTRACT): NUMERIC; END A;"),
    ("model.definition", "minimum_above_maximum", "DOMAIN D = 9..0;"),
    ("model.definition", "unequal_decimals", "DOMAIN D = 0..9.0;"),
    ("model.definition", "month_13", 'DOMAIN D = FORMAT INTERLIS.XMLDate "2000-1-1" .. "2000-13-1";'),
    ("model.definition", "bound_in_another_format", f'{PAIR} E = FORMAT D "1-1" .. "3:3";'),
    ("model.definition", "bound_outside_its_base", f'{PAIR} E = FORMAT D "1:1" .. "5:5";'),
    ("model.definition", "fine_tolerance", f"{PLANE} S = SURFACE WITH (ARCS) VERTEX C WITHOUT OVERLAPS > 0.001;"),
    ("model.definition", "function_without_a_contract", "FUNCTION f (a: TEXT): BOOLEAN;"),
    ("model.definition", "class_as_a_type", f"{AB} CLASS C = a: A; END C;"),
    ("model.extension", "structure_extends_a_class", f"{AB} STRUCTURE S EXTENDS A = END S;"),
    ("model.dependency", "no_depends_on", f"{AB} ASSOCIATION R = a -- A; o (EXTERNAL) -- M.O.X; END R;"),
    ("model.dependency", "no_external", f"DEPENDS ON O; {AB} ASSOCIATION R = a -- A; o -- M.O.X; END R;"),
    (
        "model.dependency",
        "structure_with_a_local_reference",
        "DEPENDS ON O; CLASS A = s: M.O.Local; END A;",
    ),
    ("model.duplicate-name", "name_twice", "DOMAIN A = TEXT; CLASS A = END A;"),
    ("model.duplicate-name", "element_twice", "DOMAIN D = (a, b); E EXTENDS D = (a);"),
    ("model.duplicate-name", "inherited_name", f"{AB} CLASS C EXTENDS A = x: 0..1; END C;"),
    ("model.duplicate-name", "role_like_an_attribute", f"{AB} ASSOCIATION R = a -- A; x -- B; END R;"),
    ("model.duplicate-name", "attribute_like_a_role", f"{AB} ASSOCIATION R = a -- A; b -- B; a: TEXT; END R;"),
    ("model.duplicate-name", "constraint_twice", "CLASS A = a: TEXT; UNIQUE N: a; UNIQUE N: a; END A;", "2.4"),
    ("model.expression", "number_as_a_condition", constraint("x")),
    ("model.expression", "number_against_a_text", constraint('x == "1"')),
    ("model.expression", "group_as_a_value", constraint("e == #b")),
    ("model.expression", "unordered_enumeration", constraint("e < #a")),
    ("model.expression", "too_many_arguments", constraint("INTERLIS.len(t, t) > 1")),
    ("model.expression", "third_axis_of_two", f"{PLANE} CLASS A = p: C; MANDATORY CONSTRAINT p[3] > 1; END A;"),
    ("model.expression", "thisarea_outside_a_view", constraint("THISAREA->x > 1")),
    ("model.extension", "longer_text", extension("TEXT*5", "TEXT*6")),
    ("model.extension", "wider_range", extension("0..9", "0..10")),
    ("model.extension", "other_kind_of_type", extension("0..9", "TEXT")),
    ("model.extension", "other_unit", extension("0..9 [INTERLIS.m]", "0..9 [INTERLIS.s]")),
    ("model.extension", "no_longer_mandatory", extension("MANDATORY TEXT", "TEXT")),
    ("model.extension", "larger_bag", "STRUCTURE S = END S;" + extension("BAG {0..2} OF S", "BAG {0..3} OF S")),
    ("model.extension", "unrelated_structure", "STRUCTURE S = END S; STRUCTURE U = END U;" + extension("S", "U")),
    ("model.extension", "final_base", "CLASS A (FINAL) = END A; CLASS B EXTENDS A = END B;"),
    ("model.syntax", "no_semicolon", "CLASS A = a: TEXT END A;"),
    ("model.syntax", "other_name_at_the_end", "CLASS A = END B;"),
    ("model.syntax", "reserved_word", "CLASS A = NAME: TEXT; END A;"),
    ("model.syntax", "accent_in_a_name", "CLASS A = Höhe: TEXT; END A;"),
    ("model.syntax", "type_of_2_4", "CLASS A = a: DATE; END A;"),
    ("model.syntax", "broken_meta_attribute", "!!@ label=two words\nCLASS A = END A;"),
    ("model.syntax", "topic_in_a_topic", "TOPIC U = END U;"),
    ("model.unknown-name", "misspelt_domain", "DOMAIN Length = 0..9; CLASS A = a: Lenght; END A;"),
    ("model.unknown-name", "unqualified_unit", "CLASS A = a: 0..9 [m]; END A;"),
    ("model.unknown-name", "no_import", "CLASS A = a: Units.km; END A;"),
    ("model.unknown-name", "no_base_in_a_path", f"{AB} VIEW V PROJECTION OF A; WHERE x > 1; = END V;"),
    ("model.unknown-name", "unknown_attribute", constraint("y > 1")),
)
def in_a_topic(folder, topic, version="2.3"):
    return lbkconv.check_model(write_model(folder, topic, before=OTHER_TOPIC, version=version))


@fires_in_each(
    (
        "model.extension",
        "class_with_a_subclass",
        f"{OTHER_TOPIC} TOPIC P EXTENDS O = CLASS X (EXTENDED) = END X; END P;",
    ),
    (
        "model.extension",
        "unit_composed_otherwise",
        "UNIT Speed (ABSTRACT) = (INTERLIS.LENGTH / INTERLIS.TIME); Odd EXTENDS Speed = (INTERLIS.m * INTERLIS.s);",
    ),
)
def in_a_model(folder, content):
    return lbkconv.check_model(write_model(folder, "", before=content))


@fires_in_each(
    ("model.translation", "translation_with_another_type", "DOMAIN B = TEXT*6;"),
    ("model.translation", "translation_with_more_domains", "DOMAIN B = TEXT*5; C = TEXT*5;"),
)
def in_a_translation(folder, content):
    original = f"INTERLIS 2.3;\nMODEL O {HEAD} = DOMAIN A = TEXT*5; END O.\n"
    translation = f'MODEL M {HEAD} TRANSLATION OF O ["1"] = {content} END M.\n'
    (folder / "M.ili").write_text(original + translation, encoding="utf-8")
    return lbkconv.check_model(folder / "M.ili")
