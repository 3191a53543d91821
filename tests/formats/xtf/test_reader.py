"""The frame of a transfer, the forms in which files are saved, and the limits."""

import gzip
import re
import zipfile

import pytest

import lbkconv
from lbkconv.formats.xtf import stream
from lbkconv.formats.xtf.header import named_models
from lbkconv.formats.xtf.plain import nodes
from tests.support import check, rules, transfer, write_model

TOPIC = """
STRUCTURE S = w: TEXT*3; END S;
CLASS Base (ABSTRACT) = END Base;
CLASS A EXTENDS Base = name: MANDATORY TEXT*4; year_built: 0 .. 2100; s: S;
  l: LIST OF S; p: COORD 0 .. 9, 0 .. 9; END A;
"""
GOOD = '<M.T.A TID="a"><name>Züri</name></M.T.A>'
FAULTY = transfer(GOOD + '\n<M.T.A TID="b"><name>Genève</name></M.T.A>')


@pytest.fixture
def validate(tmp_path):
    write_model(tmp_path, TOPIC)

    def run(content, name="data.xtf"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return lbkconv.validate(path)

    return run


def zipped(tmp_path, **members):
    with zipfile.ZipFile(tmp_path / "made.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name.replace("_", "."), content)
    return (tmp_path / "made.zip").read_bytes()


def prefixed(text):
    return re.sub(r"<(/?)(?=\w)", r"<\1i:", text).replace("xmlns=", "xmlns:i=")


SAVED = {
    "bom": lambda _: FAULTY.encode("utf-8-sig"),
    "utf-16": lambda _: FAULTY.replace("UTF-8", "UTF-16").encode("utf-16"),
    "utf-16 that still declares utf-8": lambda _: FAULTY.encode("utf-16"),
    "utf-16-be without mark": lambda _: FAULTY.replace("UTF-8", "UTF-16").encode("utf-16-be"),
    "latin-1": lambda _: FAULTY.replace("UTF-8", "ISO-8859-1").encode("latin-1"),
    "cp1252": lambda _: FAULTY.replace("UTF-8", "windows-1252").encode("cp1252"),
    "crlf": lambda _: FAULTY.replace("\n", "\r\n"),
    "cr": lambda _: FAULTY.replace("\n", "\r"),
    "prefixes": lambda _: prefixed(FAULTY),
    "plain doctype": lambda _: FAULTY.replace("<TRANSFER", "<!DOCTYPE TRANSFER><TRANSFER"),
    "gzip": lambda _: gzip.compress(FAULTY.encode()),
    "zip": lambda folder: zipped(folder, a_xtf=FAULTY, readme_txt="x", metadata_xml="<MD_Metadata/>"),
}


@pytest.mark.parametrize("form", SAVED)
def test_every_saved_form_gives_the_same_finding(validate, tmp_path, form):
    name = {"gzip": "data.xtf.gz", "zip": "data.zip", "bom": "Lärm kataster.XML"}.get(form, "data.xtf")
    (finding,) = [each for each in validate(SAVED[form](tmp_path), name).findings if each.severity != "note"]
    assert (finding.rule, finding.line, finding.tid) == ("value.text-length", 5, "b")
    assert '"Genève"' in finding.message


@pytest.mark.parametrize(
    ("old", "new", "line", "column", "words"),
    [
        ("Genève", "A & B", 5, 25, "&amp;"),
        ("Genève", "&uuml;", 5, 22, "&amp;"),
        ("Genève</name>", "x</nome>", 5, 25, "end tag"),
    ],
)
def test_broken_xml_has_line_and_column(validate, old, new, line, column, words):
    (finding,) = validate(FAULTY.replace(old, new)).findings
    assert (finding.rule, finding.line, finding.column, finding.tid) == ("xml.syntax", line, column, "b")
    assert words in finding.message


def test_a_wrong_encoding_is_named(validate):
    (finding,) = validate(FAULTY.encode("latin-1")).findings
    assert (finding.line, "save it as UTF-8" in finding.message) == (4, True)


def test_a_file_cut_anywhere_is_never_valid(validate):
    whole = transfer(GOOD).rstrip().encode()
    for size in range(1, len(whole), 3):
        assert "xml.syntax" in rules(validate(whole[:size])), size


def test_a_cut_archive_is_never_valid(validate):
    assert rules(validate(gzip.compress(transfer(GOOD).encode())[:-5], "data.xtf.gz")) == ["xml.syntax"]


def test_faults_before_a_break_are_reported_and_missing_objects_are_not(tmp_path):
    topic = "CLASS A = n: 0 .. 5; END A; CLASS B = END B; ASSOCIATION r = a -- A; b -- {1} B; END r;"
    report = check(tmp_path, topic, '<M.T.A TID="a"><n>6</n><b REF="later"/></M.T.A>\n<M.T.B TID=')
    assert rules(report) == ["value.range", "xml.syntax"]
    assert report.not_checked


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "empty"),
        ("a;b\n1;2\n", "not an INTERLIS transfer"),
        ("<html><body/></html>", "<html>"),
        ("SCNT\nx\n////\nMTID", "INTERLIS 1"),
        (FAULTY.replace("INTERLIS2.3", "INTERLIS2.2"), "2.2"),
        (FAULTY.replace('NAME="M"', 'NAME="Other"'), "Other"),
        (FAULTY.replace("UTF-8", "klingon"), "klingon"),
        (FAULTY.replace("UTF-8", "zlib"), "zlib"),
        (FAULTY.replace("<TRANSFER", '<!DOCTYPE t [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;">]><TRANSFER'), "DOCTYPE"),
        (FAULTY.replace("<TRANSFER", '<!DOCTYPE t SYSTEM "other.dtd"><TRANSFER'), "DOCTYPE"),
        (FAULTY.replace("Genève", "<a>" * 100_000), "nested"),
    ],
    ids=lambda value: value[:20],
)
def test_what_cannot_be_judged_does_not_run(validate, content, words):
    with pytest.raises(lbkconv.LbkconvError, match=words):
        validate(content)


@pytest.mark.parametrize("huge", ["x" * 9000, "<a b='" + "x" * 9000, "<a/>" * 2000], ids=["text", "tag", "elements"])
def test_limits_on_one_object(validate, monkeypatch, huge):
    monkeypatch.setattr(stream, "CHUNK", 1000)
    monkeypatch.setattr(nodes, "MOST_VALUE", 5000)
    monkeypatch.setattr(nodes, "MOST_TAG", 5000)
    monkeypatch.setattr(nodes, "MOST_ELEMENTS", 1000)
    with pytest.raises(lbkconv.LbkconvError, match=r"line 5.*beyond"):
        validate(FAULTY.replace("Genève", huge))


def test_a_blackbox_may_hold_an_image_in_an_xml_attribute(tmp_path):
    write_model(tmp_path, "CLASS A = x: BLACKBOX XML; END A;")
    image = f'<img xmlns="urn:x" src="{"A" * 7_000_000}"/>'
    path = tmp_path / "data.xtf"
    path.write_text(transfer(f'<M.T.A TID="a"><x><XMLBLBOX>{image}</XMLBLBOX></x></M.T.A>'), encoding="utf-8")
    assert lbkconv.validate(path).findings == ()


@pytest.mark.parametrize(("topic", "expected"), [("N.U", []), ("M.T", ["xtf.encoding"])])
def test_an_extended_structure_counts_in_the_topic_that_extends_it(tmp_path, topic, expected):
    """The reference manual, "Strukturattribute": the extensions in the current topic need not be listed."""
    write_model(tmp_path, "STRUCTURE S = n: 0 .. 9; END S; CLASS A = s: S; END A;")
    (tmp_path / "N.ili").write_text(
        'INTERLIS 2.3; MODEL N (en) AT "https://example.org" VERSION "1" = IMPORTS M;\n'
        "TOPIC U EXTENDS M.T = STRUCTURE S2 EXTENDS M.T.S = END S2; END U; END N.",
        encoding="utf-8",
    )
    text = transfer('<M.T.A TID="a"><s><N.U.S2><n>1</n></N.U.S2></s></M.T.A>').replace('NAME="M"', 'NAME="N"')
    path = tmp_path / "data.xtf"
    path.write_text(text.replace("<M.T ", f"<{topic} ").replace("</M.T>", f"</{topic}>"), encoding="utf-8")
    assert [finding.rule for finding in lbkconv.validate(path).findings] == expected


def test_an_archive_that_unpacks_without_end_is_refused(validate):
    with pytest.raises(lbkconv.LbkconvError, match="unpacks"):
        validate(gzip.compress(transfer(" " * 40_000_000).encode(), 6), "data.xtf.gz")


def test_a_zip_must_hold_a_transfer(validate, tmp_path):
    with pytest.raises(lbkconv.LbkconvError, match="no transfer"):
        validate(zipped(tmp_path, a_txt="x"), "data.zip")


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        (' SENDER="tests"', "", "xtf.structure"),
        ('VERSION="2.3"', 'VERSION="3"', "xtf.structure"),
        ('NAME="M"', "", "xtf.structure"),
        (' xmlns="http://www.interlis.ch/INTERLIS2.3"', "", "xtf.structure"),
        ("</DATASECTION>", "</DATASECTION><DATASECTION/>", "xtf.structure"),
        ('BID="b1"', 'BID="b1" KIND="HALF"', "xtf.structure"),
        ('VERSION="1"', 'VERSION="0"', "xtf.header"),
        (' URI="https://example.org"', "", "xtf.header"),
        ('<?xml version="1.0" encoding="UTF-8"?>', "", "xtf.header"),
    ],
)
def test_frame(validate, old, new, expected):
    report = validate(transfer(GOOD).replace(old, new))
    assert (rules(report), report.valid) == ([expected], expected == "xtf.header")


@pytest.mark.parametrize(
    ("content", "expected", "words"),
    [
        ("<nme>a</nme>", "xtf.unknown-attribute", "Did you mean name?"),
        ("<name>a</name><year>1</year>", "xtf.unknown-attribute", "Did you mean year_built?"),
        ("<year_built>1</year_built><name>a</name>", "xtf.order", "after year_built"),
        ("<name>a</name><other/>", "xtf.irregular", "empty"),
        ("<name>a</name>oops", "xtf.structure", '"oops"'),
        ("<name>a</name><l><M.T.S/></l><l><M.T.S/></l>", "xtf.irregular", "twice"),
        ("<name>a</name><name>b</name>", "xtf.encoding", "twice"),
        ("<name><b>a</b></name>", "xtf.encoding", "plain value"),
        ('<name REF="a"/>', "xtf.encoding", "reference"),
        ("<name>a</name><s>x</s>", "xtf.encoding", "<M.T.S>"),
        ("<name>a</name><s><S/></s>", "xtf.encoding", "<M.T.S>"),
        ("<name>a</name><p>1 2</p>", "xtf.encoding", "<COORD>"),
        ("<name>a</name><p><COORD><C1>1,5</C1><C2>2</C2></COORD></p>", "xtf.encoding", "decimal comma"),
    ],
)
def test_one_finding_for_each_fault_of_form(validate, content, expected, words):
    (finding,) = validate(transfer(f'<M.T.A TID="a">{content}</M.T.A>')).findings
    assert (finding.rule, finding.tid, finding.line) == (expected, "a", 4)
    assert words in finding.message


@pytest.mark.parametrize(("tag", "words"), [("M.T.a", "Did you mean M.T.A?"), ("M.T.Base", "abstract")])
def test_unknown_class(validate, tag, words):
    (finding,) = validate(transfer(f'<{tag} TID="a"/>')).findings
    assert (finding.rule, finding.tid, words in finding.message) == ("xtf.unknown-class", "a", True)


def test_a_finding_has_the_line_of_its_attribute(validate):
    lines = ['<M.T.A TID="a">', "<!-- <year_built> -->", "<year_built>3000</year_built>", "<s>", "<M.T.S>"]
    lines += ["<w>long</w>", "</M.T.S></s>", "</M.T.A>"]
    found = [(finding.attribute, finding.line) for finding in validate(transfer("\n".join(lines))).findings]
    assert found == [("name", 4), ("year_built", 6), ("s.w", 9)]


def test_named_models(tmp_path):
    path = tmp_path / "data.xtf"
    path.write_text(transfer(GOOD).replace("</DATASECTION>", '<N.T BID="n"/></DATASECTION>'), encoding="utf-8")
    version, models = named_models(path)
    assert (version, [(model.name, model.version) for model in models]) == ("2.3", [("M", "1"), ("N", None)])


def test_read_refuses_half_a_file(tmp_path):
    write_model(tmp_path, TOPIC)
    (tmp_path / "data.xtf").write_text(FAULTY[:-30], encoding="utf-8")
    with pytest.raises(lbkconv.LbkconvError, match="whole"):
        lbkconv.read(tmp_path / "data.xtf")
