"""What holds for every format."""

import os
import subprocess
import sys
import zipfile

import pytest

from lbkconv import LbkconvError, check_model
from lbkconv.findings import Report
from lbkconv.reports import formats
from tests.reports.examples import AWKWARD, FAULTY, awkward, mixed, validated
from tests.support import ROOT

_WRITE_ALL = """
import sys
from lbkconv.reports import formats
from tests.reports.examples import validated
dataset, report = validated("fixtures/register-faulty.xtf")
for name in formats.FORMATS:
    formats.write(name, report, dataset, f"{sys.argv[1]}/{name}", "en")
"""


def unpacked(path):
    """The bytes of a report. For a workbook, those of all its parts."""
    if not zipfile.is_zipfile(path):
        return path.read_bytes()
    with zipfile.ZipFile(path) as workbook:
        return b"".join(workbook.read(name) for name in workbook.namelist())


def test_two_runs_give_the_same_bytes_and_no_path_of_the_machine(tmp_path):
    for seed in "12":
        (tmp_path / seed).mkdir()
        environment = os.environ | {"PYTHONHASHSEED": seed}
        subprocess.run([sys.executable, "-c", _WRITE_ALL, tmp_path / seed], cwd=ROOT, env=environment, check=True)
    for name in formats.FORMATS:
        first, second = ((tmp_path / seed / name).read_bytes() for seed in "12")
        assert first == second, name
        written = unpacked(tmp_path / "1" / name)
        assert b"value.number" in written, name
        assert os.fsencode(ROOT) not in written, name


@pytest.mark.parametrize("name", formats.FORMATS)
def test_reports_that_lack_things(name, tmp_path):
    model = tmp_path / "M.ili"
    model.write_text("INTERLIS 2.3;\nMODEL M AT", encoding="utf-8")
    cases = {"": Report(()), "model.syntax": check_model(model), "unknown.rule": mixed()}
    cases |= {"value.range" + " " * number: awkward(value) for number, value in enumerate(AWKWARD)}
    for rule, report in cases.items():
        formats.write(name, report, None, tmp_path / "out", "fr")
        written = unpacked(tmp_path / "out")
        assert written
        assert rule.strip().encode() in written or name == "geojson"


@pytest.mark.parametrize("name", sorted({*formats.FORMATS} - {"csv", "gitlab", "gpkg"}))
def test_the_gaps_are_carried(name, tmp_path):
    formats.write(name, mixed(), None, tmp_path / "out", "en")
    assert b"areas" in unpacked(tmp_path / "out")


def test_a_geopackage_cannot_be_printed():
    with pytest.raises(LbkconvError, match="-o"):
        formats.render("gpkg", validated(FAULTY)[1], None)


@pytest.mark.parametrize(
    ("path", "name"),
    [("r.json", "json"), ("d/R.SARIF", "sarif"), ("gl-code-quality-report.json", "gitlab"), ("r.xml", "junit")],
)
def test_format_by_file_name(path, name):
    assert formats.format_for(path) == name


def test_formats_without_a_map_need_no_numpy():
    code = (
        "import sys; from lbkconv.findings import Report; from lbkconv.reports.formats import render\n"
        "for name in 'text json sarif junit github markdown gitlab csv ililog'.split():\n"
        "    list(render(name, Report(()), None))\n"
        "sys.exit('numpy' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
