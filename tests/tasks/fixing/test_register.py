"""Slips are put into a valid register, and `fix` must give back its very bytes."""

import codecs
import gzip
import re
import zipfile
from random import Random

import pytest

import lbkconv
from tests.support import CODELISTS, FIXTURES, run_cli

REGISTER = (FIXTURES / "register.xtf").read_text(encoding="utf-8")
FAULTY = FIXTURES / "register-faulty.xtf"

# What to look for, and how to spoil it. Each slip leaves the value with one reading.
SLIPS = [
    (r"(<(?:lrE_day|lr_night|km_from|C[123])>-?\d+)\.(\d+<)", r"\1,\2"),
    (r"(<(?:kml_number|didok_nr|lrE_night|C1)>)([\d.]+)<", "\\1 \\2\u00a0<"),
    (r"(<C2>\d)(\d{3})(\d{3}\.\d+<)", r"\1'\2'\3"),
    (r">(\d{4})-(\d\d)-(\d\d)<", r">\3.\2.\1<"),
    (r">(true|false)<", lambda found: found[0].upper()),
    (
        r"<(km_to|name|year_evaluation)>([^<]*)</\1>",
        lambda found: f"<{found[1].upper()}>{found[2]}</{found[1].upper()}>",
    ),
    (r"(?s)(\.operating_point)(>\s*<didok.*?)\1>", r".Operating_Point\2.Operating_Point>"),
    (r"(?s)(\.railwayemission)( TID.*?)\1>", r".RailwayEmission\2.RailwayEmission>"),
    (r"(<kml_oid>.*)(\s+)(<kml_number>.*)", r"\3\2\1"),
    (r"(<didok_nr>.*)(\s+)(<name>.*)", r"\3\2\1"),
    (r"\n *<COORD>.*</COORD>(?=\s*(?:<COORD|</POLYLINE))", r"\g<0>\g<0>"),
    (r'REF="lbk\.es\.(I+)"', lambda found: found[0].lower().replace("ref", "REF")),
]


def with_slips(text, random, slips=SLIPS):
    for pattern, slip in random.sample(slips, len(slips)):
        spoil = slip if callable(slip) else lambda found, slip=slip: found.expand(slip)
        text = re.sub(pattern, lambda found, spoil=spoil: spoil(found) if random.random() < 0.3 else found[0], text)
    return text


def with_prefix(text):
    return re.sub(r"<(/?)(?=\w)", r"<\1x:", text).replace("xmlns=", "xmlns:x=")


def declared(text, encoding):
    return text.replace('encoding="UTF-8"', f'encoding="{encoding}"')


SAVED_AS = [
    str.encode,
    lambda text: codecs.BOM_UTF8 + text.replace("\n", "\r\n").encode(),
    lambda text: declared(text, "ISO-8859-1").encode("latin-1", "xmlcharrefreplace"),
    lambda text: codecs.BOM_UTF16_BE + declared(text, "UTF-16").encode("utf-16-be"),
    lambda text: codecs.BOM_UTF16_LE + declared(text, "UTF-16").replace("\n", "\r").encode("utf-16-le"),
    lambda text: with_prefix(text).replace('"', "'").encode(),
    lambda text: re.sub(r">\n\s*<", "><", text).encode(),
    lambda text: re.sub(r'( TID="[^"]*">)', r"\1<!-- <km_from>12,400</km_from> -->", text).encode(),
]


@pytest.mark.parametrize(("pattern", "slip"), SLIPS)
def test_each_slip_has_a_place_in_the_register(pattern, slip):
    assert re.sub(pattern, slip, REGISTER) != REGISTER


@pytest.mark.parametrize("seed", range(16))
def test_fix_gives_back_the_original_bytes(tmp_path, seed):
    save = SAVED_AS[seed % len(SAVED_AS)]
    path = tmp_path / "register.xtf"
    path.write_bytes(save(with_slips(REGISTER, Random(seed))))
    fixed = lbkconv.fix(path, in_place=True)
    assert path.read_bytes() == save(REGISTER)
    assert fixed.report.valid
    assert all(change.safe and change.before != change.after for change in fixed.changes)


def test_unsafe_slips_are_mended_only_on_request(tmp_path):
    slips = [
        (r"<C1>([\d.]+)</C1><C2>([\d.]+)</C2>", r"<C1>\2</C1><C2>\1</C2>"),
        (r"<data_owner>(.*)</data_owner>", r"<data_onwer>\1</data_onwer>"),
    ]
    path = tmp_path / "register.xtf"
    path.write_bytes(with_slips(REGISTER, Random(1), slips).encode())
    assert lbkconv.fix(path).changes == ()
    assert {finding.fix for finding in lbkconv.validate(path).findings if finding.severity == "error"} == {"unsafe"}
    lbkconv.fix(path, in_place=True, unsafe=True)
    assert path.read_bytes() == REGISTER.encode()


def test_packed_transfers_stay_packed(tmp_path):
    spoilt = with_slips(REGISTER, Random(1)).encode()
    (tmp_path / "a.xtf.gz").write_bytes(gzip.compress(spoilt))
    lbkconv.fix(tmp_path / "a.xtf.gz", tmp_path / "b.xtf.gz")
    assert gzip.decompress((tmp_path / "b.xtf.gz").read_bytes()) == REGISTER.encode()
    lbkconv.fix(tmp_path / "a.xtf.gz", tmp_path / "b.xtf")
    assert (tmp_path / "b.xtf").read_bytes() == REGISTER.encode()

    with zipfile.ZipFile(tmp_path / "a.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("read me.txt", "12,5")
        archive.writestr("codes.xml", CODELISTS.read_bytes())
        archive.writestr("data/a.xtf", spoilt)
    fixed = lbkconv.fix(tmp_path / "a.zip", in_place=True)
    assert {change.file for change in fixed.changes} == {str(tmp_path / "a.zip/data/a.xtf")}
    with zipfile.ZipFile(tmp_path / "a.zip") as archive:
        assert [archive.read(name) for name in archive.namelist()] == [
            b"12,5",
            CODELISTS.read_bytes(),
            REGISTER.encode(),
        ]


@pytest.fixture
def catalogue(tmp_path):
    """Our lists under other identifiers: lbk.es.II is c.es.II."""
    path = tmp_path / "codes.xml"
    path.write_bytes(CODELISTS.read_bytes().replace(b'"lbk.', b'"c.'))
    return path


def test_our_identifiers_become_those_of_the_catalogue(tmp_path, catalogue):
    fixed = lbkconv.fix(FIXTURES / "register.xtf", tmp_path / "out.xtf", catalogs=[catalogue])
    assert (tmp_path / "out.xtf").read_text(encoding="utf-8") == REGISTER.replace('"lbk.', '"c.')
    assert fixed.report.findings == ()


@pytest.mark.parametrize(
    ("text", "right"),
    [("II", "c.es.II"), ("ES II", "c.es.II"), ("ds ii", "c.es.II"), ("keine Angabe", None), ("V", None)],
)
def test_the_text_of_a_code_becomes_its_identifier(tmp_path, catalogue, text, right):
    path = tmp_path / "register.xtf"
    path.write_text(REGISTER.replace('"lbk.', '"c.').replace('"c.es.II"', f'"{text}"', 1), encoding="utf-8")
    changes = lbkconv.fix(path, catalogs=[catalogue], unsafe=True).changes
    assert [(change.before, change.after) for change in changes] == ([(text, right)] if right else [])


def test_the_command_lists_the_changes_and_then_what_remains(tmp_path):
    before = FAULTY.read_bytes()
    status, out, _ = run_cli("fix", FAULTY, "-o", tmp_path / "out.xtf")
    assert status == 1
    assert out.index('km_to: "12,800" -> "12.800"') < out.index(f"{tmp_path / 'out.xtf'}:282")
    assert "`lbkconv fix --unsafe` can mend 2 findings." in out
    assert FAULTY.read_bytes() == before

    status, out, _ = run_cli("fix", tmp_path / "out.xtf", "-o", tmp_path / "again.xtf")
    assert "nothing to mend" in out
    assert (tmp_path / "again.xtf").read_bytes() == (tmp_path / "out.xtf").read_bytes()
    assert run_cli("fix", FIXTURES / "register.xtf", "--dry-run").status == 0


def test_validate_counts_and_marks_what_fix_can_mend():
    assert "`lbkconv fix` can mend 2 findings, and 2 more with --unsafe." in run_cli("validate", FAULTY).out
    report = run_cli("validate", FAULTY, "--format", "json").out
    assert (report.count('"fix": "safe"'), report.count('"fix": "unsafe"')) == (2, 2)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ([], "Choose one of"),
        (["--in-place", "--dry-run"], "Choose one of"),
        (["-o", "a.xtf"], "use --in-place"),
        (["-o", "other.xtf"], "exists already"),
        (["-o", "a.gpkg"], "keeps the format"),
    ],
)
def test_a_doubtful_output_is_refused(tmp_path, monkeypatch, options, cause):
    monkeypatch.chdir(tmp_path)
    for name in ("a.xtf", "other.xtf"):
        (tmp_path / name).write_bytes(FAULTY.read_bytes())
    status, _, err = run_cli("fix", "a.xtf", *options)
    assert (status, cause in err) == (2, True)
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [FAULTY.read_bytes()] * 2


def test_another_format_is_refused_by_name_and_promised_no_mends(tmp_path):
    (tmp_path / "a.xtf").write_text(REGISTER.replace(">73.7<", ">73,7<"), encoding="utf-8")
    lbkconv.write(lbkconv.read(tmp_path / "a.xtf"), tmp_path / "a.json")
    with pytest.raises(lbkconv.LbkconvError, match="has the format json"):
        lbkconv.fix(tmp_path / "a.json")
    assert {finding.fix for finding in lbkconv.validate(tmp_path / "a.json").findings} == {None}


def test_the_nearest_configuration_gives_catalogues_and_severities(tmp_path, monkeypatch):
    (tmp_path / "data").mkdir()
    (tmp_path / "codes.xml").write_text(
        CODELISTS.read_text(encoding="utf-8").replace('TID="lbk.', 'TID="own.'), encoding="utf-8"
    )
    (tmp_path / "lbkconv.toml").write_text(
        'catalogs = ["codes.xml"]\n[[override]]\npaths = ["data/*"]\nseverity = {"value.format" = "off"}\n'
    )
    swiss_dates = re.sub(r">(\d{4})-(\d\d)-(\d\d)<", r">\3.\2.\1<", REGISTER)
    path = tmp_path / "data" / "register.xtf"
    path.write_text(swiss_dates, encoding="utf-8")
    monkeypatch.chdir(tmp_path)

    assert run_cli("fix", "data/register.xtf", "--in-place").status == 0
    assert path.read_text(encoding="utf-8") == swiss_dates.replace('REF="lbk.', 'REF="own.')

    run_cli("fix", "data/register.xtf", "--in-place", "--no-config")
    assert path.read_text(encoding="utf-8") == REGISTER.replace('REF="lbk.', 'REF="own.')
