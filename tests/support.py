"""What many tests share: small models and transfers, the command line, and the reference validator."""

import io
import subprocess
import sys
from contextlib import redirect_stderr, redirect_stdout
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

import pytest

ROOT = Path(__file__).resolve().parent.parent
FIXTURES = ROOT / "fixtures"
MODELS = ROOT / "models"
CODELISTS = ROOT / "codelists" / "NoisePollutionRegisterForRailwayInfrastructure_Codelisten_V1_3.xml"

_ORACLE = """
import sys
from ilivalidator import Ilivalidator as V
settings = {V.SETTING_ILIDIRS: sys.argv[1]}
if sys.argv[2] == "True":
    settings[V.SETTING_ALL_OBJECTS_ACCESSIBLE] = True
sys.exit(not V.validate(sys.argv[3:], settings))
"""


class Verdict(NamedTuple):
    valid: bool
    log: str


def oracle(*paths, modeldirs=(), all_objects=False):
    """ilivalidator's verdict. It gets local model folders only, so it never goes online."""
    if find_spec("ilivalidator") is None:
        pytest.skip("ilivalidator has no wheel for this platform")
    ours = sorted({path.parent for path in MODELS.rglob("*.ili")})
    folders = ";".join(str(folder) for folder in (*modeldirs, *ours))
    command = [sys.executable, "-c", _ORACLE, folders, str(all_objects), *map(str, paths)]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", errors="replace", check=False)
    return Verdict(done.returncode == 0, done.stdout + done.stderr)


class Run(NamedTuple):
    status: int
    out: str
    err: str


def run_cli(*arguments):
    from lbkconv.cli import run

    out, err = io.StringIO(), io.StringIO()
    with redirect_stdout(out), redirect_stderr(err):
        status = run([str(argument) for argument in arguments])
    return Run(status, out.getvalue(), err.getvalue())


def write_model(folder, topic, *, before="", version="2.3"):
    """Write the model M with the one topic T. `before` stands between the model's head and the topic."""
    path = folder / "M.ili"
    head = f'INTERLIS {version};\nMODEL M (en) AT "https://example.org" VERSION "1" =\n'
    path.write_text(f"{head}{before}\nTOPIC T =\n{topic}\nEND T;\nEND M.\n", encoding="utf-8")
    return path


def transfer(*baskets, version="2.3"):
    """A transfer of M.T, one basket (b1, b2…) per argument. The first basket's content starts on line 4."""
    if version == "2.3":
        data = "".join(f'<M.T BID="b{n}">\n{body}\n</M.T>\n' for n, body in enumerate(baskets, 1))
        return (
            '<?xml version="1.0" encoding="UTF-8"?>\n<TRANSFER xmlns="http://www.interlis.ch/INTERLIS2.3">'
            '<HEADERSECTION SENDER="tests" VERSION="2.3"><MODELS>'
            '<MODEL NAME="M" VERSION="1" URI="https://example.org"/></MODELS></HEADERSECTION>\n'
            f"<DATASECTION>{data}</DATASECTION></TRANSFER>\n"
        )
    data = "".join(f'<T ili:bid="b{n}">\n{body}\n</T>\n' for n, body in enumerate(baskets, 1))
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n<ili:transfer xmlns="http://www.interlis.ch/xtf/2.4/M" '
        'xmlns:ili="http://www.interlis.ch/xtf/2.4/INTERLIS" xmlns:geom="http://www.interlis.ch/geometry/1.0">'
        "<ili:headersection><ili:models><ili:model>M</ili:model></ili:models></ili:headersection>\n"
        f"<ili:datasection>{data}</ili:datasection></ili:transfer>\n"
    )


def write_transfer(folder, *baskets, version="2.3", name="data.xtf"):
    path = folder / name
    path.write_text(transfer(*baskets, version=version), encoding="utf-8", newline="\n")
    return path


def check(folder, topic, *baskets, before="", version="2.3", **options):
    """Validate the baskets against a model made of `topic`."""
    import lbkconv

    write_model(folder, topic, before=before, version=version)
    return lbkconv.validate(write_transfer(folder, *baskets, version=version), **options)


def rules(report, severity=None):
    return [finding.rule for finding in report.findings if severity in (None, finding.severity)]
