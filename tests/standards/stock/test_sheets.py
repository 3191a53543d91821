import json
import re

import jsonschema
import pytest

import lbkconv
from lbkconv.interlis.compiler.library import ModelLibrary
from lbkconv.standards import stock
from lbkconv.standards.stock.spectra import shipped_json, titles_of
from lbkconv.standards.stock.writer import plain_sheets
from tests.support import FIXTURES, ROOT, oracle, rules, run_cli

LIBRARY = ModelLibrary(())
SHIPPED = ROOT / "codelists" / "sncf" / "sheets.json"
TABLE = FIXTURES / "acoustics" / "sheets.csv"
TEXT = (FIXTURES / "acoustics" / "sheet.txt").read_text(encoding="utf-8")


def sheets(path):
    dataset = stock.read(path, LIBRARY)
    assert dataset.faults == []
    return plain_sheets(dataset.tables[stock.SHEET])


def saved(folder, text, name="s.txt"):
    (folder / name).write_text(text, encoding="utf-8", newline="")
    return folder / name


@pytest.fixture
def document(corpus):
    return corpus.parent / "specs" / "sncf-emission.txt"


def test_the_document_gives_the_shipped_sheets(document):
    assert stock.recognises(document)
    assert sheets(document) == shipped_json("sheets")["sheets"]


def test_the_document_has_the_shipped_spectra(document):
    blocks = re.findall(r"(?:^[\d,.]+ (?:mm|Hz)\t.*\n)+", document.read_text(encoding="utf-8"), re.MULTILINE)
    rows = ([line.replace(",", ".").split("\t")[1:] for line in block.splitlines()] for block in blocks)
    printed = [[float(cell) for cell in column] for block in rows for column in zip(*block, strict=True)]
    tables = shipped_json("tables")
    titled = ("wheel_roughness", "rail_roughness", "contact_filter", "track_transfer", "wheel_transfer")
    ours = [spectrum for name in (*titled, "superstructure_transfer") for spectrum in tables[name].values()]
    traction = [source or [0] * 24 for sources in tables["traction"].values() for source in sources]
    assert printed == [*ours, tables["impact_roughness"], *traction, *tables["aerodynamic"], tables["bridge_transfer"]]


def test_a_document_cut_between_sheets_is_not_valid(document, tmp_path):
    text = document.read_text(encoding="utf-8")
    assert rules(lbkconv.validate(saved(tmp_path, text[: text.rindex("Voiture USI")]))) == ["stock.unreadable"]


def test_the_shipped_sheets_pass_both_checks():
    assert len(sheets(SHIPPED)) == 81
    assert lbkconv.validate(SHIPPED).findings == ()
    jsonschema.validate(shipped_json("sheets"), shipped_json("sheets.schema"))


def test_the_json_schema_says_what_the_model_says():
    attributes = stock.read(SHIPPED, LIBRARY).tables[stock.SHEET].cls.attributes
    item = shipped_json("sheets.schema")["properties"]["sheets"]["items"]
    assert list(item["properties"]) == list(attributes)
    assert item["required"] == [name for name, attribute in attributes.items() if attribute.mandatory]
    for name, attribute in attributes.items():
        said = item["properties"][name]
        assert (said.get("minimum"), said.get("maximum")) == tuple(
            getattr(attribute.type, k, None) for k in ("min", "max")
        )
        assert said.get("enum") == (titles_of(name) if "table" in attribute.meta else None)


@pytest.mark.parametrize(
    "text",
    [
        TEXT,
        TEXT.replace("\n", "\r\n").replace("\t", "   "),
        TEXT.replace("'", "’").replace("Freins à disque", "FREINS A DISQUE").replace("57,6", "57.60"),
        TEXT.replace("Rugosité roue", "12\nMéthode et données d'émission\n\nRugosité roue ($L_{r, VEH, i}$)"),
        "".join(f"| {line} |\n" for line in TEXT.replace("\t", " | ").splitlines()),
        f"Preface\nLongueur d'onde\tx\nNombre de caisses et autres mots\n{TEXT}\nLongueur identique aux autres\n",
        TABLE.read_text(encoding="utf-8").replace(",", "\t"),
    ],
)
def test_forms_of_one_sheet(tmp_path, text):
    assert sheets(saved(tmp_path, text))[0] == sheets(TABLE)[0]


def test_french_headers_and_decimal_commas(tmp_path):
    text = TABLE.read_text(encoding="utf-8").replace(",", ";").replace(".", ",")
    text = text.replace("title", "Titre").replace("max_speed_kmh", "Vitesse maximale (km/h)")
    assert sheets(saved(tmp_path, text, "s.csv")) == sheets(TABLE)


@pytest.mark.parametrize(
    ("old", "new", "rule", "attribute"),
    [
        ("\t160", "\t1600", "value.", "max_speed_kmh"),
        ("\tNON", "\tpeut-être", "value.", "aerodynamic"),
        ("Longueur (m)\t57,6\n", "", "", "length_m"),
        ("Z99000 tricaisse (Léman)\n", "", "", "title"),
        ("type D", "type Z", "stock.reference", "traction"),
        ("G-1", "G-2", "stock.unreadable", "wheel_roughness"),
        ("\t3\t", "\t4\t", "stock.layout", "spacing_m"),
        ("\t9,6", "\t12", "stock.layout", "first_source_m"),
        ("Aéroacoustique", "Charge à la roue\t50\nAéroacoustique", "stock.unknown-row", None),
        ("type D\n", "type D\nCharge à la roue\t50\n", "stock.unknown-row", None),
    ],
)
def test_one_fault_gives_one_finding(tmp_path, old, new, rule, attribute):
    (finding,) = lbkconv.validate(saved(tmp_path, TEXT.replace(old, new))).findings
    assert (finding.rule[: len(rule)], finding.attribute) == (rule, attribute)


def test_a_title_may_occur_once(tmp_path):
    assert len(rules(lbkconv.validate(saved(tmp_path, TEXT + TEXT)), "error")) == 1


@pytest.mark.parametrize(
    "text",
    [
        '{"sheets": [{"title": "a"',
        '{"sheets": 1}',
        '{"sheets": [{"title": "\\ud800"}]}',
        '{"sheets": []}',
        '{"sheets": [{"cars": 1, "cars": 2}]}',
        '{"sheets":' + "[" * 99_999,
    ],
    ids=range(6),
)
def test_broken_json_is_a_finding(tmp_path, text):
    assert rules(lbkconv.validate(saved(tmp_path, text, "s.json"))) == ["stock.unreadable"]


@pytest.mark.parametrize("suffix", ["json", "csv", "xtf"])
def test_conversions_lose_nothing(tmp_path, suffix):
    between, back = tmp_path / f"between.{suffix}", tmp_path / "back.json"
    assert run_cli("convert", SHIPPED, "-o", between).status == 0
    assert run_cli("convert", between, "-o", back).status == 0
    assert json.loads(back.read_text(encoding="utf-8")) == shipped_json("sheets")


def test_the_reference_validator_takes_sheets_and_series(tmp_path):
    from lbkconv.formats.xtf.writer import write_xtf
    from lbkconv.tasks.series import to_series_catalogue

    dataset = stock.read(SHIPPED, LIBRARY)
    write_xtf(dataset, tmp_path / "sheets.xtf")
    write_xtf(to_series_catalogue(dataset, LIBRARY), tmp_path / "series.xtf")
    assert (tmp_path / "series.xtf").read_text(encoding="utf-8").count("type_series_sonrail_Catalogue TID") == 81
    verdict = oracle(tmp_path / "sheets.xtf", tmp_path / "series.xtf")
    assert verdict.valid, verdict.log


def test_a_descriptive_row_that_is_lost_is_a_warning(tmp_path):
    report = lbkconv.validate(saved(tmp_path, TEXT.replace("Freinage bogies moteurs\t-\n", "")))
    assert [(f.rule, f.severity, f.attribute) for f in report.findings] == [
        ("stock.missing-row", "warning", "brakes_motor")
    ]
