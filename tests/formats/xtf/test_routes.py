"""The fast, the parallel and the plain route give the same data, findings and lines."""

import os
import re
from contextlib import closing

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lbkconv.errors import LbkconvError
from lbkconv.formats.xtf import stream
from lbkconv.formats.xtf.fast import feeder, geometry, pieces, planner, scan, workers
from lbkconv.formats.xtf.plain.nodes import NodeParser
from lbkconv.formats.xtf.reader import read_xtf
from lbkconv.interlis.compiler.library import ModelLibrary
from lbkconv.tasks.verdict import check_dataset
from tests.support import transfer, write_model

BEFORE = "DOMAIN P = COORD 0.0 .. 99.0, 0.0 .. 99.0;"
TOPIC = """
STRUCTURE Inner = k: 0 .. 9; END Inner;
STRUCTURE S = w: TEXT*3; inner: Inner; END S;
STRUCTURE Wide EXTENDS S = more: TEXT*3; END Wide;
CLASS A = t: MANDATORY TEXT*5; n: 0 .. 10; s: LIST {0..2} OF S; p: P;
  l: POLYLINE WITH (STRAIGHTS, ARCS) VERTEX P;
  f: SURFACE WITH (STRAIGHTS, ARCS) VERTEX P WITHOUT OVERLAPS > 0.1; END A;
CLASS B = END B;
ASSOCIATION ab = a -- {0..*} A; b -- {0..1} B; END ab;
"""


def coord(x, y):
    return f"<COORD><C1>{x}</C1><C2>{y}</C2></COORD>"


def ring(*points):
    return f"<BOUNDARY><POLYLINE>{''.join(coord(*point) for point in points)}</POLYLINE></BOUNDARY>"


ARC = "<ARC><C1>9</C1><C2>1</C2><A1>5</A1><A2>5</A2>{}</ARC>"
TURNED_ARC = "<ARC><A1>5</A1><A2>5</A2>{}<C1>9</C1><C2>1</C2></ARC>"
HIGH, FLAT = "<COORD><C1>1</C1><C2>2</C2><C3>3</C3></COORD>", "<COORD><C1>1</C1></COORD>"
SHELL, HOLE = ring((0, 0), (20, 0), (0, 20), (0, 0)), ring((1, 1), (1, 5), (5, 1), (1, 1))
VALUES = {
    "t": ["a", "é€", "a&amp;b", " ", "too long", "&#10;", "a\nb", "", "<![CDATA[<x>]]>", "a<!--c-->b", ">", None],
    "n": ["5", "11", None, "1e1", "0,5"],
    "s": [
        None,
        "<M.T.S><w>x</w></M.T.S>",
        "<M.T.S/><M.T.S><w>long</w><inner><M.T.Inner><k>12</k></M.T.Inner></inner></M.T.S>",
        "<M.T.S/>" * 3,
        "<M.T.Wide><w>x</w><more>y</more></M.T.Wide><M.T.S><w>z</w></M.T.S>",
        "<M.T.S><v>x</v></M.T.S>",
    ],
    "p": [None, coord(1, 2), coord("1.05", "2e0"), coord(100, 2), coord("1,5", 2), coord(1, "2'0"), HIGH, FLAT, ""],
    "l": [
        None,
        f"<POLYLINE>{coord(1, 1)}{coord(2, 2)}</POLYLINE>",
        f"<POLYLINE>{coord(1, 1)}{ARC.format('')}{coord(9, 0)}</POLYLINE>",
        f"<POLYLINE>{coord(1, 1)}{ARC.format('<R>4</R>')}</POLYLINE>",
        f"<POLYLINE>{coord(1, 1)}</POLYLINE>",
        f"<POLYLINE>{coord(1, 1)}{TURNED_ARC.format('')}{coord(1, 1)}{TURNED_ARC.format('<R>4</R>')}</POLYLINE>",
        f"<POLYLINE>{coord(1, 1)}{TURNED_ARC.format('')}{coord('1,5', 1)}</POLYLINE>",
        f"<POLYLINE>{coord(1, 1)}{HIGH}{ARC.format('')}</POLYLINE>",
        f"<POLYLINE>{coord(1, 1)}{coord('2e', '2,5')}</POLYLINE>",
    ],
    "f": [
        None,
        f"<SURFACE>{SHELL}</SURFACE>",
        f"<SURFACE>{SHELL}{HOLE}</SURFACE>",
        f"<SURFACE>{HOLE}{SHELL}</SURFACE>",
    ],
    "nn": [None, None, None, "1"],
}
ROLES = ["", "", '<b REF="b"/>', '<b REF="b" BID="b1"></b>', "<b REF='b'/>", '<b REF="none"/>']
ROLES += ['<b BID="b1" REF="b"/>', '<b ORDER_POS="1" REF="&#98;" BID="b1"/>']
BETWEEN = ["\n"] * 20 + ["", "\n\n  ", "x", '<!--<M.T.B TID="c"/>\n<M.T.A TID="d"><t>a</t></M.T.A>-->', "<?pi ?>"]
BETWEEN += ['<![CDATA[<M.T.A TID="d"><t>a</t></M.T.A>]]>', '<X><M.T.A TID="d"><t>a</t></M.T.A></X>']
DAMAGE = [b"", b"", b"", b"&", b"\xff", b"\x0b", b"<", b"]]>", b"\x00", b"&#0;", b"\xef\xbf\xbe", b"9e999", b".", b","]
DAMAGE += [b"--", b"'", b'"', b" ", b"<!--c-->", b"<![CDATA[1]]>", b"&#49;", b"<?pi ?>", b"x:"]
DECLARATIONS = {
    "TID": ' xmlns="http://www.interlis.ch/INTERLIS2.3"',
    "ili:tid": ' xmlns:ili="http://www.interlis.ch/xtf/2.4/INTERLIS"',
}
RESPELLINGS = {
    "BID first": (r'<b ([\w:]*)(REF|ref)="b"/>', lambda m: f'<b {m[1]}{"bid" if m[1] else "BID"}="b1" {m[0][3:]}'),
    "redeclared": (r" (TID|ili:tid)=", lambda m: DECLARATIONS[m[1]] + m[0]),
    "single quotes": (r'="([^"]*)"', r"='\1'"),
    "blanks in tags": (r"(<[/A-Za-z][^<>]*?)(/?>)", "\\1\n \\2"),
    "blanks in XML attributes": (r'(?<=\w) ([\w:]+)="', '\n \\1 = "'),
    "comments": (r"(</[\w.:]+>)(?=<[^!])", r"\1<!-- a, <b> é - -->"),
    "CDATA": (r">([^<>&\s]+)</", r"><![CDATA[\1]]></"),
    "references": (">1", ">&#x31;"),
    "unknown class": (r"(</?(?:M\.T\.)?)A\b", r"\1Z"),
}


def respelt(text, names):
    for name, (pattern, replacement) in RESPELLINGS.items():
        if name in names:
            text = re.sub(pattern, replacement, text)
    return text


@st.composite
def objects(draw):
    # Most objects are plain but for one attribute, or the fast route would have little to do.
    odd = draw(st.sampled_from(list(VALUES)))
    cells = {name: draw(st.sampled_from(values if name == odd else values[:3])) for name, values in VALUES.items()}
    elements = [f"<{name}>{value}</{name}>" for name, value in cells.items() if value is not None]
    elements.append(draw(st.sampled_from(ROLES)))
    if draw(st.integers(0, 5)) == 0:
        elements.reverse()
    return "".join(elements)


def as_24(text):
    """The same objects in the spelling of 2.4."""
    text = re.sub(r"(</M\.T\.S>|<M\.T\.S/>|</M\.T\.Wide>)(?=<M\.T\.S)", r"\1</s><s>", text).replace("M.T.", "")
    text = re.sub("<SURFACE><BOUNDARY>(.*?)</BOUNDARY>", r"<SURFACE><EXTERIOR>\1</EXTERIOR>", text)
    text = text.replace("BOUNDARY", "INTERIOR")
    text = re.sub("(</?)([A-Z]{3,}|[AC][123]|R)>", lambda m: f"{m[1]}geom:{m[2].lower()}>", text)
    return re.sub(" (TID|REF|BID)=", lambda m: f" ili:{m[1].lower()}=", text)


@st.composite
def transfers(draw):
    version = draw(st.sampled_from(["2.3", "2.4"]))
    bodies = draw(st.lists(objects(), min_size=1, max_size=4))
    rows = draw(st.lists(st.tuples(st.sampled_from(bodies), st.sampled_from(BETWEEN)), min_size=8, max_size=25))
    lines = [f'<M.T.A TID="a{n}">{body}</M.T.A>{between}' for n, (body, between) in enumerate(rows)]
    baskets = ['<M.T.B TID="b"/>' + "".join(lines[:6]), "".join(lines[6:])]
    names = draw(st.sets(st.sampled_from(list(RESPELLINGS)), max_size=3))
    baskets = [respelt(basket if version == "2.3" else as_24(basket), names) for basket in baskets]
    text = transfer(*baskets, version=version)
    layout = draw(st.sampled_from(["as is", "indented", "one line", "crlf"]))
    if layout in ("indented", "crlf"):
        text = re.sub(r"(</[\w.:]+>|<[A-Z][^<>]{2,}>)(?=<[^!])", "\\1\n  ", text)
    text = text.replace("\n", {"one line": "", "crlf": "\r\n"}.get(layout, "\n"))
    data = text.encode()
    at = draw(st.integers(len(data) // 2, len(data)))
    return version, data[:at] + draw(st.sampled_from(DAMAGE)) + data[at:]


@pytest.fixture(scope="module")
def folders(tmp_path_factory):
    made = {version: tmp_path_factory.mktemp("routes") for version in ("2.3", "2.4")}
    for version, folder in made.items():
        write_model(folder, TOPIC, before=BEFORE, version=version)
    return {version: (folder / "data.xtf", ModelLibrary([folder])) for version, folder in made.items()}


@pytest.fixture
def skipped(monkeypatch):
    """Tiny chunks and early plans, so that small files meet every seam. Gives the sizes that the fast route took."""
    monkeypatch.setattr(stream, "CHUNK", 2000)
    monkeypatch.setattr(feeder, "SMALL_PIECE", 900)
    monkeypatch.setattr(planner, "WORTH_A_PLAN", 1)
    sizes, skip = [], NodeParser.skip
    monkeypatch.setattr(NodeParser, "skip", lambda self, size, *rest: (sizes.append(size), skip(self, size, *rest)))
    return sizes


def plain(cell):
    if hasattr(cell, "cells"):
        return cell.cls.name, {key: plain(value) for key, value in sorted(cell.cells.items())}
    return [plain(part) for part in cell] if isinstance(cell, list) else repr(cell)


def outcome(path, library, **options):
    try:
        dataset = read_xtf(path, library, **options)
    except LbkconvError as error:
        return str(error), None
    rows = {
        name: (table.parent.tolist(), table.position.tolist(), table.line.tolist(), plain(table.records()))
        for name, table in dataset.tables.items()
    }
    return rows, sorted(map(repr, check_dataset(dataset).findings))


def test_fast_and_plain_route_agree(folders, skipped):
    @settings(max_examples=120)
    @given(transfers())
    def agree(case):
        version, data = case
        path, library = folders[version]
        path.write_bytes(data)
        assert outcome(path, library) == outcome(path, library, fast=False)

    agree()
    assert len(skipped) > 100


FULL = (
    f"<t>a1</t><n>1</n><s>{VALUES['s'][4]}</s><p>{coord(1, 2)}</p><l>{VALUES['l'][3]}</l>"
    f'<f>{VALUES["f"][2]}</f><b REF="b"/>'
)


def full_transfer(version, names, body=FULL):
    objects = '<M.T.B TID="b"/>' + "".join(f'\n<M.T.A TID="a{n}">{body}</M.T.A>' for n in range(20))
    return transfer(respelt(objects if version == "2.3" else as_24(objects), names), version=version)


@pytest.mark.parametrize("version", ["2.3", "2.4"])
@pytest.mark.parametrize("names", [*([name] for name in RESPELLINGS), list(RESPELLINGS)[:-1]], ids=", ".join)
def test_each_spelling_takes_the_fast_route(folders, skipped, version, names):
    path, library = folders[version]
    size = path.write_bytes(full_transfer(version, names).encode())
    assert outcome(path, library) == outcome(path, library, fast=False)
    assert sum(skipped) > size / 2


@pytest.mark.parametrize("version", ["2.3", "2.4"])
def test_turned_arcs_take_the_fast_route_and_are_reported(folders, skipped, version):
    path, library = folders[version]
    body = f"<t>a</t><l><POLYLINE>{coord(1, 1)}{TURNED_ARC.format(chr(10))}</POLYLINE></l>"
    size = path.write_bytes(full_transfer(version, [], body).encode())
    assert outcome(path, library) == outcome(path, library, fast=False)
    assert [fault.rule for fault in read_xtf(path, library).faults] == ["xtf.irregular"] * 20
    assert sum(skipped) > size / 2


@pytest.mark.parametrize(
    ("names", "old", "new", "rule"),
    [
        (["comments"], "<t>a1", "<t>a<!--c-->1", "xtf.markup"),
        (["comments"], "<C1>20", "<C1>2<!--c-->0", "xtf.markup"),
        (["comments"], "a, <b>", "a -- b", "xml.syntax"),
        (["comments"], "a, <b>", "\x0b", "xml.syntax"),
        (["CDATA"], "<![CDATA[a1]]>", "&am<![CDATA[p;]]>", "xml.syntax"),
        (["CDATA"], "<![CDATA[a1]]>", "<![CDATA[a]]>]]>", "xml.syntax"),
        (["single quotes"], "REF='b'", "REF='b\"", "xml.syntax"),
        (["references"], "<C1>&#x31;", "<C1>1&#95;0", "xtf.encoding"),
        (["BID first"], 'REF="b"', 'REF="b" BID="b1"', "xml.syntax"),
        (["redeclared"], "INTERLIS2.3", "INTERLIS2.2", "xtf.markup"),
        (["redeclared"], ' TID="a19"', ' TID="a19"' + DECLARATIONS["TID"], "xml.syntax"),
        (["unknown class"], "</t>", "</n>", "xml.syntax"),
        (["unknown class"], "<t>a1</t>", "<x:t>a1</x:t>", "xml.syntax"),
        (["unknown class"], "a1</t>", "]]></t>", "xml.syntax"),
        (["unknown class"], "a1</t>", "\x0b</t>", "xml.syntax"),
    ],
)
def test_a_fault_in_an_unusual_spelling_is_found(folders, skipped, names, old, new, rule):
    path, library = folders["2.3"]
    before, _, after = full_transfer("2.3", names).rpartition(old)
    path.write_bytes((before + new + after).encode())
    assert outcome(path, library) == outcome(path, library, fast=False)
    assert rule in {finding.rule for finding in check_dataset(read_xtf(path, library)).findings}
    assert skipped


def test_what_one_basket_takes_is_judged_anew_in_the_next(tmp_path, skipped):
    """A class is unknown only in the first basket, and only the second one's model knows the extended structure."""
    write_model(tmp_path, TOPIC, before=BEFORE)
    extension = "TOPIC U EXTENDS M.T = STRUCTURE X EXTENDS M.T.S = END X; END U;"
    (tmp_path / "N.ili").write_text(
        f'INTERLIS 2.3; MODEL N AT "https://example.org" VERSION "1" = IMPORTS M; {extension} END N.', encoding="utf-8"
    )
    baskets = ""
    for topic in ("M.None", "N.U", "M.T"):
        objects = (f'<M.T.A TID="{topic}{n}"><t>a</t><s><N.U.X/></s></M.T.A>\n' for n in range(100))
        baskets += f'<{topic} BID="{topic}">{"".join(objects)}</{topic}>'
    head = transfer("").partition("<DATASECTION>")[0]
    head = head.replace("</MODELS>", '<MODEL NAME="N" VERSION="1" URI="https://example.org"/></MODELS>')
    path, library = tmp_path / "data.xtf", ModelLibrary([tmp_path])
    size = path.write_text(f"{head}<DATASECTION>{baskets}</DATASECTION></TRANSFER>", encoding="utf-8")
    assert outcome(path, library) == outcome(path, library, fast=False)
    dataset = read_xtf(path, library)
    assert len(dataset) == 200
    assert {fault.tid for fault in dataset.faults if fault.rule == "xtf.encoding"} == {f"M.T{n}" for n in range(100)}
    assert sum(skipped) > size


@pytest.mark.parametrize(
    ("version", "odd", "usual"),
    [
        ("2.3", '<x:Z TID="z{}"/>', '<x:Z TID="a{}"/>'),
        ("2.4", '<A xmlns="" ili:tid="z{}"/>', '<A ili:tid="a{}"><t>a</t></A>'),
        ("2.4", '<A ili:tid="z{}"><n xmlns="">1</n><t>a</t></A>', '<A ili:tid="a{}"><n>1</n><t>a</t></A>'),
    ],
)
def test_an_element_in_a_foreign_namespace_is_no_sample_for_others(folders, skipped, version, odd, usual):
    path, library = folders[version]
    objects = [odd.format(n) for n in range(50)] + [usual.format(n) for n in range(100)]
    text = transfer("\n".join(objects), version=version).replace(" xmlns=", ' xmlns:x="urn:x" xmlns=', 1)
    path.write_text(text, encoding="utf-8")
    assert outcome(path, library) == outcome(path, library, fast=False)


def long_transfer(path):
    """Faults beyond line 65,535, where some XML parsers stop counting."""
    lines = [f'<M.T.A TID="a{n}">\n<t>a</t>\n<n>{11 if n % 1000 == 999 else 5}</n>\n</M.T.A>' for n in range(20_000)]
    path.write_text(transfer("\n".join(lines)), encoding="utf-8")
    return [4 + 4 * n + 2 for n in range(999, 20_000, 1000)]


@pytest.mark.parametrize("options", [{"fast": False}, {}, {"jobs": 3}], ids=["plain", "fast", "parallel"])
def test_lines_are_true_on_every_route(folders, monkeypatch, options):
    monkeypatch.setattr(stream, "CHUNK", 1 << 16)
    path, library = folders["2.3"]
    expected = long_transfer(path)
    report = check_dataset(read_xtf(path, library, **options))
    assert [(finding.rule, finding.line) for finding in report.findings] == [("value.range", n) for n in expected]
    assert expected[-1] > 65_535


@pytest.fixture
def pool(monkeypatch):
    """One spawned worker that has started already, shared by all reads of a test. Gives the scans it was asked for."""
    with closing(workers.Pool(1)) as executor:

        class Shared:
            scans = 0
            pid = executor.submit(os.getpid).result()

            def submit(self, function, data, plans):
                future = executor.submit(function, data, plans)
                future.exception()
                Shared.scans += bool(data)
                return future

            def close(self):
                pass

        monkeypatch.setattr(workers, "Pool", lambda *_: Shared())
        yield Shared


def test_parallel_and_plain_route_agree(folders, skipped, pool):
    @given(transfers())
    def agree(case):
        version, data = case
        path, library = folders[version]
        path.write_bytes(data)
        assert outcome(path, library, jobs=2) == outcome(path, library, fast=False)

    agree()
    assert pool.scans > 20


def test_a_dead_worker_loses_nothing(folders, monkeypatch, pool):
    monkeypatch.setattr(stream, "CHUNK", 1 << 16)
    path, library = folders["2.3"]
    expected = long_transfer(path)

    def kill_worker(_):
        if pool.scans == 3:
            os.kill(pool.pid, 9)
            pool.scans += 1

    dataset = read_xtf(path, library, jobs=2, progress=kill_worker)
    assert pool.scans > 3
    assert len(dataset) == 20_000
    assert [finding.line for finding in check_dataset(dataset).findings] == expected


NAMESAKES = """
STRUCTURE Word = text: TEXT*9; END Word;
STRUCTURE Phrase = Word: BAG OF Word; END Phrase;
STRUCTURE Chain = text: TEXT*9; Chain: BAG OF Chain; END Chain;
CLASS A = Phrase: Phrase; Chain: Chain; END A;
"""


def texts_in(cell):
    if isinstance(cell, list):
        return [text for part in cell for text in texts_in(part)]
    own = [cell.cells["text"]] if "text" in cell.cells else []
    return own + [text for value in cell.cells.values() if isinstance(value, list) for text in texts_in(value)]


@pytest.mark.parametrize("version", ["2.3", "2.4"])
@pytest.mark.parametrize("depth", [1, 3, 7])
def test_structures_that_are_named_like_their_attribute_keep_every_value(tmp_path, skipped, version, depth):
    prefix, tid = ("M.T.", "TID") if version == "2.3" else ("", "ili:tid")

    def structure(name, *contents):
        elements = [f"<{prefix}{name}>{content}</{prefix}{name}>" for content in contents]
        between = "" if version == "2.3" else f"</{name}><{name}>"
        return f"<{name}>{between.join(elements)}</{name}>"

    lines, expected = [], []
    for n in range(60):
        chain = ""
        for level in reversed(range(depth)):
            chain = structure("Chain", f"<text>c{n}.{level}</text>{chain}")
        phrase = structure("Phrase", structure("Word", f"<text>a{n}</text>", f"<text>b{n}</text>"))
        lines.append(f'<{prefix}A {tid}="t{n}">{phrase}{chain}</{prefix}A>')
        expected.append([f"a{n}", f"b{n}", *(f"c{n}.{level}" for level in range(depth))])
    write_model(tmp_path, NAMESAKES, version=version)
    path = tmp_path / "data.xtf"
    path.write_text(transfer("\n".join(lines), version=version), encoding="utf-8")
    dataset = read_xtf(path, ModelLibrary([tmp_path]))
    assert [sorted(texts_in(record)) for record in dataset.tables["M.T.A"].records()] == expected
    assert bool(skipped) == (depth < 7)


def test_what_the_fast_route_matches_but_cannot_store_goes_to_the_parser(folders, skipped, monkeypatch):
    """Both faults are planted: a structure's elements are looked for without their members, and arcs are overlooked."""
    path, library = folders["2.3"]
    line = f"<l><POLYLINE>{coord(1, 1)}{ARC.format('')}</POLYLINE></l>"
    monkeypatch.setattr(geometry, "_arcs", lambda *_: (np.empty(0, np.int64), np.empty((0, 3))))
    monkeypatch.setattr(pieces, "Form", lambda name, *_: scan.Form(name, re.compile(b"<M.T.S>"), ()))
    for body in ("<s><M.T.S><w>x</w></M.T.S></s>", line):
        objects = (f'<M.T.A TID="a{n}"><t>a</t>{body}</M.T.A>' for n in range(100))
        path.write_text(transfer("\n".join(objects)), encoding="utf-8")
        assert outcome(path, library) == outcome(path, library, fast=False)
    assert not skipped
