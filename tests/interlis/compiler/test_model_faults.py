"""Models that ili2c rejects, one fault each, and hostile ones."""

import random

import pytest

from lbkconv.errors import LbkconvError
from lbkconv.interlis.compiler.check import check_model_file
from lbkconv.interlis.compiler.lexer import Tokens
from lbkconv.interlis.compiler.library import ModelLibrary
from tests.support import MODELS, oracle, write_model, write_transfer

HEAD = 'AT "https://example.org" VERSION "1"'
AB = "CLASS A = x: 0..9; e: (a, b (c)); t: TEXT; END A; CLASS B = END B;"
OTHER = "TOPIC O = CLASS X = END X; STRUCTURE S = r: REFERENCE TO (EXTERNAL) X; END S; END O;"
AREA_IN_STRUCTURE = (
    "DOMAIN C = COORD 0..9, 0..9; STRUCTURE S = a: AREA WITH (ARCS) VERTEX C WITHOUT OVERLAPS > 1; END S;"
)


def extension(base, new):
    return f"CLASS A = a: {base}; END A; CLASS B EXTENDS A = a (EXTENDED): {new}; END B;"


def constraint(text):
    return f"{AB} CONSTRAINTS OF A = MANDATORY CONSTRAINT {text}; END;"


FAULTS = [
    ("syntax", "CLASS A = a: TEXT END A;", 'Expected ";"'),
    ("syntax", "CLASS A = END B;", "repeat the name A"),
    ("syntax", "CLASS A = NAME: TEXT; END A;", "reserved word"),
    ("syntax", "CLASS A = Höhe: TEXT; END A;", "A to Z"),
    ("syntax", "CLASS A = a: DATE; END A;", "2.4"),
    ("syntax", "CLASS A = a: BAG OF TEXT; END A;", "2.4"),
    ("syntax", "!!@ label=two words\nCLASS A = END A;", "meta attribute"),
    ("unknown-name", "DOMAIN Length = 0..9; CLASS A = a: Lenght; END A;", "Did you mean Length?"),
    ("unknown-name", "CLASS A = a: 0..9 [m]; END A;", "write INTERLIS.m"),
    ("unknown-name", "CLASS A = a: Units.km; END A;", "IMPORTS Units"),
    ("unknown-name", "CLASS A EXTENDS A = END A;", "named A"),
    ("duplicate-name", "DOMAIN A = TEXT; CLASS A = END A;", "already defined"),
    ("duplicate-name", "DOMAIN D = (a, b); E EXTENDS D = (a);", "element a"),
    ("duplicate-name", f"{AB} CLASS C EXTENDS A = x: 0..1; END C;", "(EXTENDED)"),
    ("duplicate-name", f"{AB} ASSOCIATION R = a -- A; x -- B; END R;", "called x"),
    ("extension", extension("TEXT*5", "TEXT*6"), "5 characters"),
    ("extension", extension("0..9", "0..10"), "0 .. 9"),
    ("extension", extension("0..9", "TEXT"), "kind of type"),
    ("extension", extension("MANDATORY TEXT", "TEXT"), "MANDATORY"),
    ("extension", extension("(a: FINAL)", "(b)"), "FINAL"),
    ("extension", "CLASS A (FINAL) = END A; CLASS B EXTENDS A = END B;", "FINAL"),
    ("abstract", "CLASS A = a: NUMERIC; END A;", "a range"),
    ("abstract", "CLASS A (ABSTRACT) = END A;", "topic T"),
    ("abstract", "DOMAIN C = COORD 0..9, 0..9; S = SURFACE WITH (ARCS) VERTEX C;", "WITHOUT OVERLAPS"),
    ("definition", "DOMAIN D = 9..0;", "above the maximum"),
    ("definition", "DOMAIN D = 0..9.0;", "decimals"),
    ("definition", 'DOMAIN D = FORMAT INTERLIS.XMLDate "2000-1-1" .. "2000-13-1";', "Month"),
    ("definition", "FUNCTION f (a: TEXT): BOOLEAN;", "CONTRACTED"),
    ("definition", f"{AB} ASSOCIATION R = a -<#> {{0..*}} A; b -- B; END R;", "one whole"),
    ("dependency", f"{AB} ASSOCIATION R = a -- A; o (EXTERNAL) -- M.O.X; END R;", "DEPENDS ON M.O"),
    ("dependency", f"DEPENDS ON O; {AB} ASSOCIATION R = a -- A; o -- M.O.X; END R;", "(EXTERNAL)"),
    ("dependency", "CLASS A = s: M.O.S; END A;", "DEPENDS ON M.O"),
    ("expression", constraint("x"), "BOOLEAN"),
    ("expression", constraint('x == "1"'), "a number with a text"),
    ("expression", constraint("e == #b"), "isEnumSubVal"),
    ("expression", constraint("e < #a"), "ORDERED"),
    ("expression", constraint("INTERLIS.len(t, t) > 1"), "arguments"),
    ("expression", "CLASS A = e: (a, b) CIRCULAR; MANDATORY CONSTRAINT e < #b; END A;", "CIRCULAR"),
    ("expression", "CLASS A = x: BLACKBOX XML; MANDATORY CONSTRAINT x == x; END A;", "UNDEFINED"),
    ("extension", extension("TEXT", "URI"), "spells out"),
    ("extension", extension("OID TEXT*3", "OID 0..9"), "kind of type"),
    ("definition", f"{AREA_IN_STRUCTURE} CLASS A = s: BAG OF S; END A;", "M.T.S.a a SURFACE"),
    ("definition", f"{AB} VIEW V PROJECTION OF A; = ALL OF A; END V; CONSTRAINTS OF V = UNIQUE x; END;", "inside it"),
]
# The manual forbids these, and ili2c accepts them.
TOLERATED = [
    "CLASS A = a: TEXT; UNIQUE N: a; UNIQUE N: a; END A;",
    "STRUCTURE S = x: 0..9; END S; CLASS A = s: S; MANDATORY CONSTRAINT s[1]->x == 1; END A;",
    "CLASS A = e: (x, y); b: BOOLEAN; EXISTENCE CONSTRAINT e REQUIRED IN A: b; END A;",
    'STRUCTURE S = a: 0..9; b: 0..9; END S; DOMAIN D = FORMAT BASED ON S (a "1" b) "111" .. "212";',
]
TWO_BAGS = "STRUCTURE S = END S; CLASS A = a: BAG OF S; b: BAG OF S; END A;"
# A model with one gap, what the original and the translation put there, and whether ili2c rejects that.
TRANSLATIONS = [
    ("IMPORTS {};", "Units", "Text", True),
    ("FUNCTION f (a: {} ANYSTRUCTURE): TEXT;", "BAG OF", "", True),
    ("FUNCTION f (a: TEXT): {} TEXT;", "MANDATORY", "", True),
    ("DOMAIN D = ATTRIBUTE RESTRICTION ({});", "TEXT", "0..9", True),
    ("STRUCTURE S = a: 0..9; MANDATORY CONSTRAINT a > 1 [INTERLIS.{}]; END S;", "m", "s", True),
    (f"TOPIC T = {TWO_BAGS} VIEW V INSPECTION OF A -> {{}}; = END V; END T;", "a", "b", True),
    ("FUNCTION f (a: {}): TEXT;", "ENUMVAL", "ENUMTREEVAL", False),
    ("FUNCTION f (a: {} OF ANYCLASS): TEXT;", "OBJECT", "OBJECTS", False),
    ("STRUCTURE S = PARAMETER p: {}; END S;", "TEXT", "0..9", False),
    ("TOPIC T = CLASS A = END A; GRAPHIC G {} BASED ON A = END G; END T;", "(FINAL)", "", False),
]


def faults(folder, topic, **options):
    return check_model_file(write_model(folder, topic, **options), ModelLibrary())


def faults_in(folder, text):
    (folder / "m.ili").write_text(text, encoding="utf-8")
    return check_model_file(folder / "m.ili", ModelLibrary())


@pytest.mark.parametrize(("rule", "topic", "words"), FAULTS)
def test_each_fault_is_reported_once(tmp_path, rule, topic, words):
    (finding,) = faults(tmp_path, topic, before=OTHER)
    assert finding.rule == f"model.{rule}"
    assert words in finding.message


@pytest.mark.parametrize(("topic", "valid"), [(AB, True), *[(topic, False) for _, topic, _ in FAULTS[::4]]])
def test_the_reference_agrees(tmp_path, topic, valid):
    write_model(tmp_path, topic, before=OTHER)
    assert oracle(write_transfer(tmp_path), modeldirs=[tmp_path]).valid == valid


def test_independent_faults_come_in_one_run_without_their_echoes(tmp_path):
    found = faults(
        tmp_path,
        "DOMAIN D = TEXT*;\n"
        "CLASS A = a: D; b: 5..1; UNIQUE a; END A;\n"
        "CLASS B EXTENDS Nothing = END B;\n"
        "CLASS C EXTENDS B = END C;\n"
        "CLASS E = x: TEXT; x: TEXT; END E;",
    )
    assert [(f.line, f.column) for f in found] == [(5, 17), (6, 20), (7, 17), (9, 20)]


def test_a_formal_fault_does_not_stop_the_use_of_a_model(tmp_path):
    assert faults(tmp_path, "CLASS A (ABSTRACT) = END A;")
    assert "A" in ModelLibrary([tmp_path]).load("M").topics["T"].classes


def test_a_translation_may_differ_in_names_only(tmp_path):
    (finding,) = faults_in(
        tmp_path,
        f"INTERLIS 2.3; MODEL O {HEAD} = DOMAIN A = TEXT*5; END O.\n"
        f'MODEL M {HEAD} TRANSLATION OF O ["1"] = DOMAIN B = TEXT*6; END M.',
    )
    assert (finding.rule, finding.line) == ("model.translation", 2)


@pytest.mark.parametrize(("body", "original", "translated", "rejected"), TRANSLATIONS)
def test_which_differences_fail_a_translation(tmp_path, body, original, translated, rejected):
    (finding,) = faults_in(
        tmp_path,
        f"INTERLIS 2.3; CONTRACTED MODEL O {HEAD} = {body.format(original)} END O.\n"
        f'CONTRACTED MODEL M {HEAD} TRANSLATION OF O ["1"] = {body.format(translated)} END M.',
    )
    assert (finding.rule, finding.severity) == ("model.translation", "error" if rejected else "warning")


@pytest.mark.parametrize("topic", TOLERATED)
def test_what_ili2c_accepts_is_only_a_warning(tmp_path, topic):
    assert {finding.severity for finding in faults(tmp_path, topic, version="2.4")} == {"warning"}


@pytest.mark.parametrize("topic", ["DOMAIN D = (ATTRIBUTES);", "!!@ label=no\u00a0break\nCLASS A = END A;"])
def test_odd_spellings_that_ili2c_accepts(tmp_path, topic):
    assert faults(tmp_path, topic, version="2.4") == []


def test_a_symbology_model_needs_a_contract_in_2_3_only(tmp_path):
    model = f"SYMBOLOGY MODEL M {HEAD} = END M."
    assert "CONTRACTED" in faults_in(tmp_path, f"INTERLIS 2.3; {model}")[0].message
    assert faults_in(tmp_path, f"INTERLIS 2.4; {model}") == []


def test_models_that_import_each_other(tmp_path):
    (tmp_path / "b.ili").write_text(f"INTERLIS 2.3; MODEL B {HEAD} = IMPORTS A; END B.", encoding="utf-8")
    (finding,) = faults_in(tmp_path, f"INTERLIS 2.3; MODEL A {HEAD} = IMPORTS B; END A.")
    assert "A -> B -> A" in finding.message


@pytest.mark.parametrize("text", ["", "<xml/>", "INTERLIS 2.3; /* a /* b */", 'INTERLIS 2.3; MODEL M AT "x'])
def test_what_is_no_model(tmp_path, text):
    assert [finding.rule for finding in faults_in(tmp_path, text)] == ["model.syntax"]


@pytest.mark.parametrize("text", ["TRANSFER Old; MODEL Old", "INTERLIS 2.2; MODEL Old = END Old."])
def test_old_versions_are_named(tmp_path, text):
    with pytest.raises(LbkconvError, match="not supported"):
        faults_in(tmp_path, text)


def test_a_cut_model_is_never_valid(tmp_path):
    text = write_model(tmp_path, constraint("x > 1")).read_text(encoding="utf-8").rstrip()
    assert all(faults_in(tmp_path, text[:length]) for length in range(0, len(text), 3))


HOSTILE = {
    "brackets": constraint("(" * 5000 + "x > 1" + ")" * 5000),
    "calls": constraint("INTERLIS.trim(" * 5000),
    "enumeration": "DOMAIN D = " + "(a " * 5000,
    "sum": constraint("(x" + " + x" * 5000 + ") > 1"),
    "bases": "CLASS C0 = END C0;" + "".join(f"CLASS C{n + 1} EXTENDS C{n} = END C{n + 1};" for n in range(200)),
    "number": "DOMAIN D = 0.0 .. 0.1e999999999;",
    "copies": "CLASS A = "
    + "".join(f"a{n}: URI;" for n in range(2000))
    + "END A;"
    + "".join(f"CLASS C{n} (ABSTRACT) EXTENDS A = END C{n};" for n in range(1100)),
}


@pytest.mark.parametrize("case", HOSTILE)
def test_limits(tmp_path, case):
    with pytest.raises(LbkconvError, match="limit for models"):
        faults(tmp_path, HOSTILE[case], version="2.4")


def test_the_limit_on_imports(tmp_path):
    chain = "".join(f"MODEL M{n + 1} {HEAD} = IMPORTS M{n}; END M{n + 1}.\n" for n in range(100))
    with pytest.raises(LbkconvError, match="imports nest"):
        faults_in(tmp_path, f"INTERLIS 2.3; MODEL M0 {HEAD} = END M0. {chain}")


def test_damaged_models_give_findings(tmp_path):
    words = Tokens("", next(MODELS.rglob("CoordSys*.ili")).read_text(encoding="utf-8")).words
    chance, rejected = random.Random(1), 0
    for _ in range(100):
        damaged = list(words)
        for _ in range(3):
            damaged[chance.randrange(3, len(words))] = chance.choice(words)
        rejected += bool(faults_in(tmp_path, " ".join(damaged)))
    assert rejected > 90
