"""From an office's tables to the railway register."""

import shutil
from pathlib import Path

import pytest

import lbkconv
from tests.support import CODELISTS, FIXTURES, oracle, run_cli
from tests.tasks.importing.support import found, write
from tests.tasks.template.support import values_in

OFFICE = FIXTURES / "office"


def test_the_example_with_an_agencys_catalogue():
    Path("codes.xml").write_bytes(CODELISTS.read_bytes().replace(b'"lbk.', b'"agency.'))
    done = run_cli(
        "import", "--mapping", OFFICE / "mapping.toml", "--catalog", "codes.xml", "--sender", "A&B", "-o", "r.xtf"
    )
    assert done.status == 0, done.err
    values = values_in("r.xtf")
    # LSV annex 4: K1 is 10 lg(31.5 / 250).
    # By day, 60 dB is the impact threshold of II and the planning value of III.
    assert ("level_correction_night", "-9.0") in values["A1"]
    assert ("Reference", "agency.exposure_limit_value.IGW") in values["EP1"]
    assert ("Reference", "agency.exposure_limit_value.unter_PW") in values["EP3"]
    assert ("Reference", "agency.noisebarrier_material.Beton") in values["W2"]
    assert 'SENDER="A&amp;B"' in Path("r.xtf").read_text("utf-8")
    assert oracle("codes.xml", "r.xtf", all_objects=True).valid


def test_the_corpus_office(corpus):
    office = corpus / "office"
    lbkconv.import_tables(mapping=office / "mapping.toml", catalogs=[office / "codes.xml"], output="r.xtf")
    assert values_in("r.xtf") == values_in(office / "expected.xtf")
    assert oracle(office / "codes.xml", "r.xtf", all_objects=True).valid


def test_an_error_names_sheet_row_and_header_and_nothing_is_written():
    openpyxl = pytest.importorskip("openpyxl")
    shutil.copytree(OFFICE, "office")
    book = openpyxl.load_workbook("office/receivers.xlsx")
    book.active["H5"] = "laut"
    book.save("office/receivers.xlsx")
    arguments = ["import", "--mapping", "office/mapping.toml", "-o", "r.xtf"]
    refused = run_cli(*arguments)
    (error,) = [line for line in refused.err.splitlines() if "error [" in line]
    assert error.startswith(f"{Path('office/receivers.xlsx')}:5: error [value.number]")
    assert error.endswith('(sheet "Empfangspunkte", column "Lr Tag [dB]")')
    assert (refused.status, Path("r.xtf").exists()) == (1, False)
    assert (run_cli(*arguments, "--ignore-errors").status, Path("r.xtf").exists()) == (1, True)


def test_the_public_registers_layout_and_a_given_class_stays():
    write("immission_railway_dispersion_calculation.csv", "xtf_id,dispersionmodel,NPR_name\nd,SEMIBEL,2021\n")
    header = "xtf_id;Lr_day;Lr_night;EGID;ES_Katalog_de;OperationStatus_Katalog_de;exposure_limit_value_d;WKT"
    row = "p;56;46;7;II;Nicht Betrieb;≥PW, <IGW YES;POINT Z (2600000 1200000 500)"
    write("immission_railway_pointofdetermination.csv", f"{header}\n{row}\n")
    values = {"pointofdetermination_t": "point de façade", "dispersionapplication": "x", "refyear_register": 2021}
    report = lbkconv.import_tables(".", output="r.xtf", values=values)
    assert found(report, "error") == []
    references = [value for name, value in values_in("r.xtf")["p"] if name == "Reference"]
    assert references == [
        "lbk.operation_status.Nicht_Betrieb",
        "lbk.pointofdetermination.Fassadenpunkt",
        *["lbk.exposure_limit_value.PW_YES"] * 2,
        "lbk.es.II",
    ]


def test_an_input_is_never_replaced():
    shutil.copytree(OFFICE, "office")
    before = Path("office/sections.dbf").read_bytes()
    done = run_cli("import", "office/sections.shp", "--write-mapping", "office/sections.dbf", "--force")
    assert (done.status, Path("office/sections.dbf").read_bytes()) == (2, before)


@pytest.mark.parametrize("name", ["sections.shp", "receivers.xlsx", "barriers.csv"])
def test_validate_and_convert_point_to_import(name):
    assert "`lbkconv import`" in run_cli("validate", OFFICE / name).err
    assert "`lbkconv import`" in run_cli("convert", OFFICE / name, "-o", "r.xtf").err


def test_an_unknown_code_is_not_also_called_unchecked():
    shutil.copytree(OFFICE, "office")
    (table,) = [file for file in Path("office").glob("*.csv") if b";Holz;" in file.read_bytes()]
    table.write_bytes(table.read_bytes().replace(b"Holz", b"Marzipan"))
    rules = [each.rule for each in lbkconv.import_tables(mapping="office/mapping.toml", output="r.xtf").findings]
    assert "import.code" in rules
    assert "code.not-checked" not in rules
