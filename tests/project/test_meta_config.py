"""Keys and their meaning follow the section "Meta-Konfiguration" of ilivalidator's manual."""

import json
from pathlib import Path

import pytest

from tests.support import run_cli, transfer, write_model, write_transfer

TOPIC = """
CLASS B = END B;
CLASS A = n: 0 .. 5; m: MANDATORY TEXT; MANDATORY CONSTRAINT n != 9; END A;
ASSOCIATION AB = a -- A; b (EXTERNAL) -- {0..1} B; END AB;
"""
FAULTS = {"value.range", "value.mandatory"}


@pytest.fixture(autouse=True)
def _files(repository):
    write_model(repository, TOPIC)
    write_transfer(repository, '<M.T.A TID="a"><n>7</n><b REF="b" BID="b2"/></M.T.A>')
    Path("b.xtf").write_text(transfer('<M.T.B TID="b"/>').replace("b1", "b2"), encoding="utf-8")
    Path("lenient.ini").write_text('["M.T.A.n"]\ntype="off"', encoding="utf-8")


def meta(name, general="", own=""):
    text = f"[CONFIGURATION]\n{general}\n[ch.ehi.ili2db]\nno key at all\n[ch.ehi.ilivalidator]\n{own}"
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_text(text, encoding="utf-8")
    return name


def found(name, *arguments):
    done = run_cli("validate", "data.xtf", "--metaConfig", name, "--format=json", *arguments)
    return {finding["rule"] for finding in json.loads(done.out)["findings"]}


@pytest.mark.parametrize(
    ("general", "own", "rules"),
    [
        ("", "multiplicityOff=true", {"value.range"}),
        ("", "multiplicityOff=false\nskipPolygonBuilding=true", FAULTS),
        ("", "multiplicityOf=true", {*FAULTS, "config.unused"}),
        ("", "allObjectsAccessible=true", {*FAULTS, "ref.dangling"}),
        ("ch.interlis.referenceData=file:b.xtf", "allObjectsAccessible=true", FAULTS),
        ("org.interlis2.validator.config=file:lenient.ini", "", {"value.mandatory"}),
        ("", "config=lenient.ini", {"value.mandatory"}),
        ("", "bannedBaskets=Other.T;M.T", {*FAULTS, "basket.banned"}),
    ],
)
def test_keys(general, own, rules):
    assert found(meta("meta.ini", general, own)) == rules


def test_a_file_wins_over_its_bases_even_in_a_circle():
    meta("sub/base.ini", "baseConfig=meta.ini", "multiplicityOff=true\nconfig=lenient.ini")
    assert found(meta("sub/meta.ini", "baseConfig=base.ini")) == set()
    assert found(meta("sub/meta.ini", "baseConfig=base.ini", "multiplicityOff=false\nconfig=NULL")) == FAULTS


def test_the_command_line_wins():
    name = meta("meta.ini", "", "config=lenient.ini\nbannedBaskets=M.T\nmodels=Absent")
    Path("other.ini").write_text('["M.T.A.m"]\nmultiplicity="off"', encoding="utf-8")
    assert found(name, "--config=other.ini", "--bannedBaskets=Other.T", "--models=M") == {"value.range"}


def test_a_file_url(repository):
    assert found(meta("meta.ini", "", f"config={(repository / 'lenient.ini').absolute().as_uri()}")) == {
        "value.mandatory"
    }


def test_a_plain_configuration_is_pointed_out():
    assert found("lenient.ini") == {*FAULTS, "config.unused"}
