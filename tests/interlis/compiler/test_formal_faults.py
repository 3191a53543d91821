"""Faults that fail `model check` but leave a model's meaning clear, each beside its nearest valid model."""

import pytest

import lbkconv
from lbkconv.interlis.compiler.check import check_model_file
from lbkconv.interlis.compiler.library import ModelLibrary
from tests.support import oracle, write_model, write_transfer

HEAD = 'AT "https://example.org" VERSION "1"'


def write(folder, text, version="2.3"):
    (folder / "M.ili").write_text(f"INTERLIS {version};\n{text}", encoding="utf-8")
    return folder / "M.ili"


def faults(path):
    return [(finding.severity, finding.message) for finding in check_model_file(path, ModelLibrary())]


def assert_outcome(folder, words, version="2.3"):
    """With `words`, `model check` gives that one error, and `validate` the same as a warning."""
    found = faults(folder / "M.ili")
    assert [(severity, words in message) for severity, message in found] == ([("error", True)] if words else [])
    report = lbkconv.validate(write_transfer(folder, version=version))
    assert report.valid
    assert [finding.message for finding in report.findings] == [message for _, message in found]


GENERICS = """
DOMAIN G (GENERIC) = COORD 0..9, 0..9; C = COORD 0..9, 0..9; D = COORD 0..5, 0..5; Wide = COORD 0..9, 0..10;
STRUCTURE Plain = END Plain;
STRUCTURE Shape = END Shape;
STRUCTURE Line EXTENDS Shape = line: POLYLINE WITH (STRAIGHTS) VERTEX G; END Line;
STRUCTURE Outer = lines: BAG OF Line; END Outer;
"""


@pytest.mark.parametrize(
    ("choices", "deferred", "kind", "words"),
    [
        ("C OR D", True, "G", ""),
        ("C OR D", True, "Outer", ""),
        ("C OR D", True, "Shape", ""),
        ("C OR D", True, "ANYSTRUCTURE", ""),
        ("C OR D", False, "Plain", ""),
        ("C", False, "G", ""),
        ("C", True, "G", ""),
        ("C OR D", False, "G", "list it under DEFERRED GENERICS"),
        ("C OR D", False, "Outer", "list it under DEFERRED GENERICS"),
        ("C OR D", False, "Shape", "list it under DEFERRED GENERICS"),
        ("C OR D", True, "C", "remove it from DEFERRED GENERICS"),
        ("C OR D", True, "Plain", "remove it from DEFERRED GENERICS"),
        ("Wide", False, "G", "within that of the base, 0 .. 9"),
    ],
)
def test_generic_domains(tmp_path, choices, deferred, kind, words):
    head = "DEFERRED GENERICS G;" if deferred else ""
    before = f"{GENERICS} CONTEXT c = G = {choices};"
    write_model(tmp_path, f"{head} CLASS A = a: {kind}; END A;", before=before, version="2.4")
    assert_outcome(tmp_path, words, "2.4")


def test_an_abstract_topic_leaves_its_generic_domains_open(tmp_path):
    topics = "TOPIC U (ABSTRACT) = CLASS A = a: G; END A; END U; TOPIC V (ABSTRACT) = DEFERRED GENERICS G; END V;"
    assert faults(write(tmp_path, f"MODEL M {HEAD} = {GENERICS} CONTEXT c = G = C OR D; {topics} END M.", "2.4")) == []


BASE = """
TOPIC B = CLASS A = END A; STRUCTURE S = END S; CLASS X = END X; ASSOCIATION R = a -- A; x -- X; END R; END B;
TOPIC Mid EXTENDS B = CLASS X (EXTENDED) = END X; END Mid;
STRUCTURE Part = kind: CLASS; name: TEXT; END Part;
"""
DEFINITIONS = [
    ("CLASS A (EXTENDED) = END A; CLASS C EXTENDS A = END C;", ""),
    ("CLASS C EXTENDS M.B.X = END C;", ""),
    ("CLASS A (EXTENDED) = END A; CLASS C EXTENDS M.B.A = END C;", "already EXTENDED M.B.A"),
    ("CLASS X (EXTENDED) = END X; CLASS C EXTENDS M.B.X = END C;", "already EXTENDED M.B.X"),
    ("CLASS C EXTENDS M.B.X = END C; CLASS X (EXTENDED) = END X;", "C already extends it"),
    ("STRUCTURE S (EXTENDED) = END S; STRUCTURE C EXTENDS M.B.S = END C;", "already EXTENDED M.B.S"),
    ("ASSOCIATION R (EXTENDED) = END R; ASSOCIATION Q EXTENDS M.B.R = END Q;", "already EXTENDED M.B.R"),
    ("CLASS C = c: CLASS; a: ATTRIBUTE OF c; END C;", ""),
    ("CLASS C = p: Part; a: ATTRIBUTE OF p->kind; END C;", ""),
    ("FUNCTION f (o: OBJECT OF ANYCLASS; a: ATTRIBUTE OF @ o): BOOLEAN;", ""),
    ("CLASS C = c: TEXT; a: ATTRIBUTE OF c; END C;", "c is none"),
    ("CLASS C = p: Part; a: ATTRIBUTE OF p->name; END C;", "p->name is none"),
    ("CLASS C = a: ATTRIBUTE OF THIS; END C;", "THIS is none"),
    ("CLASS C = a: ATTRIBUTE OF c; c: CLASS; END C;", "named c"),
    ("CLASS C = c: CLASS; END C; DOMAIN D = ATTRIBUTE OF c;", "Outside a class"),
    ("FUNCTION f (a: ATTRIBUTE OF @ o; o: OBJECT OF ANYCLASS): BOOLEAN;", "o is none"),
    ("FUNCTION f (o: TEXT): BOOLEAN; FUNCTION g (a: ATTRIBUTE OF @ o): BOOLEAN;", "o is none"),
]


def write_definitions(folder, definitions):
    write(folder, f"CONTRACTED MODEL M {HEAD} = {BASE} TOPIC T EXTENDS Mid = {definitions} END T; END M.")


@pytest.mark.parametrize(("definitions", "words"), DEFINITIONS)
def test_extended_classes_and_attribute_paths(tmp_path, definitions, words):
    write_definitions(tmp_path, definitions)
    assert_outcome(tmp_path, words)


@pytest.mark.parametrize(("definitions", "words"), DEFINITIONS)
def test_the_reference_agrees_on_definitions(tmp_path, definitions, words):
    write_definitions(tmp_path, definitions)
    assert oracle(write_transfer(tmp_path), modeldirs=[tmp_path]).valid == (not words)


FORMAT = "STRUCTURE S = a: 0..9; b: 0..9; END S; DOMAIN F = FORMAT BASED ON S ({});"
OBJECTS = "TOPIC T = CLASS A EXTENDS INTERLIS.COORDSYSTEM = END A; END T; REFSYSTEM BASKET B ~ T OBJECTS OF A: {};"
REFINED = "DOMAIN A = (a (k, l), b); B EXTENDS A = ({});"
# A model with one gap, what the original and the translation put there, and the severity of the finding.
TRANSLATIONS = [
    (FORMAT, 'a ":" b', 'a ":" b', None),
    (FORMAT, 'a ":" b', 'b ":" a', "error"),
    (OBJECTS, "x, y", "x, y", None),
    (OBJECTS, "x, y", "x, z", "error"),
    (REFINED, "b (x, y)", "b (u, v)", None),
    (REFINED, "a.k (x, y)", "a (k (u, v))", None),
    (REFINED, "b (x, y)", "misspelt (u, v)", "warning"),
    (REFINED, "b (x, y)", "misspelt (u)", "error"),
    (REFINED, "b (x, y)", "b (u, v: FINAL)", "warning"),
    (REFINED, "b (x, y)", "b (u, v): FINAL", "error"),
    (REFINED, "a (x), b (x, y)", "b (u, v), a (u)", "error"),
]


@pytest.mark.parametrize(("body", "original", "translated", "severity"), TRANSLATIONS)
def test_translations_fail_where_the_reference_rejects_them(tmp_path, body, original, translated, severity):
    path = write(
        tmp_path,
        f"MODEL O (de) {HEAD} = {body.format(original)} END O.\n"
        f'MODEL M (fr) {HEAD} TRANSLATION OF O ["1"] = {body.format(translated)} END M.',
    )
    assert [found for found, _ in faults(path)] == ([severity] if severity else [])
    assert oracle(write_transfer(tmp_path), modeldirs=[tmp_path]).valid == (severity != "error")
