"""What spreadsheets and GIS programs do to a table is understood, or else named."""

import json
from pathlib import Path

import openpyxl
import pytest

import lbkconv
from tests.support import run_cli
from tests.tasks.importing.support import found, run, summary, write, written

STATES = "CLASS Tree = state: (inKraft, AenderungMitVorwirkung); END Tree;"


def workbook(*rows, merged=()):
    book = openpyxl.Workbook()
    book.active.title = "Tree"
    for row in rows:
        book.active.append(row)
    for area in merged:
        book.active.merge_cells(area)
    book.save("trees.xlsx")
    return "trees.xlsx"


def mapinfo(columns, rows):
    head = f'Version 900\nCharset "WindowsLatin1"\nDelimiter ","\nColumns {len(columns)}\n'
    write("tree.mid", "".join(f"{row}\n" for row in rows))
    return write("tree.mif", head + "".join(f"  {each}\n" for each in columns) + "Data\n\n" + "none\n" * len(rows))


def mapping(source, rest):
    return write("mapping.toml", f'version = 1\n[[table]]\nsource = "{source}"\nclass = "Tree"\n{rest}')


@pytest.mark.parametrize("top", ["height", "Bäume 2024\n\nheight"])
def test_one_column_with_decimal_commas(top):
    assert run(write("tree.csv", f"{top}\n2,5\n7\n1.234,5\n")).findings == ()
    assert written("height") == ["2.5", "7.0", "1234.5"]


def test_one_column_with_decimal_commas_and_an_unknown_title():
    write("tree.csv", "Wuchs\n2,5\n3,5\n")
    run(mapping=mapping("tree.csv", '[table.columns]\nheight = "Wuchs"'))
    assert written("height") == ["2.5", "3.5"]


def test_two_columns_of_whole_numbers_stay_two():
    run(write("tree.csv", "height,leaves\n2,5\n"))
    assert (written("height"), written("leaves")) == (["2.0"], ["5"])


def test_a_cell_merged_over_rows_counts_for_each():
    report = run(workbook(["name", "leaves"], ["a", 1], [None, 2], [None, 3], merged=["A2:A3"]))
    assert written("name") == ["a", "a"]
    assert "merged cells gave their value to these rows too: 3." in summary(report)


def test_a_header_of_two_rows():
    rows = (["name", "Lage", None, "height"], [None, "E", "N", "[m]"], ["a", 2600000, 1200000, 3])
    assert run(workbook(*rows, merged=["A1:A2", "B1:C1"])).valid
    assert (written("name"), written("height"), written("C2")) == (["a"], ["3.0"], ["1200000.000"])


def test_a_title_that_occurs_twice_gets_its_group():
    rows = (["name", "Alt", None, "Neu", None], [None, "Wuchs", "Laub", "Wuchs", "Laub"], ["a", 1, 2, 3, 4])
    source = workbook(*rows, merged=["A1:A2", "B1:C1", "D1:E1"])
    report = run(mapping=mapping(source, '[table.columns]\nheight = "Neu Wuchs"'))
    assert written("height") == ["3.0"]
    assert '"Alt Wuchs", "Alt Laub", "Neu Laub"' in summary(report)


def test_a_title_merged_into_the_data_swallows_no_row():
    run(workbook(["leaves", "Notiz"], [1], [2], merged=["B1:B3"]))
    assert written("leaves") == ["1", "2"]


@pytest.mark.parametrize("last_row", ["Total;3;", "Summe:;3;", ";-;", ";;Stand 2024"])
def test_a_row_that_may_be_no_data_is_named(last_row):
    report = run(write("tree.csv", f"name;leaves;other\nTotalp;3;\n{last_row}\n"))
    assert found(report) == [("import.assumed", 3)]


def test_a_number_that_excel_has_shortened():
    assert found(run(write("tree.csv", "name;leaves\na;1,23E+05\n"))) == [("import.assumed", 2)]


@pytest.mark.parametrize(
    ("cell", "value", "findings"), [(0.25, "0.25", [("import.assumed", 2)]), (25, "25.00", []), ("25 %", "25.00", [])]
)
def test_percentages(cell, value, findings):
    write(
        "P.ili",
        """INTERLIS 2.3; MODEL P (en) AT "https://example.org" VERSION "1" = IMPORTS Units;
        TOPIC T = CLASS Tree = share: 0.00 .. 100.00 [Units.Percent]; END Tree; END T; END P.""",
    )
    report = lbkconv.import_tables(workbook(["share"], [cell]), output="out.xtf", model="P.ili")
    assert (written("share"), found(report)) == ([value], findings)


def test_mapinfo_has_times_without_separators():
    assert run(mapinfo(["seen DateTime"], ["20210304073000250"])).findings == ()
    assert written("seen") == ["2021-03-04T07:30:00.250"]


def test_the_zeros_of_mapinfo_may_be_empty_cells():
    source = mapinfo(["leaves Integer", "protected Logical"], ["4,T", "0,F"])
    assert found(run(source)) == [("import.assumed", 2)] * 2
    report = run(mapping=mapping(source, '[table.codes.leaves]\n"0" = ""\n[table.codes.protected]\n"false" = ""'))
    assert (report.findings, written("leaves"), written("protected")) == ((), ["4"], ["true"])


def test_midnight_is_not_added_in_silence():
    assert found(run(write("tree.csv", "name;seen\na;4.3.2021\n"))) == [("import.changed", 2)]


def test_the_id_of_a_geojson_feature_is_named():
    feature = {"type": "Feature", "id": "F1", "properties": {"name": "a"}, "geometry": None}
    assert 'Not used from tree.geojson: "id".' in summary(run(write("tree.geojson", json.dumps(feature))))


def test_findings_in_a_list_point_at_its_own_table():
    write("tree.csv", "TID,name\nt1,a\nt2,b\n")
    write("Tree_history.csv", "_parent,text,page\nt2,cut,1\nt1,sown,2\nt1,fed,100\nt2,,3\n")
    report = run("tree.csv", "Tree_history.csv")
    places = sorted((each.file, each.line, each.tid, each.message.rpartition("(")[2]) for each in report.findings)
    assert places == [
        ("Tree_history.csv", 4, "t1", 'column "page")'),
        ("Tree_history.csv", 5, "t2", 'column "text")'),
    ]


def test_findings_in_a_further_geometry_point_at_its_own_table():
    topic = "CLASS Tree = place: Point; crown: Point; END Tree;"
    write("tree.csv", "TID,WKT\nt1,POINT (2600000 1200000)\nt2,POINT (2600000 1200000)\n")
    write("Tree_crown.csv", "_parent,WKT\nt2,POINT (2600000 1400000)\nt1,POINT (2600000 1200000)\n")
    report = run("tree.csv", "Tree_crown.csv", topic=topic)
    assert [(each.file, each.line) for each in report.findings if each.severity == "error"] == [("Tree_crown.csv", 2)]


@pytest.mark.parametrize("to", ["csv", "gpkg"])
def test_reading_back_our_own_files_says_what_is_lost(to):
    assert "radii" not in summary(run(write("tree.csv", "TID,name\nt1,a\n")))
    lbkconv.convert_files("out.xtf", output=f"export.{to}", to=to)
    assert "blanks around texts, the radii of arcs" in summary(run(f"export.{to}"))


def test_set_names_the_class_that_has_the_attribute():
    Path("noisebarrier.csv").write_text("TID,has_glass\nw1,ja\n")
    refusal = run_cli("import", "noisebarrier.csv", "--set", "NPR_name=x", "-o", "out.xtf")
    assert "write dispersion_calculation.NPR_name." in refusal.err


def test_a_sum_between_the_rows_is_named():
    report = run(write("tree.csv", "other;name;leaves\n;a;3\n;Zwischensumme;3\nx;Total;4\n"))
    assert found(report) == [("import.assumed", 3)]
    assert "more row" not in report.findings[0].message


def test_an_element_may_be_written_as_words():
    run(write("tree.csv", "TID;state\na;in Kraft\nb;Änderung mit Vorwirkung\n"), topic=STATES)
    assert written("state") == ["inKraft", "AenderungMitVorwirkung"]


@pytest.mark.parametrize(
    ("title", "shown_as", "warns"),
    [
        ("name", "0000", True),
        ("TID", '"No. "0000;@', True),
        ("leaves", "0000", False),
        ("name", '0.000" km"', False),
        ("name", '#,##0" x 1000"', False),
    ],
)
def test_zeros_that_only_the_cell_format_shows(title, shown_as, warns):
    book = openpyxl.load_workbook(workbook([title, "height"], [7, 2]))
    book.active["A2"].number_format = shown_as
    book.save("trees.xlsx")
    report = run("trees.xlsx")
    assert found(report, "warning") == [("import.assumed", 2)] * warns
    assert any("0007" in str(each.text) for each in report.findings) == warns


def test_an_ambiguous_number_is_not_said_to_be_rounded():
    assert found(run(write("tree.csv", "name;leaves;height\na;1.250;2.5\n"))) == [("import.ambiguous", 2)]
