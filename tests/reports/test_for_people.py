"""The terminal, annotations, Markdown and CSV, in which users' text must stay text."""

import codecs
import csv
import re

import pytest
from markdown_it import MarkdownIt

from lbkconv.reports import formats
from lbkconv.text import printable
from tests.reports.examples import AWKWARD, FORMULA, awkward, finding, mixed, rendered, report_of

each_value = pytest.mark.parametrize("value", AWKWARD, ids=range(len(AWKWARD)))


@each_value
@pytest.mark.parametrize("name", ["text", "ililog"])
def test_a_log_holds_no_command_and_no_control_character(name, value):
    text = rendered(name, awkward(value))
    assert not re.search(r"^\s*::|##\[|[\x00-\x09\x0b-\x1f]", text, re.MULTILINE)
    assert text.count("\n") == rendered(name, awkward("plain")).count("\n")


@each_value
def test_the_only_escape_sequences_are_our_colours(value):
    coloured = rendered("text", awkward(value), colour=True)
    assert coloured.count("\x1b") == rendered("text", awkward("plain"), colour=True).count("\x1b") > 0


def test_text_shows_samples_of_each_attribute_unless_all_are_wanted():
    report = report_of(*(finding(tid=f"o{n}", attribute="b" if n == 19 else "a") for n in range(20)))
    assert re.findall(r"o\d+(?=:)", rendered("text", report)) == ["o0", "o1", "o2", "o3", "o19"]
    assert "15 more" in rendered("text", report)
    assert rendered("text", report, everything=True).count("Too loud.") == 20


def test_annotations():
    lines = rendered("github", mixed()).splitlines()
    assert (
        lines[0] == "::error file=a.xtf,line=7,col=2,title=value.range%3A A value is out of its range::C o1: Too loud."
    )
    assert [line.split()[0] for line in lines[1:4]] == ["::warning", "::warning", "::notice"]
    assert lines[-1] == "Not valid: 1 error, 2 warnings."


@each_value
def test_a_value_neither_ends_an_annotation_nor_starts_one(value):
    first, second, *others = rendered("github", awkward(value)).splitlines()
    properties, message = re.fullmatch("::error (.*?)::(.*)", first).groups()
    assert [part.partition("=")[0] for part in properties.split(",")] == ["file", "line", "title"]
    assert message.replace("%25", "%") == printable(f"C {value}: {value}")
    assert second.startswith("::error title=")
    assert not any(line.lstrip().startswith("::") or "##[" in line for line in others)


def test_every_rule_is_among_the_ten_annotations_that_github_shows():
    lines = rendered("github", report_of(*[finding()] * 80, finding("ref.dangling"))).splitlines()
    assert "ref.dangling" in lines[1]
    assert sum(line.startswith("::") for line in lines) == 50
    assert "31 more" in lines[50]


@each_value
def test_markdown_cells_are_the_plain_value(value):
    tokens = MarkdownIt().enable("table").parse(rendered("markdown", awkward(value)))
    cells = [tokens[number + 1].children for number, token in enumerate(tokens) if token.type == "td_open"]
    assert {part.type for cell in cells for part in cell} == {"text"}
    shown = printable(value)
    assert ["".join(part.content for part in cell) for cell in cells] == [
        f"{shown}:1",
        f"C {shown}",
        shown,
        "",
        "",
        shown,
    ]
    kinds = {part.type for token in tokens for part in (token, *(token.children or ()))}
    assert not kinds & {"html_inline", "html_block", "link_open", "image", "em_open"}


def test_markdown_stays_within_githubs_limit():
    findings = [finding(f"x.r{number // 10}", message="<" * 1200) for number in range(400)]
    text = rendered("markdown", report_of(*findings))
    assert len(text.encode()) < 1 << 20
    assert text.count("&lt;…") + int(re.search(r"and (\d+) more", text)[1]) == 400


@pytest.mark.parametrize(("lang", "separator"), [("en", ","), ("de", ";"), ("fr", ";")])
def test_csv_as_excel_wants_it(lang, separator, tmp_path):
    formats.write("csv", mixed(), None, tmp_path / "r.csv", lang)
    data = (tmp_path / "r.csv").read_bytes()
    assert data.startswith(codecs.BOM_UTF8)
    assert data.count(b"\r\n") == data.count(b"\r") == 5
    first, second, *_ = csv.DictReader(data.decode("utf-8-sig").splitlines(), delimiter=separator)
    assert (first["line"], first["tid"], first["east"], second["message"]) == ("7", "o1", "2600000.0", "Février.")


@pytest.mark.parametrize("name", ["csv", "csvlog"])
@pytest.mark.parametrize("value", [FORMULA, "+a", "-a", "@a", " =a", "\t=a", "a\n=b"])
def test_no_cell_is_a_formula(name, value):
    rows = list(csv.reader(rendered(name, awkward(value)).splitlines()))
    assert len({*map(len, rows)}) == 1
    assert not any(cell.lstrip().startswith(("=", "+", "-", "@")) for row in rows for cell in row)
    assert any(cell.endswith(printable(value)) for row in rows for cell in row)
