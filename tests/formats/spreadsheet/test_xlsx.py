"""The workbook writer, as openpyxl and calamine read its files."""

import openpyxl
import pytest
from python_calamine import CalamineWorkbook

from lbkconv import LbkconvError
from lbkconv.formats.spreadsheet import xlsx
from lbkconv.formats.spreadsheet.sheets import Sheet, SheetNames, plain_columns


@pytest.fixture
def written(tmp_path):
    def write(rows, titles=("a",)):
        xlsx.write_workbook(tmp_path / "out.xlsx", [Sheet("data", plain_columns(titles), rows)])
        return openpyxl.load_workbook(tmp_path / "out.xlsx")

    return write


@pytest.mark.parametrize(
    "text", ["=1+1", "{=A1}", "+1", "@x", "007", "1e5", "https://example.org", "<r><t>x</t></r>", "<r>&</r>", " é\n"]
)
def test_text_stays_text(written, text):
    sheet = written([[text]], titles=[text])["data"]
    for cell in (sheet["A1"], sheet["A2"]):
        assert (cell.value, cell.data_type, cell.hyperlink) == (text, "s", None)


def test_what_xml_cannot_hold_is_escaped(written, tmp_path):
    written([["a\x01b"], ["_x0041_"], ["file\udcff"]])
    rows = CalamineWorkbook.from_path(tmp_path / "out.xlsx").get_sheet_by_index(0).to_python()
    assert rows[1:] == [["a\x01b"], ["_x0041_"], ["file\\udcff"]]


def test_numbers_are_numbers_under_a_frozen_header_with_a_filter(written):
    sheet = written([[1, -2.5], [None, float("inf")]], titles=["a", "b" * 40])["data"]
    assert list(sheet.values)[1:] == [(1, -2.5), (None, "inf")]
    assert (sheet.freeze_panes, sheet.auto_filter.ref) == ("A2", "A1:B3")
    assert sheet.column_dimensions["A"].width < 10 < 40 < sheet.column_dimensions["B"].width


@pytest.mark.parametrize(("count", "names"), [(4, ["data", "data_2"]), (5, ["data", "data_2", "data_3"])])
def test_rows_beyond_the_limit_go_on_in_further_sheets(written, monkeypatch, count, names):
    monkeypatch.setattr(xlsx, "MOST_ROWS", 3)
    book = written([number] for number in range(count))
    assert book.sheetnames == names
    assert [sheet["A1"].value for sheet in book] == ["a"] * len(names)
    assert [row[0] for sheet in book for row in list(sheet.values)[1:]] == list(range(count))


@pytest.mark.parametrize("text", ["0123456" * 4681 + "x", "🚂" * 16384], ids=["letters", "pairs of UTF-16"])
def test_a_text_too_long_for_a_cell_is_kept_whole(written, text):
    book = written([[text], [text[:-1]]])
    assert "no. 1 on the sheet Long texts" in book["data"]["A2"].value
    assert book["data"]["A3"].value == text[:-1]
    assert "".join(piece for _, piece in list(book["Long texts"].values)[1:]) == text


def test_too_many_columns_are_refused(written):
    with pytest.raises(LbkconvError, match="at most 16384 columns"):
        written([], titles=["a"] * 16385)


def test_sheet_names_are_short_and_distinct():
    names = SheetNames()
    claimed = [names.claim(name) for name in ("x" * 40, "X" * 35, "a/b", "History")]
    assert claimed == ["x" * 31, "X" * 29 + "_2", "a_b", "History_2"]
