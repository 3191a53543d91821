import csv
import zipfile

import pytest
from hypothesis import given
from hypothesis import strategies as st

from lbkconv.errors import LbkconvError
from lbkconv.formats.spreadsheet.csv_text import csv_text
from lbkconv.formats.tabular.reading import read_text_table
from lbkconv.tasks.road.assessment import road_levels
from lbkconv.text import Text

KNOWN = ["name", "length_m"]
PURPOSE = Text("a table of lengths")


def read(folder, content, name="t.csv"):
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return read_text_table(path, KNOWN, PURPOSE)


def contents(text_table):
    return text_table.text("name").to_list(), text_table.numeric("length_m").numbers().tolist()


@pytest.mark.parametrize(
    "content",
    [
        "name,length_m\nOrée,1.5\nb,1200",
        "\ufeffNAME ; Length (m) \r\nOrée;1,5\r\n;\r\n\r\nb;1 200\r\n",
        "sep=;\nReport, 2024\n\nname;length_m;;\nOrée;1,5;;\nname;length_m;;\nb;1'200;;\n",
        "name\tlength_m\rOrée\t1.5\rb\t1.2E+3\r".encode("utf-16"),
        'name,length_m\n"Orée" , "1,5"\nb,"1.200,0"\n\x1a'.encode("cp1252"),
        '|name|length_m|\n|Ore\u0301e\xa0|+1.5|\n|="b"|1,200.0|\n',
        '"NAME,C,20";"LENGTH_M,N,8,2"\nOrée;1.50\nb;1200\n',
    ],
)
def test_forms_of_one_table(tmp_path, content):
    assert contents(read(tmp_path, content)) == (["Orée", "b"], [1.5, 1200])


def test_rows_know_their_lines(tmp_path):
    assert read(tmp_path, 'title\nname,length_m\n\n"a\nb",1\nc,2\n').lines.tolist() == [4, 6]


@pytest.mark.parametrize(
    "content", ["name,length_m\na,1.008\n", "name;length_m\na;1,008\n", "name;length_m\na;1.008\nb;2.5\n"]
)
def test_three_decimals_with_the_files_own_mark(tmp_path, content):
    assert contents(read(tmp_path, content))[1][0] == 1.008


@pytest.mark.parametrize(
    ("content", "said"),
    [
        ("name;length_m\na;1.008\nb;2,5\n", 'line 2: "1.008" .* write 1008 or 1.0080'),
        ('name,length_m\na,"1,008"\n', 'line 2: "1,008"'),
        ("name,length_m\na,1,5\n", 'line 2: "5" lies beyond'),
        ('name,length_m\n"a,1\nb,2\n', "line 2: a quotation mark"),
        ("name,length_m\na,1\nb", "middle of line 3"),
        ("name,length_m,Length M\na,1,2\n", "same column twice"),
        (" \n", "is empty"),
        (b"PK\x03\x04\0\0\0x", "is a ZIP archive, but a table is expected"),
    ],
)
def test_what_is_ambiguous_or_broken_is_refused(tmp_path, content, said):
    with pytest.raises(LbkconvError, match=said):
        contents(read(tmp_path, content))


def cell_content(value):
    """Bytes are the cell's own XML, from its attributes on."""
    if isinstance(value, bytes):
        return value.decode()
    return f' t="{"str" if isinstance(value, str) else "n"}"><v>{value}</v>'


def workbook(path, *sheets):
    """The least XLSX that holds the cells, which are given by address."""
    main, office = (
        "http://schemas.openxmlformats.org/spreadsheetml/2006/main",
        "http://schemas.openxmlformats.org/officeDocument/2006",
    )
    numbers = range(1, len(sheets) + 1)
    with zipfile.ZipFile(path, "w") as archive:
        links = f'<Relationship Id="r" Type="{office}/relationships/officeDocument" Target="xl/workbook.xml"/>'
        archive.writestr("_rels/.rels", f"<Relationships>{links}</Relationships>")
        listed = "".join(f'<sheet name="S{n}" sheetId="{n}" r:id="r{n}"/>' for n in numbers)
        archive.writestr(
            "xl/workbook.xml",
            f'<workbook xmlns="{main}" xmlns:r="{office}/relationships"><sheets>{listed}</sheets></workbook>',
        )
        links = "".join(
            f'<Relationship Id="r{n}" Type="{office}/relationships/worksheet" Target="worksheets/sheet{n}.xml"/>'
            for n in numbers
        )
        archive.writestr("xl/_rels/workbook.xml.rels", f"<Relationships>{links}</Relationships>")
        for n, cells in enumerate(sheets, 1):
            body = "".join(f'<c r="{at}"{cell_content(value)}</c>' for at, value in cells.items())
            archive.writestr(
                f"xl/worksheets/sheet{n}.xml",
                f'<worksheet xmlns="{main}"><sheetData><row>{body}</row></sheetData></worksheet>',
            )
    return path


CELLS = {"B3": "Name", "C3": "Length_m", "B4": 12, "C4": 1.008, "B6": "b", "C6": "2,5"}


def test_a_workbook(tmp_path):
    text_table = read_text_table(workbook(tmp_path / "t.XLSX", {"A1": "Notes"}, CELLS), KNOWN, PURPOSE)
    assert (contents(text_table), text_table.lines.tolist()) == ((["12", "b"], [1.008, 2.5]), [4, 6])


@pytest.mark.parametrize(
    ("sheets", "said"), [([CELLS, CELLS], "several worksheets"), ([CELLS | {"XFD1048576": 1}], "too large")]
)
def test_workbooks_that_are_refused(tmp_path, sheets, said):
    with pytest.raises(LbkconvError, match=said):
        read_text_table(workbook(tmp_path / "t.xlsx", *sheets), KNOWN, PURPOSE)


@pytest.mark.parametrize(
    ("cell", "read_as"),
    [
        (b' t="e"><f>1/0</f><v>#DIV/0!</v>', "#DIV/0!"),
        (b' s="0"><f>1+2</f><v />', "=1+2"),
        (b"><f>1+2</f><v>3</v>", "3"),
    ],
)
def test_a_formula_without_a_result_is_not_an_empty_cell(tmp_path, cell, read_as):
    assert (
        read_text_table(workbook(tmp_path / "t.xlsx", CELLS | {"C4": cell}), KNOWN, PURPOSE).text("length_m")[0]
        == read_as
    )


def ods(path, *rows):
    spaces = " ".join(f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("office", "table", "text"))
    cells = (
        "".join(f"<table:table-cell {kind}><text:p>{shown}</text:p></table:table-cell>" for kind, shown in row)
        for row in rows
    )
    table = "".join(f"<table:table-row>{row}</table:table-row>" for row in cells)
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f'<office:document-content {spaces} xmlns:calcext="urn:calcext"><office:body><office:spreadsheet>'
            f'<table:table table:name="S">{table}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return path


TEXT = 'office:value-type="string"'


def test_an_opendocument_workbook(tmp_path):
    rows = [
        [(TEXT, "Name"), (TEXT, "Length_m")],
        [(TEXT, "a"), ('office:value-type="float" office:value="1.008"', "1,01")],
        [(TEXT, "b"), (f'{TEXT} office:string-value="" calcext:value-type="error"', "#DIV/0!")],
    ]
    assert read_text_table(ods(tmp_path / "t.ods", *rows), KNOWN, PURPOSE).numeric("length_m").to_list() == [
        "1.008",
        "#DIV/0!",
    ]


@pytest.mark.parametrize(("gradient", "warns"), [(0.04, True), (4, False), (0, False)])
def test_gradients_formatted_as_per_cent_are_doubted(tmp_path, gradient, warns):
    cells = {"A1": "n1", "B1": "v1_kmh", "C1": "distance_m", "D1": "gradient_pct"}
    path = workbook(tmp_path / "t.xlsx", cells | {"A2": 500, "B2": 50, "C2": 10, "D2": gradient})
    assert [finding.attribute for finding in road_levels(path).findings] == ["gradient_pct"] * warns


def test_a_cut_workbook(tmp_path):
    with pytest.raises(LbkconvError, match="cannot be read as a workbook"):
        read(tmp_path, workbook(tmp_path / "t.xlsx", CELLS).read_bytes()[:-40], "cut.xlsx")


@given(st.lists(st.text('=+-@",;é1a', min_size=1), min_size=1))
def test_what_we_write_reads_back_and_is_no_formula(tmp_path, names):
    text = csv_text(KNOWN, [(name, "1") for name in names])
    assert read(tmp_path, text).text("name").to_list() == names
    assert not any(row[0].startswith(("=", "@")) for row in csv.reader(text.splitlines()))
